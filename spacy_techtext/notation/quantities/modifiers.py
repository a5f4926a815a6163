"""What a quantity takes in from its sides: comparators, "from", "pH", a currency sign."""

import re

from spacy_techtext.notation.quantities.characters import LETTER, SPACE, WORD_END, any_of, folded
from spacy_techtext.notation.quantities.language import Language
from spacy_techtext.notation.quantities.model import Form, Number, Reading, Written
from spacy_techtext.notation.quantities.surroundings import Phrases, Previous, previous, symbol_before
from spacy_techtext.notation.quantities.units import Units

_PLUS_MINUS = ("±", "+/-", "+/−", "+/–")


class Modifiers:
    def __init__(self, language: Language, units: Units) -> None:
        self._language = language
        self._leading_units = units.table.leading
        self._fold = units.table.by_key["fold"]
        self._between = language.words("between")
        self._range_openers = self._between | language.words("from")
        self._minus = language.words("minus")
        self._leading = Phrases(self._leading_units, flags=0)
        self._comparators = Phrases([*language.comparators, *language.prepositions])
        self._plus_minus = Phrases(_PLUS_MINUS)
        self._openers = self._range_openers | self._minus | {"=", "×", "±", "-", "−", "–"}
        self._openers |= self._leading.last_words | self._comparators.last_words
        after = any_of(language.comparators_after)
        self._after = re.compile(rf"{SPACE}({after})(?!{LETTER}|{SPACE}than)", re.IGNORECASE)
        self._money_magnitude = re.compile(rf"({any_of(language.money_magnitudes)}){WORD_END}", re.IGNORECASE)

    def is_between(self, backwards: str, before: Previous, start: int) -> bool:
        """Whether "between" stands before the sign or leading unit that stands before this place."""
        word = before.word.lower()
        if word not in self._openers:
            return False
        lead = self._leading.before(backwards, start) or self._comparators.before(backwards, start)
        return previous(backwards, lead[1] if lead else before.start).word.lower() in self._between

    def apply(self, text: str, backwards: str, before: Previous, reading: Reading, floor: int) -> None:
        """Widen the reading, though not to before `floor`."""
        if before.word.lower() in self._openers and before.start >= floor:
            self._lead(text, backwards, before, reading, floor)
        if reading.comparator is None and reading.kind == "value" and (after := self._after.match(text, reading.end)):
            reading.comparator = self._language.comparators_after.get(folded(after[1]))
            reading.end = after.end()

    def _lead(self, text: str, backwards: str, before: Previous, reading: Reading, floor: int) -> None:
        first = reading.numbers[0]
        if before.word.lower() in self._minus and first.value > 0 and (reading.unit or first.form is Form.WORDS):
            first.value, first.start, reading.start = -first.value, before.start, before.start
        elif (
            before.word == "×" and before.glued and reading.unit is None and not previous(backwards, before.start).glued
        ):
            reading.unit, reading.start = Written(before.start, reading.start, self._fold), before.start
        elif (
            (sign := self._plus_minus.before(backwards, reading.start)) and reading.kind == "value" and sign[1] >= floor
        ):
            # A tolerance: ±5% runs from -5% to 5%.
            low = Number(sign[1], sign[1], -first.value, first.form)
            reading.kind, reading.numbers, reading.start = "range", [low, first], sign[1]
        self._take_leading_unit(text, backwards, reading, floor)
        self._take_comparators(backwards, reading, floor)
        opener = previous(backwards, reading.start)
        if reading.kind == "range" and opener.word.lower() in self._range_openers and opener.start >= floor:
            reading.start = opener.start
        elif opener.word == "=" or (reading.comparator and not text[reading.start].isalpha()):
            reading.symbol = _symbol(text, backwards, reading.start, opener.word == "=")

    def _take_leading_unit(self, text: str, backwards: str, reading: Reading, floor: int) -> None:
        lead = self._leading.before(backwards, reading.start)
        if lead is None or lead[1] < floor:
            return
        unit, last = self._leading_units[lead[0]], reading.numbers[-1]
        if unit.dimension == "money" and (magnitude := self._money_magnitude.match(text, last.end)):
            for number in reading.numbers:
                number.multiply(self._language.money_magnitudes[magnitude[1].lower()])
            last.end = magnitude.end()
        elif reading.unit and unit.dimension != "money":
            return
        for number in reading.numbers:
            number.form, number.unit = Form.DECIMAL if number.form is Form.WHOLE else number.form, None
        reading.unit, reading.start, reading.end = Written(lead[1], lead[2], unit), lead[1], last.end

    def _take_comparators(self, backwards: str, reading: Reading, floor: int) -> None:
        """Take up to two, as in "less than ~10". A bound says more than "about" does."""
        for _ in range(2):
            found = self._comparators.before(backwards, reading.start)
            comparator = found and found[1] >= floor and self._meaning(found[0], reading)
            if not found or not comparator:
                return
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


def _symbol(text: str, backwards: str, start: int, equated: bool) -> str | None:
    symbol = symbol_before(backwards, start)
    is_word = symbol and len(symbol) > 1 and symbol.isalpha() and symbol.islower() and symbol.isascii()
    return None if is_word and not equated else symbol
