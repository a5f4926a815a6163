"""A user's quantity as intervals, and a user's unit as a linear scale over SI values."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from spacy_techtext.output.wording import Row
from spacy_techtext.quantities.quantity import Quantity

_ROUNDING = 1e-9  # 500 °C and 773.15 K are the same, though their floats may not be.
_APPROXIMATELY = 0.1
_OPEN_ABOVE, _OPEN_BELOW = (">", ">="), ("<", "<=")


class UnitScale(NamedTuple):
    """SI value = `zero` + `factor` × value. Without an `si_unit`, only values in this very unit can be compared."""

    unit: str | None
    unit_text: str | None
    dimension: str | None
    si_unit: str | None = None
    zero: float = 0.0
    factor: float = 1.0

    def holds(self, row: Row) -> bool:
        """Whether a measurement's value lies on this scale."""
        if self.si_unit:
            is_foreign = (foreign := self.foreign_units()) and re.search(foreign, row["unit"] or "")
            return bool(row["si_unit"] == self.si_unit and row["dimension"] == self.dimension and not is_foreign)
        return bool(row["unit"] == self.unit and (self.unit or self.unit_text in (None, row["unit_text"])))

    def foreign_units(self) -> str | None:
        """A pattern for units that convert but mean another thing: few percentages are doses, though mg/kg cancels."""
        if self.dimension != "fraction" or self.unit is None:
            return None
        return "/" if self.unit == "percent" else "^percent$" if "/" in self.unit else None

    def from_si(self, value: float) -> float:
        return float(f"{(value - self.zero) / self.factor:.12g}")


class Interval(NamedTuple):
    """Its ends are moved a little, outwards where they belong to it and inwards where they do not."""

    low: float
    high: float
    closed_low: float  # Moved outwards in any case.
    closed_high: float


@lru_cache(maxsize=4096)
def scale_of(unit: str | None, unit_text: str | None, dimension: str | None) -> UnitScale:
    plain = UnitScale(unit, unit_text, dimension)
    in_si = Quantity("list", (0.0, 1e3, 2e3), unit=unit, unit_text=unit_text, dimension=dimension).to_si()
    if in_si is None:
        return plain
    (zero, one, two), si_unit = in_si
    is_linear = one != zero and math.isclose(two - one, one - zero, rel_tol=1e-6)  # Decibel-milliwatts are not.
    return (
        plain._replace(si_unit=si_unit, zero=zero, factor=float(f"{(one - zero) / 1e3:.15g}")) if is_linear else plain
    )


def scale_in(quantity: Quantity) -> UnitScale:
    return scale_of(quantity.unit, quantity.unit_text, quantity.dimension)


def intervals_of(quantity: Quantity, scale: UnitScale) -> list[Interval]:
    """The values that a quantity asks for, in SI units where its scale has them."""
    if quantity.kind == "range":
        ranges = [(min(quantity.values), max(quantity.values))]
    else:
        ranges = [_around(value, quantity) for value in quantity.values]
    intervals = []
    for ends in ranges:
        low, high = (scale.zero + scale.factor * end for end in ends)
        closed = low - _margin(low), high + _margin(high)
        low += _margin(low) * (1 if quantity.comparator == ">" else -1)
        high += _margin(high) * (-1 if quantity.comparator == "<" else 1)
        intervals.append(Interval(low, high, *closed))
    return intervals


def _around(value: float, quantity: Quantity) -> tuple[float, float]:
    if quantity.comparator in _OPEN_ABOVE:
        return value, math.inf
    if quantity.comparator in _OPEN_BELOW:
        return -math.inf, value
    spread = quantity.uncertainty or abs(value) * _APPROXIMATELY * (quantity.comparator == "~")
    return value - spread, value + spread


def _margin(end: float) -> float:
    return max(abs(end) * _ROUNDING, 1e-300) if math.isfinite(end) else 0.0
