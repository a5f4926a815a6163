"""What a quantity takes in from its sides: comparators, "from", "pH", a currency sign."""

import re

from spacy_techtext.quantities.characters import SPACE, WORD_END, any_of, folded
from spacy_techtext.quantities.language import Language
from spacy_techtext.quantities.model import Number, Reading, Written
from spacy_techtext.quantities.page import Page, Phrases, Previous
from spacy_techtext.quantities.units import Units

_PLUS_MINUS = ("±", "+/-", "+/−", "+/–")


class Modifiers:
    def __init__(self, language: Language, units: Units) -> None:
        self._language = language
        self._leading_units = units.table.leading
        self._fold = units.table.by_key["fold"]
        self._between = language.words("between")
        self._range_openers = self._between | language.words("from")
        self._minus, self._of = language.words("minus"), language.words("of")
        self._leading = Phrases(self._leading_units, flags=0)
        self._comparators = Phrases([*language.comparators, *language.prepositions])
        self._plus_minus = Phrases(_PLUS_MINUS)
        self._inner = self._leading.last_words | self._comparators.last_words | self._minus
        self._openers = self._inner | self._range_openers | self._plus_minus.last_words | self._of | {"=", "×"}
        after = any_of(language.comparators_after)
        self._after = re.compile(rf"{SPACE}({after})(?!\w| than| of)", re.IGNORECASE)
        self._money_magnitude = re.compile(rf"({any_of(language.short_magnitudes)}){WORD_END}", re.IGNORECASE)

    def is_between(self, page: Page, before: Previous, start: int) -> bool:
        """Whether "between" stands before this place, or before the sign or leading unit that does."""
        if before.lower in self._inner:
            lead = self._leading.before(page, start) or self._comparators.before(page, start)
            before = Previous(page, lead[1] if lead else before.start)
        return before.lower in self._between

    def apply(self, page: Page, before: Previous, reading: Reading, floor: int) -> None:
        """Widen the reading, though not to before `floor`."""
        if before.lower in self._openers and before.start >= floor:
            self._lead(page, before, reading, floor)
        if reading.comparator is None and reading.kind == "value" and (after := self._after.match(page, reading.end)):
            reading.comparator = self._language.comparators_after.get(folded(after[1]))
            reading.end = after.end()

    def _lead(self, page: Page, before: Previous, reading: Reading, floor: int) -> None:
        start = reading.start
        self._take_sign(page, before, reading, floor)
        if reading.start != start:
            start, before = reading.start, Previous(page, reading.start)
        if before.lower in self._leading.last_words:
            self._take_leading_unit(page, reading, floor)
        if reading.start != start or before.lower in self._comparators.last_words:
            self._take_comparators(page, reading, floor)
        if reading.start != start:
            before = Previous(page, reading.start)
        if reading.kind == "range" and before.lower in self._range_openers and before.start >= floor:
            reading.start = before.start
        elif reading.symbol:
            return
        elif before.word == "=" or (reading.comparator and not page[reading.start].isalpha()):
            symbol = page.symbol_before(reading.start)
            is_word = symbol and len(symbol) > 1 and symbol.isalpha() and symbol[1:].islower() and symbol.isascii()
            reading.symbol = None if is_word and before.word != "=" else symbol
        elif before.lower in self._of and reading.unit is None and Previous(page, before.start).word == "pH":
            reading.symbol = "pH"

    def _take_sign(self, page: Page, before: Previous, reading: Reading, floor: int) -> None:
        first = reading.numbers[0]
        if before.lower in self._minus and first.value > 0:
            # In "n minus 1" it subtracts.
            if reading.unit or first.form == "words":
                first.value, first.start, reading.start = -first.value, before.start, before.start
        elif before.word == "×":
            if before.glued and reading.unit is None and not _ends_operand(Previous(page, before.start)):
                reading.unit, reading.start = Written(before.start, reading.start, self._fold), before.start
        elif before.word in self._plus_minus.last_words and reading.kind == "value" and not reading.summed:
            sign = self._plus_minus.before(page, reading.start)
            if sign and sign[1] >= floor and first.value > 0:
                # A tolerance: ±5% runs from -5% to 5%.
                low = Number(sign[1], sign[1], -first.value, first.form)
                reading.kind, reading.numbers, reading.start = "range", [low, first], sign[1]

    def _take_leading_unit(self, page: Page, reading: Reading, floor: int) -> None:
        lead = self._leading.before(page, reading.start)
        if lead is None or lead[1] < floor:
            return
        unit, last = self._leading_units[" ".join(lead[0].split())], reading.numbers[-1]
        if unit.dimension == "money" and (magnitude := self._money_magnitude.match(page, last.end)):
            for number in reading.numbers:
                number.multiply(self._language.short_magnitudes[magnitude[1].lower()])
            last.end = magnitude.end()
        elif reading.unit and unit.dimension != "money" and reading.unit.unit.dimension != "count":
            return
        for number in reading.numbers:
            number.form, number.unit = "decimal" if number.form == "whole" else number.form, None
        end = reading.end if reading.unit is None else 0
        reading.unit, reading.start, reading.end = Written(lead[1], lead[2], unit), lead[1], max(end, last.end)
        reading.symbol = "pH" if unit.key == "pH" else None

    def _take_comparators(self, page: Page, reading: Reading, floor: int) -> None:
        """Take up to two, as in "less than ~10". A bound says more than "about" does."""
        for _ in range(2):
            found = self._comparators.before(page, reading.start)
            comparator = found and found[1] >= floor and self._meaning(found[0], reading)
            if not found or not comparator or (found[2] - found[1] < 3 and page[found[1]].isupper()):
                return  # Ca and CA are not "circa".
            if reading.comparator in (None, "~"):
                reading.comparator = comparator
            elif comparator != "~" and comparator[0] != reading.comparator[0]:
                return
            reading.start = found[1]

    def _meaning(self, phrase: str, reading: Reading) -> str | None:
        if phrase not in self._language.prepositions:
            return self._language.comparators.get(phrase)
        comparator, dimensions = self._language.prepositions[phrase]
        dimension = reading.unit.unit.dimension if reading.unit else "count"
        # "Over three sites" is spread over them; "over 300 sites" is more than so many.
        round_enough = dimension != "count" or (reading.numbers[0].value >= 20 and reading.numbers[0].value % 5 == 0)
        return comparator if dimension in dimensions and round_enough else None


def _ends_operand(previous: Previous) -> bool:
    return previous.glued and (previous.word.isalnum() or previous.word in (")", "]"))
