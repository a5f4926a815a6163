"""What neither the lexicon nor a subgrammar resolved, and is not ordinary English."""

import re
from collections.abc import Sequence

from spacy.tokens import Doc

from spacy_techtext.core.caches import Memo
from spacy_techtext.core.english import english
from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import FoundSpan
from spacy_techtext.core.words import words_of

_HYPHENS = {"-", "‐", "‑"}
_CLITIC = re.compile(r"['’](?:s|d|m|t|ll|re|ve)$|n['’]t$", re.IGNORECASE)
_ADDRESS = re.compile(r"://|^www\.|\w@\w")
_NUMERAL = re.compile(r"[\W\d_]+(?:st|nd|rd|th|s)?")
_ROMAN_NUMERAL = re.compile(r"X{0,2}(?:IX|IV|V?I{1,3})|XV")
_LETTERS = re.compile(r"[^\W\d_]+")
_SHORTEST_WORD_IN_CAPITALS = 5  # Shorter ones are acronyms, unless their neighbours are in capitals too.
_LONGEST_AFFIX = 3
_REACH = 12  # The most tokens on either side that hyphens join to an unknown.
# The kinds of word. One in capitals is ordinary where the text around it is in capitals, and otherwise an acronym.
_ORDINARY, _WORD, _NOTATION, _CAPITALS = range(4)


class UnknownWordFinder:
    """Labels each unknown `word` or `notation`. In a language other than English, only notation is looked for."""

    def __init__(self, lang: str) -> None:
        self._english = english() if lang == "en" else None
        self._kinds = Memo(self._kind)

    def match(self, doc: Doc, taken: Sequence[tuple[int, int]]) -> list[FoundSpan]:
        """`taken` holds the token ranges that are resolved already."""
        words, starts, ends = words_of(doc)
        suspects = list(self._kinds.positions(words))
        if not suspects:
            return []
        view = index_of(doc)
        is_taken = bytearray(len(doc))
        for start, end in taken:
            is_taken[start:end] = b"\1" * (end - start)

        def is_joined(left: int) -> bool:
            """Whether the hyphen after this word has no white space around it, and joins parts of one name."""
            return (
                view.starts[starts[left + 2]] - view.ends[ends[left] - 1] == 1
                and self._is_part(words[left])
                and self._is_part(words[left + 2])
                and is_taken.find(1, starts[left], ends[left + 2]) < 0
            )

        found: list[FoundSpan] = []
        done, final = 0, len(words) - 1
        for at in suspects:
            kind = self._kinds[words[at]]
            if at < done or is_taken[starts[at]] or (kind == _CAPITALS and _is_among_capitals(words, at)):
                continue
            first = last = at
            while first > done + 1 and words[first - 1] in _HYPHENS and at - first < _REACH and is_joined(first - 2):
                first -= 2
            while last + 1 < final and words[last + 1] in _HYPHENS and last - at < _REACH and is_joined(last):
                last += 2
            done = last + 1
            found.append(
                FoundSpan(starts[first], ends[last], "word" if kind == _WORD and first == last else "notation")
            )
        return found

    def _is_part(self, word: str) -> bool:
        """Whether a hyphen makes one name of this word and an unknown: "IL-6", but not "IL-dependent"."""
        if self._kinds[word] or word.isdigit():
            return True
        return word[0].isalnum() and (len(word) == 1 or (len(word) <= _LONGEST_AFFIX and word.isupper()))

    def _kind(self, word: str) -> int:
        if word.isalpha():
            return self._kind_of_letters(word)
        if word.isascii() and word.isalnum() and not word[0].isdigit():
            return _NOTATION
        word = _CLITIC.sub("", word)
        if not word or _NUMERAL.fullmatch(word) or _ADDRESS.search(word):
            return _ORDINARY
        if any(map(str.isdigit, word)) or "_" in word:
            return _NOTATION
        kinds = set(map(self._kind_of_letters, _LETTERS.findall(word))) - {_ORDINARY}
        return min(kinds, default=_ORDINARY)

    def _kind_of_letters(self, word: str) -> int:
        if len(word) == 1:
            return _ORDINARY
        if word.isupper():
            if _ROMAN_NUMERAL.fullmatch(word) or (self._english and self._english.is_listed(word)):
                return _ORDINARY
            if self._english and not self._english.is_ordinary(word.capitalize()):
                return _NOTATION
            return _CAPITALS if len(word) < _SHORTEST_WORD_IN_CAPITALS else _ORDINARY
        if not word[1:].islower():
            return _ORDINARY if self._english and self._english.is_listed(word) else _NOTATION
        return _WORD if self._english and not self._english.is_ordinary(word) else _ORDINARY


def _is_among_capitals(words: Sequence[str], at: int) -> bool:
    before = "".join(filter(str.isalpha, words[max(at - 3, 0) : at]))
    after = "".join(filter(str.isalpha, words[at + 1 : at + 4]))
    return before.isupper() or after.isupper() or not (before or after)
