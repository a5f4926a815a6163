"""The Parquet tables' columns and types. Within one version of the schema, none of this changes."""

import pyarrow as pa

from spacy_techtext.output.wording import SCHEMA_VERSION

_TEXT, _INTEGER, _NUMBER, _FLAG = pa.string(), pa.int32(), pa.float64(), pa.bool_()
_TEXTS, _NUMBERS, _TEXT_MAP = pa.list_(_TEXT), pa.list_(_NUMBER), pa.map_(_TEXT, _TEXT)

_CHARACTERS = {"text": _TEXT, "start_char": _INTEGER, "end_char": _INTEGER}
_STRETCH = {**_CHARACTERS, "source_start": _INTEGER, "source_end": _INTEGER}
_PLACE = {"doc_id": _TEXT, "sentence": _INTEGER, "section": _TEXT, "block": _TEXT, **_STRETCH}
_PAGE = {"page": _INTEGER}  # The columns that schema 2 added come last, so that the others keep their positions.
_QUANTITY = pa.struct(
    {
        "kind": _TEXT,
        "values": _NUMBERS,
        "uncertainty": _NUMBER,
        "comparator": _TEXT,
        "unit": _TEXT,
        "unit_text": _TEXT,
        "dimension": _TEXT,
        "symbol": _TEXT,
        "si_values": _NUMBERS,
        "si_uncertainty": _NUMBER,
        "si_unit": _TEXT,
        "tolerance": _NUMBERS,
        "is_difference": _FLAG,
    }
)
_REFERENCE = pa.struct(
    {
        "id": _TEXT,
        "label": _TEXT,
        "authors": _TEXTS,
        "year": _INTEGER,
        "title": _TEXT,
        "doi": _TEXT,
        "pmid": _TEXT,
        **_CHARACTERS,
    }
)
_FILLER = pa.struct(
    {"role": _TEXT, **_STRETCH, "quantity": _QUANTITY, "head": _TEXT, "term_id": _TEXT, "targets": _TEXTS}
)
_GROUND = pa.struct({"kind": _TEXT, "frame_id": _INTEGER, "targets": _TEXTS, **_CHARACTERS})
_TABLES = {
    "documents": {
        "doc_id": _TEXT,
        "format": _TEXT,
        "title": _TEXT,
        "authors": _TEXTS,
        "year": _INTEGER,
        "identifiers": _TEXT_MAP,
        "topics": _TEXTS,
        "text": _TEXT,
        "bibliography": pa.list_(_REFERENCE),
    },
    "sentences": {**_PLACE, "utterance": _TEXT, "relevant": _FLAG, **_PAGE},
    "tokens": {**_PLACE, "token": _INTEGER, "norm": _TEXT, "lemma": _TEXT, "tag": _TEXT, "pos": _TEXT, **_PAGE},
    "spans": {
        **_PLACE,
        "layer": _TEXT,
        "label": _TEXT,
        "id": _TEXT,
        "entry": pa.struct({"form": _TEXT, "concepts": _TEXTS, "lineage": _TEXTS}),
        "quantity": _QUANTITY,
        "citation": pa.struct({"keys": _TEXTS, "targets": _TEXTS, "role": _TEXT, "locator": _TEXT}),
        "crossref": pa.struct({"kind": _TEXT, "keys": _TEXTS, "targets": _TEXTS}),
        "expansion": _TEXT,
        "correction": pa.struct({"text": _TEXT, "confidence": _NUMBER}),
        **_PAGE,
    },
    "frames": {
        **_PLACE,
        "type": _TEXT,
        "pivot": _TEXT,
        "roles": pa.list_(_FILLER),
        "attributes": _TEXT_MAP,
        "negated": _FLAG,
        "hedged": _FLAG,
        "event": _INTEGER,
        "rules": _TEXTS,
        **_PAGE,
        "id": _INTEGER,
        "confidence": _NUMBER,
        "grounds": pa.list_(_GROUND),
        "step": _INTEGER,
        "continues": _INTEGER,
    },
    "measurements": {
        **_PLACE,
        **_PAGE,
        "doi": _TEXT,
        **dict.fromkeys(
            ("material", "material_norm", "material_id", "property", "property_norm", "property_id"), _TEXT
        ),
        **dict.fromkeys(("value", "low", "high", "uncertainty"), _NUMBER),
        **dict.fromkeys(("comparator", "unit", "unit_text", "dimension"), _TEXT),
        **dict.fromkeys(("si_value", "si_low", "si_high", "si_uncertainty"), _NUMBER),
        **dict.fromkeys(("si_unit", "conditions", "change"), _TEXT),
        **dict.fromkeys(("is_difference", "negated", "hedged"), _FLAG),
        "confidence": _NUMBER,
        "frame": _TEXT,
        "frame_id": _INTEGER,
        "role": _TEXT,
        **dict.fromkeys(("material_start", "material_end", "property_start", "property_end"), _INTEGER),
        "sentence_text": _TEXT,
        **dict.fromkeys(("mark_start", "mark_end"), _INTEGER),
    },
    "cells": {
        **_PLACE,
        **_PAGE,
        "table": _INTEGER,
        **dict.fromkeys(("table_id", "table_label"), _TEXT),
        **dict.fromkeys(("row", "column", "row_span", "column_span"), _INTEGER),
        "is_header": _FLAG,
        **dict.fromkeys(("column_headers", "row_headers", "notes"), _TEXTS),
        "quantities": pa.list_(_QUANTITY),
    },
}
SCHEMAS = {name: pa.schema(fields, {"techtext_schema": str(SCHEMA_VERSION)}) for name, fields in _TABLES.items()}
