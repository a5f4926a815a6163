"""The Parquet tables' columns and types. Within one version of the schema, none of this changes."""

import pyarrow as pa

from spacy_techtext.output.tables import SCHEMA_VERSION

_TEXT, _INTEGER, _NUMBER, _FLAG = pa.string(), pa.int32(), pa.float64(), pa.bool_()
_TEXTS, _NUMBERS, _TEXT_MAP = pa.list_(_TEXT), pa.list_(_NUMBER), pa.map_(_TEXT, _TEXT)

_CHARACTERS = {"text": _TEXT, "start_char": _INTEGER, "end_char": _INTEGER}
_STRETCH = {**_CHARACTERS, "source_start": _INTEGER, "source_end": _INTEGER}
_PLACE = {"doc_id": _TEXT, "sentence": _INTEGER, "section": _TEXT, "block": _TEXT, **_STRETCH}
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
    "sentences": {**_PLACE, "utterance": _TEXT, "relevant": _FLAG},
    "tokens": {**_PLACE, "token": _INTEGER, "norm": _TEXT, "lemma": _TEXT, "tag": _TEXT, "pos": _TEXT},
    "spans": {
        **_PLACE,
        "layer": _TEXT,
        "label": _TEXT,
        "id": _TEXT,
        "entry": pa.struct({"form": _TEXT, "concepts": _TEXTS}),
        "quantity": _QUANTITY,
        "citation": pa.struct({"keys": _TEXTS, "targets": _TEXTS, "role": _TEXT, "locator": _TEXT}),
        "crossref": pa.struct({"kind": _TEXT, "keys": _TEXTS, "targets": _TEXTS}),
        "expansion": _TEXT,
        "correction": pa.struct({"text": _TEXT, "confidence": _NUMBER}),
    },
    "frames": {
        **_PLACE,
        "type": _TEXT,
        "pivot": _TEXT,
        "roles": pa.list_(pa.struct({"role": _TEXT, **_STRETCH, "quantity": _QUANTITY})),
        "attributes": _TEXT_MAP,
        "negated": _FLAG,
        "hedged": _FLAG,
        "event": _INTEGER,
        "rules": _TEXTS,
    },
}
SCHEMAS = {name: pa.schema(fields, {"techtext_schema": str(SCHEMA_VERSION)}) for name, fields in _TABLES.items()}
