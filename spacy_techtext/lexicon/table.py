"""A terminology by columns, which is how it is kept and saved: a large one loads as a few lists of strings."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from spacy_techtext.lexicon.entries import LexiconEntry, Terminology

_Traits = tuple[str, str, Sequence[str], bool]  # Category, tag, concepts and whether it stands alone.


class Table(NamedTuple):
    forms: list[str]
    ids: list[str]
    trait_numbers: list[int]
    traits: list[_Traits]  # Most entries share theirs with many others.
    parents: Mapping[str, Sequence[str]]

    @classmethod
    def of(cls, terminology: Terminology) -> "Table":
        entries = terminology.entries
        traits: dict[_Traits, int] = {}
        numbers = [traits.setdefault((e.category, e.tag, e.concepts, e.standalone), len(traits)) for e in entries]
        return cls([e.form for e in entries], [e.id for e in entries], numbers, list(traits), terminology.parents)

    @classmethod
    def restored(cls, saved: Mapping[str, Any]) -> "Table":
        return cls(*(saved[field] for field in cls._fields))

    def entry(self, row: int) -> LexiconEntry:
        category, tag, concepts, standalone = self.traits[self.trait_numbers[row]]
        return LexiconEntry(self.forms[row], category, self.ids[row], tag, tuple(concepts), standalone)
