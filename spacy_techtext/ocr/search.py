"""Find the known words that a scanner may have misread as a given string, likeliest first."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from spacy_techtext.ocr.confusions import Confusions
from spacy_techtext.ocr.tables import Edit

Path = tuple[tuple[int, Edit], ...]  # Edits, each with its position in the string that was read.

_BEAM = 5.0  # Words that cost this much more than the best are not worth finding.
_MOST_STEPS = 300
_WIDE = 2.0  # The extra cost of an unforeseen edit that merges or splits letters.


class Node:
    """The words that share a prefix. Its children are made when first asked for."""

    __slots__ = ("_children", "_high", "_low", "_trie", "best", "cost", "prefix")

    def __init__(self, trie: "Trie", prefix: str, low: int, high: int) -> None:
        self._trie, self._low, self._high = trie, low, high
        self._children: dict[str, Node] | None = None
        self.prefix = prefix
        self.best = min(trie.costs[low:high], default=inf)
        self.cost = trie.costs[low] if low < high and trie.words[low] == prefix else inf

    def children(self) -> dict[str, "Node"]:
        if self._children is None:
            children = {}
            words, depth = self._trie.words, len(self.prefix)
            low = self._low + (self.cost < inf)
            while low < self._high:
                prefix = words[low][: depth + 1]
                high = bisect_left(words, prefix + "\U0010ffff", low + 1, self._high)
                children[prefix[-1]] = Node(self._trie, prefix, low, high)
                low = high
            self._children = children
        return self._children

    def follow(self, letters: str) -> "Node | None":
        node: Node | None = self
        for letter in letters:
            if node is not None:
                node = node.children().get(letter)
        return node


class Trie:
    def __init__(self, costs: Mapping[str, float]) -> None:
        self.words = sorted(costs)
        self.costs = list(map(costs.__getitem__, self.words))
        self.root = Node(self, "", 0, len(self.words))


class Reach(NamedTuple):
    """How far a search goes."""

    limit: float  # On the cost of the word and its edits together.
    edits: int
    guess_letters: bool = False  # Whether one edit may be one that no rule names.
    guess_marks: bool = False
    guess_wide: bool = False  # Whether that edit may read two letters as one, or one as two.


def search(word: str, trie: Trie, confusions: Confusions, reach: Reach) -> list[tuple[float, Path]]:
    """The cheapest edits that lead to each known word within reach, with their cost."""
    lower = word.lower()
    if len(lower) != len(word):
        return []
    rules, size, limit = confusions.rules_in(word), len(word), reach.limit
    found: dict[str, tuple[float, Path]] = {}
    queue: list[tuple[float, int, Node, int, float, Path, bool]] = [(0.0, 0, trie.root, 0, 0.0, (), False)]
    pushed = 0
    for _ in range(_MOST_STEPS):
        if not queue or queue[0][0] > limit:
            break
        node: Node | None
        _, _, node, at, cost, path, guessed = heappop(queue)
        may_edit = len(path) < reach.edits
        # Follow the word as it was read, and queue every turning on the way.
        while node is not None and (room := limit - cost - node.best) > 0:
            children = node.children()
            if may_edit:
                for length, printed, price, edit in rules[at]:
                    if price > room:
                        break
                    target = children.get(printed) if len(printed) == 1 else node.follow(printed)
                    if target is not None and (bound := cost + price + target.best) < limit:
                        pushed += 1
                        heappush(
                            queue, (bound, pushed, target, at + length, cost + price, (*path, (at, edit)), guessed)
                        )
                if not guessed and room > min(confusions.any_letter, confusions.any_mark):
                    for target, length, price, printed in _guesses(lower, at, node, confusions, reach, room):
                        if (bound := cost + price + target.best) < limit:
                            pushed += 1
                            step = (at, (word[at : at + length], printed))
                            heappush(queue, (bound, pushed, target, at + length, cost + price, (*path, step), True))
            if at == size:
                if path and cost + node.cost < limit and cost < found.get(node.prefix, (inf,))[0]:
                    found[node.prefix] = cost, path
                    if node.prefix != lower:
                        limit = min(limit, cost + node.cost + _BEAM)
                break
            node = children.get(lower[at])
            at += 1
    return list(found.values())


def _guesses(
    word: str, at: int, node: Node, confusions: Confusions, reach: Reach, room: float
) -> Iterator[tuple[Node, int, float, str]]:
    """Edits that no rule names: where each leads, how many characters were read, its cost and what was printed."""
    for length in range(min(2, len(word) - at) + 1):
        read = word[at : at + length]
        marked = bool(read) and not read.isalpha()
        if not (reach.guess_marks if marked else reach.guess_letters and (length < 2 or reach.guess_wide)):
            continue
        price = confusions.any_mark if marked else confusions.any_letter
        price += _WIDE * (length == 2)
        if price > room:
            continue
        # Two faults in a row are too many: the next character must be right.
        following = word[at + length : at + length + 1]
        if length == 1 and (following in node.children() if following else node.cost < inf):
            yield node, 1, price - _WIDE * marked, ""
        for letter, child in node.children().items():
            if letter in read or not letter.isalpha() or price + child.best - node.best > room:
                continue
            if following in child.children() if following else child.cost < inf:
                yield child, length, price - (not read), letter
            if reach.guess_wide and length == 1 and not marked and price + _WIDE + child.best - node.best < room:
                for second, grandchild in child.children().items():
                    if second != read and (following in grandchild.children() if following else grandchild.cost < inf):
                        yield grandchild, 1, price + _WIDE, letter + second
