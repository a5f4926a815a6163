"""Compiled rules: grammars, their stages, and matches."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import compress
from operator import attrgetter

from spacy_techtext.core.caches import Memo
from spacy_techtext.rules.automaton import Automaton, CapturePath, Captures
from spacy_techtext.rules.index import RuleIndex
from spacy_techtext.rules.model import (
    SPAN_PARTS,
    Atom,
    Choice,
    RuleDefinition,
    StageRules,
    walk,
)
from spacy_techtext.rules.nfa import GapState, TransitionCounter
from spacy_techtext.rules.symbols import FeatureMasks

MAX_TRANSITIONS = 300_000  # For each stage. Past this, its automata are built afresh.
OUTCOME = attrgetter("outcome")
OUTSIDE = attrgetter("outside")


class RuleMatch:
    """The elements `start:end`, as matched by a rule. Captures are worked out when they are first asked for."""

    __slots__ = ("_automaton", "_gaps", "_known_path", "end", "rule", "start")

    def __init__(self, rule: RuleDefinition, start: int, end: int, automaton: Automaton, gaps: list[GapState]) -> None:
        self.rule = rule
        self.start = start
        self.end = end
        self._automaton = automaton
        self._gaps = gaps
        self._known_path: CapturePath | None = None

    def __repr__(self) -> str:
        return f"Match({self.rule.name}, {self.start}, {self.end})"

    @property
    def captures(self) -> Captures:
        """The ranges that each name captured, in order. Empty ones are left out."""
        return self._path().captures

    @property
    def constituents(self) -> int:
        """How many of the elements passed a test, rather than a wild card."""
        return self._path().constituents

    def _path(self) -> CapturePath:
        if self._known_path is None:
            self._known_path = self._automaton.path(self.rule, self._gaps, self.start, self.end)
        return self._known_path


class Stage:
    """Rules that run together over the symbols of one sentence."""

    def __init__(self, source: StageRules, bits: Mapping[Atom, int]) -> None:
        self.name = source.name
        self.options = source.options
        self.rules = source.rules
        self.file = source.file
        self.line = source.line
        self.features = frozenset(atom.feature.partition(".")[0] for atom in _atoms(source.rules))
        self._bits = bits
        self._counter = TransitionCounter()
        self._automata: dict[int | None, Automaton] = {}

    @cached_property
    def index(self) -> RuleIndex:
        return RuleIndex(self.rules, self._bits)

    def scan(self, symbols: Sequence[int]) -> list[RuleMatch]:
        """Let the rules compete: the leftmost match wins, then the longest, then priority, then file order."""
        return _matches(self.automaton(), symbols)

    def matches_of(self, rule: RuleDefinition, symbols: Sequence[int]) -> list[RuleMatch]:
        """The matches of any rule that has this grammar's tests. Its automaton is built for this one call."""
        return _matches(Automaton([rule], self._bits, TransitionCounter()), symbols)

    def find_all(self, sentences: Sequence[Sequence[int]], triggered: Sequence[list[int]]) -> list[list[RuleMatch]]:
        """In each sentence, the leftmost, longest matches of each of its triggered rules on its own."""
        places_of: dict[int, list[int]] = defaultdict(list)
        for place, numbers in enumerate(triggered):
            for number in numbers:
                places_of[number].append(place)
        found: list[list[RuleMatch]] = [[] for _ in sentences]
        for number in sorted(places_of):
            for place in places_of[number]:
                found[place] += _matches(self.automaton(number), sentences[place])
        return found

    def automaton(self, number: int | None = None) -> Automaton:
        """That of one rule, or of all together."""
        if self._counter.built > MAX_TRANSITIONS:
            self._counter, self._automata = TransitionCounter(), {}
        automaton = self._automata.get(number)
        if automaton is None:
            rules = self.rules if number is None else [self.rules[number]]
            automaton = self._automata[number] = Automaton(rules, self._bits, self._counter)
        return automaton


class Grammar:
    """Stages that share one alphabet. An element's symbol is the union of `masks[feature][value]` for its values."""

    def __init__(self, stages: Iterable[StageRules]) -> None:
        sources = list(stages)
        atoms = dict.fromkeys(_atoms([rule for source in sources for rule in source.rules]))
        bits = {atom: 1 << place for place, atom in enumerate(atoms)}
        self.stages = [Stage(source, bits) for source in sources]
        self.features = frozenset[str]().union(*(stage.features for stage in self.stages))
        self.atoms: Mapping[Atom, int] = bits
        self.masks: Mapping[str, FeatureMasks] = Memo(
            lambda feature: FeatureMasks({atom: bit for atom, bit in bits.items() if atom.feature == feature})
        )
        self._span_masks = Memo[tuple[str, str], list[int]](
            lambda key: [self.masks[f"{key[0]}.{part}"][key[1]] for part in SPAN_PARTS]
        )

    def mark(self, symbols: list[int], feature: str, label: str, start: int, end: int, head: int | None = None) -> None:
        """Let rules see the elements `start:end` as an earlier result. Its head is the last, unless one is given."""
        within, first, last, heading = self._span_masks[feature, label]
        if start >= end:
            return
        if within:
            for place in range(start, end):
                symbols[place] |= within
        symbols[start] |= first
        symbols[end - 1] |= last
        symbols[end - 1 if head is None else head] |= heading


def best(matches: Iterable[RuleMatch]) -> list[RuleMatch]:
    """Choose matches that do not overlap: by length, then priority, then file order. They come back in text order."""
    chosen: list[RuleMatch] = []
    taken: set[int] = set()
    for match in sorted(matches, key=lambda m: (m.start - m.end, -m.rule.priority, m.rule.order, m.start)):
        if taken.isdisjoint(range(match.start, match.end)):
            taken.update(range(match.start, match.end))
            chosen.append(match)
    return sorted(chosen, key=attrgetter("start"))


def _atoms(rules: Sequence[RuleDefinition]) -> list[Atom]:
    return [part for part in walk(Choice([rule.pattern for rule in rules])) if isinstance(part, Atom)]


def _matches(automaton: Automaton, symbols: Sequence[int]) -> list[RuleMatch]:
    gaps = automaton.gaps(symbols)
    if automaton.dead_ends.issuperset(gaps):
        return []
    steps = automaton.steps(gaps)
    found = []
    for end in compress(range(len(steps)), map(OUTCOME, steps)):
        start = end - 1
        while not steps[start].outside:
            start -= 1
        found.append(RuleMatch(OUTCOME(steps[end]).rule, start, end, automaton, gaps))
    if not found:
        automaton.dead_ends.update(gaps)
    return found
