"""Terminologies and their lookup, chemical notation, and what counts as ordinary English."""
