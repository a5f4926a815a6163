"""Chunks, their heads and conjuncts, and each sentence's tree and utterance type."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc, Span, SpanGroup, Token

from spacy_techtext.chunker.trees import CHUNK_LABELS, Tree, coordination, tree_index
from spacy_techtext.core.index import DocCache, index_of
from spacy_techtext.core.spacy_internals import span_group
from spacy_techtext.core.store import layer_spans
from spacy_techtext.core.words import words_of
from spacy_techtext.rules.tables import Numbers

CHUNKS = "chunks"
Ranges = Iterator[tuple[int, int, int]]


class NounChunks(NamedTuple):
    """What `doc.noun_chunks` reads: our NPs where the chunker has run, and otherwise what it read before."""

    fallback: Callable[[Doc | Span], Ranges] | None

    @classmethod
    def around(cls, iterator: Any) -> Any:
        return iterator if isinstance(iterator, cls) else cls(iterator)

    @classmethod
    def serve(cls, doc: Any) -> None:
        """For a Doc that was made before its Vocab knew of us, or with another Vocab."""
        doc.noun_chunks_iterator = cls.around(doc.noun_chunks_iterator)

    def __call__(self, doclike: Doc | Span) -> Ranges:
        doc, whole = doclike.doc, doclike[:]
        if "chunks" not in doc.spans:
            if self.fallback is None:
                raise ValueError("this Doc has no noun chunks, since techtext_chunker has not run on it")
            return self.fallback(doclike)
        return (
            (span.start, span.end, span.label)
            for span in layer_spans(doc, "chunks")
            if span.label_ == "NP" and whole.start <= span.start and span.end <= whole.end
        )


@DocCache
def chunk_table(doc: Doc) -> tuple[SpanGroup | None, Numbers]:
    """The group `doc.spans["chunks"]`, and its chunks in words. The chunker sets this where it has it at hand."""
    words, rows = words_of(doc), []
    for span in layer_spans(doc, CHUNKS):
        start, end = words.of_tokens(span.start, span.end)
        if start < end and span.label_ in CHUNK_LABELS:
            head = end - 1 if (token := get_head(span)) is None else bisect_right(words.starts, token.i) - 1
            rows.append((CHUNK_LABELS.index(span.label_), start, end, min(max(head, start), end - 1)))
    return span_group(doc, CHUNKS), np.array(rows, np.intp).reshape(-1, 4).T


def chunks_in_words(doc: Doc) -> Numbers:
    """A column for each chunk, with the rows label (a place in CHUNK_LABELS), start, end and head."""
    group, table = chunk_table(doc)
    if group is not span_group(doc, CHUNKS) or table.shape[1] != len(group or ()):  # A user has changed the group.
        chunk_table.forget(doc)
        _, table = chunk_table(doc)
    return table


def get_head(span: Span) -> Token | None:
    trees = tree_index(span.doc)
    if trees is None or (place := trees.node_of(span)) is None:
        return None
    return trees.token(span.doc, trees.nodes[place][2])


def get_conjuncts(span: Span) -> list[Span]:
    trees = tree_index(span.doc)
    if trees is None or (place := trees.node_of(span)) is None:
        return []
    _, conjuncts = coordination(trees.tree(span.doc, place))
    return [part[0].span if len(part) == 1 else span.doc[part[0].span.start : part[-1].span.end] for part in conjuncts]


def get_utterance(span: Span) -> str | None:
    trees = tree_index(span.doc)
    return trees.utterance(span) if trees else None


def get_tree(span: Span) -> Tree | None:
    """A chunk's own tree. For a sentence or any other span, one that holds the trees and words within it."""
    doc, trees = span.doc, tree_index(span.doc)
    if trees is None:
        return None
    if span.label and (place := trees.node_of(span)) is not None:
        return trees.tree(doc, place)
    text = index_of(doc).text_of(span.start, span.end)
    return Tree(trees.utterance(span) or "", text, span, None, trees.trees(doc, *trees.words_of(span)))
