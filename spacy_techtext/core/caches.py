"""Bounded caches of a function's results: by key, and by whole arrays of hashes."""

from collections.abc import Callable, Iterable, Iterator
from itertools import compress, count
from threading import Lock
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_BITS = 16
_SCATTER = np.uint64(0x9E3779B97F4A7C15)  # spaCy numbers its symbols from 1 up, so those are no hashes yet.
_SHIFT = np.uint64(64 - _BITS)
_MOST_REMEMBERED = 100_000

Hashes = NDArray[np.uint64]


def mixed(first: Hashes, *others: Hashes) -> Hashes:
    """One key for each row of these columns."""
    for other in others:
        first = first * _SCATTER + other
    return first


class HashMemo:
    """A number for each key. An array holds the latest key of each slot, and a dict behind it holds all."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._keys = np.zeros(1 << _BITS, np.uint64)
        self._numbers = np.zeros(1 << _BITS, np.intp)
        self._known: dict[int, int] = {}
        self.clear()

    def clear(self) -> None:
        self._known.clear()
        self._keys[:] = 0
        self._keys[0] = 1  # Each slot starts with a key that belongs in another.

    def __call__(self, keys: Hashes, compute: Callable[[int], int]) -> NDArray[np.intp]:
        """`compute` is given the place of a key that is not known."""
        slots = (keys * _SCATTER >> _SHIFT).view(np.int64)
        with self._lock:
            numbers = self._numbers.take(slots)
            places = (self._keys.take(slots) != keys).nonzero()[0]
            if len(places):
                numbers[places] = self._look_up(keys[places].tolist(), places.tolist(), compute)
                self._keys[slots[places]], self._numbers[slots[places]] = keys[places], numbers[places]
        return numbers

    def _look_up(self, keys: list[int], places: list[int], compute: Callable[[int], int]) -> list[int]:
        known = self._known
        if len(known) > _MOST_REMEMBERED:
            known.clear()
        for key, place in dict(zip(keys, places, strict=True)).items():
            if key not in known:
                known[key] = compute(place)
        return list(map(known.__getitem__, keys))


Key = TypeVar("Key")
Value = TypeVar("Value")
_LONGEST_KEPT = 100  # Characters.


class Memo(dict[Key, Value]):
    """A function as a bounded dict, so that `map(memo.__getitem__, keys)` runs no Python on a hit."""

    __slots__ = ("_function",)

    def __init__(self, function: Callable[[Key], Value]) -> None:
        super().__init__()
        self._function = function

    def __missing__(self, key: Key) -> Value:
        value = self._function(key)
        if not isinstance(key, str) or len(key) <= _LONGEST_KEPT:
            if len(self) >= _MOST_REMEMBERED:
                self.clear()
            self[key] = value
        return value

    def positions(self, keys: Iterable[Key]) -> Iterator[int]:
        """Where the function gives something true."""
        return compress(count(), map(self.__getitem__, keys))
