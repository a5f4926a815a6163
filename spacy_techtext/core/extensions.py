"""The `._.` attributes, which are registered when one of our components is built or one of our Docs is opened.

Any program that uses spaCy or srsly imports this module, so it imports nothing heavy and claims no name by itself.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

# Each getter as module.function, within this package.
_GETTERS: dict[str, dict[str, str]] = {
    "Doc": {
        "source": "reading.attributes.get_source",
        "format": "reading.attributes.get_format",
        "metadata": "reading.attributes.get_metadata",
        "styles": "reading.attributes.get_styles",
        "bibliography": "citations.attributes.get_bibliography",
        "items": "handoff.items.get_items",
        "topics": "patterns.attributes.get_topics",
        "frames": "patterns.attributes.get_frames",
        "corrected": "ocr.attributes.get_corrected",
    },
    "Span": {
        "source_range": "reading.attributes.get_source_range",
        "boxes": "reading.boxes.get_boxes",
        "markup": "reading.attributes.get_markup",
        "primitives": "reading.attributes.get_primitives",
        "display": "reading.attributes.get_display",
        "section": "reading.attributes.get_section",
        "table": "tables.attributes.get_table",
        "cell": "tables.attributes.get_cell",
        "entry": "lexicon.attributes.get_entry",
        "quantity": "quantities.attributes.get_quantity",
        "citation": "citations.attributes.get_citation",
        "crossref": "citations.attributes.get_crossref",
        "expansion": "abbreviations.attributes.get_expansion",
        "items": "handoff.items.get_items",
        "tree": "chunker.attributes.get_tree",
        "utterance": "chunker.attributes.get_utterance",
        "head": "chunker.attributes.get_head",
        "conjuncts": "chunker.attributes.get_conjuncts",
        "relevant": "patterns.attributes.get_relevant",
        "correction": "ocr.attributes.get_correction",
        "confidence": "ocr.attributes.get_confidence",
    },
    "Token": {
        "prototype": "ocr.attributes.get_prototype",
        "concepts": "rules.doc_concepts.get_concepts",
    },
}


# A Doc of format 1 is known by a version beside one of these.
_VERSION_1_KEYS = frozenset(["structure", "terms", "quantities", "abbreviations", "chunks", "corrections", "segments"])


class _Getter(NamedTuple):
    """A class rather than a closure, since spawned workers get the extensions pickled."""

    name: str
    path: str

    def __call__(self, owner: Any) -> Any:
        doc = owner.doc
        if owner is doc:
            _resolve("core.realign.realign_if_retokenized")(doc)
            start = end = None
        else:
            start, end = (owner.idx, None) if hasattr(owner, "idx") else (owner.start_char, owner.end_char)
        # spaCy files an assigned value here, but never reads it for an attribute that has a getter.
        key = ("._.", self.name, start, end)
        return doc.user_data[key] if key in doc.user_data else _resolve(self.path)(owner)


@cache
def _resolve(path: str) -> Any:
    module, function = path.rsplit(".", 1)
    return getattr(import_module(f"spacy_techtext.{module}"), function)


def register_extensions() -> None:
    """Add our attributes, leaving alone any that the program has already defined under the same name."""
    for class_name, getters in _GETTERS.items():
        owner = getattr(import_module("spacy.tokens"), class_name)
        for name, path in getters.items():
            if not owner.has_extension(name):
                owner.set_extension(name, getter=_Getter(name, path))


def register_on_open(data: dict[Any, Any], chain: Callable[[Any], Any] | None = None) -> Any:
    """A msgpack decoder, which sees each dict that `DocBin` or `Doc.from_bytes` reads, and changes none."""
    if "techtext" in data or (type(data.get("version")) is int and not _VERSION_1_KEYS.isdisjoint(data)):
        register_extensions()
    return data if chain is None else chain(data)
