"""What may be a citation, before the document as a whole has had its say."""

from collections.abc import Iterable
from enum import IntEnum, StrEnum
from typing import NamedTuple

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


class Work(NamedTuple):
    """One cited work as it is written."""

    start: int
    end: int
    key: str
    closes_range: bool = False
    authors: tuple[str, ...] = ()
    et_al: bool = False
    year: str = ""


class Candidate(NamedTuple):
    start: int
    end: int
    style: CitationStyle
    certainty: Certainty
    works: list[Work]
    locator: str | None = None
    nominal: bool = False  # By its form, whatever stands before it.


def keys_of(works: Iterable[Work]) -> list[str]:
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
