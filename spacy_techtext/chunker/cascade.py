"""Layered parsing: ordered scans, each replacing what it finds with a tree that later scans see as one element."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import chain, pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from spacy_techtext.chunker.trees import ITEMS
from spacy_techtext.core.errors import InputError
from spacy_techtext.rules.bulk import FIRST, BulkMatcher, MatchArrays
from spacy_techtext.rules.grammar import Grammar, Stage
from spacy_techtext.rules.model import Action, RuleDefinition, RuleDialect, Rules
from spacy_techtext.rules.symbols import BOUNDARY, union
from spacy_techtext.rules.tables import LookupColumn, Numbering, Numbers, PairTable, ranges

SCANS = RuleDialect(
    features=("word", "root", "tag", "concept", "style", "block", "section", "head", "first", "kind"),
    actions=("build", "enclose", "retag", "skip", "utterance"),
    capitals=dict.fromkeys(ITEMS, "kind"),
)
_OWN_TAG = "head"
_OPTIONS = {"build": ("tag", "kind"), "enclose": ("tag", "kind"), "retag": ("kind",)}


class ScanEffect(NamedTuple):
    """The new element's symbol is `head & kept | added`, with the opening of the first element."""

    kept: int
    added: int
    label: str | None  # Of the tree, if one is built.
    encloses: bool = False
    skips: bool = False


class ScanEffects:
    def __init__(self, grammar: Grammar) -> None:
        self._masks = grammar.masks
        self._bits = {
            feature: union(bit for atom, bit in grammar.atoms.items() if atom.feature == feature)
            for feature in ("tag", "head", "first", "kind")
        }
        self.opening_bits = self._bits["first"]  # What a symbol says of the element's first word.

    def of_tag(self, tag: str) -> int:
        """A word is its own head, and its own first word."""
        return self._masks["tag"][tag] | self._masks["head"][tag] | self._masks["first"][tag]

    def build(self, label: str, tag: str | None = None, kind: str = "") -> ScanEffect:
        dropped = self._bits["first"] | self._bits["kind"]
        added = self._masks["kind"][kind] if kind else 0
        if tag != _OWN_TAG:
            dropped |= self._bits["tag"]
            added |= self._masks["tag"][tag or label]
        return ScanEffect(~dropped, added, label)

    def item(self, label: str) -> ScanEffect:
        """A term or a quantity takes the tag of its last word, and any other item is a noun."""
        return self.build(label, _OWN_TAG if label in ("TERM", "QUANTITY") else "NN", label)

    def of_rule(self, rule: RuleDefinition) -> ScanEffect:
        names = [action.name for action in rule.actions]
        if names[1:] and (names[0] not in ("build", "enclose") or names[1:] != ["skip"]):
            raise rule.error("a rule of a scan takes one action; only skip may follow build or enclose")
        action = rule.actions[0]
        for checked in rule.actions:
            _check_arguments(rule, checked)
        if action.name == "skip":
            return ScanEffect(0, 0, None, skips=True)
        kind = action.options.get("kind", "")
        if action.name == "retag":
            kept, added, *_ = self.build(action.args[0], kind=kind)
            return ScanEffect(kept & ~self._bits["head"], added | self._masks["head"][action.args[0]], None)
        built = self.build(action.args[0], action.options.get("tag"), kind)
        return built._replace(encloses="enclose" in names, skips="skip" in names)


def utterance_of(rule: RuleDefinition) -> str:
    if [action.name for action in rule.actions] != ["utterance"]:
        raise rule.error("in a scan that names utterance types, utterance is the only action of every rule")
    _check_arguments(rule, rule.actions[0])
    return rule.actions[0].args[0]


def _check_arguments(rule: RuleDefinition, action: Action) -> None:
    if action.name == "skip" and action.args:
        raise rule.error("skip takes no arguments")
    if action.name != "skip" and (len(action.args) != 1 or not action.args[0]):
        raise rule.error(f"{action.name} takes one label, as in {action.name}(NP)")
    allowed = _OPTIONS.get(action.name, ())
    for option in action.options:
        if option not in allowed:
            hint = f"; it has {' and '.join(allowed)}" if allowed else ""
            raise rule.error(f"{action.name} has no option {option}{hint}")


MAX_ROUNDS = 8  # Of a scan that repeats. A bound keeps the time linear, however deep the input nests.
_PIECE = 100_000  # About so many elements are read at a time, in whole sentences. More would outgrow the caches.
SYMBOL, START, END, HEAD = range(4)
_NO, _YES = 1, 2
_DROP = 1  # The number of the effect that only skips.
MIN_ARRAY_WORDS = 1500  # With fewer words, lists are faster than arrays.
Replacement = tuple[int, int, int, int]  # The start, end and head among the elements, and the number of an effect.


class ScanInput(NamedTuple):
    """The words of some sentences, end to end, and what earlier components say about them."""

    symbols: Numbers  # The number of each word's symbol.
    sentence_ends: list[int]
    items: Sequence[Replacement] = ()  # Runs of words that enter as one element, or are passed over. In order.
    dropped: Sequence[int] = ()  # Words that no scan reads.


class ScanOutput(NamedTuple):
    """Each table has a column for a tree or an utterance. Its rows are the label's number, start, end and head."""

    trees: Numbers  # By start, and outer ones first.
    utterances: Numbers  # Enclosed matter follows all sentences.


# It is shown a scan and one sentence: each element's symbol, and its start, end and head in words.
Listener = Callable[[Stage, list[int], list[tuple[int, int, int]]], None]


class Cascade:
    """The scans of some rule files. They run on arrays for a batch, and on lists for a short text."""

    def __init__(self, rules: Rules) -> None:
        self.grammar = Grammar(rules.stages)
        self.effects = ScanEffects(self.grammar)
        self.scans = [scan for scan in self.grammar.stages if scan.rules]
        self.symbols = symbols = Numbering(BOUNDARY)
        self.labels = labels = Numbering[str | None](None)
        self.actions = actions = Numbering(ScanEffect(0, 0, None, skips=True))
        self._numbers: dict[RuleDefinition, int] = {}  # Of each rule's effect, or of its utterance type.
        self._naming = [scan for scan in self.grammar.stages if self._read(scan)]
        self._matchers: dict[Stage, BulkMatcher] = {}
        self.keys = {scan: self._keys(scan) for scan in self.scans if scan.options}
        built = [action for scan in self.scans for rule in scan.rules for action in rule.actions if action.args]
        self.given_tags = {action.options.get("tag", action.args[0]) for action in built}
        self.after_aside = self.grammar.masks["kind"]["after_aside"]
        openings = Numbering(0)
        self.openings = LookupColumn(symbols, lambda symbol: openings[symbol & self.effects.opening_bits])
        self.from_head = PairTable(symbols, actions, lambda head, effect: symbols[head & effect.kept | effect.added])
        self.with_opening = PairTable(symbols, openings, lambda symbol, opening: symbols[symbol | opening])
        self.labels_of = LookupColumn(actions, lambda effect: labels[effect.label])
        self.special = LookupColumn(actions, lambda effect: 1 + effect.skips + 2 * effect.encloses)

    def run(self, words: ScanInput, listener: Listener | None = None) -> ScanOutput:
        """`listener` is shown what each scan reads."""
        if listener or len(words.symbols) < MIN_ARRAY_WORDS:
            listed = _ElementList(self, words, listener)
            self._run_scans(listed)
            return listed.output()
        elements = _ElementArray(self, words)
        for piece in elements.pieces():
            elements.elements = piece
            self._run_scans(elements)
        return elements.output()

    def matcher(self, scan: Stage) -> BulkMatcher:
        automaton, matcher = scan.automaton(), self._matchers.get(scan)
        if matcher is None or matcher.automaton is not automaton:
            matcher = self._matchers[scan] = BulkMatcher(automaton, self.symbols, self._numbers)
        return matcher

    def _run_scans(self, elements: "_ElementList | _ElementArray") -> None:
        for scan in self.scans:
            if scan in self._naming:
                elements.name_utterances(scan)
                continue
            for _ in range(MAX_ROUNDS if scan.options else 1):
                if not elements.apply(scan):
                    break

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

    def _keys(self, scan: Stage) -> LookupColumn[int]:
        return LookupColumn(self.symbols, lambda symbol: _YES if scan.index.is_key(max(symbol, 0)) else _NO)


class _ElementList:
    """The elements between two scans, with a BOUNDARY after each sentence, and what the scans have found so far."""

    def __init__(self, cascade: Cascade, words: ScanInput, listener: Listener | None) -> None:
        self._cascade = cascade
        self._listener = listener
        self._trees: list[tuple[int, int, int, int]] = []  # Inner ones first.
        self._utterances: list[tuple[int, int, int, int]] = []
        self._symbols = symbols = cascade.symbols.at(words.symbols)
        count, ends = len(symbols), words.sentence_ends
        self._places = list(zip(range(count), range(1, count + 1), range(count), strict=True))  # Start, end and head.
        for end in reversed(ends):
            symbols.insert(end, BOUNDARY)
            self._places.insert(end, (end, end, end))
        items = [*words.items, *((word, word + 1, word, _DROP) for word in words.dropped)]
        shifted: list[Replacement] = []
        for start, end, head, action in sorted(items):
            shift = bisect_right(ends, start)
            if shifted and start + shift < shifted[-1][1]:
                continue
            if action != _DROP and cascade.actions.things[action].skips:
                symbols[end + shift] |= cascade.after_aside
            shifted.append((start + shift, end + shift, head + shift, action))
        self._replace(shifted)

    def apply(self, scan: Stage) -> bool:
        """Replace the matches of a scan, and tell whether there were any."""
        matches = self._find(scan)
        self._replace(matches)
        return bool(matches)

    def name_utterances(self, scan: Stage) -> None:
        self._utterances += [(label, *self._places[start]) for start, _, _, label in self._find(scan)]

    def output(self) -> ScanOutput:
        trees = self._trees[::-1]
        trees.sort(key=itemgetter(START))
        table = np.fromiter(chain.from_iterable(trees + self._utterances), np.intp).reshape(-1, 4).T
        return ScanOutput(table[:, : len(trees)], table[:, len(trees) :])

    def _find(self, scan: Stage) -> list[Replacement]:
        symbols = self._symbols
        if self._listener:
            ends = [place for place, symbol in enumerate(symbols) if symbol == BOUNDARY]
            for before, end in pairwise([-1, *ends]):
                self._listener(scan, symbols[before + 1 : end], self._places[before + 1 : end])
        if scan.options and not scan.index.has_key(filter(BOUNDARY.__ne__, symbols)):
            return []
        return self._cascade.matcher(scan).find_in_list(symbols)

    def _replace(self, matches: list[Replacement]) -> None:
        if not matches:
            return
        symbols, places, cascade = self._symbols, self._places, self._cascade
        effects, labels, opening = cascade.actions.things, cascade.labels, cascade.effects.opening_bits
        inner_symbols: list[int] = []
        inner_places: list[tuple[int, int, int]] = []
        for start, end, head, action in reversed(matches):
            kept, added, label, encloses, skips = effects[action]
            place = places[start][0], places[end - 1][1], places[head][2]
            if label is not None:
                self._trees.append((labels[label], *place))
            if encloses and end - start > 2:
                inner_symbols[:0] = [*symbols[start + 1 : end - 1], BOUNDARY]
                inner_places[:0] = places[start + 1 : end]
            if not skips:
                symbols[start], places[start] = symbols[head] & kept | added | symbols[start] & opening, place
                start += 1
            if start < end:
                del symbols[start:end], places[start:end]
        symbols += inner_symbols
        places += inner_places


class _ElementArray:
    """The same as arrays, with a column for an element, a tree or an utterance.

    The rows are the number of the element's symbol or of the label, then the start, end and head in words.
    """

    def __init__(self, cascade: Cascade, words: ScanInput) -> None:
        self._cascade = cascade
        count, ends = len(words.symbols), np.array(words.sentence_ends, np.intp)
        is_word = np.ones(count + len(ends), bool)
        is_word[ends + np.arange(len(ends))] = False
        places, numbers = is_word.nonzero()[0], np.arange(count)
        self.elements: Numbers = np.full((4, len(is_word)), FIRST)
        for row, values in enumerate((words.symbols, numbers, numbers + 1, numbers)):
            self.elements[row][places] = values
        self._trees = [self.elements[:, :0]]  # Inner ones first.
        self._utterances = [self.elements[:, :0]]
        starts, ends, heads, actions = np.array(words.items, np.intp).reshape(-1, 4).T
        items = MatchArrays(places[starts], places[ends - 1] + 1, places[heads], actions)
        symbols, marked = self.elements[SYMBOL], items.ends[cascade.special(actions) - 1 & 1 > 0]
        symbols[marked] = cascade.symbols.numbers(s | cascade.after_aside for s in cascade.symbols.at(symbols[marked]))
        self._replace(items, places[list(words.dropped)])

    def pieces(self) -> list[Numbers]:
        ends = (self.elements[SYMBOL] == FIRST).nonzero()[0] + 1
        cuts = ends[np.diff(ends // _PIECE, prepend=0) > 0]
        return np.split(self.elements, cuts[cuts < self.elements.shape[1]], axis=1)

    def apply(self, scan: Stage) -> bool:
        """Replace the matches of a scan, and tell whether there were any."""
        matches = self._find(scan)
        if matches is None or not len(matches.rules):
            return False
        self._replace(matches)
        return True

    def name_utterances(self, scan: Stage) -> None:
        if matches := self._find(scan):
            self._utterances.append(self.elements.take(matches.starts, axis=1))
            self._utterances[-1][SYMBOL] = matches.rules

    def output(self) -> ScanOutput:
        trees = np.concatenate(self._trees[::-1], axis=1)
        built = (trees[SYMBOL] != self._cascade.labels[None]).nonzero()[0]
        order = built.take(trees[START].take(built).argsort(kind="stable"))
        return ScanOutput(trees.take(order, axis=1), np.concatenate(self._utterances, axis=1))

    def _find(self, scan: Stage) -> MatchArrays | None:
        symbols, matcher = self.elements[SYMBOL], self._cascade.matcher(scan)
        if not scan.options:
            return matcher.find(symbols) if len(symbols) else None
        # A scan that repeats has less to do each time, so it reads only the sentences that hold what its rules need.
        keys = (self._cascade.keys[scan](symbols) == _YES).nonzero()[0]
        if not len(keys):
            return None
        bounds = np.concatenate([[0], (symbols == FIRST).nonzero()[0] + 1])
        sentences = np.bincount(bounds.searchsorted(keys, "right")).nonzero()[0]
        places = ranges(bounds[sentences - 1], bounds[sentences])
        starts, ends, heads, rules = matcher.find(symbols[places])
        return MatchArrays(places[starts], places[ends], places[heads], rules)

    def _replace(self, matches: MatchArrays, dropped: Numbers | None = None) -> None:
        """Put one element in the place of each match, as its effect says, and drop some others as well."""
        starts, ends, heads, actions = matches
        elements, cascade = self.elements, self._cascade
        symbols = elements[SYMBOL]
        built = np.empty((4, len(starts)), np.intp)
        built[SYMBOL], built[START] = cascade.labels_of(actions), elements[START].take(starts)
        built[END], built[HEAD] = elements[END].take(ends - 1), elements[HEAD].take(heads)
        self._trees.append(built)
        new = cascade.with_opening(cascade.from_head(symbols.take(heads), actions), cascade.openings(symbols[starts]))
        kept = np.ones(len(symbols), bool)
        kept[ranges(starts + 1, ends)] = False
        if dropped is not None:
            kept[dropped] = False
        special, enclosed = cascade.special(actions) - 1, None
        if np.count_nonzero(special):
            kept[starts[special & 1 > 0]] = False
            enclosing = (special > 1) & (ends - starts > 2)
            inner_starts, inner_ends = starts[enclosing] + 1, ends[enclosing]
            enclosed = elements.take(ranges(inner_starts, inner_ends), axis=1)
            enclosed[SYMBOL][(inner_ends - inner_starts).cumsum() - 1] = FIRST
        symbols[starts], elements[END][starts], elements[HEAD][starts] = new, built[END], built[HEAD]
        elements = elements.take(kept.nonzero()[0], axis=1)
        self.elements = elements if enclosed is None else np.concatenate([elements, enclosed], axis=1)
