"""The hand-off to a full parser: one token for each item."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, SpanGroup, Token, _retokenize

from spacy_techtext.core.component import Component
from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import FoundSpan, layer_spans, layer_value, stored, write_layer
from spacy_techtext.core.words import forget_words
from spacy_techtext.handoff.items import Extent, extents_of
from spacy_techtext.ocr import attributes as corrections
from spacy_techtext.ocr.repair import Repair, apply_repairs

# Tags and parts of speech for the items that have no head word.
_NOUN, _ASIDE, _NUMBER = ("NN", "NOUN"), ("SYM", "SYM"), ("CD", "NUM")
_ASIDE_NORM = ","  # Trained parsers read the norm, and take an unknown one for a noun.
_AFTER_HEAD = "of"
_EXTENSION = "._."

Characters = tuple[int, int]


class _Placed(NamedTuple):
    """A span by its characters, which merging leaves valid."""

    characters: Characters
    label: int
    kb_id: int
    id: int


class ItemMerger(Component[list[Extent]]):
    """spaCy's retokenizer shifts the spans in `doc.spans` without a word, so they are all placed again.

    A span with an edge inside an item grows to hold the whole item, and keeps its values.
    """

    def match(self, doc: Doc) -> list[Extent]:
        return [extent for extent in extents_of(doc) if extent.end - extent.start > 1]

    def set_annotations(self, doc: Doc, matches: list[Extent]) -> None:
        if not matches:
            return
        groups = {name: _placed(layer_spans(doc, name)) for name in doc.spans}
        entities = _placed(doc.ents)
        _merge_tokens(doc, matches)
        grown: dict[Characters, Characters] = {}
        for name, placed in groups.items():
            group = doc.spans[name]
            doc.spans[name] = SpanGroup(doc, name=group.name, attrs=group.attrs, spans=_spans(doc, placed, grown))
        doc.set_ents(_apart(_spans(doc, entities, grown)), default="unmodified")
        if corrections.LAYER in groups:
            _widen_corrections(doc, groups.pop(corrections.LAYER))
        _move_values(doc, groups, grown)


def _merge_tokens(doc: Doc, extents: list[Extent]) -> None:
    is_tagged, is_parsed = doc.has_annotation("TAG", require_complete=True), doc.has_annotation("DEP")
    merges = []
    for extent in extents:
        span = doc[extent.start : extent.end]
        attributes = _wording(span, extent) | ({} if is_parsed else _tags(span, extent, is_tagged))
        merges.append((span, _retokenize.normalize_token_attrs(doc.vocab, attributes)))
    # `doc.retokenize()` ends in this call, but first compares each span with all before it, which is quadratic.
    _retokenize._merge(doc, merges)  # type: ignore[attr-defined]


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


def _placed(spans: Iterable[Span]) -> list[_Placed]:
    return [_Placed((span.start_char, span.end_char), span.label, span.kb_id, span.id) for span in spans]


def _spans(doc: Doc, placed: list[_Placed], grown: dict[Characters, Characters]) -> list[Span]:
    """Notes in `grown` which spans have grown. Of those that have become the same, one is kept."""
    view = index_of(doc)
    spans, seen = [], set(placed)
    for place in placed:
        start, end = view.token_range(*place.characters)
        is_empty = place.characters[0] >= place.characters[1]
        span = Span(doc, start, start if is_empty else end, place.label, kb_id=place.kb_id, span_id=place.id)
        now = place._replace(characters=(span.start_char, span.end_char))
        if now != place and not is_empty:
            grown[place.characters] = now.characters
            if now in seen:
                continue
            seen.add(now)
        spans.append(span)
    return spans


def _apart(entities: list[Span]) -> list[Span]:
    """Entities may not overlap, so of two that now share a token the first keeps it."""
    kept: list[Span] = []
    for span in entities:
        start = max(span.start, kept[-1].end if kept else 0)
        if start < span.end:
            kept.append(Span(span.doc, start, span.end, span.label, kb_id=span.kb_id, span_id=span.id))
    return kept


def _move_values(doc: Doc, groups: dict[str, list[_Placed]], grown: dict[Characters, Characters]) -> None:
    """File our values, and those of the user's own span attributes, under the spans' new offsets."""
    for name, placed in groups.items():
        values = stored(doc).get(name)
        for old in (place.characters for place in placed if place.characters in grown):
            if isinstance(values, dict) and (key := "{}:{}".format(*old)) in values:
                values.setdefault("{}:{}".format(*grown[old]), values.pop(key))
    for key in list(doc.user_data):
        if isinstance(key, tuple) and key[:1] == (_EXTENSION,) and (new := grown.get(key[2:4])):
            doc.user_data.setdefault((*key[:2], *new, *key[4:]), doc.user_data[key])


def _widen_corrections(doc: Doc, placed: list[_Placed]) -> None:
    """A correction replaces whole tokens, so one inside an item now corrects that item."""
    view, values = index_of(doc), stored(doc).get(corrections.LAYER, {})
    clusters: list[tuple[int, int, list[_Placed]]] = []
    for place in sorted(placed):
        start, end = view.token_range(*place.characters)
        if clusters and start < clusters[-1][1]:
            clusters[-1][2].append(place)
            clusters[-1] = (clusters[-1][0], end, clusters[-1][2])
        else:
            clusters.append((start, end, [place]))
    found = []
    for start, end, places in clusters:
        parts = [values["{}:{}".format(*place.characters)] for place in places]
        offset = view.starts[start]
        if places[0].characters == (offset, view.ends[end - 1]) and len(parts[0]["words"]) == end - start:
            value = parts[0]
        else:
            repairs = [
                Repair(place.characters[0] - offset, place.characters[1] - offset, part["text"], part["confidence"])
                for place, part in zip(places, parts, strict=True)
            ]
            text = apply_repairs(view.text_of(start, end), repairs)
            words = [" ".join(text.split()), *[""] * (end - start - 1)]
            value = {"text": text, "confidence": min(repair.confidence for repair in repairs), "words": words}
        found.append(FoundSpan(start, end, doc.vocab.strings[places[0].label], value))
    write_layer(doc, corrections.LAYER, found)
    forget_words(doc)
