"""What the data files say about the look of letters and the making of words."""

from collections.abc import Iterable
from itertools import permutations
from typing import NamedTuple

from spacy_techtext.core.datafiles import DataFile

Edit = tuple[str, str]  # What was read, and what was printed.

# All costs in this package are negative natural logarithms of probabilities.
_GROUP_COSTS = {"similar": 8.0, "alike": 6.0}
_WORD_LISTS = ("prefixes", "suffixes", "clitics", "conjunctions", "close_marks", "words")
_DIGIT_IN_WORD = 2.5
LONGEST_CONFUSION = 3


class Tables(NamedTuple):
    looks: dict[Edit, float]
    capital_nouns: bool
    prefixes: frozenset[str]
    suffixes: frozenset[str]
    clitics: frozenset[str]
    conjunctions: frozenset[str]
    close_marks: frozenset[str]
    words: frozenset[str]


def read_tables(files: Iterable[DataFile]) -> Tables:
    looks: dict[Edit, float] = {}
    lists: dict[str, set[str]] = {key: set() for key in _WORD_LISTS}
    capital_nouns = False
    for file in files:
        table = file.table([*_GROUP_COSTS, *_WORD_LISTS, "capital_nouns"])
        capital_nouns = table.get("capital_nouns", capital_nouns)
        if not isinstance(capital_nouns, bool):
            raise file.error("capital_nouns", "capital_nouns must be true or false")
        for key, cost in _GROUP_COSTS.items():
            for group in _groups(file, key, table.get(key, [])):
                looks.update(dict.fromkeys(permutations(group, 2), cost))
        for key, words in lists.items():
            words.update(file.words(table, key))
    # Scanners expect a word to be all letters, and so misread its digits far more often than the other way round.
    looks = {
        (read, printed): cost - _DIGIT_IN_WORD * (printed.isdigit() and not read.isdigit())
        for (read, printed), cost in looks.items()
    }
    return Tables(looks, capital_nouns, *(frozenset(lists[key]) for key in _WORD_LISTS))


def _groups(file: DataFile, key: str, groups: object) -> list[list[str]]:
    if not isinstance(groups, list) or not all(isinstance(group, str) for group in groups):
        raise file.error(key, f'{key} must be a list of strings, such as ["m rn", "l I 1"]')
    members = [list(dict.fromkeys(group.split())) for group in groups]
    for group, found in zip(groups, members, strict=True):
        if len(found) < 2 or max(map(len, found)) > LONGEST_CONFUSION:
            cause = f"{group!r} must name two or more shapes of at most {LONGEST_CONFUSION} characters each"
            raise file.error(key, cause)
    return members
