"""A Doc's words as the symbols that the rule engine reads. White-space tokens are no part of them."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable
from itertools import pairwise, repeat
from operator import attrgetter, or_

from spacy.attrs import LEMMA, TAG
from spacy.tokens import Doc, Span

from spacy_techtext.chunker.attributes import chunk_heads
from spacy_techtext.core.caches import Memo
from spacy_techtext.core.index import index_of, sentence_bounds
from spacy_techtext.core.store import layer_spans, layer_value
from spacy_techtext.core.words import words_of
from spacy_techtext.reading.attributes import structure_of
from spacy_techtext.rules.doc_concepts import concepts_by_word
from spacy_techtext.rules.grammar import Grammar

WORD_FEATURES = frozenset(["word", "root", "tag", "concept", "style"])
_LAYERS = {name: f"{name}s" for name in ("term", "crossref", "segment", "chunk", "citation")} | {
    "quantity": "quantities"
}
SPAN_FEATURES = frozenset([*_LAYERS, "entity", "formula"])
_LABEL = attrgetter("label_")

Result = tuple[str, int, int, int | None]  # What an earlier component found: its label, start, end and head in words.


def symbols_of(doc: Doc, grammar: Grammar, features: Collection[str]) -> list[int]:
    """One symbol for each word of the Doc's content, which answers the grammar's tests on these features."""
    words = words_of(doc).words
    symbols = list(map(grammar.masks["word"].__getitem__, words)) if "word" in features else [0] * len(words)
    for feature in features:
        if feature in SPAN_FEATURES:
            for result in results_of(doc, feature):
                grammar.mark(symbols, feature, *result)
        elif feature == "style":
            _mark_styles(doc, grammar, symbols)
        elif feature in ("tag", "root", "concept"):
            symbols = list(map(or_, symbols, _word_masks(doc, grammar, feature)))
    return symbols


def sentence_ranges(doc: Doc) -> list[tuple[int, int]]:
    """Each sentence's range of words. It is empty for a sentence of white space alone."""
    starts, bounds = words_of(doc).starts, sentence_bounds(doc)
    return list(pairwise(bounds if len(starts) == len(doc) else [bisect_left(starts, bound) for bound in bounds]))


def words_of_tokens(doc: Doc, start: int, end: int) -> tuple[int, int]:
    content = words_of(doc)
    return bisect_right(content.ends, start), bisect_left(content.starts, end)


def words_of_characters(doc: Doc, start_char: int, end_char: int) -> tuple[int, int]:
    return words_of_tokens(doc, *index_of(doc).token_range(start_char, end_char))


def results_of(doc: Doc, feature: str) -> list[Result]:
    """The earlier results that one of the span features tests."""
    if feature == "formula":
        formulas = (mark for mark in structure_of(doc).marks if mark.kind == "formula")
        return [("formula", *words_of_characters(doc, mark.start, mark.end), None) for mark in formulas]
    spans = doc.ents if feature == "entity" else layer_spans(doc, _LAYERS[feature])
    if not spans:
        return []
    _, starts, ends = words_of(doc)
    labels = map(_role if feature == "citation" else _LABEL, spans)
    heads = [bisect_right(starts, head) - 1 for head in chunk_heads(doc)] if feature == "chunk" else repeat(None)
    return [
        (label, bisect_right(ends, span.start), bisect_left(starts, span.end), head)
        for label, span, head in zip(labels, spans, heads, strict=False)
    ]


def _role(citation: Span) -> str:
    role: str = (layer_value(citation, "citations") or {}).get("role", "aside")
    return role


def _word_masks(doc: Doc, grammar: Grammar, feature: str) -> Iterable[int]:
    masks, content = grammar.masks[feature], words_of(doc)
    if feature == "concept":
        return map(masks.__getitem__, concepts_by_word(doc))
    keys: list[int] = doc.to_array(TAG if feature == "tag" else LEMMA).tolist()
    if len(keys) != len(content.starts):
        keys = list(map(keys.__getitem__, content.starts))
    if feature == "root" and 0 in keys:  # A word without a lemma is its own root.
        return [masks[doc.vocab.strings[key] or word] for key, word in zip(keys, content.words, strict=True)]
    # A string's hash is the same in every Vocab, so the masks can be kept under it.
    known = masks.by_hash
    try:
        return list(map(known.__getitem__, keys))
    except KeyError:
        if len(known) > Memo.LIMIT:
            known.clear()
        known.update({key: masks[doc.vocab.strings[key]] for key in set(keys).difference(known)})
        return map(known.__getitem__, keys)


def _mark_styles(doc: Doc, grammar: Grammar, symbols: list[int]) -> None:
    masks = grammar.masks["style"]
    for start_char, end_char, style in structure_of(doc).styles:
        if mask := masks[style]:
            for place in range(*words_of_characters(doc, start_char, end_char)):
                symbols[place] |= mask
