"""Hyphens with white space after them: those that only break a word, and real ones."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from math import inf, log

from spacy_techtext.ocr.repair import Repair, chance
from spacy_techtext.ocr.wordmodel import WordModel
from spacy_techtext.ocr.words import HYPHENS, LONGEST_WORD, Words, join_words

_HYPHEN_GAP = re.compile(rf"[{re.escape(HYPHENS)}]\s+|\u00ad")
_SOFT_HYPHENS = "\u00ad¬"
_SURELY, _LIKELY = 5.0, 2.0  # Log odds.
_COMPOUND = 1.0  # The cost of a hyphen between two words, beyond that of breaking a line in a word.
_TWO_WORDS = 4.0
_PART_FLOOR = 8.0
_GIVEN_TO_COMPOUNDS = 0.15


class Hyphens:
    def __init__(self, words: WordModel, hyphenated: Mapping[str, int]) -> None:
        """`hyphenated` has how often the corpus writes each pair of words with a hyphen."""
        self._words = words
        self._hyphenated = hyphenated
        self._firsts, self._seconds = Counter[str](), Counter[str]()
        for pair, count in hyphenated.items():
            first, _, second = pair.partition("-")
            self._firsts[first] += count
            self._seconds[second] += count

    def unsure_words(self, scanned: Words) -> Iterator[str]:
        """The words that may be misread as well as broken, whose costs `close` needs."""
        for _, first, second in _breaks(scanned):
            yield first + second
            if not self._words.is_sound(first + second):
                yield from (first, second)

    def close(self, scanned: Words, costs: Mapping[str, float]) -> tuple[Words, list[Repair]]:
        """The words with broken ones joined, and the repairs that this and spelling out ligatures amount to."""
        joined, repairs = {}, []
        for index, first, second in _breaks(scanned):
            gap, start = scanned.gaps[index], scanned.starts[index]
            odds = self._odds_of_one_word(first, gap, second, costs)
            if odds > 0:
                joined[index] = chance(odds)
            elif self._is_compound(first, gap, second):
                repairs.append(Repair(start - len(gap), start, gap[0], chance(max(-odds, _LIKELY))))
        closed, confidences = join_words(scanned, joined) if joined else (scanned, {})
        if joined or sum(map(len, closed.words)) != sum(closed.ends) - sum(closed.starts):
            repairs += [
                Repair(start, end, word, confidences.get(start, 1.0))
                for word, start, end, _ in zip(*closed, strict=True)
                if start in confidences or len(word) != end - start
            ]
        return closed, repairs

    def _odds_of_one_word(self, first: str, gap: str, second: str, costs: Mapping[str, float]) -> float:
        words, whole = self._words, first + second
        if gap[0] in _SOFT_HYPHENS and ("\n" in gap or gap == "\u00ad"):
            return inf
        if first[-1].isdigit() or second.isdigit() or min(len(first), len(second)) < 2 or len(whole) > LONGEST_WORD:
            return -_SURELY
        known, hanging = words.is_known(whole), second in words.tables.conjunctions
        if not known and (hanging or second[0].isupper() != whole.isupper()):
            return -_SURELY
        # Within a line or across an empty one, only fragments are joined.
        if gap.count("\n") != 1 and (hanging or not known or (words.is_sound(first) and words.is_sound(second))):
            return -_SURELY
        if seen := self._hyphenated.get(f"{first}-{second}".lower(), 0):
            return log((words.count(whole) + 0.3) / seen)
        unsure = {} if words.is_sound(whole) else costs
        first_cost, second_cost, whole_cost = (unsure.get(word) or words.cost(word) for word in (first, second, whole))
        if known:
            return max(first_cost + second_cost - whole_cost, _LIKELY)
        apart = max(first_cost, _PART_FLOOR) + max(second_cost, _PART_FLOOR) + _COMPOUND
        return apart - _TWO_WORDS * (words.is_known(first) and words.is_known(second)) - whole_cost

    def _is_compound(self, first: str, gap: str, second: str) -> bool:
        """Whether a real hyphen joins these words, and is neither left hanging nor a minus sign."""
        words = self._words
        if second in words.tables.conjunctions or gap.count("\n") > 1:
            return False
        if "\n" in gap:
            return True
        # Within a line the hyphen may be a speck, unless one of the words is given to compounds.
        habits = (first, self._firsts[first.lower()] - 1), (second, self._seconds[second.lower()] - 1)
        habitual = any(count > _GIVEN_TO_COMPOUNDS * words.count(word) for word, count in habits)
        return habitual and gap[1:] == " " and len(first) > 2 and first[1:].islower() and words.is_sound(first)


def _breaks(scanned: Words) -> list[tuple[int, str, str]]:
    """Each such hyphen's position, and the words before and after it."""
    broken = set(filter(_HYPHEN_GAP.fullmatch, set(scanned.gaps)))
    found = [index for index, gap in enumerate(scanned.gaps) if gap in broken and index] if broken else []
    return [(index, scanned.words[index - 1], scanned.words[index]) for index in found]
