"""Hyphens with white space after them: those that only break a word, and real ones."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from itertools import compress
from math import inf, log
from typing import NamedTuple

from spacy_techtext.ocr.readings import Readings
from spacy_techtext.ocr.repair import Repair, chance
from spacy_techtext.ocr.wordmodel import WordModel
from spacy_techtext.ocr.words import HYPHENS, LONGEST_WORD, Words

_HYPHEN_GAP = re.compile(rf"[{re.escape(HYPHENS)}]\s+|\u00ad")
_SOFT_HYPHENS = "\u00ad¬"
_SURELY, _LIKELY = 5.0, 2.0  # Log odds.
_COMPOUND = 1.0  # The cost of a hyphen between two words, beyond that of breaking a line in a word.
_TWO_WORDS = 4.0
_PART_FLOOR = 8.0
_GIVEN_TO_COMPOUNDS = 0.15


class Closed(NamedTuple):
    scanned: Words  # With broken words joined.
    repairs: list[Repair]  # Those that joining, and spelling out ligatures, amount to.


class Compounds:
    """How often the corpus writes a hyphen between two words, after a word, and before one."""

    def __init__(self, pairs: Mapping[str, int]) -> None:
        self.pairs = pairs
        self.firsts, self.seconds = Counter[str](), Counter[str]()
        for pair, count in pairs.items():
            first, _, second = pair.partition("-")
            self.firsts[first] += count
            self.seconds[second] += count


def close_hyphens(
    scanned: Words,
    words: WordModel,
    compounds: Compounds,
    read: Callable[[Collection[str]], Mapping[str, Readings]],
) -> Closed:
    broken = {gap for gap in set(scanned.gaps) if _HYPHEN_GAP.fullmatch(gap)}
    breaks = [index for index, gap in enumerate(scanned.gaps) if gap in broken and index] if broken else []
    parts = {index: (scanned.words[index - 1], scanned.words[index]) for index in breaks}
    unknown = {word for pair in parts.values() if not words.is_sound("".join(pair)) for word in (*pair, "".join(pair))}
    costs = {word: found.best_cost for word, found in read(unknown).items()} if unknown else {}
    joined, repairs = {}, []
    for index, (first, second) in parts.items():
        gap, start = scanned.gaps[index], scanned.starts[index]
        odds = _odds_of_one_word(first, gap, second, words, compounds.pairs, costs)
        if odds > 0:
            joined[index] = chance(odds)
        elif _is_compound(first, gap, second, words, compounds):
            repairs.append(Repair(start - len(gap), start, gap[0], chance(max(-odds, 1) if "\n" in gap else _LIKELY)))
    closed, confidences = _join(scanned, joined) if joined else (scanned, {})
    if joined or sum(map(len, closed.words)) != sum(closed.ends) - sum(closed.starts):
        changed = ((word, start, end) for word, start, end, _ in zip(*closed, strict=True) if len(word) != end - start)
        repairs += [Repair(start, end, word, confidences.get(start, 1.0)) for word, start, end in changed]
    return Closed(closed, repairs)


def _join(scanned: Words, joined: Mapping[int, float]) -> tuple[Words, dict[int, float]]:
    """Add the words at these positions to the ones before them. Also give the confidence in each, by its start."""
    words, ends, confidences = list(scanned.words), list(scanned.ends), dict[int, float]()
    kept = [True] * len(words)
    head = 0
    for index, confidence in joined.items():
        head = index - 1 if kept[index - 1] else head
        if len(words[head]) <= LONGEST_WORD:
            words[head], ends[head], kept[index] = words[head] + words[index], ends[index], False
            confidences[scanned.starts[head]] = min(confidence, confidences.get(scanned.starts[head], 1.0))
    columns = (words, scanned.starts, ends, scanned.gaps)
    return Words._make(list(compress(column, kept)) for column in columns), confidences


def _odds_of_one_word(
    first: str, gap: str, second: str, words: WordModel, hyphenated: Mapping[str, int], costs: Mapping[str, float]
) -> float:
    whole, at_line_end = first + second, gap.count("\n") == 1
    if gap[0] in _SOFT_HYPHENS and ("\n" in gap or gap == "\u00ad"):
        return inf
    if first[-1].isdigit() or second.isdigit() or len(first) < 2 or len(second) < 2 or len(whole) > LONGEST_WORD:
        return -_SURELY
    known = words.is_known(whole)
    hanging = second in words.tables.conjunctions
    if not known and (hanging or second[0].isupper() != whole.isupper()):
        return -_SURELY
    # Within a line or across an empty one, only fragments are joined.
    if not at_line_end and (hanging or not known or (words.is_sound(first) and words.is_sound(second))):
        return -_SURELY
    if seen := hyphenated.get(f"{first}-{second}".lower(), 0):
        return log((words.count(whole) + 0.3) / seen)
    first_cost, second_cost, whole_cost = (costs.get(word) or words.cost(word) for word in (first, second, whole))
    if known:
        return max(first_cost + second_cost - whole_cost, _LIKELY)
    apart = max(first_cost, _PART_FLOOR) + max(second_cost, _PART_FLOOR) + _COMPOUND
    return apart - _TWO_WORDS * (words.is_known(first) and words.is_known(second)) - whole_cost


def _is_compound(first: str, gap: str, second: str, words: WordModel, compounds: Compounds) -> bool:
    """Whether a real hyphen joins these words, and is neither left hanging nor a minus sign."""
    if second in words.tables.conjunctions or gap.count("\n") > 1:
        return False
    if "\n" in gap:
        return True
    # Within a line the hyphen may be a speck, unless one of the words is given to compounds.
    habits = ((first, compounds.firsts[first.lower()] - 1), (second, compounds.seconds[second.lower()] - 1))
    habitual = any(count > _GIVEN_TO_COMPOUNDS * words.count(word) for word, count in habits)
    return habitual and gap[1:] == " " and len(first) > 2 and first[1:].islower() and words.is_sound(first)
