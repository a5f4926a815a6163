"""A language's everyday words, from spacy-lookups-data. They are read on first use, once in a process."""

import gzip
import json
from collections.abc import Iterator
from functools import cached_property, lru_cache
from importlib.util import find_spec
from pathlib import Path

from spacy_techtext.ocr.spelling import Spelling
from spacy_techtext.ocr.trie import Trie

# The probability table is sorted, and its last four fifths are mostly slips of the pen: only its head is unpacked.
_HEAD_BYTES = 5_500_000
_RARE = 17.5  # The cost of a dictionary word that the head lacks.
_COMMON = 13.5  # Below this cost, a word is a real one even if no dictionary has it.


class Vocabulary:
    """`costs` has every form that the language is known to use; `sound` those that a repair may produce."""

    def __init__(self, language: str) -> None:
        self._trie: tuple[object, Trie] | None = None
        self.costs = _frequent_words(language)
        listed = set(filter(str.isalpha, _dictionary_words(language)))
        self.sound = listed | {
            word
            for word, cost in self.costs.items()
            if (cost < _COMMON or (not listed and cost < _RARE) or word.lower() in listed) and word.isalpha()
        }
        self.costs.update(dict.fromkeys(listed.difference(self.costs), _RARE))

    @cached_property
    def targets(self) -> dict[str, float]:
        """The sound words in lower case, each at the cost of its most frequent form."""
        by_cost = [word for word in reversed(self.costs) if word in self.sound]
        costs = dict(zip(map(str.lower, by_cost), map(self.costs.__getitem__, by_cost), strict=True))
        # In alphabetical order, since every tree of words is sorted from it.
        return {word: costs[word] for word in sorted(costs)}

    @cached_property
    def spelling(self) -> Spelling:
        return Spelling(self.targets)

    def trie_with(self, added: tuple[tuple[str, float], ...]) -> Trie:
        """The last one is kept, since most pipelines in a process add the same words."""
        if self._trie is None or self._trie[0] != added:
            self._trie = added, Trie(self.targets | dict(added))
        return self._trie[1]


@lru_cache(maxsize=4)
def vocabulary_of(language: str) -> Vocabulary:
    """Empty for a language without tables."""
    return Vocabulary(language)


def _table(language: str, name: str, size: int = -1) -> bytes:
    # Importing the package would cost more than finding its folder.
    spec = find_spec("spacy_lookups_data")
    path = Path(spec.origin).parent / "data" / f"{language}_{name}.json.gz" if spec and spec.origin else None
    if path is None or not path.is_file():
        return b""
    with gzip.open(path) as file:
        return file.read(size)


def _frequent_words(language: str) -> dict[str, float]:
    head = _table(language, "lexeme_prob", _HEAD_BYTES).rpartition(b",\n")[0]
    # Dropping the minus signs turns the logarithms into costs.
    costs: dict[str, float] = json.loads(head.replace(b'":-', b'":') + b"}") if head else {}
    return costs


def _dictionary_words(language: str) -> Iterator[str]:
    for lemmas in json.loads(_table(language, "lemma_index") or "{}").values():
        yield from lemmas
    for form, lemma in json.loads(_table(language, "lemma_lookup") or "{}").items():
        yield form
        yield from [lemma] if isinstance(lemma, str) else lemma
