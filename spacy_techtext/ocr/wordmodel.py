"""How likely a string is to have been printed: by the corpus, the language's tables, word formation and spelling."""

import re
from collections.abc import Mapping
from functools import cached_property
from math import exp, inf, log

from spacy_techtext.ocr.search import Trie
from spacy_techtext.ocr.spelling import Spelling
from spacy_techtext.ocr.tables import Tables
from spacy_techtext.ocr.vocabulary import vocabulary_of
from spacy_techtext.ocr.words import ODD_MARKS

_PIECE = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+|.")

_UNLISTED = 3.0  # That a word is in no table.
_UNLISTED_NAME = 2.0
_OTHER_CASE = 2.0
_AFFIX = 4.0
_STEM = 11.0  # Frequent stems take new affixes no more readily than middling ones.
_COMPOUND = 21.0
_CAPITAL = 3.0  # For each letter of an acronym, which follows no spelling.
_NUMBER, _MARK, _ODD_MARK = 5.0, 4.0, 11.0
_PIECE_FLOOR = 7.0

_GENERAL_WORDS = 3_000  # The language's tables count as much as a corpus of this size,
_GENERAL_SHARE = 0.3  # and never for less than this share.
_ATTESTED = 1.5  # A word must occur more often than this for the corpus to vouch for it.


class WordModel:
    """`counts` says how often each word was truly printed in the corpus, as far as is known."""

    def __init__(self, language: str, tables: Tables, counts: Mapping[str, float]) -> None:
        self.tables = tables
        self.vocabulary = vocabulary_of(language)
        self.counts = counts
        self.size = sum(counts.values())
        general = max(_GENERAL_WORDS / (self.size + _GENERAL_WORDS), _GENERAL_SHARE)
        self._general_share = general
        self._per_count = (1 - general) / max(self.size, 1)

    def cost(self, word: str, *, without: float = 0.0) -> float:
        """The word's cost, leaving this many of its occurrences out so that they do not vouch for themselves."""
        chance = self._general_share * exp(-min(self.general_cost(word), 200))
        return -log(chance + self._per_count * max(self.count(word) - without, 0))

    def count(self, word: str) -> float:
        count = self.counts.get(word, 0.0)
        other = word.capitalize() if word.islower() else word.lower() if word.istitle() or word.isupper() else ""
        return count + 0.3 * self.counts.get(other, 0.0)

    def is_attested(self, word: str) -> bool:
        """Whether the corpus vouches for the word, at the start of a sentence or within one."""
        get = self.counts.get
        return get(word, 0.0) + (get(word.lower(), 0.0) if word.istitle() else 0.0) > _ATTESTED

    def is_sound(self, word: str) -> bool:
        """Whether the language's tables vouch for the word."""
        sound = self.vocabulary.sound
        return word in sound or word.lower() in sound or (word.isupper() and word.capitalize() in sound)

    def is_known(self, word: str) -> bool:
        return self.is_sound(word) or self.is_attested(word)

    def general_cost(self, word: str) -> float:
        """The word's cost in a text of which nothing is known."""
        if word.isalpha() and (word[1:].islower() or word.isupper() or word.lower() == word):
            return self._plain_cost(word)
        pieces = sum(map(self._piece_cost, _PIECE.findall(word)))
        return min(pieces, self.vocabulary.costs.get(word, inf), self.vocabulary.costs.get(word + ".", inf))

    @cached_property
    def trie(self) -> Trie:
        """Every word that a repair may produce, at a cost no higher than its own."""
        general = self.vocabulary.targets
        costs = dict(general)
        for word in self.counts:
            if self.is_known(word):
                key = word.lower()
                costs[key] = min(costs.get(key, inf), self.cost(word))
        return Trie(costs)

    @cached_property
    def _spelling(self) -> Spelling:
        if self.vocabulary.sound:
            return self.vocabulary.spelling
        return Spelling({word.lower() for word in self.counts if word.isalpha()})

    def _piece_cost(self, piece: str) -> float:
        if piece.isalpha():
            return max(self._plain_cost(piece), _PIECE_FLOOR)
        return _NUMBER if piece.isdigit() else _ODD_MARK if piece in ODD_MARKS else _MARK

    def _plain_cost(self, word: str) -> float:
        costs, lower = self.vocabulary.costs, word.lower()
        listed = min(costs.get(word, inf), costs.get(lower, inf) + _OTHER_CASE)
        if listed < _STEM + _AFFIX:
            return listed
        spelled = self._spelling.cost(lower)
        if word.isupper():
            spelled = min(spelled, _CAPITAL * len(word))
        unlisted = spelled + (_UNLISTED if word == lower else _UNLISTED_NAME)
        return min(listed, unlisted, self._formed_cost(lower), costs.get(word.capitalize(), inf) + 2 * _OTHER_CASE)

    def _formed_cost(self, word: str) -> float:
        """The word's cost as a known one with an affix, or as two known ones."""
        targets, best = self.vocabulary.targets, inf
        for cut in range(1, len(word)):
            head, tail = word[:cut], word[cut:]
            if len(tail) > 3 and tail in targets:
                if head in self.tables.prefixes:
                    best = min(best, max(targets[tail], _STEM) + _AFFIX + (cut < 3) * 2)
                elif cut > 3 and head in targets:
                    best = min(best, max(targets[head] + targets[tail], _COMPOUND))
            if cut > 3 and tail in self.tables.suffixes:
                stem = min(targets.get(head, inf), targets.get(head + "e", inf) + 1)
                best = min(best, max(stem, _STEM) + _AFFIX + 2 * (tail not in self.tables.suffixes or len(tail) == 1))
        return best
