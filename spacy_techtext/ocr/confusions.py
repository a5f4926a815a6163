"""The OCR data tables, and the error model: the cost of reading one string where another was printed."""

from collections.abc import Iterable, Mapping
from itertools import permutations
from typing import NamedTuple

import numpy as np

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.ocr.trie import CODE_BITS, spread

Edit = tuple[str, str]  # What was read, and what was printed.

# All costs in this package are negative natural logarithms of probabilities.
_GROUP_COSTS = {"similar": 8.0, "alike": 6.0}
_WORD_LISTS = ("prefixes", "suffixes", "clitics", "conjunctions", "close_marks", "words")
_DIGIT_IN_WORD = 2.5
LONGEST_CONFUSION = 3

LOST_SPACE: Edit = ("", " ")
ADDED_SPACE: Edit = (" ", "")
# Stand-ins for the edits that no rule names.
ANY_LETTER: Edit = ("<letter>", "<other>")
ANY_MARK: Edit = ("<mark>", "<other>")
DEFAULT_COSTS = {LOST_SPACE: 6.5, ADDED_SPACE: 8.5, ANY_LETTER: 11.5, ANY_MARK: 9.5}

_HIGHEST = 63.0


class OcrTables(NamedTuple):
    """The merged data files. `looks` maps each confusion to its prior cost."""

    looks: dict[Edit, float]
    capital_nouns: bool
    prefixes: frozenset[str]
    suffixes: frozenset[str]
    clitics: frozenset[str]
    conjunctions: frozenset[str]
    close_marks: frozenset[str]
    words: frozenset[str]


def read_tables(files: Iterable[DataFile]) -> OcrTables:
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
    return OcrTables(looks, capital_nouns, *(frozenset(lists[key]) for key in _WORD_LISTS))


def _groups(file: DataFile, key: str, groups: object) -> list[list[str]]:
    if not isinstance(groups, list) or not all(isinstance(group, str) for group in groups):
        raise file.error(key, f'{key} must be a list of strings, such as ["m rn", "l I 1"]')
    members = [list(dict.fromkeys(group.split())) for group in groups]
    for group, found in zip(groups, members, strict=True):
        if len(found) < 2 or max(map(len, found)) > LONGEST_CONFUSION:
            cause = f"{group!r} must name two or more shapes of at most {LONGEST_CONFUSION} characters each"
            raise file.error(key, cause)
    return members


class ConfusionModel:
    """Edit costs as arrays for the search. Rules are numbered by the string that was read, then by cost."""

    def __init__(self, looks: Mapping[Edit, float], learned: Mapping[Edit, float]) -> None:
        self.costs = {**DEFAULT_COSTS, **looks, **learned}
        named = [edit for edit in self.costs if edit not in DEFAULT_COSTS]
        self.edits = sorted(named, key=lambda edit: (_key(edit[0]), self.costs[edit]))
        self.prices = np.array([self.costs[edit] for edit in self.edits], np.float32)
        self.lengths = np.array([len(read) for read, _ in self.edits])
        padded = (printed.lower().ljust(LONGEST_CONFUSION, "\0")[:LONGEST_CONFUSION] for _, printed in self.edits)
        self.printed = np.array([list(map(ord, letters)) for letters in padded]).T
        self._keys, self._firsts, groups = np.unique(
            [_key(read) for read, _ in self.edits], return_index=True, return_inverse=True
        )
        self._order = groups * (_HIGHEST + 1) + self.prices.clip(max=_HIGHEST)

    def groups_in(self, text: np.ndarray) -> np.ndarray:
        """By position in the text and by number of characters read: the group of rules that applies, or -1."""
        keys = np.zeros((len(text), LONGEST_CONFUSION + 1), np.int64)
        for length in range(1, LONGEST_CONFUSION + 1):
            following = np.roll(text, 1 - length)
            going = (following != 0) & (keys[:, length - 1] >= 0)
            keys[:, length] = np.where(going, keys[:, length - 1] << CODE_BITS | following, -1)
        groups = self._keys.searchsorted(keys).clip(max=len(self._keys) - 1)
        return np.where(self._keys[groups] == keys, groups, -1)

    def rules(self, groups: np.ndarray, room: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rules of each group that cost less than its room: the index of the group, and the rule."""
        ends = self._order.searchsorted(groups * (_HIGHEST + 1) + room.clip(0, _HIGHEST))
        return spread(self._firsts[groups], ends - self._firsts[groups])


def _key(read: str) -> int:
    return sum(ord(character) << CODE_BITS * place for place, character in enumerate(reversed(read)))
