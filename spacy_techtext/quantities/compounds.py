"""Products, quotients and powers of units: mg/kg/day, W m⁻², J/(mol·K), square metres per second."""

import re
from collections import defaultdict
from functools import lru_cache

from spacy_techtext.quantities.characters import (
    EDGES,
    GAP,
    HIDDEN,
    LETTER,
    SPACE,
    THIN,
    any_of,
)
from spacy_techtext.quantities.factors import Factor, Factors
from spacy_techtext.quantities.model import Unit
from spacy_techtext.quantities.unit_files import dimension_name, formula
from spacy_techtext.quantities.unit_table import UnitTable, counted

MAX_FACTORS = 8

_NO_DENOMINATOR = rf"(?![-–−⁻/^·*]|[ {THIN}][−⁻/]|[0-9₀-₉ₓ{HIDDEN}])"
_STOP = re.compile(
    rf"[,;:)\]{EDGES}]|\.(?!{LETTER})|\Z|{SPACE}(?:[(0-9]|({LETTER}++){_NO_DENOMINATOR}"
    rf"(?:{SPACE}{LETTER}++{_NO_DENOMINATOR}(?!{SPACE}{LETTER}++[-–−⁻^])|(?!{SPACE}{LETTER})))"
)
_SPACE_OR_HYPHEN = re.compile(rf"{SPACE}|-")
_DOT = re.compile(rf"{GAP}[·•]{GAP}|[*.×]")
_SCALE = re.compile(rf"(100?|1[, {THIN}]?000|100[, {THIN}]?000|million)(?![.,]?[0-9]){GAP}")
_NOUN = re.compile(r"[a-z]{2,}+(?![-\w])")
_SCALES = {"10": "deca", "100": "hecto", "1000": "kilo", "100000": "hectocount * kilo", "million": "mega"}
# What is weighed or counted, between two factors: mg protein/ml, g CO2 kg⁻¹.
_SUBSTANCE = re.compile(rf"{SPACE}{LETTER}(?:{LETTER}|[0-9₀-₉ₓ{HIDDEN}]){{0,15}}+")
_MEASURES_OF_SUBSTANCE = ("mass", "substance")
_LOGARITHMIC = ("decibel", "decibelmilliwatt")
_OFFSET = ("degree_Celsius", "degree_Fahrenheit")


class Compounds:
    def __init__(self, table: UnitTable) -> None:
        self._table, self._factors = table, Factors(table)
        words, tables = table.files.words, table.files.tables
        self._quotient = re.compile(rf"/{GAP}|{SPACE}/{GAP}|{SPACE}(?i:{any_of(words['per'])}){SPACE}")
        self._products, self._substances = words["products"], words["substances"]
        self._shared_by = words["shared_by"]
        self._joinable = (
            table.symbol_openings | {word.rstrip(".") for word in words["per"]} | tables["powers_after"].keys()
        )
        self.combined = lru_cache(maxsize=4096)(self._combined)

    def read(self, text: str, position: int) -> list[Factor]:
        """The factors of the unit that starts here."""
        if found := self._table.spelled_at(text, position):
            # Most units are simple, and what follows shows it at a glance.
            stop = _STOP.match(text, found[2])
            if stop and not (stop[1] and (stop[1] in self._joinable or stop[1].lower() in self._table.name_openings)):
                return [Factor(found[0], found[1], 1, found[2])]
        factors = self._factors.read(text, position, first=True)
        return self._continued(text, factors) if factors else []

    def rate(self, text: str, position: int, noun: str = "") -> list[Factor]:
        """The factors of a unit that has only a denominator after this place: 25 per mm, 90 stems/ha."""
        factors = self._continued(text, [Factor(counted(noun or "count"), noun, 1, position)])
        per = next((factor for factor in factors if factor.unit.dimension != "count" or not factor.unit.key), None)
        # In 300/T and 8/H, the letter is a variable.
        return factors if per and (len(per.spelling) > 1 or per.spelling in "smhdlLg") else []

    def _continued(self, text: str, factors: list[Factor]) -> list[Factor]:
        dividing = False
        while len(factors) < MAX_FACTORS:
            if more := self._denominator(text, factors[-1].end):
                dividing = True
            elif more := self._product(text, factors[0], factors[-1]) or self._past_substance(text, factors[-1]):
                # In J/mol K, all that follows the stroke is below it.
                more = [factor._replace(power=-abs(factor.power)) for factor in more] if dividing else more
            else:
                break
            factors += more
        return factors

    def _denominator(self, text: str, position: int) -> list[Factor]:
        quotient = self._quotient.match(text, position)
        if quotient is None:
            return []
        position, scale = quotient.end(), []
        if text.startswith("(", position):
            return self._bracketed(text, position + 1)
        if match := _SCALE.match(text, position):
            position, prefix = match.end(), _SCALES[re.sub(r"\W", "", match[1])]
            scale = [Factor(Unit("", f"{prefix}count", "count", ()), match[1], -1, match.end(1))]
        factors = self._factors.read(text, position, below=True)
        noun = None if factors else _NOUN.match(text, position)
        if noun and (noun[0] in self._shared_by or (quotient[0] == "/" and not scale)):
            factors = [Factor(counted(noun[0]), noun[0], 1, noun.end())]
        if scale and not factors and "/" not in quotient[0]:  # 12 per 100,000
            return scale
        if not factors or not self._may_divide(factors[0], quotient[0], bool(scale)):
            return []
        return scale + [factor._replace(power=-abs(factor.power)) for factor in factors]

    def _may_divide(self, factor: Factor, stroke: str, scaled: bool) -> bool:
        if scaled:  # mg/100 ml is a concentration, but 95 °C/10 s and 5 mM/10 mM are pairs.
            return factor.unit.dimension in ("mass", "volume", "length", "count", "energy")
        if factor.spelling in self._table.doubtful:
            return stroke == "/" and factor.spelling in ("a", "in", "us", "C", "B")
        return factor.unit.dimension != "factor"

    def _bracketed(self, text: str, position: int) -> list[Factor]:
        factors: list[Factor] = []
        while len(factors) < MAX_FACTORS and (more := self._factors.read(text, position, below=True)):
            factors += more
            end = factors[-1].end
            if text.startswith(")", end):
                return [factor._replace(power=-factor.power, end=end + 1) for factor in factors]
            joint = _DOT.match(text, end) or _SPACE_OR_HYPHEN.match(text, end)
            position = joint.end() if joint else end
        return []

    def _product(self, text: str, first: Factor, last: Factor) -> list[Factor]:
        dot = _DOT.match(text, last.end)
        joint = dot or _SPACE_OR_HYPHEN.match(text, last.end)
        if joint is None and last.power == 1:
            return []
        more = self._factors.read(text, joint.end() if joint else last.end)
        if not more or more[0].unit.dimension in ("factor", "fraction"):
            return []
        following = more[0]
        weighed = following.spelling in self._substances and last.unit.dimension in _MEASURES_OF_SUBSTANCE
        weighed = weighed and first.unit.dimension not in ("energy", "power")  # The K of J/kg K is not potassium.
        if more[-1].power < 1 or (dot and dot[0] not in ".×"):
            return more
        if weighed or following.spelling in self._table.doubtful:
            return []
        if f"{last.unit.key} {following.unit.key}" in self._products:
            return more if following.spelling in self._table.symbols or last.power > 0 else []
        # The middle of kg m s⁻² or kg m/s.
        is_symbol = following.spelling in self._table.symbols or following.unit.dimension == "count"
        return more if is_symbol and self._goes_below(text, following.end) else []

    def _past_substance(self, text: str, last: Factor) -> list[Factor]:
        if last.unit.dimension not in _MEASURES_OF_SUBSTANCE:
            return []
        end = last.end
        for _ in range(2):
            substance = _SUBSTANCE.match(text, end)
            if substance is None:
                break
            end = substance.end()
            if below := self._goes_below(text, end):
                # After a word, a stroke may be that of "and/or".
                spelling = below[-1].spelling
                return below if spelling in self._shared_by or self._table.spelled_at(spelling, 0) else []
        return []

    def _goes_below(self, text: str, position: int) -> list[Factor]:
        """The denominator that follows at once, after a stroke or with a negative exponent."""
        if text.startswith("/", position):
            return self._denominator(text, position)
        joint = _DOT.match(text, position) or _SPACE_OR_HYPHEN.match(text, position)
        more = self._factors.read(text, joint.end()) if joint else []
        return more if more and more[0].power < 0 else []

    def _combined(self, factors: tuple[tuple[Unit, float], ...]) -> Unit:
        powers: defaultdict[str, float] = defaultdict(float)
        for unit, power in factors:
            for base, count in unit.powers:
                powers[base] += count * power
        total = tuple(sorted(power for power in powers.items() if power[1]))
        known = all(unit.pint and unit.key not in _LOGARITHMIC for unit, _ in factors)
        pint = formula((_as_factor(unit), power) for unit, power in factors) if known else None
        if all(unit.dimension == "count" and unit.pint == "count" for unit, _ in factors):
            return Unit("", pint, "count", total)
        return Unit("", pint, dimension_name(total, self._table.files.dimensions), total)


def _as_factor(unit: Unit) -> str:
    if unit.pint in _OFFSET:
        return f"delta_{unit.pint}"
    return f"({unit.pint})" if " " in str(unit.pint) else str(unit.pint)
