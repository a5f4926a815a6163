"""OCR repairs, the text with them applied, and each word's prototype."""

from spacy.tokens import Doc, Span, Token

from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import layer_items, layer_value, stored
from spacy_techtext.ocr.repair import Repair, apply_repairs

LAYER = "corrections"
PROTOTYPES = "prototypes"


def get_correction(span: Span) -> str | None:
    value = layer_value(span, LAYER)
    return None if value is None else str(value["text"])


def get_confidence(span: Span) -> float | None:
    value = layer_value(span, LAYER)
    return None if value is None else float(value["confidence"])


def get_corrected(doc: Doc) -> str:
    repairs = [Repair(start, end, value["text"], value["confidence"]) for start, end, value in layer_items(doc, LAYER)]
    return apply_repairs(index_of(doc).text, sorted(repairs))


def get_prototype(token: Token) -> str | None:
    """Prototypes are filed by word, and those of repaired words by their offset."""
    words, repaired = stored(token.doc).get(PROTOTYPES, ({}, {}))
    prototype: str | None = repaired.get(str(token.idx), words.get(token.text))
    return prototype
