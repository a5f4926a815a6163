"""Superscript citations, told from powers and isotopes: styled, or in Unicode."""

import re
from collections.abc import Iterator

from spacy_techtext.citations.cues import DASH, CitationCues, word_before
from spacy_techtext.citations.intext.bracketed import by_numbers
from spacy_techtext.citations.intext.candidates import Candidate, Certainty, CitationStyle, Work
from spacy_techtext.citations.intext.syntax import MAX_ITEMS, Syntax, numbered_works
from spacy_techtext.citations.manuscript import Manuscript, Range

_RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(f"{_RAISED_DIGITS}⁻˒⸴", "0123456789-,,")
_UNICODE = re.compile(rf"[{_RAISED_DIGITS}](?<![⁻⁺].)[{_RAISED_DIGITS}]*+(?:[⁻˒⸴,–-][{_RAISED_DIGITS}]++)*+(?![⁺⁻])")
_JOINER = re.compile(rf"\s?(?:,|{DASH})?\s?")  # Some publishers raise the numbers, but not what is between them.


class Raised:
    def __init__(self, cues: CitationCues, syntax: Syntax) -> None:
        self._cues = cues
        self._numbers = re.compile(rf"\s?(?P<whole>\(?(?P<numbers>{syntax.numbers})\)?)[,.]?\s?")

    def find(self, manuscript: Manuscript) -> list[Candidate]:
        text = manuscript.text
        found = list(self._styled(text, manuscript.styled("sup"))) if manuscript.styles else []
        if not text.isascii():
            for run in _UNICODE.finditer(text):
                lowered = numbered_works(run[0].translate(_LOWERED), 0, len(run[0]))
                works = [work._replace(start=run.start(), end=run.end()) for work in lowered]
                if 0 < len(works) <= MAX_ITEMS:
                    found.append(self._candidate(text, *run.span(), works))
        return found

    def _styled(self, text: str, raised: list[Range]) -> Iterator[Candidate]:
        for start, end in _joined(text, raised):
            if listed := self._numbers.fullmatch(text, start, end):
                works = numbered_works(text, *listed.span("numbers"))
                yield self._candidate(text, *listed.span("whole"), works)

    def _candidate(self, text: str, start: int, end: int, works: list[Work]) -> Candidate:
        certainty = min(by_numbers(works), self._by_neighbours(text, start, end, works))
        return Candidate(start, end, CitationStyle.SUPERSCRIPT, certainty, works)

    def _by_neighbours(self, text: str, start: int, end: int, works: list[Work]) -> Certainty:
        before = word_before(text, start)
        if not before or text[end : end + 1].isalnum() or text.endswith(("\n", "(", "[", "/", "-"), 0, start):
            return Certainty.NEVER  # An isotope, or the number that opens a footnote.
        if before[-1] in ".,;:”?!":
            return Certainty.LIKELY
        if before.isdecimal():
            is_year = len(before) == 4 and before.startswith(("19", "20"))
            return Certainty.LIKELY if is_year or (len(works) > 1 and before != "10") else Certainty.NEVER
        if len(works) > 1:
            return Certainty.LIKELY
        stem = before.lstrip("0123456789")
        if len(stem) <= 2 or stem.lower() in self._cues["before_powers"]:
            is_power = works[0].key in {"1", "2", "3", "4"} and not (len(stem) == 2 and stem.isupper())
            return Certainty.NEVER if is_power and stem != ")" else Certainty.DOUBTFUL
        # Alleles and mutants are named as in "white1118" or "Apc1638".
        return Certainty.LIKELY if stem.isalpha() else Certainty.DOUBTFUL


def _joined(text: str, raised: list[Range]) -> list[Range]:
    runs: list[Range] = []
    for start, end in raised:
        is_list = runs and start >= runs[-1][1] and not text[end : end + 1].isalpha()
        if is_list and text[start : start + 1] in "0123456789,–-" and _JOINER.fullmatch(text, runs[-1][1], start):
            runs[-1] = runs[-1][0], end
        else:
            runs.append((start, end))
    return runs
