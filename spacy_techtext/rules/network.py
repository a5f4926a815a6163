"""Patterns as a network of numbered nodes (Thompson's construction). A set of nodes is an integer's bits."""

from collections.abc import Iterable, Mapping
from enum import Enum, auto

from spacy_techtext.rules.model import Atom, Capture, Choice, Context, Pattern, Repeat, Series, Test, walk
from spacy_techtext.rules.symbols import BOUNDARY, Memo, predicate, set_bits, union

HEAD = "head"


class Kind(Enum):
    TEST = auto()  # Consumes an element.
    FORK = auto()  # Its exits are in order of preference.
    OPEN = auto()
    CLOSE = auto()
    GATE = auto()  # Open where its context holds.
    ACCEPT = auto()


class Network:
    """With `mirrored`, patterns are laid out back to front, to be read from a gap leftwards."""

    def __init__(self, bits: Mapping[Atom, int], *, mirrored: bool = False) -> None:
        self.kinds: list[Kind] = []
        self.exits: list[tuple[int, ...]] = []
        self.names: dict[int, str] = {}  # Of the capture that a node opens or closes.
        self.tests: dict[int, Test] = {}
        self.heads: set[int] = set()  # The tests within a capture named "head".
        self.gates: dict[int, Context] = {}
        self.context_entries: dict[Pattern, int] = {}  # For contexts that look the way this network reads.
        self.accepting = 0
        self._bits = bits
        self.mirrored = mirrored
        self._in_head = 0

    def add(self, pattern: Pattern) -> tuple[int, int]:
        """Lay out a pattern, and return its entry and its accepting node."""
        accept = self._node(Kind.ACCEPT)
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
            if self.kinds[node] in (Kind.TEST, Kind.GATE, Kind.ACCEPT):
                found |= 1 << node
            else:
                waiting += [other for other in edges[node] if other not in seen]
                seen.update(edges[node])
        return found

    def _node(self, kind: Kind, *exits: int) -> int:
        self.kinds.append(kind)
        self.exits.append(exits)
        return len(self.kinds) - 1

    def _lay_out(self, pattern: Pattern, then: int) -> int:
        if isinstance(pattern, Test):
            node = self._node(Kind.TEST, then)
            self.tests[node] = pattern
            if self._in_head:
                self.heads.add(node)
            return node
        if isinstance(pattern, Series):
            for member in pattern.members if self.mirrored else reversed(pattern.members):
                then = self._lay_out(member, then)
            return then
        if isinstance(pattern, Choice):
            return self._node(Kind.FORK, *[self._lay_out(member, then) for member in pattern.members])
        if isinstance(pattern, Repeat):
            return self._repeat(pattern, then)
        if isinstance(pattern, Capture):
            return self._capture(pattern, then)
        if isinstance(pattern, Context):
            return self._gate(pattern, then)
        return self._lay_out(pattern.parts[0], then)

    def _repeat(self, repeat: Repeat, then: int) -> int:
        order = 1 if repeat.greedy else -1
        entry, required = then, repeat.least
        if repeat.most is None:
            loop = self._node(Kind.FORK)
            body = self._lay_out(repeat.inner, loop)
            self.exits[loop] = (body, then)[::order]
            entry, required = (body, required - 1) if required else (loop, 0)
        else:
            for _ in range(repeat.most - repeat.least):
                entry = self._node(Kind.FORK, *[self._lay_out(repeat.inner, entry), then][::order])
        for _ in range(required):
            entry = self._lay_out(repeat.inner, entry)
        return entry

    def _capture(self, capture: Capture, then: int) -> int:
        closing = self._node(Kind.CLOSE, then)
        self._in_head += capture.name == HEAD
        opening = self._node(Kind.OPEN, self._lay_out(capture.inner, closing))
        self._in_head -= capture.name == HEAD
        self.names[opening] = self.names[closing] = capture.name
        return opening

    def _gate(self, context: Context, then: int) -> int:
        if context.behind == self.mirrored:
            self.add_context(context.inner)
        node = self._node(Kind.GATE, then)
        self.gates[node] = context
        return node
