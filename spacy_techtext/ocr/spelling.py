"""How much a string looks like a word: a model of letter sequences."""

from collections.abc import Collection

import numpy as np

_MOST_LETTERS = 36  # Rarer letters share one symbol, which keeps the table small.
_EDGE, _OTHER = 0, 1
_SMOOTHING = 3.0
_ENOUGH_WORDS = 20_000  # With fewer, sequences of four letters would only recall the words themselves.


class Spelling:
    def __init__(self, words: Collection[str]) -> None:
        order = 4 if len(words) >= _ENOUGH_WORDS else 2
        edge = " " * (order - 1)
        points = np.frombuffer((edge + edge.join(words) + " ").encode("utf-32-le", "replace"), np.uint32)
        frequency = np.bincount(points)
        frequency[ord(" ")] = 0
        letters = [point for point in np.argsort(-frequency, kind="stable")[:_MOST_LETTERS] if frequency[point]]
        symbols = np.full(len(frequency), _OTHER)
        symbols[ord(" ")] = _EDGE
        symbols[letters] = np.arange(2, len(letters) + 2)
        self._symbols = {chr(point): int(symbols[point]) for point in letters} | {" ": _EDGE}
        self._size = max(len(letters) + 2, 28)
        self._histories = self._size ** (order - 1)
        self._costs = _costs(symbols[points], self._size, order)

    def has_letter(self, letter: str) -> bool:
        return letter in self._symbols

    def cost(self, word: str) -> float:
        """The cost of a word in lower case, among all possible words."""
        total, history = 0.0, 0
        for letter in word + " ":
            index = history * self._size + self._symbols.get(letter, _OTHER)
            total += self._costs.item(index)
            history = index % self._histories
        return total


def _costs(symbols: np.ndarray, size: int, order: int) -> np.ndarray:
    """Each symbol's cost after each history, with Witten-Bell smoothing."""
    following = symbols[order - 1 :]
    inside = (following != _EDGE) | (symbols[order - 2 : -1] != _EDGE)
    sequences = np.zeros(len(following), np.int64)
    chances = np.full(size, 1 / size, np.float32)
    for back in range(order):
        sequences += symbols[order - 1 - back : len(symbols) - back] * size**back
        counts = np.bincount(sequences[inside], minlength=size ** (back + 1)).astype(np.float32)
        counts = counts.reshape((size,) * (back + 1))
        reserve = (_SMOOTHING * (counts > 0).sum(-1, keepdims=True) + 1).astype(np.float32)
        chances = (counts + reserve * chances) / (counts.sum(-1, keepdims=True) + reserve)
    return -np.log(chances).ravel()
