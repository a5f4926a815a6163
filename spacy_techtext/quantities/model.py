"""What the parsers build, and hand to each other."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

KINDS = ("value", "range", "list", "ratio", "dimensions")
OFFSET_SCALES = ("degree_Celsius", "degree_Fahrenheit")
Powers = tuple[tuple[str, float], ...]


class Unit(NamedTuple):
    """A unit, simple or compound."""

    key: str  # Without its prefix; empty for a compound.
    pint: str | None
    dimension: str
    powers: Powers  # Of the base dimensions.


class WrittenUnit(NamedTuple):
    """A unit at its place in the text."""

    start: int
    end: int
    unit: Unit


class ScaledUnit(NamedTuple):
    """A unit that stands apart from its numbers, as in a table's header."""

    unit: Unit | None  # None for a power of ten alone.
    text: str
    scale: float = 1.0
    is_doubtful: bool = False  # The spelling is as often a label, a variable or a word: A, N, in, points.


# "whole" is nothing but digits, as years and labels are; "decimal" has a sign, a decimal mark or grouped digits.
Form = Literal["whole", "decimal", "fraction", "power", "words", "doubtful"]


@dataclass(slots=True)
class WrittenNumber:
    """A number at its place in the text, with the unit that it has to itself."""

    start: int
    end: int
    value: float
    form: Form
    scale: float = 1  # A multiplier that is part of the value, and that earlier numbers may share.
    uncertainty: float | None = None
    unit: WrittenUnit | None = None
    tolerance: tuple[float, float] | None = None
    pieces: "Sequence[WrittenNumber]" = ()  # What the value is the sum of: 1 h 30 min.

    @property
    def last(self) -> int:
        """Where it ends with its unit."""
        if self.pieces:
            return self.pieces[-1].last
        return self.unit.end if self.unit else self.end

    @property
    def is_year(self) -> bool:
        return self.form == "whole" and 1500 <= self.value < 2100 and self.unit is None

    def multiply(self, scale: float) -> None:
        self.value = times(self.value, scale)
        self.scale = scale
        if self.uncertainty is not None:
            self.uncertainty = times(self.uncertainty, scale)
        if self.tolerance:
            self.tolerance = times(self.tolerance[0], scale), times(self.tolerance[1], scale)


@dataclass(slots=True)
class ParsedQuantity:
    """A quantity as it is written. A number without a unit of its own has the reading's."""

    start: int
    end: int
    kind: str
    numbers: list[WrittenNumber]
    unit: WrittenUnit | None
    comparator: str | None = None
    symbol: str | None = None
    error_unit: Unit | None = None  # That of the uncertainty, where it differs: 1.2 m ± 5 cm.
    errors: list[WrittenNumber] = field(default_factory=list)  # Where the uncertainty is written.
    is_difference: bool = False  # Of temperature.
    is_negated: bool = False  # The comparator is the opposite of the words in the span: not … more than.


def times(value: float, scale: float) -> float:
    """The product without binary noise: 6.1 × 1000 is 6100."""
    return float(Decimal(repr(value)) * Decimal(repr(scale)))


def formula(powers: Iterable[tuple[str, float]]) -> str:
    """A product of powers as Pint writes it: a * b ** 2 / c."""
    above: list[str] = []
    below: list[str] = []
    for name, power in powers:
        (above if power > 0 else below).append(name if abs(power) == 1 else f"{name} ** {abs(power):g}")
    return " / ".join([" * ".join(above) or "1", *below])


def commensurable(first: Unit, last: Unit) -> bool:
    """Whether one unit converts to the other."""
    return first == last or (first.dimension == last.dimension != "count" and bool(first.pint and last.pint))


def share_scale(first: WrittenNumber, last: WrittenNumber, may_fall: bool) -> None:
    """Give the 3 of "3 to 5 million" its million, but not the 500 of "500 to 2 million"."""
    if last.scale == 1 or first.scale != 1 or first.form == "power" or first.unit:
        return
    may_fall = may_fall and not (last.form == "words" and last.scale == 100)  # fifty to two hundred
    if first.value <= last.value / last.scale or (may_fall and first.value < 100):
        first.multiply(last.scale)
        first.form = last.form
