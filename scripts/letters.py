"""Match places in two versions of a text by their letters and digits alone."""

import unicodedata
from bisect import bisect_left
from collections.abc import Iterable

from scripts.corpora import Range

CONTEXT = 20


class Letters:
    def __init__(self, text: str) -> None:
        kept = [(i, c) for i, char in enumerate(text) for c in unicodedata.normalize("NFKD", char).lower()]
        kept = [(i, c) for i, c in kept if c.isascii() and c.isalnum()]
        self.offsets, self.text = [i for i, _ in kept], "".join(c for _, c in kept)

    def place(self, where: Range, other: "Letters") -> Range | None:
        """Where a stretch of this text stands in the other, if it does."""
        start, end = (bisect_left(self.offsets, offset) for offset in where)
        for before, after in ((CONTEXT, CONTEXT), (CONTEXT, 0), (0, CONTEXT)):
            fits = before <= start < end <= len(self.text) - after
            if fits and (found := other.text.find(self.text[start - before : end + after])) >= 0:
                return found + before, found + before + end - start
        return None

    def places(self, ranges: Iterable[Range], other: "Letters") -> set[Range]:
        return {place for where in ranges if (place := self.place(where, other))}
