"""The typed value of a span, as plain data. Each field here is part of the tables' schema."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from spacy.tokens import Span

from spacy_techtext.annotations.view import view_of

Row = dict[str, Any]


def text_of(span: Span) -> str:
    return view_of(span.doc).text[span.start_char : span.end_char]


def quantity(span: Span) -> Row | None:
    if not (found := span._.quantity):
        return None
    si_values, si_unit = found.to_si() or (None, None)
    return {
        "kind": found.kind,
        "values": _numbers(found.values),
        "uncertainty": _number(found.uncertainty),
        "comparator": found.comparator,
        "unit": found.unit,
        "unit_text": found.unit_text,
        "dimension": found.dimension,
        "si_values": None if si_values is None else _numbers(si_values),
        "si_unit": si_unit,
    }


def _entry(span: Span) -> Row | None:
    found = span._.entry
    return found and {"form": found.form, "concepts": list(found.concepts)}


def _citation(span: Span) -> Row | None:
    if not (found := span._.citation):
        return None
    return {"keys": list(found.keys), "targets": list(found.targets), "role": found.role, "locator": found.locator}


def _crossref(span: Span) -> Row | None:
    found = span._.crossref
    return found and {"kind": found.kind, "keys": list(found.keys), "targets": list(found.targets)}


def _expansion(span: Span) -> str | None:
    found = span._.expansion
    return None if found is None else text_of(found)


def _correction(span: Span) -> Row | None:
    found = span._.correction
    return None if found is None else {"text": found, "confidence": span._.confidence}


def _numbers(values: Iterable[float]) -> list[float | None]:
    return list(map(_number, values))


def _number(value: float | None) -> float | None:
    """JSON has no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


# By layer: the column that holds its value, and how to get it.
VALUES: dict[str, tuple[str, Callable[[Span], Any]]] = {
    "terms": ("entry", _entry),
    "quantities": ("quantity", quantity),
    "citations": ("citation", _citation),
    "crossrefs": ("crossref", _crossref),
    "abbreviations": ("expansion", _expansion),
    "corrections": ("correction", _correction),
}
