"""Chunks, their heads and conjuncts, and each sentence's tree and utterance type."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, Token

from spacy_techtext.chunker.trees import Tree, coordination, forest_of
from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import layer_spans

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


def chunk_heads(doc: Doc) -> list[int]:
    """The index of the head token of each span in `doc.spans["chunks"]`."""
    spans = layer_spans(doc, "chunks")
    heads = [span.end - 1 if (head := get_head(span)) is None else head.i for span in spans]
    return [min(max(head, span.start), span.end - 1) for head, span in zip(heads, spans, strict=True)]


def get_head(span: Span) -> Token | None:
    forest = forest_of(span.doc)
    if forest is None or (place := forest.node_of(span)) is None:
        return None
    return forest.token(span.doc, forest.nodes[place][2])


def get_conjuncts(span: Span) -> list[Span]:
    forest = forest_of(span.doc)
    if forest is None or (place := forest.node_of(span)) is None:
        return []
    _, conjuncts = coordination(forest.tree(span.doc, place))
    return [part[0].span if len(part) == 1 else span.doc[part[0].span.start : part[-1].span.end] for part in conjuncts]


def get_utterance(span: Span) -> str | None:
    forest = forest_of(span.doc)
    return forest.utterance(span) if forest else None


def get_tree(span: Span) -> Tree | None:
    """A chunk's own tree. For a sentence or any other span, one that holds the trees and words within it."""
    doc, forest = span.doc, forest_of(span.doc)
    if forest is None:
        return None
    if span.label and (place := forest.node_of(span)) is not None:
        return forest.tree(doc, place)
    text = index_of(doc).text_of(span.start, span.end)
    return Tree(forest.utterance(span) or "", text, span, None, forest.trees(doc, *forest.words_of(span)))
