"""Powers of ten whose exponent lost its markup: 10−9 for 10⁻⁹, and 106 for 10⁶."""

import re

from spacy_techtext.quantities.characters import DASH, MINUS, THIN
from spacy_techtext.quantities.model import Number
from spacy_techtext.quantities.page import Page
from spacy_techtext.quantities.units import Units

_NEGATIVE = re.compile(
    rf"10(?:(?P<minus>{MINUS})|{DASH})[ {THIN}]?(?P<exponent>[1-9][0-9]?)(?![.,]?[0-9]|-(?!10{DASH})[0-9])"
)
_SIGN_OF_A_POWER = re.compile(rf"(?:[<>=≤≥~∼≈⩽⩾≲≳][ {THIN}]?|10{DASH}[0-9]+(?:{DASH}| to | and ))\Z")
_POWER_FOLLOWS = re.compile(rf"(?:{DASH}| to | and )10{DASH}[1-9]")
_RISES_TO = re.compile(rf"(?:{DASH}| to | and )(10[4-9]|101[0-9]|102[0-5])(?![.,]?[0-9])")
# Nobody gives these in powers of ten.
_EVERYDAY = ("percent", "degree_Celsius", "degree_Fahrenheit", "degree", "minute", "hour", "day", "week", "month")


def mend(page: Page, number: Number, units: Units) -> None:
    """Make a power of a whole number that starts with 10, where it is one; or mark it as doubtful."""
    if number.value == 10:
        _negative(page, number, units)
    elif 103 <= number.value <= 109 or 1010 <= number.value <= 1040:
        _positive(page, number, units)


def _negative(page: Page, number: Number, units: Units) -> None:
    match = _NEGATIVE.match(page, number.start)
    if match is None:
        return
    exponent = int(match["exponent"])
    power = Number(number.start, match.end(), float(f"1e-{exponent}"), "power")
    power.unit = units.after(page, power, power.end)
    unit = power.unit.unit if power.unit else None
    if unit and unit.key in _EVERYDAY and (exponent > 10 or not match["minus"]):
        return
    in_company = _SIGN_OF_A_POWER.search(page, max(number.start - 10, 0), number.start)
    if exponent <= 10:
        # Ranges seldom fall, but 10-7 alone may be a score or a label.
        certain = bool(match["minus"] or unit or in_company or _POWER_FOLLOWS.match(page, power.end))
    elif match["minus"] and not page.has_minus_as_dash:
        certain = not (unit and unit.pint and unit.pint.startswith(("kilo", "centi", "milli", "micro", "nano")))
        certain = certain or page.is_stripped
    elif unit and unit.pint and unit.pint.startswith(("molar", "erg")):
        certain = False
    else:
        return
    number.end, number.value, number.unit = power.end, power.value, power.unit
    number.form = "power" if certain else "doubtful"


def _positive(page: Page, number: Number, units: Units) -> None:
    written = number.unit
    if written is None and (rises := _RISES_TO.match(page, number.end)):
        written = units.after(page, number, rises.end())
    if written is None or page.has_scripts or written.unit.key in _EVERYDAY:
        return
    unit = written.unit
    grown = page.startswith(tuple(units.table.files.words["grown"]), written.start)
    if (unit.dimension == "number_per_volume" and (grown or page[written.end - 1] == "3")) or (
        grown and page.is_stripped
    ):
        number.value, number.form = float(f"1e{str(int(number.value))[2:]}"), "power"
    elif page.is_stripped and (number.value < 1000 or unit.dimension not in ("wavenumber", "length", "pressure")):
        number.form = number.form if unit.dimension == "count" else "doubtful"
