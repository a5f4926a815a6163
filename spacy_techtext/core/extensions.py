"""The `._.` attributes. Every spaCy program on the machine imports this, so getters are imported on first use."""

from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, Token

# Each getter as module.function, within this package.
_GETTERS: dict[Any, dict[str, str]] = {
    Doc: {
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
    Span: {
        "source_range": "reading.attributes.get_source_range",
        "markup": "reading.attributes.get_markup",
        "primitives": "reading.attributes.get_primitives",
        "display": "reading.attributes.get_display",
        "section": "reading.attributes.get_section",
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
    Token: {
        "prototype": "ocr.attributes.get_prototype",
        "concepts": "rules.doc_concepts.get_concepts",
    },
}


class _Getter(NamedTuple):
    """A class rather than a closure, since spawned workers get the extensions pickled."""

    path: str

    def __call__(self, owner: Doc | Span | Token) -> Any:
        return _resolve(self.path)(owner)


@cache
def _resolve(path: str) -> Any:
    module, function = path.rsplit(".", 1)
    return getattr(import_module(f"spacy_techtext.{module}"), function)


def register_extensions() -> None:
    """Add our attributes, leaving alone any that the program has already defined under the same name."""
    for owner, getters in _GETTERS.items():
        for name, path in getters.items():
            if not owner.has_extension(name):
                owner.set_extension(name, getter=_Getter(path))
