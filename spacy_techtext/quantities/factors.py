"""One factor of a unit, with its power: cm³, s−1, square metres."""

import re
from typing import NamedTuple

from spacy_techtext.quantities.characters import (
    GAP,
    LOWERED,
    MINUS,
    SPACE,
    SUPERSCRIPTS,
    THIN,
    any_of,
)
from spacy_techtext.quantities.model import Unit
from spacy_techtext.quantities.unit_table import PIECE, UnitTable

_POWER = r"(?:[13]/2|[0-2]\.5|[1-6])"
_EXPONENT = re.compile(
    rf"(?:[ {THIN}]?⁻[ {THIN}]?)?(?:[¹³]ᐟ²|[⁰¹²]˙⁵|[¹²³⁴⁵⁶])(?![{SUPERSCRIPTS}])"
    rf"|(?:\^|\*\*)(?:[-–−+]?(?:[0-2]\.5|[1-6])|\([-–−+]?{_POWER}\)|\{{[-–−+]?{_POWER}\}})(?![0-9])"
    rf"|(?P<flat>[{MINUS}–-][ {THIN}]?{_POWER}|[ {THIN}]{MINUS}[1-3]|[234]|1/2|0\.5)(?![.,]?[0-9])"
)
_GAP = re.compile(GAP)
_FLAT_POWERS = ("meter", "foot", "inch", "yard", "mile", "angstrom", "parsec", "kilometer")


class Factor(NamedTuple):
    unit: Unit
    spelling: str
    power: float
    end: int


class Factors:
    def __init__(self, table: UnitTable) -> None:
        self._table = table
        words, tables = table.files.words, table.files.tables
        self._powers = tables["powers_before"] | tables["powers_after"]
        self._power_before = re.compile(rf"({any_of(tables['powers_before'])})(?:-|{SPACE})", re.IGNORECASE)
        self._power_after = re.compile(rf"{SPACE}({any_of(tables['powers_after'])})\b")
        self._products, self._run_together = words["products"], words["run_together"]

    def read(self, text: str, position: int, first: bool = False, below: bool = False) -> list[Factor]:
        """One unit with its power; or two, where they are run together."""
        power = 1.0
        if text.startswith("√", position):
            power, position = 0.5, position + 1
        found = self._table.spelled_at(text, position)
        if found is None and (before := self._power_before.match(text, position)):
            power, found = self._powers.get(before[1].lower(), 1), self._table.spelled_at(text, before.end())
        if found is None:
            return self._split(text, position, below)
        unit, spelling, end = found
        if exponent := _EXPONENT.match(text, end):
            power = _power(exponent[0])
            if power < 0 and spelling in self._run_together:
                return self._split(text, position, below)
            if self._is_exponent(text, exponent, unit, power, first):
                return [Factor(unit, spelling, power, exponent.end())]
            power = 1
        elif len(spelling) > 3 and (after := self._power_after.match(text, end)):
            power, end = self._powers[after[1]], after.end()
        return [Factor(unit, spelling, power, end)]

    def _is_exponent(self, text: str, exponent: re.Match[str], unit: Unit, power: float, first: bool) -> bool:
        if unit.dimension in ("fraction", "factor", "money"):
            return False
        if power > 0:
            # After other units, a raised digit cites or points to a footnote.
            return unit.key in _FLAT_POWERS or "^" in exponent[0] or "*" in exponent[0] or (not first and power < 3)
        if not (first and exponent["flat"]):
            return True
        # In "30 min-1 h" and "68 °C-5 min" the digit has a unit of its own.
        following = self._table.spelled_at(text, _past_gap(text, exponent.end()))
        if following is None or following[1] in self._table.doubtful or _EXPONENT.match(text, following[2]):
            return power >= -3
        return following[0].dimension not in (unit.dimension, "time")

    def _split(self, text: str, position: int, below: bool) -> list[Factor]:
        """Two symbols run together: mWm−2, or the Vs of cm2/Vs."""
        piece = PIECE.match(text, position)
        if piece is None or not 2 <= len(piece[0]) <= 6:
            return []
        word, exponent = piece[0], _EXPONENT.match(text, piece.end())
        power = _power(exponent[0]) if exponent else 1
        if power > 0 and not below:
            return []
        for cut in range(len(word) - 1, 0, -1):
            left, right = self._table.symbols.get(word[:cut]), self._table.symbols.get(word[cut:])
            if left and right and self._table.doubtful.isdisjoint({word[:cut], word[cut:]} - {"S", "C", "F", "H"}):
                end = exponent.end() if exponent else piece.end()
                plausible = (power < 0 and not word[cut:].isupper()) or f"{left.key} {right.key}" in self._products
                if plausible:
                    return [Factor(left, word[:cut], 1, position + cut), Factor(right, word[cut:], power, end)]
        return []


def _power(written: str) -> float:
    over, _, under = written.translate(LOWERED).lstrip("^*").partition("/")
    return float(over) / float(under or 1)


def _past_gap(text: str, position: int) -> int:
    gap = _GAP.match(text, position)
    return gap.end() if gap else position
