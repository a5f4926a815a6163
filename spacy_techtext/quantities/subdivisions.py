"""One value in several units: 1 h 30 min, 5 ft 10 in, 57°44′8″N."""

import re

from spacy_techtext.quantities.characters import GAP, SPACE, THIN
from spacy_techtext.quantities.model import Number, Reading, Written
from spacy_techtext.quantities.numerals import Numerals
from spacy_techtext.quantities.unit_table import UnitTable

_ARC = re.compile(rf"{GAP}([0-9]{{1,2}}(?:\.[0-9]+)?){THIN}?(?:(?P<second>″|′′|''|’’|[\"”])|[′'’])")
_COMPASS = re.compile(rf"{GAP}[NSEW]\b")
_SPACE = re.compile(SPACE)
# The next smaller unit, and how many of it there are.
_SUBDIVISIONS = {"hour": ("minute", 60), "minute": ("second", 60), "foot": ("inch", 12), "pound": ("ounce", 16)}
SUBDIVIDED = frozenset({"degree", *_SUBDIVISIONS})


def subdivide(text: str, reading: Reading, key: str, numerals: Numerals, table: UnitTable) -> None:
    """Take in the smaller units that follow the one with this key."""
    if key == "degree":
        _take_arc(text, reading, table)
    while key in _SUBDIVISIONS and (space := _SPACE.match(text, reading.end)):
        key, count = _SUBDIVISIONS[key]
        part = numerals.read(text, space.end())
        if part is None or not 0 < part.value < count:
            return
        start = gap.end() if (gap := _SPACE.match(text, part.end)) else part.end
        spelled = table.spelled_at(text, start)
        if spelled is None or spelled[0].pint != key:
            return
        part.unit = Written(start, spelled[2], spelled[0])
        reading.numbers.append(part)
        reading.end, reading.summed = part.last, True


def _take_arc(text: str, reading: Reading, table: UnitTable) -> None:
    for key in ("arcminute", "arcsecond"):
        arc = _ARC.match(text, reading.end)
        if arc and bool(arc["second"]) == (key == "arcsecond") and float(arc[1]) < 60:
            unit = Written(arc.end(1), arc.end(), table.by_key[key])
            reading.numbers.append(Number(*arc.span(1), float(arc[1]), "decimal", unit=unit))
            reading.end, reading.summed = arc.end(), True
    if reading.summed and (compass := _COMPASS.match(text, reading.end)):
        reading.end = compass.end()
