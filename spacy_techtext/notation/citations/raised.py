"""Superscript citations, told from powers and isotopes: styled, in Unicode, or left on the line by stripping."""

import re
from collections import Counter
from collections.abc import Iterator

from spacy_techtext.notation.citations.bracketed import by_numbers
from spacy_techtext.notation.citations.candidates import Candidate, Certainty, Style, Work
from spacy_techtext.notation.citations.syntax import MAX_ITEMS, Syntax, numbered_works
from spacy_techtext.notation.cues import DASH, LETTER, Cues, word_before
from spacy_techtext.notation.manuscript import Manuscript, Range

_RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(f"{_RAISED_DIGITS}⁻˒⸴", "0123456789-,,")
_UNICODE = re.compile(rf"[{_RAISED_DIGITS}](?<![⁻⁺].)[{_RAISED_DIGITS}]*+(?:[⁻˒⸴,–-][{_RAISED_DIGITS}]++)*+(?![⁺⁻])")
_JOINER = re.compile(rf"\s?(?:,|{DASH})?\s?")  # Some publishers raise the numbers, but not what is between them.

_NUMBER = "[1-9][0-9]{0,2}"
# The look-behinds come after the first digit, since a pattern that opens with a set is searched for quickly.
_AFTER_WORD = r"(?<=[a-z]{3}.)|(?<=[a-z]{2}[.,;:].)|(?<=[A-Z]{2}[.,].)|(?<=[)\]”%][.,].)|(?<=[a-z]\).)|(?<=[.,]”.)"
_FLATTENED = re.compile(
    rf"[1-9](?<=[a-z.,;:)”].)(?:{_AFTER_WORD})[0-9]{{0,2}}+(?:(?:,|{DASH}){_NUMBER}){{0,{MAX_ITEMS}}}+"
    r"(?=[.,;:)]{0,2}(?:\s|$))"
)
_HOST = re.compile(rf"(?:(?<=[\s(])|^)(?:{LETTER}+-)?(?P<word>{LETTER}[a-z]+)$")
_NEW_SENTENCE = re.compile(r"\s*$|\s+[A-Z]")


class Raised:
    def __init__(self, cues: Cues, syntax: Syntax) -> None:
        self._cues = cues
        self._numbers = re.compile(rf"\s?(?P<whole>\(?(?P<numbers>{syntax.numbers})\)?)[,.]?\s?")
        self._endings = tuple(cues["word_endings"])
        self._short_forms = {name.rstrip(".") for name in (*cues.kinds, *cues["locators"], *cues["before_years"])}

    def find(self, manuscript: Manuscript) -> list[Candidate]:
        text = manuscript.text
        styled = manuscript.styled("sup") if manuscript.styles else []
        found = list(self._styled(text, styled)) if styled else list(self._flattened(text))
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
        return Candidate(start, end, Style.SUPERSCRIPT, certainty, works)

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

    def _flattened(self, text: str) -> Iterator[Candidate]:
        runs = [(run, word_before(text, run.start())) for run in _FLATTENED.finditer(text)]
        if not runs:
            return
        uses = Counter(host.lower() + run[0] for run, host in runs)
        for run, host in runs:
            works = numbered_works(text, *run.span())
            if host[-1].isalpha():  # A name comes back with the same number; a cited word seldom does.
                certainty = self._after_word(text, run, works) if uses[host.lower() + run[0]] == 1 else Certainty.NEVER
            else:
                certainty = self._after_sign(text, run)
            if certainty:
                yield Candidate(*run.span(), Style.SUPERSCRIPT, min(certainty, by_numbers(works)), works)

    def _after_word(self, text: str, run: re.Match[str], works: list[Work]) -> Certainty:
        host = _HOST.search(text, max(run.start() - 40, 0), run.start())
        word = host["word"] if host else ""
        if len(word) < 4 or word.lower() in self._short_forms or word in self._cues["before_powers"]:
            return Certainty.NEVER
        is_ordinary = len(word) > 4 and word.endswith(self._endings)
        if not word.islower():
            return Certainty.DOUBTFUL if is_ordinary or (len(works) > 1 and len(word) > 5) else Certainty.NEVER
        if len(works) > 1:
            return Certainty.LIKELY if is_ordinary or len(word) > 5 else Certainty.DOUBTFUL
        if is_ordinary:
            return Certainty.LIKELY if len(word) > 6 and len(run[0]) > 1 else Certainty.DOUBTFUL
        return Certainty.DOUBTFUL if len(word) > 4 or len(run[0]) > 1 else Certainty.NEVER

    def _after_sign(self, text: str, run: re.Match[str]) -> Certainty:
        sign = text[run.start() - 1]
        word = word_before(text, run.start() - 1)
        if word == "al":
            return Certainty.LIKELY
        if word.lower() in self._short_forms or word.lower() in self._cues["reference_nouns"]:
            return Certainty.NEVER
        if sign == ".":
            is_short_form = word.isalpha() and len(word) < 4 and not word.isupper()  # no.5, ca.20
            if not _NEW_SENTENCE.match(text, run.end()):
                return Certainty.NEVER
            return Certainty.DOUBTFUL if is_short_form else Certainty.LIKELY
        return Certainty.LIKELY if sign == "," and len(word) > 3 and word.islower() else Certainty.DOUBTFUL


def _joined(text: str, raised: list[Range]) -> list[Range]:
    runs: list[Range] = []
    for start, end in raised:
        is_list = runs and start >= runs[-1][1] and not text[end : end + 1].isalpha()
        if is_list and text[start : start + 1] in "0123456789,–-" and _JOINER.fullmatch(text, runs[-1][1], start):
            runs[-1] = runs[-1][0], end
        else:
            runs.append((start, end))
    return runs
