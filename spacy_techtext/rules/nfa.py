"""Patterns as an NFA (Thompson's construction), and the look-ahead passes over it. A set of nodes is an int's bits.

The passes tell, at each gap between elements, which nodes lead on to a match. Knowing this, the pass that picks the
matches never follows a path in vain, and so takes linear time. Each pass is a DFA that is built as the input needs it.
Its states are dicts, so that `accumulate` runs it at the speed of C.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum, auto
from itertools import accumulate, repeat
from operator import and_, attrgetter
from typing import Any

from spacy_techtext.core.caches import Memo
from spacy_techtext.rules.model import Atom, Capture, Choice, Lookaround, Pattern, Repeat, Series, Test, walk
from spacy_techtext.rules.symbols import BOUNDARY, predicate, set_bits, union

HEAD = "head"


class NodeKind(Enum):
    TEST = auto()  # Consumes an element.
    FORK = auto()  # Its exits are in order of preference.
    OPEN = auto()
    CLOSE = auto()
    GATE = auto()  # Open where its context holds.
    ACCEPT = auto()


class Nfa:
    """With `mirrored`, patterns are laid out back to front, to be read from a gap leftwards."""

    def __init__(self, bits: Mapping[Atom, int], *, mirrored: bool = False) -> None:
        self.kinds: list[NodeKind] = []
        self.exits: list[tuple[int, ...]] = []
        self.names: dict[int, str] = {}  # Of the capture that a node opens or closes.
        self.tests: dict[int, Test] = {}
        self.heads: set[int] = set()  # The tests within a capture named "head".
        self.gates: dict[int, Lookaround] = {}
        self.context_entries: dict[Pattern, int] = {}  # For contexts that look the way this NFA reads.
        self.accepting = 0
        self._bits = bits
        self.mirrored = mirrored
        self._in_head = 0

    def add(self, pattern: Pattern) -> tuple[int, int]:
        """Lay out a pattern, and return its entry and its accepting node."""
        accept = self._node(NodeKind.ACCEPT)
        self.accepting |= 1 << accept
        return self._lay_out(pattern, accept), accept

    def add_context(self, inner: Pattern) -> None:
        if inner not in self.context_entries:
            self.context_entries[inner] = self.add(inner)[0]

    def finish(self) -> None:
        """Prepare the look-ups, once all patterns have been added."""
        entries: list[list[int]] = [[] for _ in self.kinds]
        for node, exits in enumerate(self.exits):
            for target in exits:
                entries[target].append(node)
        self._entries = list(map(tuple, entries))
        nodes_by_test: dict[Test, int] = {}
        for node, test in self.tests.items():
            nodes_by_test[test] = nodes_by_test.get(test, 0) | 1 << node
        self._predicates = [(predicate(test, self._bits), nodes) for test, nodes in nodes_by_test.items()]
        self.atoms = union(self._bits[part] for part in walk(Choice(list(nodes_by_test))) if isinstance(part, Atom))
        self._passed = Memo[int, int](
            lambda symbol: union(nodes for passes, nodes in self._predicates if passes(symbol))
        )
        self.predecessors = Memo[int, int](lambda node: self._nearest(self._entries[node], self._entries))

    def passed_by(self, symbol: int) -> int:
        """The tests that an element passes."""
        return 0 if symbol == BOUNDARY else self._passed[symbol & self.atoms]

    def leading_to(self, nodes: int) -> int:
        return union(map(self.predecessors.__getitem__, set_bits(nodes)))

    def first_from(self, entries: Iterable[int]) -> int:
        return self._nearest(entries, self.exits)

    def reachable(self, entries: Iterable[int], *, through_tests: bool) -> int:
        waiting = list(entries)
        seen = set(waiting)
        for node in waiting:
            if through_tests or node not in self.tests:
                waiting += [other for other in self.exits[node] if other not in seen]
                seen.update(self.exits[node])
        return union(1 << node for node in seen)

    def _nearest(self, nodes: Iterable[int], edges: list[tuple[int, ...]]) -> int:
        """The first tests, gates and accepting nodes on every path from these nodes."""
        found, waiting = 0, list(nodes)
        seen = set(waiting)
        for node in waiting:
            if self.kinds[node] in (NodeKind.TEST, NodeKind.GATE, NodeKind.ACCEPT):
                found |= 1 << node
            else:
                waiting += [other for other in edges[node] if other not in seen]
                seen.update(edges[node])
        return found

    def _node(self, kind: NodeKind, *exits: int) -> int:
        self.kinds.append(kind)
        self.exits.append(exits)
        return len(self.kinds) - 1

    def _lay_out(self, pattern: Pattern, then: int) -> int:
        if isinstance(pattern, Test):
            node = self._node(NodeKind.TEST, then)
            self.tests[node] = pattern
            if self._in_head:
                self.heads.add(node)
            return node
        if isinstance(pattern, Series):
            for member in pattern.members if self.mirrored else reversed(pattern.members):
                then = self._lay_out(member, then)
            return then
        if isinstance(pattern, Choice):
            return self._node(NodeKind.FORK, *[self._lay_out(member, then) for member in pattern.members])
        if isinstance(pattern, Repeat):
            return self._repeat(pattern, then)
        if isinstance(pattern, Capture):
            return self._capture(pattern, then)
        if isinstance(pattern, Lookaround):
            return self._gate(pattern, then)
        return self._lay_out(pattern.parts[0], then)

    def _repeat(self, repeat: Repeat, then: int) -> int:
        order = 1 if repeat.greedy else -1
        entry, required = then, repeat.least
        if repeat.most is None:
            loop = self._node(NodeKind.FORK)
            body = self._lay_out(repeat.inner, loop)
            self.exits[loop] = (body, then)[::order]
            entry, required = (body, required - 1) if required else (loop, 0)
        else:
            for _ in range(repeat.most - repeat.least):
                entry = self._node(NodeKind.FORK, *[self._lay_out(repeat.inner, entry), then][::order])
        for _ in range(required):
            entry = self._lay_out(repeat.inner, entry)
        return entry

    def _capture(self, capture: Capture, then: int) -> int:
        closing = self._node(NodeKind.CLOSE, then)
        self._in_head += capture.name == HEAD
        opening = self._node(NodeKind.OPEN, self._lay_out(capture.inner, closing))
        self._in_head -= capture.name == HEAD
        self.names[opening] = self.names[closing] = capture.name
        return opening

    def _gate(self, context: Lookaround, then: int) -> int:
        if context.behind == self.mirrored:
            self.add_context(context.inner)
        node = self._node(NodeKind.GATE, then)
        self.gates[node] = context
        return node


transition: Any = dict.__getitem__
_LETTERS = attrgetter("letters")


class TransitionCounter:
    """Counts the transitions that were built, so that their owner can drop them in time."""

    built = 0


class DfaState(dict[Any, Any]):
    """A table of transitions. As a key it stands for itself alone, whatever it holds."""

    __slots__ = ()
    __hash__ = object.__hash__  # type: ignore[assignment]


class GapState(DfaState):
    """`good`: the nodes that lead from this gap to a match. `ready`: the tests that lead to those."""

    __slots__ = ("good", "letters", "ready", "sweep")
    good: int
    ready: int
    letters: "_Letters"
    sweep: "_Sweep"

    def __missing__(self, read: "_Letter | int") -> "GapState":
        passed = read.nodes if isinstance(read, _Letter) else self.sweep.nfa.passed_by(read)
        gap = self[read] = self.sweep.gap(passed & self.ready)
        return gap


class Lookahead:
    def __init__(self, nfa: Nfa, wanted: int, bits: Mapping[Atom, int], counter: TransitionCounter) -> None:
        """`wanted` are the nodes that a GapState must be right about; leaving out the rest lets more states merge."""
        self._nfa = nfa
        self._counter = counter
        self._letters: dict[int, _Letter] = {}
        self._tables: dict[int, _Letters] = {}
        self.last = _Sweep(nfa, wanted, counter).gap(0)
        self._left_gates = {gate: context for gate, context in nfa.gates.items() if context.behind}
        self.first: GapState | None = None
        self._mirror = mirror = Nfa(bits, mirrored=True)
        self._after_gates = {gate: nfa.reachable([gate], through_tests=False) for gate in self._left_gates}
        self._useful_gates = Memo[int, int](
            lambda nodes: union(1 << gate for gate, after in self._after_gates.items() if after & nodes)
        )
        if self._left_gates:
            for context in self._left_gates.values():
                mirror.add_context(context.inner)
            mirror.finish()
            wanted_behind = mirror.first_from(mirror.context_entries[c.inner] for c in self._left_gates.values())
            self.first = _Sweep(mirror, wanted_behind, counter, self._attach_letters).gap(0)
        else:
            self._plain = _Letters(self, 0)
        self._relevant = nfa.atoms | (mirror.atoms if self._left_gates else 0)

    def gaps(self, symbols: Sequence[int]) -> list[GapState]:
        """The gap before each element of one sentence, and the one after the last."""
        # Without the bits that other rules test, far fewer symbols differ, and the tables stay small.
        return self.gaps_before([*map(and_, symbols, repeat(self._relevant)), BOUNDARY])

    def gaps_before(self, closed: Sequence[int]) -> list[GapState]:
        """The gap before each symbol of some sentences that each end with a BOUNDARY."""
        if self.first is None:
            letters = list(map(self._plain.__getitem__, closed))
        else:
            behind = accumulate(closed[:-1], transition, initial=self.first)
            letters = list(map(transition, map(_LETTERS, behind), closed))
        return list(accumulate(reversed(letters), transition, initial=self.last))[:0:-1]

    def tests_passed(self, symbol: int) -> tuple[int, int]:
        """All that the passes can tell about a symbol."""
        return self._nfa.passed_by(symbol), self._mirror.passed_by(symbol) if self._left_gates else 0

    def letter(self, symbol: int, open_gates: int) -> "_Letter":
        self._counter.built += 1
        nodes = self._nfa.passed_by(symbol)
        # A gate matters only where a path can go on behind it. Leaving out the others makes far fewer letters.
        nodes |= open_gates & self._useful_gates[nodes | self._nfa.accepting]
        return self._letters.get(nodes) or self._letters.setdefault(nodes, _Letter(nodes))

    def _attach_letters(self, gap: GapState) -> None:
        open_gates = union(
            1 << gate
            for gate, context in self._left_gates.items()
            if gap.sweep.holds(context.inner, gap.good) != context.negated
        )
        gap.letters = self._tables.setdefault(open_gates, _Letters(self, open_gates))


class _Letter:
    """All the symbols that pass the same tests, where the same left contexts hold."""

    __slots__ = ("nodes",)

    def __init__(self, nodes: int) -> None:
        self.nodes = nodes


class _Letters(dict[int, _Letter]):
    __slots__ = ("_lookahead", "_open_gates")

    def __init__(self, lookahead: Lookahead, open_gates: int) -> None:
        self._lookahead = lookahead
        self._open_gates = open_gates

    def __missing__(self, symbol: int) -> _Letter:
        letter = self[symbol] = self._lookahead.letter(symbol, self._open_gates)
        return letter


class _Sweep:
    """Reads the elements against the direction of its NFA."""

    def __init__(
        self, nfa: Nfa, wanted: int, counter: TransitionCounter, on_new: Callable[[GapState], None] | None = None
    ) -> None:
        self.nfa = nfa
        self._wanted = wanted
        self._counter = counter
        self._on_new = on_new
        self._gates = union(1 << gate for gate in nfa.gates)
        self._firsts = {inner: nfa.first_from([entry]) for inner, entry in nfa.context_entries.items()}
        # Gates that look the other way are settled by an earlier pass.
        self._given = union(1 << gate for gate, context in nfa.gates.items() if context.behind != nfa.mirrored)
        self._ready_anyway = nfa.leading_to(nfa.accepting)
        self._by_live: dict[int, GapState] = {}
        self._by_content: dict[tuple[int, int], GapState] = {}

    def holds(self, inner: Pattern, good: int) -> bool:
        return bool(good & self._firsts[inner])

    def gap(self, live: int) -> GapState:
        """The gap before an element which passes these ready tests, and at which these given gates are open."""
        self._counter.built += 1
        gap = self._by_live.get(live)
        if gap is None:
            gap = self._by_live[live] = self._settle(live)
        return gap

    def _settle(self, live: int) -> GapState:
        nfa = self.nfa
        good = live & ~self._given | nfa.accepting
        ready = nfa.leading_to(live & ~self._given) | self._ready_anyway
        tried = 0
        # A context is laid out before its gate. So by taking the lowest gate first, we settle a context before use.
        while waiting := ready & self._gates & ~tried:
            bit = waiting & -waiting
            tried |= bit
            gate = bit.bit_length() - 1
            context = nfa.gates[gate]
            if live & bit if bit & self._given else self.holds(context.inner, good) != context.negated:
                good |= bit
                ready |= nfa.predecessors[gate]
        return self._state(good & self._wanted, ready & ~self._gates)

    def _state(self, good: int, ready: int) -> GapState:
        gap = self._by_content.get((good, ready))
        if gap is None:
            gap = self._by_content[good, ready] = GapState()
            gap.good, gap.ready, gap.sweep = good, ready | self._given, self
            if self._on_new:
                self._on_new(gap)
        return gap
