"""Find the runs of words that have an entry's key.

The prefixes of all keys are computed beforehand, so a search ends at the first word that no entry goes on with. A
key does not depend on where a tokenizer cuts, and most words cost one dictionary look-up however large the lexicon.
"""

from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from spacy_techtext.core.caches import Memo
from spacy_techtext.lexicon.keys import DASHES, LEADING_DASH, key_of, keys_of, opening_keys, plurals

_MOST_DASHES = 3  # In a row, within one term.
_AFTER_HEAD = "of"  # The plural of "degree of freedom" is on the word before it.
_DASHES = frozenset(DASHES)

Reading = tuple[str, bool]  # A key, and whether it comes from taking the word as a plural.
Step = tuple[int, str, bool]  # The same for the words up to an end.


class KeyMatch(NamedTuple):
    start: int
    end: int
    entries: Sequence[int]
    is_plural: bool


class _Anything:
    def __contains__(self, initial: object) -> bool:
        return True


_ANYTHING = _Anything()


class PhraseIndex:
    def __init__(self) -> None:
        self._plurals = plurals()
        self._entries: dict[str, tuple[int, ...]] = {}
        self._prefixes: set[int] = set()  # Hashes, so that a long key takes room in step with its length.
        self._second_initials: dict[str, str] = {}  # By the first part of a key.
        self._initials = Memo(lambda character: key_of(character)[:1] or LEADING_DASH)
        self._readings = Memo(self._read)
        self._followers = Memo(self._may_follow)

    def add(self, forms: Iterable[str], first_number: int) -> None:
        """File these forms under consecutive numbers."""
        entries, prefixes, second_initials = self._entries, self._prefixes, self._second_initials
        for number, form in enumerate(forms, first_number):
            for key in opening_keys(form):
                entries[key] = (number, *entries[key]) if key in entries else (number,)
                first, _, rest = key.partition(" ")
                if rest and rest[0] not in (known := second_initials.get(first, LEADING_DASH)):
                    second_initials[first] = known + rest[0]
                prefix = key
                while (prefix := prefix.rpartition(" ")[0]) and hash(prefix) not in prefixes:
                    prefixes.add(hash(prefix))
                if form[-1] in DASHES:
                    prefixes.add(hash(key))
        self._followers.clear()

    def entries_under(self, form: str) -> Sequence[int]:
        return self._entries.get(key_of(form), ())

    def find(self, words: Sequence[str]) -> list[KeyMatch]:
        """Every run of words that has a key, overlapping ones too. Each hit lists the latest entry first."""
        hits: list[KeyMatch] = []
        for at in self._starts(words):
            word = words[at]
            if word in _DASHES:
                if at and words[at - 1].isalpha() and not self._followers[words[at - 1]]:
                    halves = self._readings[words[at - 1]][:1]
                    self._follow(
                        words, at - 1, [s for key, _ in halves for s in self._joined(words, key, at + 1)], hits
                    )
                if not self._leads_anywhere(LEADING_DASH):
                    continue
            self._follow(words, at, [(at + 1, key, is_plural) for key, is_plural in self._openings(word)], hits)
        return hits

    def _starts(self, words: Sequence[str]) -> list[int]:
        """Where a term may start, by each word and the first letter of the next."""
        followers, initials, last = self._followers, self._initials, len(words) - 1
        places = followers.positions(words)
        return [at for at in places if at == last or initials[words[at + 1][0]] in followers[words[at]]]

    def _follow(self, words: Sequence[str], start: int, pending: list[Step], hits: list[KeyMatch]) -> None:
        entries, prefixes, readings = self._entries, self._prefixes, self._readings
        for end, key, is_plural in pending:
            if key in entries:
                hits.append(KeyMatch(start, end, entries[key], is_plural))
            if end == len(words):
                continue
            if words[end - 1][-1] in DASHES and words[end - 1][0].isalpha() and not is_plural:
                pending += self._joined(words, key, end)  # Some tokenizers leave a line's last hyphen on its word.
            if words[end] in _DASHES or (hash(key) in prefixes and not readings[words[end]]):
                if not is_plural:
                    pending += self._past_dash(words, key, end)
            elif hash(key) in prefixes:
                for more, plural in readings[words[end]]:
                    if not is_plural or more == _AFTER_HEAD or _is_past_head(key):
                        pending.append((end + 1, f"{key} {more}", is_plural or plural))

    def _past_dash(self, words: Sequence[str], key: str, dash: int) -> list[Step]:
        steps = self._joined(words, key, dash + 1)
        if hash(key) in self._prefixes:
            before = words[max(dash - _MOST_DASHES, 0) : dash]
            if len(before) < _MOST_DASHES or any(map(self._readings.__getitem__, before)):
                steps.append((dash + 1, key, False))
        return steps

    def _joined(self, words: Sequence[str], key: str, at: int) -> list[Step]:
        """Read the word after a hyphen as the rest of the one before: "chlo-ride", "knock-out"."""
        if at == len(words) or not (key[-1:].isalpha() and words[at][:1].isalpha()):
            return []
        readings = self._readings[words[at]]
        return [(at + 1, key + more, is_plural) for more, is_plural in readings if self._leads_anywhere(key + more)]

    def _leads_anywhere(self, key: str) -> bool:
        return key in self._entries or hash(key) in self._prefixes

    def _read(self, word: str) -> tuple[Reading, ...]:
        """Nothing for a dash."""
        lower = word.lower()
        readings = [(key_of(lower), False)] if word.isalnum() else [(key, False) for key in keys_of(word) if key]
        for singular in self._plurals.singulars(lower):
            readings += [(key, True) for key in keys_of(singular)]
        return tuple(readings)

    def _openings(self, word: str) -> Sequence[Reading]:
        return [(key, False) for key in opening_keys(word)] if word[0] in DASHES else self._readings[word]

    def _may_follow(self, word: str) -> Container[str]:
        """The initials of the words with which an entry that starts with this word may go on."""
        if word[-1] in DASHES:
            return _ANYTHING  # It may join the halves of a word.
        initials = ""
        for key, _ in self._read(word) if word.isalnum() else self._openings(word):
            if key in self._entries or (" " in key and hash(key) in self._prefixes):
                return _ANYTHING
            initials += self._second_initials.get(key, "")
        return initials


def _is_past_head(key: str) -> bool:
    return f" {_AFTER_HEAD} " in f"{key} "
