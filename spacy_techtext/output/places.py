"""Where many stretches of one Doc lie: in which sentence, block and section, and where in the source.

A corpus has almost as many spans as tokens, so all of this is done for whole arrays at once.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.tokens import Doc

from spacy_techtext.core.index import index_of, sentence_bounds
from spacy_techtext.reading.attributes import source_map, structure_of

Offsets = NDArray[np.int64]
SECTION_SEPARATOR = " > "
_LONGEST_SECTION = 500  # It is repeated in every row.
_NOWHERE = np.iinfo(np.int64).max


def sentence_ranges(doc: Doc) -> list[tuple[int, int]]:
    """Each sentence's tokens, without the white space around them."""
    words, bounds, ranges = index_of(doc).words, sentence_bounds(doc), []
    for start, end in pairwise(bounds):
        while start < end and words[start].isspace():
            start += 1
        while start < end and words[end - 1].isspace():
            end -= 1
        if start < end:
            ranges.append((start, end))
    return ranges


def source_segments(doc: Doc) -> Offsets:
    """The source map as four rows: text start, source start, source end, and whether it is literal."""
    return np.frombuffer(source_map(doc).to_bytes(), "<u4").astype(np.int64).reshape(-1, 4).T


class Places:
    def __init__(self, doc: Doc, doc_id: str) -> None:
        view, structure = index_of(doc), structure_of(doc)
        self._doc_id, self._text = doc_id, view.text
        self._map, self._segments = source_map(doc), source_segments(doc)
        self.sentences = sentence_ranges(doc)
        self.sentence_starts = offsets([view.starts[start] for start, _ in self.sentences])
        self.sentence_ends = offsets([view.ends[end - 1] for _, end in self.sentences])
        paths: list[str] = []
        for heading, parent in structure.sections:
            path = SECTION_SEPARATOR.join(filter(None, (paths[parent] if parent >= 0 else "", heading)))
            paths.append(path if len(path) <= _LONGEST_SECTION else f"{path[: _LONGEST_SECTION - 1]}…")
        paths.append("")  # For section -1.
        self._block_starts = offsets([block.start for block in structure.blocks])
        self._sections = np.array(["", *(paths[block.section] for block in structure.blocks)], object)
        self._labels = np.array([None, *(block.label for block in structure.blocks)], object)

    def columns(self, starts: Offsets, ends: Offsets) -> dict[str, list[Any]]:
        """The columns that the rows of every table but `documents` start with."""
        blocks = self._block_starts.searchsorted(starts, "right")
        return {
            "doc_id": [self._doc_id] * len(starts),
            "sentence": np.maximum(self.sentence_starts.searchsorted(starts, "right") - 1, 0).tolist(),
            "section": self._sections[blocks].tolist(),
            "block": self._labels[blocks].tolist(),
            **self.stretches(starts, ends),
        }

    def stretches(self, starts: Offsets, ends: Offsets) -> dict[str, list[Any]]:
        text, start_chars, end_chars = self._text, starts.tolist(), ends.tolist()
        source_starts, source_ends = self._source_ranges(starts, ends)
        return {
            "text": [text[start:end] for start, end in zip(start_chars, end_chars, strict=True)],
            "start_char": start_chars,
            "end_char": end_chars,
            "source_start": source_starts.tolist(),
            "source_end": source_ends.tolist(),
        }

    def _source_ranges(self, starts: Offsets, ends: Offsets) -> tuple[Offsets, Offsets]:
        """`SourceMap.range` for each stretch."""
        at, firsts, lasts, is_literal = self._segments
        if not (len(starts) and len(at)):
            return np.zeros_like(starts), np.zeros_like(ends)
        head = at.searchsorted(starts, "right") - 1
        tail = np.maximum(at.searchsorted(ends, "left") - 1, head)
        # Text that the reader supplied has no place of its own in the source.
        lowest, highest = np.where(firsts < lasts, firsts, _NOWHERE), np.where(firsts < lasts, lasts, -1)
        first = np.where(is_literal[head], firsts[head] + starts - at[head], lowest[head])
        last = np.where(is_literal[tail], firsts[tail] + ends - at[tail], highest[tail])
        if len(long := np.flatnonzero(head < tail)):
            long = long[head[long].argsort()]  # reduceat also reduces from each stretch's end to the next one's start.
            edges = np.stack([head[long], tail[long]], axis=1).ravel()
            first[long] = np.minimum(first[long], np.minimum.reduceat(np.roll(lowest, -1), edges)[::2])
            last[long] = np.maximum(last[long], np.maximum.reduceat(highest, edges)[::2])
        for row in np.flatnonzero((first >= last) | (starts == ends)):
            first[row], last[row] = self._map.range(int(starts[row]), int(ends[row]))
        return first, last


def offsets(values: Sequence[int]) -> Offsets:
    return np.array(values, np.int64)
