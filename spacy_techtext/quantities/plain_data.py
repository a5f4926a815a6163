"""A reading as the plain data that a Doc stores."""

from math import isfinite
from operator import itemgetter
from typing import Any

from spacy_techtext.quantities.model import Reading, Unit

Part = tuple[int, int, str, float | str | None]
_START = itemgetter(0)


def plain_data(reading: Reading, text: str) -> dict[str, Any] | None:
    """None if the values overflow, or are in units that cannot be brought together."""
    numbers, written, first = reading.numbers, reading.unit, reading.numbers[0]
    values = [number.value for number in numbers]
    if not isfinite(sum(values) + (first.uncertainty or 0)):
        return None
    data: dict[str, Any] = {"kind": reading.kind, "values": values, "dimension": None, "parts": _parts(reading)}
    if written:
        data["unit"] = unit = _pint(written.unit)
        data["unit_text"], data["dimension"] = text[written.start : written.end], written.unit.dimension
        if len(numbers) > 1 and set(units := [_pint((number.unit or written).unit) for number in numbers]) != {unit}:
            if unit is None or None in units:
                return None
            data["units"] = units
    if first.uncertainty is not None:
        data["uncertainty"] = first.uncertainty
    if reading.error_unit:
        data["uncertainty_unit"] = reading.error_unit.pint
    if reading.comparator:
        data["comparator"] = reading.comparator
    if reading.symbol:
        data["symbol"] = reading.symbol
    return data


def _pint(unit: Unit) -> str | None:
    """Things that are counted have no unit."""
    return None if unit.dimension == "count" else unit.pint


def _parts(reading: Reading) -> list[Part]:
    parts: list[Part] = []
    units = [reading.unit]
    for number in reading.numbers + reading.errors:
        if number.start < number.end:
            parts.append((number.start, number.end, "number", number.value))
        if number.unit is not units[-1]:
            units.append(number.unit)
    # A unit that a list shares out may stand in another of its members.
    own = (unit for unit in dict.fromkeys(units) if unit and reading.start <= unit.start < reading.end)
    parts += [(unit.start, unit.end, "unit", _pint(unit.unit)) for unit in own]
    parts.sort(key=_START)
    return parts
