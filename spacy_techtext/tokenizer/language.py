"""One language's abbreviations and word lists, merged from data files."""

from collections.abc import Iterable, Mapping
from enum import Enum
from typing import Any

from spacy_techtext.core.datafiles import DataFile, shipped
from spacy_techtext.core.errors import InputError
from spacy_techtext.tokenizer import DATA

_WORD_LISTS = ("starters", "lettered", "short_words", "dotted_units", "after_units")
_TOKEN_LISTS = ("prefixes", "suffixes", "clitics", "contractions", "units", "endings", "extensions", "folders")
_NORM_TABLES = ("clitic_norms", "host_norms")
_TOKEN_SWITCHES = ("split_hyphens", "ordinal_stops", "split_final_stops")


class AbbreviationClass(Enum):
    """The four classes, each as whether it ends a sentence before a capital, and before a number."""

    TRANS = (False, False)
    INTRANSNUM = (False, True)
    INTRANSCAP = (True, False)
    INTRANS = (True, True)

    def ends_before(self, character: str) -> bool:
        before_capital, before_number = self.value
        return before_number if character.isdigit() else before_capital and not character.islower()


class SegmentationData:
    """A language without a file of its own gets the English one. A later file reclassifies an abbreviation."""

    def __init__(self, lang: str, user_files: Iterable[DataFile] = ()) -> None:
        self.abbreviations: dict[str, AbbreviationClass] = {}
        self.in_capitals: dict[str, AbbreviationClass] = {}  # For all-caps text: elsewhere CA and MS are names.
        self.words: dict[str, set[str]] = {key: set() for key in (*_WORD_LISTS, *_TOKEN_LISTS)}
        self.norms: dict[str, dict[str, str]] = {key: {} for key in _NORM_TABLES}
        self.switches = dict.fromkeys((*_TOKEN_SWITCHES, "colon_ends"), False)
        name = lang if (DATA / f"{lang}.toml").is_file() else "en"
        for file in (shipped(DATA / f"{name}.toml"), *user_files):
            if file.name.lower().endswith(".toml"):
                self._read_table(file)
            else:
                self._read_list(file)

    def _read_table(self, file: DataFile) -> None:
        classes = {kind.name.lower(): kind for kind in AbbreviationClass}
        table = file.table([*classes, *_WORD_LISTS, "colon_ends", "tokens"])
        self._classify((word, kind) for key, kind in classes.items() for word in file.words(table, key))
        for key in _WORD_LISTS:
            self.words[key].update(file.words(table, key))
        if "colon_ends" in table:
            self._switch(file, "colon_ends", table["colon_ends"])
        self._read_token_table(file, table.get("tokens", {}))

    def _read_token_table(self, file: DataFile, table: Mapping[str, Any]) -> None:
        if not isinstance(table, dict):
            raise file.error("tokens", "tokens must be a table, headed [tokens]")
        for key, value in table.items():
            if key in _TOKEN_LISTS:
                self.words[key].update(filter(str.strip, file.words(table, key)))
            elif key in _TOKEN_SWITCHES:
                self._switch(file, key, value)
            elif key in _NORM_TABLES:
                if not (isinstance(value, dict) and all(isinstance(norm, str) for norm in value.values())):
                    raise file.error(key, f"{key} must be a table that gives each word its norm, as a string")
                self.norms[key].update(value)
            else:
                expected = ", ".join(_TOKEN_LISTS + _NORM_TABLES + _TOKEN_SWITCHES)
                raise file.error(key, f"unknown key {key!r}; expected one of {expected}")

    def _switch(self, file: DataFile, key: str, value: object) -> None:
        if not isinstance(value, bool):
            raise file.error(key, f"{key} must be true or false")
        self.switches[key] = value

    def _read_list(self, file: DataFile) -> None:
        """One abbreviation a line, each in the safest class."""
        for number, line in enumerate(file.text.split("\n"), start=1):
            word = line.partition("#")[0].strip().strip(',;\t"')
            if len(word.split()) > 1 or any(separator in word for separator in ",;"):
                raise InputError.at(file.name, number, f"expected one abbreviation a line, found {word!r}")
            if word:
                self._classify([(word, AbbreviationClass.TRANS)])

    def _classify(self, classified: Iterable[tuple[str, AbbreviationClass]]) -> None:
        written = {word.removesuffix(".") + ".": kind for word, kind in classified}
        for word, kind in written.items():
            if len(word) > len("p."):  # A capital letter alone is an initial.
                self.abbreviations[word[0].upper() + word[1:]] = self.in_capitals[word.upper()] = kind
        self.abbreviations.update(written)
