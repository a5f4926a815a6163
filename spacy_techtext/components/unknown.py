"""What neither the lexicon nor a subgrammar resolved, and is not ordinary English."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from enum import IntEnum
from itertools import accumulate

from spacy.tokens import Doc

from spacy_techtext.annotations.store import Found
from spacy_techtext.annotations.view import content_of, view_of
from spacy_techtext.lexicon.english import english
from spacy_techtext.lexicon.memo import Memo

_HYPHENS = {"-", "‐", "‑"}
_CLITIC = re.compile(r"['’](?:s|d|m|t|ll|re|ve)$|n['’]t$", re.IGNORECASE)
_ADDRESS = re.compile(r"://|^www\.|\w@\w")
_NUMERAL = re.compile(r"[\W\d_]+(?:st|nd|rd|th|s)?")
_ROMAN_NUMERAL = re.compile(r"X{0,2}(?:IX|IV|V?I{1,3})|XV")
_LETTERS = re.compile(r"[^\W\d_]+")
_SHORTEST_WORD_IN_CAPITALS = 5  # Shorter ones are acronyms, unless their neighbours are in capitals too.
_LONGEST_AFFIX = 3
_MOST_PARTS = 12


class _Kind(IntEnum):
    ORDINARY = 0
    WORD = 1
    NOTATION = 2
    CAPITALS = 3  # An ordinary word where the text is in capitals, and otherwise an acronym.


class UnknownFinder:
    """Labels each unknown `word` or `notation`. In a language other than English, only notation is looked for."""

    def __init__(self, lang: str) -> None:
        self._english = english() if lang == "en" else None
        self._kinds = Memo(self._kind)

    def match(self, doc: Doc, taken: Sequence[tuple[int, int]]) -> list[Found]:
        """`taken` holds the sorted token ranges that are resolved already."""
        words, starts, ends = content_of(doc)
        suspects = list(self._kinds.positions(words))
        if not suspects:
            return []
        view = view_of(doc)
        opens = [start for start, _ in taken]
        reach = list(accumulate((end for _, end in taken), max, initial=0))

        def is_free(at: int) -> bool:
            return reach[bisect_right(opens, ends[at] - 1)] <= starts[at]

        def is_joined(left: int) -> bool:
            """Whether a hyphen and no white space stand between this word and the next but one."""
            return (
                words[left + 1] in _HYPHENS
                and view.starts[starts[left + 2]] - view.ends[ends[left] - 1] == 1
                and all(map(is_free, range(left, left + 3)))
                and self._is_part(words[left])
                and self._is_part(words[left + 2])
            )

        found: list[Found] = []
        done = 0
        for at in suspects:
            kind = self._kinds[words[at]]
            if at < done or not is_free(at) or (kind is _Kind.CAPITALS and _is_among_capitals(words, at)):
                continue
            first = last = at
            while first - 2 >= max(done, at - _MOST_PARTS) and is_joined(first - 2):
                first -= 2
            while last + 2 < min(len(words), at + _MOST_PARTS) and is_joined(last):
                last += 2
            done = last + 1
            found.append(
                Found(starts[first], ends[last], "word" if kind is _Kind.WORD and first == last else "notation")
            )
        return found

    def _is_part(self, word: str) -> bool:
        """Whether a hyphen makes one name of this word and an unknown: "IL-6", but not "IL-dependent"."""
        if self._kinds[word] or word.isdigit():
            return True
        return word[0].isalnum() and (len(word) == 1 or (len(word) <= _LONGEST_AFFIX and word.isupper()))

    def _kind(self, word: str) -> _Kind:
        if word.isalpha():
            return self._kind_of_letters(word)
        word = _CLITIC.sub("", word)
        if not word or _NUMERAL.fullmatch(word) or _ADDRESS.search(word):
            return _Kind.ORDINARY
        if any(map(str.isdigit, word)) or "_" in word:
            return _Kind.NOTATION
        kinds = set(map(self._kind_of_letters, _LETTERS.findall(word))) - {_Kind.ORDINARY}
        return min(kinds, default=_Kind.ORDINARY)

    def _kind_of_letters(self, word: str) -> _Kind:
        if len(word) == 1:
            return _Kind.ORDINARY
        if word.isupper():
            if _ROMAN_NUMERAL.fullmatch(word) or (self._english and self._english.is_listed(word)):
                return _Kind.ORDINARY
            if self._english and not self._english.is_ordinary(word.capitalize()):
                return _Kind.NOTATION
            return _Kind.CAPITALS if len(word) < _SHORTEST_WORD_IN_CAPITALS else _Kind.ORDINARY
        if not word[1:].islower():
            return _Kind.ORDINARY if self._english and self._english.is_listed(word) else _Kind.NOTATION
        return _Kind.WORD if self._english and not self._english.is_ordinary(word) else _Kind.ORDINARY


def _is_among_capitals(words: Sequence[str], at: int) -> bool:
    before = [word for word in words[max(at - 3, 0) : at] if word.isalpha()]
    after = [word for word in words[at + 1 : at + 4] if word.isalpha()]
    return any(side and all(map(str.isupper, side)) for side in (before, after)) or not before + after
