"""Finding the entry that a number, a key, or authors and a year refer to."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

from spacy_techtext.citations.candidates import CitedWork
from spacy_techtext.citations.entries import BibliographyEntry

_MAX_RIVALS = 200  # With more entries than this to choose from, no choice is made.
_SIMILAR = 82  # Per cent: enough for "Mueller" and "Müller", or one slip in a longer name.
_PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe"})
_NOT_LETTERS = re.compile(r"[\W_]+")
_NAME_PARTS = re.compile(r"[\s‐-]+")


def folded(name: str) -> str:
    """A name without case, accents, spaces or signs."""
    if not name.isascii():
        name = unicodedata.normalize("NFKD", name.casefold()).translate(_PLAIN_LETTERS)
    return _NOT_LETTERS.sub("", name.lower())


class EntryIndex:
    """Answers are positions in the list of entries."""

    def __init__(self, entries: Sequence[BibliographyEntry]) -> None:
        self.entries = entries
        self._labels: dict[str, int] = {}
        self._names: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._name_parts: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._authors: dict[str, list[int]] = defaultdict(list)
        self._years: dict[str, dict[int, str]] = defaultdict(dict)
        for position, entry in enumerate(entries):
            if entry.label:
                self._labels.setdefault(entry.label, position)
                self._labels.setdefault(entry.label.replace(" ", ""), position)
            if entry.authors:
                name, year = folded(entry.authors[0]), _digits(entry.year)
                self._names[name, year].append(position)
                self._authors[name].append(position)
                self._years[year][position] = name
                for part in _parts(entry.authors[0]):
                    self._name_parts[part, year].append(position)
        self.has_authors = bool(self._authors)
        self.is_labelled = 2 * sum(map(str.isdecimal, self._labels)) > len(entries)

    def __bool__(self) -> bool:
        return bool(self.entries)

    def has_label(self, label: str) -> bool:
        return label in self._labels

    def has(self, surname: str, year: str) -> bool:
        return bool(self._names) and (folded(surname), _digits(year)) in self._names

    def by_first_author(self, surname: str) -> list[int]:
        return self._authors.get(folded(surname), [])[: _MAX_RIVALS + 1]

    def find(self, cited: CitedWork) -> int | None:
        return self._by_author(cited) if cited.authors else self.by_label(cited.key)

    def by_label(self, label: str) -> int | None:
        position = self._labels.get(label, self._labels.get(label.replace(" ", "")))
        if position is None and not self.is_labelled and label.isdecimal() and len(label) < 6:
            return int(label) - 1 if 0 < int(label) <= len(self.entries) else None
        return position

    def _by_author(self, cited: CitedWork) -> int | None:
        surname = cited.authors[0]
        rivals = self._rivals(surname, _digits(cited.year)) if cited.year else self.by_first_author(surname)
        if len(rivals) <= 1 or len(rivals) > _MAX_RIVALS:
            return rivals[0] if len(rivals) == 1 else None
        fits = {position: _fit(self.entries[position], cited) for position in rivals}
        best_fit = max(fits.values())
        best = [position for position in rivals if fits[position] == best_fit]
        if len(best) == 1:
            return best[0]
        # Where the list has lost the letters of 1999a and 1999b, its order still tells them.
        rank = ord(cited.year[-1]) - ord("a") if len(cited.year) == len("1999a") else -1
        return best[rank] if 0 <= rank < len(best) else None

    def _rivals(self, surname: str, year: str) -> list[int]:
        name = folded(surname)
        if exact := self._names.get((name, year)) or self._name_parts.get((name, year)):
            return exact
        for part in _parts(surname):
            if partial := self._names.get((part, year)):
                return partial
        of_year = self._years.get(year, {})
        if not 0 < len(of_year) <= _MAX_RIVALS:
            return []
        from rapidfuzz.fuzz import ratio

        return [
            position
            for position, other in of_year.items()
            if ratio(name, other) >= _SIMILAR or (len(name) > 12 and other.startswith(name))
        ]


def _digits(year: str | None) -> str:
    """All works without a date are filed together."""
    return year[:4] if year and year[:4].isdecimal() else ""


def _parts(surname: str) -> list[str]:
    """What else a name of several words may be cited by: its last word, its first, or its capitals."""
    words = [word for word in _NAME_PARTS.split(surname) if word]
    if len(words) < 2:
        return []
    capitalized = [word for word in words if word[0].isupper()]
    parts = [words[-1], *capitalized[:1], *(["".join(word[0] for word in capitalized)] if len(capitalized) > 2 else [])]
    return list(dict.fromkeys(map(folded, parts)))


def _fit(entry: BibliographyEntry, cited: CitedWork) -> tuple[bool, ...]:
    has_letter = len(cited.year) > 4 and entry.year == cited.year
    others = [folded(name) for name in cited.authors[1:]]
    has_others = others == [folded(name) for name in entry.authors[1 : len(cited.authors)]]
    has_count = len(entry.authors) > 2 if cited.et_al else len(entry.authors) == len(cited.authors)
    return has_others, has_letter, has_count, entry.year == cited.year
