"""One amount: a number with its uncertainty and unit, or the range, size or ratio that it opens."""

import re

from spacy_techtext.quantities.characters import GAP, LETTER, MINUS, SPACE, THIN, any_of
from spacy_techtext.quantities.flattened import mend
from spacy_techtext.quantities.language import Language
from spacy_techtext.quantities.model import Number, Reading, Unit, times
from spacy_techtext.quantities.number_words import NumberWords
from spacy_techtext.quantities.numerals import Numerals
from spacy_techtext.quantities.page import Page, Phrases, Previous
from spacy_techtext.quantities.subdivisions import SUBDIVIDED, subdivide
from spacy_techtext.quantities.units import Units

_PLUS_MINUS = r"±|\+/[-–−]|\+[-−]"
_LESS = "(?:<=?|[≤⩽≲])"
_CLOSING = re.compile(rf"{GAP}\)")
_BY = re.compile(rf"{GAP}[×xX]{GAP}(?=[0-9.])")
_COLON = re.compile(rf"[:∶]|[ {THIN}][:∶][ {THIN}]")
_STROKE = re.compile("/")
_SIZED = ("length", "area", "volume", "pixels", "angle")


class Amounts:
    def __init__(self, language: Language, numerals: Numerals, words: NumberWords, units: Units) -> None:
        self._numerals, self._words, self._units = numerals, words, units
        to, by = any_of(language.words("to")), any_of(language.words("by"))
        conjunction = any_of(language.words("and"))
        plus_minus = f"{_PLUS_MINUS}|{any_of(language.words('plus_minus'))}"
        deviation = any_of(language.words("deviations"))
        self._before_year, self._adding = language.words("before_year"), language.words("adding")
        self._ratio_of = Phrases(language.words("ratio_of"))
        out_of, one_in = any_of(language.words("out_of")), any_of(language.words("one_in"))
        self._link = re.compile(
            rf"{GAP}(?P<bracket>\()?(?P<error>{plus_minus}|(?(bracket){deviation}{GAP}[=:,]?|(?!))){GAP}"
            rf"|(?P<dash>{GAP}(?:--?|[–—−~∼]|\.\.\.?|…){GAP})"
            rf"(?=[-–−+~∼<>≤≥$€£]?[0-9.½¼¾])"
            rf"|(?P<to>-?{SPACE}{to}{SPACE}|-{to}-)"
            rf"|(?P<and>-?{SPACE}{conjunction}{SPACE})"
            rf"|(?P<by>{_BY.pattern}|{SPACE}{by}{SPACE}|-{by}-)"
            rf"|(?P<ratio>{_COLON.pattern}|/)(?=[0-9.])"
            rf"|(?P<out_of>{SPACE}{out_of}{SPACE})|(?P<one_in>{SPACE}{one_in}{SPACE})"
            rf"|(?P<bounds>{GAP}{_LESS}{GAP}(?P<symbol>{LETTER}\w{{0,4}}){GAP}{_LESS}{GAP})",
            re.IGNORECASE,
        )
        self._by = re.compile(rf"{_BY.pattern}|{SPACE}{by}{SPACE}|-{by}-")
        approximately = any_of(
            phrase for phrase, sign in language.comparators.items() if sign == "~" or len(phrase) < 2
        )
        minus, leading = any_of(language.words("minus")), any_of(units.table.leading)
        self._lead = re.compile(rf"(?:{approximately}{GAP})?(?:(?P<minus>{minus}){SPACE}|{leading}{GAP})?")

    def number(self, page: Page, start: int) -> Number | None:
        """A number and the unit that it has to itself."""
        number = (self._words if page[start : start + 1].isalpha() else self._numerals).read(page, start)
        if number is not None and number.form != "doubtful":
            number.unit = self._units.after(page, number, number.end)
            if number.form == "whole" and page.startswith("10", start):
                mend(page, number, self._units)
        return number

    def read(self, page: Page, number: Number, between: bool) -> Reading:
        """The amount that this number opens. After "between", an "and" makes a range."""
        unit = number.unit
        reading = Reading(number.start, unit.end if unit else number.end, "value", [number], unit)
        if unit and unit.unit.key in SUBDIVIDED and number.value.is_integer():
            subdivide(page, reading, unit.unit.key, self._numerals, self._units.table)
        # A × that seemed to be the unit may be the first of a size.
        multiplied = unit and unit.end - unit.start == 1 and unit.unit.dimension == "factor"
        link = None if reading.summed else self._link.match(page, number.end if multiplied else reading.end)
        link = link or (self._link.match(page, reading.end) if multiplied else None)
        if link is None:
            return reading
        if link["error"]:
            self._uncertain(page, reading, link)
        elif link["dash"] or link["to"] or link["bounds"] or (between and link["and"]):
            self._range(page, reading, link)
        elif link["by"]:
            self._size(page, reading)
        elif link["ratio"]:
            self._ratio(page, reading, _STROKE if link[0] == "/" else _COLON)
        elif link["out_of"] or (link["one_in"] and number.value == 1):
            self._share(page, reading, link)
        if page[reading.start - 1 : reading.start] == "(" and reading.unit is None:
            self._bracketed(page, reading)
        return reading

    def _uncertain(self, page: Page, reading: Reading, link: re.Match[str]) -> None:
        number, error = reading.numbers[0], self.number(page, link.end())
        if error is None or error.form == "doubtful" or error.value < 0:
            return
        end, own = error.last, reading.unit
        closing = link["bracket"] and _CLOSING.match(page, end)
        if link["bracket"] and not closing and link["error"][0].isalpha():
            return
        if own and error.unit and own.unit != error.unit.unit:
            if error.unit.unit.key == "percent":
                number.uncertainty = times(abs(number.value), error.value / 100)
            elif _commensurable(own.unit, error.unit.unit):
                number.uncertainty, reading.error_unit = error.value, error.unit.unit
            else:
                return
        else:
            _share_scale(number, error, True)
            number.uncertainty = error.value
            reading.unit = error.unit or own
        reading.errors.append(error)
        reading.end = end
        if closing:
            reading.end = closing.end()
            self._finish(page, reading)

    def _range(self, page: Page, reading: Reading, link: re.Match[str]) -> None:
        lead = self._lead.match(page, link.end())
        first, last = reading.numbers[0], self.number(page, lead.end() if lead else link.end())
        if last is None or (link["dash"] and first.form == "words"):
            return
        if lead and lead["minus"]:
            last.value = -last.value
        if link["dash"] and _is_sign(link["dash"], last):
            return
        before = None if link["dash"] else Previous(page, first.start)
        if before and self._stand_apart(before, first, last):
            return
        # "Add 3 ml to 4 tubes" and "30 s to 95 °C" are not ranges.
        if first.unit and not (last.unit and _commensurable(first.unit.unit, last.unit.unit)):
            return
        _share_scale(first, last, not link["dash"])
        compared = before and not last.unit and self._ratio_of.before(page, first.start)
        reading.kind, reading.unit, reading.symbol = "ratio" if compared else "range", last.unit, link["symbol"]
        reading.numbers.append(last)
        reading.end = last.last

    def _stand_apart(self, before: Previous, first: Number, last: Number) -> bool:
        """As they do in "add 5 ml to 100 ml", and in "from 12 in 1990 to 40 in 2019"."""
        if first.unit:
            return before.lower in self._adding
        return first.is_year and last.value < 1000 and (last.unit is None or before.lower in self._before_year)

    def _size(self, page: Page, reading: Reading) -> None:
        first = reading.numbers[0]
        sides = [first]
        own = first.unit if first.unit and first.unit.unit.dimension != "factor" else None
        end = own.end if own else first.end
        while len(sides) < 8 and (by := self._by.match(page, end)) and (side := self.number(page, by.end())):
            if side.unit and side.unit.unit.dimension == "factor" and _BY.match(page, side.end):
                side.unit = None
            sides.append(side)
            end = side.last
        if sides[-1].is_year and not _BY.match(page, first.end):  # It rises by 5 by 2030.
            return
        unit = sides[-1].unit
        dimensions = {written.unit.dimension for written in (own, *(side.unit for side in sides[1:])) if written}
        if len(sides) < 2 or len(dimensions) > 1 or not dimensions.issubset(_SIZED) or (own and not unit):
            return
        if unit and len(sides) == dict(unit.unit.powers).get("length"):
            # The sides of 60 × 10 × 3 mm³ are in mm.
            side_unit = self._units.table.spelled_at(page, unit.start)
            if side_unit is None or side_unit[0].dimension != "length":
                return
            unit = sides[-1].unit = unit._replace(unit=side_unit[0])
        elif unit and unit.unit.dimension in ("area", "volume"):
            return
        first.unit = own
        reading.kind, reading.numbers, reading.unit, reading.end = "dimensions", sides, unit, end

    def _ratio(self, page: Page, reading: Reading, colon: re.Pattern[str]) -> None:
        if reading.unit:
            return
        while reading.unit is None and (link := colon.match(page, reading.end)):
            term = self.number(page, link.end()) if page[link.end() : link.end() + 1] in "0123456789." else None
            if term is None:
                break
            reading.kind, reading.unit = "ratio", term.unit
            reading.numbers.append(term)
            reading.end = term.last

    def _share(self, page: Page, reading: Reading, link: re.Match[str]) -> None:
        """3 out of 10, and 1 in 500."""
        whole = None if reading.unit else self.number(page, link.end())
        if whole is None or whole.value < reading.numbers[0].value or whole.form == "doubtful":
            return
        if (whole.unit and whole.unit.unit.dimension != "count") or (link["one_in"] and 1800 < whole.value < 2100):
            return
        reading.kind, reading.unit = "ratio", whole.unit
        reading.numbers.append(whole)
        reading.end = whole.last

    def _bracketed(self, page: Page, reading: Reading) -> None:
        """What follows the bracket in (6.1 ± 0.4) × 10³ Pa is shared by all inside it."""
        closing = _CLOSING.match(page, reading.end)
        if closing and (reading.errors or reading.kind == "range"):
            inner_end, reading.end = reading.end, closing.end()
            self._finish(page, reading)
            if reading.end == closing.end():
                reading.end = inner_end
            else:
                reading.start -= 1

    def _finish(self, page: Page, reading: Reading) -> None:
        if reading.unit:
            return
        if multiplier := self._numerals.multiplier(page, reading.end):
            for number in (*reading.numbers, *reading.errors):
                number.multiply(multiplier[0])
                number.form = "power"
            reading.end = multiplier[1]
        reading.unit = self._units.after(page, reading.numbers[-1], reading.end)
        reading.end = reading.unit.end if reading.unit else reading.end


def _commensurable(first: Unit, last: Unit) -> bool:
    return first == last or (first.dimension == last.dimension != "count" and bool(first.pint and last.pint))


def _share_scale(first: Number, last: Number, may_fall: bool) -> None:
    """Give the 3 of "3 to 5 million" its million, but not the 500 of "500 to 2 million"."""
    if last.scale == 1 or first.scale != 1 or first.form == "power" or first.unit:
        return
    may_fall = may_fall and not (last.form == "words" and last.scale == 100)  # fifty to two hundred
    if first.value <= last.value / last.scale or (may_fall and first.value < 100):
        first.multiply(last.scale)
        first.form = last.form


def _is_sign(dash: str, last: Number) -> bool:
    """Whether a dash that clings to the second number alone is its sign, as in a row of a table."""
    return dash[0].isspace() and not dash[-1].isspace() and (MINUS in dash or last.unit is None)
