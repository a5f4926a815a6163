"""The core lexicon: a domain's words by their degree of interest, and the collocations that link them."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from spacy_techtext.core.errors import InputError
from spacy_techtext.ocr.collocations import NO_RANK, Collocations
from spacy_techtext.ocr.corpus import Corpus
from spacy_techtext.ocr.distance import Neighbours, distance, within
from spacy_techtext.ocr.entries import Entry, Similarity, build_entries
from spacy_techtext.ocr.expressions import write_expression
from spacy_techtext.ocr.words import CACHE_SIZE, LONGEST_WORD


class Collocation(NamedTuple):
    lemmas: tuple[str, ...]
    frequency: int
    weight: float  # The lower, the more typical of the domain.


class CoreLexicon:
    """`entries` are in the order of their weighted ranks; `singles` is the one entry for all remaining words."""

    def __init__(self, corpus: Corpus, similarity: Similarity, saved: Mapping[str, Any] | None = None) -> None:
        self._corpus = corpus
        self.similarity = similarity
        if saved is not None and Similarity(*saved["similarity"]) == similarity:
            self.entries = [Entry(head, frequency, dict(variants)) for head, frequency, variants in saved["entries"]]
            self.singles = list(saved["singles"])
        else:
            counts = Counter[str]()
            for word, count in corpus.word_counts().items():
                counts[word.lower()] += count
            self.entries, self.singles = build_entries(counts, similarity)
        self._new_ranks: dict[str, int] = {}

    def rank(self, word: str) -> int:
        """The weighted rank, from 1, of the word's entry or of the one that it would join; 0 if there is none."""
        word = word.lower()
        rank = self._ranks.get(word, self._new_ranks.get(word))
        if rank is None:
            if not self.entries or len(word) > LONGEST_WORD or not self.similarity.has_variants(word):
                return NO_RANK
            if len(self._new_ranks) >= CACHE_SIZE:
                self._new_ranks.clear()
            rank = self._new_ranks[word] = self._nearest_rank(word)
        return rank

    def prototype(self, word: str) -> str | None:
        rank = self.rank(word)
        return self.entries[rank - 1].head if rank else None

    def collocations(self, limit: int | None = None) -> list[Collocation]:
        """The collocations of two to five lemmas, best first."""
        return [
            Collocation(tuple(self.entries[rank - 1].head for rank in ranks), frequency, weight)
            for ranks, frequency, weight in self.network.best(limit)
        ]

    def expression(self, word: str, branches: int = 3) -> str:
        """The two-way automaton around the word as a weighted regular expression, with its best arcs at each state."""
        rank = self.rank(word)
        if not rank:
            raise InputError(f"the core lexicon has no entry for {word!r}")
        return write_expression(self.network, rank, [entry.head for entry in self.entries], branches)

    def state(self) -> dict[str, Any]:
        entries = [[head, frequency, list(variants.items())] for head, frequency, variants in self.entries]
        return {"similarity": list(self.similarity), "entries": entries, "singles": self.singles}

    @cached_property
    def network(self) -> Collocations:
        ranks = np.array([self._ranks.get(word.lower(), NO_RANK) for word in self._corpus.ids], np.int32)
        return Collocations(ranks[self._corpus.windows], self._corpus.times)

    @cached_property
    def _ranks(self) -> dict[str, int]:
        ranks = {word: rank for rank, entry in enumerate(self.entries, 1) for word in (entry.head, *entry.variants)}
        return ranks | dict.fromkeys(self.singles, NO_RANK)

    @cached_property
    def _neighbours(self) -> Neighbours:
        return Neighbours([word for word, rank in self._ranks.items() if rank and self.similarity.has_variants(word)])

    def _nearest_rank(self, word: str) -> int:
        near = within(self.similarity.direct, word, self._neighbours.of(word))
        for _, rank in sorted((distance(word, other), self._ranks[other]) for other in near):
            if distance(word, self.entries[rank - 1].head) < max(self.similarity.direct, self.similarity.indirect):
                return rank
        return NO_RANK
