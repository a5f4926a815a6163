"""The quantities of a text."""

import re
from collections.abc import Iterable, Iterator, Sequence

from spacy_techtext.common.datafiles import DataFile
from spacy_techtext.common.errors import InputError
from spacy_techtext.notation.quantities.amounts import Amounts
from spacy_techtext.notation.quantities.characters import (
    DASHES,
    GAP,
    LETTER,
    MINUS,
    SPACE,
    SUBSCRIPT_LETTER,
    THIN,
    VULGAR_FRACTIONS,
    any_of,
)
from spacy_techtext.notation.quantities.flattened import Flattened
from spacy_techtext.notation.quantities.language import known_language, language_of
from spacy_techtext.notation.quantities.lists import Joint, groups, joined
from spacy_techtext.notation.quantities.lookalikes import Lookalikes
from spacy_techtext.notation.quantities.model import Form, Reading
from spacy_techtext.notation.quantities.modifiers import Modifiers
from spacy_techtext.notation.quantities.number_words import NumberWords
from spacy_techtext.notation.quantities.numerals import Numerals
from spacy_techtext.notation.quantities.surroundings import Previous, previous
from spacy_techtext.notation.quantities.unit_table import UnitTable, shipped_table
from spacy_techtext.notation.quantities.units import Units

# Digits that do not go on from a name, though they may from "pH". The first class lets the search skip ahead fast.
_FIRST_DIGIT = re.compile(
    rf"[0-9{VULGAR_FRACTIONS}](?:(?<![\w{SUBSCRIPT_LETTER}].)(?<![\w][.,].)|(?<=pH.)|(?<=[^\W\d][^\W\d],.))"
)
_OPENS_SIGN = frozenset(f" {THIN}\t\r\n\x02\x03([{{=<>≤≥⩽⩾≲≳~∼≈≃,;:")


class QuantityReader:
    def __init__(self, lang: str, unit_files: Iterable[DataFile] = (), decimal: str | None = None) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f'the setting decimal must be ".", "," or null, not {decimal!r}')
        lang, unit_files = known_language(lang), list(unit_files)
        language = language_of(lang)
        self._units = Units(UnitTable(lang, unit_files) if unit_files else shipped_table(lang))
        self._words = NumberWords(language)
        self._amounts = Amounts(language, Numerals(language, decimal or language.decimal), self._words, self._units)
        self._modifiers = Modifiers(language, self._units)
        self._lookalikes = Lookalikes(language)
        self._between = language.words("between")
        conjunction, versus = any_of(language.words("conjunctions")), any_of(language.words("versus"))
        comparator = any_of(phrase for phrase in language.comparators if len(phrase) < 3 and not phrase[0].isalpha())
        self._joint = re.compile(
            rf"-?(?:(?P<BOTH>,{SPACE}{conjunction})|(?P<COMMA>,)|{SPACE}(?:(?P<CONJUNCTION>{conjunction})"
            rf"|(?P<VERSUS>{versus}))){SPACE}(?:(?P<comparator>{comparator}){GAP})?(?=[-–−+.0-9{VULGAR_FRACTIONS}]|{LETTER})",
            re.IGNORECASE,
        )
        self._comparators = language.comparators
        self.first_words = self._words.first_words

    def read(self, text: str, word_starts: Iterable[int]) -> Iterator[Reading]:
        """The quantities of a `legible` text in which `first_words` start at these places."""
        starts = [digit.start() for digit in _FIRST_DIGIT.finditer(text)]
        starts += (self._words.opening(text, start) for start in word_starts)
        backwards, flattened, done = text[::-1], Flattened(text, self._units), 0
        for start in sorted(starts):
            if start < done:
                continue
            start = max(_with_sign(text, start), done)
            before = previous(backwards, start)
            between = before.word.lower() in self._between or self._modifiers.is_between(backwards, before, start)
            amounts, joints = self._run(text, start, between, flattened)
            if not amounts:
                continue
            floor, done = done, amounts[-1].end
            for reading in self._judged(text, backwards, before, amounts, joints, floor):
                done = max(done, reading.end)
                yield reading

    def _run(self, text: str, start: int, between: bool, flattened: Flattened) -> tuple[list[Reading], list[Joint]]:
        """The amounts that follow each other from here with only commas and conjunctions between them."""
        amounts: list[Reading] = []
        joints: list[Joint] = []
        joint = None
        while number := self._amounts.number(text, start):
            if number.form is Form.WHOLE and text.startswith("10", start):
                flattened.mend(number)
            amount = self._amounts.read(text, number, between and not amounts)
            if joint:
                joints.append(next(kind for kind in Joint if joint[kind.name]))
                if joint["comparator"]:
                    amount.comparator, amount.start = self._comparators[joint["comparator"]], joint.start("comparator")
            amounts.append(amount)
            joint = self._joint.match(text, amount.end)
            if joint is None:
                break
            start = joint.end()
        return amounts, joints

    def _judged(
        self, text: str, backwards: str, before: Previous, amounts: list[Reading], joints: list[Joint], floor: int
    ) -> Iterator[Reading]:
        versus = {amounts[index + 1].start for index, joint in enumerate(joints) if joint is Joint.VERSUS}
        named = self._lookalikes.names(before, amounts[0])
        for group in groups(amounts, joints) if joints else [amounts]:
            if named and not (len(group) > 1 and group[-1].unit and before.word.endswith("s")):
                # "On day 3, 5 and 10 mg": only the first belongs to the label.
                unit = group[-1].unit
                group = group[1:] if unit and unit.unit.dimension != "count" else []
            named = False
            for reading in self._readings(text, group, versus):
                near = before if reading.start == amounts[0].start else previous(backwards, reading.start)
                self._modifiers.apply(text, backwards, near, reading, floor)
                if not self._lookalikes.rejects(text, backwards, near, reading):
                    floor = reading.end
                    yield reading

    def _readings(self, text: str, group: Sequence[Reading], versus: set[int]) -> Sequence[Reading]:
        return joined(group, group[-1].start in versus) if len(group) > 1 else group


def _with_sign(text: str, start: int) -> int:
    """Where the number with a digit here begins: at its point or its sign, if it has one."""
    if start and text[start - 1] == "." and (start == 1 or text[start - 2] in _OPENS_SIGN or text[start - 2] in DASHES):
        start -= 1
    mark = text[start - 1] if start else " "
    if mark in DASHES or mark == "+":
        return start - 1 if start == 1 or text[start - 2] in _OPENS_SIGN else start
    if start > 1 and text[start - 2] == MINUS and mark in f" {THIN}":
        # A spaced minus is a sign, unless it subtracts from a symbol or a number.
        operand = text[max(start - 8, 0) : start - 2].split()[-1:]
        if not operand or operand[0][-1] in _OPENS_SIGN or (len(operand[0]) > 1 and operand[0].isalpha()):
            return start - 2
    return start
