"""A scanner may read part of a letter as punctuation or a space, so a word can reach beyond its apparent edges."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from spacy_techtext.ocr.words import LONGEST_WORD, Words, scan

_AFTER_SENTENCE = re.compile(r"""[?!"'”’)]*\s[\s"'“‘(]*""")
_MARKS = {",": 3.0, ".": 3.0, "-": 3.5, "/": 5.0, "+": 4.0, "%": 5.0, ")": 4.0, "(": 4.0, ";": 5.0, ":": 5.0}
_OTHER_MARK = 7.0
_OUT_OF_PLACE = {"?": 5.0, "!": 5.0, "-": 3.0}  # After a word, where no sentence ends and no word follows.
_LONGEST_GAP = 2
_NEVER_PART = frozenset(",;+®™°*†‡")


class Stretch(NamedTuple):
    text: str
    start: int
    end: int


def find_stretches(scanned: Words, doubtful: Iterable[int], text: str, paired: set[int]) -> list[Stretch]:
    """Each doubtful word with the mark or the word on either side of it. `paired` has the places of brackets."""
    tail = text[scanned.ends[-1] :] if scanned.words else ""
    return [stretch for stretch in _around(scanned, doubtful, tail, paired) if len(stretch.text) <= LONGEST_WORD]


def _around(scanned: Words, doubtful: Iterable[int], tail: str, paired: set[int]) -> Iterator[Stretch]:
    words, starts, ends, gaps = scanned
    done = -1
    for index in doubtful:
        word, start, end = words[index], starts[index], ends[index]
        before, after = gaps[index], gaps[index + 1] if index + 1 < len(words) else tail
        for first in range(max(index - 1, done + 1), min(index + 1, len(words) - 1)):
            gap = gaps[first + 1]
            if gap == " " or (len(gap) <= _LONGEST_GAP and gap.split() == [gap] and ends[first] not in paired):
                yield Stretch(words[first] + gap + words[first + 1], starts[first], ends[first + 1])
        done = index
        if _is_loose(before[-1:], start - 1, paired) and (len(before) > 1 or not index):
            yield Stretch(before[-1] + word, start - 1, end)
        following = words[index + 1] if index + 1 < len(words) else ""
        if _is_loose(after[:1], end, paired) and not _belongs_apart(after, following):
            yield Stretch(word + after[0], start, end + 1)


def cost_apart(stretch: str, best_cost: Callable[[str], float]) -> float:
    """The stretch's cost if its marks and spaces were printed as they were read."""
    scanned = scan(stretch)
    tail = stretch[scanned.ends[-1] :] if scanned.words else stretch
    marks = "".join([*scanned.gaps, tail]).replace(" ", "")
    cost = sum(map(best_cost, scanned.words)) + sum(_MARKS.get(mark, _OTHER_MARK) for mark in marks)
    return cost + _OUT_OF_PLACE.get(tail, 0.0)


def _is_loose(mark: str, at: int, paired: set[int]) -> bool:
    return bool(mark.strip()) and mark not in _NEVER_PART and at not in paired


def _belongs_apart(gap: str, following: str) -> bool:
    if gap[0] in "?!":
        return not following or (not following[0].islower() and bool(_AFTER_SENTENCE.fullmatch(gap, 1)))
    return gap[0] in ".:" or (gap[0] == "-" and (len(gap) == 1 or "\n" in gap))
