"""Kernel phrases: the collocations that characterise a document."""
