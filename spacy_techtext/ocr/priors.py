"""How likely a string is in a text of which nothing is known: by the language's tables, word formation and spelling."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from math import inf

from spacy_techtext.ocr.spelling import Spelling
from spacy_techtext.ocr.tables import Tables
from spacy_techtext.ocr.vocabulary import vocabulary_of
from spacy_techtext.ocr.words import CACHE_SIZE, ODD_MARKS

_PIECE = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+|.")

_UNLISTED = 3.0  # That a word is in no table.
_UNLISTED_NAME = 2.0
_OTHER_CASE = 2.0
_AFFIX = 4.0
_SHORT_AFFIX = 6.0  # A letter or two before or after a word are there by chance more often.
_STEM = 11.0  # Frequent stems take new affixes no more readily than middling ones.
_SHORTEST_STEM = 4
_COMPOUND = 21.0
_CAPITAL = 3.0  # For each letter of an acronym, which follows no spelling.
_SHORT_FORM = 2.0  # In lower case, such a word is rarer, and has four letters at most.
_NUMBER, _MARK, _ODD_MARK = 5.0, 4.0, 11.0
_PIECE_FLOOR = 7.0
_RUINED, _RUINED_LETTER = 18.0, 2.2
_ADDED_WORD = 10.0
_ACCENT = 4.0
_JOINED_VOWELS = str.maketrans({"æ": "ae", "œ": "oe", "Æ": "AE", "Œ": "OE"})


class Priors:
    def __init__(self, language: str, tables: Tables, own_words: Iterable[str]) -> None:
        """A language without tables takes its spelling from the corpus's own words."""
        self.tables = tables
        self.vocabulary = vocabulary = vocabulary_of(language)
        self._spelling = (
            vocabulary.spelling if vocabulary.targets else Spelling(set(map(str.lower, filter(str.isalpha, own_words))))
        )
        self._costs: dict[str, float] = {}
        self.added = dict.fromkeys(map(str.lower, tables.words), _ADDED_WORD)

    def is_sound(self, word: str) -> bool:
        """Whether the language's tables vouch for the word."""
        sound = self.vocabulary.sound
        return (
            word in sound
            or (lower := word.lower()) in sound
            or lower in self.added
            or (word.isupper() and word.capitalize() in sound)
        )

    def cost(self, word: str) -> float:
        cost = self._costs.get(word)
        if cost is None:
            if len(self._costs) >= CACHE_SIZE:
                self._costs.clear()
            cost = self._costs[word] = min(self._cost(word), self._beyond_repair(word))
        return cost

    def is_foreign(self, word: str) -> bool:
        """Whether the word is written in another script than the language."""
        return not word.isascii() and sum(map(self._spelling.has_letter, word.lower())) * 2 < sum(
            map(str.isalpha, word)
        )

    def _beyond_repair(self, word: str) -> float:
        """The cost of the string as a misreading of some word that nothing knows. No string costs more."""
        return _RUINED + _RUINED_LETTER * len(word)

    def formed_cost(self, word: str, stems: Mapping[str, float]) -> float:
        """The cost of a word in lower case as one of these stems with an affix, or as two of them."""
        best = inf
        for cut in range(1, len(word)):
            head, tail = word[:cut], word[cut:]
            if tail in stems and len(tail) >= _SHORTEST_STEM:
                if head in self.tables.prefixes:
                    best = min(best, max(stems[tail], _STEM) + (_AFFIX if cut > 2 else _SHORT_AFFIX))
                elif cut >= _SHORTEST_STEM and head in stems:
                    best = min(best, max(stems[head] + stems[tail], _COMPOUND))
            if tail in self.tables.suffixes and cut >= _SHORTEST_STEM:
                stem = min(stems.get(head, inf), stems.get(head + "e", inf) + 1)
                best = min(best, max(stem, _STEM) + (_AFFIX if len(tail) > 1 or tail == "s" else _SHORT_AFFIX))
        return best

    def _cost(self, word: str) -> float:
        if word.lower() in self.added:
            return min(_ADDED_WORD, self.vocabulary.costs.get(word, inf))
        if word.isalpha() and (word[1:].islower() or word.isupper() or word.lower() == word):
            return self._plain_cost(word)
        listed = self.vocabulary.costs
        stem, apostrophe, ending = word.replace("’", "'").rpartition("'")
        for clitic, host in ((apostrophe + ending, stem), (stem[-1:] + apostrophe + ending, stem[:-1])):
            if host and clitic.lower() in self.tables.clitics:
                return self.cost(host) + _AFFIX - 1
        pieces = sum(map(self._piece_cost, _PIECE.findall(word)))
        return min(pieces, listed.get(word, inf), listed.get(word + ".", inf))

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
        if not word.isascii() and self.vocabulary.targets and (bare := _without_accents(word)) != word and bare:
            spelled = min(spelled, self._plain_cost(bare) + _ACCENT - _UNLISTED)
        if word.isupper() or len(word) < 5:
            spelled = min(spelled, _CAPITAL * len(word) + _SHORT_FORM * (not word.isupper()))
        unlisted = spelled + (_UNLISTED if word == lower else _UNLISTED_NAME)
        formed = self.formed_cost(lower, self.vocabulary.targets)
        return min(listed, unlisted, formed, costs.get(word.capitalize(), inf) + 2 * _OTHER_CASE)


def _without_accents(word: str) -> str:
    return "".join(filter(str.isalpha, unicodedata.normalize("NFD", word.translate(_JOINED_VOWELS))))
