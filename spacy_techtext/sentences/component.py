"""Sentence starts, from blocks, sentence tags and punctuation."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from spacy.attrs import SENT_START
from spacy.language import Language
from spacy.tokens import Doc

from spacy_techtext.core.component import Component, Scorer
from spacy_techtext.core.datafiles import ResourceFiles
from spacy_techtext.core.index import index_of
from spacy_techtext.reading.attributes import structure_of
from spacy_techtext.reading.structure import Structure
from spacy_techtext.sentences.splitter import SentenceSplitter
from spacy_techtext.tokenizer import DATA
from spacy_techtext.tokenizer.component import MarkupTokenizer
from spacy_techtext.tokenizer.language import SegmentationData

_NOT_SPACE = re.compile(r"\S")
_GOES_ON = np.array([-1], np.int64).view(np.uint64)
_UNSPLIT_BLOCKS = frozenset({"reference", "code", "formula"})
_UNSPLIT_MARKS = frozenset({"sentence", "formula", "citation", "crossref"})


class SentenceSegmenter(Component[list[int]]):
    def __init__(self, nlp: Language, name: str, *, abbreviations: Iterable[str], scorer: Scorer | None) -> None:
        super().__init__(name, scorer)
        self._lang = nlp.lang or "en"
        self._files = ResourceFiles(DATA, ".toml", abbreviations)
        # What the tokenizer takes for an abbreviation is one here too.
        self._tokenizer_files = nlp.tokenizer.abbreviation_files if isinstance(nlp.tokenizer, MarkupTokenizer) else ()

    @cached_property
    def _splitter(self) -> SentenceSplitter:
        return SentenceSplitter(SegmentationData(self._lang, [*self._tokenizer_files, *self._files]))

    def match(self, doc: Doc) -> list[int]:
        """The tokens that start a sentence, apart from the first."""
        if doc.has_annotation(SENT_START, require_complete=True):
            return []
        view, structure = index_of(doc), structure_of(doc)
        offsets = [block.start for block in structure.blocks[1:]]
        if structure.marks:
            offsets += _tagged_starts(structure, view.text)
            offsets += _outside_marks(self._punctuated_starts(structure, view.text), structure)
        else:
            offsets += self._punctuated_starts(structure, view.text)
        starts = view.starts
        return [i for offset in offsets if (i := bisect_left(starts, offset)) < len(starts) and starts[i] == offset]

    def set_annotations(self, doc: Doc, matches: list[int]) -> None:
        if not len(doc):
            return
        column: Any = _GOES_ON.repeat(len(doc))  # Non-starts are set too, or a parser would add boundaries.
        for start in (0, *matches):
            column[start] = 1
        if doc.has_annotation(SENT_START):
            given = doc.to_array(SENT_START)
            column = np.where(given, given, column)
        doc.from_array([SENT_START], column)

    def state(self) -> dict[str, Any]:
        return {"abbreviations": self._files.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._files.restore(state["abbreviations"])

    def _punctuated_starts(self, structure: Structure, text: str) -> Iterator[int]:
        raised = _raised_marks(structure, text) if structure.styles or structure.marks else {}
        label_ends = {mark.start: mark.end for mark in structure.marks if mark.kind == "label"}
        for start, end, label, _ in structure.blocks:
            if label not in _UNSPLIT_BLOCKS:
                yield from self._splitter.starts(text, label_ends.get(start, start), end, raised)


def _raised_marks(structure: Structure, text: str) -> dict[int, int]:
    """Citation and footnote marks, which stay with the sentence whose stop they follow. An isotope's number is none."""
    stretches = [(start, end) for start, end, style in structure.styles if style == "sup"]
    stretches += [
        (start, end) for start, end, kind, _ in structure.marks if kind == "citation" and text[start:end][:1].isdigit()
    ]
    return {start: end for start, end in sorted(stretches) if start < end and not text[end : end + 1].isalpha()}


def _tagged_starts(structure: Structure, text: str) -> Iterator[int]:
    """Each tagged sentence's start, and that of the words after it."""
    for start, end, kind, _ in structure.marks:
        if kind == "sentence" and (first := _NOT_SPACE.search(text, start, end)):
            yield first.start()
            if following := _NOT_SPACE.search(text, end):
                yield following.start()


def _outside_marks(offsets: Iterable[int], structure: Structure) -> Iterator[int]:
    marks = [mark for mark in structure.marks if mark.kind in _UNSPLIT_MARKS]
    starts, reach = [mark.start for mark in marks], [0, *accumulate((mark.end for mark in marks), max)]
    return (offset for offset in offsets if reach[bisect_right(starts, offset - 1)] <= offset)
