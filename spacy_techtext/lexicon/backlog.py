"""The forms of a lexicon that are not in the PhraseMatcher yet, by the words that would call for them."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable

from spacy_techtext.lexicon.keys import AFTER_HEAD, first_atoms, has_greek_name

_SECOND_WORD = r" [a-z]+(?= |-\d|$)"
_SECOND_NUMBER = r"[ -]\d+(?= |$)"
_TWO_ATOMS = re.compile(rf"([a-z]+)({_SECOND_WORD}|{_SECOND_NUMBER})", re.ASCII)


class FormBacklog:
    """Numbers the forms, and gives out each once for each atom that a key of it starts with."""

    def __init__(self) -> None:
        self.forms: list[str] = []
        self._by_first: dict[str, list[int]] = defaultdict(list)
        self._by_pair: dict[str, dict[str, list[int]]] = {}
        self.is_untaken = self._by_first.__contains__  # Whether `take_first` has anything to do.

    def add(self, forms: Iterable[str]) -> None:
        first, by_first = len(self.forms), self._by_first
        self.forms += forms
        for number in range(first, len(self.forms)):
            for atom in first_atoms(self.forms[number]):
                by_first[atom].append(number)

    def first_atoms(self) -> list[str]:
        return [*self._by_first, *self._by_pair]

    def second_atoms(self, first: str) -> Collection[str]:
        """Those that `take_first` has left forms waiting for."""
        return self._by_pair.get(first, ())

    def take_all(self, first: str) -> list[int]:
        waiting = self._by_pair.pop(first, {}).values()
        return [*(number for numbers in waiting for number in numbers), *self._by_first.pop(first, ())]

    def take_first(self, first: str) -> tuple[list[int], list[int]]:
        """The forms that this atom alone calls for, and those that from now on wait for their second atom too."""
        taken, waiting = [], []
        for number in self._by_first.pop(first, ()):
            pair = _TWO_ATOMS.match(self.forms[number].lower())
            if pair and pair[1] == first and (second := pair[2][1:]) != AFTER_HEAD and not has_greek_name(second):
                self._by_pair.setdefault(first, {}).setdefault(second, []).append(number)
                waiting.append(number)
            else:
                taken.append(number)
        return taken, waiting

    def take_pair(self, first: str, second: str) -> list[int]:
        return self._by_pair.get(first, {}).pop(second, [])
