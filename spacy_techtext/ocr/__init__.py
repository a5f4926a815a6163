"""OCR correction, and the core lexicon that is learned from scanned text."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
