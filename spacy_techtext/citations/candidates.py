"""Citation candidates, the syntax that all citation styles share, and the vote on a document's style."""

import re
from collections.abc import Iterable
from enum import IntEnum, StrEnum
from typing import NamedTuple

from spacy_techtext.citations.words import DASH, DASHES, GAP, LETTER, SPACE, CitationWords
from spacy_techtext.core.regexes import any_of

PREVIOUS_WORK = "ibid."  # The key of a work that is cited again, until the reader knows which.
MAX_RANGE = 100  # A longer range keeps its ends only.


class CitationStyle(StrEnum):
    SQUARE = "square"
    AUTHOR_YEAR = "author-year"
    SUPERSCRIPT = "superscript"
    ALPHABETIC = "alphabetic"
    ROUND = "round"
    NAMED = "named"  # "ref. 3" or "(see 3)", which goes with any numbered style.


class Certainty(IntEnum):
    NEVER = 0
    DOUBTFUL = 1  # Taken where its style prevails.
    LIKELY = 2  # Taken unless another style prevails.
    SURE = 3


class CitedWork(NamedTuple):
    """One cited work as it is written."""

    start: int
    end: int
    key: str
    closes_range: bool = False
    authors: tuple[str, ...] = ()
    et_al: bool = False
    year: str = ""


class CitationCandidate(NamedTuple):
    start: int
    end: int
    style: CitationStyle
    certainty: Certainty
    works: list[CitedWork]
    locator: str | None = None
    nominal: bool = False  # By its form, whatever stands before it.


def keys_of(works: Iterable[CitedWork]) -> list[str]:
    """The keys, with ranges expanded."""
    keys: list[str] = []
    for work in works:
        if work.closes_range:
            keys += keys_between(keys[-1], work.key)
        keys.append(work.key)
    return list(dict.fromkeys(keys))


def keys_between(first: str, last: str) -> list[str]:
    """The keys that a range leaves out. Its ends may share a prefix, as S1 and S4 do."""
    prefix = first.rstrip("0123456789")
    low, high = first.removeprefix(prefix), last.removeprefix(prefix)
    if not (low.isdecimal() and high.isdecimal() and last.startswith(prefix)) or int(high) - int(low) >= MAX_RANGE:
        return []
    return [f"{prefix}{number}" for number in range(int(low) + 1, int(high))]


def full_number(first: str, last: str) -> str:
    """The end of a range that is written short, as in 123–7."""
    if len(last) < len(first) and first.isdecimal() and last.isdecimal():
        return first[: -len(last)] + last if first[-len(last) :] < last else last
    return last


CLOSERS = {"(": ")", "[": "]"}
MAX_ITEMS = 100

_PART = r"(?:[a-z](?![a-z.])(?:[,–-][a-z](?![a-z.])){0,9}|\([a-z](?:[,–-][a-z]){0,9}\))"  # 11b, 11(a,c)
_NUMBER = r"S?[0-9]{1,4}(?![0-9])"
_PLACE = r"(?:[A-Z]?[0-9]{1,5}(?:\.[0-9]{1,3}){0,4}[A-Za-z]{0,2}|[IVXivx]{1,6}(?:\.[0-9]{1,3}){0,4}|[A-Z])(?!\w)"
_ITEM = re.compile(rf"(?P<dash>[{DASHES}~][\s\[(]{{0,60}})?(?P<number>{_NUMBER})")


def numbered_works(text: str, start: int, end: int) -> list[CitedWork]:
    """The works in a stretch that is known to be a list of numbers."""
    works: list[CitedWork] = []
    for item in _ITEM.finditer(text, start, end):
        closes_range = bool(works and item["dash"])
        key = full_number(works[-1].key, item["number"]) if closes_range else item["number"]
        works.append(CitedWork(item.start("number"), item.end(), key, closes_range))
    return works


class GroupSyntax:
    """Patterns as strings, to be built into those of each style."""

    def __init__(self, words: CitationWords) -> None:
        self.conjunction = rf"{any_of(words['conjunctions'])}(?!{LETTER})"
        item = f"{_NUMBER}{_PART}?[•∗*]{{0,2}}"  # Reviews mark works of special interest.
        link = rf"{GAP}(?:[{DASHES}~]{{1,2}}|[,;](?:{GAP}{self.conjunction})?|{self.conjunction}){GAP}"
        self.numbers = rf"{item}(?:{link}{item}){{0,{MAX_ITEMS}}}"
        self.lead = rf"(?:{words.pattern('signals', 'leads')}(?!{LETTER})[.,:]{{0,2}}{GAP}){{1,8}}"
        self.tail = rf"[,;]?{GAP}{words.pattern('tails')}\.?"

        names = {name.rstrip(".") for name in (*words["locators"], *words.kinds)}
        name = any_of(form for name in names for form in (name, name.capitalize()))
        place = rf"(?:\([0-9.]{{1,8}}[a-z]?\)|{_PLACE})"
        places = rf"{place}(?:{GAP}(?:{DASH}|,|{self.conjunction}){GAP}{place}){{0,9}}(?:{SPACE}ff?\.)?"
        named = rf"{name}\.?{GAP}{places}"
        self.locator = rf"(?:[IVX]{{1,6}},{GAP})?{named}(?:(?:,|{SPACE}{self.conjunction}){GAP}{named}){{0,3}}"
