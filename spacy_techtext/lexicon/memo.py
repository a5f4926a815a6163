"""A bounded cache whose hits cost no Python call."""

from collections.abc import Callable, Iterable, Iterator
from itertools import compress, count
from typing import TypeVar

Value = TypeVar("Value")
_SIZE = 100_000
_LONGEST_KEPT = 100


class Memo(dict[str, Value]):
    """What a function gives for each word."""

    def __init__(self, function: Callable[[str], Value]) -> None:
        super().__init__()
        self._function = function

    def __missing__(self, word: str) -> Value:
        value = self._function(word)
        if len(word) <= _LONGEST_KEPT:
            if len(self) >= _SIZE:
                self.clear()
            self[word] = value
        return value

    def positions(self, words: Iterable[str]) -> Iterator[int]:
        """Where the function gives something true."""
        return compress(count(), map(self.__getitem__, words))
