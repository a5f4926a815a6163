"""Lemmas of the corrected words. Names, symbols and units stay as they are written."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import accumulate, pairwise
from threading import Lock
from typing import Any

import numpy as np
from spacy.attrs import IS_ALPHA, IS_UPPER, LEMMA, ORTH, POS, SENT_START, TAG
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_techtext.core.caches import Hashes, HashMemo, mixed
from spacy_techtext.core.component import Component, Scorer
from spacy_techtext.core.datafiles import ResourceFiles
from spacy_techtext.core.english import singular_of_symbol
from spacy_techtext.core.index import index_of
from spacy_techtext.core.words import is_respelled, words_of
from spacy_techtext.lemmatizer import DATA
from spacy_techtext.lemmatizer.inflections import OTHER, EnglishInflections
from spacy_techtext.rules.tables import Numbering

_INFLECTED = {"NNS": "noun", "JJR": "adj", "JJS": "adj", "RBR": "adv", "RBS": "adv"}
_INFLECTED |= dict.fromkeys(["VBD", "VBG", "VBN", "VBZ"], "verb")
# For a Doc that has only universal parts of speech, or none, and so does not say whether a word is inflected.
_EITHER = {"NOUN": ("noun",), "VERB": ("verb",), "AUX": ("verb",), "ADJ": ("adj",), "": ("verb", "noun")}
_AS_WRITTEN = frozenset({"NNP", "NNPS", "SYM", "LS", "FW", "ADD", "XX", "PROPN", "X"})
_NOMINAL = frozenset({"NN", "NNS", "JJ", "CD", "NOUN", "ADJ", "NUM", ""})
# Under these tags a word without capitals is its own lemma.
_PLAIN = frozenset({"NN", "JJ", "CD"})
_COLUMNS = [ORTH, TAG, POS, LEMMA, SENT_START, IS_ALPHA, IS_UPPER]

_SHORTEST_WORD = 3  # "Al", "He" and "T" are symbols.
_LONGEST_ACRONYM = 5
_LONGEST_GENE = 7
_CACHED_LEMMAS = 20_000


class _LemmaCache:
    """Lemmas by key. It holds strings, since a memory zone may free what a hash stands for."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._numbers = HashMemo()
        self._lemmas = Numbering("")

    def hashes(self, keys: Hashes, lemma_at: Callable[[int], str], vocabs: Iterable[Vocab]) -> Hashes:
        with self._lock:
            if len(self._lemmas) > _CACHED_LEMMAS:
                self._numbers, self._lemmas = HashMemo(), Numbering("")
            numbers = self._numbers(keys, lambda place: self._lemmas[lemma_at(place)])
            used = np.bincount(numbers).nonzero()[0]
            hashes, lemmas = np.zeros(len(self._lemmas.things), np.uint64), self._lemmas.at(used)
        for vocab in vocabs:
            hashes[used] = list(map(vocab.strings.add, lemmas))
        return hashes.take(numbers)


class Lemmatizer(Component[Hashes]):
    """`techtext_lemmatizer`: sets `token.lemma_` by rule. Names, symbols and units stay as they are written.

    It reads the corrected words. Where an OCR correction joins tokens, the first has the lemma and the rest have none.

    Args:
        name: The component's name in the pipeline.
        tables: The shipped table "en" and your own TOML files; later ones win.
        overwrite: Replace the lemmas that a Doc has.
        scorer: Gives `lemma_acc`.

    Example:
        >>> [token.lemma_ for token in nlp("Two SNPs were genotyped in mice")]
        ['two', 'SNP', 'be', 'genotype', 'in', 'mouse']
    """

    def __init__(self, name: str, tables: list[str], overwrite: bool, scorer: Scorer | None) -> None:
        super().__init__(name, scorer)
        self._sources = ResourceFiles(DATA, ".toml", tables)
        self._overwrite = overwrite

    def set_annotations(self, doc: Doc, matches: Hashes) -> None:
        """Write the lemmas, of which `match` gives each token's hash."""
        if len(matches):
            doc.from_array([LEMMA], matches)  # type: ignore[arg-type]

    def state(self) -> dict[str, Any]:
        return {"tables": self._sources.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._sources.restore(state["tables"])

    @cached_property
    def _morphology(self) -> EnglishInflections:
        return EnglishInflections(self._sources)

    @cached_property
    def _known(self) -> _LemmaCache:
        return _LemmaCache()

    def _match_all(self, docs: list[Doc]) -> list[Hashes]:
        bounds = list(accumulate(map(len, docs), initial=0))
        arrays: list[Any] = [doc.to_array(_COLUMNS) for doc in docs]
        orths, tags, parts, given, starts, is_alpha, is_upper = (
            arrays[0] if len(docs) == 1 else np.concatenate(arrays)
        ).T
        for doc, offset in zip(docs, bounds, strict=False):
            for i, word in _repairs(doc):
                orths[offset + i] = doc.vocab.strings.add(word)
        if len(docs) > 1:
            starts[[start for start, end in pairwise(bounds) if start < end]] = 1
        sentences = (starts == 1).cumsum()
        in_capitals = (np.bincount(sentences, is_alpha > is_upper) == 0)[sentences]
        tags = np.where(tags, tags, parts)

        def lemma(token: int) -> str:
            """Empty where it is the word itself."""
            strings = docs[bisect_right(bounds, token) - 1].vocab.strings
            word = strings[orths.item(token)]
            found = word and self._lemma(word, strings[tags.item(token)], in_capitals.item(token))
            return "" if found == word else found

        lemmas = self._known.hashes(mixed(orths, tags, in_capitals), lemma, {doc.vocab for doc in docs})
        lemmas = np.where(lemmas, lemmas, orths)
        if not self._overwrite:
            lemmas = np.where(given, given, lemmas)
        return [lemmas[start:end] for start, end in pairwise(bounds)]

    def _lemma(self, word: str, tag: str, in_capitals: bool) -> str:
        lower = word.lower()
        if tag in _AS_WRITTEN or (tag in _PLAIN and lower == word) or word in self._morphology.unchanged:
            return word
        if tag in _NOMINAL and lower != word and not self._is_ordinary(word, lower, in_capitals):
            return singular_of_symbol(word) if tag == "NNS" and word[0].isalpha() else word
        return self._base(lower.replace("’", "'"), tag)

    def _is_ordinary(self, word: str, lower: str, in_capitals: bool) -> bool:
        """Whether a word with capitals would be the same word without them."""
        if len(word) < _SHORTEST_WORD or not word.replace("-", "").isalpha():
            return False
        if not (word[1:].islower() or (word.isupper() and (in_capitals or len(word) > _LONGEST_ACRONYM))):
            return False
        return len(word) > _LONGEST_GENE or self._morphology.is_listed(lower)

    def _base(self, word: str, tag: str) -> str:
        morphology = self._morphology
        if tag in _INFLECTED:
            return morphology.base(word, _INFLECTED[tag])
        if tag in _EITHER:
            return next(filter(None, (morphology.listed_base(word, part) for part in _EITHER[tag])), word)
        if tag == "VBP":
            return morphology.irregular["verb"].get(word, word)
        return word if tag in _NOMINAL else morphology.irregular[OTHER].get(word, word)


def _repairs(doc: Doc) -> Iterator[tuple[int, str]]:
    """Each corrected token with its word, which is empty if the token was joined to the one before."""
    if not is_respelled(doc):
        return
    tokens = index_of(doc).words
    for word, start, end in zip(*words_of(doc), strict=True):
        if word != tokens[start]:
            yield start, word
        yield from ((i, "") for i in range(start + 1, end))
