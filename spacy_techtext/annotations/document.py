"""A Doc's format, metadata, blocks, sections, styles and marks."""

from typing import Any

from spacy.tokens import Doc

from spacy_techtext.annotations.store import stored
from spacy_techtext.annotations.view import view_of
from spacy_techtext.markup.plain import read_plain
from spacy_techtext.markup.structure import Structure


def structure_of(doc: Doc) -> Structure:
    """What the reader found. A Doc from another tokenizer is read as plain text."""
    view = view_of(doc)
    structure: Structure | None = view.cache.get("structure")
    if structure is None:
        structure = view.cache["structure"] = read_plain(view.text)
    return structure


def get_source(doc: Doc) -> str:
    return str(stored(doc).get("source") or view_of(doc).text)


def get_format(doc: Doc) -> str:
    return structure_of(doc).format


def get_metadata(doc: Doc) -> dict[str, Any]:
    return dict(structure_of(doc).metadata)
