"""Layered parsing: ordered scans, each replacing what it finds with a tree that later scans see as one element."""

from collections.abc import Callable

import numpy as np

from spacy_techtext.core.errors import InputError
from spacy_techtext.rules.bulk import FIRST, BulkMatcher, Matches
from spacy_techtext.rules.effects import Effect, Effects, utterance_of
from spacy_techtext.rules.grammar import Grammar, RuleMatch, Stage
from spacy_techtext.rules.model import RuleDefinition, Rules
from spacy_techtext.rules.symbols import BOUNDARY
from spacy_techtext.rules.tables import Column, Numbering, Numbers, Table, ranges

MAX_ROUNDS = 8  # Of a scan that repeats. A bound keeps the time linear, however deep the input nests.
_PIECE = 100_000  # About so many elements are read at a time, in whole sentences. More would outgrow the caches.
SYMBOL, START, END, HEAD = range(4)
_NO, _YES = 1, 2


class Stream:
    """The elements between two scans, with a BOUNDARY after each sentence, and what the scans have found so far.

    Each array has a column for an element, a tree or an utterance. Its rows are the start, end and head in words, after
    the number of the element's symbol or of the label.
    """

    def __init__(self, symbols: Numbers, sentence_ends: Numbers) -> None:
        words = np.arange(len(symbols))
        boundaries = sentence_ends + np.arange(len(sentence_ends))
        is_word = np.ones(len(symbols) + len(sentence_ends), bool)
        is_word[boundaries] = False
        self.places = is_word.nonzero()[0]  # Of each word among the elements, until any are replaced.
        self.elements: Numbers = np.full((4, len(is_word)), FIRST)
        for row, values in enumerate((symbols, words, words + 1, words)):
            self.elements[row][self.places] = values
        self.trees: list[Numbers] = [self.elements[:, :0]]  # Inner ones first.
        self.utterances: list[Numbers] = [self.elements[:, :0]]  # Enclosed matter follows all sentences.


Listener = Callable[[Stage, RuleMatch, Numbers], None]  # The last are the elements of the match's sentence.


class Cascade:
    def __init__(self, rules: Rules) -> None:
        self.grammar = Grammar(rules.stages)
        self.effects = Effects(self.grammar)
        self.scans = [scan for scan in self.grammar.stages if scan.rules]
        self.symbols = symbols = Numbering(BOUNDARY)
        self.labels = labels = Numbering[str | None](None)
        self.actions = actions = Numbering(Effect(0, 0, None, skips=True))
        self._numbers: dict[RuleDefinition, int] = {}  # Of each rule's effect, or of its utterance type.
        self._naming = [scan for scan in self.grammar.stages if self._read(scan)]
        self._matchers: dict[Stage, BulkMatcher] = {}
        self._triggers = {scan: self._trigger(scan) for scan in self.scans if scan.options}
        openings = Numbering(0)
        self._openings = Column(symbols, lambda symbol: openings[self.effects.opening(symbol)])
        self._from_head = Table(symbols, actions, lambda head, effect: symbols[head & effect.kept | effect.added])
        self._with_opening = Table(symbols, openings, lambda symbol, opening: symbols[symbol | opening])
        self._labels = Column(actions, lambda effect: labels[effect.label])
        self._special = Column(actions, lambda effect: 1 + effect.skips + 2 * effect.encloses)

    def _read(self, scan: Stage) -> bool:
        """Check a scan's rules, and tell whether it names utterance types."""
        for option in sorted(set(scan.options) - {"repeat"}):
            cause = f"scan {scan.name} has the unknown option {option}; choose from before, repeat, replace"
            raise InputError.at(scan.file, scan.line, cause)
        naming = any(action.name == "utterance" for rule in scan.rules for action in rule.actions)
        for rule in scan.rules:
            self._numbers[rule] = (
                self.labels[utterance_of(rule)] if naming else self.actions[self.effects.of_rule(rule)]
            )
        return naming

    def _trigger(self, scan: Stage) -> Column[int]:
        return Column(self.symbols, lambda symbol: _YES if scan.is_key(max(symbol, 0)) else _NO)

    def run(self, stream: Stream, listener: Listener | None = None) -> None:
        """`listener` is shown each scan's matches before they are replaced."""
        ends = (stream.elements[SYMBOL] == FIRST).nonzero()[0] + 1
        cuts = ends[np.diff(ends // _PIECE, prepend=0) > 0]
        for piece in np.split(stream.elements, cuts[cuts < stream.elements.shape[1]], axis=1):
            stream.elements = piece
            self._run_scans(stream, listener)

    def _run_scans(self, stream: Stream, listener: Listener | None) -> None:
        for scan in self.scans:
            for _ in range(MAX_ROUNDS if scan.options and scan not in self._naming else 1):
                if listener:
                    self._show(scan, stream, listener)
                matches = self._find(scan, stream.elements[SYMBOL])
                if matches is None or not len(matches.rules):
                    break
                if scan in self._naming:
                    stream.utterances.append(stream.elements.take(matches.starts, axis=1))
                    stream.utterances[-1][SYMBOL] = matches.rules
                else:
                    self.replace(stream, matches)

    def _show(self, scan: Stage, stream: Stream, listener: Listener) -> None:
        ends = (stream.elements[SYMBOL] == FIRST).nonzero()[0] + 1
        for sentence in np.split(stream.elements, ends, axis=1):
            for match in scan.scan(self.symbols.at(sentence[SYMBOL][:-1])):
                listener(scan, match, sentence)

    def _find(self, scan: Stage, symbols: Numbers) -> Matches | None:
        automaton, matcher = scan.automaton(), self._matchers.get(scan)
        if matcher is None or matcher.automaton is not automaton:
            matcher = self._matchers[scan] = BulkMatcher(automaton, self.symbols, self._numbers)
        if scan not in self._triggers:
            return matcher.find(symbols) if len(symbols) else None
        # A scan that repeats has less to do each time, so it reads only the sentences that hold what its rules need.
        keys = (self._triggers[scan](symbols) == _YES).nonzero()[0]
        if not len(keys):
            return None
        bounds = np.concatenate([[0], (symbols == FIRST).nonzero()[0] + 1])
        sentences = np.bincount(bounds.searchsorted(keys, "right")).nonzero()[0]
        places = ranges(bounds[sentences - 1], bounds[sentences])
        starts, ends, heads, rules = matcher.find(symbols[places])
        return Matches(places[starts], places[ends], places[heads], rules)

    def mark(self, stream: Stream, places: Numbers, kind: str) -> None:
        """Give a kind to these elements, as far as they are words."""
        symbols, mask = stream.elements[SYMBOL], self.grammar.masks["kind"][kind]
        symbols[places] = self.symbols.numbers(symbol | mask for symbol in self.symbols.at(symbols[places]))

    def replace(self, stream: Stream, matches: Matches, dropped: Numbers | None = None) -> None:
        """Put one element in the place of each match, as its effect says, and drop some others as well."""
        starts, ends, heads, actions = matches
        elements = stream.elements
        symbols = elements[SYMBOL]
        built = np.empty((4, len(starts)), np.intp)
        built[SYMBOL], built[START] = self._labels(actions), elements[START].take(starts)
        built[END], built[HEAD] = elements[END].take(ends - 1), elements[HEAD].take(heads)
        stream.trees.append(built)
        new = self._with_opening(self._from_head(symbols.take(heads), actions), self._openings(symbols.take(starts)))
        kept = np.ones(len(symbols), bool)
        kept[ranges(starts + 1, ends)] = False
        if dropped is not None:
            kept[dropped] = False
        special, enclosed = self._special(actions) - 1, None
        if np.count_nonzero(special):
            kept[starts[special & 1 > 0]] = False
            enclosing = (special > 1) & (ends - starts > 2)
            inner_starts, inner_ends = starts[enclosing] + 1, ends[enclosing]
            enclosed = elements.take(ranges(inner_starts, inner_ends), axis=1)
            enclosed[SYMBOL][(inner_ends - inner_starts).cumsum() - 1] = FIRST
        symbols[starts], elements[END][starts], elements[HEAD][starts] = new, built[END], built[HEAD]
        elements = elements.take(kept.nonzero()[0], axis=1)
        stream.elements = elements if enclosed is None else np.concatenate([elements, enclosed], axis=1)
