"""The value of a quantity, and the same from a string that a user typed. Nothing here imports spaCy."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from math import copysign, isfinite
from typing import Any

from spacy_techtext.core.errors import InputError
from spacy_techtext.quantities.conversion import convert, counts_turns, powers_in_pint, si_scale, si_unit
from spacy_techtext.quantities.model import Unit
from spacy_techtext.quantities.reader import QuantityReader
from spacy_techtext.quantities.stored import plain_data
from spacy_techtext.quantities.text import notation_text
from spacy_techtext.quantities.unit_table import dimension_name, shipped_table
from spacy_techtext.quantities.units import UnitParser

_PURE_NUMBERS = ("fraction", "factor")
_DETAILS = ("comparator", "unit", "unit_text", "dimension", "symbol")


@dataclass(frozen=True, slots=True)
class Quantity:
    """A measurement or a count: the value of `span._.quantity`. What is absent is None.

    Attributes:
        kind: "value", "range", "list", "ratio" or "dimensions".
        values: In `unit`, and in the order of the text.
        uncertainty: In `unit`. Several are added in quadrature.
        comparator: "<", "<=", ">", ">=" or "~". That of "shall not exceed 5 mm" is "<=".
        unit: An expression that any Pint registry reads.
        unit_text: The unit as written.
        dimension: Such as "length" or "concentration".
        symbol: The p of p < 0.05.
        tolerance: The lower and the upper deviation, with their signs, where the text gives both: 25 +0.1/-0.2 mm.
        is_difference: Whether it is a difference of temperature, which is converted without an offset.

    Example:
        >>> doc = nlp("It melts at 37 ± 0.5 °C.")
        >>> quantity = doc.spans["quantities"][0]._.quantity
        >>> quantity.values, quantity.uncertainty, quantity.unit, quantity.to("°F")
        ((37.0,), 0.5, 'degree_Celsius', (98.6,))
    """

    kind: str
    values: tuple[float, ...]
    uncertainty: float | None = None
    comparator: str | None = None
    unit: str | None = None
    unit_text: str | None = None
    dimension: str | None = None
    symbol: str | None = None
    tolerance: tuple[float, float] | None = None
    is_difference: bool = False

    def to(self, unit: str) -> tuple[float, ...]:
        """The values in another unit of the same dimension. Between rpm, rad/s and Hz, turns are counted.

        Args:
            unit: Spelled as in a text ("µg ml−1") or as in Pint. Another dimension raises a ValueError.

        Example:
            >>> doc = nlp("It ran at 3000 rpm.")
            >>> doc.spans["quantities"][0]._.quantity.to("Hz")
            (50.0,)
        """
        if unit in (self.unit, self.unit_text):
            return self.values
        if self.unit is None:
            cause = f"{self.unit_text!r} has no fixed size" if self.unit_text else "the quantity has no unit"
            raise ValueError(f"cannot convert to {unit}: {cause}")
        spelled = _spelled(unit)
        target = spelled.pint if spelled and spelled.pint else unit
        dimensions = shipped_table("en").files.dimensions
        is_alike = si_scale(self.unit).powers == si_scale(target).powers
        if spelled and spelled.pint:  # Pint takes base pairs for plain numbers, and would turn them into per cent.
            is_alike = is_alike and dimensions.get(self.dimension or "", spelled.powers) == spelled.powers
        if not is_alike and not counts_turns(self.unit, target):
            other = spelled.dimension if spelled else dimension_name(powers_in_pint(target), dimensions)
            raise ValueError(f"cannot convert {self.unit} to {unit}: the dimension is {self.dimension}, not {other}")
        return convert(self.values, self.unit, target, self.is_difference or self.unit.startswith("delta_"))

    def to_si(self) -> tuple[tuple[float, ...], str] | None:
        """The values in SI base units, and those units; None without a unit, and for decibels of an unknown base.

        Example:
            >>> doc = nlp("It ran at 36 km/h.")
            >>> doc.spans["quantities"][0]._.quantity.to_si()
            ((10.0,), 'meter / second')
        """
        if self.unit is None or self.dimension == "level":
            return None
        base = si_unit(self.unit)
        values = convert(self.values, self.unit, base, self.is_difference)
        base = "count" if base == "dimensionless" and self.dimension not in _PURE_NUMBERS else base
        return (values, base) if all(map(isfinite, values)) else None


def si_uncertainty(quantity: Quantity) -> float | None:
    """The uncertainty in the units of `to_si`. That of a level is the step upwards."""
    unit, uncertainty = quantity.unit, quantity.uncertainty
    if unit is None or uncertainty is None or quantity.dimension == "level":
        return None
    if si_scale(unit).is_logarithmic:
        low, high = convert([quantity.values[0], quantity.values[0] + uncertainty], unit, si_unit(unit))
        return float(f"{high - low:.9g}")
    return convert([uncertainty], unit, si_unit(unit), is_difference=True)[0]


def quantity_of(data: Mapping[str, Any]) -> Quantity:
    """A quantity from the plain data that a Doc stores."""
    values, uncertainty, tolerance = tuple(data["values"]), data.get("uncertainty"), data.get("tolerance")
    is_difference = data.get("is_difference", False)
    # Numbers with units of their own are stored as written, so that Pint is loaded only if they are asked for.
    if "units" in data:
        written = zip(values, data["units"], strict=True)
        values = tuple(convert([number], unit, data["unit"], is_difference)[0] for number, unit in written)
        # The first release stored the pieces of 1 h 30 min in this way.
        values = (copysign(sum(map(abs, values)), values[0]),) if data["kind"] == "value" else values
    if uncertainty is not None and "uncertainty_unit" in data:
        (uncertainty,) = convert([uncertainty], data["uncertainty_unit"], data["unit"], is_difference=True)
    comparator, unit, unit_text, dimension, symbol = map(data.get, _DETAILS)
    tolerance = (tolerance[0], tolerance[1]) if tolerance else None
    return Quantity(
        data["kind"], values, uncertainty, comparator, unit, unit_text, dimension, symbol, tolerance, is_difference
    )


def parse_unit(written: str) -> Quantity:
    """One of a unit that is spelled as in a text or as in Pint. Anything else raises an InputError."""
    if spelled := _spelled(written):
        return Quantity("value", (1.0,), unit=spelled.pint, unit_text=written, dimension=spelled.dimension)
    try:
        dimension = dimension_name(powers_in_pint(written), shipped_table("en").files.dimensions)
    except ValueError:
        raise InputError(f"{written!r} is not a unit that we know") from None
    return Quantity("value", (1.0,), unit=written, unit_text=written, dimension=dimension)


def parse_quantity(written: str) -> Quantity:
    """The quantity that a whole string spells, such as "> 500 °C". Anything else raises an InputError."""
    written = " ".join(written.split())
    text = notation_text(written)
    readings = _reader().read_alone(text)
    data = plain_data(readings[0], text, written) if readings else None
    if not data or text[: readings[0].start].strip(" =") not in ("", readings[0].symbol):
        raise InputError(f"{written!r} is not a quantity; write one such as '5 mm', '> 500 °C' or '2–5 mg/kg'")
    reading = readings[0]
    if reading.unit and not reading.unit.unit.dimension:
        raise InputError(f"{data['unit_text']!r} is not a unit that we know")
    # Here a symbol needs no evidence, and Pint's spellings will do.
    if rest := text[reading.end :].strip():
        if len(readings) > 1:
            raise InputError(f"{written!r} is more than one quantity")
        unit = parse_unit(text[reading.unit.start :] if reading.unit else rest)
        data |= {"unit": unit.unit, "unit_text": unit.unit_text, "dimension": unit.dimension}
    return quantity_of(data)


@cache
def _reader() -> QuantityReader:
    return QuantityReader("en")


@cache
def _units() -> UnitParser:
    return UnitParser(shipped_table("en"))


@lru_cache(maxsize=1024)
def _spelled(written: str) -> Unit | None:
    found = _units().whole(notation_text(written.strip()), written)
    if found is None or found.unit is None or found.scale == 1:
        return found.unit if found else None
    return found.unit._replace(pint=found.unit.pint and f"{found.scale:g} * {found.unit.pint}")
