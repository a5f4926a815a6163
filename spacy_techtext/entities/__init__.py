"""Named entities: spaCy's EntityRuler, with concepts, trigger words and shipped patterns."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
