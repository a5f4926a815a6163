"""Docs as the sheets that pattern rules work on."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, chain
from operator import or_
from typing import Any

import numpy as np
from spacy.attrs import LEMMA, ORTH, TAG
from spacy.strings import get_string_id
from spacy.tokens import Doc

from spacy_techtext.chunker.trees import CHUNK_LABELS
from spacy_techtext.core.caches import Hashes, mixed
from spacy_techtext.core.index import index_of
from spacy_techtext.core.words import is_respelled, words_of
from spacy_techtext.patterns.findings import Range
from spacy_techtext.patterns.sheet import Sheet
from spacy_techtext.patterns.words import Run, WordReader, Words
from spacy_techtext.rules.doc_concepts import layer_concepts
from spacy_techtext.rules.doc_symbols import results_of, symbols_of
from spacy_techtext.rules.tables import Numbers

_RESULTS = frozenset(["term", "quantity", "citation", "crossref", "formula", "entity"])
_NO_CHUNKS = np.zeros((4, 0), np.intp)


def sheets_of(docs: list[Doc], reader: WordReader, sentences: list[list[Range]]) -> list[Sheet]:
    grammar, run = reader.grammar, _run_of(docs)
    tables = [_chunk_table(doc) if "chunk" in grammar.features else _NO_CHUNKS for doc in docs]
    all_words = reader.read(run, _joined(tables, run.offsets), CHUNK_LABELS)
    features = _RESULTS & grammar.features
    for doc, words, table in zip(docs, all_words, tables, strict=True):
        _mark(doc, reader, words, features | {"chunk"} if table is None else features)
    return [Sheet(reader, words, own) for words, own in zip(all_words, sentences, strict=True)]


def _run_of(docs: list[Doc]) -> Run:
    forms = [words_of(doc).words for doc in docs]
    offsets = list(accumulate(map(len, forms), initial=0))
    hashes = np.concatenate(list(map(_hashes, docs, forms)))

    def analysis(place: int) -> tuple[str, str]:
        strings, (_, lemma, tag) = docs[bisect_right(offsets, place) - 1].vocab.strings, hashes[place].tolist()
        return strings[lemma], strings[tag]

    return Run(list(chain.from_iterable(forms)), offsets, mixed(*hashes.T), analysis)


def _hashes(doc: Doc, forms: Sequence[str]) -> Hashes:
    hashes: Any = doc.to_array([ORTH, LEMMA, TAG])
    if len(hashes) != len(forms):
        hashes = hashes.take(words_of(doc).starts, axis=0)
    if is_respelled(doc):
        hashes[:, 0] = list(map(get_string_id, forms))
    return np.asarray(hashes)


def _chunk_table(doc: Doc) -> Numbers | None:
    """The chunker leaves its table here where it counted in the same words as we do. Otherwise the spans are read."""
    table: Numbers | None = index_of(doc).cache.get("chunks")
    return table if table is not None and table.shape[1] == len(doc.spans.data.get("chunks", ())) else None


def _joined(tables: list[Numbers | None], offsets: list[int]) -> Numbers:
    given = [_NO_CHUNKS if table is None else table for table in tables]
    joined = np.concatenate(given, axis=1)
    joined[1:] += np.repeat(offsets[:-1], [table.shape[1] for table in given])
    return joined


def _mark(doc: Doc, reader: WordReader, words: Words, features: frozenset[str]) -> None:
    grammar = reader.grammar
    for start, end, concepts in layer_concepts(doc):
        reader.add_concepts(words, start, end, concepts)
    for feature in features:
        for label, start, end, head in results_of(doc, feature):
            grammar.mark(words.symbols, feature, label, start, end, head)
    if "style" in grammar.features:
        words.symbols[:] = map(or_, words.symbols, symbols_of(doc, grammar, ["style"]))
