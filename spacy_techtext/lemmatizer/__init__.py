"""The lemmatizer."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
