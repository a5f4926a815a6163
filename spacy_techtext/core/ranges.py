"""Ranges of characters, tokens or words."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

Range = tuple[int, int]
Item = TypeVar("Item")


def non_overlapping(ranked: Iterable[Item], range_of: Callable[[Item], Range], taken: bytearray) -> list[Item]:
    """Choose greedily: each item that overlaps neither a better one nor what is taken.

    Args:
        ranked: The candidates, best first.
        taken: A byte for each position, such as `bytearray(len(doc))`. The chosen ranges are set to 1 in it.
    """
    chosen = []
    for item in ranked:
        start, end = range_of(item)
        if taken.find(1, start, end) < 0:
            taken[start:end] = b"\1" * (end - start)
            chosen.append(item)
    return chosen


class RangeSet:
    """A set of positions, made of ranges that may overlap."""

    __slots__ = ("_ends", "_starts")

    def __init__(self, ranges: Iterable[Range]) -> None:
        self._starts: list[int] = []
        self._ends: list[int] = []
        for start, end in sorted(ranges):
            if self._ends and start < self._ends[-1]:
                self._ends[-1] = max(end, self._ends[-1])
            elif start < end:
                self._starts.append(start)
                self._ends.append(end)

    @classmethod
    def of(cls, ranges: Sequence[Range]) -> "RangeSet":
        """Quick where there are no ranges, as in most short texts."""
        return cls(ranges) if ranges else NO_RANGES

    def __bool__(self) -> bool:
        return bool(self._starts)

    def ranges(self) -> list[Range]:
        return list(zip(self._starts, self._ends, strict=True))

    def overlaps(self, start: int, end: int) -> bool:
        index = bisect_right(self._ends, start)
        return index < len(self._starts) and self._starts[index] < end

    def is_cut_at(self, position: int) -> bool:
        index = bisect_right(self._ends, position)
        return index < len(self._starts) and self._starts[index] < position


NO_RANGES = RangeSet(())
