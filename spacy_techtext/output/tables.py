"""Docs as tables, column by column, and as JSON records. Most other outputs are made from these."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from spacy.attrs import LEMMA, NORM, POS, TAG
from spacy.tokens import Doc, Span

from spacy_techtext.chunker.attributes import get_utterance
from spacy_techtext.citations.attributes import Reference, get_bibliography, get_crossref
from spacy_techtext.core.collector import without_collection
from spacy_techtext.core.index import index_of
from spacy_techtext.core.realign import realign_if_retokenized
from spacy_techtext.core.store import layer_spans
from spacy_techtext.output.cells import CELL_COLUMNS, cell_rows
from spacy_techtext.output.fillers import FillerReader
from spacy_techtext.output.measurements import MEASUREMENT_COLUMNS, measurement_rows
from spacy_techtext.output.places import ENTITIES, Columns, Places, Stretches, entity_rows, group_rows, strings_of
from spacy_techtext.output.values import VALUES, WITHOUT_VALUES, text_of
from spacy_techtext.output.wording import SCHEMA_VERSION, Row, escape_line_ends
from spacy_techtext.patterns.attributes import Frame, get_frames, get_relevant, get_topics
from spacy_techtext.reading.attributes import display_text, get_format, structure_of
from spacy_techtext.tables.attributes import tables_of as table_index

_DOCUMENT_COLUMNS = ["doc_id", "format", "title", "authors", "year", "identifiers", "topics", "text", "bibliography"]
_FRAME_FIELDS = ["type", "negated", "hedged", "event", "id", "confidence", "step", "continues"]
_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), check_circular=False).encode


def to_records(doc: Doc, doc_id: str = "", *, tokens: bool = False) -> Row:
    """A Doc as plain data: the fields of its row in `documents`, and its rows of the other tables under their names.

    Args:
        doc: A Doc from any pipeline.
        doc_id: The value of each row's `doc_id`.
        tokens: Whether to add the table of tokens.

    Example:
        >>> to_records(nlp("It took 2 min."))["measurements"][0]["si_value"]
        120.0
    """
    return next(records_of([doc], [doc_id], tokens))


def to_jsonl(doc: Doc, doc_id: str = "", *, tokens: bool = False) -> str:
    """`to_records` as one line of JSON, with its line end. It takes the same arguments.

    Example:
        >>> to_jsonl(nlp("It took 2 min."), "note")[:36]
        '{"techtext_schema":2,"doc_id":"note"'
    """
    return json_lines([doc], [doc_id], tokens)


@without_collection
def json_lines(docs: Sequence[Doc], doc_ids: Sequence[str], tokens: bool) -> str:
    return escape_line_ends("".join([_encode(record) + "\n" for record in records_of(docs, doc_ids, tokens)]))


def records_of(docs: Sequence[Doc], doc_ids: Sequence[str], tokens: bool) -> Iterator[Row]:
    """The ids must be distinct, since they say whose the rows are."""
    tables = tables_of(docs, doc_ids, tokens)
    documents = rows_of(tables.pop("documents"))
    records = [{"techtext_schema": SCHEMA_VERSION, **row, **{name: [] for name in tables}} for row in documents]
    by_id = dict(zip(doc_ids, records, strict=True))
    for name, columns in tables.items():
        for row in rows_of(columns):
            by_id[row["doc_id"]][name].append(row)
    return iter(records)


@without_collection
def tables_of(docs: Sequence[Doc], doc_ids: Sequence[str], tokens: bool) -> dict[str, Columns]:
    """The rows of a batch of Docs, by table."""
    for doc in docs:
        realign_if_retokenized(doc)
    places, readers = Places(docs, doc_ids), list(map(FillerReader, docs))
    frames = list(map(get_frames, docs))
    measurements = map(measurement_rows, readers, frames)
    return {
        "documents": _columns(_DOCUMENT_COLUMNS, list(map(_document, docs, doc_ids))),
        "sentences": _sentences(docs, places),
        **({"tokens": _tokens(docs, places)} if tokens else {}),
        "spans": _spans(docs, readers, places),
        "frames": _frames(readers, frames, places),
        "measurements": _placed(MEASUREMENT_COLUMNS, measurements, places),
        "cells": _placed(CELL_COLUMNS, map(cell_rows, readers), places),
    }


def rows_of(columns: Columns) -> list[Row]:
    names = tuple(columns)
    return [dict(zip(names, values, strict=False)) for values in zip(*columns.values(), strict=True)]


def _columns(names: Sequence[str], rows: list[Any]) -> Columns:
    return dict(zip(names, map(list, list(zip(*rows, strict=True)) or [()] * len(names)), strict=True))


def _placed(names: Sequence[str], by_doc: Iterable[Iterable[tuple[Any, ...]]], places: Places) -> Columns:
    """A table from each Doc's rows, which give their start and end and then the named columns."""
    rows = [(number, *row) for number, own in enumerate(by_doc) for row in own]
    columns = _columns([*Stretches._fields, *names], rows)
    return places.columns(Stretches(*map(columns.pop, Stretches._fields))) | columns


def _document(doc: Doc, doc_id: str) -> tuple[Any, ...]:
    metadata = structure_of(doc).metadata
    return (
        doc_id,
        get_format(doc),
        metadata.get("title"),
        list(metadata.get("authors", ())),
        metadata.get("year"),
        dict(metadata.get("identifiers", ())),
        get_topics(doc),
        index_of(doc).text,
        list(map(_reference, get_bibliography(doc).values())),
    )


def _reference(entry: Reference) -> Row:
    return {
        "id": entry.id,
        "label": entry.label,
        "authors": list(entry.authors),
        "year": entry.year,
        "title": entry.title,
        "doi": entry.doi,
        "pmid": entry.pmid,
        **_characters(entry.span),
    }


def _characters(span: Span) -> Row:
    return {"text": text_of(span), "start_char": span.start_char, "end_char": span.end_char}


def _sentences(docs: Sequence[Doc], places: Places) -> Columns:
    ranges = zip(docs, places.sentence_tokens, strict=True)
    sentences = [Span(doc, start, end) for doc, own in ranges for start, end in own]
    return {
        **places.columns(places.sentences),
        "utterance": list(map(get_utterance, sentences)),
        "relevant": list(map(get_relevant, sentences)),
    }


def _tokens(docs: Sequence[Doc], places: Places) -> Columns:
    def rows(doc: Doc) -> Iterator[tuple[Any, ...]]:
        index = index_of(doc)
        hashes: Any = doc.to_array([NORM, LEMMA, TAG, POS]).reshape(-1, 4).T.tolist()
        strings = [strings_of(doc, row) for row in hashes]
        every = zip(index.starts, index.ends, range(len(doc)), *strings, strict=True)
        return (row for row, word in zip(every, index.words, strict=True) if not word.isspace())

    return _placed(("token", "norm", "lemma", "tag", "pos"), map(rows, docs), places)


def _spans(docs: Sequence[Doc], readers: list[FillerReader], places: Places) -> Columns:
    """Every span group, the user's own too, by name; then the entities."""
    numbers: list[int] = []
    layers: list[str] = []
    rows: list[tuple[int, int, int, int]] = []
    values: list[tuple[str, int, list[Any]]] = []
    for number, doc in enumerate(docs):
        for name in sorted(name for name, group in doc.spans.items() if len(group)):
            own = group_rows(doc, name)
            if name == "quantities":
                values.append(("quantity", len(rows), readers[number].quantity_rows))
            elif name not in WITHOUT_VALUES:  # A component may have been given another `spans_key`.
                spans, getters = layer_spans(doc, name), [VALUES[name]] if name in VALUES else VALUES.values()
                values += [(column, len(rows), list(map(value_of, spans))) for column, value_of in getters]
            rows += own
            layers += [name] * len(own)
        rows += entity_rows(doc)
        layers += [ENTITIES] * (len(rows) - len(layers))
        numbers += [number] * (len(rows) - len(numbers))
    starts, ends, labels, ids = _columns(("start", "end", "label", "id"), rows).values()
    columns = places.columns(Stretches(numbers, starts, ends)) | {"layer": layers}
    columns |= {name: strings_of(docs[0], hashes) for name, hashes in (("label", labels), ("id", ids))}
    columns |= {column: [None] * len(rows) for column, _ in VALUES.values()}
    for column, first, found in values:
        columns[column][first : first + len(found)] = found
    return columns


def _frames(readers: list[FillerReader], by_doc: list[list[Frame]], places: Places) -> Columns:
    frames = [frame for own in by_doc for frame in own]
    numbers = [number for number, own in enumerate(by_doc) for _ in own]
    fillers = [[(role, span) for role, spans in frame.roles.items() for span in spans] for frame in frames]
    parts = [_own_parts(frame.pivot, own) for frame, own in zip(frames, fillers, strict=True)]
    starts = [min([span.start_char for span in spans]) for spans in parts]
    ends = [max([span.end_char for span in spans]) for spans in parts]
    pivots = [frame.pivot.start_char for frame in frames]
    return {
        # A filler may come from an earlier sentence, but the frame belongs where its pivot is.
        **places.surroundings(Stretches(numbers, pivots, pivots)),
        **places.extents(Stretches(numbers, starts, ends)),
        **{name: [getattr(frame, name) for frame in frames] for name in _FRAME_FIELDS},
        "pivot": [text_of(frame.pivot) for frame in frames],
        "roles": _roles(readers, numbers, fillers, places),
        "attributes": [dict(frame.attributes) for frame in frames],
        "rules": [list(frame.rules) for frame in frames],
        "grounds": [list(map(_ground, frame.grounds)) for frame in frames],
    }


def _own_parts(pivot: Span, fillers: list[tuple[str, Span]]) -> list[Span]:
    """What a frame's text runs over. Were a cell's headers among them, each row would repeat all the table above it."""
    spans = [pivot, *(span for _, span in fillers)]
    layout = table_index(pivot.doc).holding(pivot.start_char, pivot.end_char)
    if layout and (cell := layout.cell_at(pivot.start_char)):
        return [span for span in spans if span is pivot or cell.start <= span.start_char < cell.end]
    return spans


def _roles(
    readers: list[FillerReader], numbers: list[int], fillers: list[list[tuple[str, Span]]], places: Places
) -> list[list[Row]]:
    flat = [(number, role, span) for number, own in zip(numbers, fillers, strict=True) for role, span in own]
    extents = rows_of(places.extents(Stretches.of((number, s.start_char, s.end_char) for number, _, s in flat)))
    rows = (
        {"role": role, **extent, **readers[number].describe(span)}
        for (number, role, span), extent in zip(flat, extents, strict=True)
    )
    return [list(islice(rows, len(own))) for own in fillers]


def _ground(ground: Frame | Span) -> Row:
    if isinstance(ground, Span):
        crossref = get_crossref(ground)
        kind, targets = (crossref.kind, list(crossref.targets)) if crossref else (None, [])
        return {"kind": kind, "frame_id": None, "targets": targets, **_characters(ground)}
    spans = {role: ground.roles.get(role, []) for role in ("material", "property", "quantity")}
    words = [display_text(span.doc, span.start_char, span.end_char) for own in spans.values() for span in own]
    place = _characters(next(iter(spans["quantity"]), ground.pivot))
    return {"kind": ground.type, "frame_id": ground.id, "targets": [], **place, "text": " · ".join(words)}
