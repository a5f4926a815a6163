"""Words as a scanner leaves them. They may hold stray marks, so they are found in the text and not among tokens."""

import re
from collections.abc import Mapping
from itertools import accumulate, compress
from typing import NamedTuple

LONGEST_WORD = 40
CACHE_SIZE = 200_000
HYPHENS = "-‐‑\u00ad¬"
ODD_MARKS = frozenset("^{}[]|\\~■□▪•�")  # Prose hardly ever has these in or after a word.

_BETWEEN = rf"\s/–—−…{re.escape(HYPHENS)}"
_PUNCTUATION = re.escape(".,;:?!+%®™°\"'“”„‘’‚«»()[{*†‡¿¡`")
_EDGE = rf"[^{_BETWEEN}{_PUNCTUATION}]"
_WORD = re.compile(rf"({_EDGE}(?:[^{_BETWEEN}]*{_EDGE})?)")
_LIGATURES = {0xFB00: "ff", 0xFB01: "fi", 0xFB02: "fl", 0xFB03: "ffi", 0xFB04: "ffl", 0xFB05: "st", 0xFB06: "st"}
_LIGATURE = re.compile("[\ufb00-\ufb06]")


class Words(NamedTuple):
    """Word `i` stands for `text[starts[i]:ends[i]]`, and `gaps[i]` is what comes before it."""

    words: list[str]
    starts: list[int]
    ends: list[int]
    gaps: list[str]


def scan(text: str) -> Words:
    """The text's words, with their ligatures spelled out."""
    parts = _WORD.split(text)
    offsets = list(accumulate(map(len, parts)))
    words = parts[1::2]
    if _LIGATURE.search(text):
        words = [word.translate(_LIGATURES) for word in words]
    return Words(words, offsets[:-1:2], offsets[1::2], parts[:-1:2])


def join_words(scanned: Words, joined: Mapping[int, float]) -> tuple[Words, dict[int, float]]:
    """Add the words at these rising positions to the ones before them.

    Each position comes with a confidence. Also give the least of them for each new word, by its start.
    """
    words, ends, confidences = list(scanned.words), list(scanned.ends), dict[int, float]()
    kept = [True] * len(words)
    head = 0
    for index, confidence in joined.items():
        head = index - 1 if kept[index - 1] else head
        if len(words[head]) <= LONGEST_WORD:
            words[head], ends[head], kept[index] = words[head] + words[index], ends[index], False
            confidences[scanned.starts[head]] = min(confidence, confidences.get(scanned.starts[head], 1.0))
    columns = (words, scanned.starts, ends, scanned.gaps)
    return Words._make(list(compress(column, kept)) for column in columns), confidences


def positions_of(scanned: Words, words: set[str]) -> list[int]:
    return list(compress(range(len(scanned.words)), map(words.__contains__, scanned.words))) if words else []


def has_letters(word: str) -> bool:
    return word.isalpha() or any(map(str.isalpha, word))
