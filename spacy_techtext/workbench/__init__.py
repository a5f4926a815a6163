"""Suggesting and reviewing new lexicon entries."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
