"""What the rules can tell about a word from its form, root and tag. It is worked out once for each such triple."""

from collections.abc import Callable, Sequence
from itertools import compress, count
from operator import itemgetter, not_
from typing import Any, NamedTuple

from spacy_techtext.grammar.grammar import Grammar
from spacy_techtext.patterns.concepts import Concepts, Hierarchy

_CACHE_SIZE = 100_000
_Row = tuple[int, Concepts, bool]
_SYMBOL, _CONCEPTS, _BEGINS_PHRASE = map(itemgetter, range(3))


class Words(NamedTuple):
    """Lists with one item for each word of a document."""

    forms: Sequence[str]
    symbols: list[int]
    concepts: list[Concepts]


class WordReader:
    def __init__(self, grammar: Grammar, hierarchy: Hierarchy) -> None:
        self.grammar = grammar
        self.hierarchy = hierarchy
        self._known: dict[int, _Row] = {}
        self._rows: dict[_Row, _Row] = {}  # Most words are alike. Sharing their rows keeps these in the CPU's cache.

    def read(self, forms: Sequence[str], keys: Sequence[int], analysis: Callable[[int], tuple[str, str]]) -> Words:
        """A key stands for a word's form, root and tag. `analysis` gives the last two for the word at a place."""
        known = self._known
        rows: list[Any] = list(map(known.get, keys))
        if not all(rows):
            if len(known) > _CACHE_SIZE:
                known.clear()
                self._rows.clear()
            for place in compress(count(), map(not_, rows)):
                if keys[place] not in known:
                    row = self.describe(forms[place], *analysis(place))
                    known[keys[place]] = self._rows.setdefault(row, row)
                rows[place] = known[keys[place]]
        words = Words(forms, list(map(_SYMBOL, rows)), list(map(_CONCEPTS, rows)))
        for start in compress(count(), map(_BEGINS_PHRASE, rows)):
            for end, listed in self.hierarchy.phrases(forms, start):
                self.add_concepts(words, start, end, listed)
        return words

    def describe(self, form: str, root: str, tag: str) -> _Row:
        """A word's symbol, its concepts, and whether a phrase may begin with it."""
        masks, concepts = self.grammar.masks, self.hierarchy.of_word(form, root)
        symbol = masks["word"][form] | masks["root"][root or form] | masks["tag"][tag] | masks["concept"][concepts]
        return symbol, concepts, self.hierarchy.begins_phrase(form)

    def add_concepts(self, words: Words, start: int, end: int, concepts: Concepts) -> None:
        expand, masks = self.hierarchy.expand, self.grammar.masks["concept"]
        for place in range(start, end):
            words.concepts[place] = own = expand(concepts + words.concepts[place])
            words.symbols[place] |= masks[own]
