"""Tables as data: headers, the units and meaning that they give to cells, and measurements."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
