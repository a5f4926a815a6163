"""What the rules can tell about a word from its form, root and tag. It is worked out once for each such triple."""

from collections.abc import Callable, Iterable, Sequence
from itertools import compress, count, repeat
from operator import is_
from typing import Any, NamedTuple

from spacy_techtext.grammar.grammar import Grammar
from spacy_techtext.patterns.concepts import Concepts, Hierarchy

_CACHE_SIZE = 100_000


class Words(NamedTuple):
    """Lists with one item for each word of a document."""

    forms: Sequence[str]
    symbols: list[int]
    concepts: list[Concepts]


class WordReader:
    def __init__(self, grammar: Grammar, hierarchy: Hierarchy) -> None:
        self.grammar = grammar
        self.hierarchy = hierarchy
        self._known: dict[tuple[str, int], tuple[int, Concepts, bool]] = {}

    def read(self, forms: Sequence[str], keys: Iterable[int], analysis: Callable[[int], tuple[str, str]]) -> Words:
        """A key stands for a word's root and tag. `analysis` gives those of the word at a place."""
        if not forms:
            return Words(forms, [], [])
        known, pairs = self._known, list(zip(forms, keys, strict=True))
        rows: list[Any] = list(map(known.get, pairs))
        if None in rows:
            if len(known) > _CACHE_SIZE:
                known.clear()
            for place in compress(count(), map(is_, rows, repeat(None))):
                pair = pairs[place]
                rows[place] = known.get(pair) or known.setdefault(pair, self.describe(forms[place], *analysis(place)))
        symbols, concepts, begins_phrase = zip(*rows, strict=True)
        words = Words(forms, list(symbols), list(concepts))
        for start in compress(count(), begins_phrase):
            for end, listed in self.hierarchy.phrases(forms, start):
                self.add_concepts(words, start, end, listed)
        return words

    def describe(self, form: str, root: str, tag: str) -> tuple[int, Concepts, bool]:
        """A word's symbol, its concepts, and whether a phrase may begin with it."""
        masks, concepts = self.grammar.masks, self.hierarchy.of_word(form, root)
        symbol = masks["word"][form] | masks["root"][root or form] | masks["tag"][tag] | masks["concept"][concepts]
        return symbol, concepts, self.hierarchy.begins_phrase(form)

    def add_concepts(self, words: Words, start: int, end: int, concepts: Concepts) -> None:
        expand, masks = self.hierarchy.expand, self.grammar.masks["concept"]
        for place in range(start, end):
            words.concepts[place] = own = expand(concepts + words.concepts[place])
            words.symbols[place] |= masks[own]
