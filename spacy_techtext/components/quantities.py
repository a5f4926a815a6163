"""Find the quantities of a Doc."""

from collections.abc import Iterable, Sequence
from itertools import compress
from math import isclose, isfinite
from typing import Any

from spacy.scorer import PRFScore, Scorer
from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.annotations.document import structure_of
from spacy_techtext.annotations.quantities import LAYER, Quantity, get_quantity
from spacy_techtext.annotations.store import Found, layer_spans
from spacy_techtext.annotations.view import DocView, sentence_bounds, view_of
from spacy_techtext.common.datafiles import DataFile
from spacy_techtext.notation.quantities.characters import BLOCK_EDGE, SENTENCE_EDGE
from spacy_techtext.notation.quantities.model import Reading, Unit
from spacy_techtext.notation.quantities.page import Page, page_of
from spacy_techtext.notation.quantities.reader import QuantityReader


class QuantityFinder:
    def __init__(self, lang: str, unit_files: Iterable[DataFile], decimal: str | None) -> None:
        self._reader = QuantityReader(lang, unit_files, decimal)

    def match(self, doc: Doc, taken: Sequence[tuple[int, int]]) -> list[Found]:
        """The quantities outside the ranges of tokens that are taken."""
        view = view_of(doc)
        word_starts = compress(view.starts, map(self._reader.first_words.__contains__, view.words))
        found, done = [], 0
        for reading in self._reader.read(_page(doc, view, taken), word_starts):
            start, end = view.token_range(reading.start, reading.end)
            value = _plain_data(reading, view.text)
            if value and start >= done and not _is_address(view.words[start]):
                found.append(Found(start, end, reading.kind, value))
                done = end
        return found


def _page(doc: Doc, view: DocView, taken: Sequence[tuple[int, int]]) -> Page:
    text, starts, ends, structure = view.text, view.starts, view.ends, structure_of(doc)
    scripts = [style for style in structure.styles if style.style in ("sup", "sub")]
    taken_text = [(starts[start], ends[end - 1]) for start, end in taken if start < end]
    edges = {starts[token] - 1: SENTENCE_EDGE for token in sentence_bounds(doc)[1:-1]}
    for block in structure.blocks:
        edges[block.start - 1] = edges[block.end] = BLOCK_EDGE
    return page_of(text, scripts, taken_text, {at: edge for at, edge in edges.items() if text[at : at + 1].isspace()})


def _is_address(word: str) -> bool:
    return len(word) > 8 and ("://" in word or "@" in word or word.startswith(("www.", "doi:")))


def _pint(unit: Unit) -> str | None:
    """Things that are counted have no unit."""
    return None if unit.dimension == "count" else unit.pint


def _plain_data(reading: Reading, text: str) -> dict[str, Any] | None:
    numbers, written = reading.numbers, reading.unit
    values = [number.value for number in numbers]
    if not all(map(isfinite, values)):
        return None
    parts: list[tuple[int, int, str, Any]] = []
    value: dict[str, Any] = {"kind": reading.kind, "values": values, "dimension": None, "parts": parts}
    units = {written} if written else set()
    for number in (*numbers, *reading.errors):
        if number.start < number.end:
            parts.append((number.start, number.end, "number", number.value))
        if number.unit:
            units.add(number.unit)
    if written:
        pint = _pint(written.unit)
        value |= {"unit": pint, "unit_text": text[written.start : written.end], "dimension": written.unit.dimension}
        parts += [(*own[:2], "unit", _pint(own.unit)) for own in units if reading.start <= own.start < reading.end]
        own_units = [_pint((number.unit or written).unit) for number in numbers]
        if any(unit != pint for unit in own_units):
            if pint is None or None in own_units:
                return None
            value["units"] = own_units
    if reading.error_unit:
        value["uncertainty_unit"] = reading.error_unit.pint
    parts.sort(key=lambda part: part[0])
    details = {"uncertainty": numbers[0].uncertainty, "comparator": reading.comparator, "symbol": reading.symbol}
    return value | {key: detail for key, detail in details.items() if detail is not None}


def score_quantities(examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
    """Precision, recall and F-score of the spans; and, where the reference has values, of spans with their values."""
    examples = [example for example in examples if LAYER in example.reference.spans]
    scores: dict[str, Any] = Scorer.score_spans(
        examples, LAYER, getter=layer_spans, has_annotation=lambda doc: LAYER in doc.spans, labeled=False
    )
    values = PRFScore()
    for example in examples:
        wanted, found = _by_offsets(example.reference), _by_offsets(example.predicted)
        if wanted or not layer_spans(example.reference, LAYER):
            right = sum(where in found and _agree(found[where], quantity) for where, quantity in wanted.items())
            values += PRFScore(tp=right, fp=len(found) - right, fn=len(wanted) - right)
    return scores | {f"{LAYER}_values_f": values.fscore if values.tp + values.fn else None}


def _by_offsets(doc: Doc) -> dict[tuple[int, int], Quantity]:
    spans = layer_spans(doc, LAYER)
    return {(span.start_char, span.end_char): quantity for span in spans if (quantity := get_quantity(span))}


def _agree(found: Quantity, wanted: Quantity) -> bool:
    alike = (found.unit, found.comparator, len(found.values)) == (wanted.unit, wanted.comparator, len(wanted.values))
    return alike and all(map(isclose, found.values, wanted.values))
