"""What every feature stands on: the component base class, the Doc index, the store, data files and errors."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
