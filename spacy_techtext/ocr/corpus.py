"""N-gram counts of the training text, up to five words."""

from array import array
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from spacy_techtext.ocr.words import HYPHENS, LONGEST_WORD, ScannedWords

WINDOW = 5
BREAK = 0  # The id of no word: punctuation, or the end of a text.
_BATCH = 500_000
_MOST_WINDOWS = 250_000  # Past this, a run of more than two words that has occurred only once is forgotten.
_INTEGER = np.dtype("<i4")


class CorpusCounts:
    """Each row of `windows` holds a word's id and those of the words after it; it occurred `times` times."""

    def __init__(self) -> None:
        self.ids = {"": BREAK}
        self.hyphenated = Counter[str]()
        self.marks = Counter[str]()  # How brackets are paired and punctuation is spaced.
        self.broken_words = 0
        self.stretches = Counter[str]()
        self.windows = np.zeros((0, WINDOW), _INTEGER)
        self.times = np.zeros(0, np.int64)
        self._pending = array("i")

    def add(self, scanned: ScannedWords) -> None:
        """Count a text's words. `settle` must follow the last text."""
        ids, pending, previous = self.ids, self._pending, ""
        for word, gap in zip(scanned.words, scanned.gaps, strict=True):
            if len(word) > LONGEST_WORD:
                pending.append(BREAK)
                continue
            if is_hyphen(gap.removesuffix(" ")):
                self.hyphenated[f"{previous}-{word}".lower()] += 1
            elif is_break(gap):
                pending.append(BREAK)
            pending.append(ids.setdefault(word, len(ids)))
            previous = word
        pending.append(BREAK)
        if len(pending) > max(_BATCH, len(self.times)):
            self.settle()

    def settle(self) -> None:
        sequence = np.array([*self._pending, *[BREAK] * WINDOW], _INTEGER)
        self._pending = array("i")
        windows = np.lib.stride_tricks.sliding_window_view(sequence, WINDOW)
        windows = windows[windows[:, 0] != BREAK]
        self.times = np.concatenate([self.times, np.ones(len(windows), np.int64)])
        self.windows = np.concatenate([self.windows, cut_at_breaks(windows)])
        self._merge()
        if len(self.times) > _MOST_WINDOWS:
            for length, _, group, totals in runs(self.windows.copy(), self.times):
                if length > 2:
                    self.windows[totals[group] < 2, length - 1] = BREAK
            self._merge()

    def word_counts(self) -> dict[str, int]:
        totals = np.bincount(self.windows[:, 0], self.times, len(self.ids)).astype(int).tolist()
        return {word: total for word, total in zip(self.ids, totals, strict=True) if total}

    def state(self) -> dict[str, Any]:
        return {
            "words": list(self.ids),
            "hyphenated": list(self.hyphenated.items()),
            "stretches": list(self.stretches.items()),
            "broken_words": self.broken_words,
            "marks": dict(self.marks),
            "windows": self.windows.astype(_INTEGER).tobytes(),
            "times": self.times.astype(_INTEGER).tobytes(),
        }

    @classmethod
    def restored(cls, state: Mapping[str, Any]) -> "CorpusCounts":
        corpus = cls()
        corpus.ids = {word: number for number, word in enumerate(state["words"])}
        corpus.hyphenated = Counter(dict(state["hyphenated"]))
        corpus.stretches = Counter(dict(state["stretches"]))
        corpus.broken_words = state["broken_words"]
        corpus.marks = Counter(state["marks"])
        corpus.times = np.frombuffer(state["times"], _INTEGER).astype(np.int64)
        corpus.windows = np.frombuffer(state["windows"], _INTEGER).reshape(len(corpus.times), WINDOW)
        return corpus

    def _merge(self) -> None:
        *_, (_, first, _, totals) = runs(self.windows, self.times)
        self.windows, self.times = self.windows[first], totals


def is_hyphen(gap: str) -> bool:
    return len(gap) == 1 and gap in HYPHENS


def is_break(gap: str) -> bool:
    """Whether the words on either side of this gap belong to different phrases."""
    return gap != " " and (gap.count("\n") > 1 or bool(gap.strip().strip(HYPHENS)))


def cut_at_breaks(windows: np.ndarray) -> np.ndarray:
    cut: np.ndarray = windows * np.logical_and.accumulate(windows != BREAK, axis=1)
    return cut


def runs(windows: np.ndarray, times: np.ndarray) -> Iterator[tuple[int, np.ndarray, np.ndarray, np.ndarray]]:
    """Group the rows by their first two ids, their first three, and so on.

    Each time, give that length, a row of each group, each row's group, and how often each group occurred.
    """
    group = windows[:, 0].astype(np.int64)
    base = int(windows.max(initial=0)) + 1
    for column in range(1, windows.shape[1]):
        _, first, group = np.unique(group * base + windows[:, column], return_index=True, return_inverse=True)
        yield column + 1, first, group, np.bincount(group, times).astype(np.int64)
