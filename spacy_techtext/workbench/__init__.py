"""Finding, classifying and reviewing new lexicon entries."""
