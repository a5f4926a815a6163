"""Find the known words that a scanner may have misread as the given strings.

All strings are followed through the tree of words together. Each round makes one more edit at every place that was
reached, and what it finds lowers the cost that later rounds may spend.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spacy_techtext.ocr.confusions import ANY_LETTER, ANY_MARK, ConfusionModel, Edit
from spacy_techtext.ocr.trie import LENGTHS, ArrayTrie, code_points

EditPath = tuple[tuple[int, Edit], ...]  # Edits, each with its position in the string that was read.

_BATCH = 500
_BEAM = 3.5  # Words that cost this much more than the best are not worth finding.
_MOST_FOUND = 6
_MOST_PATHS = 2_000  # For each string and round.
_MOST_LOST = 2
_MOST_SPENT = 24.0  # On the edits of one word.
_WIDE = 2.0  # The extra cost, for each further character, of an unforeseen edit that merges or splits letters.


class SearchQuery(NamedTuple):
    text: str
    limit: float  # On the cost of the word and its edits together.
    edits: int
    guess_letters: bool = False  # Whether one edit may be one that no rule names.
    guess_marks: bool = False


class _EditPaths(NamedTuple):
    """Paths as they stand after their last edit."""

    places: np.ndarray
    nodes: np.ndarray
    costs: np.ndarray
    # By path and edit: the place; then a rule's number, or minus one, the characters read and two that were printed.
    edits: np.ndarray


class _PathStates(NamedTuple):
    """Where those paths lead without a further edit."""

    paths: _EditPaths
    origins: np.ndarray
    places: np.ndarray
    nodes: np.ndarray


def search(
    queries: Sequence[SearchQuery], trie: ArrayTrie, confusions: ConfusionModel, *, wide: bool
) -> list[list[tuple[float, EditPath]]]:
    """For each query, the cheapest edits that lead to a known word, with their cost.

    With `wide`, an edit that no rule names may span two letters.
    """
    batches = (queries[start : start + _BATCH] for start in range(0, len(queries), _BATCH))
    return [found for batch in batches for found in _BeamSearch(batch, trie, confusions, wide).run()]


class _BeamSearch:
    def __init__(self, queries: Sequence[SearchQuery], trie: ArrayTrie, confusions: ConfusionModel, wide: bool) -> None:
        self._trie, self._confusions, self._wide = trie, confusions, wide
        texts, limits, edits, letters, marks = zip(*queries, strict=True)
        self._read = "\0".join(texts) + "\0\0\0"
        self._text = code_points(self._read.lower())
        self._groups = confusions.groups_in(code_points(self._read))
        ended = self._text == 0
        self._owners = (np.cumsum(ended) - ended).clip(max=len(texts) - 1)
        self._starts = np.concatenate([[0], ended.nonzero()[0] + 1])[: len(texts)]
        self._limits, self._most_edits = np.array(limits, np.float32), np.array(edits)
        # A long string is never a misreading of a short word.
        least = [len(text) - _MOST_LOST - len(text) // 10 for text in texts]
        rows = (LENGTHS.searchsorted(least, side="right") - 1).clip(min=0)
        self._best, self._rows = trie.best.ravel(), rows[self._owners] * trie.best.shape[1]
        self._is_letter = np.fromiter(map(str.isalpha, self._read), bool, len(self._read))
        self._letter_prices = np.where(letters, confusions.costs[ANY_LETTER], np.inf)[self._owners]
        self._mark_prices = np.where(marks, confusions.costs[ANY_MARK], np.inf)[self._owners]
        self._cheapest_guess = min(self._letter_prices.min(), self._mark_prices.min()) - _WIDE
        self._found: list[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]] = []

    def run(self) -> list[list[tuple[float, EditPath]]]:
        count = len(self._starts)
        reached = [
            self._walk(_EditPaths(self._starts, np.zeros(count, int), np.zeros(count), np.zeros((count, 0, 5), int)))
        ]
        for made in range(self._most_edits.max()):
            reached = [self._open(stops, made) for stops in reached]
            if not any(len(stops.nodes) for stops in reached):
                break
            # The first of these has made no guess yet.
            following = [self._walk(self._by_rule(reached[0]))]
            guessed = [
                *(self._by_rule(stops) for stops in reached[1:] if len(stops.nodes)),
                *self._by_guess(self._open(reached[0], made)),
            ]
            if any(len(paths.nodes) for paths in guessed):
                following.append(self._walk(_EditPaths(*map(np.concatenate, zip(*guessed, strict=True)))))
            reached = following
        return self._results()

    def _room(self, places: np.ndarray, nodes: np.ndarray, costs: np.ndarray) -> np.ndarray:
        room: np.ndarray = (
            np.minimum(self._limits[self._owners[places]] - self._best[self._rows[places] + nodes], _MOST_SPENT) - costs
        )
        return room

    def _open(self, stops: _PathStates, made: int) -> _PathStates:
        paths, origins, places, nodes = stops
        kept = (self._room(places, nodes, paths.costs[origins]) > 1) & (self._most_edits[self._owners[places]] > made)
        return _PathStates(paths, origins[kept], places[kept], nodes[kept])

    def _most_promising(self, paths: _EditPaths) -> np.ndarray:
        owners = self._owners[paths.places]
        counts = np.bincount(owners)
        if counts.max(initial=0) <= _MOST_PATHS:
            return np.arange(len(owners))
        order = np.lexsort((-self._room(*paths[:3]), owners))
        kept: np.ndarray = order[np.arange(len(order)) - (np.cumsum(counts) - counts)[owners[order]] < _MOST_PATHS]
        return kept

    def _walk(self, paths: _EditPaths) -> _PathStates:
        origins = self._most_promising(paths)
        steps = [(origins, paths.places[origins], paths.nodes[origins])]
        while len(steps[-1][0]):
            origins, places, nodes = steps[-1]
            kept, nodes = self._trie.follow(nodes, self._text[places])
            steps.append((origins[kept], places[kept] + 1, nodes))
        origins, places, nodes = map(np.concatenate, zip(*steps, strict=True))
        ends = ((self._text[places] == 0) & (self._trie.cost[nodes] < np.inf)).nonzero()[0]
        if paths.edits.shape[1]:
            owners, costs = self._owners[places[ends]], paths.costs[origins[ends]]
            totals = costs + self._trie.cost[nodes[ends]]
            np.minimum.at(self._limits, owners, totals + _BEAM)
            self._found.append((owners, totals, costs, paths.edits[origins[ends]]))
        return _PathStates(paths, origins, places, nodes)

    def _by_rule(self, stops: _PathStates) -> _EditPaths:
        paths, origins, places, nodes = stops
        groups = self._groups[places]
        which, lengths = (groups >= 0).nonzero()
        room = self._room(places, nodes, paths.costs[origins])
        members, rules = self._confusions.rules(groups[which, lengths], room[which])
        which = which[members]
        nodes = nodes[which]
        for letters in self._confusions.printed:
            going = letters[rules].nonzero()[0]
            if not len(going):
                break
            kept, children = self._trie.follow(nodes[going], letters[rules[going]])
            nodes[going[kept]] = children
            alive = np.ones(len(nodes), bool)
            alive[going], alive[going[kept]] = False, True
            which, rules, nodes = which[alive], rules[alive], nodes[alive]
        return self._extend(stops, which, nodes, self._confusions.prices[rules], rules, self._confusions.lengths[rules])

    def _by_guess(self, stops: _PathStates) -> Iterator[_EditPaths]:
        paths, origins, places, nodes = stops
        room = self._room(places, nodes, paths.costs[origins])
        if room.max(initial=0) < self._cheapest_guess:
            return
        prices = self._guess_prices(places)
        which = (prices.min(axis=(0, 1), initial=np.inf) < room).nonzero()[0]
        nodes, letters = nodes[which], list[np.ndarray]()
        for written, by_length in enumerate(prices if len(which) else ()):
            if written:
                parents, nodes = self._trie.children(nodes)
                which, letters = which[parents], [*(column[parents] for column in letters), self._trie.letters[nodes]]
            for length, price in enumerate(by_length):
                if (price < room).any():
                    # Two faults in a row are too many: the next character must be right.
                    kept = self._trie.may_have(nodes, self._text[places[which] + length]).nonzero()[0]
                    printed = [column[kept] for column in letters]
                    yield self._extend(stops, which[kept], nodes[kept], price[which[kept]], -1, length, *printed)

    def _guess_prices(self, places: np.ndarray) -> np.ndarray:
        """By the number of letters that were printed, the number of characters read, and the place."""
        letter, mark, first = self._letter_prices[places], self._mark_prices[places], self._is_letter[places]
        ended = self._text[places] == 0
        one = np.where(ended, np.inf, np.where(first, letter, mark))
        two = np.where(first & self._is_letter[places + 1], letter if self._wide else np.inf, mark) + _WIDE
        two[ended | (self._text[places + 1] == 0)] = np.inf
        never = np.full(len(places), np.inf)
        # A stray mark is likelier than one that stands for a letter, and a faint letter than a misread one.
        prices = [[never, one - _WIDE * ~first, never], [letter - 1, one, two]]
        return np.array([*prices, [never, one + _WIDE, two + _WIDE]] if self._wide else prices)

    def _extend(
        self,
        stops: _PathStates,
        which: np.ndarray,
        nodes: np.ndarray,
        prices: np.ndarray,
        rules: np.ndarray | int,
        lengths: np.ndarray | int,
        *printed: np.ndarray,
    ) -> _EditPaths:
        origins, places = stops.origins[which], stops.places[which]
        costs = stops.paths.costs[origins] + prices
        kept = (self._room(places, nodes, costs) > 0).nonzero()[0]
        edit = np.zeros((len(kept), 1, 5), int)
        for column, values in enumerate((places, rules, lengths, *printed)):
            edit[:, 0, column] = values if isinstance(values, int) else values[kept]
        edits = np.concatenate([stops.paths.edits[origins[kept]], edit], axis=1)
        return _EditPaths((places + lengths)[kept], nodes[kept], costs[kept], edits)

    def _results(self) -> list[list[tuple[float, EditPath]]]:
        found: list[list[tuple[float, float, list[list[int]]]]] = [[] for _ in self._starts]
        for owners, totals, costs, edits in self._found:
            kept = (totals < self._limits[owners]).nonzero()[0]
            for owner, *path in zip(*(column[kept].tolist() for column in (owners, totals, costs, edits)), strict=True):
                found[owner].append(tuple(path))
        return [
            [
                (cost, tuple(self._edit(start, *edit) for edit in edits))
                for _, cost, edits in sorted(paths)[:_MOST_FOUND]
            ]
            for start, paths in zip(self._starts.tolist(), found, strict=True)
        ]

    def _edit(self, start: int, place: int, rule: int, length: int, *printed: int) -> tuple[int, Edit]:
        if rule >= 0:
            return place - start, self._confusions.edits[rule]
        return place - start, (self._read[place : place + length], "".join(map(chr, filter(None, printed))))
