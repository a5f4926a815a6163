"""From one unit to another."""

from collections.abc import Sequence
from functools import cache

from spacy_techtext.quantities.arithmetic import convert, powers_in_pint
from spacy_techtext.quantities.characters import standardized
from spacy_techtext.quantities.unit_files import dimension_name
from spacy_techtext.quantities.unit_table import shipped_table
from spacy_techtext.quantities.units import Units


@cache
def _units() -> Units:
    return Units(shipped_table("en"))


def converted(values: Sequence[float], unit: str, dimension: str, target: str) -> tuple[float, ...]:
    """The values in a unit that is spelled as in a text or, failing that, as in Pint."""
    dimensions = _units().table.files.dimensions
    spelled = _units().named(standardized(target))
    expression = spelled.pint if spelled and spelled.pint else target
    wanted = powers_in_pint(expression)
    # Pint takes angles, bits and base pairs for plain numbers, and would turn one into another.
    alike = not (spelled and spelled.pint) or dimensions.get(dimension, spelled.powers) == spelled.powers
    if wanted != powers_in_pint(unit) or not alike:
        other = spelled.dimension if spelled else dimension_name(wanted, dimensions)
        raise ValueError(f"cannot convert {unit} to {target}: the dimension is {dimension}, not {other}")
    return convert(values, unit, expression)
