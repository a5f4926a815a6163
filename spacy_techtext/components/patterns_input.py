"""A Doc as the sheet that pattern rules work on."""

from bisect import bisect_left
from functools import cached_property
from operator import attrgetter, or_
from typing import Any

import numpy as np
from spacy.attrs import LEMMA, ORTH, TAG
from spacy.strings import get_string_id
from spacy.tokens import Doc

from spacy_techtext.annotations.concepts import layer_concepts
from spacy_techtext.annotations.store import stored
from spacy_techtext.annotations.view import content_of
from spacy_techtext.components.elements import Result, results_of, symbols_of
from spacy_techtext.grammar.grammar import Grammar
from spacy_techtext.patterns.findings import Range
from spacy_techtext.patterns.sheet import Sheet
from spacy_techtext.patterns.words import WordReader, Words

_RESULTS = frozenset(["term", "quantity", "citation", "crossref", "formula", "entity"])
_START = attrgetter("start")
# Folds the hashes of a form, a lemma and a tag into one.
_MIX = np.array([1, 0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F], np.uint64)


def sheet_of(doc: Doc, reader: WordReader, sentences: list[Range]) -> Sheet:
    grammar, words = reader.grammar, _words_of(doc, reader)
    for start, end, concepts in layer_concepts(doc):
        reader.add_concepts(words, start, end, concepts)
    for feature in _RESULTS & grammar.features:
        for result in results_of(doc, feature):
            grammar.mark(words.symbols, feature, *result)
    if "style" in grammar.features:
        words.symbols[:] = map(or_, words.symbols, symbols_of(doc, grammar, ["style"]))
    return Sheet(reader, words, sentences, _Chunks(doc, grammar).mark)


def _words_of(doc: Doc, reader: WordReader) -> Words:
    content, strings = content_of(doc), doc.vocab.strings
    hashes: Any = doc.to_array([ORTH, LEMMA, TAG])
    if len(hashes) != len(content.starts):
        hashes = hashes[content.starts]
    if stored(doc).get("corrections"):
        hashes[:, 0] = list(map(get_string_id, content.words))

    def analysis(place: int) -> tuple[str, str]:
        _, lemma, tag = hashes[place].tolist()
        return strings[lemma], strings[tag]

    return reader.read(content.words, hashes.dot(_MIX).tolist(), analysis)


class _Chunks:
    """A Doc's chunks, read when a rule first needs them."""

    def __init__(self, doc: Doc, grammar: Grammar) -> None:
        self._doc = doc
        self._grammar = grammar

    @cached_property
    def _chunks(self) -> list[Result]:
        return sorted(results_of(self._doc, "chunk"), key=_START)

    def mark(self, symbols: list[int], start: int, end: int) -> None:
        chunks = self._chunks
        for chunk in chunks[bisect_left(chunks, start, key=_START) : bisect_left(chunks, end, key=_START)]:
            self._grammar.mark(symbols, "chunk", *chunk)
