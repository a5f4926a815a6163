"""A Doc as the lexicon reads it."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

from spacy.tokens import Doc

from spacy_techtext.core.index import index_of
from spacy_techtext.core.ranges import RangeSet
from spacy_techtext.core.words import word_offsets, words_of
from spacy_techtext.lexicon.keys import DASHES
from spacy_techtext.lexicon.passage import ExtraCapitals, StyledText, Styles
from spacy_techtext.reading.attributes import structure_of
from spacy_techtext.reading.structure import Style

_HEADINGS = {"title", "heading"}
_SENTENCE_ENDS = {".", "!", "?", ":"}
_BEFORE_FIRST_WORD = re.compile(r"[^\w,;]+|\d[\d.]*|[A-Za-z]|[ivx]+")  # Quotes, brackets and list markers.
_LOOK_BACK = 4
_MOST_STYLES = 50
_NEIGHBOURS = 6
_MINOR_WORD = 4  # The letters of the longest word that title case leaves alone.


class DocPassage:
    """All ranges count the words of `words_of(doc)`. What few Docs need is computed on first use."""

    def __init__(self, doc: Doc) -> None:
        self._doc = doc
        self._structure = structure_of(doc)
        self._text, self._offsets = index_of(doc).text, word_offsets(doc)
        self.words, self._tokens, _ = words_of(doc)
        self.has_marks = bool(self._structure.marks)

    def gap_before(self, at: int) -> str:
        starts, ends = self._offsets
        return self._text[ends[at - 1] : starts[at]]

    def written(self, start: int, end: int) -> StyledText:
        text = self.words[start]
        for at in range(start + 1, end):
            text += self.gap_before(at) + self.words[at]
        return StyledText(text, self._styles(start, end, len(text))) if self._structure.styles else StyledText(text)

    def has_styles(self, start: int, end: int) -> bool:
        return bool(self._structure.styles and self._styles_near(start, end)[2])

    def run_around(self, at: int, earliest: int, latest: int) -> tuple[int, int]:
        start, end, latest = at, at + 1, min(latest, len(self.words))
        starts, ends = self._offsets
        while start > earliest and (starts[start] == ends[start - 1] or self._is_after_line_end_hyphen(start)):
            start -= 1
        while end < latest and (starts[end] == ends[end - 1] or self._is_after_line_end_hyphen(end)):
            end += 1
        return start, end

    def is_unbroken(self, start: int, end: int) -> bool:
        if end - start == 1:
            return True
        for token in range(self._tokens[start] + 1, self._tokens[end - 1] + 1):
            if self._doc[token].is_sent_start:
                return False
        is_plain = len(self._structure.blocks) < 2 and not self.has_marks
        return is_plain or bisect_right(self._breaks, start) == bisect_left(self._breaks, end)

    def is_in_formula(self, start: int, end: int) -> bool:
        return self._formulas.overlaps(*self._offsets.characters(start, end))

    def is_positional_case(self, start: int, capitals: ExtraCapitals) -> bool:
        if capitals is ExtraCapitals.INITIAL and self._opens_sentence(start):
            return True
        return self._is_in_heading(start) or self._is_among_capitals(start, capitals)

    def _is_after_line_end_hyphen(self, at: int) -> bool:
        return self.words[at - 1][-1] in DASHES and self.gap_before(at).count("\n") == 1

    def _styles(self, start: int, end: int, length: int) -> Styles:
        left, right, near = self._styles_near(start, end)
        if right - left != length:
            return ()  # An OCR repair has moved the characters.
        return [(max(s.start, left) - left, min(s.end, right) - left, s.style) for s in near if s.end > left]

    def _styles_near(self, start: int, end: int) -> tuple[int, int, Sequence[Style]]:
        left, right = self._offsets.characters(start, end)
        styles = self._structure.styles
        last = bisect_left(styles, (right,))
        # One long style would otherwise bring every style inside it along.
        return left, right, styles[max(bisect_right(self._style_reach, left), last - _MOST_STYLES) : last]

    def _opens_sentence(self, start: int) -> bool:
        for at in range(start, max(start - _LOOK_BACK, -1), -1):
            if at == 0 or not self.is_unbroken(at - 1, at + 1) or self.words[at - 1] in _SENTENCE_ENDS:
                return True
            before = self.words[at - 1]
            if not _BEFORE_FIRST_WORD.fullmatch(before) or (at == start and before.isalpha()):
                break
        return False

    def _is_in_heading(self, at: int) -> bool:
        blocks = self._structure.blocks
        index = bisect_left(blocks, (self._offsets.starts[at] + 1,)) - 1
        return index >= 0 and blocks[index].label in _HEADINGS

    def _is_among_capitals(self, start: int, capitals: ExtraCapitals) -> bool:
        """Whether the sentence around the word is in capitals or title case, though nothing marks it as a heading."""
        near = range(max(start - _NEIGHBOURS, 0), min(start + _NEIGHBOURS + 1, len(self.words)))
        words = [self.words[at] for at in near if self.is_unbroken(min(at, start), max(at, start) + 1)]
        if capitals is ExtraCapitals.ALL:
            return " ".join(words).isupper()
        major = [word for word in words if len(word) > _MINOR_WORD and word.isalpha()]
        return len(major) > 2 and not any(map(str.islower, major)) and words[-1] not in _SENTENCE_ENDS

    @cached_property
    def _breaks(self) -> list[int]:
        """The words before which no term may run on: those at the edge of a block or citation mark."""
        edges = [block.start for block in self._structure.blocks[1:]]
        edges += [edge for mark in self._structure.marks if mark.kind == "citation" for edge in mark[:2]]
        return sorted(bisect_left(self._offsets.starts, edge) for edge in edges)

    @cached_property
    def _formulas(self) -> RangeSet:
        return RangeSet(mark[:2] for mark in self._structure.marks if mark.kind == "formula")

    @cached_property
    def _style_reach(self) -> list[int]:
        return list(accumulate((style.end for style in self._structure.styles), max))
