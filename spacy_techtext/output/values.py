"""The typed value of a span, as plain data. Each field here is part of the tables' schema."""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

from spacy.tokens import Span

from spacy_techtext.abbreviations.attributes import get_expansion
from spacy_techtext.citations.attributes import get_citation, get_crossref
from spacy_techtext.core.index import index_of
from spacy_techtext.lexicon.attributes import get_entry
from spacy_techtext.ocr.attributes import get_confidence, get_correction
from spacy_techtext.output.wording import Row
from spacy_techtext.quantities.attributes import Quantity, get_quantity
from spacy_techtext.quantities.quantity import si_uncertainty

WITHOUT_VALUES = ("blocks", "chunks", "segments", "unknown", "kernels", "tables")


def text_of(span: Span) -> str:
    return index_of(span.doc).text[span.start_char : span.end_char]


def quantity_row(found: Quantity | None) -> Row | None:
    if found is None:
        return None
    si_values, in_si, si_unit = _in_si(found)
    return {
        "kind": found.kind,
        "values": _numbers(found.values),
        "uncertainty": _number(found.uncertainty),
        "comparator": found.comparator,
        "unit": found.unit,
        "unit_text": found.unit_text,
        "dimension": found.dimension,
        "symbol": found.symbol,
        "si_values": None if si_values is None else _numbers(si_values),
        "si_uncertainty": _number(in_si),
        "si_unit": si_unit,
        "tolerance": found.tolerance and _numbers(found.tolerance),
        "is_difference": found.is_difference
        or ((found.unit or "").startswith("delta_") and found.dimension == "temperature"),
    }


@lru_cache(maxsize=4096)  # Pint is slow, and "37 °C" comes again and again.
def _in_si(found: Quantity) -> tuple[tuple[float, ...] | None, float | None, str | None]:
    values, unit = found.to_si() or (None, None)
    return values, si_uncertainty(found) if values else None, unit


def _entry(span: Span) -> Row | None:
    if not (found := get_entry(span)):
        return None
    return {"form": found.form, "concepts": list(found.concepts), "lineage": list(found.lineage)}


def _citation(span: Span) -> Row | None:
    if not (found := get_citation(span)):
        return None
    return {"keys": list(found.keys), "targets": list(found.targets), "role": found.role, "locator": found.locator}


def _crossref(span: Span) -> Row | None:
    found = get_crossref(span)
    return {"kind": found.kind, "keys": list(found.keys), "targets": list(found.targets)} if found else None


def _expansion(span: Span) -> str | None:
    found = get_expansion(span)
    return None if found is None else text_of(found)


def _correction(span: Span) -> Row | None:
    found = get_correction(span)
    return None if found is None else {"text": found, "confidence": get_confidence(span)}


def _numbers(values: Iterable[float]) -> list[float | None]:
    return list(map(_number, values))


def _number(value: float | None) -> float | None:
    """JSON has no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


# By layer: the column that holds its value, and how to get it.
VALUES: dict[str, tuple[str, Callable[[Span], Any]]] = {
    "terms": ("entry", _entry),
    "quantities": ("quantity", lambda span: quantity_row(get_quantity(span))),
    "citations": ("citation", _citation),
    "crossrefs": ("crossref", _crossref),
    "abbreviations": ("expansion", _expansion),
    "corrections": ("correction", _correction),
}
