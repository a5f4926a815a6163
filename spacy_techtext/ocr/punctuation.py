"""Correct misread brackets, and the thin spaces that older print sets before punctuation."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from spacy_techtext.ocr.confusions import OcrTables
from spacy_techtext.ocr.repair import Repair

_BRACKET = re.compile(r"[()\[\]{}]")
_NUMBERS = re.compile(r"[\d\s,.;–—-]+")
_CLOSER = {"(": ")", "[": "]", "{": "}"}
_OPENER = {closer: opener for opener, closer in _CLOSER.items()}
_LONGEST_PAIR = 400

_APART, _CLOSE = "mark apart", "mark close"
_LEAST_EVIDENCE = 2
_AFTER_WORD = r"(?:(?<=[^\W\d_])|(?<=\)))"
_COLON_DASH = r" ?: ?[-—] (?:[\"“] ?)?"  # It leads into a quotation or a list.
_DASH = r"(?P<dash> [-—] )(?=[^\W\d_]{2})"


class BracketPair(NamedTuple):
    start: int
    end: int  # The closing bracket's position.
    kind: str  # Both brackets, after "#" if they hold only numbers.


def find_pairs(text: str) -> list[BracketPair]:
    marks = [(mark.start(), mark[0]) for mark in _BRACKET.finditer(text)]
    pairs: list[BracketPair] = []
    stack: list[tuple[int, str]] = []
    for index, (at, mark) in enumerate(marks):
        if mark in _CLOSER:
            stack.append((at, mark))
        elif stack:
            start, opener = stack[-1]
            if mark != _CLOSER[opener]:
                closed_later = index + 1 < len(marks) and marks[index + 1][1] == _CLOSER[opener]
                if at - start > _LONGEST_PAIR or closed_later:
                    continue
            stack.pop()
            numbers = at - start <= _LONGEST_PAIR and _NUMBERS.fullmatch(text, start + 1, at)
            pairs.append(BracketPair(start, at, "#" * bool(numbers) + opener + mark))
    return pairs


def count_pairs(pairs: list[BracketPair]) -> Counter[str]:
    return Counter(pair.kind for pair in pairs)


def hide_pairs(text: str, pairs: list[BracketPair]) -> str:
    """The text with a round bracket closing each pair, so that any other one stands out as part of a word."""
    parts, done = list[str](), 0
    for pair in pairs:
        if text[pair.end] != ")":
            parts += text[done : pair.end], ")"
            done = pair.end + 1
    return "".join(parts) + text[done:]


def repair_pairs(pairs: list[BracketPair], learned: Mapping[str, int]) -> list[Repair]:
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
    """Which brackets a pair of braces was misread from, estimated from the pairs with one misread bracket."""
    halves = {pair: counts[content + pair[0] + "}"] + counts[content + "{" + pair[1]] for pair in ("[]", "()")}
    brackets = max(halves, key=halves.__getitem__)
    evidence = max(halves[brackets] - 1, 0)
    return brackets, min(0.9, evidence / (evidence + counts[content + "{}"] / 5))


class SpacingCorrector:
    """Remove the spaces before marks and around dashes, in a text that has them throughout."""

    def __init__(self, tables: OcrTables) -> None:
        mark = "|".join(map(re.escape, sorted(tables.close_marks))) or "(?!)"
        self._marks = re.compile(rf"[^\W\d_]( ?)(?:{mark})\s")
        self._apart = re.compile(rf"(?=[ :]){_AFTER_WORD}(?:{_COLON_DASH}|{_DASH}| (?:{mark})(?=\s))")

    def count(self, text: str) -> Counter[str]:
        return Counter(_APART if space else _CLOSE for space in self._marks.findall(text))

    def repairs(self, text: str, learned: Mapping[str, int]) -> Iterator[Repair]:
        """Close up the marks, if more of them stand apart than not. A corpus speaks for a text that has few."""
        counts = self.count(text)
        apart, close = float(counts[_APART]), float(counts[_CLOSE])
        if known := learned.get(_APART, 0) + learned.get(_CLOSE, 0):
            share = min(_LEAST_EVIDENCE / known, 1)
            apart, close = apart + share * learned.get(_APART, 0), close + share * learned.get(_CLOSE, 0)
        confidence = apart / (apart + close + _LEAST_EVIDENCE - 0.5)
        if apart > close:
            for match in self._apart.finditer(text):
                # One for each space, so that the marks stay words of their own.
                for at, character in enumerate(match[0], match.start()):
                    if character == " " or (character == "-" and match["dash"]):
                        yield Repair(at, at + 1, "" if character == " " else "—", confidence)
