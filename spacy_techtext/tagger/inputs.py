"""Docs as the network reads them."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import compress, count, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import MORPH, POS, SENT_START, SPACY, TAG
from spacy.tokens import Doc

from spacy_techtext.core.store import layer_spans
from spacy_techtext.core.words import word_offsets, words_of
from spacy_techtext.reading.attributes import structure_of
from spacy_techtext.tagger.features import BLOCK_KINDS, HINT, sentence_hint
from spacy_techtext.tagger.network import TaggerInput

Rows = NDArray[np.uint64]
ANNOTATIONS = [TAG, POS, MORPH]
_COLUMNS = [*ANNOTATIONS, SENT_START, SPACY]
_SENT_START, _SPACY = 3, 4
_STOPS = frozenset(".!?")
# Spacing tells an opening quote from a closing one, and a dash from a hyphen.
_READ_WITH_SPACING = frozenset("\"'-–/")
_SPACINGS = [HINT + spacing for spacing in ("closed", "closing", "opening", "spaced")]
_NAMED_LITERALS = frozenset(["ui", "key"])


class TaggerBatch:
    """The words of some Docs end to end: no white space, and OCR corrections applied.

    Attributes:
        annotations: For each word, the TAG, POS and MORPH that it has already.
        literal_tags: By word, the tag of what the markup sets apart as a label (NNP) or as code (NN).
    """

    def __init__(self, docs: Sequence[Doc]) -> None:
        self.words: list[str] = []
        self.literal_tags: dict[int, str] = {}
        self._doc_bounds = [0]
        self._blocks: list[tuple[int, int, str]] = []
        rows = list(map(self._read, docs))
        columns = rows[0] if len(rows) == 1 else np.concatenate(rows)
        self.annotations = columns[:, :_SENT_START]
        self._spaces = columns[:, _SPACY]
        marks = columns[:, _SENT_START]
        bounds = {*self._doc_bounds, *(marks == 1).nonzero()[0].tolist()}
        # The network knows single sentences, so guess where the Doc is silent.
        if np.count_nonzero(marks) < len(marks):
            after_stops = compress(count(1), map(_STOPS.__contains__, self.words[:-1]))
            bounds.update(word for word in after_stops if not marks.item(word))
        self._bounds = sorted(bounds)
        self.opens_sentence = bounds.__contains__
        self.lengths = np.array([end - start for start, end in pairwise(self._bounds)], np.intp)

    def network_input(self, shown_tags: dict[int, str]) -> TaggerInput:
        """The words with their hints. Those with a shown tag are replaced by it, so that their neighbours suit it."""
        words, bounds, is_bound, has_space = self.words, self._bounds, self.opens_sentence, self._spaces.item
        hinted, kinds = words.copy(), [""] * (len(bounds) - 1)
        for start, end, kind in self._blocks:
            first, after = bisect_left(bounds, start), bisect_left(bounds, end)
            kinds[first:after] = [kind] * (after - first)
        for (start, end), kind in zip(pairwise(bounds), kinds, strict=True):
            hinted[start] += sentence_hint(words[start:end], kind)
        for i in compress(count(), map(_READ_WITH_SPACING.__contains__, words)):
            hinted[i] = words[i] + _SPACINGS[2 * (is_bound(i) or has_space(i - 1)) + (is_bound(i + 1) or has_space(i))]
        for i, tag in shown_tags.items():
            hinted[i] = HINT + tag
        return TaggerInput(hinted, self.lengths)

    def by_doc(self, rows: Rows) -> list[Rows]:
        return [rows[start:end] for start, end in pairwise(self._doc_bounds)]

    def _read(self, doc: Doc) -> Rows:
        """Add a Doc's words, and return a row of the columns for each."""
        (words, starts, _), offset = words_of(doc), len(self.words)
        self.words += words
        self._doc_bounds.append(len(self.words))
        for block in layer_spans(doc, "blocks"):
            if kind := BLOCK_KINDS.get(block.label_):
                start, end = words_of(doc).of_tokens(block.start, block.end)
                self._blocks.append((offset + start, offset + end, kind))
        for mark in structure_of(doc).marks:
            if mark.kind == "literal":
                tag = "NNP" if mark.attributes.get("kind") in _NAMED_LITERALS else "NN"
                inside = range(*word_offsets(doc).of_characters(mark.start, mark.end))
                self.literal_tags.update((offset + i, tag) for i in inside if any(map(str.isalpha, words[i])))
        tokens: Any = doc.to_array(_COLUMNS)
        if len(words) == len(tokens):
            return np.asarray(tokens)
        rows: Rows = tokens.take(starts, axis=0)
        sentences, offsets = (tokens[:, _SENT_START] == 1).cumsum().take(starts), word_offsets(doc)
        rows[1:, _SENT_START][sentences[1:] != sentences[:-1]] = 1
        rows[:-1, _SPACY] = np.greater(offsets.starts[1:], offsets.ends[:-1])
        return rows
