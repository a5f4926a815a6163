"""Terminologies: their file formats, and longest-match lookup."""
