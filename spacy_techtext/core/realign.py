"""Put span groups back on their characters after retokenizing."""

from collections.abc import Iterable
from typing import Any

from spacy.tokens import Doc, Span, SpanGroup

from spacy_techtext.core.index import checked_index, index_of
from spacy_techtext.core.spacy_internals import SpanPlace, span_places
from spacy_techtext.core.store import FoundSpan, layer_items, move_values, write_layer
from spacy_techtext.core.words import CORRECTIONS, forget_words

Characters = tuple[int, int]


def realign(doc: Doc) -> Doc:
    """Put the spans in `doc.spans` back on their characters, and return the Doc.

    Call it after `doc.retokenize()`, `merge_entities` or `merge_noun_chunks`: spaCy leaves each span at its old token
    numbers, so that it shows other text. A span with an edge inside a merged token grows to hold that token, and
    keeps its values.

    Args:
        doc: The Doc, which is changed in place. Groups of your own are realigned too.

    Example:
        >>> doc = nlp("The heat pump holds 4 kg.")
        >>> with doc.retokenize() as retokenizer:
        ...     retokenizer.merge(doc[1:3])
        >>> spacy_techtext.realign(doc).spans["quantities"][0].text
        '4 kg'
    """
    checked_index(doc).is_retokenized = False
    grown: dict[Characters, Characters] = {}
    if corrections := layer_items(doc, CORRECTIONS):
        _widen_corrections(doc, corrections)
    for key, group in list(doc.spans.items()):
        spans = place_spans(doc, span_places(group), grown)
        doc.spans[key] = SpanGroup(doc, name=group.name, attrs=group.attrs, spans=spans)
    if grown:
        move_values(doc, grown)
    return doc


def realign_if_retokenized(doc: Doc) -> None:
    """The one validity check, which components and Doc attributes start with."""
    if checked_index(doc).is_retokenized:
        realign(doc)


def places_of(spans: Iterable[Span]) -> list[SpanPlace]:
    return [((span.start_char, span.end_char), span.label, span.kb_id, span.id) for span in spans]


def place_spans(doc: Doc, places: list[SpanPlace], grown: dict[Characters, Characters]) -> list[Span]:
    """The spans on today's tokens. Notes in `grown` which have grown; of those that are now the same, one is kept."""
    index = index_of(doc)
    spans, seen = [], set(places)
    for characters, label, kb_id, span_id in places:
        start, end = index.token_range(*characters)
        is_empty = characters[0] >= characters[1]
        span = Span(doc, start, start if is_empty else end, label, kb_id=kb_id, span_id=span_id)
        now = ((span.start_char, span.end_char), label, kb_id, span_id)
        if now[0] != characters and not is_empty:
            grown[characters] = now[0]
            if now in seen:
                continue
            seen.add(now)
        spans.append(span)
    return spans


def _widen_corrections(doc: Doc, corrections: list[tuple[int, int, Any]]) -> None:
    """A correction replaces whole tokens, so those inside a merged token become one correction of that token."""
    index = index_of(doc)
    clusters: list[tuple[int, int, list[tuple[int, int, Any]]]] = []
    for correction in sorted(corrections, key=lambda correction: correction[0]):
        start, end = index.token_range(*correction[:2])
        if clusters and start < clusters[-1][1]:
            clusters[-1][2].append(correction)
            clusters[-1] = (clusters[-1][0], end, clusters[-1][2])
        else:
            clusters.append((start, end, [correction]))
    found = []
    for start, end, parts in clusters:
        done, after, value = index.starts[start], index.ends[end - 1], parts[0][2]
        if parts[0][:2] != (done, after) or len(value["words"]) != end - start:
            pieces = []
            for first, last, part in parts:
                pieces += [index.text[done:first], part["text"]]
                done = last
            text = "".join([*pieces, index.text[done:after]])
            words = [" ".join(text.split()), *[""] * (end - start - 1)]
            value = {"text": text, "confidence": min(part["confidence"] for *_, part in parts), "words": words}
        found.append(FoundSpan(start, end, "OCR", value))
    write_layer(doc, CORRECTIONS, found)
    forget_words(doc)
