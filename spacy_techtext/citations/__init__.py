"""Citations, reference lists and cross-references."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
