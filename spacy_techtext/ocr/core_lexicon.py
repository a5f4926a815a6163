"""Schneider's core lexicon: words clustered by edit distance, ranked, and linked by their collocations."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Indel

from spacy_techtext.core.errors import InputError
from spacy_techtext.ocr.corpus import BREAK, CorpusCounts, cut_at_breaks, runs
from spacy_techtext.ocr.words import CACHE_SIZE, LONGEST_WORD, has_letters

_FEW_WORDS = 1_000  # So few that each can be compared with all the others.
_REACH = 8

NO_RANK = BREAK  # Punctuation, or a word without an entry of its own. No collocation crosses it.


def distance(first: str, second: str) -> float:
    """Insertions and deletions (so a replacement is two), over the length of the longer word."""
    return Indel.distance(first, second) / max(len(first), len(second), 1)


def within(limit: float, word: str, others: Collection[str]) -> Iterator[str]:
    """Those of the others whose distance from the word is below the limit."""
    most_edits = int(limit * max(len(word), max(map(len, others), default=0)))
    for other, edits, _ in process.extract(word, others, scorer=Indel.distance, score_cutoff=most_edits, limit=None):
        if edits / max(len(word), len(other)) < limit:
            yield other


class NeighbourIndex:
    """All rotations of all words, in alphabetical order.

    Two words that differ in one place have rotations that agree on every other letter, and so stand close together.
    Words that differ more still meet at the longest stretch that they share.
    """

    def __init__(self, words: Collection[str]) -> None:
        self._few = len(words) <= _FEW_WORDS
        owners = {} if self._few else {rotation: word for word in words for rotation in _rotations(word)}
        self._rotations = sorted(owners)
        self._words = list(words if self._few else map(owners.__getitem__, self._rotations))

    def of(self, word: str) -> set[str]:
        """The words worth comparing with this one. Their number does not grow with the vocabulary."""
        if self._few:
            return set(self._words)
        found: set[str] = set()
        for rotation in _rotations(word):
            at = bisect_left(self._rotations, rotation)
            found.update(self._words[max(at - _REACH, 0) : at + _REACH + 1])
        return found


def _rotations(word: str) -> Iterable[str]:
    return [f"{word[cut:]} {word[:cut]}" for cut in range(len(word) + 1)]


class SimilaritySettings(NamedTuple):
    """The edit-distance thresholds that cluster words into entries."""

    direct: float  # From a head to its first variants.
    indirect: float  # From a head to its variants' variants,
    link: float  # and from those to the member that they join by.
    min_length: int

    def has_variants(self, word: str) -> bool:
        """Whether the word may have variants. Short words and numbers do not."""
        return len(word) >= self.min_length and has_letters(word)


class CoreEntry(NamedTuple):
    """An item of `CoreLexicon.entries`: a frequent word with its misreadings.

    Attributes:
        head: The most frequent spelling.
        frequency: Of the head and its variants together.
        variants: The count of each other spelling.

    Example:
        >>> spacy_techtext.CoreEntry("valve", 7, {"valvc": 1}).variants
        {'valvc': 1}
    """

    head: str
    frequency: int
    variants: dict[str, int]

    @property
    def weight(self) -> int:
        return self.frequency * max(len(self.variants), 1)


def build_entries(counts: Mapping[str, int], similarity: SimilaritySettings) -> tuple[list[CoreEntry], list[str]]:
    """The entries by weighted rank, and the words that occur once and are like no other."""
    by_frequency = sorted(counts, key=lambda word: (-counts[word], word))
    free = set(filter(similarity.has_variants, by_frequency))
    neighbours = NeighbourIndex(free)
    entries, singles = [], []
    for head in by_frequency:
        variants: list[str] = []
        if head in free:
            free.remove(head)
            variants = _take_variants(head, free, neighbours, similarity)
        elif similarity.has_variants(head):
            continue
        if variants or counts[head] > 1:
            ordered = {word: counts[word] for word in sorted(variants, key=lambda word: (distance(head, word), word))}
            entries.append(CoreEntry(head, counts[head] + sum(ordered.values()), ordered))
        else:
            singles.append(head)
    return sorted(entries, key=lambda entry: (-entry.weight, -entry.frequency, entry.head)), singles


def _take_variants(head: str, free: set[str], neighbours: NeighbourIndex, similarity: SimilaritySettings) -> list[str]:
    """The words near the head, then over and over those near a member that are not too far from the head."""
    variants = list(within(similarity.direct, head, neighbours.of(head) & free))
    free.difference_update(variants)
    waiting = [head, *variants] if variants else []
    while waiting:
        member = waiting.pop()
        linked = list(within(similarity.link, member, neighbours.of(member) & free))
        found = list(within(similarity.indirect, head, linked))
        free.difference_update(found)
        variants += found
        waiting += found
    return variants


def collocation_weight(ranks: np.ndarray | Sequence[int], frequency: np.ndarray | int) -> np.ndarray:
    """The mean rank of the lemmas over the frequency of the whole."""
    weight: np.ndarray = np.mean(ranks, axis=-1) / frequency
    return weight


class CollocationArc(NamedTuple):
    rank: int
    weight: float


class _CollocationTable(NamedTuple):
    """The collocations of one length, in the order of their ranks."""

    ranks: np.ndarray
    frequencies: np.ndarray
    weights: np.ndarray
    keys: np.ndarray


class CollocationNetwork:
    """A two-way automaton: each collocation is a state, with an arc to each that is one lemma longer at either end."""

    def __init__(self, windows: np.ndarray, times: np.ndarray) -> None:
        windows = cut_at_breaks(windows)
        self._tables = {}
        for length, first, _, totals in runs(windows, times):
            whole = windows[first, length - 1] != NO_RANK
            ranks, frequencies = windows[first[whole], :length], totals[whole]
            self._tables[length] = _CollocationTable(
                ranks, frequencies, collocation_weight(ranks, frequencies), _keys(ranks)
            )

    def best(self, limit: int | None) -> list[tuple[list[int], int, float]]:
        found: list[tuple[list[int], int, float]] = []
        for ranks, frequencies, weights, _ in self._tables.values():
            rows = np.argsort(weights, kind="stable")[:limit]
            found += zip(ranks[rows].tolist(), frequencies[rows].tolist(), weights[rows].tolist(), strict=True)
        return sorted(found, key=lambda collocation: collocation[2])[:limit]

    def arcs(self, state: Sequence[int], *, leftward: bool) -> Iterator[CollocationArc]:
        """The lemmas that extend this run at one end, best first."""
        if table := self._tables.get(len(state) + 1):
            rows = (table.ranks[:, slice(1, None) if leftward else slice(-1)] == state).all(axis=1).nonzero()[0]
            for row in rows[np.argsort(table.weights[rows], kind="stable")]:
                yield CollocationArc(table.ranks.item(row, 0 if leftward else -1), table.weights.item(row))

    def weights_along(self, ranks: np.ndarray, length: int) -> np.ndarray:
        """The weight of the run of this length that starts at each position; infinite if it never occurred."""
        table, weights = self._tables[length], np.full(len(ranks), np.inf)
        if len(ranks) >= length and len(table.keys):
            keys = _keys(np.lib.stride_tricks.sliding_window_view(ranks, length))
            rows = table.keys.searchsorted(keys).clip(max=len(table.keys) - 1)
            weights[: len(keys)] = np.where(table.keys[rows] == keys, table.weights[rows], np.inf)
        return weights


def _keys(ranks: np.ndarray) -> np.ndarray:
    """Each row as one value that sorts as the row does."""
    return np.ascontiguousarray(ranks, ">u4").view(f"S{4 * ranks.shape[1]}").ravel()


class Collocation(NamedTuple):
    """A run of two to five entry heads, with its frequency and its weight.

    Attributes:
        lemmas: The heads of the words' entries.
        frequency: How often the run occurred.
        weight: The lemmas' mean rank over that frequency. The lower, the more typical of the domain.

    Example:
        >>> scanned = spacy_techtext.load("ocr")
        >>> ocr = scanned.get_pipe("techtext_ocr")
        >>> ocr.learn([scanned.make_doc("Steam valve. Steam valve. Steam vaive.")])
        >>> ocr.lexicon.collocations(1)
        [Collocation(lemmas=('steam', 'valve'), frequency=2, weight=0.75)]
    """

    lemmas: tuple[str, ...]
    frequency: int
    weight: float


class CoreLexicon:
    """A corpus's words, clustered and ranked. Get it from `nlp.get_pipe("techtext_ocr").lexicon`.

    Attributes:
        entries: The entries, by weighted rank.
        singles: The words that occur once and are like no other.

    Example:
        >>> scanned = spacy_techtext.load("ocr")
        >>> ocr = scanned.get_pipe("techtext_ocr")
        >>> ocr.learn([scanned.make_doc("The report, a report and one roport.")])
        >>> ocr.lexicon.prototype("roport"), ocr.lexicon.rank("report")
        ('report', 1)
    """

    def __init__(
        self, corpus: CorpusCounts, similarity: SimilaritySettings, saved: Mapping[str, Any] | None = None
    ) -> None:
        self._corpus = corpus
        self.similarity = similarity
        if saved is not None and SimilaritySettings(*saved["similarity"]) == similarity:
            self.entries = [
                CoreEntry(head, frequency, dict(variants)) for head, frequency, variants in saved["entries"]
            ]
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
        """The head of the word's entry, or None."""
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
    def network(self) -> CollocationNetwork:
        ranks = np.array([self._ranks.get(word.lower(), NO_RANK) for word in self._corpus.ids], np.int32)
        return CollocationNetwork(ranks[self._corpus.windows], self._corpus.times)

    @cached_property
    def _ranks(self) -> dict[str, int]:
        ranks = {word: rank for rank, entry in enumerate(self.entries, 1) for word in (entry.head, *entry.variants)}
        return ranks | dict.fromkeys(self.singles, NO_RANK)

    @cached_property
    def _neighbours(self) -> NeighbourIndex:
        return NeighbourIndex(
            [word for word, rank in self._ranks.items() if rank and self.similarity.has_variants(word)]
        )

    def _nearest_rank(self, word: str) -> int:
        near = within(self.similarity.direct, word, self._neighbours.of(word))
        for _, rank in sorted((distance(word, other), self._ranks[other]) for other in near):
            if distance(word, self.entries[rank - 1].head) < max(self.similarity.direct, self.similarity.indirect):
                return rank
        return NO_RANK


def write_expression(network: CollocationNetwork, rank: int, heads: Sequence[str], branches: int) -> str:
    """Such as `((your:0.5)? annual:0.25 | the:2)? report (to:1.5)?`. A weight is that of the run up to the lemma."""

    def side(state: list[int], leftward: bool) -> str:
        choices = []
        for arc in islice(network.arcs(state, leftward=leftward), branches):
            label = f"{heads[arc.rank - 1]}:{round(arc.weight, 3):g}"
            further = side([arc.rank, *state] if leftward else [*state, arc.rank], leftward)
            choices.append((f"{further} {label}" if leftward else f"{label} {further}").strip())
        return f"({' | '.join(choices)})?" if choices else ""

    return f"{side([rank], leftward=True)} {heads[rank - 1]} {side([rank], leftward=False)}".strip()
