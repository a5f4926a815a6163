"""Citations that say what they are: "ref. 3", "Refs. [4–6]"."""

import re
from collections.abc import Iterator

from spacy_techtext.citations.cues import GAP, CitationCues
from spacy_techtext.citations.intext.bracketed import by_numbers
from spacy_techtext.citations.intext.candidates import Candidate, Certainty, CitationStyle
from spacy_techtext.citations.intext.syntax import Syntax, numbered_works
from spacy_techtext.core.regexes import any_of


class Named:
    def __init__(self, cues: CitationCues, syntax: Syntax) -> None:
        self._noun = re.compile(rf"\b(?P<word>{cues.pattern('reference_nouns')})(?:(?<![a-z]{5})\.)?{GAP}")
        self._numbers = re.compile(rf"{syntax.numbers}(?![\w%]|[.,][0-9]|\s{any_of(cues['measures'])}\b)")
        # Looking for a few letters first spares most texts the search.
        self._stems = sorted({form[:3] for word in cues["reference_nouns"] for form in (word, word.capitalize())})

    def find(self, text: str, numbered: list[Candidate]) -> list[Candidate]:
        """The numbered groups, each with the "Ref." that stands before it, and those that have no brackets."""
        starts = [start for stem in self._stems for start in _positions(text, stem)]
        if not starts:
            return numbered
        by_start = {candidate.start: candidate for candidate in numbered}
        for start in starts:
            noun = self._noun.match(text, start)
            if noun is None:
                continue
            is_short = len(noun["word"]) <= len("refs")
            if group := by_start.get(noun.end()):
                if is_short or (noun["word"].istitle() and group.style is not CitationStyle.SUPERSCRIPT):
                    by_start[group.start] = group._replace(start=start, certainty=Certainty.SURE, nominal=True)
            elif numbers := self._numbers.match(text, noun.end()):
                by_start[start] = _bare(text, start, numbers, is_short=is_short)
        return list(by_start.values())


def _bare(text: str, start: int, numbers: re.Match[str], *, is_short: bool) -> Candidate:
    works = numbered_works(text, *numbers.span())
    certainty = min(by_numbers(works), Certainty.SURE if is_short else Certainty.LIKELY)
    return Candidate(start, numbers.end(), CitationStyle.NAMED, certainty, works, nominal=True)


def _positions(text: str, stem: str) -> Iterator[int]:
    at = text.find(stem)
    while at >= 0:
        yield at
        at = text.find(stem, at + 1)
