"""What the rules can tell about a word from its form, root and tag. It is worked out once for each such triple."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spacy_techtext.core.caches import Hashes, HashMemo, Memo
from spacy_techtext.patterns.ranker.phrases import profile_of
from spacy_techtext.rules.concepts import ConceptHierarchy, Concepts
from spacy_techtext.rules.grammar import Grammar
from spacy_techtext.rules.model import SPAN_PARTS
from spacy_techtext.rules.symbols import set_bits, union
from spacy_techtext.rules.tables import Numbering, Numbers, ranges

_FLAG_BITS = 32


class WordFeatures(NamedTuple):
    """Lists with one item for each word of a document."""

    forms: Sequence[str]
    symbols: list[int]
    concepts: list[Concepts]
    profiles: Numbers  # What the ranker reads.


class WordBatch(NamedTuple):
    """The words of some documents, end to end."""

    forms: list[str]
    offsets: list[int]  # Of each document's first word, then the number of all words.
    keys: Hashes  # Each stands for a word's form, root and tag.
    analysis: Callable[[int], tuple[str, str]]  # The root and tag of the word at a place.


class WordReader:
    """Gives words their symbols under one grammar, and their concepts."""

    def __init__(self, grammar: Grammar, hierarchy: ConceptHierarchy) -> None:
        self.grammar = grammar
        self.hierarchy = hierarchy
        # Most words are alike, so there are few of either.
        self._symbols = Numbering(0)
        self._concepts = Numbering[Concepts](())
        self.frame_masks = Memo[str, Sequence[int]](lambda kind: self._masks("frame", hierarchy.expand((kind,))))
        self.segment_masks = Memo[str, Sequence[int]](lambda label: self._masks("segment", (label,)))
        self._by_key, self._profiles, self._with_chunks = HashMemo(), HashMemo(), HashMemo()

    def read(self, batch: WordBatch, chunks: Numbers, labels: Sequence[str]) -> tuple[list[WordFeatures], Numbers]:
        """`chunks` has the rows label, start, end and head. Its labels are always places in the same `labels`.

        Returns the words of each document, and the profiles of all.
        """
        forms, offsets, keys, analysis = batch

        described: dict[int, int] = {}

        def packed(place: int) -> int:
            form, (root, tag) = forms[place], analysis(place)
            symbol, concepts = self.describe(form, root, tag)
            described[place] = profile_of(form, root, tag, concepts)
            begins_phrase = self.hierarchy.begins_phrase(form)
            return self._symbols[symbol] << _FLAG_BITS | self._concepts[concepts] << 1 | begins_phrase

        def profile(place: int) -> int:
            if place not in described:
                packed(place)
            return described[place]

        numbers, profiles = self._by_key(keys, packed), self._profiles(keys, profile)
        symbols = self._symbols.at(self._marked(numbers >> _FLAG_BITS, chunks, labels))
        concepts = self._concepts.at((numbers & (1 << _FLAG_BITS) - 1) >> 1)
        all_words = [
            WordFeatures(forms[start:end], symbols[start:end], concepts[start:end], profiles[start:end])
            for start, end in pairwise(offsets)
        ]
        beginnings = (numbers & 1).nonzero()[0]
        owners = np.searchsorted(offsets, beginnings, "right") - 1
        for owner, place in zip(owners.tolist(), beginnings.tolist(), strict=True):
            words, start = all_words[owner], place - offsets[owner]
            for end, listed in self.hierarchy.phrases(words.forms, start):
                self.add_concepts(words, start, end, listed)
        return all_words, profiles

    def describe(self, form: str, root: str, tag: str) -> tuple[int, Concepts]:
        """A word's symbol and its concepts."""
        masks, concepts = self.grammar.masks, self.hierarchy.of_word(form, root)
        symbol = (
            masks["word"].of(form) | masks["root"].of(root or form) | masks["tag"][tag] | masks["concept"][concepts]
        )
        return symbol, concepts

    def add_concepts(self, words: WordFeatures, start: int, end: int, concepts: Concepts) -> None:
        expand, masks = self.hierarchy.expand, self.grammar.masks["concept"]
        for place in range(start, end):
            words.concepts[place] = own = expand(concepts + words.concepts[place])
            words.symbols[place] |= masks[own]

    def _masks(self, feature: str, labels: Concepts) -> Sequence[int]:
        """The bits of each of the SPAN_PARTS; none if no rule tests these labels."""
        masks = [self.grammar.masks[f"{feature}.{part}"][labels] for part in SPAN_PARTS]
        return masks if any(masks) else ()

    def _marked(self, symbols: Numbers, chunks: Numbers, labels: Sequence[str]) -> Numbers:
        """What `Grammar.mark` does, for all chunks at once. A word has a flag for each part of each label."""
        if not chunks.size:
            return symbols
        own_labels, starts, ends, heads = chunks
        flags, within = np.zeros_like(symbols), 1 << own_labels * len(SPAN_PARTS)
        np.bitwise_or.at(flags, ranges(starts, ends), within.repeat(ends - starts))
        for part, places in enumerate((starts, ends - 1, heads), 1):
            np.bitwise_or.at(flags, places, within << part)
        masks = [self.grammar.masks[f"chunk.{part}"][label] for label in labels for part in SPAN_PARTS]

        def marked(place: int) -> int:
            marks = union(map(masks.__getitem__, set_bits(int(flags[place]))))
            return self._symbols[self._symbols.things[symbols[place]] | marks]

        return self._with_chunks((symbols << _FLAG_BITS | flags).view(np.uint64), marked)
