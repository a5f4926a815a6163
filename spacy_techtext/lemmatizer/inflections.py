"""The base forms of English words, from the rules and word lists of spacy-lookups-data."""

import functools
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.english import WordSet, plurals
from spacy_techtext.core.lookups import lookups_table

PARTS = ("noun", "verb", "adj", "adv")
OTHER = "other"

_SHORTEST_STEM = 3  # Shorter ones are mostly symbols: "ms" is not the plural of "m".
_SHORTEST_HEAD = 5  # Of a compound. Shorter words turn up inside others by chance.
_LONGEST_HEAD = 20
_VOWEL = re.compile("[aeiouy]")
_DOUBLED_CONSONANT = re.compile(r"([bdgmnprt])\1$")


class _WordNet(NamedTuple):
    """Each is by part of speech."""

    bases: dict[str, WordSet]
    exceptions: dict[str, dict[str, tuple[str, ...]]]
    rules: dict[str, dict[str, list[tuple[str, str]]]]  # An ending and its replacement, by the ending's last letter.


@functools.cache
def _wordnet() -> _WordNet:
    bases = {part: dict.fromkeys(words) for part, words in lookups_table("en", "lemma_index").items()}
    exceptions = {
        part: dict(zip(own, map(tuple, own.values()), strict=True))
        for part, own in lookups_table("en", "lemma_exc").items()
    }
    wordnet = _WordNet(bases, exceptions, {})
    for part, rules in lookups_table("en", "lemma_rules").items():
        by_letter = wordnet.rules[part] = {}
        for ending, base in rules:
            if ending:
                by_letter.setdefault(ending[-1], []).append((ending, base))
    return wordnet


class EnglishInflections:
    """Its methods take words in lower case."""

    def __init__(self, sources: Iterable[DataFile]) -> None:
        self._bases, self._exceptions, self._rules = _wordnet()
        self.unchanged: set[str] = set()
        self.irregular: dict[str, dict[str, str]] = {part: {} for part in (*PARTS, OTHER)}
        self._guesses: dict[str, dict[str, str]] = {part: {} for part in PARTS}
        self._spelling: dict[str, tuple[str, ...]] = {"silent_e": (), "no_silent_e": ()}
        self._guesses["noun"] = {
            plural: one[0] for plural, one in plurals().endings.items() if not plural.endswith("s")
        }
        for file in sources:
            self._read(file)

    def is_base(self, word: str, part: str) -> bool:
        return word in self._bases[part]

    def is_listed(self, word: str) -> bool:
        return any(self.is_base(word, part) for part in PARTS) or any(self.listed_base(word, part) for part in PARTS)

    def listed_base(self, word: str, part: str) -> str | None:
        """The base of an inflected word, if the word lists have it."""
        if word in self.irregular[part]:
            return self.irregular[part][word]
        stems = self._stems(word, part)
        if exceptions := self._exceptions[part].get(word):
            return next((stem for stem in stems if stem in exceptions), exceptions[0])
        return next(filter(self._bases[part].__contains__, stems), None)

    def base(self, word: str, part: str) -> str:
        """The base of an inflected word. Most technical words are listed nowhere, and need a guess."""
        if listed := self.listed_base(word, part):
            return listed
        if self.is_base(word, part):
            return word
        prefix, hyphen, head = word.rpartition("-")
        if hyphen and head:
            return prefix + hyphen + self.base(head, part)
        for cut in range(max(2, len(word) - _LONGEST_HEAD), len(word) - _SHORTEST_HEAD + 1):
            listed = self.listed_base(word[cut:], part)
            if listed and len(listed) >= _SHORTEST_HEAD - 1:
                return word[:cut] + listed
        return self._guess(word, part)

    def _stems(self, word: str, part: str) -> list[str]:
        if word.endswith(("ss", "sses")):  # WordNet's rules would find "pas", "crosse" and "masse".
            return [word[:-2]] if word.endswith("es") else []
        rules = self._rules[part].get(word[-1:], ())
        stems = [word[: -len(ending)] + base for ending, base in rules if word.endswith(ending)]
        return [stem for stem in stems if len(stem) >= _SHORTEST_STEM]

    def _guess(self, word: str, part: str) -> str:
        guesses = self._guesses[part]
        ending = max(filter(word.endswith, guesses), key=len, default="")
        stem = word.removesuffix(ending) + guesses.get(ending, "")
        if len(stem) < _SHORTEST_STEM or not _VOWEL.search(stem):
            return word
        if part != "verb" or ending not in ("ed", "ing"):
            return stem
        if self.is_base(stem + "e", "noun"):  # "pipetted", "genotyping"
            return stem + "e"
        if _DOUBLED_CONSONANT.search(stem[-2:]):
            return stem[:-1]
        needs_e = stem.endswith(self._spelling["silent_e"]) and not stem.endswith(self._spelling["no_silent_e"])
        return stem + "e" if needs_e and not self.is_base(stem, "noun") else stem

    def _read(self, file: DataFile) -> None:
        table = file.table(["unchanged", "irregular", "guesses", "spelling"])
        self.unchanged.update(file.words(table, "unchanged"))
        for name, by_part in (("irregular", self.irregular), ("guesses", self._guesses)):
            for part, pairs in _subtable(file, table, name, by_part).items():
                if not isinstance(pairs, dict) or not all(isinstance(base, str) for base in pairs.values()):
                    raise file.error(part, f"{name}.{part} must be a table of strings")
                if name == "irregular" and (empty := [form for form, base in pairs.items() if not base]):
                    raise file.error(empty[0], f"the lemma of {empty[0]!r} is empty")
                by_part[part].update({form.lower(): base for form, base in pairs.items()})
        spelling = _subtable(file, table, "spelling", self._spelling)
        for key in spelling:
            self._spelling[key] += tuple(file.words(spelling, key))


def _subtable(file: DataFile, table: dict[str, Any], name: str, keys: Iterable[str]) -> dict[str, Any]:
    subtable = table.get(name, {})
    if not isinstance(subtable, dict):
        raise file.error(name, f"{name} must be a table")
    for key in subtable:
        if key not in keys:
            raise file.error(key, f"unknown key {key!r} in {name}; expected one of {', '.join(keys)}")
    return subtable
