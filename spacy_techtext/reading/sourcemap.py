"""The way back from the text to its source."""

import sys
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator

_FIELDS = 4


class SourceMap:
    """The text as a run of segments, each of four numbers: text start, source start, source end, and is literal.

    A literal segment is the source character for character. Any other, such as an entity's, maps only as a whole.
    Text that the reader supplied, such as the blank line between blocks, has an empty source range.
    """

    def __init__(self, segments: Iterable[int]) -> None:
        self._segments = array("I", segments)
        self._text_starts = self._segments[::_FIELDS]

    @classmethod
    def identity(cls, size: int) -> "SourceMap":
        return cls((0, 0, size, True))

    @classmethod
    def from_bytes(cls, data: bytes) -> "SourceMap":
        return cls(_little_endian(array("I", data)))

    def to_bytes(self) -> bytes:
        return _little_endian(self._segments[:]).tobytes()

    def range(self, start: int, end: int) -> tuple[int, int]:
        """The shortest stretch of the source that holds all of this text."""
        segments = list(self._clipped(start, end))
        written = [segment for segment in segments if segment[0] < segment[1]]
        if not written:
            return segments[0] if segments else (0, 0)
        return min(first for first, _ in written), max(last for _, last in written)

    def pieces(self, start: int, end: int) -> list[tuple[int, int]]:
        """The tag-free stretches of the source that gave this text, in the text's order."""
        pieces: list[tuple[int, int]] = []
        for first, last in self._clipped(start, end):
            if pieces and pieces[-1][1] == first:
                pieces[-1] = pieces[-1][0], last
            elif first < last:
                pieces.append((first, last))
        return pieces

    def through(self, inner: "SourceMap") -> "SourceMap":
        """Compose with the map of a converter, whose output was this map's source."""
        segments: list[int] = []
        numbers = iter(self._segments)
        for at, first, last, is_literal in zip(numbers, numbers, numbers, numbers, strict=True):
            if not is_literal:
                segments += at, *inner.range(first, last), False
                continue
            for index in range(max(bisect_right(inner._text_starts, first) - 1, 0), len(inner._text_starts)):
                inner_at, start, end, is_copied = inner._segments[index * _FIELDS : (index + 1) * _FIELDS]
                if inner_at >= last:
                    break
                if is_copied:
                    start, end = min(start + max(first - inner_at, 0), end), min(end, start + last - inner_at)
                segments += at + max(inner_at - first, 0), start, end, is_copied
        return SourceMap(segments)

    def _clipped(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        for index in range(max(bisect_right(self._text_starts, start) - 1, 0), len(self._text_starts)):
            at, first, last, is_literal = self._segments[index * _FIELDS : (index + 1) * _FIELDS]
            if at >= end and at > start:
                return
            if at >= end:
                yield first, first
            elif is_literal:
                yield first + max(start - at, 0), min(last, first + end - at)
            else:
                yield first, last


def _little_endian(numbers: "array[int]") -> "array[int]":
    if sys.byteorder == "big":
        numbers.byteswap()
    return numbers
