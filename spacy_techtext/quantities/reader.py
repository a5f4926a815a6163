"""Find the quantities of a text: parse amounts, join them into lists, and drop what only looks like one."""

import re
from collections.abc import Iterable, Sequence

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.errors import InputError
from spacy_techtext.quantities.amounts import AmountParser
from spacy_techtext.quantities.characters import (
    DASHES,
    EDGES,
    GAP,
    MINUS,
    SUPERSCRIPTS,
    THIN,
    UNREADABLE,
    VULGAR_FRACTIONS,
    any_of,
)
from spacy_techtext.quantities.formulas import is_value
from spacy_techtext.quantities.lists import ListSeparator, ListSeparatorParser, groups, interval, joined
from spacy_techtext.quantities.lookalikes import NonQuantityFilter
from spacy_techtext.quantities.model import ParsedQuantity, ScaledUnit
from spacy_techtext.quantities.modifiers import ModifierParser
from spacy_techtext.quantities.numbers import NumberWordParser, NumeralParser
from spacy_techtext.quantities.text import NotationText, PrecedingWord, notation_text
from spacy_techtext.quantities.unit_table import NUMBER_WORD_LISTS, UnitTable, shipped_table
from spacy_techtext.quantities.units import UnitParser
from spacy_techtext.quantities.vocabulary import NumberVocabulary, known_language

ANY_DIGIT = re.compile(f"[0-9{VULGAR_FRACTIONS}]")
_WORD = re.compile(r"\w+")
_LETTER_OR_DIGIT = re.compile(r"[^\W_]")
_NO_SCRIPTS = dict.fromkeys(map(ord, SUPERSCRIPTS))  # Marks of footnotes.
_ENDS_NAME = r"(?<=[A-BD-Za-z]-.)[0-9]*+(?:[);]|\.\W| [a-z]{4})"  # The 6 of "IL-6 binds", at a glance.
# A digit that does not go on from a name, though it may from "pH" or from a word and its comma.
# The class comes first so that the search can skip ahead at full speed.
_FIRST_DIGIT = re.compile(
    rf"[0-9{VULGAR_FRACTIONS}](?:(?<!\w.)(?<!\w[.,].)(?!{_ENDS_NAME})|(?<=pH.)|(?<=[a-z]{{3}},.))"
)
_OPENS_SIGN = frozenset(f' {THIN}\t\r\n{EDGES}([{{=<>≤≥⩽⩾≲≳~∼≈≃,;:"“')
_LINKING = ("to", "and", "by", "out_of", "one_in", "plus_minus", "conjunctions", "versus")
_MAY_PRECEDE = frozenset(f".+{DASHES}")


class QuantityReader:
    """The grammar of quantities for one language, with the user's units and decimal mark."""

    def __init__(self, lang: str, unit_files: Iterable[DataFile] = (), decimal: str | None = None) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f'the setting decimal must be ".", "," or null, not {decimal!r}')
        lang, unit_files = known_language(lang), list(unit_files)
        units = UnitParser(UnitTable(lang, unit_files) if unit_files else shipped_table(lang))
        vocabulary = NumberVocabulary(lang, {key: units.table.files.words[key] for key in NUMBER_WORD_LISTS})
        self._words = NumberWordParser(vocabulary)
        self._amounts = AmountParser(
            vocabulary, NumeralParser(vocabulary, decimal or vocabulary.decimal), self._words, units
        )
        self._modifiers = ModifierParser(vocabulary, units)
        self._filter = NonQuantityFilter(vocabulary, units.table)
        self._units, self._usual_symbols = units, units.table.files.tables["usual_symbols"]
        self._respectively = re.compile(rf"[^;{EDGES}]{{0,60}}?{any_of(vocabulary.words('respectively'))}")
        spread = any_of(vocabulary.words("spreads"))
        self._names_spread = re.compile(rf"{GAP}[(\[](?:[0-9]{{2}} ?% ?)?{spread}[,:=]?{GAP}=?{GAP}", re.I).fullmatch
        self._separators = ListSeparatorParser(vocabulary)
        links = any_of({phrase.split()[0] for key in _LINKING for phrase in vocabulary.words(key)})
        # What nothing can be joined to: the end of a clause, or an ordinary word.
        self._is_over = re.compile(rf"[);{EDGES}]|\.[ {EDGES}](?![0-9])| (?!{links}\b)[a-z]{{2}}").match
        self.first_words = self._words.first_words

    def read(self, text: NotationText, word_starts: Sequence[int]) -> list[ParsedQuantity]:
        """The quantities of a text in whose source `first_words` start at these places."""
        return self._read(text, self._starts(text, 0, len(text), word_starts), 0, is_alone=False)

    def read_cell(self, text: NotationText, start: int, end: int, word_starts: Sequence[int]) -> list[ParsedQuantity]:
        """The quantities in this range of the source. If it holds nothing else, none is taken for a year or label."""
        if text.offsets:
            start, end = text.offsets.forward(start), text.offsets.forward(end)
        starts = self._starts(text, start, end, word_starts)
        readings = self._read(text, starts, start, is_alone=True)
        bounds = [start, *(bound for reading in readings for bound in (reading.start, reading.end)), end]
        gaps = zip(bounds[::2], bounds[1::2], strict=True)
        if any(_LETTER_OR_DIGIT.search(text[low:high].translate(_NO_SCRIPTS)) for low, high in gaps):
            readings = self._read(text, starts, start, is_alone=False)
        return [reading for reading in readings if reading.end <= end]

    def read_alone(self, text: NotationText) -> list[ParsedQuantity]:
        """The quantities of a text that is known to be one, and has no tokens."""
        starts = [digit.start() for digit in _FIRST_DIGIT.finditer(text)]
        starts += (
            self._words.opening(text, word.start()) for word in _WORD.finditer(text) if word[0] in self.first_words
        )
        return self._read(text, sorted(starts), 0, is_alone=True)

    def read_unit(self, written: str, scripts: Sequence[tuple[int, int, str]] = ()) -> ScaledUnit | None:
        """The unit that a whole string spells, with any power of ten: "MPa", "mg L−1", "10−3 m2/s".

        Args:
            scripts: The start, end and style ("sup" or "sub") of each script in the string, in order.
        """
        return self._units.whole(notation_text(written, scripts), written)

    def _starts(self, text: NotationText, start: int, end: int, word_starts: Sequence[int]) -> list[int]:
        starts = [digit.start() for digit in _FIRST_DIGIT.finditer(text, start, end)]
        if word_starts:
            if text.offsets:
                word_starts = list(map(text.offsets.forward, word_starts))
            starts += [self._words.opening(text, at) for at in word_starts if not text.taken[at]]
            starts.sort()
        return starts

    def _read(self, text: NotationText, starts: list[int], done: int, is_alone: bool) -> list[ParsedQuantity]:
        readings: list[ParsedQuantity] = []
        for start in starts:
            if start < done:
                continue
            if text[start - 1] in _MAY_PRECEDE or text[start - 2 : start - 1] == MINUS:
                start = max(_with_sign(text, start), done)
            before = PrecedingWord(text, start)
            if code_end := self._filter.code_end(text, before, start):
                done = code_end
                continue
            amounts, separators = self._run(text, start, self._modifiers.is_between(text, before, start))
            if separators:
                self._accept_run(text, before, amounts, separators, done, readings, is_alone)
            elif amounts and (is_alone or not self._filter.names(text, before, amounts[0])):
                self._accept(text, before, amounts[0], done, readings, is_alone)
            done = max(amounts[-1].end if amounts else done, readings[-1].end if readings else 0)
        return readings

    def _run(self, text: NotationText, start: int, between: bool) -> tuple[list[ParsedQuantity], list[ListSeparator]]:
        """The amounts that follow each other from here with only commas and conjunctions between them."""
        amounts: list[ParsedQuantity] = []
        separators: list[ListSeparator] = []
        separator = None
        while number := self._amounts.number(text, start):
            end = number.last
            if (
                separator is None
                and self._is_over(text, end)
                and not (text[start - 1] == "(" and number.form == "decimal")
            ):
                return [ParsedQuantity(start, end, "value", [number], number.unit)], separators
            amount = self._amounts.read(text, number, between and not amounts)
            if separator:
                separators.append(separator)
                if separator.comparator:
                    amount.comparator, amount.start = separator.comparator, separator.comparator_start
            amounts.append(amount)
            separator = self._separators.at(text, amount.end)
            if separator is None or self._filter.designation(text, separator.end):
                break
            start = separator.end
        return amounts, separators

    def _accept_run(
        self,
        text: NotationText,
        before: PrecedingWord,
        amounts: list[ParsedQuantity],
        separators: list[ListSeparator],
        floor: int,
        readings: list[ParsedQuantity],
        is_alone: bool,
    ) -> None:
        if before.word == "[" and before.glued and len(amounts) == 2 and (whole := interval(text, *amounts)):
            self._accept(text, before, whole, floor, readings, is_alone)
            return
        named = not is_alone and self._filter.names(text, before, amounts[0])
        # "Chromosomes 1, 2" and "f(1, 2)" name both, but "in Table 2, 15 samples" only the first.
        names_many = before.word.endswith(("s", "s.", "("))
        for group, contrast in groups(amounts, separators):
            if named:
                group, named = _unnamed(group, names_many), names_many and group[-1].unit is None
            # Values that have their own units, and belong to different things, stay apart.
            if len(group) > 1 and all(amount.unit for amount in group):
                contrast = contrast or bool(self._respectively.match(text, group[-1].end))
            for reading in joined(group, contrast) if len(group) > 1 else group:
                floor = max(floor, readings[-1].end if readings else 0)
                near = before if reading.start == amounts[0].start else PrecedingWord(text, reading.start)
                self._accept(text, near, reading, floor, readings, is_alone)

    def _accept(
        self,
        text: NotationText,
        before: PrecedingWord,
        reading: ParsedQuantity,
        floor: int,
        readings: list[ParsedQuantity],
        is_alone: bool,
    ) -> None:
        if reading.start == before.start:  # It has taken in its opening bracket.
            before = PrecedingWord(text, reading.start)
            if readings and readings[-1].unit is None and reading.start - readings[-1].end < 2:
                joined([readings[-1], reading], contrast=True)  # 5.3 (1.2–9.4) months
        elif reading.kind == "range" and reading.unit is None and readings:
            self._share_unit_after_bracket(text, reading, readings)
        self._modifiers.apply(text, before, reading, floor)
        if reading.comparator and readings and readings[-1].is_negated:
            self._modifiers.negations.carry_over(text, readings[-1], reading)
        if text.formulas and not is_value(text, reading, self._usual_symbols):
            return
        if (
            _is_well_formed(text, before, reading)
            if is_alone
            else not self._filter.rejects(text, before, reading, floor)
        ):
            readings.append(reading)

    def _share_unit_after_bracket(
        self, text: NotationText, spread: ParsedQuantity, readings: list[ParsedQuantity]
    ) -> None:
        """Give the unit of "54 (IQR 45–60) years" to the value and its range, though it is in neither's span."""
        if text[spread.end : spread.end + 1] not in (")", "]"):
            return
        for value in readings[-2:]:  # The level of "95% CI" may come between them.
            if value.unit is None and self._names_spread(text, value.end, spread.start):
                unit = self._units.after(text, spread.numbers[-1], spread.end + 1)
                if unit and unit.unit.dimension != "count":
                    value.unit = spread.unit = unit


def _is_well_formed(text: str, before: PrecedingWord, reading: ParsedQuantity) -> bool:
    """Whether a number that stands alone can be trusted. 007, 123-45 and what has lost its sign cannot."""
    first, last = reading.numbers[0], reading.numbers[-1]
    falls = reading.kind == "range" and not reading.unit and text[first.end] in DASHES and first.value > last.value >= 0
    return not falls and before.word != UNREADABLE and all(number.form != "doubtful" for number in reading.numbers)


def _unnamed(group: Sequence[ParsedQuantity], names_many: bool) -> Sequence[ParsedQuantity]:
    """What a label leaves of a list: all of "samples 2, 4 and 6 h later", and the doses of "day 3, 5 and 10 mg"."""
    unit = group[-1].unit
    if unit is None or unit.unit.dimension == "count":
        return []
    return group if names_many else group[1:]


def _with_sign(text: str, start: int) -> int:
    """Where the number with a digit here begins: at its point or its sign, if it has one."""
    if start and text[start - 1] == "." and (start == 1 or text[start - 2] in _OPENS_SIGN or text[start - 2] in DASHES):
        start -= 1
    mark = text[start - 1] if start else " "
    if text[start].isalpha():
        return start
    if mark in DASHES or mark == "+":
        return start - 1 if start == 1 or text[start - 2] in _OPENS_SIGN else start
    if start > 1 and text[start - 2] == MINUS and mark in f" {THIN}":
        # A spaced minus is a sign, unless it subtracts from a symbol or a number.
        operand = text[max(start - 8, 0) : start - 2].split()[-1:]
        if not operand or operand[0][-1] in _OPENS_SIGN or (len(operand[0]) > 1 and operand[0].isalpha()):
            return start - 2
    return start
