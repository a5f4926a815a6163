"""One value in several units: 1 h 30 min, 5 ft 10 in, 8'-6", 57°44′8″N."""

import re
from dataclasses import replace
from math import copysign

from spacy_techtext.quantities.characters import DASHES, GAP, LETTER, SENTENCE_EDGE, THIN
from spacy_techtext.quantities.model import WrittenNumber, WrittenUnit
from spacy_techtext.quantities.numbers import NumeralParser
from spacy_techtext.quantities.text import NotationText
from spacy_techtext.quantities.unit_table import UnitTable

PRIMES = "′'’"
_ARCS = ("arcminute", "arcsecond")
_DOUBLE_PRIME = r"″|′′|''|’’|[\"”]"
_ARC = re.compile(rf"{GAP}([0-9]{{1,2}}(?:\.[0-9]+)?){THIN}?(?:(?P<second>{_DOUBLE_PRIME})|[{PRIMES}])")
_COMPASS = re.compile(rf"{GAP}[NSEW]\b")
_DIGIT_IS_NEAR = re.compile(rf"[-–.,\s{SENTENCE_EDGE}]*+(?:and\s*+)?\w(?<!{LETTER})")
_BETWEEN = re.compile(rf"(?:(?<={LETTER}{LETTER})\.)?{GAP}")
_BETWEEN_FEET_AND_INCHES = re.compile(rf"\.{SENTENCE_EDGE}| ?[-–] ?|(?:(?<={LETTER})\.?,?(?: and)?)?{GAP}")
_BEFORE_UNIT = re.compile(rf"-|{GAP}")
_INCH_MARK = re.compile(rf"[ {THIN}]?({_DOUBLE_PRIME})")


class SubdivisionParser:
    """Sums the parts of a value into its largest unit."""

    def __init__(self, numerals: NumeralParser, table: UnitTable) -> None:
        self._numerals, self._table = numerals, table
        self._smaller = table.files.tables["subdivisions"]
        self.keys = frozenset(self._smaller)

    def read(self, text: NotationText, number: WrittenNumber) -> None:
        """Add to a whole number the smaller units that follow its unit, or its prime."""
        if not (
            _DIGIT_IS_NEAR.match(text, number.unit.end if number.unit else number.end + 1) and number.value % 1 == 0
        ):
            return
        written = number.unit or WrittenUnit(number.end, number.end + 1, self._table.by_key["foot"])
        pieces, key, size, total = [replace(number, unit=written)], written.unit.key, 1, abs(number.value)
        while key in self._smaller and written.unit.pint == written.unit.key:
            smaller, count = self._smaller[key]
            size *= count
            part = (
                self._arc(text, pieces[-1].last, smaller)
                if smaller in _ARCS
                else self._part(text, pieces[-1].last, key)
            )
            if part:
                pieces.append(part)
                total += part.value / size
            elif smaller != "arcminute":  # Seconds may follow degrees at once.
                break
            key = smaller
        if len(pieces) > 1:
            last = pieces[-1]
            if last.unit and last.unit.unit.key in _ARCS and (compass := _COMPASS.match(text, last.last)):
                last.unit = last.unit._replace(end=compass.end())
            number.value = copysign(float(f"{total:.15g}"), -1 if text[number.start] in DASHES else 1)
            number.unit, number.pieces = written, pieces
            number.form = "decimal" if number.form == "whole" else number.form

    def _part(self, text: NotationText, position: int, larger: str) -> WrittenNumber | None:
        key, count = self._smaller[larger]
        between = (_BETWEEN_FEET_AND_INCHES if key == "inch" else _BETWEEN).match(text, position)
        start = between.end() if between else position
        part = self._numerals.read(text, start) if text[start : start + 1].isalnum() else None
        if part is None or not 0 <= part.value < count or (part.form == "doubtful" and part.end - start != 2):
            return None
        part.form = "decimal"  # It may be padded: 1 h 05 min.
        if key == "inch" and (mark := _INCH_MARK.match(text, part.end)):
            part.unit = WrittenUnit(*mark.span(1), self._table.by_key[key])
            return part
        start = gap.end() if (gap := _BEFORE_UNIT.match(text, part.end)) else part.end
        spelled = self._table.spelled_at(text, start)
        if spelled is None or spelled[0].pint != key:
            return None
        part.unit = WrittenUnit(start, spelled[2], spelled[0])
        return part

    def _arc(self, text: str, position: int, key: str) -> WrittenNumber | None:
        arc = _ARC.match(text, position)
        if arc is None or bool(arc["second"]) != (key == "arcsecond") or float(arc[1]) >= 60:
            return None
        unit = WrittenUnit(arc.end(1), arc.end(), self._table.by_key[key])
        return WrittenNumber(*arc.span(1), float(arc[1]), "decimal", unit=unit)
