"""A Doc as tables, column by column. Every other output but CoNLL-U and text is made from these."""

from bisect import bisect_left
from typing import Any

import numpy as np
from spacy.attrs import LEMMA, NORM, POS, TAG
from spacy.tokens import Doc, Span

from spacy_techtext.chunker.attributes import get_utterance
from spacy_techtext.citations.attributes import Reference, get_bibliography
from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import layer_spans
from spacy_techtext.output.layers import layers_of, strings_of
from spacy_techtext.output.places import Places, offsets
from spacy_techtext.output.values import VALUES, Row, quantity, text_of
from spacy_techtext.patterns.attributes import Frame, get_frames, get_relevant, get_topics
from spacy_techtext.reading.attributes import get_format, get_metadata

SCHEMA_VERSION = 1
Columns = dict[str, list[Any]]


def tables_of(doc: Doc, doc_id: str, tokens: bool) -> dict[str, Columns]:
    places = Places(doc, doc_id)
    return {
        "documents": {name: [value] for name, value in _document(doc, doc_id).items()},
        "sentences": _sentences(doc, places),
        **({"tokens": _tokens(doc, places)} if tokens else {}),
        "spans": _spans(doc, places),
        "frames": _frames(doc, places),
    }


def rows_of(columns: Columns) -> list[Row]:
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def _document(doc: Doc, doc_id: str) -> Row:
    metadata = get_metadata(doc)
    return {
        "doc_id": doc_id,
        "format": get_format(doc),
        "title": metadata.get("title"),
        "authors": metadata.get("authors", []),
        "year": metadata.get("year"),
        "identifiers": metadata.get("identifiers", {}),
        "topics": get_topics(doc),
        "text": index_of(doc).text,
        "bibliography": list(map(_reference, get_bibliography(doc).values())),
    }


def _reference(entry: Reference) -> Row:
    return {
        "id": entry.id,
        "label": entry.label,
        "authors": list(entry.authors),
        "year": entry.year,
        "title": entry.title,
        "doi": entry.doi,
        "pmid": entry.pmid,
        "text": text_of(entry.span),
        "start_char": entry.span.start_char,
        "end_char": entry.span.end_char,
    }


def _sentences(doc: Doc, places: Places) -> Columns:
    sentences = [Span(doc, start, end) for start, end in places.sentences]
    return {
        **places.columns(places.sentence_starts, places.sentence_ends),
        "utterance": list(map(get_utterance, sentences)),
        "relevant": list(map(get_relevant, sentences)),
    }


def _tokens(doc: Doc, places: Places) -> Columns:
    view = index_of(doc)
    kept = offsets([i for i, word in enumerate(view.words) if not word.isspace()])
    attributes = doc.to_array([NORM, LEMMA, TAG, POS]).reshape(-1, 4)[kept].T
    return {
        **places.columns(offsets(view.starts)[kept], offsets(view.ends)[kept]),
        "token": kept.tolist(),
        **{name: strings_of(doc, row) for name, row in zip(("norm", "lemma", "tag", "pos"), attributes, strict=True)},
    }


def _spans(doc: Doc, places: Places) -> Columns:
    layers = list(layers_of(doc))
    starts = np.concatenate([offsets([]), *(layer.starts for layer in layers)])
    ends = np.concatenate([offsets([]), *(layer.ends for layer in layers)])
    columns: Columns = places.columns(starts, ends) | {"layer": [], "label": [], "id": []}
    columns |= {column: [None] * len(starts) for column, _ in VALUES.values()}
    for layer in layers:
        if layer.name in VALUES:
            (column, value_of), first = VALUES[layer.name], len(columns["layer"])
            columns[column][first : first + len(layer.starts)] = map(value_of, layer_spans(doc, layer.name))
        columns["layer"] += [layer.name] * len(layer.starts)
        columns["label"] += layer.labels
        columns["id"] += layer.ids
    return columns


def _frames(doc: Doc, places: Places) -> Columns:
    frames = get_frames(doc)
    parts = [[frame.pivot, *(span for spans in frame.roles.values() for span in spans)] for frame in frames]
    starts = offsets([min(span.start_char for span in spans) for spans in parts])
    ends = offsets([max(span.end_char for span in spans) for spans in parts])
    pivots = offsets([frame.pivot.start_char for frame in frames])
    return {
        # A filler may come from an earlier sentence, but the frame belongs where its pivot is.
        **places.columns(pivots, pivots + 1),
        **places.stretches(starts, ends),
        "type": [frame.type for frame in frames],
        "pivot": [text_of(frame.pivot) for frame in frames],
        "roles": _roles(doc, frames, places),
        "attributes": [dict(frame.attributes) for frame in frames],
        "negated": [frame.negated for frame in frames],
        "hedged": [frame.hedged for frame in frames],
        "event": [frame.event for frame in frames],
        "rules": [list(frame.rules) for frame in frames],
    }


def _roles(doc: Doc, frames: list[Frame], places: Places) -> list[list[Row]]:
    fillers = [(i, role, span) for i, frame in enumerate(frames) for role in frame.roles for span in frame.roles[role]]
    starts, ends = offsets([span.start_char for *_, span in fillers]), offsets([span.end_char for *_, span in fillers])
    quantities = layer_spans(doc, "quantities") if fillers else []
    quantity_starts = [span.start for span in quantities]
    roles: list[list[Row]] = [[] for _ in frames]
    for (i, role, span), stretch in zip(fillers, rows_of(places.stretches(starts, ends)), strict=True):
        inside = quantities[bisect_left(quantity_starts, span.start) : bisect_left(quantity_starts, span.end)]
        roles[i].append({"role": role, **stretch, "quantity": quantity(inside[0]) if len(inside) == 1 else None})
    return roles
