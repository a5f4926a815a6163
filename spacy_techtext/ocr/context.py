"""How well a word goes with its neighbours, by the pairs of words that the corpus shows."""

from collections.abc import Mapping
from itertools import pairwise
from math import log

import numpy as np

from spacy_techtext.ocr.corpus import BREAK, Corpus, runs

_SMOOTHING = 2.0
_DISCOUNT = 0.4
_UNSEEN = -1


class Context:
    """The empty word stands for punctuation."""

    def __init__(self, corpus: Corpus, misread: Mapping[str, str]) -> None:
        self._misread = misread
        self._ids = {"": BREAK}
        renamed = np.array([self._ids.setdefault(self._key(word), len(self._ids)) for word in corpus.ids])
        size = len(self._ids)
        pairs = renamed[corpus.windows[:, :2]]
        _, first, _, totals = next(runs(pairs, corpus.times))
        before, after = pairs[first].T
        counts = np.bincount(before, totals, size).astype(float)
        # Whatever a word's occurrences do not owe to a word before it, they owe to punctuation.
        opening = counts - np.bincount(after, totals, size)
        opening[BREAK] = 0
        openers = opening.nonzero()[0]
        counts[BREAK] = opening.sum()
        kinds = np.bincount(before, minlength=size)
        kinds[BREAK] = len(openers)
        keys, totals = np.concatenate([openers, before * size + after]), np.concatenate([opening[openers], totals])
        self._totals: dict[int, float] = dict(zip(keys.tolist(), totals.tolist(), strict=True))
        self._counts: list[float] = counts.tolist()
        self._kinds: list[int] = kinds.tolist()
        self._size = max(float(counts.sum()), 1.0)

    def gain(self, before: str, reading: str, after: str, word: str) -> float:
        """The logarithm of how much likelier the neighbours make this reading of the word."""
        reading = reading.lower()
        # The corpus may hold this very occurrence, which must not vouch for itself.
        discount = 1.0 if reading == self._key(word) else _DISCOUNT
        chain = [self._ids.get(key, _UNSEEN) for key in (self._key(before), *reading.split(), self._key(after))]
        return sum([self._affinity(first, second, discount) for first, second in pairwise(chain)])

    def is_phrase(self, text: str) -> bool:
        """Whether the corpus has each of these words before the next more than once."""
        chain = [self._ids.get(word, _UNSEEN) for word in text.lower().split()]
        return _UNSEEN not in chain and all(self._together(*pair) > 1 for pair in pairwise(chain))

    def _key(self, word: str) -> str:
        return self._misread.get(word, word).lower()

    def _together(self, first: int, second: int) -> float:
        return self._totals.get(first * len(self._ids) + second, 0)

    def _affinity(self, first: int, second: int, discount: float) -> float:
        if first == _UNSEEN or not self._counts[first]:
            return 0.0
        reserve = _SMOOTHING * self._kinds[first]
        together = 0.0 if second == _UNSEEN else self._together(first, second)
        if together:
            together = (together - discount) * self._size / max(self._counts[second], 1)
        return log((together + reserve) / (self._counts[first] + reserve))
