"""Split scanned text into words, and classify their shapes.

A scanned word may hold stray marks, so words are found in the text and not among the tokens.
"""

import re
from collections.abc import Mapping
from itertools import accumulate, compress
from typing import NamedTuple

from spacy_techtext.ocr.confusions import Edit

LONGEST_WORD = 40
CACHE_SIZE = 200_000
HYPHENS = "-‐‑\u00ad¬"
ODD_MARKS = frozenset("^{}[]|\\~■□▪•�")  # Prose hardly ever has these in or after a word.

_BETWEEN = rf"\s/–—−…{re.escape(HYPHENS)}"
_PUNCTUATION = re.escape(".,;:?!+%®™°\"'“”„‘’‚«»()[{*†‡¿¡`")
_EDGE = rf"[^{_BETWEEN}{_PUNCTUATION}]"
_WORD = re.compile(rf"({_EDGE}(?:[^{_BETWEEN}]*{_EDGE})?)")
_OLD_TYPE = {"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "ﬅ": "st", "ﬆ": "st", "ſ": "s"}
_SPELLED_OUT = str.maketrans(_OLD_TYPE)
OLD_TYPE = re.compile(f"[{''.join(_OLD_TYPE)}]")  # Ligatures and the long s.

NUMBERED = re.compile(r"([^\W\d_]\w*[^\W\d_])(\d{1,2}[a-z]?)")  # A name and its number, as in Abc12a.
_NOTATION = re.compile(r"[=@]|\w[<>]\d|\^[\d(]|\(e?s$|::|_.*_|_\d|\w\.\w+\.\w")
_MEASUREMENT = re.compile(r"[\W_]*\d[\d.,:]*[°%]?(?:[^\W\d]{1,2}\d?)?\W*")


class ScannedWords(NamedTuple):
    """Word `i` stands for `text[starts[i]:ends[i]]`, and `gaps[i]` is what comes before it."""

    words: list[str]
    starts: list[int]
    ends: list[int]
    gaps: list[str]


def scan(text: str) -> ScannedWords:
    """The text's words, with their ligatures spelled out and s for the long s."""
    parts = _WORD.split(text)
    offsets = list(accumulate(map(len, parts)))
    words = parts[1::2]
    if OLD_TYPE.search(text):
        words = [word.translate(_SPELLED_OUT) for word in words]
    return ScannedWords(words, offsets[:-1:2], offsets[1::2], parts[:-1:2])


def join_words(scanned: ScannedWords, joined: Mapping[int, float]) -> tuple[ScannedWords, dict[int, float]]:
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
    return ScannedWords._make(list(compress(column, kept)) for column in columns), confidences


def positions_of(scanned: ScannedWords, words: set[str]) -> list[int]:
    return list(compress(range(len(scanned.words)), map(words.__contains__, scanned.words))) if words else []


def has_letters(word: str) -> bool:
    return word.isalpha() or any(map(str.isalpha, word))


def may_be_misread(word: str) -> bool:
    """Not so numbers with or without a unit, formulas and program text."""
    if not 1 < len(word) <= LONGEST_WORD or len(word.lower()) != len(word):
        return False
    return word.isalpha() or (
        has_letters(word) and word.isprintable() and not _NOTATION.search(word) and not _MEASUREMENT.fullmatch(word)
    )


def is_code(word: str) -> bool:
    """Whether the word may be a code, an acronym or an identifier, which only the corpus can put right."""
    if not ODD_MARKS.isdisjoint(word):
        return False
    capitals, digits = sum(map(str.isupper, word[1:])), sum(map(str.isdigit, word))
    small = sum(map(str.islower, word))
    if not small:
        return len(word) < 5 or digits > 1 or word[-1].isdigit()
    if digits:
        return digits > 2 or capitals > 0 or small < 3 or (word[-1].isdigit() and (word[0].isupper() or small < 4))
    return capitals > 0 and (small < 3 or capitals > 2)


def changes_number(word: str, edits: tuple[Edit, ...], text: str) -> bool:
    """Digits are confused with letters. One is never dropped from a code, added to it, or turned into another."""
    for read, printed in edits:
        had, has = any(map(str.isdigit, read)), any(map(str.isdigit, printed))
        is_speck = text.isalpha() and text.islower() and not word.endswith(read) and not word.startswith(read)
        if (has and (had or not read)) or (had and not has_letters(printed.strip(read)) and not is_speck):
            return True
    return False


def recase(text: str, word: str) -> tuple[str, int]:
    """The text in the word's own pattern of case, and how many letters had to change for that."""
    capitals, small = sum(map(str.isupper, word)), sum(map(str.islower, word))
    if capitals > max(small, 1):
        return text.upper(), sum(map(str.islower, text))
    if text[:1].isupper() or (word[0].isupper() and word[0] not in "IJ"):
        return text.capitalize(), sum(map(str.isupper, text[1:]))
    return text.lower(), sum(map(str.isupper, text))
