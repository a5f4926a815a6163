"""Whether atoms can form a compound. That tells "KNO3" from the gene "SOCS3", which is spelled with elements."""

from collections import Counter
from collections.abc import Mapping, Sequence, Set

Atoms = Sequence[tuple[str, float]]  # Each symbol as written, with its count.

_ORGANIC_VALENCES = {"C": 4, "Si": 4, "N": 3, "P": 3, "B": 3, "O": 2, "S": 2}
_ORGANIC_VALENCES |= dict.fromkeys(("H", "F", "Cl", "Br", "I", "Na", "K", "Li"), 1)
_HYDRIDE_FORMERS = {"B", "P"}  # And the elements with two letters.
_CATIONS = ("H", "K", "NH", "Y", "UO", "VO", "BOH", "BH")
_ANIONS = ("O", "OH", "F", "CN", "HI", "HS", "BH")
_MOST_ATOMS = 200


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
