"""What the rules can tell about a word from its form, root and tag. It is worked out once for each such triple."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from spacy_techtext.core.caches import Hashes, HashMemo, Memo
from spacy_techtext.patterns.ranker.phrases import mark_property, may_tell_procedure, profile_of
from spacy_techtext.rules.concepts import ConceptHierarchy, Concepts
from spacy_techtext.rules.grammar import Grammar
from spacy_techtext.rules.model import SPAN_PARTS
from spacy_techtext.rules.symbols import union
from spacy_techtext.rules.tables import Numbering, Numbers


class WordFeatures(NamedTuple):
    """The words of a document. Each sequence has one item for each."""

    forms: Sequence[str]
    symbols: list[int]
    concepts: list[Concepts]
    profiles: Numbers  # What the ranker reads.
    may_tell_procedure: bool


class WordBatch(NamedTuple):
    """The words of some documents, end to end."""

    forms: list[str]
    offsets: list[int]  # Of each document's first word, then the number of all words.
    keys: Hashes  # Each stands for a word's form, root and tag.
    analysis: Callable[[int], tuple[str, str]]  # The root and tag of the word at a place.


class WordReader:
    """Gives words their symbols under one grammar, and their concepts."""

    def __init__(self, grammar: Grammar, hierarchy: ConceptHierarchy, chunk_labels: Sequence[str]) -> None:
        self.grammar = grammar
        self.hierarchy = hierarchy
        # Most words are alike, so there are few of either.
        self._symbols = Numbering(0)
        self._concepts = Numbering[Concepts](())
        self.frame_masks = Memo[str, Sequence[int]](lambda kind: self._masks("frame", hierarchy.expand((kind,))))
        self.segment_masks = Memo[str, Sequence[int]](lambda label: self._masks("segment", (label,)))
        self.chunk_masks = [self._masks("chunk", (label,)) for label in chunk_labels]
        self.chunk_bits = union(map(union, self.chunk_masks))
        self._by_key, self._profiles = HashMemo(), HashMemo()

    def read(self, batch: WordBatch) -> list[WordFeatures]:
        """The words of each document."""
        forms, offsets, keys, analysis = batch
        described: dict[int, int] = {}

        def packed(place: int) -> int:
            """The numbers of the word's symbol and concepts, and a byte for each of two flags."""
            form, (root, tag) = forms[place], analysis(place)
            symbol, concepts = self.describe(form, root, tag)
            described[place] = own = profile_of(form, root, tag, concepts)
            flags = self.hierarchy.begins_phrase(form) | may_tell_procedure(own, tag) << 8
            return self._symbols[symbol] << 40 | self._concepts[concepts] << 16 | flags

        def profile(place: int) -> int:
            if place not in described:
                packed(place)
            return described[place]

        numbers, profiles = self._by_key(keys, packed), self._profiles(keys, profile)
        symbols, concepts = self._symbols.at(numbers >> 40), self._concepts.at(numbers >> 16 & 0xFFFFFF)
        flags = numbers.astype("<u2").tobytes()
        begins_phrase, tells_procedure = flags[::2], flags[1::2]
        all_words = []
        for start, end in pairwise(offsets):
            tells = tells_procedure.find(1, start, end) >= 0
            words = WordFeatures(forms[start:end], symbols[start:end], concepts[start:end], profiles[start:end], tells)
            at = start - 1
            while (at := begins_phrase.find(1, at + 1, end)) >= 0:
                for last, listed in self.hierarchy.phrases(words.forms, at - start):
                    self.add_concepts(words, at - start, last, listed)
                    if "property" in self.hierarchy.expand(listed):
                        mark_property(words.profiles[at - start : last])
            all_words.append(words)
        return all_words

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
