"""Tell which known word an unknown one may be a slip for."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from spacy_techtext.core.english import word_list

_SHORTEST = 5
_SHORTEST_WITH_ANY_SLIP = 7
_SHORTEST_WITH_TWO_SLIPS = 9
_MOST_SIGHTINGS = 3  # A word that recurs more often is meant, unless its neighbour is far commoner still.
_COMMONER_BY = 5
_DOUBLED = re.compile(r"(.)\1")
_SAME_VOWELS = str.maketrans("aeiy", "eeee")


class Slip(NamedTuple):
    word: str
    is_typical: bool  # A swap, a doubling or a wrong vowel. Other single edits make new words too: "ligase", "lipase".


class Speller:
    def __init__(self, counts: Counter[str], lexicon_forms: Iterable[str]) -> None:
        self._counts = counts
        self._rare = set(word_list("rare"))
        listed = [*word_list("words"), *lexicon_forms]
        self._listed = set(listed)
        frequent = [word for word, count in counts.items() if count >= _COMMONER_BY or word in self._rare]
        self._shelves: dict[tuple[str, int], list[str]] = {}  # By first letter and length, commonest first.
        for word in dict.fromkeys(listed + frequent):
            if word.isalpha() and word.islower():
                self._shelves.setdefault((word[0], len(word)), []).append(word)

    def slip_for(self, word: str) -> Slip | None:
        if len(word) < _SHORTEST or not (word.isalpha() and word.islower()) or word in self._rare:
            return None
        reach = 1 + (len(word) >= _SHORTEST_WITH_TWO_SLIPS)
        slips: list[tuple[bool, float, int, int, Slip]] = []
        for length in range(len(word) - reach, len(word) + reach + 1):
            shelf = self._shelves.get((word[0], length), [])
            for known, edits, _ in process.extract(word, shelf, scorer=OSA.distance, score_cutoff=reach, limit=None):
                if edits and self._is_plausible(word, known) and (slip := self._slip(word, known, int(edits))):
                    slips.append((not slip.is_typical, edits, -self._counts[known], len(slips), slip))
        return min(slips)[-1] if slips else None

    def _is_plausible(self, word: str, known: str) -> bool:
        ours, theirs = self._counts[word], self._counts[known]
        is_known = known in self._listed or known in self._rare
        return theirs >= _COMMONER_BY * ours or (is_known and ours <= _MOST_SIGHTINGS)

    def _slip(self, word: str, known: str, edits: int) -> Slip | None:
        if _DOUBLED.sub(r"\1", word) == _DOUBLED.sub(r"\1", known):
            return Slip(known, is_typical=True)
        if edits > 1 or word.startswith(known) or known.startswith(word):
            return None  # What differs at the very end is an inflection.
        is_swap = sorted(word) == sorted(known)
        if word[:-1] == known[:-1]:
            return None
        if is_swap or (len(word) >= _SHORTEST_WITH_ANY_SLIP and _vowelless(word) == _vowelless(known)):
            return Slip(known, is_typical=True)
        is_likely = len(word) >= _SHORTEST_WITH_ANY_SLIP and (self._counts[known] or len(word) < len(known))
        return Slip(known, is_typical=False) if is_likely else None


def _vowelless(word: str) -> str:
    return word.translate(_SAME_VOWELS)
