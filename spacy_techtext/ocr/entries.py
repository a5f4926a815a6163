"""Group a corpus's words into the entries of the core lexicon: each a frequent head with its variants."""

from collections.abc import Mapping
from typing import NamedTuple

from spacy_techtext.ocr.distance import Neighbours, distance, within
from spacy_techtext.ocr.words import has_letters


class Similarity(NamedTuple):
    direct: float  # From a head to its first variants.
    indirect: float  # From a head to its variants' variants,
    link: float  # and from those to the member that they join by.
    min_length: int

    def has_variants(self, word: str) -> bool:
        """One letter makes another word of a short one, and another number of any."""
        return len(word) >= self.min_length and has_letters(word)


class Entry(NamedTuple):
    head: str
    frequency: int  # Of the head and its variants together.
    variants: dict[str, int]

    @property
    def weight(self) -> int:
        return self.frequency * max(len(self.variants), 1)


def build_entries(counts: Mapping[str, int], similarity: Similarity) -> tuple[list[Entry], list[str]]:
    """The entries by weighted rank, and the words that occur once and are like no other."""
    by_frequency = sorted(counts, key=lambda word: (-counts[word], word))
    free = set(filter(similarity.has_variants, by_frequency))
    neighbours = Neighbours(free)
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
            entries.append(Entry(head, counts[head] + sum(ordered.values()), ordered))
        else:
            singles.append(head)
    return sorted(entries, key=lambda entry: (-entry.weight, -entry.frequency, entry.head)), singles


def _take_variants(head: str, free: set[str], neighbours: Neighbours, similarity: Similarity) -> list[str]:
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
