"""Distances, the core lexicon, correction and collocations."""
