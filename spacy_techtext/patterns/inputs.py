"""Docs as the input of the rules and of the ranker."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import LEMMA, ORTH, TAG
from spacy.strings import get_string_id
from spacy.tokens import Doc

from spacy_techtext.chunker.attributes import chunks_in_words
from spacy_techtext.core.caches import Hashes, Memo, mixed
from spacy_techtext.core.ranges import Range
from spacy_techtext.core.words import is_respelled, word_offsets, words_of
from spacy_techtext.patterns.ranker import phrases
from spacy_techtext.patterns.state import MatchState
from spacy_techtext.patterns.words import WordBatch, WordFeatures, WordReader
from spacy_techtext.reading.attributes import structure_of
from spacy_techtext.rules.doc_concepts import layer_concepts
from spacy_techtext.rules.doc_symbols import SPAN_FEATURES, STRUCTURE_FEATURES, Result, mark_feature, results_of
from spacy_techtext.rules.tables import Numbers

_OF_EARLIER_COMPONENTS = (SPAN_FEATURES | STRUCTURE_FEATURES) - {"segment"}
# What the ranker reads as one word. Where they overlap, the later wins.
_ITEMS = ("term", "crossref", "formula", "citation", "quantity")
_UNRANKED_BLOCKS = frozenset(["cell", "reference", "code"])
_PIECE_WORDS = 50_000
_NO_CHUNKS = np.zeros((4, 0), np.intp)
_CODES = Memo(phrases.code)


class RankedDoc(NamedTuple):
    """A Doc in which the ranker may find something."""

    doc: Doc
    state: MatchState
    chunks: Numbers
    results: dict[str, list[Result]]  # Those of the _ITEMS that the rules test.


def read_docs(
    docs: list[Doc], reader: WordReader, sentences: list[list[Range]], *, for_ranker: bool
) -> tuple[list[MatchState], list[RankedDoc]]:
    """Each Doc's state before the first stage, and the Docs that the ranker is to read."""
    tested = _OF_EARLIER_COMPONENTS & reader.grammar.features
    features = sorted(tested | {"quantity"} if for_ranker else tested)
    all_words = reader.read(_batch_of(docs))
    all_results = [_mark(doc, reader, words, features) for doc, words in zip(docs, all_words, strict=True)]
    states, ranked = [], []
    for doc, words, own, results in zip(docs, all_words, sentences, all_results, strict=True):
        chunks = chunks_in_words(doc) if for_ranker or reader.chunk_bits else _NO_CHUNKS
        states.append(MatchState(reader, words, own, chunks))
        if for_ranker and chunks.size and (results["quantity"] or words.may_tell_procedure):
            ranked.append(RankedDoc(doc, states[-1], chunks, results))
    return states, ranked


def ranker_inputs(ranked: list[RankedDoc]) -> Iterator[tuple[phrases.RankerInput, list[MatchState]]]:
    """The short Docs together, and each long one in pieces, since the ranker takes some 500 bytes for a word."""
    if short := [own for own in ranked if len(own.state.words.forms) <= _PIECE_WORDS]:
        yield ranker_input(short), [own.state for own in short]
    for own in ranked:
        if len(own.state.words.forms) > _PIECE_WORDS:
            yield from ((piece, [own.state]) for piece in ranker_input([own]).pieces(_PIECE_WORDS))


def ranker_input(ranked: list[RankedDoc]) -> phrases.RankerInput:
    offsets = list(accumulate((len(own.state.words.forms) for own in ranked), initial=0))
    profiles = np.concatenate([own.state.words.profiles for own in ranked])
    firsts, items, unranked = list[int](), list[int](), np.zeros(offsets[-1], bool)
    for own, offset in zip(ranked, offsets, strict=False):
        firsts += [offset + start for start, end in own.state.sentences if start < end]
        items += _items(own, offset)
        for start_char, end_char, label, _ in structure_of(own.doc).blocks:
            if label in _UNRANKED_BLOCKS:
                start, end = word_offsets(own.doc).of_characters(start_char, end_char)
                unranked[offset + start : offset + end] = True
    chunks, item_table = _joined([own.chunks for own in ranked], offsets), np.array(items, np.intp).reshape(-1, 4).T
    return phrases.RankerInput(profiles, np.array(firsts), np.array(offsets), chunks, item_table, unranked)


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


def _mark(doc: Doc, reader: WordReader, words: WordFeatures, features: Sequence[str]) -> dict[str, list[Result]]:
    """Show earlier results to the rules, and return those that the ranker reads too."""
    grammar, results = reader.grammar, {}
    for start, end, concepts in layer_concepts(doc):
        reader.add_concepts(words, start, end, concepts)
    for feature in features:
        if feature in _ITEMS:
            results[feature] = results_of(doc, feature)
            for result in results[feature]:
                grammar.mark(words.symbols, feature, *result)
        else:
            mark_feature(doc, grammar, words.symbols, feature)
    return results


def _items(ranked: RankedDoc, offset: int) -> list[int]:
    """Four numbers for each: the kind, the start, the end and the code of a label."""
    (doc, state, _, results), items = ranked, list[int]()
    for feature in _ITEMS:
        for label, start, end, _ in results[feature] if feature in results else results_of(doc, feature):
            if feature == "quantity" and start < end:
                # A quantity's first concept is its dimension.
                dimension = next(iter(state.words.concepts[start]), "quantity")
                items += phrases.QUANTITY, offset + start, offset + end, _CODES[dimension]
            else:
                kind = phrases.ASIDE if feature == "citation" and label != "nominal" else phrases.NOUN
                items += kind, offset + start, offset + end, _CODES[label if feature == "term" else feature]
    return items
