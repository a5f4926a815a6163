"""Measure how often a corpus's scanner made each confusion."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from math import exp, log, sqrt
from typing import NamedTuple

from spacy_techtext.ocr.confusions import ADDED_SPACE, ANY_LETTER, ANY_MARK, DEFAULT_COSTS, LOST_SPACE
from spacy_techtext.ocr.tables import Edit
from spacy_techtext.ocr.words import has_letters

USUAL_ERROR_RATE = 0.02  # The share of misread words that the shipped costs stand for.
_PRIOR_WEIGHT = 0.7  # A shipped cost counts as this many sightings.
_NEW_RULE = 1.05  # To become a rule, a confusion must show surely in two words or faintly in several.
_NEW_RULE_COST = 8.0
_LOWEST = 0.5
_ILLUSORY_RATE = 0.003
_MOST_DOUBT = 3.0
_CHOICES = {ANY_LETTER: 26, ANY_MARK: 5}  # How many different edits each stand-in stands for.


class Case(NamedTuple):
    """A string that may be a misreading."""

    edits: tuple[Edit, ...]
    share: float  # The chance that it is.
    times: float  # How often that makes.


def measure_confusions(
    cases: Iterable[Case], counts: Mapping[str, float], looks: Mapping[Edit, float], error_rate: float
) -> dict[Edit, float]:
    """Each confusion's cost: its sightings over its chances, drawn towards the shipped cost."""
    sightings = defaultdict(list)
    for case in cases:
        for edit in case.edits:
            sightings[edit].append(case)
    found: dict[Edit, float] = defaultdict(float)
    expected = {**DEFAULT_COSTS, **looks}
    for edit, sighted in sightings.items():
        *others, most = sorted(case.times for case in sighted)
        # No one word may make a rule by itself.
        total = sum(others) + min(most, sum(others) + 0.5)
        if edit in expected or sum(sqrt(case.share) for case in sighted) > _NEW_RULE:
            found[edit] += total
        else:
            found[ANY_LETTER if edit[0].isalpha() or not edit[0] else ANY_MARK] += total
    edits = list(dict.fromkeys([*expected, *found]))
    chances = _chances(counts, {"", *(printed for _, printed in edits)})
    scale = min(error_rate / USUAL_ERROR_RATE, 1.0)
    # Even a flawless text has rare words that pass for misreadings, so a low rate is mostly an illusion.
    doubt = min(2 * log(1 + _ILLUSORY_RATE / error_rate), _MOST_DOUBT)
    costs = {}
    for edit in edits:
        tries = chances[""] * _CHOICES[edit] if edit in _CHOICES else chances[edit[1]]
        if edit in (LOST_SPACE, ADDED_SPACE):
            tries = sum(counts.values())
        prior = exp(-expected.get(edit, _NEW_RULE_COST)) * scale
        chance = (found[edit] + _PRIOR_WEIGHT) / (tries + _PRIOR_WEIGHT / prior)
        costs[edit] = round(max(doubt - log(chance), _LOWEST), 2)
    return costs


def _chances(counts: Mapping[str, float], strings: Iterable[str]) -> dict[str, float]:
    """About how often each string was printed in a word; the empty one stands between any two letters."""
    by_count = defaultdict(list)
    for word in filter(has_letters, counts):
        by_count[float(f"{counts[word]:.1g}")].append(word)
    texts = [(count, " ".join(words)) for count, words in by_count.items()]
    return {string: sum(count * text.count(string) for count, text in texts) for string in strings}
