"""The `._.` attributes. Every spaCy program on the machine imports this, so getters are imported on first use."""

from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, Token

# Each getter as module.function, within this package.
_GETTERS: dict[Any, dict[str, str]] = {
    Doc: {
        "source": "document.get_source",
        "format": "document.get_format",
        "metadata": "document.get_metadata",
        "styles": "document.get_styles",
        "bibliography": "bibliography.get_bibliography",
        "items": "items.get_items",
        "topics": "frames.get_topics",
        "frames": "frames.get_frames",
        "corrected": "corrections.get_corrected",
    },
    Span: {
        "source_range": "source.get_source_range",
        "markup": "source.get_markup",
        "primitives": "source.get_primitives",
        "display": "document.get_display",
        "section": "document.get_section",
        "entry": "terms.get_entry",
        "quantity": "quantities.get_quantity",
        "citation": "citations.get_citation",
        "crossref": "citations.get_crossref",
        "expansion": "definitions.get_expansion",
        "items": "items.get_items",
        "tree": "chunks.get_tree",
        "utterance": "chunks.get_utterance",
        "head": "chunks.get_head",
        "conjuncts": "chunks.get_conjuncts",
        "relevant": "frames.get_relevant",
        "correction": "corrections.get_correction",
        "confidence": "corrections.get_confidence",
    },
    Token: {
        "prototype": "corrections.get_prototype",
        "concepts": "concepts.get_concepts",
    },
}


class _Getter(NamedTuple):
    """A class rather than a closure, since spawned workers get the extensions pickled."""

    path: str

    def __call__(self, owner: Doc | Span | Token) -> Any:
        return _resolve(self.path)(owner)


@cache
def _resolve(path: str) -> Any:
    module, function = path.split(".")
    return getattr(import_module(f"{__package__}.{module}"), function)


def register_extensions() -> None:
    """Add our attributes, leaving alone any that the program has already defined under the same name."""
    for owner, getters in _GETTERS.items():
        for name, path in getters.items():
            if not owner.has_extension(name):
                owner.set_extension(name, getter=_Getter(path))
