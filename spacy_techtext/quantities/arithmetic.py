"""Everything that needs Pint, which is slow to load and so is loaded on first use."""

import math
import re
import tokenize
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from spacy_techtext.quantities.model import Powers

if TYPE_CHECKING:
    import pint

MAX_EXPRESSION = 500
# Pint would work out 9 ** 9 ** 9.
_POWER_SIGN = re.compile(r"\*\*|\^")
_SMALL_POWER = re.compile(r"(?:\*\*|\^) *\(?[-+]?\d{1,2}(?:[./]\d+)?\)?(?! *(?:\*\*|\^|[\d.eE]))")


@cache
def _registry() -> "pint.UnitRegistry[float]":
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=1024)
def _parsed(expression: str) -> tuple[float, Any]:
    """The factor and the Pint unit of an expression such as "1.7 * meter"."""
    import pint

    powers = len(_POWER_SIGN.findall(expression))
    plain = len(expression) <= MAX_EXPRESSION and powers <= 8 and powers == len(_SMALL_POWER.findall(expression))
    if not plain or not expression.strip():
        raise ValueError(f"Pint cannot read {expression!r} as a unit")
    try:
        try:
            return 1.0, _registry().parse_units(expression)
        except ValueError:
            scaled = _registry().Quantity(1.0 * _registry().parse_expression(expression))
            if not 0 < scaled.magnitude < math.inf:
                raise
            return float(scaled.magnitude), scaled.units
    except (pint.PintError, ValueError, TypeError, ArithmeticError, AssertionError, LookupError, tokenize.TokenError):
        raise ValueError(f"Pint cannot read {expression!r} as a unit") from None


def powers_in_pint(expression: str) -> Powers:
    dimensionality = _parsed(expression)[1].dimensionality
    return tuple(sorted((name.strip("[]"), power) for name, power in dimensionality.items()))


def convert(values: Iterable[float], source: str, target: str) -> tuple[float, ...]:
    """The values in the target unit, which has the source's dimension."""
    import pint

    (source_factor, source_unit), (target_factor, target_unit) = _parsed(source), _parsed(target)
    try:
        with np.errstate(all="ignore"):  # Levels are logarithms, which overflow to infinity.
            converted = [_registry().convert(value * source_factor, source_unit, target_unit) for value in values]
        return tuple(float(f"{value / target_factor:.15g}") for value in converted)
    except (pint.PintError, ArithmeticError) as error:
        raise ValueError(f"cannot convert {source} to {target}: {error}") from None


@lru_cache(maxsize=1024)
def base_unit(expression: str) -> str:
    """The SI base units of the same dimension."""
    return str(_registry().get_base_units(_parsed(expression)[1], check_nonmult=False)[1])
