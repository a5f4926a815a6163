"""The index of the rules that a sentence can match at all, given the tests that its elements pass."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from spacy_techtext.core.caches import Memo
from spacy_techtext.rules.model import (
    Atom,
    Choice,
    Lookaround,
    Not,
    OneOf,
    Pattern,
    Repeat,
    RuleDefinition,
    SpanPattern,
)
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


class _Needs(NamedTuple):
    """A sentence must pass a test of each mask; and for each choice, one of each mask of some alternative."""

    number: int  # The rule's.
    masks: list[int]
    choices: list[list[list[int]]]


class RuleIndex:
    """Files each rule under the rarest thing that it requires."""

    def __init__(self, rules: Sequence[RuleDefinition], bits: Mapping[Atom, int]) -> None:
        def masks_of(pattern: Pattern) -> list[int]:
            return [union(map(bits.__getitem__, own)) for own in sorted(set(_required(pattern)), key=_frequency)]

        self._always: list[_Needs] = []
        self._by_bit: dict[int, list[_Needs]] = {}
        for number, rule in enumerate(rules):
            masks = masks_of(rule.pattern)
            choices = [list(map(masks_of, _alternatives(choice))) for choice in _required_choices(rule.pattern)]
            needs = _Needs(number, masks[1:], [own for own in choices if all(own) and max(map(len, own)) > 1])
            for bit in set_bits(masks[0]) if masks else ():
                self._by_bit.setdefault(bit, []).append(needs)
            if not masks:
                self._always.append(needs)
        self._keys = union(1 << bit for bit in self._by_bit)
        self._by_keys = Memo(self._filed_under)

    def is_key(self, symbol: int) -> bool:
        """Every sentence that a rule matches holds an element for which this is true."""
        return bool(self._always or symbol & self._keys)

    def has_key(self, symbols: Iterable[int]) -> bool:
        return bool(self._always) or any(map(self._keys.__and__, symbols))

    def triggered(self, present: int) -> list[int]:
        """The places of the rules whose needs are met by the union of a sentence's symbols."""
        found = []
        for number, masks, choices in self._by_keys[present & self._keys]:
            for mask in masks:
                if not present & mask:
                    break
            else:
                if _has_alternatives(present, choices):
                    found.append(number)
        return found

    def _filed_under(self, keys: int) -> list[_Needs]:
        by_number = {needs.number: needs for bit in set_bits(keys) for needs in self._by_bit[bit]}
        return sorted([*by_number.values(), *self._always])


def _has_alternatives(present: int, choices: list[list[list[int]]]) -> bool:
    for alternatives in choices:
        for masks in alternatives:
            if present & masks[0] and all(map(present.__and__, masks)):
                break
        else:
            return False
    return True


def _is_optional(pattern: Pattern) -> bool:
    """Whether it may match though no element passes any of its tests."""
    is_negated = isinstance(pattern, Not) or (isinstance(pattern, Lookaround) and pattern.negated)
    return is_negated or (isinstance(pattern, Repeat) and pattern.least == 0)


def _required_choices(pattern: Pattern) -> Iterator[Choice]:
    if isinstance(pattern, Choice):
        yield pattern
    elif not _is_optional(pattern) and not isinstance(pattern, OneOf | SpanPattern):
        for part in pattern.parts:
            yield from _required_choices(part)


def _alternatives(choice: Choice) -> Iterator[Pattern]:
    for member in choice.members:
        yield from _alternatives(member) if isinstance(member, Choice) else [member]


def _required(pattern: Pattern) -> list[_Clause]:
    if isinstance(pattern, Atom):
        return [frozenset([pattern])]
    if _is_optional(pattern):
        return []
    needs = [_required(part) for part in pattern.parts]
    if isinstance(pattern, SpanPattern):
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
