"""The flat table of measurements: one row for each value in prose or in a cell, with what its frame says of it."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from operator import itemgetter
from typing import Any, NamedTuple

from spacy.tokens import Span

from spacy_techtext.core.index import index_of
from spacy_techtext.output.cells import cell_context
from spacy_techtext.output.fillers import FillerReader, Phrase
from spacy_techtext.output.places import sentence_ranges
from spacy_techtext.output.values import quantity_row
from spacy_techtext.output.wording import Row
from spacy_techtext.patterns.attributes import Frame
from spacy_techtext.reading.attributes import display_text, structure_of

_PHRASES = [f"{role}{field}" for role in ("material", "property") for field in ("", "_norm", "_id", "_start", "_end")]
_FRAME = ["conditions", "change", "negated", "hedged", "confidence", "frame", "frame_id", "role"]
_NUMBERS = ["value", "low", "high", "si_value", "si_low", "si_high"]
_QUANTITY = [
    "comparator",
    "uncertainty",
    "unit",
    "unit_text",
    "dimension",
    "si_uncertainty",
    "si_unit",
    "is_difference",
]
MEASUREMENT_COLUMNS = ("doi", *_PHRASES, *_FRAME, *_NUMBERS, *_QUANTITY, "sentence_text", "mark_start", "mark_end")
_NO_FRAME = (*Phrase(), *Phrase(), None, None, False, False, None, None, None, None)
_quantity_fields = itemgetter(*_QUANTITY)
_MOST_CONTEXT = 400  # Characters on each side, so that a sentence of a thousand numbers is not written as often.
_LINE_BREAK = re.compile(r"\s{2,}|[^\S ]")


class _Use(NamedTuple):
    """A filler that has a quantity in it."""

    frame: Frame
    role: str
    span: Span
    material: list[Span]  # The frame's own, or what its pronoun stands for.


def measurement_rows(reader: FillerReader, frames: list[Frame]) -> Iterator[tuple[Any, ...]]:
    """Each row's start and end, then its `MEASUREMENT_COLUMNS`."""
    if not reader.quantity_rows:
        return
    doc, uses = reader.doc, _uses(reader, frames)
    doi = structure_of(doc).metadata.get("identifiers", {}).get("doi")
    sentences = index_of(doc).character_ranges(sentence_ranges(doc))
    for number, (span, quantity) in enumerate(zip(reader.quantities.spans, reader.quantity_rows, strict=True)):
        for place, value, facts in _readings(reader, span, quantity, uses.get(number, [])) if quantity else ():
            context, fields = _context(reader, place, sentences), _quantity_fields(value)
            for numbers in _numbers(value):
                yield place.start_char, place.end_char, doi, *facts, *numbers, *fields, *context


def _uses(reader: FillerReader, frames: list[Frame]) -> dict[int, list[_Use]]:
    uses: dict[int, list[_Use]] = {}
    materials: dict[int | None, list[Span]] = {}
    for frame in frames:
        material = frame.roles.get("material", [])
        if len(material) == 1 and len(material[0]) == 1 and material[0][0].tag_ == "PRP":
            material = materials.get(frame.continues) or material
        materials[frame.id] = material
        for role, spans in frame.roles.items() if frame.type != "claim" else ():
            for span in spans:
                for number in reader.quantities.overlapping(span.start, span.end):
                    uses.setdefault(number, []).append(_Use(frame, role, span, material))
    return uses


def _readings(
    reader: FillerReader, span: Span, quantity: Row, uses: list[_Use]
) -> Iterator[tuple[Span, Row, tuple[Any, ...]]]:
    """A quantity once for each measurement of it; otherwise once, with the frame in which it has the closest role."""
    measured = [use for use in uses if use.frame.type == "measurement" and use.role == "quantity"]
    if not measured:
        closest = min(uses, key=lambda use: len(use.span), default=None)
        yield span, quantity, _facts(reader, closest, span) if closest else _NO_FRAME
        return
    taken: set[float] = set()
    for use in measured:
        is_item = len(use.span) < len(span)
        value = (is_item and quantity_row(use.frame.value)) or quantity
        taken.update(value["values"])
        yield use.span if is_item else span, value, _facts(reader, use, span)
    if quantity["kind"] == "list" and (rest := [i for i, one in enumerate(quantity["values"]) if one not in taken]):
        kept = {name: quantity[name] and [quantity[name][i] for i in rest] for name in ("values", "si_values")}
        yield span, quantity | kept, _NO_FRAME


def _facts(reader: FillerReader, use: _Use, quantity: Span) -> tuple[Any, ...]:
    frame, role, span, own_material = use
    material = property = Phrase()
    conditions = None
    if frame.type == "measurement":
        if role == "quantity":
            material, property = reader.phrase(own_material), reader.phrase(frame.roles.get("property", []))
            conditions = (
                "; ".join(reader.shown(c.start_char, c.end_char) for c in frame.roles.get("condition", ())) or None
            )
    elif span.end == quantity.end and role != "material":  # A setting is named by its role, such as `temperature`.
        reagents = [reagent for reagent, amount in frame.amounts if amount.start == span.start]
        material = reader.phrase(reagents if role == "amount" else own_material)
        property = Phrase(role, role)
    change = frame.attributes.get("change") if role == "quantity" else None
    flags = frame.negated, frame.hedged, frame.confidence
    return *material, *property, conditions, change, *flags, frame.type, frame.id, role


def _numbers(quantity: Row) -> list[tuple[float | None, ...]]:
    """The value and the bounds, as written and in SI units, of each row that a quantity gives."""
    values = quantity["values"]
    si_values = quantity["si_values"] or [None] * len(values)
    if quantity["kind"] == "ratio" or not values:
        return [(None,) * len(_NUMBERS)]
    pairs = list(zip(values, si_values, strict=True))
    if quantity["kind"] == "range":
        (low, si_low), *_, (high, si_high) = pairs if None in values else sorted(pairs, key=itemgetter(0))
        return [(None, low, high, None, si_low, si_high)]
    if quantity["comparator"] in (">", ">="):
        return [(None, value, None, None, si_value, None) for value, si_value in pairs]
    if quantity["comparator"] in ("<", "<="):
        return [(None, None, value, None, None, si_value) for value, si_value in pairs]
    return [(value, None, None, si_value, None, None) for value, si_value in pairs]


def _context(reader: FillerReader, span: Span, sentences: list[tuple[int, int]]) -> tuple[str, int, int]:
    """The sentence as it is displayed, after the caption and headers of a cell, and the span's range in that."""
    start, end = span.start_char, span.end_char
    first, last = sentences[max(bisect_right(sentences, start, key=itemgetter(0)) - 1, 0)]
    edges = max(min(first, start), start - _MOST_CONTEXT), start, end, min(max(last, end), end + _MOST_CONTEXT)
    before, marked, after = (_flat(display_text(reader.doc, edges[i], edges[i + 1])) for i in range(3))
    before = cell_context(reader, start, end) + "…" * (edges[0] > first) + before
    return before + marked + after + "…" * (edges[3] < last), len(before), len(before) + len(marked)


def _flat(text: str) -> str:
    return text if text.isprintable() and "  " not in text else _LINE_BREAK.sub(" ", text)
