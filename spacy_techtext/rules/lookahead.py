"""The passes that tell, at each gap between elements, which nodes of a network lead on to a match.

Knowing this, the pass that picks the matches never follows a path in vain, and so takes linear time. Each pass is
a DFA that is built as the input needs it. Its states are dicts, so that `accumulate` runs it at the speed of C.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate, repeat
from operator import and_, attrgetter
from typing import Any

from spacy_techtext.rules.model import Atom, Pattern
from spacy_techtext.rules.network import Network
from spacy_techtext.rules.symbols import BOUNDARY, Memo, union

transition: Any = dict.__getitem__
_LETTERS = attrgetter("letters")


class Meter:
    """Counts the transitions that were built, so that their owner can drop them in time."""

    built = 0


class State(dict[Any, Any]):
    """A table of transitions. As a key it stands for itself alone, whatever it holds."""

    __slots__ = ()
    __hash__ = object.__hash__  # type: ignore[assignment]


class Gap(State):
    """`good`: the nodes that lead from this gap to a match. `ready`: the tests that lead to those."""

    __slots__ = ("good", "letters", "ready", "sweep")
    good: int
    ready: int
    letters: "_Letters"
    sweep: "_Sweep"

    def __missing__(self, read: "_Letter | int") -> "Gap":
        passed = read.nodes if isinstance(read, _Letter) else self.sweep.network.passed_by(read)
        gap = self[read] = self.sweep.gap(passed & self.ready)
        return gap


class Lookahead:
    def __init__(self, network: Network, wanted: int, bits: Mapping[Atom, int], meter: Meter) -> None:
        """`wanted` are the nodes that a Gap must be right about; leaving out the rest lets more states merge."""
        self._network = network
        self._meter = meter
        self._letters: dict[int, _Letter] = {}
        self._tables: dict[int, _Letters] = {}
        self.last = _Sweep(network, wanted, meter).gap(0)
        self._left_gates = {gate: context for gate, context in network.gates.items() if context.behind}
        self.first: Gap | None = None
        self._mirror = mirror = Network(bits, mirrored=True)
        self._after_gates = {gate: network.reachable([gate], through_tests=False) for gate in self._left_gates}
        self._useful_gates = Memo[int, int](
            lambda nodes: union(1 << gate for gate, after in self._after_gates.items() if after & nodes)
        )
        if self._left_gates:
            for context in self._left_gates.values():
                mirror.add_context(context.inner)
            mirror.finish()
            wanted_behind = mirror.first_from(mirror.context_entries[c.inner] for c in self._left_gates.values())
            self.first = _Sweep(mirror, wanted_behind, meter, self._attach_letters).gap(0)
        else:
            self._plain = _Letters(self, 0)
        self._relevant = network.atoms | (mirror.atoms if self._left_gates else 0)

    def gaps(self, symbols: Sequence[int]) -> list[Gap]:
        """The gap before each element of one sentence, and the one after the last."""
        # Without the bits that other rules test, far fewer symbols differ, and the tables stay small.
        closed = [*map(and_, symbols, repeat(self._relevant)), BOUNDARY]
        if self.first is None:
            letters = list(map(self._plain.__getitem__, closed))
        else:
            behind = accumulate(closed[:-1], transition, initial=self.first)
            letters = list(map(transition, map(_LETTERS, behind), closed))
        return list(accumulate(reversed(letters), transition, initial=self.last))[:0:-1]

    def tests_passed(self, symbol: int) -> tuple[int, int]:
        """All that the passes can tell about a symbol."""
        return self._network.passed_by(symbol), self._mirror.passed_by(symbol) if self._left_gates else 0

    def letter(self, symbol: int, open_gates: int) -> "_Letter":
        self._meter.built += 1
        nodes = self._network.passed_by(symbol)
        # A gate matters only where a path can go on behind it. Leaving out the others makes far fewer letters.
        nodes |= open_gates & self._useful_gates[nodes | self._network.accepting]
        return self._letters.get(nodes) or self._letters.setdefault(nodes, _Letter(nodes))

    def _attach_letters(self, gap: Gap) -> None:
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
    """Reads the elements against the direction of its network."""

    def __init__(
        self, network: Network, wanted: int, meter: Meter, on_new: Callable[[Gap], None] | None = None
    ) -> None:
        self.network = network
        self._wanted = wanted
        self._meter = meter
        self._on_new = on_new
        self._gates = union(1 << gate for gate in network.gates)
        self._firsts = {inner: network.first_from([entry]) for inner, entry in network.context_entries.items()}
        # Gates that look the other way are settled by an earlier pass.
        self._given = union(1 << gate for gate, context in network.gates.items() if context.behind != network.mirrored)
        self._ready_anyway = network.leading_to(network.accepting)
        self._by_live: dict[int, Gap] = {}
        self._by_content: dict[tuple[int, int], Gap] = {}

    def holds(self, inner: Pattern, good: int) -> bool:
        return bool(good & self._firsts[inner])

    def gap(self, live: int) -> Gap:
        """The gap before an element which passes these ready tests, and at which these given gates are open."""
        self._meter.built += 1
        gap = self._by_live.get(live)
        if gap is None:
            gap = self._by_live[live] = self._settle(live)
        return gap

    def _settle(self, live: int) -> Gap:
        network = self.network
        good = live & ~self._given | network.accepting
        ready = network.leading_to(live & ~self._given) | self._ready_anyway
        tried = 0
        # A context is laid out before its gate. So by taking the lowest gate first, we settle a context before use.
        while waiting := ready & self._gates & ~tried:
            bit = waiting & -waiting
            tried |= bit
            gate = bit.bit_length() - 1
            context = network.gates[gate]
            if live & bit if bit & self._given else self.holds(context.inner, good) != context.negated:
                good |= bit
                ready |= network.predecessors[gate]
        return self._state(good & self._wanted, ready & ~self._gates)

    def _state(self, good: int, ready: int) -> Gap:
        gap = self._by_content.get((good, ready))
        if gap is None:
            gap = self._by_content[good, ready] = Gap()
            gap.good, gap.ready, gap.sweep = good, ready | self._given, self
            if self._on_new:
                self._on_new(gap)
        return gap
