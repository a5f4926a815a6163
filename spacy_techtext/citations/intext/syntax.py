"""The parts that groups of every style share: lists of numbers, opening words, locators and closing words."""

import re

from spacy_techtext.citations.cues import DASH, DASHES, GAP, LETTER, SPACE, CitationCues
from spacy_techtext.citations.intext.candidates import Work, full_number
from spacy_techtext.core.regexes import any_of

CLOSERS = {"(": ")", "[": "]"}
MAX_ITEMS = 100

_PART = r"(?:[a-z](?![a-z.])(?:[,–-][a-z](?![a-z.])){0,9}|\([a-z](?:[,–-][a-z]){0,9}\))"  # 11b, 11(a,c)
_NUMBER = r"S?[0-9]{1,4}(?![0-9])"
_PLACE = r"(?:[A-Z]?[0-9]{1,5}(?:\.[0-9]{1,3}){0,4}[A-Za-z]{0,2}|[IVXivx]{1,6}(?:\.[0-9]{1,3}){0,4}|[A-Z])(?!\w)"
_ITEM = re.compile(rf"(?P<dash>[{DASHES}~][\s\[(]{{0,60}})?(?P<number>{_NUMBER})")


def numbered_works(text: str, start: int, end: int) -> list[Work]:
    """The works in a stretch that is known to be a list of numbers."""
    works: list[Work] = []
    for item in _ITEM.finditer(text, start, end):
        closes_range = bool(works and item["dash"])
        key = full_number(works[-1].key, item["number"]) if closes_range else item["number"]
        works.append(Work(item.start("number"), item.end(), key, closes_range))
    return works


class Syntax:
    """Patterns as strings, to be built into those of each style."""

    def __init__(self, cues: CitationCues) -> None:
        self.conjunction = rf"{any_of(cues['conjunctions'])}(?!{LETTER})"
        item = f"{_NUMBER}{_PART}?[•∗*]{{0,2}}"  # Reviews mark works of special interest.
        link = rf"{GAP}(?:[{DASHES}~]{{1,2}}|[,;](?:{GAP}{self.conjunction})?|{self.conjunction}){GAP}"
        self.numbers = rf"{item}(?:{link}{item}){{0,{MAX_ITEMS}}}"
        self.lead = rf"(?:{cues.pattern('signals', 'leads')}(?!{LETTER})[.,:]{{0,2}}{GAP}){{1,8}}"
        self.tail = rf"[,;]?{GAP}{cues.pattern('tails')}\.?"

        names = {name.rstrip(".") for name in (*cues["locators"], *cues.kinds)}
        name = any_of(form for name in names for form in (name, name.capitalize()))
        place = rf"(?:\([0-9.]{{1,8}}[a-z]?\)|{_PLACE})"
        places = rf"{place}(?:{GAP}(?:{DASH}|,|{self.conjunction}){GAP}{place}){{0,9}}(?:{SPACE}ff?\.)?"
        named = rf"{name}\.?{GAP}{places}"
        self.locator = rf"(?:[IVX]{{1,6}},{GAP})?{named}(?:(?:,|{SPACE}{self.conjunction}){GAP}{named}){{0,3}}"
