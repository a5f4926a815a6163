"""The words of data/citations, and the parts of patterns that are made from them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

from spacy_techtext.common.datafiles import DataFile

DASHES = "-‐‑‒–—−"
DASH = f"[{DASHES}]"
LETTER = r"[^\W\d_]"
# White space short of a blank line. It is bounded, so that a long run of it costs no more than its length.
GAP = r"(?:[^\S\n]{0,12}+(?:\n[^\S\n]{0,40}+)?)"
SPACE = rf"(?:(?=\s){GAP})"

_LISTS = (
    *("conjunctions", "et_al", "particles", "name_suffixes", "name_links", "undated", "not_names", "before_years"),
    *("signals", "leads", "tails", "reference_nouns", "locators", "governors"),
    *("before_intervals", "before_intervals_at_times", "after_indices", "before_equations", "before_labels"),
    *("before_powers", "word_endings", "measures", "crossref_parts"),
)
_WORD_BEFORE = re.compile(r"\s{0,40}(\.?\w{1,30}|\S)")


class Cues:
    """Word lists by name, in lower case. Each file adds to those before it."""

    def __init__(self, files: Iterable[DataFile]) -> None:
        self._lists: dict[str, set[str]] = defaultdict(set)
        self.kinds: dict[str, str] = {}
        self.series: dict[str, str] = {}
        for file in files:
            table = file.table((*_LISTS, "crossrefs", "series"))
            for key in _LISTS:
                self._lists[key].update(_words(file, table, key))
            names = _subtable(file, table, "crossrefs")
            self.kinds.update({name: kind for kind in names for name in _words(file, names, kind)})
            for word, prefix in _subtable(file, table, "series").items():
                if not (word.strip() and isinstance(prefix, str)):
                    raise file.error(word, "each entry of series must give a word its prefix, as a string")
                self.series[plain(word)] = prefix

    def __getitem__(self, name: str) -> set[str]:
        return self._lists[name]

    def pattern(self, *names: str) -> str:
        """Any word of these lists, in lower case or with a capital."""
        return any_of(form for name in names for word in self[name] for form in (word, word.capitalize()))


def plain(phrase: str) -> str:
    """A phrase as the lists hold it."""
    return " ".join(phrase.lower().split())


def any_of(phrases: Iterable[str]) -> str:
    """A pattern for the longest of these phrases. It branches letter by letter, which fails fast."""
    ordered = sorted(set(phrases))
    return f"(?:{_branches(ordered)})" if ordered else "(?!)"


def word_before(text: str, at: int) -> str:
    """The word or sign before a position, without the period of a short form."""
    found = _WORD_BEFORE.match(text[max(at - 72, 0) : at][::-1])
    return found[1][::-1] if found else ""


def _branches(ordered: list[str]) -> str:
    branches = []
    for first, group in groupby(filter(None, ordered), key=lambda phrase: phrase[0]):
        rests = [phrase[1:] for phrase in group]
        rest = _branches(rests)
        if len(rests) > 1:
            rest = f"(?:{rest})" if rests[0] else f"(?:{rest})?"
        branches.append((r"\s{1,9}" if first == " " else re.escape(first)) + rest)
    return "|".join(branches)


def _words(file: DataFile, table: Mapping[str, Any], key: str) -> list[str]:
    words = [plain(word) for word in file.words(table, key)]
    if not all(0 < len(word) <= 80 for word in words):
        raise file.error(key, f"each entry of {key} must have 1 to 80 characters")
    return words


def _subtable(file: DataFile, table: Mapping[str, Any], key: str) -> dict[str, Any]:
    subtable = table.get(key, {})
    if not isinstance(subtable, dict):
        raise file.error(key, f"{key} must be a table, headed [{key}]")
    return subtable
