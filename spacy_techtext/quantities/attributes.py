"""The value of a span in `doc.spans["quantities"]`."""

from typing import NamedTuple

from spacy.tokens import Span

from spacy_techtext.core.store import layer_value, range_in_value
from spacy_techtext.quantities.quantity import Quantity, quantity_of

__all__ = ["LAYER", "Quantity", "QuantityPart", "get_quantity", "quantity_parts"]
LAYER = "quantities"


class QuantityPart(NamedTuple):
    """A number with its value, or a unit with its Pint expression."""

    start_char: int
    end_char: int
    kind: str
    value: float | str | None


def get_quantity(span: Span) -> Quantity | None:
    """The getter of `span._.quantity`."""
    value = layer_value(span, LAYER)
    return None if value is None else quantity_of(value)


def quantity_parts(span: Span) -> list[QuantityPart]:
    """The numbers and units of a quantity, in the order of the text."""
    value = layer_value(span, LAYER)
    return [
        QuantityPart(*at, kind, own)
        for start, end, kind, own in (value["parts"] if value else ())
        if (at := range_in_value(span, LAYER, start, end))
    ]
