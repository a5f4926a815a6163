"""Layered parsing: ordered scans, each replacing what it finds with a tree that later scans see as one element."""

from collections.abc import Callable, Sequence
from itertools import compress, count

from spacy_techtext.common.errors import InputError
from spacy_techtext.grammar.automaton import Step
from spacy_techtext.grammar.effects import Effect, Effects, utterance_of
from spacy_techtext.grammar.grammar import OUTCOME, OUTSIDE, Grammar, Match, Stage
from spacy_techtext.grammar.model import Rule, Rules
from spacy_techtext.grammar.symbols import BOUNDARY, union

MAX_ROUNDS = 8  # Of a scan that repeats. A bound keeps the time linear, however deep the input nests.
Node = tuple[int, int, int, str]  # Start, end and head in words, and the label.


class Stream:
    """The elements between two scans, with a BOUNDARY after each sentence, and the trees built so far."""

    __slots__ = ("ends", "heads", "nodes", "starts", "symbols", "utterances")

    def __init__(self, symbols: list[int], bounds: Sequence[int]) -> None:
        """`bounds` are the sentences' first words, then the number of words."""
        self.symbols: list[int] = []
        self.starts: list[int] = []
        for start, end in zip(bounds, bounds[1:], strict=False):  # noqa: RUF007
            self.symbols += symbols[start:end]
            self.symbols.append(BOUNDARY)
            self.starts += range(start, end + 1)
        self.ends = self.starts[1:] + self.starts[-1:]
        self.heads = self.starts.copy()
        self.nodes: list[Node] = []  # Inner ones first.
        self.utterances: list[tuple[int, str]] = []

    def replace(self, start: int, end: int, head: int, effect: Effect) -> None:
        """Let the first element stand for all; `keep` must then drop the others."""
        symbols = self.symbols
        symbols[start] = symbols[head] & effect.from_head | symbols[start] & effect.from_first | effect.added
        self.ends[start], self.heads[start] = self.ends[end - 1], self.heads[head]
        if effect.label:
            self.nodes.append((self.starts[start], self.ends[start], self.heads[start], effect.label))

    def enclose(self, start: int, end: int) -> None:
        """Append these elements as a sentence of their own."""
        for column in (self.symbols, self.starts, self.ends, self.heads):
            column += column[start : end + 1]
        self.symbols[-1] = BOUNDARY

    def keep(self, flags: Sequence[object]) -> None:
        self.symbols = list(compress(self.symbols, flags))
        self.starts = list(compress(self.starts, flags))
        self.ends = list(compress(self.ends, flags))
        self.heads = list(compress(self.heads, flags))


Listener = Callable[[Stage, list[Match], Stream], None]


class Cascade:
    def __init__(self, rules: Rules) -> None:
        self.grammar = Grammar(rules.stages)
        self.effects = Effects(self.grammar)
        self._effects: dict[Rule, Effect] = {}
        self._utterances: dict[Rule, str] = {}
        for scan in self.grammar.stages:
            for option in sorted(set(scan.options) - {"repeat"}):
                cause = f"scan {scan.name} has the unknown option {option}; choose from before, repeat, replace"
                raise InputError.at(scan.file, scan.line, cause)
            if any(action.name == "utterance" for rule in scan.rules for action in rule.actions):
                self._utterances.update({rule: utterance_of(rule) for rule in scan.rules})
            else:
                self._effects.update({rule: self.effects.of_rule(rule) for rule in scan.rules})
        self.scans = [scan for scan in self.grammar.stages if scan.rules]

    def run(self, stream: Stream, listener: Listener | None = None) -> None:
        """`listener` is shown each scan's matches before they are replaced."""
        for scan in self.scans:
            if not scan.options:
                self._scan(scan, stream, listener)
                continue
            for _ in range(MAX_ROUNDS):
                if not scan.can_match(union(set(stream.symbols) - {BOUNDARY})):
                    break
                if not self._scan(scan, stream, listener):
                    break

    def _scan(self, scan: Stage, stream: Stream, listener: Listener | None) -> bool:
        """Whether the scan replaced anything."""
        if listener:
            listener(scan, scan.scan(stream.symbols), stream)
        automaton = scan.automaton()
        steps = automaton.steps(automaton.gaps(stream.symbols))
        match_ends = list(compress(count(), map(OUTCOME, steps)))
        if scan.rules[0] in self._utterances:
            stream.utterances += [
                (stream.starts[end - 1], self._utterances[OUTCOME(steps[end]).rule]) for end in match_ends
            ]
            return False
        if match_ends:
            self._replace(stream, steps, match_ends)
        return bool(match_ends)

    def _replace(self, stream: Stream, steps: list[Step], match_ends: list[int]) -> None:
        symbols, starts, ends, heads = stream.symbols, stream.starts, stream.ends, stream.heads
        kept, effects, add_node = list(map(OUTSIDE, steps[:-1])), self._effects, stream.nodes.append
        for end in match_ends:
            outcome = OUTCOME(steps[end])
            start = last = end - 1
            head = last - outcome.head_distance
            while not kept[start]:
                start -= 1
            from_head, from_first, added, label, encloses, skips = effects[outcome.rule]
            if encloses and last - start > 1:
                stream.enclose(start + 1, last)
            if skips:
                kept[start] = False
            # This is Stream.replace, written out since it runs about once for every word.
            symbols[start] = symbols[head] & from_head | symbols[start] & from_first | added
            ends[start] = last = ends[last]
            heads[start] = head = heads[head]
            if label:
                add_node((starts[start], last, head, label))
        stream.keep(kept + [True] * (len(symbols) - len(kept)))
