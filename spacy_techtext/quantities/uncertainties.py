"""What follows a value to say how exact it is: ± 0.2, (SD 4.1), +0.1/−0.2, ± 0.4 (stat) ± 0.5 (syst)."""

import re
from collections.abc import Callable
from math import hypot

from spacy_techtext.quantities.characters import (
    BLOCK_EDGE,
    EDGES,
    GAP,
    LETTER,
    SUBSCRIPT_LETTER,
    SUBSCRIPTS,
    SUPERSCRIPTS,
    THIN,
    any_of,
    exponent_of,
)
from spacy_techtext.quantities.model import ParsedQuantity, WrittenNumber, commensurable, share_scale, times
from spacy_techtext.quantities.numbers import NumeralParser
from spacy_techtext.quantities.text import NotationText
from spacy_techtext.quantities.units import UnitParser
from spacy_techtext.quantities.vocabulary import NumberVocabulary

CUE_REACH = 300
MEAN_REACH = 60
MAX_ERRORS = 6

_PLUS_MINUS = r"±|\+ ?/ ?[-–−]|\+[-−]"
_FIGURE = r"(?:[0-9]{1,9}+(?:[.,][0-9]{1,9}+)?+|\.[0-9]{1,9}+)"
_SIGNED = rf"[-–−+]{_FIGURE}"
_RAISED = rf"[⁺⁻][ {THIN}]?[{SUPERSCRIPTS}]{{1,9}}(?:˙[{SUPERSCRIPTS}]{{1,9}})?|⁰"
_SUNK = rf"[₊₋] ?[{SUBSCRIPTS}]{{1,9}}(?:ˌ[{SUBSCRIPTS}]{{1,9}})?|₀"
# Two deviations, raised and lowered or on the line: ⁺⁰˙³₋₀ˌ₂, +0.1/−0.2, +10%/−15%, 0/−0.1.
TOLERANCE = (
    rf"[ {THIN}]?(?=[⁺⁻⁰₊₋₀])(?P<script>{_RAISED}|{_SUNK})[ {THIN}]?(?P<other_script>{_SUNK}|{_RAISED})"
    rf"|{GAP}(?P<opening>\()?(?=\+|[-–−0][0-9.,%]*+(?: ?[/,] ?| )\+|(?<= )0 ?/ ?[-–−])"
    rf"(?P<first>[-–−+] ?{_FIGURE}|0)(?P<first_unit> ?%| ?(?:°?{LETTER}{{1,3}})(?= ?/))?"
    rf"(?: ?[/,] ?(?P<second>[-–−+] ?{_FIGURE}|0(?![.,]?[0-9]))|(?<! .) ?(?P<unslashed>{_SIGNED}))"
)
_CLOSING = re.compile(rf"{GAP}\)")


class UncertaintyParser:
    """Reads uncertainties and tolerances, and the unit that they share with their value."""

    def __init__(
        self,
        vocabulary: NumberVocabulary,
        numerals: NumeralParser,
        units: UnitParser,
        read_number: Callable[[NotationText, int], WrittenNumber | None],
    ) -> None:
        self._numerals, self._units, self._number = numerals, units, read_number
        plus_minus = f"{_PLUS_MINUS}|{any_of(vocabulary.words('plus_minus'))}"
        deviation = any_of(vocabulary.words("deviations"))
        named = rf"{deviation}{GAP}[=:,]?(?:{GAP}(?:{_PLUS_MINUS}))?"
        # The parts of the amount parser's pattern that lead here.
        self.opening = rf"{GAP}(?P<bracket>[(\[])?(?P<error>(?:{plus_minus})(?: ?{deviation}(?= ?[0-9]))?"
        self.opening += rf"|(?(bracket){named}|(?P<appended>[,;] ){named})){GAP}"
        self.aside = rf"(?P<aside>{GAP}[(\[])(?={_FIGURE}(?: ?[%°\w.]{{1,6}})?[)\]])"
        self._named_closing = re.compile(rf"{GAP}(?P<name>{deviation})?{GAP}[)\]]")
        self._mean = re.compile(rf"\b{any_of(vocabulary.words('means'))}\b[^0-9;{EDGES}]*\Z", re.I)
        source = rf"(?:{any_of(vocabulary.words('error_sources'))}|(?:mean ?(?:{_PLUS_MINUS}) ?)?{deviation})"
        self._source = re.compile(rf"{GAP}(?:\({source}\.?\)|{SUBSCRIPT_LETTER}+|(?=stat|sys){source}\b\.?)", re.I)
        self._further = re.compile(rf"{GAP}(?:{_PLUS_MINUS}){GAP}")
        other = f"%|n|{any_of(vocabulary.words('spreads'))}"
        self._cue = re.compile(rf"[(\[](?:(?:{_PLUS_MINUS}) ?)?(?:(?P<deviation>{deviation})|{other})[)\]]", re.I)

    def read_error(self, text: NotationText, reading: ParsedQuantity, link: re.Match[str]) -> None:
        """Take in the uncertainty that follows a plus-minus sign, or its name in brackets."""
        error = self._number(text, link.end())
        if error is None or error.form == "doubtful" or error.value < 0:
            return
        if link["appended"] and not self._mean.search(text, max(reading.start - MEAN_REACH, 0), reading.start):
            return  # The SD of "n = 20, SD = 4.1" is another value's.
        closing = link["bracket"] and self._named_closing.match(text, error.last)
        if (link["bracket"] and not closing and link["error"][0].isalpha()) or not _take(reading, error):
            return
        if closing:
            reading.end = closing.end()
            self.read_shared(text, reading)
        elif not reading.error_unit:
            self._read_further(text, reading)

    def _read_further(self, text: NotationText, reading: ParsedQuantity) -> None:
        """Take in what names an uncertainty, and more uncertainties. They are independent, so add in quadrature."""
        number, end = reading.numbers[0], reading.end
        while len(reading.errors) < MAX_ERRORS:
            source = self._source.match(text, reading.end)
            after = source.end() if source else reading.end
            further = self._further.match(text, after)
            error = self._number(text, further.end()) if further else None
            if error is None or error.form == "doubtful" or error.value < 0:
                if source and (reading.end > end or not reading.unit):
                    reading.end = after
                break
            if error.unit and reading.unit and error.unit.unit != reading.unit.unit:
                break
            if error.scale != number.scale == 1:
                number.multiply(error.scale)
            number.uncertainty = float(f"{hypot(number.uncertainty or 0, error.value):.12g}")
            reading.errors.append(error)
            reading.unit, reading.end = reading.unit or error.unit, error.last
        if reading.end > end:
            self.read_shared(text, reading)

    def read_aside(self, text: NotationText, reading: ParsedQuantity, link: re.Match[str]) -> None:
        """Take the 4.1 of "54.3 (4.1)" as the uncertainty, if the text has announced "mean (SD)"."""
        before = text[max(reading.start - CUE_REACH, 0) : reading.start].rpartition(BLOCK_EDGE)[2]
        cues = list(self._cue.finditer(before)) if "(" in before or "[" in before else []
        error = self._number(text, link.end())
        closing = error and self._named_closing.match(text, error.last)
        if not error or not closing or error.form == "doubtful":
            return
        if not closing["name"] and not (cues and cues[-1]["deviation"]):
            return
        # Whole numbers may be a count with its share, 14 (35%), all the more in a later sentence.
        is_whole = reading.numbers[0].form == "whole" and reading.unit is None
        if is_whole and not closing["name"] and (error.unit or not set(EDGES).isdisjoint(before[cues[-1].end() :])):
            has_unit = self._units.after(text, error, closing.end())
            if error.unit or not has_unit or has_unit.unit.dimension == "count":
                return
        if _take(reading, error):
            reading.end = closing.end()
            self.read_shared(text, reading)

    def read_tolerance(self, text: NotationText, reading: ParsedQuantity, link: re.Match[str]) -> None:
        """Take in two deviations. They have the value's unit, or are shares of the value."""
        number, own = reading.numbers[0], reading.unit
        groups = [name for name in ("script", "other_script", "first", "second", "unslashed") if link[name]]
        deviations = [
            WrittenNumber(*link.span(name), exponent_of(link[name].replace(",", ".")), "decimal") for name in groups
        ]
        last = deviations[-1]
        last.unit = self._units.after(text, last, last.end) if own or link["first_unit"] else None
        factor: float | None = 1
        if last.unit and last.unit.unit.key == "percent" and not (own and own.unit.key == "percent"):
            factor = abs(number.value) / 100
        elif last.unit and own and last.unit.unit != own.unit:
            factor = None
        elif last.unit and not own:
            reading.unit = last.unit
        if factor is not None:
            low, high = sorted(times(deviation.value, factor) + 0.0 for deviation in deviations)
            number.tolerance, number.uncertainty = (low, high), high if high == -low else None
        reading.errors += deviations
        closing = link["opening"] and _CLOSING.match(text, last.last)
        reading.end = closing.end() if closing else last.last
        self.read_shared(text, reading)

    def read_bracketed(self, text: NotationText, reading: ParsedQuantity) -> None:
        """What follows the bracket in (6.1 ± 0.4) × 10³ Pa is shared by all inside it."""
        closing = _CLOSING.match(text, reading.end)
        # The brackets of "54.3 (4.1) years" hold a second value, but those of "14 (35) patients" a share.
        is_second = reading.numbers[0].form == "decimal" and text[max(reading.start - 3, 0)].isdigit()
        if closing and (reading.errors or reading.kind == "range" or is_second):
            inner_end, reading.end = reading.end, closing.end()
            self.read_shared(text, reading)
            if reading.end == closing.end():
                reading.end = inner_end
            else:
                reading.start -= 1

    def read_shared(self, text: NotationText, reading: ParsedQuantity) -> None:
        """Take in a multiplier and a unit that follow all the numbers."""
        if reading.unit:
            return
        if multiplier := self._numerals.multiplier(text, reading.end):
            for number in (*reading.numbers, *reading.errors):
                number.multiply(multiplier[0])
                number.form = "power"
            reading.end = multiplier[1]
        reading.unit = self._units.after(text, reading.numbers[-1], reading.end)
        reading.end = reading.unit.end if reading.unit else reading.end


def _take(reading: ParsedQuantity, error: WrittenNumber) -> bool:
    """Make a number the uncertainty of a value, unless their units disagree."""
    number, own = reading.numbers[0], reading.unit
    if own and error.unit and own.unit != error.unit.unit:
        if error.unit.unit.key == "percent":
            number.uncertainty = times(abs(number.value), error.value / 100)
        elif commensurable(own.unit, error.unit.unit):
            number.uncertainty, reading.error_unit = error.value, error.unit.unit
        else:
            return False
    else:
        share_scale(number, error, True)
        number.uncertainty = error.value
        reading.unit = error.unit or own
    reading.errors.append(error)
    reading.end = error.last
    return True
