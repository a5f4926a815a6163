"""A Doc's span groups and entities as arrays."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import srsly
from numpy.typing import NDArray
from spacy.attrs import ENT_ID, ENT_IOB, ENT_TYPE, IDX, LENGTH
from spacy.tokens import Doc

from spacy_techtext.core.store import layer_spans
from spacy_techtext.output.places import Offsets

ENTITIES = "entities"
# How spaCy serializes a span, which every .spacy file relies on.
_SPAN = np.dtype(
    [(name, ">u8") for name in ("id", "kb_id", "label")]
    + [(name, ">i4") for name in ("start", "end", "start_char", "end_char")]
)
_FIELDS = attrgetter(*_SPAN.names or ())
_MANY_SPANS = 1_000  # Serializing a group has a fixed cost, but is then much quicker than making its Spans.
_INSIDE, _BEGINS = 1, 3


class Layer(NamedTuple):
    name: str
    starts: Offsets  # In characters.
    ends: Offsets
    labels: list[str | None]
    ids: list[str | None]


def layers_of(doc: Doc) -> Iterator[Layer]:
    """Every span group that holds anything, the user's own too, by name; then the entities."""
    for name in sorted(doc.spans):
        if len(doc.spans[name]):
            spans = _span_array(doc, name)
            starts, ends = spans["start_char"].astype(np.int64), spans["end_char"].astype(np.int64)
            yield Layer(name, starts, ends, strings_of(doc, spans["label"]), strings_of(doc, spans["id"]))
    yield from _entities(doc)


def strings_of(doc: Doc, hashes: NDArray[Any]) -> list[str | None]:
    """None stands for the empty string."""
    keys = hashes.tolist()
    strings = {key: doc.vocab.strings[key] or None for key in set(keys)}
    return list(map(strings.__getitem__, keys))


def _span_array(doc: Doc, name: str) -> NDArray[Any]:
    if len(doc.spans[name]) < _MANY_SPANS:
        return np.array(list(map(_FIELDS, layer_spans(doc, name))), _SPAN)
    return np.frombuffer(b"".join(srsly.msgpack_loads(doc.spans[name].to_bytes())["spans"]), _SPAN)


def _entities(doc: Doc) -> Iterator[Layer]:
    marks = doc.to_array(ENT_IOB)
    if len(firsts := np.flatnonzero(marks == _BEGINS)):
        types, ids, positions, lengths = doc.to_array([ENT_TYPE, ENT_ID, IDX, LENGTH]).T
        firsts = firsts[types[firsts] != 0]  # spaCy marks a token that may not be an entity as one without a type.
        stops = np.append(np.flatnonzero(marks != _INSIDE), len(doc))
        lasts = stops[stops.searchsorted(firsts, "right")] - 1
        starts, ends = positions[firsts].astype(np.int64), (positions[lasts] + lengths[lasts]).astype(np.int64)
        yield Layer(ENTITIES, starts, ends, strings_of(doc, types[firsts]), strings_of(doc, ids[firsts]))
