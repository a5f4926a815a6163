"""Words as a tree of letters, held in arrays so that many can be followed at once."""

from bisect import bisect_left
from collections.abc import Mapping

import numpy as np

CODE_BITS = 21
LENGTHS = np.array([0, 4, 6, 8, 10, 13])


def code_points(text: str) -> np.ndarray:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.uint32).astype(np.int64)


def spread(firsts: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every member of these ranges: the range that it belongs to, and the member itself."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (firsts - np.cumsum(counts) + counts)[owners]


class ArrayTrie:
    """Nodes are numbered level by level from the root, 0.

    By node, `cost` is that of the word that ends there. `best` has, for each of the `LENGTHS`, the lowest cost of a
    word at least so long that passes through it.
    """

    def __init__(self, costs: Mapping[str, float]) -> None:
        self.words = sorted(costs)
        prices = np.fromiter(map(costs.__getitem__, self.words), np.float32, len(costs))
        text = code_points("\0".join(self.words) + "\0")
        bounds = np.concatenate([[0], (text == 0).nonzero()[0] + 1])[: len(costs) + 1]
        places = bounds[:-1]
        by_length = np.where(np.diff(bounds) > LENGTHS[:, None], prices, np.float32(np.inf))
        rows, nodes, size = np.arange(len(costs)), np.zeros(len(costs), np.int64), 1
        keys, best = [np.array([-1])], [by_length.min(axis=1, initial=np.inf, keepdims=True)]
        last_nodes = np.zeros(len(costs), np.int64)
        while len(rows):
            arcs = nodes << CODE_BITS | text[places]
            new = np.diff(arcs, prepend=-1) != 0
            firsts = new.nonzero()[0]
            keys.append(arcs[firsts])
            best.append(np.minimum.reduceat(by_length[:, rows], firsts, axis=1))
            last_nodes[rows] = nodes = size - 1 + np.cumsum(new)
            size += len(firsts)
            going = text[places + 1] != 0
            rows, nodes, places = rows[going], nodes[going], places[going] + 1
        self._keys = np.concatenate(keys)
        self.letters = self._keys & ((1 << CODE_BITS) - 1)
        self.best = np.concatenate(best, axis=1)
        self.cost = np.full(size, np.inf, np.float32)
        self.cost[last_nodes] = prices
        self._counts = np.bincount(self._keys[1:] >> CODE_BITS, minlength=size)
        self._firsts = np.cumsum(self._counts) - self._counts + 1
        # A bit for each letter that leads on rules out most others without a search. Bit 0 marks a word's end.
        self._masks = np.zeros(size, np.int64)
        inner = self._counts.nonzero()[0]
        self._masks[inner] = np.bitwise_or.reduceat(1 << (self.letters & 63), self._firsts[inner])
        self._masks[last_nodes] |= 1

    def has_prefix(self, prefix: str) -> bool:
        at = bisect_left(self.words, prefix)
        return at < len(self.words) and self.words[at].startswith(prefix)

    def may_have(self, nodes: np.ndarray, letters: np.ndarray) -> np.ndarray:
        """False where the letter surely does not follow; the letter 0 stands for the end of a word."""
        possible: np.ndarray = (self._masks[nodes] >> (letters & 63) & 1).astype(bool)
        return possible

    def follow(self, nodes: np.ndarray, letters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which of the nodes have these letters as children, and those children."""
        kept = self.may_have(nodes, letters).nonzero()[0]
        arcs = nodes[kept] << CODE_BITS | letters[kept]
        children = self._keys.searchsorted(arcs, side="right") - 1
        found = self._keys[children] == arcs
        return kept[found], children[found]

    def children(self, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """All children of the nodes: the index of each one's parent, and the child."""
        return spread(self._firsts[nodes], self._counts[nodes])
