"""The distance between two words, and a way to find near words without comparing all pairs."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator

from rapidfuzz import process
from rapidfuzz.distance import Indel

_FEW_WORDS = 1_000  # So few that each can be compared with all the others.
_REACH = 8


def distance(first: str, second: str) -> float:
    """Insertions and deletions (so a replacement is two), over the length of the longer word."""
    return Indel.distance(first, second) / max(len(first), len(second), 1)


def within(limit: float, word: str, others: Collection[str]) -> Iterator[str]:
    """Those of the others whose distance from the word is below the limit."""
    most_edits = int(limit * max(len(word), max(map(len, others), default=0)))
    for other, edits, _ in process.extract(word, others, scorer=Indel.distance, score_cutoff=most_edits, limit=None):
        if edits / max(len(word), len(other)) < limit:
            yield other


class Neighbours:
    """All rotations of all words, in alphabetical order.

    Two words that differ in one place have rotations that agree on every other letter, and so stand close together.
    Words that differ more still meet at the longest stretch that they share.
    """

    def __init__(self, words: Collection[str]) -> None:
        self._few = len(words) <= _FEW_WORDS
        owners = {} if self._few else {rotation: word for word in words for rotation in _rotations(word)}
        self._rotations = sorted(owners)
        self._words = list(words if self._few else map(owners.__getitem__, self._rotations))

    def of(self, word: str) -> set[str]:
        """The words worth comparing with this one. Their number does not grow with the vocabulary."""
        if self._few:
            return set(self._words)
        found: set[str] = set()
        for rotation in _rotations(word):
            at = bisect_left(self._rotations, rotation)
            found.update(self._words[max(at - _REACH, 0) : at + _REACH + 1])
        return found


def _rotations(word: str) -> Iterable[str]:
    return [f"{word[cut:]} {word[:cut]}" for cut in range(len(word) + 1)]
