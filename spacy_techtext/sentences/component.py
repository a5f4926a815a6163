"""Sentence starts, from blocks, sentence tags and punctuation."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from spacy.attrs import SENT_START
from spacy.language import Language
from spacy.tokens import Doc

from spacy_techtext.core.component import Component, Scorer
from spacy_techtext.core.datafiles import ResourceFiles
from spacy_techtext.core.index import index_of
from spacy_techtext.core.ranges import RangeSet
from spacy_techtext.core.words import INVISIBLE
from spacy_techtext.reading.attributes import structure_of
from spacy_techtext.reading.structure import Structure
from spacy_techtext.sentences.splitter import SentenceSplitter
from spacy_techtext.tokenizer import DATA
from spacy_techtext.tokenizer.component import MarkupTokenizer
from spacy_techtext.tokenizer.language import SegmentationData

_NOT_SPACE = re.compile(r"\S")
_INVISIBLE = re.compile(f"[{INVISIBLE}]")
_BACKTICKED = re.compile(r"(?<![`\w])`(?![`\s])[^`\n]{1,200}+(?<!\s)`(?![`\w])")
_GOES_ON = np.array([-1], np.int64).view(np.uint64)
_UNSPLIT_BLOCKS = frozenset({"reference", "code", "formula"})
_UNSPLIT_MARKS = frozenset({"sentence", "formula", "citation", "crossref"})


class SentenceSegmenter(Component[list[int]]):
    """`techtext_sentences`: sets `token.is_sent_start` from blocks, sentence tags and punctuation.

    It works after any tokenizer, and keeps the starts that a Doc already has.

    Args:
        abbreviations: Files of abbreviations, besides those of our tokenizer. They are saved with the pipeline.
        scorer: Scores the sentences.

    Example:
        >>> [sentence.text for sentence in nlp("See Fig. 2. It cracked at 77 K. We stopped.").sents]
        ['See Fig. 2.', 'It cracked at 77 K.', 'We stopped.']
    """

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
        """Return the tokens that start a sentence, apart from the first."""
        view, structure = index_of(doc), structure_of(doc)
        offsets = [block.start for block in structure.blocks[1:]] if len(structure.blocks) > 1 else []
        punctuated: Iterable[int] = self._punctuated_starts(structure, view.text)
        if structure.marks:
            offsets += _tagged_starts(structure, view.text)
            punctuated = _outside_marks(punctuated, structure)
        if structure.styles or "`" in view.text:
            punctuated = _outside_code(punctuated, structure, view.text)
        offsets += punctuated
        starts = view.starts
        return [i for offset in offsets if (i := bisect_left(starts, offset)) < len(starts) and starts[i] == offset]

    def set_annotations(self, doc: Doc, matches: list[int]) -> None:
        """Mark these tokens as starts, and all others as none."""
        if not len(doc):
            return
        column: Any = _GOES_ON.repeat(len(doc))  # Non-starts are set too, or a parser would add boundaries.
        for start in (0, *matches):
            column[start] = 1
        given = doc.to_array(SENT_START)
        if np.count_nonzero(given[1:]):
            column = np.where(given, given, column)
        doc.from_array([SENT_START], column)

    def state(self) -> dict[str, Any]:
        return {"abbreviations": self._files.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._files.restore(state["abbreviations"])

    def _punctuated_starts(self, structure: Structure, text: str) -> list[int]:
        raised = _raised_marks(structure, text) if structure.styles or structure.marks else {}
        label_ends = (
            {mark.start: mark.end for mark in structure.marks if mark.kind == "label"} if structure.marks else {}
        )
        is_plain = text.isascii() or raised or not any(map(text.__contains__, INVISIBLE))
        starts: list[int] = []
        for start, end, label, _ in structure.blocks:
            if label in _UNSPLIT_BLOCKS:
                continue
            if is_plain:
                starts += self._splitter.starts(text, label_ends.get(start, start), end, raised)
            else:
                starts += self._visible_starts(text, label_ends.get(start, start), end)
        return starts

    def _visible_starts(self, text: str, start: int, end: int) -> Iterator[int]:
        """The starts as they are without soft hyphens and zero-width spaces, which go with the token after them."""
        visible = _INVISIBLE.sub("", text[start:end])
        places = [at for at in range(start, end) if text[at] not in INVISIBLE]
        return (places[offset - 1] + 1 for offset in self._splitter.starts(visible, 0, len(visible), {}))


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
    marks = RangeSet(mark[:2] for mark in structure.marks if mark.kind in _UNSPLIT_MARKS)
    return (offset for offset in offsets if not marks.is_cut_at(offset))


def _outside_code(offsets: Iterable[int], structure: Structure, text: str) -> Iterator[int]:
    """No sentence ends inside inline code, and one ends with it only before a capital."""
    styled = [style[:2] for style in structure.styles if style.style == "code"]
    code = RangeSet([*styled, *map(re.Match.span, _BACKTICKED.finditer(text))])
    for offset in offsets:
        if not (code.is_cut_at(offset) or (code.overlaps(offset - 2, offset - 1) and not text[offset].isupper())):
            yield offset
