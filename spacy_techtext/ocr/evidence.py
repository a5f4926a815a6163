"""Evidence of a misreading that the word model lacks: the engine's own doubt, and a small l among capitals."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from math import exp
from statistics import median

from spacy_techtext.ocr.language_model import WordModel
from spacy_techtext.ocr.repair import Repair, chance
from spacy_techtext.ocr.words import ScannedWords

WordConfidences = Sequence[tuple[int, int, float]]  # The characters of each word, in order, and a value from 0 to 1.

# The log odds that a word gains by its confidence, which is measured from the text's median: engines differ in scale.
_AT_MEDIAN, _PER_SHORTFALL, _MOST_GAIN = -1.0, 24.0, 4.0
_LEAST_SPREAD = 0.02  # Some converters write one value for all words.

_L_AMONG_CAPITALS = re.compile(r"(?=.*[A-Z])[A-Z]*l[A-Zl]*")
_ELEMENT_WITH_L = re.compile(r"[ACT]l")
_LONGEST_FORMULA = 4  # Of those that could pass for a word, such as "AlN" and "VAlN".
_COMMON_WORD = 11.5
_CAPITALS_LOG_ODDS = 4.0


class EngineDoubt:
    """Turns the OCR engine's word confidences into a factor on the odds of a misreading."""

    def __init__(self, confidences: WordConfidences) -> None:
        values = [value for *_, value in confidences]
        is_informative = bool(values) and max(values) - min(values) >= _LEAST_SPREAD
        self._values = values if is_informative else []
        self._starts, self._ends = [word[0] for word in confidences], [word[1] for word in confidences]
        self._median = median(values) if values else 1.0

    def factor(self, start: int, end: int) -> float:
        """For these characters, by the least confident of their words; 1 where the engine said nothing."""
        values = self._values[bisect_right(self._ends, start) : bisect_left(self._starts, end)]
        if not values:
            return 1.0
        return exp(min(_AT_MEDIAN + _PER_SHORTFALL * max(self._median - min(values), 0), _MOST_GAIN))


def capital_repairs(scanned: ScannedWords, words: WordModel) -> Iterator[Repair]:
    """Put I for l in a word of capitals, as in "WARNlNG". A short one may be an acronym or a formula, like "AlN"."""
    misread = {word for word in set(scanned.words) if "l" in word and _L_AMONG_CAPITALS.fullmatch(word)}
    for at, word in enumerate(scanned.words if misread else ()):
        if word not in misread or not words.is_known(text := word.replace("l", "I")):
            continue
        if len(word) <= _LONGEST_FORMULA:
            is_common = words.priors.cost(text.lower()) < _COMMON_WORD
            neighbours = [*scanned.words[max(at - 1, 0) : at], *scanned.words[at + 1 : at + 2]]
            needed = all if len(word) < 3 or _ELEMENT_WITH_L.search(word) else any
            if not (is_common and neighbours and needed(other.replace("l", "").isupper() for other in neighbours)):
                continue
        elif not words.in_dictionary(text) and words.count(text) <= words.count(word):
            continue
        yield Repair(scanned.starts[at], scanned.ends[at], text, chance(_CAPITALS_LOG_ODDS))
