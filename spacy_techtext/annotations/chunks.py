"""Chunks, their heads and conjuncts, and each sentence's tree and utterance type."""

from spacy.tokens import Doc

from spacy_techtext.annotations.store import layer_spans


def chunk_heads(doc: Doc) -> list[int]:
    """The index of the head token of each span in `doc.spans["chunks"]`."""
    return [span.end - 1 for span in layer_spans(doc, "chunks")]
