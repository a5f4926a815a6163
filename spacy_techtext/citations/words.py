"""Word lists of citations and definitions, and the regular-expression parts that both readers share."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.regexes import any_of

DASHES = r"\-‐‑‒–—−"  # To stand in a character class.
DASH = f"[{DASHES}]"
LETTER = r"[^\W\d_]"
CAPITAL = r"[^\W\d_a-zß-öø-ÿ]"
# White space short of a blank line. It is bounded, so that a long run of it costs no more than its length.
GAP = r"(?:[^\S\n]{0,12}+(?:\n[^\S\n]{0,40}+)?)"
SPACE = rf"(?:(?=\s){GAP})"

_LISTS = """
    conjunctions et_al particles name_suffixes name_links bodies anonymous undated unpublished not_names before_years
    list_conjunctions editors editions media numbering sources subheadings
    same_work work_cited_above key_series scale_words scale_points assembly_verbs
    signals leads tails reference_nouns locators governors
    before_intervals before_intervals_at_times after_indices before_equations before_labels
    before_dates before_powers before_numbers numbered_names short_forms word_endings measures crossref_parts
""".split()  # noqa: SIM905
_LONGEST_ENTRY = 80
_WORD_BEFORE = re.compile(r"\s{0,40}(\.?\w{1,30}|\S)")


class WordLists:
    """Word lists by name, in lower case. Each file adds to those before it."""

    def __init__(self, files: Iterable[DataFile], lists: Sequence[str], tables: Sequence[str]) -> None:
        self._lists: dict[str, set[str]] = {name: set() for name in lists}
        self._files = [(file, file.table((*lists, *tables))) for file in files]
        for file, table in self._files:
            for name in lists:
                self._lists[name].update(_words(file, table, name))

    def __getitem__(self, name: str) -> set[str]:
        return self._lists[name]

    def pattern(self, *names: str) -> str:
        """Any word of these lists, in lower case or with a capital."""
        return any_of(form for name in names for word in self[name] for form in (word, word.capitalize()))

    def keys_by_word(self, name: str) -> dict[str, str]:
        """A table of word lists, turned round."""
        return {word: key for file, table in self._tables(name) for key in table for word in _words(file, table, key)}

    def _tables(self, name: str) -> Iterator[tuple[DataFile, dict[str, Any]]]:
        for file, table in self._files:
            if not isinstance(table.get(name, {}), dict):
                raise file.error(name, f"{name} must be a table, headed [{name}]")
            yield file, table.get(name, {})


class CitationWords(WordLists):
    """The words of citations and cross-references."""

    def __init__(self, files: Iterable[DataFile]) -> None:
        super().__init__(files, _LISTS, ("crossrefs", "series"))
        self.kinds = self.keys_by_word("crossrefs")
        self.series: dict[str, str] = {}
        for file, table in self._tables("series"):
            for word, prefix in table.items():
                if not (0 < len(word.strip()) <= _LONGEST_ENTRY and isinstance(prefix, str)):
                    raise file.error(word, "each entry of series must give a word its prefix, as a string")
                self.series[plain(word)] = prefix


def language_files(folder: Path, lang: str) -> list[str]:
    """The names of the shipped files for a language. English comes first, since papers in any language cite in it."""
    return [name for name in ("en", lang) if (folder / f"{name}.toml").is_file()]


def plain(phrase: str) -> str:
    """A phrase as the lists hold it."""
    return " ".join(phrase.lower().split())


def word_before(text: str, at: int) -> str:
    """The word or sign before a position, without the period of a short form."""
    found = _WORD_BEFORE.match(text[max(at - 72, 0) : at][::-1])
    return found[1][::-1] if found else ""


def positions(text: str, string: str) -> Iterator[int]:
    """Each offset at which a string occurs. This is several times as fast as a regular expression."""
    at = text.find(string)
    while at >= 0:
        yield at
        at = text.find(string, at + 1)


def _words(file: DataFile, table: Mapping[str, Any], key: str) -> list[str]:
    words = [plain(word) for word in file.words(table, key)]
    if not all(0 < len(word) <= _LONGEST_ENTRY for word in words):
        raise file.error(key, f"each entry of {key} must have 1 to {_LONGEST_ENTRY} characters")
    return words
