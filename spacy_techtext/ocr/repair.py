"""A correction of a character range, and how to apply corrections to a text."""

from collections.abc import Iterable, Iterator, Sequence
from math import exp
from typing import NamedTuple


class Repair(NamedTuple):
    """Replace `text[start:end]` of the scanned text with `text`."""

    start: int
    end: int
    text: str
    confidence: float


def apply_repairs(text: str, repairs: Iterable[Repair], start: int = 0, end: int | None = None) -> str:
    """That stretch of the text with the repairs made, which lie within it, in order."""
    parts: list[str] = []
    for repair in repairs:
        parts += text[start : repair.start], repair.text
        start = repair.end
    return "".join(parts) + text[start:end]


def chance(log_odds: float) -> float:
    """Convert log odds to a probability."""
    return 1 / (1 + exp(-max(log_odds, -50)))


def place_in_repair(offsets: Iterable[int], repairs: Sequence[Repair], origin: int) -> Iterator[int]:
    """Where these rising offsets lie in the repaired text that begins at `origin`; after any repair they fall in."""
    shift, done, passed = -origin, origin, 0
    for offset in offsets:
        while passed < len(repairs) and repairs[passed].start < offset:
            start, done, text, _ = repairs[passed]
            shift += len(text) - (done - start)
            passed += 1
        yield max(offset, done) + shift
