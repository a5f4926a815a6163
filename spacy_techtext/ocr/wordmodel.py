"""How likely a string is to have been printed, by the corpus and the language together."""

from collections import defaultdict
from collections.abc import Mapping
from math import exp, inf, log

from spacy_techtext.ocr.priors import Priors
from spacy_techtext.ocr.shapes import NUMBERED
from spacy_techtext.ocr.trie import Trie

_GENERAL_WORDS = 3_000  # The language's tables count as much as a corpus of this size,
_GENERAL_SHARE = 0.12  # and never for less than this share.
_ATTESTED = 1.5  # A word must occur more often than this for the corpus to vouch for it.
_OTHER_CASE = 0.3  # What an occurrence with or without a capital counts for.
_FAMILY = 12.0  # The cost of a name that the corpus has with another number.
_OWN_STEM = 12.0
_HIGHEST = 200.0


class WordModel:
    """`counts` says how often each word was truly printed in the corpus, as far as is known."""

    def __init__(self, priors: Priors, counts: Mapping[str, float]) -> None:
        self.priors = priors
        self.tables = priors.tables
        self.is_sound = priors.is_sound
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
        self.trie = Trie(self.targets) if counts else priors.vocabulary.trie_with(tuple(priors.added.items()))

    def cost(self, word: str, *, without: float = 0.0) -> float:
        """The word's cost, leaving this many of its occurrences out so that they do not vouch for themselves."""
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
        numbered = not word.isalpha() and NUMBERED.fullmatch(word)
        return bool(numbered and self._families.get(numbered[1], set()) - {numbered[2]})

    def count(self, word: str) -> float:
        other = word.capitalize() if word.islower() else word.lower() if word.istitle() or word.isupper() else ""
        return self.counts.get(word, 0.0) + _OTHER_CASE * self.counts.get(other, 0.0)

    def forms(self, word: str) -> list[str]:
        """The ways that the corpus capitalizes the word."""
        return self._forms.get(word.lower(), [])

    def is_attested(self, word: str) -> bool:
        """Whether the corpus vouches for the word, at the start of a sentence or within one."""
        get = self.counts.get
        return get(word, 0.0) + (get(word.lower(), 0.0) if word.istitle() else 0.0) > _ATTESTED

    def is_known(self, word: str) -> bool:
        return self.is_sound(word) or self.is_attested(word) or self.has_family(word)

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
