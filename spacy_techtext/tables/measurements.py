"""The measurements of table cells, which `techtext_patterns` turns into frames."""

from collections.abc import Sequence
from typing import NamedTuple

from spacy.tokens import Doc

from spacy_techtext.core.ranges import Range
from spacy_techtext.core.store import stored

KEY = "cell_measurements"


class CellMeasurement(NamedTuple):
    """The characters of a cell's quantity, and of the headers or parts of the caption that say what it is."""

    value: Range
    property: Sequence[Range]
    material: Sequence[Range]
    conditions: Sequence[Range]


def cell_measurements(doc: Doc) -> list[CellMeasurement]:
    return [
        CellMeasurement((value[0], value[1]), *([(start, end) for start, end in role] for role in roles))
        for value, *roles in stored(doc).get(KEY, ())
    ]
