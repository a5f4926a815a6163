"""Files to text and structure: plain text, markup and its dialects, and the offsets into the source."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
