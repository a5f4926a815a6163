"""The plain data that a Doc stores for a quantity, and the changes that a table's header makes to it."""

from math import isfinite
from operator import itemgetter
from typing import Any

from spacy_techtext.quantities.model import OFFSET_SCALES, ParsedQuantity, ScaledUnit, Unit, times
from spacy_techtext.quantities.text import NotationText

StoredQuantity = dict[str, Any]
StoredPart = tuple[int, int, str, float | str | None]
_START = itemgetter(0)


def plain_data(reading: ParsedQuantity, text: NotationText, source: str) -> StoredQuantity | None:
    """None if the values overflow, or are in units that cannot be brought together."""
    numbers, written, first = reading.numbers, reading.unit, reading.numbers[0]
    is_single = len(numbers) == 1 and not reading.errors and not first.pieces
    values = [first.value] if is_single else [number.value for number in numbers]
    if not isfinite(sum(values) + (first.uncertainty or 0)):
        return None
    parts: list[StoredPart] = [(first.start, first.end, "number", first.value)] if is_single else _parts(reading)
    data: StoredQuantity = {"kind": reading.kind, "values": values, "dimension": None, "parts": parts}
    if written:
        start, end, own = written
        data["unit"] = unit = _pint(own)
        data["unit_text"] = source[start:end] if text.offsets is None else text[start:end]
        data["dimension"] = own.dimension or None
        if is_single:
            # A unit that a list shares out may stand in another of its members.
            if reading.start <= start < reading.end:
                parts.insert(start > first.start, (start, end, "unit", unit))
        elif set(units := [_pint((number.unit or written).unit) for number in numbers]) != {unit}:
            if unit is None or None in units:
                return None
            data["units"] = units
        if reading.is_difference:
            data["is_difference"], data["unit"] = True, f"delta_{unit}" if unit in OFFSET_SCALES else unit
    if not is_single or first.uncertainty is not None or reading.comparator or reading.symbol:
        _add_details(data, reading)
    if text.offsets:
        data["parts"] = [(*text.offsets.source_range(*part[:2]), *part[2:]) for part in parts]
    return data


def _add_details(data: StoredQuantity, reading: ParsedQuantity) -> None:
    first = reading.numbers[0]
    if first.uncertainty is not None:
        data["uncertainty"] = first.uncertainty
        if reading.error_unit:
            data["uncertainty_unit"] = reading.error_unit.pint
    if first.tolerance:
        data["tolerance"] = list(first.tolerance)
    if reading.comparator:
        data["comparator"] = reading.comparator
        if reading.is_negated:
            data["is_negated"] = True
    if reading.symbol:
        data["symbol"] = reading.symbol


def with_unit(data: StoredQuantity, unit: ScaledUnit, is_difference: bool = False) -> StoredQuantity:
    """A copy of a quantity that has no unit, with this unit and multiplied by its power of ten."""
    data = dict(data)
    if unit.scale != 1:
        for key in {"values", "tolerance"} & data.keys():
            data[key] = [times(value, unit.scale) for value in data[key]]
        if "uncertainty" in data:
            data["uncertainty"] = times(data["uncertainty"], unit.scale)
    if unit.unit:
        pint = _pint(unit.unit)
        data |= {"unit": pint, "unit_text": unit.text, "dimension": unit.unit.dimension}
        if is_difference and unit.unit.dimension == "temperature":
            data |= {"is_difference": True, "unit": f"delta_{pint}" if pint in OFFSET_SCALES else pint}
    return data


def with_uncertainty(data: StoredQuantity, error: StoredQuantity) -> StoredQuantity:
    """A copy of a value whose uncertainty is another value, in the same unit: the 12.3 and 1.2 of "12.3 (1.2)"."""
    parts = sorted([*data["parts"], *error["parts"]], key=_START)
    own_unit = {} if data.get("unit_text") else {key: error.get(key) for key in ("unit", "unit_text", "dimension")}
    return data | own_unit | {"uncertainty": abs(error["values"][0]), "parts": parts}


def _pint(unit: Unit) -> str | None:
    """Things that are counted have no unit."""
    return None if unit.dimension == "count" else unit.pint


def _parts(reading: ParsedQuantity) -> list[StoredPart]:
    parts: list[StoredPart] = []
    units = [reading.unit]
    for number in [piece for whole in reading.numbers + reading.errors for piece in whole.pieces or [whole]]:
        if number.start < number.end:
            parts.append((number.start, number.end, "number", number.value))
        if number.unit is not units[-1]:
            units.append(number.unit)
    own = (unit for unit in dict.fromkeys(units) if unit and reading.start <= unit.start < reading.end)
    parts += [(unit.start, unit.end, "unit", _pint(unit.unit)) for unit in own]
    parts.sort(key=_START)
    return parts
