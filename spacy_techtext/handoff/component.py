"""The hand-off to a full parser: one token for each item."""

from typing import Any

from spacy.tokens import Doc, Span, Token

from spacy_techtext.core.component import Component
from spacy_techtext.core.realign import place_spans, places_of, realign
from spacy_techtext.core.spacy_internals import merge_spans
from spacy_techtext.core.store import layer_value
from spacy_techtext.handoff.items import Extent, extents_of

# Tags and parts of speech for the items that have no head word.
_NOUN, _ASIDE, _NUMBER = ("NN", "NOUN"), ("SYM", "SYM"), ("CD", "NUM")
_ASIDE_NORM = ","  # Trained parsers read the norm, and take an unknown one for a noun.
_AFTER_HEAD = "of"


class ItemMerger(Component[list[Extent]]):
    """`techtext_merge`: merges each term, number, unit, citation and formula into one token, for a full parser.

    It sets the norm, lemma and tags of the merged tokens, and realigns `doc.spans` and `doc.ents`: a span with an
    edge inside an item grows to hold the whole item, and keeps its values. It has no settings.

    Example:
        >>> merging = spacy_techtext.load()
        >>> merger = merging.add_pipe("techtext_merge")
        >>> [token.text for token in merging("It melts (Orlen, 2004).")]
        ['It', 'melts', '(Orlen, 2004)', '.']
    """

    def match(self, doc: Doc) -> list[Extent]:
        """Return the items of several tokens."""
        return [extent for extent in extents_of(doc) if extent.end - extent.start > 1]

    def set_annotations(self, doc: Doc, matches: list[Extent]) -> None:
        """Merge these items."""
        if not matches:
            return
        entities = places_of(doc.ents)
        _merge_tokens(doc, matches)
        realign(doc)
        doc.set_ents(_apart(place_spans(doc, entities, {})), default="unmodified")


def _merge_tokens(doc: Doc, extents: list[Extent]) -> None:
    is_tagged, is_parsed = doc.has_annotation("TAG", require_complete=True), doc.has_annotation("DEP")
    merges = []
    for extent in extents:
        span = doc[extent.start : extent.end]
        attributes = _wording(span, extent) | ({} if is_parsed else _tags(span, extent, is_tagged))
        merges.append((span, attributes))
    merge_spans(doc, merges)


def _wording(span: Span, extent: Extent) -> dict[str, Any]:
    """The norm and the lemma, without the line breaks that the text may have."""
    text = span.text if extent.kind in ("number", "citation", "formula") else extent.form
    lemma = "".join(token.lemma_ + token.whitespace_ for token in span) if span[0].lemma else ""
    norm = _ASIDE_NORM if _is_aside(span, extent) else " ".join(text.lower().split())
    return {"NORM": norm, "LEMMA": " ".join(lemma.split())}


def _tags(span: Span, extent: Extent, is_tagged: bool) -> dict[str, Any]:
    if extent.kind not in ("number", "citation", "formula"):
        head = _head(span)
        return {"TAG": head.tag_, "POS": head.pos, "MORPH": str(head.morph)}
    if not is_tagged:
        return {}
    tag, pos = _NUMBER if extent.kind == "number" else _ASIDE if _is_aside(span, extent) else _NOUN
    return {"TAG": tag, "POS": pos, "MORPH": ""}


def _is_aside(span: Span, extent: Extent) -> bool:
    return extent.kind == "citation" and (layer_value(span, "citations") or {}).get("role") != "nominal"


def _head(span: Span) -> Token:
    """The last word before any "of"; a noun is preferred to the number or letter that names its kind."""
    words = [token for token in span if any(map(str.isalpha, token.text))] or list(span)
    end = next((at for at, token in enumerate(words) if at and token.lower_ == _AFTER_HEAD), len(words))
    if words[end - 1].tag_.startswith(("NN", "JJ", "VB")):
        return words[end - 1]
    return next((token for token in reversed(words[:end]) if token.tag_.startswith("NN")), words[end - 1])


def _apart(entities: list[Span]) -> list[Span]:
    """Entities may not overlap, so of two that now share a token the first keeps it."""
    kept: list[Span] = []
    for span in entities:
        start = max(span.start, kept[-1].end if kept else 0)
        if start < span.end:
            kept.append(Span(span.doc, start, span.end, span.label, kb_id=span.kb_id, span_id=span.id))
    return kept
