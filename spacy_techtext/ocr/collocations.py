"""Runs of two to five lemmas, each lemma given by its weighted rank."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spacy_techtext.ocr.corpus import BREAK, cut_at_breaks, runs

NO_RANK = BREAK  # Punctuation, or a word without an entry of its own. No collocation crosses it.


def collocation_weight(ranks: np.ndarray | Sequence[int], frequency: np.ndarray | int) -> np.ndarray:
    """The mean rank of the lemmas over the frequency of the whole."""
    weight: np.ndarray = np.mean(ranks, axis=-1) / frequency
    return weight


class Arc(NamedTuple):
    rank: int
    weight: float


class _Table(NamedTuple):
    """The collocations of one length, in the order of their ranks."""

    ranks: np.ndarray
    frequencies: np.ndarray
    weights: np.ndarray
    keys: np.ndarray


class Collocations:
    """A two-way automaton: each collocation is a state, with an arc to each that is one lemma longer at either end."""

    def __init__(self, windows: np.ndarray, times: np.ndarray) -> None:
        windows = cut_at_breaks(windows)
        self._tables = {}
        for length, first, _, totals in runs(windows, times):
            whole = windows[first, length - 1] != NO_RANK
            ranks, frequencies = windows[first[whole], :length], totals[whole]
            self._tables[length] = _Table(ranks, frequencies, collocation_weight(ranks, frequencies), _keys(ranks))

    def best(self, limit: int | None) -> list[tuple[list[int], int, float]]:
        found: list[tuple[list[int], int, float]] = []
        for ranks, frequencies, weights, _ in self._tables.values():
            rows = np.argsort(weights, kind="stable")[:limit]
            found += zip(ranks[rows].tolist(), frequencies[rows].tolist(), weights[rows].tolist(), strict=True)
        return sorted(found, key=lambda collocation: collocation[2])[:limit]

    def arcs(self, state: Sequence[int], *, leftward: bool) -> Iterator[Arc]:
        """The lemmas that extend this run at one end, best first."""
        if table := self._tables.get(len(state) + 1):
            rows = (table.ranks[:, slice(1, None) if leftward else slice(-1)] == state).all(axis=1).nonzero()[0]
            for row in rows[np.argsort(table.weights[rows], kind="stable")]:
                yield Arc(table.ranks.item(row, 0 if leftward else -1), table.weights.item(row))

    def weights_along(self, ranks: np.ndarray, length: int) -> np.ndarray:
        """The weight of the run of this length that starts at each position; infinite if it never occurred."""
        table, weights = self._tables[length], np.full(len(ranks), np.inf)
        if len(ranks) >= length and len(table.keys):
            keys = _keys(np.lib.stride_tricks.sliding_window_view(ranks, length))
            rows = table.keys.searchsorted(keys).clip(max=len(table.keys) - 1)
            weights[: len(keys)] = np.where(table.keys[rows] == keys, table.weights[rows], np.inf)
        return weights


def _keys(ranks: np.ndarray) -> np.ndarray:
    """Each row as one value that sorts as the row does."""
    return np.ascontiguousarray(ranks, ">u4").view(f"S{4 * ranks.shape[1]}").ravel()
