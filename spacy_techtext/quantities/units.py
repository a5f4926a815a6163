"""The unit after a number, if the evidence says that it is one."""

import re

from spacy_techtext.quantities.characters import EDGES, GAP, LETTER, SPACE, any_of
from spacy_techtext.quantities.compounds import Compounds
from spacy_techtext.quantities.factors import Factor
from spacy_techtext.quantities.model import Number, Unit, Written
from spacy_techtext.quantities.page import Page
from spacy_techtext.quantities.unit_files import Sense
from spacy_techtext.quantities.unit_table import UnitTable

NEAR = 100
_EDGE = re.compile(f"[{EDGES}]")
_PUNCTUATION = re.compile(rf"[),;]|\.(?![^\s{EDGES}])|\Z")
_NAME_GOES_ON = re.compile(rf"[0-9₀-₉ₓ_]|['’]s\b|{LETTER}|(?<!{LETTER}{LETTER})\.[a-z]\.")
_HYPHENATED = re.compile(rf"-(?:{LETTER}|[0-9])")
_FACTOR_FOLLOWS = re.compile(rf"{GAP}[0-9]")
_NOUN_OF_COUNT = re.compile(r"[a-z]{3,}s")


class Units:
    def __init__(self, table: UnitTable) -> None:
        self.table = table
        self._compounds = Compounds(table)
        words = table.files.words
        self._apart, self._nuclides, self._senses = words["apart"], words["nuclides"], table.files.senses
        self._openings = table.name_openings | {word.rstrip(".") for word in table.files.tables["powers_before"]}
        self._singulars = {noun for noun in words["counted"] if noun + "s" in table.names or noun + "r" in table.names}
        self._per = {word.rstrip(".") for word in words["per"]} | {"/"}
        goes_on = rf"[-–−⁻/^]|{SPACE}(?:{any_of(words['per'])} |{LETTER}++[-−⁻^])"
        self._next = re.compile(rf"(-(?={LETTER})|{GAP})({LETTER}++|[^\s\w,.;:()])(?=({goes_on})?)")
        self._witness = re.compile(rf"(?:-|{SPACE}){any_of(words['witnesses'])}\b")

    def after(self, page: Page, number: Number, position: int) -> Written | None:
        """The unit of this number, from this place on."""
        match = self._next.match(page, position)
        if match is None:
            return None
        link, word, goes_on = match.groups()
        start = match.start(2)
        if word in self.table.symbol_openings or word.lower() in self._openings:
            factors = self._compounds.read(page, start)
        else:
            factors = []
        if not factors and word in self._per:
            factors = self._compounds.rate(page, position)
        elif not factors and goes_on and link != "-":
            factors = self._compounds.read(page, start)
            if not factors and _NOUN_OF_COUNT.fullmatch(word):
                factors = self._compounds.rate(page, match.end(2), word)
        if not factors:
            return None
        end = factors[-1].end
        if len(factors) == 1 and factors[0].power == 1:
            unit = self._alone(page, number, link, start, factors[0])
        else:
            unit = self._compound(page, number, factors)
        # Letters and digits that go on make a name, but the × of 5 mm×3 mm does not.
        if unit is None or (page[end - 1].isalpha() and _NAME_GOES_ON.match(page, end)):
            return None
        # A unit may hold a term, as mg CO2/h does, but is no part of one.
        if page.taken[end - 1] and (page.taken[end] or unit.dimension == "count"):
            return None
        return Written(start, end, unit)

    def named(self, spelling: str) -> Unit | None:
        """The unit that this whole text spells."""
        factors = self._compounds.read(spelling, 0)
        if not factors or factors[-1].end != len(spelling):
            return None
        return factors[0].unit if len(factors) == 1 and factors[0].power == 1 else self._combined(factors)

    def _compound(self, page: Page, number: Number, factors: list[Factor]) -> Unit | None:
        first = factors[0]
        if first.spelling in self.table.doubtful and len(factors) == 1 and first.power < 0:
            # a−1 is "per year"; B-1 and 10a-4 are not units.
            return self._combined(factors) if first.spelling == "a" and number.form != "whole" else None
        if len(factors) > 1 and first.spelling == factors[1].spelling and first.spelling in "ACGT":
            return None  # 152T/T is a genotype.
        if first.unit.dimension == "factor" and len(first.spelling) == 1 and _FACTOR_FOLLOWS.match(page, first.end):
            return None
        return self._combined(factors)

    def _combined(self, factors: list[Factor]) -> Unit:
        return self._compounds.combined(tuple((factor.unit, factor.power) for factor in factors))

    def _alone(self, page: Page, number: Number, link: str, start: int, factor: Factor) -> Unit | None:
        unit, spelling, _, end = factor
        if not link and page[number.start : end] in self._nuclides:
            return None
        for sense in self._senses.get(spelling, ()):
            if _fits(sense, page, number, end):
                return self.table.by_key.get(sense.unit)
        if spelling in self.table.doubtful:
            return unit if self._witnessed(page, number, link, factor) else None
        if unit.dimension == "count" and link != "-" and number.value != 1 and spelling in self._singulars:
            return None  # "25 cell lines" counts lines.
        if len(spelling) == 1 and spelling.isalpha():
            if not link and number.form == "whole" and spelling in self._apart:
                return None
            if link == "-" and _HYPHENATED.match(page, end) and not self._witness.match(page, end):
                return None  # 2-N-acetyl
        return unit

    def _witnessed(self, page: Page, number: Number, link: str, factor: Factor) -> bool:
        if factor.unit.dimension == "length" and self._witness.match(page, factor.end):
            return True
        if factor.spelling.isupper():
            return number.form == "power"
        if len(factor.spelling) == 1 or number.form == "words":
            return False
        if link == "-":
            return not _HYPHENATED.match(page, factor.end)
        return bool(_PUNCTUATION.match(page, factor.end)) or (not link and factor.spelling in ("in", "us"))


def _fits(sense: Sense, page: Page, number: Number, end: int) -> bool:
    if number.value < sense.least or (sense.after and not re.compile(sense.after).match(page, end)):
        return False
    if not sense.near:
        return True
    before = _EDGE.split(page[max(number.start - NEAR, 0) : end])[-1]
    return bool(re.search(sense.near, before + _EDGE.split(page[end : end + NEAR])[0]))
