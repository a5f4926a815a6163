"""Find the few rules that a sentence can match at all, without looking at the others."""

from collections.abc import Mapping, Sequence

from spacy_techtext.rules.model import Atom, Choice, Context, Not, OneOf, Pattern, Repeat, RuleDefinition, Stretch
from spacy_techtext.rules.symbols import set_bits, union

# A sentence must hold, for each clause, an element that passes one of its atoms.
_Clause = frozenset[Atom]
# How often a test on each feature passes, roughly. Only the choice of a rule's key depends on it.
_FREQUENCY = {"word": 1.0, "root": 1.0, "concept": 5.0, "tag": 200.0, "chunk": 200.0}
_OTHER_FREQUENCY = 30.0
_OPEN_ENDED = 100.0
_RARE_LENGTH = 6
_PER_LETTER = 3.5
_CLAUSES_OF_CHOICE = 3


class RuleIndex:
    """Files each rule under the rarest thing that it requires."""

    def __init__(self, rules: Sequence[RuleDefinition], bits: Mapping[Atom, int]) -> None:
        self._always: list[int] = []
        self._by_bit: dict[int, list[tuple[int, list[int]]]] = {}
        for number, rule in enumerate(rules):
            clauses = sorted(set(_required(rule.pattern)), key=_frequency)
            masks = [union(bits[atom] for atom in clause) for clause in clauses]
            for bit in set_bits(masks[0]) if masks else ():
                self._by_bit.setdefault(bit, []).append((number, masks[1:]))
            if not masks:
                self._always.append(number)
        self._keys = union(1 << bit for bit in self._by_bit)

    def is_key(self, symbol: int) -> bool:
        return bool(self._always or symbol & self._keys)

    def triggered(self, present: int) -> list[int]:
        """The places of the rules whose needs are met by the union of a sentence's symbols."""
        if not present & self._keys:
            return self._always
        found = set(self._always)
        for bit in set_bits(present & self._keys):
            for number, masks in self._by_bit[bit]:
                if all(map(present.__and__, masks)):
                    found.add(number)
        return sorted(found)


def _required(pattern: Pattern) -> list[_Clause]:
    if isinstance(pattern, Atom):
        return [frozenset([pattern])]
    if isinstance(pattern, Not) or (isinstance(pattern, Context) and pattern.negated):
        return []
    if isinstance(pattern, Repeat) and pattern.least == 0:
        return []
    needs = [_required(part) for part in pattern.parts]
    if isinstance(pattern, Stretch):
        needs += [_required(test) for test in (pattern.head, pattern.holding) if test]
    if not isinstance(pattern, Choice | OneOf):
        return [clause for clauses in needs for clause in clauses]
    if not all(needs):
        return []
    shared = set(needs[0]).intersection(*needs)
    # Any one clause of each alternative will do. These are the rarest of each, then the next rarest.
    ranked = [sorted(set(clauses), key=_frequency) for clauses in needs]
    ranks = range(min(max(map(len, ranked)), _CLAUSES_OF_CHOICE))
    return [*(frozenset().union(*(clauses[rank % len(clauses)] for clauses in ranked)) for rank in ranks), *shared]


def _frequency(clause: _Clause) -> float:
    total = 0.0
    for atom in clause:
        weight = _FREQUENCY.get(atom.feature.partition(".")[0], _OTHER_FREQUENCY)
        if atom.compared == "by shape" or atom.globs:
            total += max(weight, _OPEN_ENDED)
        # The shorter a word, the commoner.
        total += sum(max(weight, _PER_LETTER ** (_RARE_LENGTH - len(value))) for value in atom.values)
    return total
