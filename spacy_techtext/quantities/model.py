"""What the readers build, and hand to each other."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

Powers = tuple[tuple[str, float], ...]


class Unit(NamedTuple):
    """A unit, simple or compound."""

    key: str  # Without its prefix; empty for a compound.
    pint: str | None
    dimension: str
    powers: Powers  # Of the base dimensions.


class Written(NamedTuple):
    """A unit at its place in the text."""

    start: int
    end: int
    unit: Unit


# "whole" is nothing but digits, as years and labels are; "decimal" has a sign, a decimal mark or grouped digits.
Form = Literal["whole", "decimal", "fraction", "power", "words", "doubtful"]


@dataclass(slots=True)
class Number:
    start: int
    end: int
    value: float
    form: Form
    scale: float = 1  # A multiplier that is part of the value, and that earlier numbers may share.
    uncertainty: float | None = None
    unit: Written | None = None

    @property
    def last(self) -> int:
        """Where it ends with its unit."""
        return self.unit.end if self.unit else self.end

    @property
    def is_year(self) -> bool:
        return self.form == "whole" and 1500 <= self.value < 2100 and self.unit is None

    def multiply(self, scale: float) -> None:
        self.value = times(self.value, scale)
        self.scale = scale
        if self.uncertainty is not None:
            self.uncertainty = times(self.uncertainty, scale)


@dataclass(slots=True)
class Reading:
    """A quantity as it is written. A number without a unit of its own has the reading's."""

    start: int
    end: int
    kind: str
    numbers: list[Number]
    unit: Written | None
    comparator: str | None = None
    symbol: str | None = None
    error_unit: Unit | None = None  # That of the uncertainty, where it differs: 1.2 m ± 5 cm.
    summed: bool = False  # The numbers add up to one value: 1 h 30 min.
    errors: list[Number] = field(default_factory=list)  # Where the uncertainty is written.


def times(value: float, scale: float) -> float:
    """The product without binary noise: 6.1 × 1000 is 6100."""
    return float(Decimal(repr(value)) * Decimal(repr(scale)))
