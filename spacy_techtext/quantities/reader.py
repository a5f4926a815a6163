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
    HIDDEN,
    LETTER,
    MINUS,
    THIN,
    UNREADABLE,
    VULGAR_FRACTIONS,
    any_of,
)
from spacy_techtext.quantities.formulas import is_value
from spacy_techtext.quantities.lists import ListSeparator, ListSeparatorParser, groups, interval, joined
from spacy_techtext.quantities.lookalikes import NonQuantityFilter
from spacy_techtext.quantities.model import ParsedQuantity, ScaledUnit, WrittenNumber
from spacy_techtext.quantities.modifiers import ModifierParser
from spacy_techtext.quantities.numbers import NumberWordParser, NumeralParser
from spacy_techtext.quantities.text import NotationText, PrecedingWord, notation_text
from spacy_techtext.quantities.unit_table import NUMBER_WORD_LISTS, UnitTable, shipped_table
from spacy_techtext.quantities.units import UnitParser
from spacy_techtext.quantities.vocabulary import NumberVocabulary, known_language

_WORD = re.compile(r"\w+")
_ENDS_NAME = r"(?<=[A-BD-Za-z]-.)[0-9]*+(?:[);]|\.\W| [a-z]{4})"  # The 6 of "IL-6 binds", at a glance.
# A digit that does not go on from a name, though it may from "pH" or from a word and its comma.
# The class comes first so that the search can skip ahead at full speed.
_FIRST_DIGIT = re.compile(
    rf"[0-9{VULGAR_FRACTIONS}](?:(?<!\w.)(?<!\w[.,].)(?!{_ENDS_NAME})|(?<=pH.)|(?<=[a-z]{{3}},.))"
)
_OPENS_SIGN = frozenset(f' {THIN}\t\r\n{EDGES}([{{=<>≤≥⩽⩾≲≳~∼≈≃,;:"“')
_LINKING = ("to", "and", "by", "out_of", "one_in", "plus_minus", "conjunctions", "versus")
_BEFORE_SECOND_NUMBER = ("minus", "articles", "deviations")
_END_OF_NAME = re.compile(
    rf"(?:(?<=[^°][A-Za-z]-)|(?<={LETTER}[A-Za-z0-9]/))[0-9]++(?:/[0-9](?![0-9]))*+(?![\w. ]{{0,6}}%)"
    rf"(?:[A-Zα-λ′'](?![\w°])(?!,? (?:[0-9]|{LETTER}+ [0-9]))(?=[ ,.;)+−])"
    rf"|(?=[);\]]|\.[ {EDGES}]|,? (?P<word>{LETTER}{{2,}}+)))"
)
_SPACED_SIGN = re.compile(rf"\s*([-–])[ {THIN}][0-9.]")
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
        links = {phrase.lower() for key in _LINKING for phrase in vocabulary.words(key)}
        about = [phrase for phrase, sign in vocabulary.comparators.items() if sign == "~"]
        phrases = [*links, *about, *self._words.first_words, *units.table.leading]
        phrases += (phrase for key in _BEFORE_SECOND_NUMBER for phrase in vocabulary.words(key))
        self._joining = {word[0].lower() for phrase in phrases if (word := _WORD.match(phrase))}
        # Nothing can be joined to the end of a clause, nor to a word that is not in `_joining`.
        link = any_of(link for link in links if link.isalpha())
        opens_link = any_of(case(link.split()[0]) for link in links for case in (str, str.title, str.upper))
        self._match_end = re.compile(
            rf"[);\]′'{EDGES}]|[ -]?(?!{opens_link}(?!{LETTER}))(?:{LETTER}{{2}}|{HIDDEN})"
            rf"|\.(?:[ {EDGES}](?![0-9])|\Z)|\Z"
            rf"|(?:[,:]?(?: {link})? | \()(?:({LETTER}{{2,}}+)|{HIDDEN})"
        ).match
        self.first_words = self._words.first_words

    def dimension_names(self) -> list[str]:
        return list(self._units.table.files.dimensions)

    def read(self, text: NotationText, word_starts: Sequence[int]) -> list[ParsedQuantity]:
        """The quantities of a text in whose source `first_words` start at these places."""
        starts = [digit.start() for digit in _FIRST_DIGIT.finditer(text)]
        if word_starts:
            if text.offsets:
                word_starts = list(map(text.offsets.forward, word_starts))
            starts += [self._words.opening(text, at) for at in word_starts if not text.taken[at]]
            starts.sort()
        return self._read(text, starts, is_alone=False)

    def read_alone(self, text: NotationText) -> list[ParsedQuantity]:
        """The quantities of a text that is known to be one, and has no tokens: a table's cell, or what a user typed."""
        if dash := _SPACED_SIGN.match(text):
            text = text.with_character(dash.start(1), MINUS)
        starts = [digit.start() for digit in _FIRST_DIGIT.finditer(text)]
        starts += (
            self._words.opening(text, word.start()) for word in _WORD.finditer(text) if word[0] in self.first_words
        )
        return self._read(text, sorted(starts), is_alone=True)

    def read_unit(self, written: str, scripts: Sequence[tuple[int, int, str]] = ()) -> ScaledUnit | None:
        """The unit that a whole string spells, with any power of ten: "MPa", "mg L−1", "10−3 m2/s".

        Args:
            scripts: The start, end and style ("sup" or "sub") of each script in the string, in order.
        """
        return self._units.whole(notation_text(written, scripts), written)

    def _read(self, text: NotationText, starts: list[int], is_alone: bool) -> list[ParsedQuantity]:
        readings: list[ParsedQuantity] = []
        done = 0
        is_designation, cues, joining = self._filter.designation, self._filter.cues, self._joining
        read_number, match_end = self._amounts.number, self._match_end
        for start in starts:
            if start < done:
                continue
            mark = text[start - 1]
            if mark in "-/" and start - 1 != done and not is_alone and (end := self._name_end(text, start)):
                done = end
                continue
            if mark in _MAY_PRECEDE or text[start - 2 : start - 1] == MINUS:
                start = max(_with_sign(text, start), done)
            if designation := is_designation(text, start):
                done = designation.end()
                continue
            before = PrecedingWord(text, start)
            cues_code, cues_name = cues[before.word]
            if (cues_code or text[start] == "+") and (end := self._filter.code_end(text, before, start)):
                done = end
                continue
            number = read_number(text, start)
            if number is None:
                continue
            end = number.last
            over = match_end(text, end)  # A decimal in brackets may share what follows them.
            if over and (over[1] or "").lower() not in joining and (number.form != "decimal" or text[start - 1] != "("):
                amount = ParsedQuantity(start, end, "value", [number], number.unit)
            else:
                amounts, separators = self._run(text, before, number)
                amount, end = amounts[0], amounts[-1].end
                if separators:
                    self._accept_run(text, before, amounts, separators, done, readings, is_alone)
                    done = max(end, readings[-1].end if readings else 0)
                    continue
            if is_alone or not (cues_name and self._filter.names(text, before, amount)):
                self._accept(text, before, amount, done, readings, is_alone)
            done = amount.end
        return readings

    def _name_end(self, text: NotationText, start: int) -> int:
        """The end of digits that plainly belong to the name before them, as in IL-1β and C57BL/6; else 0."""
        name = _END_OF_NAME.match(text, start)
        if name is None:
            return 0
        word = name["word"]
        is_open = word and (word.lower() in self._joining or (text[start - 1] == "/" and self._units.may_open(word)))
        return 0 if is_open else name.end()

    def _run(
        self, text: NotationText, before: PrecedingWord, first: WrittenNumber
    ) -> tuple[list[ParsedQuantity], list[ListSeparator]]:
        """The amounts that follow each other from this number on, with only commas and conjunctions between them."""
        is_between = before.lower in self._modifiers.may_be_between and self._modifiers.is_between(
            text, before, first.start
        )
        amounts = [self._amounts.read(text, first, is_between)]
        separators: list[ListSeparator] = []
        while (separator := self._separators.at(text, amounts[-1].end)) and not self._filter.designation(
            text, separator.end
        ):
            number = self._amounts.number(text, separator.end)
            if number is None:
                break
            amount = self._amounts.read(text, number, between=False)
            if separator.comparator:
                amount.comparator, amount.start = separator.comparator, separator.comparator_start
            amounts.append(amount)
            separators.append(separator)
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
