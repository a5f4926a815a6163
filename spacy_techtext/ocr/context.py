"""How well a word goes with its neighbours, by the pairs of words that the corpus shows."""

from collections.abc import Mapping
from math import log

import numpy as np

from spacy_techtext.ocr.corpus import BREAK, Corpus, runs

_SMOOTHING = 3.0
_DISCOUNT = 0.4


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
        counts = np.bincount(before, totals, size)
        # Whatever a word's occurrences do not owe to a word before it, they owe to punctuation.
        opening = counts - np.bincount(after, totals, size)
        opening[BREAK] = 0
        openers = opening.nonzero()[0]
        counts = counts.astype(float)
        counts[BREAK] = opening.sum()
        kinds = np.bincount(before, minlength=size)
        kinds[BREAK] = len(openers)
        self._keys = np.concatenate([openers, before * size + after, [size * size]])
        self._totals = np.concatenate([opening[openers], totals, [0]])
        self._counts, self._kinds = counts.tolist(), kinds.tolist()
        self._size = max(counts.sum(), 1.0)

    def gain(self, before: str, reading: str, after: str, word: str, cost: float) -> float:
        """The logarithm of how much likelier the neighbours make this reading of the word, whose own cost is given."""
        parts = reading.lower().split()
        # The corpus may hold this very occurrence, which must not vouch for itself.
        discount = 1.0 if reading.lower() == self._key(word) else _DISCOUNT
        chain = [self._key(before), *parts, self._key(after)]
        return sum(self._affinity(first, second, discount) for first, second in zip(chain, chain[1:], strict=False))

    def _key(self, word: str) -> str:
        return self._misread.get(word, word).lower()

    def _affinity(self, first: str, second: str, discount: float) -> float:
        before, after = self._ids.get(first), self._ids.get(second)
        if before is None or not self._counts[before]:
            return 0.0
        reserve = _SMOOTHING * self._kinds[before]
        together = 0.0
        if after is not None:
            key = before * len(self._ids) + after
            at = self._keys.searchsorted(key)
            if self._keys.item(at) == key:
                together = (self._totals.item(at) - discount) * self._size / max(self._counts[after], 1)
        return log((together + reserve) / (self._counts[before] + reserve))
