"""What it costs for a scanner to read one thing where another was printed."""

from collections.abc import Mapping

import numpy as np

from spacy_techtext.ocr.tables import LONGEST_CONFUSION, Edit
from spacy_techtext.ocr.trie import CODE_BITS, spread

LOST_SPACE: Edit = ("", " ")
ADDED_SPACE: Edit = (" ", "")
# Stand-ins for the edits that no rule names.
ANY_LETTER: Edit = ("<letter>", "<other>")
ANY_MARK: Edit = ("<mark>", "<other>")
DEFAULT_COSTS = {LOST_SPACE: 6.5, ADDED_SPACE: 8.5, ANY_LETTER: 11.5, ANY_MARK: 9.5}

_HIGHEST = 63.0


class Confusions:
    """The rules are numbered in the order of what was read, and then of their cost."""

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
