"""The value of a span in `doc.spans["quantities"]`."""

from dataclasses import dataclass
from math import copysign, isfinite
from typing import Any, NamedTuple

from spacy.tokens import Span

from spacy_techtext.core.store import layer_value, range_in_value
from spacy_techtext.quantities.arithmetic import base_unit, convert
from spacy_techtext.quantities.conversion import converted

LAYER = "quantities"


@dataclass(frozen=True, slots=True)
class Quantity:
    """A measurement or a count. `values` and `uncertainty` are in `unit`; what is absent is None."""

    kind: str
    values: tuple[float, ...]
    uncertainty: float | None = None
    comparator: str | None = None
    unit: str | None = None
    unit_text: str | None = None
    dimension: str | None = None
    symbol: str | None = None

    def to(self, unit: str) -> tuple[float, ...]:
        """The values in another unit of the same dimension, spelled as in a text or as in Pint."""
        if unit in (self.unit, self.unit_text):
            return self.values
        if self.unit is None:
            cause = f"{self.unit_text!r} has no fixed size" if self.unit_text else "the quantity has no unit"
            raise ValueError(f"cannot convert to {unit}: {cause}")
        return converted(self.values, self.unit, self.dimension or "", unit)

    def to_si(self) -> tuple[tuple[float, ...], str] | None:
        """The values in SI base units, and those units; None without a unit, and for decibels of an unknown base."""
        if self.unit is None or self.dimension == "level":
            return None
        base = base_unit(self.unit)
        values = convert(self.values, self.unit, base)
        return (values, base) if all(map(isfinite, values)) else None


class Part(NamedTuple):
    """A number with its value, or a unit with its Pint expression."""

    start_char: int
    end_char: int
    kind: str
    value: float | str | None


def get_quantity(span: Span) -> Quantity | None:
    value = layer_value(span, LAYER)
    if value is None:
        return None
    details = map(value.get, ("comparator", "unit", "unit_text", "dimension", "symbol"))
    return Quantity(value["kind"], _values(value), _uncertainty(value), *details)


def _values(value: dict[str, Any]) -> tuple[float, ...]:
    """Numbers with units of their own are stored as written, so that Pint is loaded only if they are asked for."""
    if "units" not in value:
        return tuple(value["values"])
    written = zip(value["values"], value["units"], strict=True)
    values = tuple(convert([number], unit, value["unit"])[0] for number, unit in written)
    return (copysign(sum(map(abs, values)), values[0]),) if value["kind"] == "value" else values


def _uncertainty(value: dict[str, Any]) -> float | None:
    uncertainty: float | None = value.get("uncertainty")
    if uncertainty is None or "uncertainty_unit" not in value:
        return uncertainty
    # A difference, since temperature scales do not share their zero.
    zero, converted_uncertainty = convert([0, uncertainty], value["uncertainty_unit"], value["unit"])
    return float(f"{converted_uncertainty - zero:.12g}")


def quantity_parts(span: Span) -> list[Part]:
    """The numbers and units of a quantity, in the order of the text."""
    value = layer_value(span, LAYER)
    parts = value["parts"] if value else ()
    return [Part(*at, kind, own) for start, end, kind, own in parts if (at := range_in_value(span, LAYER, start, end))]
