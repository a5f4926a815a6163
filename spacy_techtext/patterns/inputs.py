"""Docs as the input of the rules and of the ranker."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any

import numpy as np
from spacy.attrs import LEMMA, ORTH, TAG
from spacy.strings import get_string_id
from spacy.tokens import Doc

from spacy_techtext.chunker.attributes import chunks_in_words
from spacy_techtext.chunker.trees import CHUNK_LABELS
from spacy_techtext.core.caches import Hashes, Memo, mixed
from spacy_techtext.core.ranges import Range
from spacy_techtext.core.words import is_respelled, word_offsets, words_of
from spacy_techtext.patterns.ranker import phrases
from spacy_techtext.patterns.state import MatchState
from spacy_techtext.patterns.words import WordBatch, WordFeatures, WordReader
from spacy_techtext.reading.attributes import structure_of
from spacy_techtext.rules.doc_concepts import layer_concepts
from spacy_techtext.rules.doc_symbols import SPAN_FEATURES, STRUCTURE_FEATURES, mark_feature, results_of
from spacy_techtext.rules.tables import Numbers

_OF_EARLIER_COMPONENTS = (SPAN_FEATURES | STRUCTURE_FEATURES) - {"segment"}
# What the ranker reads as one word. Where they overlap, the later wins.
_ITEMS = ("term", "crossref", "formula", "citation", "quantity")
_UNRANKED_BLOCKS = frozenset(["cell", "reference", "code"])
_NO_CHUNKS = np.zeros((4, 0), np.intp)
_CODES = Memo(phrases.code)


def read_docs(
    docs: list[Doc], reader: WordReader, sentences: list[list[Range]], *, for_ranker: bool
) -> tuple[list[MatchState], phrases.RankerInput | None]:
    """Each Doc's state before the first stage, and the input of the ranker if it is to run and has chunks to read."""
    grammar, batch = reader.grammar, _batch_of(docs)
    reads_chunks = for_ranker or "chunk" in grammar.features
    chunks = _joined(list(map(chunks_in_words, docs)), batch.offsets) if reads_chunks else _NO_CHUNKS
    all_words, profiles = reader.read(batch, chunks, CHUNK_LABELS)
    for_ranker = for_ranker and chunks.size > 0
    tested = _OF_EARLIER_COMPONENTS & grammar.features
    features = [*sorted(tested.difference(_ITEMS)), *(name for name in _ITEMS if for_ranker or name in tested)]
    items: list[int] = []
    for doc, words, offset in zip(docs, all_words, batch.offsets, strict=False):
        items += _mark(doc, reader, words, features, offset)
    states = [MatchState(reader, words, own) for words, own in zip(all_words, sentences, strict=True)]
    if not for_ranker:
        return states, None
    firsts = [
        offset + start
        for offset, own in zip(batch.offsets, sentences, strict=False)
        for start, end in own
        if start < end
    ]
    unranked = np.zeros(len(profiles), bool)
    for doc, offset, end in zip(docs, batch.offsets, batch.offsets[1:], strict=False):
        _mark_unranked(doc, unranked[offset:end])
    item_table = np.array(items, np.intp).reshape(-1, 4).T
    return states, phrases.RankerInput(
        profiles, np.array(firsts), np.array(batch.offsets), chunks, item_table, unranked
    )


def _batch_of(docs: list[Doc]) -> WordBatch:
    forms = [words_of(doc).words for doc in docs]
    offsets = list(accumulate(map(len, forms), initial=0))
    hashes = np.concatenate(list(map(_hashes, docs, forms)))

    def analysis(place: int) -> tuple[str, str]:
        strings, (_, lemma, tag) = docs[bisect_right(offsets, place) - 1].vocab.strings, hashes[place].tolist()
        return strings[lemma], strings[tag]

    return WordBatch(list(chain.from_iterable(forms)), offsets, mixed(*hashes.T), analysis)


def _hashes(doc: Doc, forms: Sequence[str]) -> Hashes:
    hashes: Any = doc.to_array([ORTH, LEMMA, TAG])
    if len(hashes) != len(forms):
        hashes = hashes.take(words_of(doc).starts, axis=0)
    if is_respelled(doc):
        hashes[:, 0] = list(map(get_string_id, forms))
    return np.asarray(hashes)


def _joined(tables: list[Numbers], offsets: list[int]) -> Numbers:
    if len(tables) == 1:
        return tables[0]
    joined = np.concatenate(tables, axis=1)
    joined[1:] += np.repeat(offsets[:-1], [table.shape[1] for table in tables])
    return joined


def _mark(doc: Doc, reader: WordReader, words: WordFeatures, features: list[str], offset: int) -> list[int]:
    """Show earlier results to the rules, and return the ranker's items: four numbers for each."""
    grammar, items = reader.grammar, list[int]()
    for start, end, concepts in layer_concepts(doc):
        reader.add_concepts(words, start, end, concepts)
    for feature in features:
        if feature not in _ITEMS:
            mark_feature(doc, grammar, words.symbols, feature)
            continue
        for label, start, end, head in results_of(doc, feature):
            if feature in grammar.features:
                grammar.mark(words.symbols, feature, label, start, end, head)
            if feature == "quantity" and start < end:
                # A quantity's first concept is its dimension.
                dimension = next(iter(words.concepts[start]), "quantity")
                items += phrases.QUANTITY, offset + start, offset + end, _CODES[dimension]
            else:
                kind = phrases.ASIDE if feature == "citation" and label != "nominal" else phrases.NOUN
                items += kind, offset + start, offset + end, _CODES[label if feature == "term" else feature]
    return items


def _mark_unranked(doc: Doc, unranked: phrases.Mask) -> None:
    for start, end, label, _ in structure_of(doc).blocks:
        if label in _UNRANKED_BLOCKS:
            unranked[slice(*word_offsets(doc).of_characters(start, end))] = True
