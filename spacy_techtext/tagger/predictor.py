"""Runs the network on text, with the first layer's products cached for each word type."""

from collections.abc import Iterator
from itertools import count, repeat
from threading import Lock
from typing import Any

import numpy as np
from spacy.util import minibatch
from threadpoolctl import ThreadpoolController

from spacy_techtext.tagger.features import OUTSIDE
from spacy_techtext.tagger.network import (
    PARAMETERS,
    Counts,
    Floats,
    Indices,
    Neighbours,
    TaggerInput,
    TaggerModel,
    clear_winners,
    context_of,
    feature_rows,
    parameter,
    surroundings,
    window_of,
)

_MARGIN = 2.5  # A label that leads by this much after the first layer is twelve times as likely as the next.
_CACHED_WORDS = 24_000
_CACHED_CHARACTERS = 1_000_000
_BLOCK = 768  # Words at a time: few enough for the layers to stay in the processor's cache.
_BLOCKS_AT_ONCE = 10
_ROWS_AT_ONCE = 600  # Up to so many, one gather beats several that stay in the cache.
_LOCK = Lock()  # Guards the caches, and the number of BLAS threads, which is the whole process's.


class CachedPredictor:
    """Valid until the network's weights change."""

    def __init__(self, network: TaggerModel) -> None:
        self._network = network
        self._weights = {name: parameter(network, name) for name in PARAMETERS}
        self._window, self._context = window_of(network), context_of(network)
        self._places = np.arange(2 * self._window + 1, dtype=np.int32)
        first = self._weights["first"]
        self._width = first.shape[1]
        self._first = np.hstack(np.vsplit(first, len(self._places)))
        self._products = np.empty((_CACHED_WORDS, self._first.shape[1]), np.float32)
        self._slots: dict[str, int] = {}
        self._characters = 0
        self._blas = ThreadpoolController().select(user_api="blas").lib_controllers

    def __reduce__(self) -> tuple[Any, ...]:
        return CachedPredictor, (self._network,)

    def __call__(self, sentences: TaggerInput) -> Counts:
        """The index of each word's best label."""
        with _LOCK:
            # These products are too small to share out, and idle BLAS threads would spin on the other cores.
            threads = [(library, number) for library in self._blas if (number := library.num_threads) > 1]
            try:
                for library, _ in threads:
                    library.set_num_threads(1)
                return self._predict_all(*sentences)
            finally:
                for library, number in threads:
                    library.set_num_threads(number)

    def _predict_all(self, words: list[str], lengths: Counts) -> Counts:
        if len(words) <= _BLOCK:
            return self._predict(self._find_slots([*words, OUTSIDE]), lengths)
        best = np.empty(len(words), np.intp)
        # New words are looked up for many blocks at once, since that has a high fixed cost.
        for blocks in minibatch(_blocks(lengths), _BLOCKS_AT_ONCE):
            first = blocks[0][0]
            slots = self._find_slots([*words[first : blocks[-1][1]], OUTSIDE])
            for start, end, own in blocks:
                best[start:end] = self._predict(np.append(slots[start - first : end - first], slots[-1]), own)
        return best

    def _predict(self, slots: Indices, lengths: Counts) -> Counts:
        """`slots` are the words' first rows among the products, and last that of the outside."""
        weights, around = self._weights, Neighbours(lengths, max(self._window, self._context.window))
        rows = np.zeros((len(self._places), len(slots)), np.int32)
        np.add(slots.take(around.within(self._window).T), self._places[:, None], out=rows[:, :-1])
        first = _summed(self._products.reshape(-1, self._width), rows)
        np.maximum(first, 0, out=first)
        first[-1] = 0
        scores = weights["first_output"].T @ first[:-1].T
        scores += weights["first_output_bias"][:, None]
        best, chosen = clear_winners(scores, _MARGIN)
        if len(chosen):
            second = surroundings(first, around, chosen, self._context)[0] @ weights["second"]
            second += weights["second_bias"]
            corrections = np.maximum(second, 0, out=second) @ weights["second_output"]
            corrections += weights["second_output_bias"]
            best[chosen] = (scores.take(chosen, axis=1).T + corrections).argmax(axis=1)
        return best

    def _find_slots(self, words: list[str]) -> Indices:
        slots = np.fromiter(map(self._slots.get, words, repeat(-1)), np.int32, len(words))
        missing = (slots < 0).nonzero()[0]
        if len(self._slots) + len(missing) > _CACHED_WORDS or self._characters > _CACHED_CHARACTERS:
            self._slots.clear()
            self._characters, missing = 0, np.arange(len(words))
        if len(missing):
            new_words = [words[i] for i in missing.tolist()]
            self._add(list(dict.fromkeys(new_words)))
            slots[missing] = [self._slots[word] for word in new_words]
        return slots

    def _add(self, words: list[str]) -> None:
        start = len(self._slots)
        vectors = _summed(self._weights["embeddings"], feature_rows(self._network, words).T)
        products = np.matmul(vectors, self._first, out=self._products[start : start + len(words)])
        products[:, : self._width] += self._weights["first_bias"]  # Each window has one first place.
        self._slots.update(zip(words, count(start * len(self._places), len(self._places)), strict=False))
        self._characters += sum(map(len, words))


def _summed(table: Floats, rows: Indices) -> Floats:
    """For each column of row numbers, the sum of those rows. Twice as fast as Thinc's `gather_add`."""
    if rows.size <= _ROWS_AT_ONCE:
        return np.add.reduce(table.take(rows, axis=0))  # type: ignore[no-any-return]
    sums: Floats = table.take(rows[0], axis=0)
    for own in rows[1:]:
        sums += table.take(own, axis=0)
    return sums


def _blocks(lengths: Counts) -> Iterator[tuple[int, int, Counts]]:
    """Runs of whole sentences. A sentence that is longer than a block is cut into several."""
    start = size = 0
    block: list[int] = []
    for remaining in lengths.tolist():
        while remaining:
            length = min(remaining, _BLOCK)
            if size + length > _BLOCK:
                yield start, start + size, np.array(block)
                start, size, block = start + size, 0, []
            block.append(length)
            size += length
            remaining -= length
    if block:
        yield start, start + size, np.array(block)
