"""Recognise chemical formulae, ions and isotopes, by their syntax and by valence.

Scripts are given in Unicode's small forms. Valence tells "KNO3" from the gene "SOCS3", which is spelled with elements.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

from spacy_techtext.core.datafiles import DataFile

_LISTS = (
    *("formulae", "subscripted", "never", "isotopes"),
    *("descriptors", "stems", "endings", "weak_endings", "substituents"),
)
_ELEMENT = re.compile(r"[A-Z][a-z]?")
_HIGHEST_STATE = 9

_SYMBOL = r"[A-Z][a-z]?"
_COUNT = r"[0-9]{1,3}\.[0-9]{1,3}|[0-9]{1,4}|[₀-₉]{1,3}(?:\.[₀-₉]{1,3})?"
_VARIABLE = r"[₋₊]?[₀-₉]?[ₓₙ]"
_RAISED = "[⁰¹²³⁴-⁹]"
_MASS = rf"{_RAISED}{{1,3}}m?"
_SIGN = "[-+−–⁺⁻]"
_ROMAN = ("0", "I", "II", "III", "IV", "V", "VI", "VII", "VIII")
_PART = re.compile(
    rf"(?P<open>[(\[])|(?:(?P<mass>{_MASS})?(?P<symbol>{_SYMBOL})|[)\]])(?P<count>{_COUNT})?(?P<variable>{_VARIABLE})?"
)
_CHARGE = re.compile(rf"(?P<size>{_RAISED}?)(?P<sign>{_SIGN})$|(?<=[a-z])(?:\+\+|⁺⁺)$")
_OXIDATION = re.compile(rf"(?P<symbol>{_SYMBOL})\((?P<state>{'|'.join(_ROMAN)})\)")
_HYDRATE = re.compile(r"[·⋅•∙.](?:[0-9]{1,2}(?:\.5)?|[nx])?H[2₂]O$")
_ISOTOPE = re.compile(rf"(?:[δΔ]?(?P<raised>{_MASS})|[δΔ](?P<plain>[0-9]{{1,3}}))(?P<symbol>{_SYMBOL})")
_BRACKETED_ISOTOPE = re.compile(rf"\[(?P<plain>[0-9]{{1,3}})(?P<raised>)(?P<symbol>{_SYMBOL})\]")
_SUBSCRIPT = re.compile("[₀-₉ₓₙ]")
_FROM_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₓ", "0123456789x")
_IN_FORMULA = r"A-Z\dxnm()\[\]δΔ·⋅•∙.₀-₉₊₋ₓₙ⁰¹²³⁴-⁹+−–⁺⁻-"
_NOT_IN_FORMULA = re.compile(rf"[^{_IN_FORMULA}](?<![A-Z][a-z])")
LONGEST_FORMULA = 60

Atoms = Sequence[tuple[str, float]]  # Each symbol as written, with its count.

_ORGANIC_VALENCES = {"C": 4, "Si": 4, "N": 3, "P": 3, "B": 3, "O": 2, "S": 2}
_ORGANIC_VALENCES |= dict.fromkeys(("H", "F", "Cl", "Br", "I", "Na", "K", "Li"), 1)
_HYDRIDE_FORMERS = {"B", "P"}  # And the elements with two letters.
_CATIONS = ("H", "K", "NH", "Y", "UO", "VO", "BOH", "BH")
_ANIONS = ("O", "OH", "F", "CN", "HI", "HS", "BH")
_MOST_ATOMS = 200


class ChemistryTables:
    def __init__(self, files: Iterable[DataFile]) -> None:
        self.words: dict[str, set[str]] = {key: set() for key in _LISTS}
        self.classes: dict[str, set[str]] = {}
        self.states: dict[str, set[int]] = {}
        for file in files:
            table = file.table([*_LISTS, "classes", "elements"])
            for key in _LISTS:
                self.words[key].update(file.words(table, key))
            classes = _section(file, table, "classes")
            for ending in classes:
                self.classes.setdefault(ending, set()).update(file.words(classes, ending))
            for symbol, states in _section(file, table, "elements").items():
                if not (_ELEMENT.fullmatch(symbol) and isinstance(states, list) and all(map(_is_state, states))):
                    raise file.error(symbol, "expected a symbol and its oxidation states, such as Fe = [3, 2]")
                self.states.setdefault(symbol, set()).update(states)
        self.atomic_numbers = {symbol: number for number, symbol in enumerate(self.states, 1)}


def _section(file: DataFile, table: dict[str, Any], key: str) -> dict[str, Any]:
    section = table.get(key, {})
    if not isinstance(section, dict):
        raise file.error(key, f"{key} must be a table, headed [{key}]")
    return section


def _is_state(state: object) -> bool:
    return type(state) is int and abs(state) <= _HIGHEST_STATE


def has_formula_shape(text: str) -> bool:
    return 0 < len(text) <= LONGEST_FORMULA and not _NOT_IN_FORMULA.search(text)


def formula_reach(text: str, start: int) -> int:
    """How far the text has the shape of a formula, from the start of a run of letters on."""
    stop = _NOT_IN_FORMULA.search(text, start, start + LONGEST_FORMULA)
    return stop.start() if stop else start + LONGEST_FORMULA


class FormulaChecker:
    def __init__(self, tables: ChemistryTables) -> None:
        self._words = tables.words
        self._states = tables.states
        self._elements = frozenset(tables.states)
        self._atomic_numbers = tables.atomic_numbers

    def is_formula(self, text: str) -> bool:
        if not has_formula_shape(text) or text in self._words["never"]:
            return False
        flat = text if text.isascii() else text.translate(_FROM_SUBSCRIPTS)
        if flat in self._words["formulae"] or unicodedata.normalize("NFKC", text) in self._words["isotopes"]:
            return True
        if flat in self._words["subscripted"]:
            return flat != text
        if text.isascii() and text.isalnum():  # Most words of this shape are acronyms or genes.
            is_acronym = len(text) > 1 and text.isalpha() and text.isupper()
            return not is_acronym and self._elements.issuperset(_ELEMENT.findall(text)) and self._is_compound(text, 0)
        if isotope := _ISOTOPE.fullmatch(text) or _BRACKETED_ISOTOPE.fullmatch(text):
            return self.is_isotope(isotope["raised"] or isotope["plain"], isotope["symbol"])
        if oxidation := _OXIDATION.fullmatch(text):
            symbol, state = oxidation["symbol"], _ROMAN.index(oxidation["state"])
            return state in self._states.get(symbol, ()) and (len(symbol) == 2 or state > 3)
        if hydrate := _HYDRATE.search(text):
            return self.is_formula(text[: hydrate.start()])
        if not self._elements.issuperset(_ELEMENT.findall(text)):
            return False
        return any(self._is_compound(body, charge) for body, charge in _charges(text))

    def is_isotope(self, mass: str, symbol: str) -> bool:
        protons = self._atomic_numbers.get(symbol)
        nucleons = int(unicodedata.normalize("NFKC", mass).rstrip("m"))
        return protons is not None and 1.7 * protons - 1 <= nucleons <= 2.7 * protons + 1

    def _is_compound(self, body: str, charge: int) -> bool:
        atoms = self._atoms(body)
        if not atoms:
            return False
        symbols = {symbol for symbol, _ in atoms}
        if len(atoms) == 1:
            is_superoxide = atoms[0] == ("O", 2) and charge == -1
            return is_superoxide or (atoms[0][1] == 1 and charge in self._states[atoms[0][0]])
        long_symbols = sum(len(symbol) == 2 for symbol in symbols)
        has_counts = any(count != 1 for _, count in atoms)
        if not (has_counts or long_symbols or charge):
            return False  # "NO", "CO" and "HF" are words and acronyms as often.
        # Alloys, solid solutions and complexes follow no simple rule, but nothing else is written like them.
        has_brackets = ")" in body or "]" in body
        if has_counts and len(symbols) > 1 and long_symbols > (0 if has_brackets or _SUBSCRIPT.search(body) else 1):
            return True
        if any(count % 1 for _, count in atoms):
            return long_symbols > 0 and len(symbols) > 2 and atoms[-1][0] in ("O", "N", "S")
        return (has_counts and is_organic(atoms, charge)) or is_balanced(atoms, charge, self._states)

    def _atoms(self, body: str) -> Atoms:
        """Nothing unless all of the text is symbols, counts, and brackets that a formula needs."""
        groups: list[list[tuple[str, float]]] = [[]]
        at = 0
        while at < len(body):
            part = _PART.match(body, at)
            if not part or (count := _count(part)) is None:
                return []
            if part["open"]:
                groups.append([])
            elif symbol := part["symbol"]:
                if symbol not in self._states or (part["mass"] and not self.is_isotope(part["mass"], symbol)):
                    return []
                groups[-1].append((symbol, count))
            elif len(groups) == 1 or not _is_group(groups[-1], part, is_whole=not groups[-2]):
                return []
            else:
                inner = groups.pop()
                groups[-1] += [(symbol, count * each) for symbol, each in inner]
            at = part.end()
        return groups[0] if len(groups) == 1 else []


def _is_group(atoms: Atoms, closer: re.Match[str], *, is_whole: bool) -> bool:
    """Without a count, brackets at the end hold a remark, and brackets around it all belong to the sentence."""
    if closer["count"] or closer["variable"]:
        return len(atoms) > 1
    if closer.end() < len(closer.string):
        return len(atoms) > 1
    return closer[0] == "]" and len(atoms) > 2 and (not is_whole or "(" in closer.string)


def _count(part: re.Match[str]) -> float | None:
    """None for a number that no chemist would write. A variable counts as a fraction."""
    if part["variable"]:
        return 0.5
    if not part["count"]:
        return 1
    digits = unicodedata.normalize("NFKC", part["count"])
    return None if digits == "1" or (digits[0] == "0" and "." not in digits) else float(digits)


def _charges(text: str) -> Iterator[tuple[str, int]]:
    """Each way to read the text as a body and a charge: "SO42−" may end in a count, a charge's size, or both."""
    charge = _CHARGE.search(text)
    if not charge:
        yield text, 0
        return
    body = text[: charge.start()]
    sign = 1 if charge[0][-1] in "+⁺" else -1
    if not charge["sign"] or charge["size"]:
        yield body, sign * int(unicodedata.normalize("NFKC", charge["size"] or "2")) or sign
        return
    if len(body) > 1 or charge["sign"] in "⁺⁻" or body + charge["sign"] in ("H+", "K+", "F−", "I−"):
        yield body, sign
    if body[-1:] in tuple("234567") and (len(body) > 2 or charge["sign"] != "-"):  # Not the hyphen in "P3-type".
        yield body[:-1], sign * int(body[-1])


def is_organic(atoms: Atoms, charge: int) -> bool:
    """Whether the bonds of carbon, hydrogen and their usual partners add up to a molecule."""
    counts: Counter[str] = Counter()
    for symbol, count in atoms:
        counts[symbol] += int(count)
    if not (counts["C"] and counts.keys() <= _ORGANIC_VALENCES.keys()):
        return False
    starts_with_carbon = atoms[0][0] == "C" or (atoms[0][0] in ("H", "N", "O") and counts["H"] > 2)
    spare_bonds = 2 + abs(charge) + sum((_ORGANIC_VALENCES[symbol] - 2) * count for symbol, count in counts.items())
    is_saturable = counts["H"] + counts["Cl"] + counts["Br"] > 1 or counts["F"] > 2
    has_chain = spare_bonds <= 2 * (counts["C"] + counts["N"])
    return starts_with_carbon and is_saturable and has_chain and spare_bonds >= 0 and spare_bonds % 2 == 0


def is_balanced(atoms: Atoms, charge: int, states: Mapping[str, Set[int]]) -> bool:
    """Whether usual oxidation states add up to the charge, with the positive ones written first."""
    if sum(count for _, count in atoms) > _MOST_ATOMS or _is_acronym(atoms):
        return False
    totals = {0}
    for at, (symbol, count) in enumerate(atoms):
        allowed = _states_at(atoms, at, states[symbol])
        # Only a metal is found in two states at once, as iron is in Fe3O4.
        steps = [allowed] * int(count) if len(symbol) == 2 else [{state * int(count) for state in allowed}]
        for step in steps:
            totals = {total + state for total in totals for state in step}
    return charge in totals


def _is_acronym(atoms: Atoms) -> bool:
    """Three capitals balance by chance too often, unless they start and end as an acid or a salt does."""
    letters = "".join(symbol for symbol, _ in atoms)
    return len(atoms) > 2 and letters.isupper() and not (letters.startswith(_CATIONS) and letters.endswith(_ANIONS))


def _states_at(atoms: Atoms, at: int, states: Set[int]) -> Set[int]:
    symbol, count = atoms[at]
    before = atoms[at - 1][0] if at else ""
    after = atoms[at + 1][0] if at + 1 < len(atoms) else ""
    if symbol == "H":
        return {-1} if before in _HYDRIDE_FORMERS or (len(before) == 2 and not after) else {1}
    negative = {state for state in states if state < 0}
    if symbol in ("O", "S") and count == 2 and len(atoms) == 2 and at and (before == "H" or len(before) == 2):
        return {-2, -1}  # A peroxide or a disulfide.
    if not after and ((symbol in ("B", "C") and len(before) == 1 and before != "B") or before + symbol == "HN"):
        return states - negative  # Only a metal makes a boride, a carbide or a nitride.
    if not after or negative == states or (symbol == "N" and (after == "H" or before == "C")):
        return negative
    may_be_anion = at and after != "O" and (len(symbol) == 2 or symbol + after == "SC")
    return states if may_be_anion else states - negative
