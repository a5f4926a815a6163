"""A document as the readers of citations, cross-references and definitions see it."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

Range = tuple[int, int]


class Mark(NamedTuple):
    """A stretch whose meaning the markup states."""

    start: int
    end: int
    kind: str
    attributes: Mapping[str, str]

    @property
    def targets(self) -> list[str]:
        return self.attributes.get("targets", "").split()


class Manuscript(NamedTuple):
    """All ranges count characters, and each list is ordered by start."""

    text: str
    blocks: Sequence[tuple[int, int, str, int]] = ()
    styles: Sequence[tuple[int, int, str]] = ()
    marks: Sequence[tuple[int, int, str, Mapping[str, str]]] = ()

    def labelled(self, *labels: str) -> list[Range]:
        return [(start, end) for start, end, label, _ in self.blocks if label in labels]

    def styled(self, style: str) -> list[Range]:
        return [(start, end) for start, end, name in self.styles if name == style] if self.styles else []

    def marked(self, *kinds: str) -> list[Mark]:
        return [Mark(*mark) for mark in self.marks if mark[2] in kinds] if self.marks else []

    def covered_by(self, kind: str) -> "RangeSet":
        return RangeSet([mark[:2] for mark in self.marks if mark[2] == kind]) if self.marks else NO_RANGES


def with_line_feeds(text: str) -> str:
    """The text at the same length, with line feeds for every other kind of line end."""
    if "\r" not in text:
        return text
    return text.replace("\r\n\r\n", "\n\n\n\n").replace("\r\n", " \n").replace("\r", "\n")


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
