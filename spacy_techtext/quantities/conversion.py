"""Convert between Pint expressions. Pint is slow to load and to ask, so it is asked once for each unit."""

import math
import re
import tokenize
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from spacy_techtext.quantities.model import Powers, formula

if TYPE_CHECKING:
    import pint

MAX_EXPRESSION = 500
# Pint would work out 9 ** 9 ** 9.
_POWER_SIGN = re.compile(r"\*\*|\^")
_SMALL_POWER = re.compile(r"(?:\*\*|\^) *\(?[-+]?\d{1,2}(?:[./]\d+)?\)?(?! *(?:\*\*|\^|[\d.eE]))")
# Pint gives these the dimensions of the Gaussian system.
_GAUSSIAN = re.compile(r"\b([a-z]*)(gauss|oersted)\b")
_IN_SI = {"gauss": "1e-4 * tesla", "oersted": f"{250 / math.pi} * ampere / meter"}
_TURNS = re.compile(r"turn|revolution|cycle")
_NOISE = 4e-15  # The relative error that a few operations on floats add up to.


class SIScale(NamedTuple):
    """A value in some unit is `value * factor + offset` in the SI base units of `powers`."""

    factor: float
    offset: float
    powers: Powers  # Radians and bits are among them; counted things are not.
    is_logarithmic: bool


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
    in_si = _GAUSSIAN.sub(lambda unit: f"({unit[1]}count * {_IN_SI[unit[2]]})", expression)
    try:
        try:
            return 1.0, _registry().parse_units(in_si)
        except ValueError:
            scaled = _registry().Quantity(1.0 * _registry().parse_expression(in_si))
            if not 0 < scaled.magnitude < math.inf:
                raise
            return float(scaled.magnitude), scaled.units
    except (pint.PintError, ValueError, TypeError, ArithmeticError, AssertionError, LookupError, tokenize.TokenError):
        raise ValueError(f"Pint cannot read {expression!r} as a unit") from None


def powers_in_pint(expression: str) -> Powers:
    """The dimension of an expression, as Pint has it."""
    dimensionality = _parsed(expression)[1].dimensionality
    return tuple(sorted((name.strip("[]"), power) for name, power in dimensionality.items()))


@lru_cache(maxsize=4096)
def si_scale(expression: str) -> SIScale:
    """How a unit stands to the SI base units."""
    import pint

    factor, unit = _parsed(expression)
    try:
        step, base = cast("tuple[float, Any]", _registry().get_base_units(unit, check_nonmult=False))
        zero, one, two = (float(_registry().convert(value, unit, base)) for value in (0.0, 1.0, 2.0))
    except (pint.PintError, ArithmeticError) as error:
        raise ValueError(f"cannot convert {expression} to SI units: {error}") from None
    in_base: dict[str, Any] = dict(pint.util.to_units_container(base))
    powers = tuple(sorted(power for power in in_base.items() if power[0] != "count"))
    if not math.isclose(two - one, one - zero, rel_tol=1e-6):
        return SIScale(factor, 0.0, powers, True)
    if zero:  # A scale of temperature, whose step would lose digits in a subtraction.
        one = float(step)
    return SIScale(_tidy(one * factor), _tidy(zero), powers, False)


def si_unit(expression: str) -> str:
    """The SI base units of an expression. All units of one dimension give the same."""
    return _unit_name(si_scale(expression).powers)


@lru_cache(maxsize=1024)
def _unit_name(powers: Powers) -> str:
    return formula(powers) if powers else "dimensionless"


def counts_turns(source: str, target: str) -> bool:
    """Whether one unit has an angle where the other counts turns, as rpm and Hz do."""
    own, other = dict(si_scale(source).powers), dict(si_scale(target).powers)
    angles = {own.pop("radian", 0), other.pop("radian", 0)}
    return angles == {0, 1} and own == other and (own.get("second", 0) < 0 or bool(_TURNS.search(source + target)))


def convert(values: Iterable[float], source: str, target: str, is_difference: bool = False) -> tuple[float, ...]:
    """The values in the target unit. A difference takes no notice of where a scale has its zero."""
    own, other = si_scale(source), si_scale(target)
    factor = own.factor
    if own.powers != other.powers:
        if not counts_turns(source, target):
            raise ValueError(f"cannot convert {source} to {target}")
        factor *= 1 / math.tau if "radian" in dict(own.powers) else math.tau
    if own.is_logarithmic or other.is_logarithmic:
        return _convert_levels(values, source, target)
    if is_difference or own.offset == other.offset:
        return tuple([_rounded(value * factor / other.factor) for value in values])
    # Adding an offset of some hundreds leaves noise from the thirteenth decimal on.
    return tuple([_rounded(round((value * factor + own.offset - other.offset) / other.factor, 11)) for value in values])


def _convert_levels(values: Iterable[float], source: str, target: str) -> tuple[float, ...]:
    import numpy as np
    import pint

    (source_factor, source_unit), (target_factor, target_unit) = _parsed(source), _parsed(target)
    try:
        with np.errstate(all="ignore"):  # Levels are logarithms, which overflow to infinity.
            converted = [_registry().convert(value * source_factor, source_unit, target_unit) for value in values]
        return tuple(_rounded(float(value) / target_factor) for value in converted)
    except (pint.PintError, ArithmeticError) as error:
        raise ValueError(f"cannot convert {source} to {target}: {error}") from None


def _tidy(value: float) -> float:
    """The short decimal that a float differs from by noise alone; else the float itself."""
    short = float(f"{value:.12g}")
    return short if abs(short - value) <= _NOISE * abs(value) else value


def _rounded(value: float) -> float:
    short = _tidy(value)
    return short if short != value else float(f"{value:.15g}")
