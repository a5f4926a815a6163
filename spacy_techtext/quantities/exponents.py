"""Powers of ten whose exponent lost its markup: 10−9, 10 −9 or 10(-9) for 10⁻⁹, and 106, 10 6 or 10(6) for 10⁶."""

import re

from spacy_techtext.quantities.characters import DASH, LETTER, MINUS, NUMBER_BEFORE, THIN
from spacy_techtext.quantities.model import Unit, WrittenNumber
from spacy_techtext.quantities.text import NotationText
from spacy_techtext.quantities.units import UnitParser

RESTORABLE = frozenset([10, *range(103, 110), *range(1010, 1041)])
_NEGATIVE = re.compile(
    rf"10(?:(?P<spaced>[ {THIN}])(?={DASH}[1-9]|{MINUS} [1-9] ))?(?:(?P<minus>{MINUS})|{DASH})[ {THIN}]?"
    rf"(?P<exponent>[1-9][0-9]?)(?![.,]?[0-9]|-(?!10 ?{DASH})[0-9])"
)
_BRACKETED = re.compile(rf"10\((?P<exponent>{DASH}?[1-9][0-9]?)\)(?!:|, ?[0-9]+[-–][0-9])")  # Not a volume's issue.
_SPACED = re.compile(rf"10 (?P<exponent>[2-9]|[1-3][0-9])(?![.,/:]?[0-9]|{LETTER}|-(?!fold|10 )|%|\)?[ \t]+[0-9])")
_SIGN_OF_A_POWER = re.compile(rf"(?:[<>=≤≥~∼≈⩽⩾≲≳][ {THIN}]?|10 ?{DASH}[0-9]+ ?(?:{DASH}| to | and ))\Z")
_POWER_FOLLOWS = re.compile(rf"(?:{DASH}| to | and )10 ?{DASH}[1-9]")
_RISES_TO = re.compile(rf"(?:{DASH}| to | and )(10[4-9]|101[0-9]|102[0-5])(?![.,]?[0-9])")
_NUMBER_AFTER = re.compile(rf"[ \t]+(?!{DASH}10 {DASH}?[0-9]){DASH}?[0-9]")
_PLURAL_FOLLOWS = re.compile(r" [a-z]{3,}[^\Wsui]s\b(?! to\b)")
_EVERYDAY_PREFIXES = ("kilo", "centi", "milli", "micro", "nano")


class ExponentRestorer:
    """Tells a power of ten on the line from a range, a label or two numbers."""

    def __init__(self, units: UnitParser) -> None:
        words = units.table.files.words
        self._units, self._everyday, self._tiny = units, words["everyday"], words["tiny"]
        self._grown = tuple(words["grown"])

    def restore(self, text: NotationText, number: WrittenNumber) -> None:
        """Make a power of a whole number in `RESTORABLE`, where it is one; or mark it as doubtful."""
        if number.value != 10:
            self._run_together(text, number)
            return
        if number.unit:
            return
        start = number.start
        match = _NEGATIVE.match(text, start) or _BRACKETED.match(text, start) or _SPACED.match(text, start)
        if match is None:
            return
        written = match["exponent"].replace(MINUS, "-").replace("–", "-")
        exponent = -int(written) if match.re is _NEGATIVE else int(written)
        power = WrittenNumber(start, match.end(), float(f"1e{exponent}"), "power")
        power.unit = self._units.after(text, power, power.end)
        unit = power.unit.unit if power.unit else None
        if match.re is _NEGATIVE:
            is_certain = self._is_negative_power(text, match, power, unit)
        elif exponent < 0:
            is_certain = True
        else:
            is_certain = self._is_positive_power(text, match, power, unit)
        if is_certain is not None:
            number.end, number.value, number.unit = power.end, power.value, power.unit
            number.form = "power" if is_certain else "doubtful"

    def _is_negative_power(
        self, text: NotationText, match: re.Match[str], power: WrittenNumber, unit: Unit | None
    ) -> bool | None:
        """True for a power, None for a range or two numbers, and False where it could be either."""
        exponent = int(match["exponent"])
        if unit and unit.key in self._everyday and (exponent > 10 or not match["minus"]):
            return None
        if match["spaced"] and is_in_row(text, power, power):
            return None
        if match["spaced"] and match["minus"]:
            return True
        if exponent <= 10:
            # Ranges seldom fall, but 10-7 alone may be a score or a label.
            is_signed = _SIGN_OF_A_POWER.search(text, max(power.start - 12, 0), power.start)
            return bool(match["minus"] or unit or is_signed or _POWER_FOLLOWS.match(text, power.end))
        if match["minus"] and not text.has_minus_as_dash:
            return not _is_prefixed(unit) or text.is_stripped
        if unit and unit.pint and unit.pint.partition(" ")[0] in self._tiny:
            return bool(match["spaced"])
        return None

    def _is_positive_power(
        self, text: NotationText, match: re.Match[str], power: WrittenNumber, unit: Unit | None
    ) -> bool | None:
        is_everyday = unit is not None and unit.key in self._everyday
        if match.re is _BRACKETED:  # 10(4) days is a mean with its deviation.
            return None if is_everyday or (unit and unit.key == "year") else not text.has_scripts
        if text.has_scripts or is_everyday or is_in_row(text, power, power):
            return None
        is_measure = unit is not None and unit.dimension in ("length", "mass", "volume")
        if is_measure and _PLURAL_FOLLOWS.match(text, power.last):  # 10 5 ml tubes
            return False
        # A range may have lost its dash: 10 20 mg.
        return power.value <= 1e10 or not (_is_prefixed(unit) or (unit and unit.dimension == "time"))

    def _run_together(self, text: NotationText, number: WrittenNumber) -> None:
        written = number.unit
        if written is None and (rises := _RISES_TO.match(text, number.end)):
            written = self._units.after(text, number, rises.end())
        if written is None or text.has_scripts or written.unit.key in self._everyday:
            return
        unit, is_grown = written.unit, text.startswith(self._grown, written.start)
        is_density = unit.dimension == "number_per_volume" and (is_grown or text[written.end - 1] == "3")
        if is_density or (is_grown and text.is_stripped):
            number.value, number.form = float(f"1e{str(int(number.value))[2:]}"), "power"
        elif text.is_stripped and (number.value < 1000 or unit.dimension not in ("wavenumber", "length", "pressure")):
            number.form = number.form if unit.dimension == "count" else "doubtful"


def _is_prefixed(unit: Unit | None) -> bool:
    return bool(unit and unit.pint and unit.pint.startswith(_EVERYDAY_PREFIXES))


def is_in_row(text: str, first: WrittenNumber, last: WrittenNumber) -> bool:
    """Whether only spaces part these from other numbers, as in a table that has lost its cells."""
    before = NUMBER_BEFORE.search(text, max(first.start - 4, 0), first.start)
    return bool(before or _NUMBER_AFTER.match(text, last.end))
