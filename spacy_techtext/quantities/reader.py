"""The quantities of a text."""

import re
from collections.abc import Iterable, Sequence

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.errors import InputError
from spacy_techtext.quantities.amounts import Amounts
from spacy_techtext.quantities.characters import DASHES, EDGES, MINUS, THIN, VULGAR_FRACTIONS, any_of
from spacy_techtext.quantities.language import Language, known_language
from spacy_techtext.quantities.lists import Joint, Joints, groups, interval, joined
from spacy_techtext.quantities.lookalikes import Lookalikes
from spacy_techtext.quantities.model import Reading
from spacy_techtext.quantities.modifiers import Modifiers
from spacy_techtext.quantities.number_words import NumberWords
from spacy_techtext.quantities.numerals import Numerals
from spacy_techtext.quantities.page import Page, Previous
from spacy_techtext.quantities.unit_files import NUMBER_WORD_LISTS
from spacy_techtext.quantities.unit_table import UnitTable, shipped_table
from spacy_techtext.quantities.units import Units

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
    def __init__(self, lang: str, unit_files: Iterable[DataFile] = (), decimal: str | None = None) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f'the setting decimal must be ".", "," or null, not {decimal!r}')
        lang, unit_files = known_language(lang), list(unit_files)
        units = Units(UnitTable(lang, unit_files) if unit_files else shipped_table(lang))
        language = Language(lang, {key: units.table.files.words[key] for key in NUMBER_WORD_LISTS})
        self._words = NumberWords(language)
        self._amounts = Amounts(language, Numerals(language, decimal or language.decimal), self._words, units)
        self._modifiers = Modifiers(language, units)
        self._lookalikes = Lookalikes(language)
        self._joints = Joints(language)
        links = any_of({phrase.split()[0] for key in _LINKING for phrase in language.words(key)})
        # What nothing can be joined to: the end of a clause, or an ordinary word.
        self._is_over = re.compile(rf"[);{EDGES}]|\.[ {EDGES}]| (?!{links}\b)[a-z]{{2}}").match
        self.first_words = self._words.first_words

    def read(self, page: Page, word_starts: Iterable[int]) -> list[Reading]:
        """The quantities of a page on which `first_words` start at these places."""
        starts = [digit.start() for digit in _FIRST_DIGIT.finditer(page)]
        starts += (self._words.opening(page, start) for start in word_starts if not page.taken[start])
        readings: list[Reading] = []
        done = 0
        for start in sorted(starts):
            if start < done:
                continue
            if page[start - 1] in _MAY_PRECEDE or page[start - 2 : start - 1] == MINUS:
                start = max(_with_sign(page, start), done)
            before = Previous(page, start)
            if code_end := self._lookalikes.code_end(page, before, start):
                done = code_end
                continue
            amounts, joints = self._run(page, start, self._modifiers.is_between(page, before, start))
            if joints:
                self._judge_run(page, before, amounts, joints, done, readings)
            elif amounts and not self._lookalikes.names(page, before, amounts[0]):
                self._judge(page, before, amounts[0], done, readings)
            done = max(amounts[-1].end if amounts else done, readings[-1].end if readings else 0)
        return readings

    def _run(self, page: Page, start: int, between: bool) -> tuple[list[Reading], list[Joint]]:
        """The amounts that follow each other from here with only commas and conjunctions between them."""
        amounts: list[Reading] = []
        joints: list[Joint] = []
        joint = None
        while number := self._amounts.number(page, start):
            end = number.last
            if joint is None and self._is_over(page, end):
                return [Reading(start, end, "value", [number], number.unit)], joints
            amount = self._amounts.read(page, number, between and not amounts)
            if joint:
                joints.append(joint)
                if joint.comparator:
                    amount.comparator, amount.start = joint.comparator, joint.comparator_start
            amounts.append(amount)
            joint = self._joints.at(page, amount.end)
            if joint is None:
                break
            start = joint.end
        return amounts, joints

    def _judge_run(
        self,
        page: Page,
        before: Previous,
        amounts: list[Reading],
        joints: list[Joint],
        floor: int,
        readings: list[Reading],
    ) -> None:
        if before.word == "[" and before.glued and len(amounts) == 2 and (whole := interval(page, *amounts)):
            self._judge(page, before, whole, floor, readings)
            return
        named = self._lookalikes.names(page, before, amounts[0])
        # "Chromosomes 1, 2" and "f(1, 2)" name both, but "in Table 2, 15 samples" only the first.
        names_many = before.word.endswith(("s", "s.", "("))
        for group, contrast in groups(amounts, joints):
            if named:
                group, named = _unnamed(group, names_many), names_many and group[-1].unit is None
            for reading in joined(group, contrast) if len(group) > 1 else group:
                floor = max(floor, readings[-1].end if readings else 0)
                near = before if reading.start == amounts[0].start else Previous(page, reading.start)
                self._judge(page, near, reading, floor, readings)

    def _judge(self, page: Page, before: Previous, reading: Reading, floor: int, readings: list[Reading]) -> None:
        if reading.start == before.start:  # It has taken in its opening bracket.
            before = Previous(page, reading.start)
            if readings and readings[-1].unit is None and reading.start - readings[-1].end < 2:
                joined([readings[-1], reading], contrast=True)  # 5.3 (1.2–9.4) months
        self._modifiers.apply(page, before, reading, floor)
        if not self._lookalikes.rejects(page, before, reading):
            readings.append(reading)


def _unnamed(group: Sequence[Reading], names_many: bool) -> Sequence[Reading]:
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
