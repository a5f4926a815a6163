"""A language's general vocabulary from spacy-lookups-data, and a character n-gram model of its spelling."""

import json
from collections.abc import Collection, Iterator
from functools import cached_property, lru_cache

import numpy as np

from spacy_techtext.core.lookups import lookups_bytes, lookups_table
from spacy_techtext.ocr.trie import ArrayTrie

_MOST_LETTERS = 36  # Rarer letters share one symbol, which keeps the table small.
_EDGE, _OTHER = 0, 1
_SMOOTHING = 3.0
_ENOUGH_WORDS = 20_000  # With fewer, sequences of four letters would only recall the words themselves.

# The probability table is sorted, and its last four fifths are mostly misspellings: only its head is unpacked.
_HEAD_BYTES = 5_500_000
_RARE = 17.5  # The cost of a dictionary word that the head lacks.
_COMMON = 13.5  # Below this cost, a word is a real one even if no dictionary has it.


class SpellingModel:
    """A character n-gram model."""

    def __init__(self, words: Collection[str]) -> None:
        order = 4 if len(words) >= _ENOUGH_WORDS else 2
        edge = " " * (order - 1)
        points = np.frombuffer((edge + edge.join(words) + " ").encode("utf-32-le", "replace"), np.uint32)
        frequency = np.bincount(points)
        frequency[ord(" ")] = 0
        letters = [point for point in np.argsort(-frequency, kind="stable")[:_MOST_LETTERS] if frequency[point]]
        symbols = np.full(len(frequency), _OTHER)
        symbols[ord(" ")] = _EDGE
        symbols[letters] = np.arange(2, len(letters) + 2)
        self._symbols = {chr(point): int(symbols[point]) for point in letters} | {" ": _EDGE}
        self._size = max(len(letters) + 2, 28)
        self._histories = self._size ** (order - 1)
        self._costs = _costs(symbols[points], self._size, order)

    def has_letter(self, letter: str) -> bool:
        return letter in self._symbols

    def cost(self, word: str) -> float:
        """The cost of a word in lower case, among all possible words."""
        total, history = 0.0, 0
        for letter in word + " ":
            index = history * self._size + self._symbols.get(letter, _OTHER)
            total += self._costs.item(index)
            history = index % self._histories
        return total


def _costs(symbols: np.ndarray, size: int, order: int) -> np.ndarray:
    """Each symbol's cost after each history, with Witten-Bell smoothing."""
    following = symbols[order - 1 :]
    inside = (following != _EDGE) | (symbols[order - 2 : -1] != _EDGE)
    sequences = np.zeros(len(following), np.int64)
    chances = np.full(size, 1 / size, np.float32)
    for back in range(order):
        sequences += symbols[order - 1 - back : len(symbols) - back] * size**back
        counts = np.bincount(sequences[inside], minlength=size ** (back + 1)).astype(np.float32)
        counts = counts.reshape((size,) * (back + 1))
        reserve = (_SMOOTHING * (counts > 0).sum(-1, keepdims=True) + 1).astype(np.float32)
        chances = (counts + reserve * chances) / (counts.sum(-1, keepdims=True) + reserve)
    return -np.log(chances).ravel()


class GeneralVocabulary:
    """`costs` has every form in the frequency table or dictionary; `dictionary` those that a repair may produce."""

    def __init__(self, language: str) -> None:
        self._trie: tuple[object, ArrayTrie] | None = None
        self.costs = _frequent_words(language)
        listed = set(filter(str.isalpha, _dictionary_words(language)))
        self.dictionary = listed | {
            word
            for word, cost in self.costs.items()
            if (cost < _COMMON or (not listed and cost < _RARE) or word.lower() in listed) and word.isalpha()
        }
        self.costs.update(dict.fromkeys(listed.difference(self.costs), _RARE))

    @cached_property
    def targets(self) -> dict[str, float]:
        """The dictionary words in lower case, each at the cost of its most frequent form."""
        by_cost = [word for word in reversed(self.costs) if word in self.dictionary]
        costs = dict(zip(map(str.lower, by_cost), map(self.costs.__getitem__, by_cost), strict=True))
        # In alphabetical order, since every tree of words is sorted from it.
        return {word: costs[word] for word in sorted(costs)}

    @cached_property
    def spelling(self) -> SpellingModel:
        return SpellingModel(self.targets)

    def trie_with(self, added: tuple[tuple[str, float], ...]) -> ArrayTrie:
        """The last one is kept, since most pipelines in a process add the same words."""
        if self._trie is None or self._trie[0] != added:
            self._trie = added, ArrayTrie(self.targets | dict(added))
        return self._trie[1]


@lru_cache(maxsize=4)
def vocabulary_of(language: str) -> GeneralVocabulary:
    """Empty for a language without tables."""
    return GeneralVocabulary(language)


def _frequent_words(language: str) -> dict[str, float]:
    head = lookups_bytes(language, "lexeme_prob", _HEAD_BYTES).rpartition(b",\n")[0]
    # Dropping the minus signs turns the logarithms into costs.
    costs: dict[str, float] = json.loads(head.replace(b'":-', b'":') + b"}") if head else {}
    return costs


def _dictionary_words(language: str) -> Iterator[str]:
    for lemmas in lookups_table(language, "lemma_index").values():
        yield from lemmas
    for form, lemma in lookups_table(language, "lemma_lookup").items():
        yield form
        yield from [lemma] if isinstance(lemma, str) else lemma
