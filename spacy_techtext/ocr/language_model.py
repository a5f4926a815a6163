"""Unigram language models: the cost of a word under the language alone, and mixed with corpus counts."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from math import exp, inf, log

from spacy_techtext.ocr.confusions import OcrTables
from spacy_techtext.ocr.trie import ArrayTrie
from spacy_techtext.ocr.vocabulary import SpellingModel, vocabulary_of
from spacy_techtext.ocr.words import CACHE_SIZE, NUMBERED, ODD_MARKS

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
_GARBLED, _GARBLED_LETTER = 18.0, 2.2
_ADDED_WORD = 10.0
_ACCENT = 4.0
_JOINED_VOWELS = str.maketrans({"æ": "ae", "œ": "oe", "Æ": "AE", "Œ": "OE"})

_GENERAL_WORDS = 3_000  # The language's tables count as much as a corpus of this size,
_GENERAL_SHARE = 0.12  # and never for less than this share.
_ATTESTED = 1.5  # A word must occur more often than this to count as attested.
_OTHER_CASE_WEIGHT = 0.3  # What an occurrence with or without a capital counts for.
_FAMILY = 12.0  # The cost of a name that the corpus has with another number.
_OWN_STEM = 12.0
_HIGHEST = 200.0


class PriorModel:
    """Word costs without a corpus: from the frequency table, word formation and the spelling model."""

    def __init__(self, language: str, tables: OcrTables, own_words: Iterable[str]) -> None:
        """A language without tables takes its spelling from the corpus's own words."""
        self.tables = tables
        self.vocabulary = vocabulary = vocabulary_of(language)
        self._spelling = (
            vocabulary.spelling
            if vocabulary.targets
            else SpellingModel(set(map(str.lower, filter(str.isalpha, own_words))))
        )
        self._costs: dict[str, float] = {}
        self.added = dict.fromkeys(map(str.lower, tables.words), _ADDED_WORD)

    def in_dictionary(self, word: str) -> bool:
        """Whether the language's dictionary or the user's tables list the word."""
        dictionary = self.vocabulary.dictionary
        return (
            word in dictionary
            or (lower := word.lower()) in dictionary
            or lower in self.added
            or (word.isupper() and word.capitalize() in dictionary)
        )

    def cost(self, word: str) -> float:
        cost = self._costs.get(word)
        if cost is None:
            if len(self._costs) >= CACHE_SIZE:
                self._costs.clear()
            cost = self._costs[word] = min(self._cost(word), self._garbled_cost(word))
        return cost

    def is_foreign(self, word: str) -> bool:
        """Whether the word is written in another script than the language."""
        return not word.isascii() and sum(map(self._spelling.has_letter, word.lower())) * 2 < sum(
            map(str.isalpha, word)
        )

    def _garbled_cost(self, word: str) -> float:
        """The cost of the string as a misreading of an unknown word: the upper bound on all costs."""
        return _GARBLED + _GARBLED_LETTER * len(word)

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


class WordModel:
    """Word costs from `counts`, the estimated true counts in the corpus, interpolated with the priors."""

    def __init__(self, priors: PriorModel, counts: Mapping[str, float]) -> None:
        self.priors = priors
        self.tables = priors.tables
        self.in_dictionary = priors.in_dictionary
        self.counts = counts
        self.size = sum(counts.values())
        self._general_share = max(_GENERAL_WORDS / (self.size + _GENERAL_WORDS), _GENERAL_SHARE)
        self._per_count = (1 - self._general_share) / max(self.size, 1)
        self._forms: dict[str, list[str]] = defaultdict(list)
        self._families: dict[str, set[str]] = defaultdict(set)
        for word in filter(self.is_attested, counts):
            self._forms[word.lower()].append(word)
            if not word.isalpha() and (numbered := NUMBERED.fullmatch(word)):
                self._families[numbered[1]].add(numbered[2])
        self._stems = dict.fromkeys(self._forms, _OWN_STEM)
        self.targets = self._targets()
        self.trie = ArrayTrie(self.targets) if counts else priors.vocabulary.trie_with(tuple(priors.added.items()))

    def cost(self, word: str, *, without: float = 0.0) -> float:
        """The word's cost, with `without` of its occurrences left out (leave-one-out)."""
        general = _FAMILY + 1 if self.has_family(word) else self.priors.cost(word)
        return self._mix(general, self.count(word) - without)

    def novel_cost(self, word: str) -> float:
        """The word's cost if it had never occurred: it may still be formed from one that has."""
        cost = self.priors.cost(word)
        if cost < _FAMILY or not self._stems:
            return cost
        if self.takes_numbers(word.removesuffix("s")):
            return _FAMILY - 2
        if word.isalpha():
            return min(cost, self.priors.formed_cost(word.lower(), self._stems))
        if self.has_family(word):
            return _FAMILY
        # A known name with something added, as in Abc1C.
        cuts = [
            cut
            for cut in range(3, len(word))
            if word[cut - 1].isdigit() != word[cut].isdigit() and word[cut:].isalnum()
        ]
        return min(
            [
                cost,
                *(
                    _OWN_STEM + self.priors.cost(word[cut:])
                    for cut in cuts
                    if word[cut - 1].isdigit() and word[:cut].lower() in self._stems
                ),
            ]
        )

    def takes_numbers(self, word: str) -> bool:
        return word in self._families

    def has_family(self, word: str) -> bool:
        """Whether the corpus has this name with another number, as Abc2 beside Abc1."""
        numbered = not word.isalpha() and NUMBERED.fullmatch(word)
        return bool(numbered and self._families.get(numbered[1], set()) - {numbered[2]})

    def count(self, word: str) -> float:
        other = word.capitalize() if word.islower() else word.lower() if word.istitle() or word.isupper() else ""
        return self.counts.get(word, 0.0) + _OTHER_CASE_WEIGHT * self.counts.get(other, 0.0)

    def forms(self, word: str) -> list[str]:
        """The ways that the corpus capitalizes the word."""
        return self._forms.get(word.lower(), [])

    def is_attested(self, word: str) -> bool:
        """Whether the word is frequent enough in the corpus, with or without a sentence-initial capital."""
        get = self.counts.get
        return get(word, 0.0) + (get(word.lower(), 0.0) if word.istitle() else 0.0) > _ATTESTED

    def is_known(self, word: str) -> bool:
        return self.in_dictionary(word) or self.is_attested(word) or self.has_family(word)

    def _targets(self) -> dict[str, float]:
        """Every word that a repair may produce, in lower case, at a cost no higher than its own."""
        costs = self.priors.vocabulary.targets | self.priors.added
        members = [stem + digit for stem in self._families for digit in "123456789"]
        for word in filter(self.is_known, [*self.counts, *members]):
            key = word.lower()
            costs[key] = min(costs.get(key, inf), self.cost(word))
        return costs

    def _mix(self, general_cost: float, count: float) -> float:
        return -log(self._general_share * exp(-min(general_cost, _HIGHEST)) + self._per_count * max(count, 0))
