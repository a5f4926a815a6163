"""spaCy's own format."""

from collections.abc import Iterable

from spacy.tokens import Doc, DocBin


def to_docbin(docs: Iterable[Doc]) -> DocBin:
    """A DocBin that keeps every annotation. Its `to_disk` writes a .spacy file."""
    return DocBin(store_user_data=True, docs=docs)
