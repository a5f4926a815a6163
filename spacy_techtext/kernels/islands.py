"""Island parsing: grow phrases outward from a text's most interesting words, with no need for sentence marks."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from spacy_techtext.ocr.core_lexicon import CoreLexicon


class IslandSettings(NamedTuple):
    top_words: int
    window: int  # How many lemmas must have occurred together for a phrase to grow by the last of them.
    max_weight: float
    max_length: int


class IslandPhrase(NamedTuple):
    is_bare: bool  # Whether the top word has only function words around it.
    weight: float  # The mean of its transitions.
    start: int
    end: int
    head: str


def top_words(lexicon: CoreLexicon, growth: IslandSettings) -> dict[int, str]:
    """The heads that a phrase may start from, by their ranks."""
    best = enumerate(lexicon.entries[: growth.top_words], 1)
    return {rank: entry.head for rank, entry in best if lexicon.similarity.has_variants(entry.head)}


def find_islands(ranks: Sequence[int], lexicon: CoreLexicon, growth: IslandSettings) -> list[IslandPhrase]:
    """Phrases that do not overlap, best first, in a text that is given as its words' ranks."""
    heads = top_words(lexicon, growth)
    text = np.array(ranks, np.int64)
    weights = {size: lexicon.network.weights_along(text, size).tolist() for size in range(2, growth.window + 1)}
    pairs = [*weights[2], inf]
    seeds = np.isin(text, list(heads)).nonzero()[0].tolist()
    taken = [False] * len(ranks) + [True]  # The last item stands for both ends of the text.
    islands = []
    for seed in sorted(seeds, key=lambda seed: (ranks[seed], min(pairs[seed - 1], pairs[seed]))):
        if taken[seed]:
            continue
        start, end = _grow(seed, weights, taken, growth)
        # A phrase does not end in a function word, and those are short in any language.
        while _is_short(ranks[end - 1], lexicon):
            end -= 1
        if end - start > 1:
            taken[start:end] = [True] * (end - start)
            is_bare = sum(not _is_short(rank, lexicon) for rank in ranks[start:end]) < 2
            weight = sum(pairs[start : end - 1]) / (end - start - 1)
            islands.append(IslandPhrase(is_bare, weight, start, end, heads[ranks[seed]]))
    return sorted(islands)


def _grow(seed: int, weights: dict[int, list[float]], taken: list[bool], growth: IslandSettings) -> tuple[int, int]:
    start, end = seed, seed + 1
    while end - start < growth.max_length:
        size = min(end - start + 1, growth.window)
        left = inf if taken[start - 1] else weights[size][start - 1]
        right = inf if taken[end] else weights[size][end + 1 - size]
        if min(left, right) > growth.max_weight or min(left, right) == inf:
            break
        start, end = (start - 1, end) if left <= right else (start, end + 1)
    return start, end


def _is_short(rank: int, lexicon: CoreLexicon) -> bool:
    word = lexicon.entries[rank - 1].head
    return len(word) < lexicon.similarity.min_length and word.isalpha()
