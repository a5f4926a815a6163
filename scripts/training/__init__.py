"""The training data of the tagger."""
