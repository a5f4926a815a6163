"""One amount: a number with its uncertainty and unit, or the range, size or ratio that it opens."""

import re

from spacy_techtext.quantities.characters import GAP, LETTER, MINUS, SPACE, THIN, any_of
from spacy_techtext.quantities.exponents import RESTORABLE, ExponentRestorer, is_in_row
from spacy_techtext.quantities.model import ParsedQuantity, WrittenNumber, commensurable, share_scale
from spacy_techtext.quantities.numbers import NumberWordParser, NumeralParser
from spacy_techtext.quantities.subdivisions import PRIMES, SubdivisionParser
from spacy_techtext.quantities.text import NotationText, PrecedingPhrases, PrecedingWord
from spacy_techtext.quantities.uncertainties import TOLERANCE, UncertaintyParser
from spacy_techtext.quantities.units import UnitParser
from spacy_techtext.quantities.vocabulary import NumberVocabulary

_LESS = "(?:<=?|[≤⩽≲])"
_FEET = frozenset(PRIMES)
_PADDED = re.compile(r"0[0-9](?![.,]?[0-9])")
_MELTING_RANGE = re.compile(r"[0-9]+(?:\.[0-9])? [0-9]+(?:\.[0-9])?")
_BY = re.compile(rf"{GAP}[×xX]{GAP}(?=[0-9.])")
_COLON = re.compile(rf"[:∶]|[ {THIN}][:∶][ {THIN}]")
_STROKE = re.compile("/")
_SIZED = ("length", "area", "volume", "pixels", "angle")


class AmountParser:
    """Reads a number with its unit, and what a dash, a sign or a linking word joins to it."""

    def __init__(
        self, vocabulary: NumberVocabulary, numerals: NumeralParser, words: NumberWordParser, units: UnitParser
    ) -> None:
        self._numerals, self._words, self._units = numerals, words, units
        to, by = any_of(vocabulary.words("to")), any_of(vocabulary.words("by"))
        conjunction = any_of(vocabulary.words("and"))
        self._exponents, self._subdivisions = ExponentRestorer(units), SubdivisionParser(numerals, units.table)
        self._uncertainties = UncertaintyParser(vocabulary, numerals, units, self.number)
        self._before_year, self._adding = vocabulary.words("before_year"), vocabulary.words("adding")
        self._rising = vocabulary.words("changed") | vocabulary.words("by")
        self._ratio_of = PrecedingPhrases(vocabulary.words("ratio_of"))
        out_of, one_in = any_of(vocabulary.words("out_of")), any_of(vocabulary.words("one_in"))
        self._link = re.compile(
            rf"(?P<tolerance>{TOLERANCE})|{self._uncertainties.opening}|{self._uncertainties.aside}"
            rf"|(?P<dash>{GAP}(?:--?|[–—−~∼]|\.\.\.?|…){GAP}|/(?=\+))"
            rf"(?=[-–−+~∼<>≤≥$€£]?[0-9.½¼¾])"
            rf"|(?P<lost>(?<=(?<![0-9.,])[1-9][0-9]) )(?=[1-9][0-9] )"
            rf"|(?P<to>-?{SPACE}{to}{SPACE}|-{to}(?:-|{SPACE}))"
            rf"|(?P<and>-?{SPACE}{conjunction}{SPACE})"
            rf"|(?P<by>{_BY.pattern}|{SPACE}{by}{SPACE}|-{by}-)"
            rf"|(?P<ratio>{_COLON.pattern}|/)(?=[0-9.])"
            rf"|(?P<out_of>{SPACE}{out_of}{SPACE})|(?P<one_in>{SPACE}{one_in}{SPACE})"
            rf"|(?P<bounds>{GAP}{_LESS}{GAP}(?P<symbol>{LETTER}\w{{0,4}}){GAP}{_LESS}{GAP})",
            re.IGNORECASE,
        )
        self._by = re.compile(rf"{_BY.pattern}|{SPACE}{by}{SPACE}|-{by}-")
        approximately = any_of(
            phrase for phrase, sign in vocabulary.comparators.items() if sign == "~" or len(phrase) < 2
        )
        minus, leading = any_of(vocabulary.words("minus")), any_of(units.table.leading)
        self._lead = re.compile(rf"(?:{approximately}{GAP})?(?:(?P<minus>{minus}){SPACE}|{leading}{GAP})?")

    def number(self, text: NotationText, start: int) -> WrittenNumber | None:
        """A number and the unit that it has to itself."""
        if plain := self._numerals.match_plain(text, start):
            number = WrittenNumber(start, plain.end(), float(plain[0]), "decimal" if plain[1] else "whole")
        else:
            found = (self._words if text[start : start + 1].isalpha() else self._numerals).read(text, start)
            if found is None or found.form == "doubtful":
                return found
            number = found
        number.unit = self._units.after(text, number, number.end)
        if number.value in RESTORABLE and number.form == "whole":
            self._exponents.restore(text, number)
        unit, end = number.unit, number.end
        if (unit.unit.key in self._subdivisions.keys) if unit else (text[end : end + 1] in _FEET):
            self._subdivisions.read(text, number)
        return number

    def read(self, text: NotationText, number: WrittenNumber, between: bool) -> ParsedQuantity:
        """The amount that this number opens. After "between", an "and" makes a range."""
        unit = number.unit
        reading = ParsedQuantity(number.start, number.last, "value", [number], unit)
        # A × that seemed to be the unit may be the first of a size.
        multiplied = unit and unit.end - unit.start == 1 and unit.unit.dimension == "factor"
        link = self._link.match(text, number.end if multiplied else reading.end)
        link = link or (self._link.match(text, reading.end) if multiplied else None)
        if link:
            self._follow(text, reading, link, between)
        if reading.unit is None and text[reading.start - 1 : reading.start] == "(":
            self._uncertainties.read_bracketed(text, reading)
        return reading

    def _follow(self, text: NotationText, reading: ParsedQuantity, link: re.Match[str], between: bool) -> None:
        if link["error"]:
            self._uncertainties.read_error(text, reading, link)
        elif link["tolerance"]:
            self._uncertainties.read_tolerance(text, reading, link)
        elif link["aside"]:
            self._uncertainties.read_aside(text, reading, link)
        elif link["dash"] or link["to"] or link["bounds"] or (between and link["and"]):
            self._range(text, reading, link)
        elif link["lost"]:
            self._range_without_dash(text, reading, link.end())
        elif link["by"]:
            self._size(text, reading)
        elif link["ratio"]:
            self._ratio(text, reading, _STROKE if link[0] == "/" else _COLON)
        elif link["out_of"] or (link["one_in"] and reading.numbers[0].value == 1):
            self._share(text, reading, link)

    def _range(self, text: NotationText, reading: ParsedQuantity, link: re.Match[str]) -> None:
        lead = self._lead.match(text, link.end())
        first, last = reading.numbers[0], self.number(text, lead.end() if lead else link.end())
        if last is None or (link["dash"] and first.form == "words") or (link["dash"] == "/" and first.value >= 0):
            return
        if lead and lead["minus"]:
            last.value = -last.value
        if link["dash"] and _is_sign(link["dash"], last):
            return
        if link["dash"] == "--" and first.value < 0 < last.value:
            # TeX's dash, or a hyphen and a minus: the range must rise.
            last.start, last.value = last.start - 1, -last.value
            last.form = last.form if last.value > first.value else "doubtful"
        elif link["dash"] and last.value < first.value:
            if last.form == "doubtful" and _PADDED.match(text, last.start):
                last.unit = self._units.after(text, last, last.end)
            _complete(text, first, last)
        before = None if link["dash"] else PrecedingWord(text, first.start)
        if before and self._stand_apart(before, first, last):
            return
        # "Add 3 ml to 4 tubes" and "30 s to 95 °C" are not ranges.
        if first.unit and not (last.unit and commensurable(first.unit.unit, last.unit.unit)):
            return
        share_scale(first, last, not link["dash"])
        compared = before and not last.unit and self._ratio_of.before(text, first.start)
        reading.kind, reading.unit, reading.symbol = "ratio" if compared else "range", last.unit, link["symbol"]
        reading.numbers.append(last)
        reading.end = last.last

    def _range_without_dash(self, text: NotationText, reading: ParsedQuantity, position: int) -> None:
        """Converters drop the dash of some fonts: 18 39 years. Only times are safe from being two values."""
        first, last = reading.numbers[0], self.number(text, position)
        is_time = last and last.unit and last.unit.unit.dimension == "time" and last.unit.end - last.unit.start > 2
        if last and is_time and first.value < last.value and not (text.has_scripts or is_in_row(text, first, last)):
            reading.kind, reading.unit, reading.end = "range", last.unit, last.last
            reading.numbers.append(last)

    def _stand_apart(self, before: PrecedingWord, first: WrittenNumber, last: WrittenNumber) -> bool:
        """As they do in "add 5 ml to 100 ml", and in "from 12 in 1990 to 40 in 2019"."""
        if first.unit:
            # "It rose 2 °C to 25 °C" gives a difference and where it led.
            is_rise = first.unit.unit.dimension == "temperature" and before.lower in self._rising
            return before.lower in self._adding or (is_rise and abs(last.value) > 3 * first.value)
        return first.is_year and last.value < 1000 and (last.unit is None or before.lower in self._before_year)

    def _size(self, text: NotationText, reading: ParsedQuantity) -> None:
        first = reading.numbers[0]
        sides = [first]
        own = first.unit if first.unit and first.unit.unit.dimension != "factor" else None
        end = first.last if own else first.end
        while len(sides) < 8 and (by := self._by.match(text, end)) and (side := self.number(text, by.end())):
            if side.unit and side.unit.unit.dimension == "factor" and _BY.match(text, side.end):
                side.unit = None
            sides.append(side)
            end = side.last
        if sides[-1].is_year and not _BY.match(text, first.end):  # It rises by 5 by 2030.
            return
        unit = sides[-1].unit
        dimensions = {written.unit.dimension for written in (own, *(side.unit for side in sides[1:])) if written}
        if len(sides) < 2 or len(dimensions) > 1 or not dimensions.issubset(_SIZED) or (own and not unit):
            return
        if unit and len(sides) == dict(unit.unit.powers).get("length"):
            # The sides of 60 × 10 × 3 mm³ are in mm.
            side_unit = self._units.table.spelled_at(text, unit.start)
            if side_unit is None or side_unit[0].dimension != "length":
                return
            unit = sides[-1].unit = unit._replace(unit=side_unit[0])
        elif unit and unit.unit.dimension in ("area", "volume"):
            return
        first.unit = own
        reading.kind, reading.numbers, reading.unit, reading.end = "dimensions", sides, unit, end

    def _ratio(self, text: NotationText, reading: ParsedQuantity, colon: re.Pattern[str]) -> None:
        if reading.unit:
            return
        while reading.unit is None and (link := colon.match(text, reading.end)):
            term = self.number(text, link.end()) if text[link.end() : link.end() + 1] in "0123456789." else None
            if term is None:
                break
            reading.kind, reading.unit = "ratio", term.unit
            reading.numbers.append(term)
            reading.end = term.last

    def _share(self, text: NotationText, reading: ParsedQuantity, link: re.Match[str]) -> None:
        """3 out of 10, and 1 in 500."""
        whole = None if reading.unit else self.number(text, link.end())
        if whole is None or whole.value < reading.numbers[0].value or whole.form == "doubtful":
            return
        if (whole.unit and whole.unit.unit.dimension != "count") or (link["one_in"] and 1800 < whole.value < 2100):
            return
        reading.kind, reading.unit = "ratio", whole.unit
        reading.numbers.append(whole)
        reading.end = whole.last


def _is_sign(dash: str, last: WrittenNumber) -> bool:
    """Whether a dash that clings to the second number alone is its sign, as in a row of a table."""
    return dash[0].isspace() and not dash[-1].isspace() and (MINUS in dash or last.unit is None)


def _complete(text: str, first: WrittenNumber, last: WrittenNumber) -> None:
    """Give the end of an abbreviated range the digits that it shares with the start: 120–22 °C, 1250–60 K."""
    written, digits = text[first.start : first.end], text[last.start : last.end]
    is_temperature = last.unit is not None and last.unit.unit.dimension == "temperature"
    if is_temperature and _MELTING_RANGE.fullmatch(f"{written} {digits}"):  # 120.5–1.5 °C
        written, digits = written.partition(".")[0], digits.partition(".")[0]
    if not (written.isdigit() and digits.isdigit() and len(digits) < len(written) <= 4) or first.unit:
        return
    whole = float(written[: -len(digits)] + text[last.start : last.end])
    if digits[0] == "0" and len(digits) == 2:  # 198–02
        whole += 100 * (whole < first.value)
    # 100–10 mg falls.
    is_near = 0 < whole - first.value <= (10 if first.value % 100 else 9) or (
        first.is_year and 0 < whole - first.value < 80
    )
    if is_near and (first.is_year or is_temperature or (last.unit and first.value >= 100)):
        last.value, last.form = whole, "whole"
