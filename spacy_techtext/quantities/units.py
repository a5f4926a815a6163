"""The unit after a number, if the evidence says that it is one."""

import re
from functools import lru_cache
from typing import NamedTuple

from spacy_techtext.core.caches import Memo
from spacy_techtext.core.english import listed_words
from spacy_techtext.quantities.characters import (
    EDGES,
    GAP,
    HIDDEN,
    LETTER,
    SPACE,
    SUPERSCRIPTS,
    THIN,
    UNREADABLE,
    any_of,
    exponent_of,
)
from spacy_techtext.quantities.compounds import CompoundUnitParser
from spacy_techtext.quantities.factors import UnitFactor
from spacy_techtext.quantities.model import ScaledUnit, Unit, WrittenNumber, WrittenUnit
from spacy_techtext.quantities.text import NotationText
from spacy_techtext.quantities.unit_table import UnitSense, UnitTable, counted

NEAR = 100
_EDGE = re.compile(f"[{EDGES}]")
_PUNCTUATION = re.compile(rf"[),;]|\.(?![^\s{EDGES}])|\Z")
_NAME_GOES_ON = re.compile(rf"(?!(?<=ft)[0-9]{{1,2}} ?in\b)[0-9₀-₉ₓ_]|['’]s\b|{LETTER}|(?<!{LETTER}{LETTER})\.[a-z]\.")
_HYPHENATED = re.compile(rf"-(?:{LETTER}|[0-9])")
_FACTOR_FOLLOWS = re.compile(rf"{GAP}[0-9]")
_NOUN_OF_COUNT = re.compile(r"[a-z]{3,}s")
_REST = rf"(?:{LETTER}|[0-9₀-₉ₓ⁻{SUPERSCRIPTS}{HIDDEN}{UNREADABLE}]|[/·^](?=\S)|(?<={LETTER}|\^)[-−](?=[0-9]))"
# More of a unit, which could not be read: a denominator, a factor, an exponent, or the name of a scale of degrees.
_UNREAD = re.compile(
    rf"(?=[/·]{LETTER}|\^|⁻|{UNREADABLE}|(?<=°)[A-Z]|(?<=[23²³]){LETTER}){_REST}++|/\({LETTER}[^()]{{0,30}}\)"
    rf"|{SPACE}{LETTER}{{1,6}}+(?:[⁻−{UNREADABLE}][1-3¹²³])(?![0-9])"
)
_UNREADABLE_PREFIX = re.compile(rf"{UNREADABLE}{_REST}*+(?<={LETTER}|[{SUPERSCRIPTS}])")
_POWER_OF_TEN = re.compile(
    rf"(?:(?:[×x*]|1 ?[×x]) ?)?(?:10 ?(?P<exponent>[⁻⁺]?[{SUPERSCRIPTS}]{{1,2}}|\^[({{]?[-–−+]?[0-9]{{1,2}}[)}}]?"
    rf"|[-–−][0-9]{{1,2}}|\(-?[0-9]{{1,2}}\))|1[eE](?P<e>[-−+]?[0-9]{{1,2}})|(?P<thousand>1,?000))(?![0-9])[ {THIN}×·]*"
)
_SIMPLE_CASELESS = re.compile(r"\(\?i\)(?:[A-Za-z |]|\\b|\(\?:|[)?]|\[[a-z]+\])+")
_RECIPROCAL = re.compile(r"1? ?(?=/)|(?=per )")
UNREAD_UNIT = Unit("", None, "", ())


class PlainSpelling(NamedTuple):
    """A word that is a unit unless what follows it says otherwise."""

    unit: Unit
    continuations: frozenset[str]  # The words that would make a longer spelling of it.
    other_sense: re.Pattern[str] | None  # What follows it where it may mean something else.
    may_be_glued: bool


_NO_UNIT = PlainSpelling(UNREAD_UNIT, frozenset(), None, False)


class UnitParser:
    """Reads the unit after a number, and weighs the evidence for a symbol that may be something else."""

    def __init__(self, table: UnitTable) -> None:
        self.table = table
        self._compounds = CompoundUnitParser(table)
        words = table.files.words
        self._apart, self._nuclides, self._senses = words["apart"], words["nuclides"], table.files.senses
        self._openings = table.name_openings | {word.rstrip(".") for word in table.files.tables["powers_before"]}
        self._singulars = {noun for noun in words["counted"] if noun + "s" in table.names or noun + "r" in table.names}
        self._labelling = self._apart | table.doubtful
        self._per = {word.rstrip(".") for word in words["per"]} | {"/"}
        self._adjectives, self._maybe_forces = words["before_time"], words["maybe_forces"]
        self._hyphenated = words["hyphenated"]
        self._others = self._hyphenated | self._adjectives | {UNREADABLE}
        self._force_cue = UnitSense("", near=f"(?i){any_of(words['force_cues'])}")
        suffix = any_of(words["suffixes"])
        goes_on = rf"[-–−⁻/^(]|{SPACE}(?:{any_of(words['per'])} |[-–−][1-3]|{LETTER}++ ?[-−⁻^])"
        self._next = re.compile(rf"(-(?={LETTER})| -(?={suffix})|{GAP})({LETTER}++|°C(?!{LETTER})|[^\s\w,.;:()])")
        self._goes_on, self._plain = re.compile(goes_on).match, Memo(self._plain_spelling)
        self._size_word = re.compile(rf"(?:-|{SPACE}){any_of(words['witnesses'])}\b")

    def after(self, text: NotationText, number: WrittenNumber, position: int) -> WrittenUnit | None:
        """The unit of this number, from this place on."""
        match = self._next.match(text, position)
        if match is None:
            return None
        link, word = match.groups()
        start, end = match.span(2)
        plain = self._plain[word]
        if plain is _NO_UNIT:
            return self._weighed(text, number, match) if self._goes_on(text, end) else None
        if plain and self._compounds.ends_at(text, end, plain.unit, plain.continuations) and not text.taken[end - 1]:
            is_safe = link == " " or plain.may_be_glued
            if is_safe and not (plain.other_sense and plain.other_sense.match(text, end)):
                return WrittenUnit(start, end, plain.unit)
        return self._weighed(text, number, match)

    def _weighed(self, text: NotationText, number: WrittenNumber, match: re.Match[str]) -> WrittenUnit | None:
        """The unit that starts with this word, where it may be a compound or needs evidence."""
        link, word = match.groups()
        position, (start, end) = match.start(), match.span(2)
        if word in self.table.symbol_openings or word.lower() in self._openings:
            factors = self._compounds.read(text, start)
        else:
            factors = []
        if not factors and word in self._per:
            factors = self._compounds.rate(text, position, is_sure=number.form == "power")
        elif not factors and link != "-" and self._goes_on(text, end):
            factors = self._compounds.read(text, start)
            if not factors and _NOUN_OF_COUNT.fullmatch(word):
                factors = self._compounds.rate(text, match.end(2), word)
        if not factors:
            return self._other(text, number, match)
        end = factors[-1].end
        if len(factors) == 1 and factors[0].power == 1:
            unit = self._alone(text, number, link, start, factors[0])
        else:
            unit = self._compound(text, number, factors)
        # Letters and digits that go on make a name, but the × of 5 mm×3 mm does not.
        if unit is None or (text[end - 1].isalpha() and _NAME_GOES_ON.match(text, end)):
            return None
        # A unit may hold a term, as mg CO2/h does, but is no part of one.
        if text.taken[end - 1] and (text.taken[end] or unit.dimension == "count"):
            return None
        # A unit that is read in part is a wrong unit.
        if unit.dimension not in ("count", "factor", "fraction", "money") and (rest := _UNREAD.match(text, end)):
            return WrittenUnit(start, rest.end(), UNREAD_UNIT)
        return WrittenUnit(start, end, unit)

    def may_open(self, word: str) -> bool:
        """Whether a unit may start with this word."""
        return self._plain[word] is not _NO_UNIT

    def _plain_spelling(self, word: str) -> PlainSpelling | None:
        """What a word means before an ordinary word, if that takes no further evidence. Else None."""
        table = self.table
        unit = table.symbols.get(word) or table.names.get(word)
        if unit is None:
            is_known = word in table.symbol_openings or word.lower() in self._openings or word in self._per
            return None if is_known or word in self._others or self._name_without_space(word) else _NO_UNIT
        senses = self._senses.get(word, [])
        if word in table.doubtful or word in self._singulars or not all(sense.after for sense in senses):
            return None
        other_sense = _any_pattern([sense.after for sense in senses]) if senses else None
        if senses and other_sense is None:
            return None
        may_be_glued = not word.isalpha() or (len(word) > 1 and not any(name.endswith(word) for name in self._nuclides))
        return PlainSpelling(unit, table.continuations(word), other_sense, may_be_glued)

    def _name_without_space(self, word: str) -> str:
        """The unit's name that a word starts with where a converter has lost the space: 40 yearsof age."""
        name = word[: word.find("s", 3) + 1]
        is_run_together = len(word) > 6 and name in self.table.names and word[len(name) :] in listed_words()
        return name if is_run_together and word not in listed_words() else ""

    def _other(self, text: NotationText, number: WrittenNumber, match: re.Match[str]) -> WrittenUnit | None:
        """The unit that a word gives which spells none."""
        link, word = match[1], match[2]
        start, end = match.span(2)
        if link == "-" and word in self._hyphenated:  # a 96-well plate
            return WrittenUnit(start, end, counted(word)) if number.value >= 2 and not text.taken[start] else None
        if word in self._adjectives:  # 4 consecutive days
            found = self.after(text, number, end) if match.start() == number.end else None
            return found if found and found.unit.dimension == "time" else None
        if word == UNREADABLE:
            unreadable = _UNREADABLE_PREFIX.match(text, start)
            return WrittenUnit(start, unreadable.end(), UNREAD_UNIT) if unreadable else None
        if name := self._name_without_space(word):
            return WrittenUnit(start, start + len(name), self.table.names[name])
        return None

    def whole(self, text: NotationText, written: str) -> ScaledUnit | None:
        """The unit, with any power of ten before it, that this whole text spells."""
        start, scale = 0, 1.0
        if power := _POWER_OF_TEN.match(text):
            exponent = 3 if power["thousand"] else exponent_of(power["exponent"] or power["e"])
            start, scale = power.end(), float(f"1e{exponent:.0f}")
            if start == len(text):
                return ScaledUnit(None, written, scale)
        reciprocal = _RECIPROCAL.match(text, start)
        factors = [] if reciprocal else self._compounds.read(text, start)
        if not factors:
            noun = _NOUN_OF_COUNT.match(text, start)
            position = reciprocal.end() if reciprocal else noun.end() if noun else start
            factors = self._compounds.rate(text, position, noun[0] if noun else "")
        if not factors or text[factors[-1].end :] not in ("", "."):
            return None
        if len(factors) > 1 or factors[0].power != 1:
            return ScaledUnit(self._combined(factors), written, scale)
        unit, spelling = factors[0][:2]
        is_label = spelling in self._labelling or (len(spelling) == 1 and spelling.isascii() and spelling.isupper())
        return ScaledUnit(unit, written, scale, not power and (is_label or unit.dimension in ("count", "factor")))

    def _compound(self, text: NotationText, number: WrittenNumber, factors: list[UnitFactor]) -> Unit | None:
        first = factors[0]
        if first.spelling in self.table.doubtful and len(factors) == 1 and first.power < 0:
            # a−1 is "per year"; B-1 and 10a-4 are not units.
            return self._combined(factors) if first.spelling == "a" and number.form != "whole" else None
        if len(factors) > 1 and first.spelling == factors[1].spelling and first.spelling in self._labelling:
            return None  # 152T/T is a genotype.
        if first.unit.dimension == "factor" and len(first.spelling) == 1 and _FACTOR_FOLLOWS.match(text, first.end):
            return None
        unit = self._combined(factors)
        if unit.pint in self._maybe_forces and _fits(self._force_cue, text, number, factors[-1].end):
            return self._combined(factors, is_force=True)
        return unit

    def _combined(self, factors: list[UnitFactor], is_force: bool = False) -> Unit:
        return self._compounds.combined(tuple([(factor.unit, factor.power) for factor in factors]), is_force)

    def _alone(
        self, text: NotationText, number: WrittenNumber, link: str, start: int, factor: UnitFactor
    ) -> Unit | None:
        unit, spelling, _, end = factor
        if not link and text[number.start : end] in self._nuclides:
            return None
        for sense in self._senses.get(spelling, ()):
            if _fits(sense, text, number, end):
                return self.table.by_key.get(sense.unit)
        if spelling in self.table.doubtful:
            return unit if self._is_confirmed(text, number, link, factor) else None
        if unit.dimension == "count" and link != "-" and number.value != 1 and spelling in self._singulars:
            return None  # "25 cell lines" counts lines.
        if len(spelling) == 1 and spelling.isalpha():
            if (
                not link
                and number.form == "whole"
                and spelling in self._apart
                and "=" not in text[max(number.start - 2, 0) : number.start]
            ):
                return None
            if link == "-" and _HYPHENATED.match(text, end) and not self._size_word.match(text, end):
                return None  # 2-N-acetyl
        return unit

    def _is_confirmed(self, text: NotationText, number: WrittenNumber, link: str, factor: UnitFactor) -> bool:
        if factor.unit.dimension == "length" and self._size_word.match(text, factor.end):
            return True
        if factor.spelling.isupper():
            return number.form == "power"
        if len(factor.spelling) == 1 or number.form == "words":
            return False
        if link == "-":
            return not _HYPHENATED.match(text, factor.end)
        return bool(_PUNCTUATION.match(text, factor.end)) or (
            not link and factor.spelling in self.table.files.words["sure_in_compounds"]
        )


def _fits(sense: UnitSense, text: NotationText, number: WrittenNumber, end: int) -> bool:
    if number.value < sense.least or (sense.after and not _compiled(sense.after).match(text, end)):
        return False
    if not sense.near:
        return True
    before = _EDGE.split(text[max(number.start - NEAR, 0) : end])[-1]
    around, lower_case = before + _EDGE.split(text[end : end + NEAR])[0], _for_lower_case(sense.near)
    return bool(lower_case.search(around.lower()) if lower_case else _compiled(sense.near).search(around))


_compiled = lru_cache(maxsize=1024)(re.compile)


@lru_cache(maxsize=1024)
def _for_lower_case(pattern: str) -> re.Pattern[str] | None:
    """A pattern that ignores case as one for text in lower case, which is searched several times faster."""
    return re.compile(pattern[4:].lower()) if _SIMPLE_CASELESS.fullmatch(pattern) else None


def _any_pattern(patterns: list[str]) -> re.Pattern[str] | None:
    """One pattern for these; None if their flags or numbered groups keep them apart."""
    if any(_compiled(pattern).groups or _compiled(pattern).flags != re.UNICODE for pattern in patterns):
        return None
    return re.compile("|".join(patterns))
