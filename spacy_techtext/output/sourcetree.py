"""The source's own elements, which the tags of inline XML must not cut."""

import sys
from bisect import bisect_left, bisect_right
from collections.abc import Iterator

import numpy as np
from spacy.tokens import Doc

from spacy_techtext.output.places import source_segments
from spacy_techtext.reading.attributes import get_format, get_source, source_map
from spacy_techtext.reading.markup.dialects import shipped_dialects
from spacy_techtext.reading.markup.element import CDATA, Element, Node
from spacy_techtext.reading.markup.tree import parse

Range = tuple[int, int]


class SourceTree:
    def __init__(self, doc: Doc) -> None:
        source, format, dialects = get_source(doc), get_format(doc), shipped_dialects()
        self.root = parse(source, dialects[format if format in dialects else "xml"], max_depth=sys.maxsize)
        self._map = source_map(doc)
        self._last_holder = self.root
        _, firsts, lasts, _ = source_segments(self._map.to_bytes())
        # Where in the source the reader's text stands.
        self._text_starts: list[int] = [*np.sort(firsts[firsts < lasts]).tolist(), len(source)]
        self._text_ends: list[int] = [0, *np.sort(lasts[firsts < lasts]).tolist()]

    def holder(self, start: int, end: int) -> Element:
        """The innermost element whose content holds this stretch of the source."""
        element = self._last_holder  # Neighbours are asked for in turn, so this spares the way down from the root.
        while element.parent and not _holds(element, start, end):
            element = element.parent
        while inner := _overlapping(element, start, max(end, start + 1)):
            if not (isinstance(inner[0], Element) and _holds(inner[0], start, end)):
                break
            element = inner[0]
        self._last_holder = element
        return element

    def is_in_cdata(self, position: int) -> bool:
        return self.holder(position, position).name == CDATA

    def balanced_ranges(self, start_char: int, end_char: int) -> list[Range]:
        """The fewest stretches of the source that hold just this text, and cut no element."""
        runs: list[Range] = []
        for first, last in sorted(self._map.pieces(start_char, end_char)):
            if runs and self._next_text(runs[-1][1]) >= first:
                runs[-1] = runs[-1][0], max(last, runs[-1][1])
            else:
                runs.append((first, last))
        return sorted(part for run in runs for part in self._cover(*run))

    def _next_text(self, position: int) -> int:
        return self._text_starts[bisect_left(self._text_starts, position)]

    def _cover(self, start: int, end: int) -> Iterator[Range]:
        # A tag may be taken in as long as no other text comes with it.
        earliest = start if self._is_within_text(start) else self._text_ends[bisect_right(self._text_ends, start) - 1]
        latest = end if self._is_within_text(end) else self._next_text(end)
        waiting = [self.holder(start, end)]
        while waiting:
            element = waiting.pop()
            nodes, whole = _overlapping(element, start, end), []
            for node in nodes:
                if isinstance(node, tuple):
                    whole.append((max(node[0], start), min(node[1], end)))
                elif not node.children or (
                    len(nodes) > 1 and earliest <= node.start and node.content_end < node.end <= latest
                ):
                    whole.append((node.start, node.end))
                else:
                    waiting.append(node)
                    yield from _joined(whole)
                    whole = []
            yield from _joined(whole)

    def _is_within_text(self, position: int) -> bool:
        return bisect_left(self._text_starts, position) >= bisect_right(self._text_ends, position)


def _holds(element: Element, start: int, end: int) -> bool:
    return bool(element.children) and element.content_start <= start and end <= element.content_end


def _joined(ranges: list[Range]) -> list[Range]:
    return [(ranges[0][0], ranges[-1][1])] if ranges else []


def _overlapping(element: Element, start: int, end: int) -> list[Node]:
    first = bisect_right(element.children, start, key=lambda node: node[1] if isinstance(node, tuple) else node.end)
    last = bisect_left(element.children, end, key=lambda node: node[0] if isinstance(node, tuple) else node.start)
    return element.children[first:last]
