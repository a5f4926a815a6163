"""What a quantity takes in from its sides: comparators, "from", "pH", a currency sign."""

import re

from spacy_techtext.quantities.characters import EDGES, GAP, SPACE, WORD_END, any_of, folded
from spacy_techtext.quantities.meaning import DifferenceParser, NegationParser
from spacy_techtext.quantities.model import ParsedQuantity, WrittenNumber, WrittenUnit
from spacy_techtext.quantities.text import NotationText, PrecedingPhrases, PrecedingWord
from spacy_techtext.quantities.units import UnitParser
from spacy_techtext.quantities.vocabulary import NumberVocabulary

_PLUS_MINUS = ("±", "+/-", "+/−", "+/–")


class ModifierParser:
    """Widens a quantity to the words and signs that qualify it."""

    def __init__(self, vocabulary: NumberVocabulary, units: UnitParser) -> None:
        self._vocabulary = vocabulary
        self._leading_units = units.table.leading
        self._fold = units.table.by_key["fold"]
        self._between = vocabulary.words("between")
        self._range_openers = self._between | vocabulary.words("from")
        self._minus, self._of = vocabulary.words("minus"), vocabulary.words("of")
        self._leading = PrecedingPhrases(self._leading_units, flags=0)
        self._comparators = PrecedingPhrases([*vocabulary.comparators, *vocabulary.prepositions])
        self._plus_minus = PrecedingPhrases(_PLUS_MINUS)
        self._inner = self._leading.last_words | self._comparators.last_words | self._minus
        self.may_be_between = self._inner | self._between
        self._openers = self._inner | self._range_openers | self._plus_minus.last_words | self._of | {"=", "×"}
        self._openers |= vocabulary.comparing_verbs.keys()
        self.negations, self._differences = NegationParser(vocabulary), DifferenceParser(vocabulary)
        self._extremes, self._of_peak = vocabulary.words("extremes"), vocabulary.words("before_peak")
        self._before_limit, self._before_bound = vocabulary.words("before_limit"), vocabulary.words("before_bound")
        after = any_of(vocabulary.comparators_after)
        not_after = any_of([*vocabulary.words("not_after_limit"), *vocabulary.cardinals])
        extreme, ends = any_of(self._extremes), any_of(vocabulary.words("after_limit"))
        self._after = re.compile(
            rf"(?=[\s,(]++{any_of(phrase.split()[0] for phrase in [*vocabulary.comparators_after, *self._extremes])})"
            rf"(?:,?{SPACE}({extreme})(?=\.|{GAP}(?:[,;:()/\t{EDGES}]|\Z|{ends}\b))(?:\.(?= [a-z]|,))?"
            rf"|{GAP}\(({extreme})\.?\)"
            rf"|{SPACE}(?!{extreme}\b)({after})(?!\w| [0-9]| {not_after}\b))",
            re.IGNORECASE,
        )
        self._money_magnitude = re.compile(rf"({any_of(vocabulary.short_magnitudes)}){WORD_END}", re.IGNORECASE)

    def is_between(self, text: NotationText, before: PrecedingWord, start: int) -> bool:
        """Whether "between" stands before this place, or before the sign or leading unit that does."""
        if before.lower in self._inner:
            lead = self._leading.before(text, start) or self._comparators.before(text, start)
            before = PrecedingWord(text, lead[1] if lead else before.start)
        return before.lower in self._between

    def apply(self, text: NotationText, before: PrecedingWord, reading: ParsedQuantity, floor: int) -> None:
        """Widen the reading, though not to before `floor`."""
        if before.lower in self._openers and before.start >= floor:
            self._lead(text, before, reading, floor)
        after = reading.comparator is None and reading.kind == "value" and self._after.match(text, reading.end)
        if after and (reading.unit or not after[1] or text.startswith(".", after.end(1))):  # Not VO 2 max.
            reading.comparator = self._vocabulary.comparators_after.get(folded(after[after.lastindex or 0]))
            reading.end = after.end()
        if reading.unit and reading.unit.unit.dimension == "temperature":
            self._differences.apply(text, before, reading)

    def _lead(self, text: NotationText, before: PrecedingWord, reading: ParsedQuantity, floor: int) -> None:
        start = reading.start
        self._take_sign(text, before, reading, floor)
        if reading.start != start:
            start, before = reading.start, PrecedingWord(text, reading.start)
        if before.lower in self._leading.last_words:
            self._take_leading_unit(text, reading, floor)
        if reading.start != start or before.lower in self._comparators.last_words:
            self._take_comparators(text, reading, floor)
        if reading.start != start:
            before = PrecedingWord(text, reading.start)
        if before.lower in self._vocabulary.comparing_verbs and reading.comparator in (None, "~"):
            if reading.kind == "value":  # The verb stays outside the span, which is a noun phrase.
                reading.comparator = self._vocabulary.comparing_verbs[before.lower]
                self.negations.apply(text, reading, before.start, is_verb=True)
            return
        if reading.comparator:
            self.negations.apply(text, reading, reading.start, is_verb=False)
        if reading.kind == "range" and before.lower in self._range_openers and before.start >= floor:
            reading.start = before.start
        elif reading.symbol:
            return
        elif before.word == "=" or (reading.comparator and not text[reading.start].isalpha()):
            symbol = text.symbol_before(reading.start)
            is_word = symbol and len(symbol) > 1 and symbol.isalpha() and symbol[1:].islower() and symbol.isascii()
            reading.symbol = None if is_word and before.word != "=" else symbol
        elif before.lower in self._of and reading.unit is None and PrecedingWord(text, before.start).word == "pH":
            reading.symbol = "pH"

    def _take_sign(self, text: NotationText, before: PrecedingWord, reading: ParsedQuantity, floor: int) -> None:
        first = reading.numbers[0]
        if before.lower in self._minus and first.value > 0:
            # In "n minus 1" it subtracts.
            if reading.unit or first.form == "words":
                first.value, first.start, reading.start = -first.value, before.start, before.start
        elif before.word == "×":
            if before.glued and reading.unit is None and not _ends_operand(PrecedingWord(text, before.start)):
                reading.unit, reading.start = WrittenUnit(before.start, reading.start, self._fold), before.start
        elif before.word in self._plus_minus.last_words and reading.kind == "value" and not first.pieces:
            sign = self._plus_minus.before(text, reading.start)
            if sign and sign[1] >= floor and first.value > 0:
                # A tolerance: ±5% runs from -5% to 5%.
                low = WrittenNumber(sign[1], sign[1], -first.value, first.form)
                reading.kind, reading.numbers, reading.start = "range", [low, first], sign[1]

    def _take_leading_unit(self, text: NotationText, reading: ParsedQuantity, floor: int) -> None:
        lead = self._leading.before(text, reading.start)
        if lead is None or lead[1] < floor:
            return
        unit, last = self._leading_units[" ".join(lead[0].split())], reading.numbers[-1]
        if unit.dimension == "money" and (magnitude := self._money_magnitude.match(text, last.end)):
            for number in reading.numbers:
                number.multiply(self._vocabulary.short_magnitudes[magnitude[1].lower()])
            last.end = magnitude.end()
        elif reading.unit and unit.dimension != "money" and reading.unit.unit.dimension != "count":
            return
        for number in reading.numbers:
            number.form, number.unit = "decimal" if number.form == "whole" else number.form, None
        end = reading.end if reading.unit is None else 0
        reading.unit, reading.start, reading.end = WrittenUnit(lead[1], lead[2], unit), lead[1], max(end, last.end)
        reading.symbol = "pH" if unit.key == "pH" else None

    def _take_comparators(self, text: NotationText, reading: ParsedQuantity, floor: int) -> None:
        """Take up to two, as in "less than ~10". A bound says more than "about" does."""
        for _ in range(2):
            found = self._comparators.before(text, reading.start)
            comparator = found and found[1] >= floor and self._meaning(text, found[0], found[1], reading)
            if not found or not comparator or (found[2] - found[1] < 3 and text[found[1]].isupper()):
                return  # Ca and CA are not "circa".
            if self._is_peak(text, found[0], found[1]):
                return
            if reading.comparator in (None, "~"):
                reading.comparator = comparator
            elif comparator != "~" and comparator[0] != reading.comparator[0]:
                return
            reading.start = found[1]

    def _is_peak(self, text: NotationText, phrase: str, start: int) -> bool:
        """Whether a maximum is a value that was found, and no limit: "reached a maximum of 5", "λ max 280 nm"."""
        words = phrase.rstrip(".").split()
        if self._extremes.isdisjoint(words):
            return False
        before = PrecedingWord(text, start).lower
        if len(words) > 1:
            return before in self._of_peak
        is_word = before[-1:].isalnum() and before not in self._before_limit
        return is_word and (len(before) < 4 or len(words[0]) > 3)  # A short form may follow a name: Torque max. 5 Nm.

    def _meaning(self, text: NotationText, phrase: str, start: int, reading: ParsedQuantity) -> str | None:
        if phrase not in self._vocabulary.prepositions:
            return self._vocabulary.comparators.get(phrase)
        comparator, dimensions = self._vocabulary.prepositions[phrase]
        dimension = reading.unit.unit.dimension if reading.unit else "count"
        if reading.unit and reading.kind == "value" and PrecedingWord(text, start).lower in self._before_bound:
            return comparator
        # "Over three sites" is spread over them; "over 300 sites" is more than so many.
        round_enough = dimension != "count" or (reading.numbers[0].value >= 20 and reading.numbers[0].value % 5 == 0)
        return comparator if dimension in dimensions and round_enough and reading.kind != "range" else None


def _ends_operand(previous: PrecedingWord) -> bool:
    return previous.glued and (previous.word.isalnum() or previous.word in (")", "]"))
