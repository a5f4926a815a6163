"""The value of a span in `doc.spans["quantities"]`."""

from dataclasses import dataclass
from typing import NamedTuple

from spacy.tokens import Span

from spacy_techtext.annotations.store import layer_value

LAYER = "quantities"


@dataclass(frozen=True, slots=True)
class Quantity:
    kind: str
    values: tuple[float, ...]
    uncertainty: float | None = None
    comparator: str | None = None
    unit: str | None = None
    unit_text: str | None = None
    dimension: str | None = None

    def to_si(self) -> tuple[tuple[float, ...], str] | None:
        return None


class Part(NamedTuple):
    """A number with its value, or a unit with its Pint expression."""

    start_char: int
    end_char: int
    kind: str
    value: float | str | None


def get_quantity(span: Span) -> Quantity | None:
    value = layer_value(span, LAYER)
    return value and Quantity(value["kind"], tuple(value["values"]))


def quantity_parts(span: Span) -> list[Part]:
    """The numbers and units of a quantity, in the order of the text."""
    value = layer_value(span, LAYER)
    return [Part(*part) for part in value["parts"]] if value else []
