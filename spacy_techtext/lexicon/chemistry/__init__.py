"""Chemical notation, which is an unbounded class of terms: formulae and systematic names."""
