"""One factor of a unit, with its power: cm³, s−1, m(2), square metres."""

import re
from typing import NamedTuple

from spacy_techtext.quantities.characters import (
    DASH,
    GAP,
    LETTER,
    MINUS,
    SPACE,
    SUBSCRIPT_LETTER,
    SUPERSCRIPTS,
    THIN,
    VULGAR_FRACTIONS,
    any_of,
    exponent_of,
)
from spacy_techtext.quantities.model import Unit
from spacy_techtext.quantities.text import NotationText
from spacy_techtext.quantities.unit_table import PIECE, UnitTable

_POWER = r"(?:[13]/2|[0-2]\.5|0\.75|[1-6])"
_RAISED = rf"(?:[ {THIN}]?⁻[ {THIN}]?)?(?:[¹³]ᐟ²|[⁰¹²]˙⁵|⁰˙⁷⁵|[¹²³⁴⁵⁶])(?![{SUPERSCRIPTS}])"
_CARET = rf"(?:\^|\*\*)(?:[-–−+]?(?:[0-2]\.5|0\.75|[1-6])|\([-–−+]?{_POWER}\)|\{{[-–−+]?{_POWER}\}})(?![0-9])"
_BRACKETED = rf"\((?:{DASH}{_POWER}|[23]|[13]/2|0\.75)\)| \({DASH}[1-3]\)"  # As MEDLINE writes it.
_FLAT = rf"{DASH}[ {THIN}]?{_POWER}|[ {THIN}](?:{MINUS} ?|[-–])(?:1/2|[1-4])|[234½]|1/2|0\.7?5"
_SPACED = " (?:[234]|1/2)"  # As GROBID writes it.
_EXPONENT = re.compile(
    rf"{_RAISED}|{_CARET}|{_BRACKETED}|(?:(?P<flat>{_FLAT})|(?P<spaced>{_SPACED})(?![-–−:×%°]|{LETTER}|/[0-9]))"
    r"(?![.,]?[0-9])"
)
_GAP = re.compile(GAP)
_FRACTION = rf" ?[{VULGAR_FRACTIONS}]|[ -][0-9]{{1,2}}/[0-9]{{1,2}}"
_INCHES = re.compile(rf""" ?[0-9](?:{_FRACTION})? ?(?:in(?:ch|\b)|["″”]|''|′′)""")
_SUBSCRIPT = re.compile(f"{SUBSCRIPT_LETTER}+")


class UnitFactor(NamedTuple):
    unit: Unit
    spelling: str
    power: float
    end: int


class UnitFactorParser:
    """Reads one symbol or name, and the exponent that belongs to it."""

    def __init__(self, table: UnitTable) -> None:
        self._table = table
        words, tables = table.files.words, table.files.tables
        self._powers = tables["powers_before"] | tables["powers_after"]
        self._power_before = re.compile(rf"({any_of(tables['powers_before'])})(?:-|{SPACE})", re.IGNORECASE)
        self._power_after = re.compile(rf"{SPACE}({any_of(tables['powers_after'])})\b")
        self._products, self._run_together = words["products"], words["run_together"]
        self._two_below, self._dotted = words["two_below"], words["dotted"]
        self._qualifiers = tuple(words["qualifiers"])
        self._not_run_together = table.doubtful - words["sure_in_compounds"]
        self._stop_inside = re.compile(rf"\.(?=[/·²³⁻]|[23](?![0-9])|-{LETTER})")

    def read(self, text: NotationText, position: int, top: Unit | None = None, below: bool = False) -> list[UnitFactor]:
        """One unit with its power; or two, where they are run together. `top` is the compound's first unit."""
        power = 1.0
        if text.startswith("√", position):
            power, position = 0.5, position + 1
        found = self._table.spelled_at(text, position)
        if found is None and (before := self._power_before.match(text, position)):
            power, found = self._powers.get(before[1].lower(), 1), self._table.spelled_at(text, before.end())
        found = found or (self._qualified(text, position) if top else None)
        if found is None:
            return self._split(text, position, below)
        unit, spelling, end = found
        if spelling in self._dotted and self._stop_inside.match(text, end):
            end += 1
        elif top and unit.dimension in ("mass", "substance") and (subscript := _SUBSCRIPT.match(text, end)):
            end = subscript.end()
        if exponent := _EXPONENT.match(text, end):
            written = exponent_of(exponent[0])
            if written < 0 and spelling in self._run_together:
                return self._split(text, position, below)
            if self._is_exponent(text, exponent, unit, written, top):
                power, end = written, exponent.end()
        elif len(spelling) > 3 and (after := self._power_after.match(text, end)):
            power, end = self._powers[after[1]], after.end()
        if spelling in self._two_below and top and (below or power < 0):
            first, second = (self._table.symbols[symbol] for symbol in spelling)
            sign = 1 if power > 0 else -1
            return [UnitFactor(first, spelling[0], sign, position + 1), UnitFactor(second, spelling[1], power, end)]
        return [UnitFactor(unit, spelling, power, end)]

    def _is_exponent(
        self, text: NotationText, exponent: re.Match[str], unit: Unit, power: float, top: Unit | None
    ) -> bool:
        if unit.dimension in ("fraction", "factor", "money"):
            return False
        if unit.key == "foot" and _INCHES.match(text, exponent.start()):
            return False
        if exponent["spaced"]:
            squared_time = top is not None and unit.dimension == "time" and top.dimension in ("length", "angle")
            if text.has_scripts or not (unit.dimension == "length" or (squared_time and power == 2)):
                return False
            # In "5 mm 2 days later" the digit has a unit of its own, but not in "cm 2 s −1" or "W/m 2 K".
            following = self._following(text, exponent)
            return following is None or (top is not None and following.dimension == "temperature")
        if power > 0:
            # After other units, a raised digit cites or points to a footnote.
            stated = "^" in exponent[0] or "*" in exponent[0]
            return stated or unit.dimension == "length" or (top is not None and (power < 3 or unit.dimension == "time"))
        if not exponent["flat"] or (top and not exponent[0][0].isspace()):
            return True
        # In "30 min-1 h" and "68 °C-5 min" too.
        following = self._following(text, exponent)
        if top:
            return following is None or following.dimension != top.dimension
        return power >= -3 if following is None else following.dimension not in (unit.dimension, "time")

    def _following(self, text: str, exponent: re.Match[str]) -> Unit | None:
        """The plain unit after a digit, of which that digit may be the number."""
        gap = _GAP.match(text, exponent.end())
        found = self._table.spelled_at(text, gap.end() if gap else exponent.end())
        if found is None or found[1] in self._table.doubtful or _EXPONENT.match(text, found[2]):
            return None
        return None if found[1] in ("x", "×") or text.startswith("/", found[2]) else found[0]

    def _qualified(self, text: str, position: int) -> tuple[Unit, str, int] | None:
        """A mass with what was weighed glued to it: the kgbw of mg/kgbw."""
        piece = PIECE.match(text, position)
        if piece and piece[0].endswith(self._qualifiers):
            for qualifier in self._qualifiers:
                symbol = piece[0].removesuffix(qualifier)
                if (unit := self._table.symbols.get(symbol)) and unit.dimension == "mass":
                    return unit, symbol, piece.end()
        return None

    def _split(self, text: str, position: int, below: bool) -> list[UnitFactor]:
        """Two symbols run together: mWm−2, or the Vs of cm2/Vs."""
        piece = PIECE.match(text, position)
        if piece is None or not 2 <= len(piece[0]) <= 6:
            return []
        word, exponent = piece[0], _EXPONENT.match(text, piece.end())
        exponent = None if exponent and exponent["spaced"] else exponent
        power = exponent_of(exponent[0]) if exponent else 1
        if power > 0 and not below:
            return []
        for cut in range(len(word) - 1, 0, -1):
            left, right = self._table.symbols.get(word[:cut]), self._table.symbols.get(word[cut:])
            if left and right and self._not_run_together.isdisjoint((word[:cut], word[cut:])):
                end = exponent.end() if exponent else piece.end()
                plausible = (power < 0 and not word[cut:].isupper()) or f"{left.key} {right.key}" in self._products
                if plausible:
                    return [UnitFactor(left, word[:cut], 1, position + cut), UnitFactor(right, word[cut:], power, end)]
        return []


def negative_power_at(text: str, position: int) -> tuple[float, int] | None:
    """A negative exponent that stands here, and its end."""
    exponent = _EXPONENT.match(text, position)
    power = exponent_of(exponent[0]) if exponent else 0
    return (power, exponent.end()) if exponent and power < 0 else None
