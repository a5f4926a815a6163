"""Counts for an F1 score."""

from collections import Counter
from collections.abc import Iterable

Range = tuple[int, int]


class Tally:
    def __init__(self) -> None:
        self.right = self.found = self.recalled = self.wanted = 0

    def add(self, found: set, wanted: set) -> None:
        self.add_counts(len(found & wanted), len(found), len(found & wanted), len(wanted))

    def add_overlapping(self, found: Iterable[Range], wanted: Iterable[Range]) -> None:
        found, wanted = list(found), list(wanted)
        right = sum(any(overlap(f, w) for w in wanted) for f in found)
        recalled = sum(any(overlap(f, w) for f in found) for w in wanted)
        self.add_counts(right, len(found), recalled, len(wanted))

    def add_counts(self, right: int, found: int, recalled: int, wanted: int) -> None:
        self.right += right
        self.found += found
        self.recalled += recalled
        self.wanted += wanted

    @property
    def f1(self) -> float:
        precision, recall = self.right / max(self.found, 1), self.recalled / max(self.wanted, 1)
        return 2 * precision * recall / (precision + recall) if precision + recall else 0.0


def share(outcomes: Counter[bool]) -> float:
    return outcomes[True] / max(outcomes.total(), 1)


def overlap(a: Range, b: Range) -> bool:
    return a[0] < b[1] and b[0] < a[1]
