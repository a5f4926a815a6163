"""Stretches that may cross, as tags that nest."""

from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple


class TagEdge(NamedTuple):
    position: int
    opens: bool
    stretch: int  # Its index among those given.


def nest(stretches: Sequence[tuple[int, int]]) -> Iterator[TagEdge]:
    """The edges in order. A stretch that outlasts one around it is cut there, and opens again.

    Of two with the same extent, the earlier is outside. Empty stretches are left out.
    """
    waiting = [(start, -end, index) for index, (start, end) in enumerate(stretches) if start < end]
    heapify(waiting)
    closings: list[TagEdge] = []
    while waiting:
        start, negative_end, index = heappop(waiting)
        while closings and closings[-1].position <= start:
            yield closings.pop()
        end = -negative_end
        if closings and closings[-1].position < end:
            end = closings[-1].position
            heappush(waiting, (end, negative_end, index))
        yield TagEdge(start, True, index)
        closings.append(TagEdge(end, False, index))
    yield from reversed(closings)
