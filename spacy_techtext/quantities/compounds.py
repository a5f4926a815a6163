"""Products, quotients and powers of units: mg/kg/day, W m⁻², J/(mol·K), square metres per second."""

import re
from collections import defaultdict
from functools import lru_cache

from spacy_techtext.core.english import listed_words
from spacy_techtext.quantities.characters import EDGES, GAP, HIDDEN, LETTER, SPACE, THIN, UNREADABLE, any_of
from spacy_techtext.quantities.factors import UnitFactor, UnitFactorParser, negative_power_at
from spacy_techtext.quantities.model import OFFSET_SCALES, Unit, formula
from spacy_techtext.quantities.text import NotationText
from spacy_techtext.quantities.unit_table import UnitTable, counted, dimension_name

MAX_FACTORS = 8

_NO_DENOMINATOR = rf"(?![-–−⁻/^·*(]|[ {THIN}](?:[−⁻/]|[-–][1-3])|[0-9₀-₉ₓ{HIDDEN}{UNREADABLE}])"
_STOP = re.compile(
    rf"[,;:)\]{EDGES}]|\.(?:[{EDGES}]|\Z)|\Z|{SPACE}(?:[015-9±{HIDDEN}]|\((?![-–−])|({LETTER}++){_NO_DENOMINATOR}"
    rf"(?:{SPACE}{LETTER}++{_NO_DENOMINATOR}(?!{SPACE}{LETTER}++[-–−⁻^])|(?!{SPACE}{LETTER})))"
)
# After a unit that weighs no substance, one word is enough to tell.
_NEAR_STOP = re.compile(rf" ({LETTER}++)(?![⁻−^{UNREADABLE}]|[-–(] ?[-–−0-9]|[ {THIN}](?:[-–−⁻]|\([-–−]))")
_SPACE_OR_HYPHEN = re.compile(rf"{SPACE}|-|–(?={LETTER})")
_DOT = re.compile(rf"{GAP}[·•]{GAP}|\*")
# These may also end a sentence or part two sizes. Converters give Á for the dot of some publishers' fonts.
_WEAK_DOT = re.compile(rf"\. ?|×|{SPACE}[x×*.Á]{SPACE}")
_SCALE = re.compile(rf"(100?|(?:1|10|100)[, {THIN}]?000|1[, ]?000[, ]?000|million|thousand)(?![.,]?[0-9]){GAP}")
_SCALES = {
    "10": "deca",
    "100": "hecto",
    "1000": "kilo",
    "10000": "decacount * kilo",
    "100000": "hectocount * kilo",
    "1000000": "mega",
    "million": "mega",
    "thousand": "kilo",
}
_WHOLE_DAY = re.compile(rf"24[- {THIN}]?(?:h|hrs?|hours?)\b")
_NOUN = re.compile(r"[a-z]{2,}+(?!\w)")
_WORD = re.compile(r"[a-z]{3,}+")
_ENDS = re.compile(r"(?![-\w])")
_NUMBER_FOLLOWS = re.compile(rf"{GAP}[0-9]")
# What is weighed or counted, between two factors: mg protein/ml, g CO2 kg⁻¹.
_SUBSTANCE = re.compile(rf"(?:{SPACE}|-){LETTER}(?:{LETTER}|[0-9₀-₉ₓ{HIDDEN}]){{0,15}}+")
_MEASURES_OF_SUBSTANCE = ("mass", "substance")
_LOGARITHMIC = ("decibel", "decibelmilliwatt")


class CompoundUnitParser:
    """Reads the factors of a unit, and multiplies them out."""

    def __init__(self, table: UnitTable) -> None:
        self._table, self._factors = table, UnitFactorParser(table)
        words, tables = table.files.words, table.files.tables
        self._quotient = re.compile(rf"/{GAP}|{SPACE}/{GAP}|(?:\A|{SPACE})(?i:{any_of(words['per'])}){SPACE}")
        self._products, self._substances = words["products"], words["substances"]
        self._shared_by, self._unlisted = words["shared_by"], words["unlisted"]
        self._sure, self._lone_denominators = words["sure_in_compounds"], words["lone_denominators"]
        self._forces, self._force_compounds = tables["forces"], words["force_compounds"]
        self._joinable = table.symbol_openings | {word.rstrip(".") for word in words["per"]}
        self._joinable |= {*tables["powers_after"], "Á"}
        # These open only spellings that are no factor of a product: at%, wt.%.
        self._joinable -= table.openings_of_shares
        # Doubtful symbols that are mostly words, as "in" is, make a product only after a few units.
        self._words = {word for word in table.doubtful & words["sure_in_compounds"] if word.islower()}
        keys = {table.symbols[word].key for word in self._words if word in table.symbols}
        self._before_words = {pair.split()[0] for pair in self._products if pair.split()[-1] in keys}
        self.combined = lru_cache(maxsize=4096)(self._combined)

    def read(self, text: NotationText, position: int) -> list[UnitFactor]:
        """The factors of the unit that starts here."""
        if (found := self._table.spelled_at(text, position)) and self.ends_at(text, found[2], found[0]):
            return [UnitFactor(found[0], found[1], 1, found[2])]
        factors = self._factors.read(text, position)
        return self._continued(text, factors) if factors else []

    def ends_at(self, text: str, position: int, unit: Unit, continuations: frozenset[str] = frozenset()) -> bool:
        """Whether what follows shows that a unit ends here, as it does after most. False if it is not that plain."""
        stop = None if unit.dimension in _MEASURES_OF_SUBSTANCE else _NEAR_STOP.match(text, position)
        stop = stop or _STOP.match(text, position)
        if stop is None or (word := stop[1]) is None:
            return stop is not None
        lower = word.lower()
        if word in self._words and unit.key not in self._before_words:
            return lower not in continuations and text.startswith(" ", stop.end(1))
        return not (word in self._joinable or lower in self._table.name_openings or lower in continuations)

    def rate(self, text: NotationText, position: int, noun: str = "", is_sure: bool = False) -> list[UnitFactor]:
        """The factors of a unit that has only a denominator after this place: 25 per mm, 90 stems/ha."""
        factors = self._continued(text, [UnitFactor(counted(noun or "count"), noun, 1, position)])
        per = next((factor for factor in factors if factor.unit.dimension != "count" or not factor.unit.key), None)
        # In 300/T and 8/H, the letter is a variable.
        return factors if per and (is_sure or len(per.spelling) > 1 or per.spelling in self._lone_denominators) else []

    def _continued(self, text: NotationText, factors: list[UnitFactor]) -> list[UnitFactor]:
        top, dividing = factors[0].unit, False
        while len(factors) < MAX_FACTORS:
            last = factors[-1]
            if more := self._denominator(text, last.end, top):
                dividing = True
            elif more := self._product(text, top, last, dividing) or self._past_substance(text, top, last):
                # In J/mol K, all that follows the stroke is below it.
                more = [factor._replace(power=-abs(factor.power)) for factor in more] if dividing else more
            else:
                break
            factors += more
        return factors

    def _denominator(self, text: NotationText, position: int, top: Unit) -> list[UnitFactor]:
        quotient = self._quotient.match(text, position)
        if quotient is None:
            return []
        position, scale = quotient.end(), []
        if text.startswith("(", position):
            return self._bracketed(text, position + 1, top)
        if top.dimension not in ("temperature", "time") and (day := _WHOLE_DAY.match(text, position)):
            return [UnitFactor(self._table.by_key["day"], day[0], -1, day.end())]
        if match := _SCALE.match(text, position):
            position, prefix = match.end(), _SCALES[re.sub(r"\W", "", match[1])]
            scale = [UnitFactor(Unit("", f"{prefix}count", "count", ()), match[1], -1, match.end(1))]
        factors = self._factors.read(text, position, top, below=True)
        if not factors and (noun := _NOUN.match(text, position)):
            is_hyphenated = text.startswith("-", noun.end())
            is_counted = noun[0] in self._shared_by or (quotient[0] == "/" and not scale and self._is_thing(noun[0]))
            factors = [UnitFactor(counted(noun[0]), noun[0], 1, noun.end())]
            if not (self._time_after(text, noun.end()) if is_hyphenated else is_counted):
                factors = []
        if scale and not factors and "/" not in quotient[0]:  # 12 per 100,000
            return scale
        if not factors or not self._may_divide(factors[0], quotient[0], bool(scale)):
            return []
        return scale + [factor._replace(power=-abs(factor.power)) for factor in factors]

    def _time_after(self, text: str, position: int) -> bool:
        found = self._table.spelled_at(text, position + 1)
        return found is not None and found[0].dimension == "time"

    def _may_divide(self, factor: UnitFactor, stroke: str, scaled: bool) -> bool:
        if scaled:  # mg/100 ml is a concentration, but 95 °C/10 s and 5 mM/10 mM are pairs.
            return factor.unit.dimension in ("mass", "volume", "length", "count", "energy") or "/" not in stroke
        if factor.spelling in self._table.doubtful:
            return factor.power != 1 or (stroke == "/" and factor.spelling in self._sure)
        return factor.unit.dimension != "factor"

    def _bracketed(self, text: NotationText, position: int, top: Unit) -> list[UnitFactor]:
        factors: list[UnitFactor] = []
        while len(factors) < MAX_FACTORS and (more := self._factors.read(text, position, top, below=True)):
            factors += more
            end = factors[-1].end
            if text.startswith(")", end):
                return [factor._replace(power=-factor.power, end=end + 1) for factor in factors]
            joint = _DOT.match(text, end) or _WEAK_DOT.match(text, end) or _SPACE_OR_HYPHEN.match(text, end)
            position = joint.end() if joint else end
        return []

    def _product(self, text: NotationText, top: Unit, last: UnitFactor, dividing: bool) -> list[UnitFactor]:
        end = last.end
        dot = _DOT.match(text, end)
        joint = dot or _WEAK_DOT.match(text, end) or _SPACE_OR_HYPHEN.match(text, end)
        if joint is None and last.power == 1 and not text.startswith("√", end):
            return []
        start = joint.end() if joint else end
        more = self._factors.read(text, start, top)
        if not more:
            return self._per_noun(text, start) if joint else []
        following = more[0]
        unit, spelling = following.unit, following.spelling
        if unit.dimension in ("factor", "fraction"):
            return []
        if more[-1].power < 1 or dot:
            return more
        is_product = f"{last.unit.key} {unit.key}" in self._products
        is_hyphenated = joint is not None and (joint[0] == "-" or (joint[0] == "–" and is_product))
        is_symbol = spelling in self._table.symbols
        if spelling in self._table.doubtful:
            if joint is None and dividing and spelling in self._sure:  # kWh/m2a
                return more
            is_last = not _WORD.match(text, following.end + 1)
            is_plausible = unit.dimension == "length" or (len(spelling) > 1 and last.spelling.isupper())  # FT-LB
            return more if is_product and (is_hyphenated or is_last) and is_plausible else []
        weighed = spelling in self._substances and last.unit.dimension in _MEASURES_OF_SUBSTANCE
        if weighed and top.dimension not in ("energy", "power"):  # The K of J/kg K is not potassium.
            return []
        if is_product:
            return more if is_symbol or last.power > 0 or is_hyphenated else []
        if dividing and self._stays_below(text, joint[0] if joint else "", last, following):
            return more
        if is_hyphenated and last.unit.dimension == "count" and unit.dimension == "time":  # person-years
            return more
        if is_hyphenated and is_symbol and top.dimension != "concentration" and _ENDS.match(text, following.end):
            return more
        # The middle of kg m s⁻² or kg m/s.
        is_middle = (
            not dividing and (is_symbol or unit.dimension == "count") and self._goes_below(text, following.end, top)
        )
        return more if is_middle else []

    def _stays_below(self, text: str, joint: str, last: UnitFactor, following: UnitFactor) -> bool:
        """Whether a unit after a denominator is part of it: mg/kg-day, g/m2 d, per 1000 patient days."""
        if _NUMBER_FOLLOWS.match(text, following.end):
            return False
        if joint in ("-", "", "."):
            return following.unit.dimension != "count"
        if following.unit.dimension == "temperature":
            return following.spelling not in self._substances
        is_singular = len(following.spelling) == 1 or not following.spelling.endswith("s")
        is_time = following.unit.dimension == "time" and last.unit.dimension != "time"
        return is_time and (is_singular or last.unit.dimension == "count")

    def _per_noun(self, text: str, position: int) -> list[UnitFactor]:
        """A noun with a negative exponent: the plant⁻¹ of g plant⁻¹ d⁻¹."""
        noun = _WORD.match(text, position)
        power = negative_power_at(text, noun.end()) if noun else None
        if not noun or not power or power[0] != -1:
            return []
        # After a hyphen, the digit is more often part of a name: 5 ng interleukin-1.
        is_counted = noun[0] in self._shared_by or (self._is_thing(noun[0]) and text[noun.end()] in "⁻−^")
        return [UnitFactor(counted(noun[0]), noun[0], *power)] if is_counted else []

    def _is_thing(self, word: str) -> bool:
        return word in listed_words() and word.removesuffix("s") not in self._unlisted

    def _past_substance(self, text: NotationText, top: Unit, last: UnitFactor) -> list[UnitFactor]:
        if last.unit.dimension not in _MEASURES_OF_SUBSTANCE:
            return []
        end = last.end
        for _ in range(3 if last.power < 0 else 2):
            substance = _SUBSTANCE.match(text, end)
            if substance is None:
                break
            end = substance.end()
            below = self._goes_below(text, end, top)
            if not below and last.power < 0:  # mg/kg body weight per day
                below = [factor for factor in self._denominator(text, end, top) if factor.unit.dimension == "time"]
            if below:
                # After a word, a stroke may be that of "and/or".
                return below if below[-1].spelling in self._shared_by or self._is_unit(below[-1]) else []
        return []

    def _is_unit(self, factor: UnitFactor) -> bool:
        return factor.unit.dimension != "count" or factor.spelling in self._table.names

    def _goes_below(self, text: NotationText, position: int, top: Unit) -> list[UnitFactor]:
        """The denominator that follows at once, after a stroke or with a negative exponent."""
        if text.startswith("/", position):
            return self._denominator(text, position, top)
        joint = _DOT.match(text, position) or _WEAK_DOT.match(text, position) or _SPACE_OR_HYPHEN.match(text, position)
        more = self._factors.read(text, joint.end(), top) if joint else []
        return more if more and more[0].power < 0 else []

    def _combined(self, factors: tuple[tuple[Unit, float], ...], is_force: bool = False) -> Unit:
        """The product of these powers. A pound in ft-lb or lb/in² is a force; with `is_force`, so is any."""
        if is_force or formula((str(unit.pint), power) for unit, power in factors) in self._force_compounds:
            by_key, forces = self._table.by_key, self._forces
            factors = tuple(
                (by_key[forces[unit.pint]] if unit.pint in forces else unit, power) for unit, power in factors
            )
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
    if unit.pint in OFFSET_SCALES:
        return f"delta_{unit.pint}"
    return f"({unit.pint})" if " " in str(unit.pint) else str(unit.pint)
