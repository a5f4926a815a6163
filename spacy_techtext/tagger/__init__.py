"""The part-of-speech tagger."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
