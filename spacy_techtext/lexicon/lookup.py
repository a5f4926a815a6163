"""Find the runs of words that have an entry's key.

The prefixes of all keys are computed beforehand, so a search ends at the first word that no entry goes on with. A
key does not depend on where a tokenizer cuts, and most words cost one dictionary look-up however large the lexicon.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from spacy_techtext.lexicon.memo import Memo
from spacy_techtext.lexicon.spelling import DASHES, Plurals, key_of, keys_of, opening_keys

_MOST_DASHES = 3  # In a row, within one term.
_AFTER_HEAD = "of"  # The plural of "degree of freedom" is on the word before it.

Reading = tuple[str, bool]  # A key, and whether it comes from taking the word as a plural.


class Hit(NamedTuple):
    start: int
    end: int
    entries: Sequence[int]
    is_plural: bool


class PhraseIndex:
    def __init__(self) -> None:
        self._plurals = Plurals()
        self._entries: dict[str, tuple[int, ...]] = {}
        self._prefixes: set[int] = set()  # Hashes, so that a long key takes room in step with its length.
        self._readings = Memo(self._read)
        self._openings = Memo(self._open)

    def add(self, forms: Iterable[str], first_number: int) -> None:
        """File these forms under consecutive numbers."""
        entries, prefixes = self._entries, self._prefixes
        for number, form in enumerate(forms, first_number):
            for key in opening_keys(form):
                entries[key] = (number, *entries.get(key, ()))
                prefix = key
                while (prefix := prefix.rpartition(" ")[0]) and hash(prefix) not in prefixes:
                    prefixes.add(hash(prefix))
                if form[-1] in DASHES:
                    prefixes.add(hash(key))
        self._openings.clear()

    def entries_under(self, form: str) -> Sequence[int]:
        return self._entries.get(key_of(form), ())

    def find(self, words: Sequence[str]) -> list[Hit]:
        """Every run of words that has a key, overlapping ones too. Each hit lists the latest entry first."""
        hits: list[Hit] = []
        for at in self._openings.positions(words):
            for key, is_plural in self._openings[words[at]]:
                if key:
                    self._follow(words, at, [(at + 1, key, is_plural)], hits)
                elif at and not self._openings[words[at - 1]] and words[at - 1].isalpha():
                    self._follow(words, at - 1, self._joined(words, key_of(words[at - 1]), at + 1), hits)
        return hits

    def _follow(self, words: Sequence[str], start: int, pending: list[tuple[int, str, bool]], hits: list[Hit]) -> None:
        entries, prefixes, readings = self._entries, self._prefixes, self._readings
        for end, key, is_plural in pending:
            if key in entries:
                hits.append(Hit(start, end, entries[key], is_plural))
            if end == len(words):
                continue
            following = readings[words[end]]
            if not following:
                if not is_plural:
                    pending += self._past_dash(words, key, end)
            elif hash(key) in prefixes and (not is_plural or following[0][0] == _AFTER_HEAD):
                pending += [(end + 1, f"{key} {more}", is_plural or plural) for more, plural in following]

    def _past_dash(self, words: Sequence[str], key: str, dash: int) -> list[tuple[int, str, bool]]:
        steps = self._joined(words, key, dash + 1)
        before = words[max(dash - _MOST_DASHES, 0) : dash]
        if hash(key) in self._prefixes and (len(before) < _MOST_DASHES or any(map(self._readings.__getitem__, before))):
            steps.append((dash + 1, key, False))
        return steps

    def _joined(self, words: Sequence[str], key: str, at: int) -> list[tuple[int, str, bool]]:
        """Read the word after a hyphen as the rest of the one before: "chlo-ride", "knock-out"."""
        if at == len(words) or not (key[-1:].isalpha() and words[at][:1].isalpha()):
            return []
        steps = [(at + 1, key + more, is_plural) for more, is_plural in self._readings[words[at]]]
        return [step for step in steps if self._leads_anywhere(step[1])]

    def _leads_anywhere(self, key: str) -> bool:
        return key in self._entries or hash(key) in self._prefixes

    def _read(self, word: str) -> tuple[Reading, ...]:
        """Nothing for a dash."""
        plurals = [(key, True) for singular in self._plurals.singulars(word.lower()) for key in keys_of(singular)]
        return (*[(key, False) for key in keys_of(word) if key], *plurals)

    def _open(self, word: str) -> tuple[Reading, ...]:
        """The readings with which an entry starts. A dash has an empty key, since it may join two halves."""
        readings = [(key, False) for key in opening_keys(word)]
        readings += [(key, True) for stem in self._plurals.singulars(word.lower()) for key in opening_keys(stem)]
        useful = [reading for reading in readings if self._leads_anywhere(reading[0])]
        return (*useful, ("", False)) if word in DASHES else tuple(useful)
