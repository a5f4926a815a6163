"""Pick the leftmost, longest matches of some rules in one pass over the gaps that `lookahead` has prepared."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeVar

from spacy_techtext.core.caches import Memo
from spacy_techtext.rules.model import ANY, Atom, RuleDefinition
from spacy_techtext.rules.nfa import DfaState, GapState, Lookahead, Nfa, NodeKind, TransitionCounter, transition
from spacy_techtext.rules.symbols import union

Payload = TypeVar("Payload")
Captures = dict[str, list[tuple[int, int]]]
# Each path under way: the test that it has just passed, and how many elements ago it read its head (-1 if not yet).
_Threads = tuple[tuple[int, int], ...]


class MatchEnding:
    """How a match ended: by which rule, and how many elements before its last one the head stands."""

    __slots__ = ("head_distance", "rule")

    def __init__(self, rule: RuleDefinition, head_distance: int) -> None:
        self.rule = rule
        self.head_distance = head_distance


class MatchStep(DfaState):
    """What happens at a gap: the `outcome` of a match that ends here, and whether the gap is `outside` any match."""

    __slots__ = ("automaton", "outcome", "outside", "paths")
    automaton: "Automaton"
    outcome: MatchEnding | None
    outside: bool
    paths: "_Paths"

    def __missing__(self, gap: GapState) -> "MatchStep":
        self.automaton.counter.built += 1
        paths = self.paths
        good = gap.good & paths.reachable
        step = self[gap] = paths.steps[good] if good in paths.steps else self.automaton.advance(paths, good)
        return step


class _Paths(NamedTuple):
    threads: _Threads
    reachable: int  # The nodes that can matter at the next gap.
    steps: dict[int, MatchStep]


class _Move(NamedTuple):
    """How a path came to a node: from which move at the gap before, and past which capture marks."""

    node: int
    origin: int
    marks: tuple[int, ...]
    is_constituent: bool


class _Front(DfaState):
    """The paths of one rule at a gap, best first. Following the moves back from the last gap gives the captures."""

    __slots__ = ("automaton", "moves", "threads")
    automaton: "Automaton"
    moves: tuple[_Move, ...]
    threads: _Threads  # Each node to go on from, with the number of its move.

    def __missing__(self, gap: GapState) -> "_Front":
        self.automaton.counter.built += 1
        front = self[gap] = self.automaton.next_front(self, gap.good)
        return front


class CapturePath(NamedTuple):
    captures: Captures
    constituents: int


class Automaton:
    def __init__(self, rules: Sequence[RuleDefinition], bits: Mapping[Atom, int], counter: TransitionCounter) -> None:
        self.counter = counter
        nfa = self._nfa = Nfa(bits)
        self._entries: dict[RuleDefinition, int] = {}
        self._accepted: dict[int, RuleDefinition] = {}
        self._nodes: dict[RuleDefinition, range] = {}
        for rule in sorted(rules, key=lambda rule: (-rule.priority, rule.order)):
            self._entries[rule], accept = nfa.add(rule.pattern)
            self._accepted[accept] = rule
            self._nodes[rule] = range(accept, len(nfa.kinds))
        nfa.finish()
        self._starting = nfa.reachable(self._entries.values(), through_tests=False)
        self._following = Memo[int, int](lambda node: nfa.reachable(nfa.exits[node], through_tests=False))
        self.lookahead = Lookahead(nfa, nfa.reachable(self._entries.values(), through_tests=True), bits, counter)
        self._outcomes: dict[tuple[RuleDefinition, int], MatchEnding] = {}
        self._paths: dict[_Threads, _Paths] = {}
        self._steps: dict[tuple[_Threads, MatchEnding | None, bool], MatchStep] = {}
        self._openings: dict[int, _Threads] = {}
        self._first_fronts: dict[RuleDefinition, _Front] = {}
        self._fronts: dict[tuple[_Move, ...], _Front] = {}
        self.dead_ends: set[GapState] = set()  # Gaps at which no match begins.
        self.idle = self._step((), None, True)

    def gaps(self, symbols: Sequence[int]) -> list[GapState]:
        return self.lookahead.gaps(symbols)

    def steps(self, gaps: list[GapState]) -> list[MatchStep]:
        steps = accumulate(gaps, transition, initial=self.idle)
        next(steps)
        return list(steps)

    def path(self, rule: RuleDefinition, gaps: list[GapState], start: int, end: int) -> CapturePath:
        """The preferred way in which a rule matches exactly these elements."""
        if rule not in self._first_fronts:
            self._first_fronts[rule] = self._front(((self._entries[rule], 0),), ())
        fronts = list(accumulate(gaps[start : end + 1], transition, initial=self._first_fronts[rule]))
        kinds, names = self._nfa.kinds, self._nfa.names
        captures: Captures = {}
        ends: list[int] = []
        constituents = 0
        index = next(i for i, move in enumerate(fronts[-1].moves) if move.node in self._accepted)
        for place, front in zip(range(end, start - 1, -1), reversed(fronts), strict=False):
            _, index, marks, is_constituent = front.moves[index]
            constituents += is_constituent
            for mark in reversed(marks):
                if kinds[mark] is NodeKind.CLOSE:
                    ends.append(place)
                elif (last := ends.pop()) > place:
                    captures.setdefault(names[mark], []).append((place, last))
        return CapturePath({name: sorted(ranges) for name, ranges in reversed(captures.items())}, constituents)

    def next_front(self, front: _Front, good: int) -> _Front:
        nfa = self._nfa
        moves = tuple(
            _Move(node, origin, marks, nfa.tests.get(node, ANY) is not ANY)
            for node, origin, marks in self._closure(front.threads, good)
        )
        if moves not in self._fronts:
            threads = tuple((following, i) for i, move in enumerate(moves) for following in nfa.exits[move.node])
            self._fronts[moves] = self._front(threads, moves)
        return self._fronts[moves]

    def _front(self, threads: _Threads, moves: tuple[_Move, ...]) -> _Front:
        front = _Front()
        front.automaton, front.threads, front.moves = self, threads, moves
        self.counter.built += len(moves)
        return front

    def advance(self, paths: _Paths, good: int) -> MatchStep:
        """Carry a match on over the next element if it can end later. Otherwise end it, and open the next."""
        nfa = self._nfa
        reached = list(self._closure([(nfa.exits[node][0], since) for node, since in paths.threads], good))
        ending = [(self._accepted[node], since) for node, since, _ in reached if node in self._accepted]
        done = [self._nodes[rule] for rule, _ in ending if rule.shortest]
        threads = tuple(
            (node, 0 if node in nfa.heads else since + (since >= 0))
            for node, since, _ in reached
            if node in nfa.tests and not any(node in nodes for nodes in done)
        )
        if threads:
            step = self._step(threads, None, False)
        else:
            step = self._step(self._opening(good & self._starting), self._outcome(*ending[0]) if ending else None, True)
        paths.steps[good] = step
        return step

    def _opening(self, good: int) -> _Threads:
        if good not in self._openings:
            reached = self._closure([(entry, None) for entry in self._entries.values()], good)
            self._openings[good] = tuple((node, 0 if node in self._nfa.heads else -1) for node, _, _ in reached)
        return self._openings[good]

    def _outcome(self, rule: RuleDefinition, since_head: int) -> MatchEnding:
        distance = max(since_head, 0)
        return self._outcomes.setdefault((rule, distance), MatchEnding(rule, distance))

    def _step(self, threads: _Threads, outcome: MatchEnding | None, outside: bool) -> MatchStep:
        step = self._steps.get((threads, outcome, outside))
        if step is None:
            if threads not in self._paths:
                reachable = union(self._following[node] for node, _ in threads) | self._starting
                self._paths[threads] = _Paths(threads, reachable, {})
            step = self._steps[threads, outcome, outside] = MatchStep()
            step.automaton, step.outcome, step.outside, step.paths = self, outcome, outside, self._paths[threads]
            self.counter.built += len(threads)
        return step

    def _closure(
        self, threads: Sequence[tuple[int, Payload]], good: int
    ) -> Iterator[tuple[int, Payload, tuple[int, ...]]]:
        """The good tests and accepting nodes next on these paths, best first, with the capture marks on the way."""
        kinds, exits, names = self._nfa.kinds, self._nfa.exits, self._nfa.names
        seen = set()
        for first, payload in threads:
            waiting: list[tuple[int, tuple[int, ...]]] = [(first, ())]
            while waiting:
                node, marks = waiting.pop()
                if node in seen:
                    continue
                seen.add(node)
                kind = kinds[node]
                if kind is NodeKind.FORK:
                    waiting += [(following, marks) for following in reversed(exits[node])]
                elif node in names:
                    waiting.append((exits[node][0], (*marks, node)))
                elif good >> node & 1:
                    if kind is NodeKind.GATE:
                        waiting.append((exits[node][0], marks))
                    else:
                        yield node, payload, marks
