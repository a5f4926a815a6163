"""Powers of ten whose exponent lost its markup: 10−9 for 10⁻⁹, and 106 for 10⁶."""

import re
from functools import cached_property

from spacy_techtext.notation.quantities.characters import DASH, MINUS, THIN
from spacy_techtext.notation.quantities.model import Form, Number
from spacy_techtext.notation.quantities.units import Units

_NEGATIVE = re.compile(rf"10(?:(?P<minus>{MINUS}[ {THIN}]?)|{DASH})(?P<exponent>[1-9][0-9]?)(?![.,]?[0-9]|-[0-9])")
_FLAT_SIGNS = re.compile(rf"×[ {THIN}]?10{MINUS}?[1-9](?![0-9]{{2}})|{MINUS}(?<=[a-z]{MINUS})[ {THIN}]?[1-3](?![0-9.])")
_MINUS_AS_DASH = re.compile(rf"{MINUS}(?<=[0-9]{MINUS})(?<!10{MINUS})[0-9]")
_OPERATOR_BEFORE = re.compile(rf"[<>=≤≥~∼≈⩽⩾≲≳][ {THIN}]?\Z")
_DASH_AFTER = re.compile(rf"{DASH}10| (?:to|and) 10")
# Nobody gives these in powers of ten.
_EVERYDAY = ("percent", "degree_Celsius", "degree_Fahrenheit", "degree", "minute", "hour", "day", "week", "month")
_ALWAYS_HUGE = ("number_per_volume",)
_GROWN = ("cell", "cells", "colony", "copies", "spores", "particles")


class Flattened:
    """The judgements on one text, which rest on how the rest of it is written."""

    def __init__(self, text: str, units: Units) -> None:
        self._text = text
        self._units = units

    @cached_property
    def _stripped(self) -> bool:
        return bool(_FLAT_SIGNS.search(self._text))

    @cached_property
    def _minus_as_dash(self) -> bool:
        return bool(_MINUS_AS_DASH.search(self._text))

    def mend(self, number: Number) -> None:
        """Make a power of a whole number that starts with 10, where it is one; or mark it as doubtful."""
        if number.value == 10:
            self._negative(number)
        elif 103 <= number.value <= 109 or 1010 <= number.value <= 1025:
            self._positive(number)

    def _negative(self, number: Number) -> None:
        match = _NEGATIVE.match(self._text, number.start)
        if match is None:
            return
        exponent = int(match["exponent"])
        power = Number(number.start, match.end(), float(f"1e-{exponent}"), Form.POWER)
        power.unit = self._units.after(self._text, power, power.end)
        unit = power.unit.unit if power.unit else None
        compared = _OPERATOR_BEFORE.search(self._text, max(number.start - 2, 0), number.start)
        if unit and unit.key in _EVERYDAY and (exponent > 10 or not match["minus"]):
            return
        if exponent <= 10:
            # Ranges seldom fall, and 10-7 without a unit may be a score or a label.
            certain = match["minus"] or unit or compared or _DASH_AFTER.match(self._text, power.end)
        elif match["minus"]:
            if self._minus_as_dash:
                return
            certain = True
        elif unit and unit.pint == "molar":
            certain = False
        else:
            return
        number.end, number.value, number.unit = power.end, power.value, power.unit
        number.form = Form.POWER if certain else Form.DOUBTFUL

    def _positive(self, number: Number) -> None:
        unit = number.unit.unit if number.unit else None
        if unit is None or unit.key in _EVERYDAY:
            return
        if unit.dimension in _ALWAYS_HUGE or (unit.key in _GROWN and self._stripped):
            number.value, number.form = float(f"1e{str(int(number.value))[2:]}"), Form.POWER
        elif self._stripped and unit.key in _GROWN:
            number.form = Form.DOUBTFUL
