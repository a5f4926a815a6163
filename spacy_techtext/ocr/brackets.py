"""Brackets that were read as braces, and closing ones that are really part of a word."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from spacy_techtext.ocr.repair import Repair

_BRACKET = re.compile(r"[()\[\]{}]")
_NUMBERS = re.compile(r"[\d\s,.;–—-]+")
_CLOSER = {"(": ")", "[": "]", "{": "}"}
_OPENER = {closer: opener for opener, closer in _CLOSER.items()}
_LONGEST = 400


class Pair(NamedTuple):
    start: int
    end: int  # The closing bracket's position.
    kind: str  # Both brackets, after "#" if they hold only numbers.


def find_pairs(text: str) -> list[Pair]:
    marks = [(mark.start(), mark[0]) for mark in _BRACKET.finditer(text)]
    pairs: list[Pair] = []
    stack: list[tuple[int, str]] = []
    for index, (at, mark) in enumerate(marks):
        if mark in _CLOSER:
            stack.append((at, mark))
        elif stack:
            start, opener = stack[-1]
            if mark != _CLOSER[opener]:
                closed_later = index + 1 < len(marks) and marks[index + 1][1] == _CLOSER[opener]
                if at - start > _LONGEST or closed_later:
                    continue
            stack.pop()
            numbers = at - start <= _LONGEST and _NUMBERS.fullmatch(text, start + 1, at)
            pairs.append(Pair(start, at, "#" * bool(numbers) + opener + mark))
    return pairs


def count_pairs(pairs: list[Pair]) -> Counter[str]:
    return Counter(pair.kind for pair in pairs)


def hide_pairs(text: str, pairs: list[Pair]) -> str:
    """The text with a round bracket closing each pair, so that any other one stands out as part of a word."""
    parts, done = list[str](), 0
    for pair in pairs:
        if text[pair.end] != ")":
            parts += text[done : pair.end], ")"
            done = pair.end + 1
    return "".join(parts) + text[done:]


def repair_pairs(pairs: list[Pair], learned: Mapping[str, int]) -> list[Repair]:
    counts = count_pairs(pairs)
    counts.update(learned)
    repairs: list[Repair] = []
    for start, end, kind in pairs:
        opener, closer = kind[-2], kind[-1]
        if opener == "{" and closer == "}":
            brackets, confidence = _behind_braces(kind[:-2], counts)
            repairs += Repair(start, start + 1, brackets[0], confidence), Repair(end, end + 1, brackets[1], confidence)
        elif opener == "{":
            repairs.append(Repair(start, start + 1, _OPENER[closer], 0.9))
        elif closer == "}":
            repairs.append(Repair(end, end + 1, _CLOSER[opener], 0.9))
    return repairs


def _behind_braces(content: str, counts: Counter[str]) -> tuple[str, float]:
    """Which brackets a pair of braces may stand for. Pairs with one misread bracket tell how many have two."""
    halves = {pair: counts[content + pair[0] + "}"] + counts[content + "{" + pair[1]] for pair in ("[]", "()")}
    brackets = max(halves, key=halves.__getitem__)
    evidence = max(halves[brackets] - 1, 0)
    return brackets, min(0.9, evidence / (evidence + counts[content + "{}"] / 5))
