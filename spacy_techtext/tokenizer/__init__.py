"""The tokenizer: a source in any format to a Doc."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
