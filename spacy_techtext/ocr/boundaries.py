"""Words that were broken apart: by a hyphen at the end of a line, or by spaces."""

import re
from collections.abc import Callable, Iterable, Mapping
from math import inf, log

from spacy_techtext.ocr.repair import Repair, chance
from spacy_techtext.ocr.wordmodel import WordModel
from spacy_techtext.ocr.words import HYPHENS, LONGEST_WORD, Words

_HYPHEN_GAP = re.compile(rf"[{re.escape(HYPHENS)}]\s+|\u00ad")
_SOFT_HYPHENS = "\u00ad¬"
_COMPOUND = 1.0  # The cost of a hyphen between two words, beyond that of breaking a line in a word.
_PART_FLOOR = 8.0
_ADDED_SPACE, _FURTHER_SPACE = 8.5, 4.0
_MOST_PIECES = 8

Cost = Callable[[str], float]


def close_hyphens(
    scanned: Words, words: WordModel, hyphenated: Mapping[str, int], best_cost: Cost
) -> tuple[Words, dict[int, float], list[Repair]]:
    """Join words across line-end hyphens.

    Give the new words, the confidence in each joined one by its start, and repairs that close up real hyphens.
    """
    broken = {gap for gap in set(scanned.gaps) if _HYPHEN_GAP.fullmatch(gap)}
    if not broken:
        return scanned, {}, []
    closed = Words([], [], [], [])
    joined, kept = {}, []
    for word, start, end, gap in zip(*scanned, strict=True):
        if gap in broken and closed.words and len(closed.words[-1]) <= LONGEST_WORD:
            first = closed.words[-1]
            odds = _odds_of_one_word(first, gap, word, words, hyphenated, best_cost)
            if odds > 0:
                closed.words[-1], closed.ends[-1] = first + word, end
                joined[closed.starts[-1]] = chance(odds)
                continue
            if gap.count("\n") == 1 and word not in words.tables.conjunctions:
                kept.append(Repair(start - len(gap), start, gap[0], chance(-odds)))
        closed.words.append(word)
        closed.starts.append(start)
        closed.ends.append(end)
        closed.gaps.append(gap)
    return closed, joined, kept


def _odds_of_one_word(
    first: str, gap: str, second: str, words: WordModel, hyphenated: Mapping[str, int], best_cost: Cost
) -> float:
    whole = first + second
    if gap[0] in _SOFT_HYPHENS and ("\n" in gap or gap == "\u00ad"):
        return inf
    if first[-1].isdigit() or second.isdigit() or len(first) < 2 or len(second) < 2 or len(whole) > LONGEST_WORD:
        return -5.0
    if second[0].isupper() != (first.isupper() and second.isupper()) and not words.is_known(whole):
        return -3.0
    if gap.count("\n") != 1:
        # Within a line or across an empty one, only fragments are joined.
        fragments = not (words.is_sound(first) and words.is_sound(second)) and second not in words.tables.conjunctions
        if not (fragments and words.is_known(whole)):
            return -5.0
    if second in words.tables.conjunctions and not words.is_known(whole):
        return -3.0
    if seen := hyphenated.get(f"{first}-{second}".lower(), 0):
        return log((words.count(whole) + 0.3) / seen)
    if words.is_known(whole):
        return max(best_cost(first) + best_cost(second) - best_cost(whole), 1.0)
    return (
        max(best_cost(first), _PART_FLOOR)
        + max(best_cost(second), _PART_FLOOR)
        + _COMPOUND
        - best_cost(whole)
        - (4.0 * (words.is_known(first) and words.is_known(second)))
    )


def find_joins(
    scanned: Words, fragments: Iterable[int], words: WordModel, best_cost: Cost
) -> list[tuple[int, int, float]]:
    """Runs of pieces around the fragments that make a known word: the first, the one past the last, the log odds."""
    pieces, gaps = scanned.words, scanned.gaps
    found = {}
    for fragment in fragments:
        for first in range(fragment, max(fragment - _MOST_PIECES // 2, -1), -1):
            whole = "".join(pieces[first:fragment])
            for last in range(fragment, min(first + _MOST_PIECES, len(pieces))):
                if last > first and not _continues(pieces[last], gaps[last], whole):
                    break
                whole += pieces[last]
                if last > first and words.is_known(whole):
                    apart = sum(map(best_cost, pieces[first : last + 1]))
                    spaces = _ADDED_SPACE + _FURTHER_SPACE * (last - first - 1)
                    found[first, last + 1] = apart - words.cost(whole) - spaces
                elif last > fragment and words.trie.root.follow(whole.lower()) is None:
                    break
            if not _continues(pieces[first], gaps[first], pieces[first - 1]):
                break
    taken: set[int] = set()
    joins = []
    for (first, end), odds in sorted(found.items(), key=lambda item: -item[1]):
        if odds > -2 and taken.isdisjoint(range(first, end)):
            taken.update(range(first, end))
            joins.append((first, end, odds))
    return joins


def _continues(piece: str, gap: str, before: str) -> bool:
    return gap == " " and piece.isalpha() and before.isalpha() and (piece.islower() or (before + piece).isupper())
