"""Lemmas of the corrected words. Names, symbols and units stay as they are written."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import accumulate, chain, compress, count, pairwise, repeat
from operator import not_
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import IS_ALPHA, IS_UPPER, LEMMA, LOWER, ORTH, POS, SENT_START, TAG
from spacy.strings import get_string_id
from spacy.tokens import Doc

from spacy_techtext.annotations.content import content_of
from spacy_techtext.annotations.store import layer_spans
from spacy_techtext.annotations.view import view_of
from spacy_techtext.common.datafiles import Sources
from spacy_techtext.components.base import Component, Scorer
from spacy_techtext.components.morphology import OTHER, Morphology

Hashes = NDArray[np.uint64]

_INFLECTED = {"NNS": "noun", "JJR": "adj", "JJS": "adj", "RBR": "adv", "RBS": "adv"}
_INFLECTED |= dict.fromkeys(["VBD", "VBG", "VBN", "VBZ"], "verb")
# For a Doc that has only universal parts of speech, or none, and so does not say whether a word is inflected.
_EITHER = {"NOUN": ("noun",), "VERB": ("verb",), "AUX": ("verb",), "ADJ": ("adj",), "": ("verb", "noun")}
_AS_WRITTEN = frozenset({"NNP", "NNPS", "SYM", "LS", "FW", "ADD", "XX", "PROPN", "X"})
_NOMINAL = frozenset({"NN", "NNS", "JJ", "CD", "NOUN", "ADJ", "NUM", ""})
# Under these tags a word without capitals is its own lemma.
_PLAIN = np.array([get_string_id(tag) for tag in ("NN", "JJ", "CD")], np.uint64)
_SCATTER = np.uint64(0x9E3779B97F4A7C15)  # spaCy numbers its symbols from 1 up, so plain sums would collide.
_COLUMNS = [ORTH, LOWER, TAG, POS, LEMMA, SENT_START, IS_ALPHA, IS_UPPER]

_PLURAL_OF_SYMBOL = re.compile(r"(?<=[A-Z\d])['’]?s$")
_SHORTEST_WORD = 3  # "Al", "He" and "T" are symbols.
_LONGEST_ACRONYM = 5
_LONGEST_GENE = 7
_CACHED_WORDS = 50_000
_LONGEST_CACHED = 64


class Lemmatizer(Component[Hashes]):
    def __init__(self, name: str, tables: list[str], overwrite: bool, scorer: Scorer | None) -> None:
        super().__init__(name, scorer)
        self._sources = Sources("lemmas", ".toml", tables)
        self._overwrite = overwrite

    def match(self, doc: Doc) -> Hashes:
        """Each token's lemma. Where an OCR repair joins tokens, the first has the lemma and the rest have none."""
        return self._match_all([doc])[0]

    def set_annotations(self, doc: Doc, matches: Hashes) -> None:
        if len(matches):
            doc.from_array([LEMMA], matches)  # type: ignore[arg-type]

    def state(self) -> dict[str, Any]:
        return {"tables": self._sources.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._sources.restore(state["tables"])

    @cached_property
    def _morphology(self) -> Morphology:
        return Morphology(self._sources)

    @cached_property
    def _cache(self) -> dict[int, str]:
        """Holds strings, since a memory zone may free what a hash stands for."""
        return {}

    def _match_all(self, docs: list[Doc]) -> list[Hashes]:
        bounds = list(accumulate(map(len, docs), initial=0))
        columns = np.concatenate([doc.to_array(_COLUMNS) for doc in docs]).T
        orths, lowers, tags, parts, given, starts, is_alpha, is_upper = columns
        words = list(chain.from_iterable(view_of(doc).words for doc in docs))
        for doc, offset in zip(docs, bounds, strict=False):
            for i, word in _repairs(doc):
                words[offset + i], orths[offset + i] = word, get_string_id(word)
        starts[[start for start, end in pairwise(bounds) if start < end]] = 1
        sentences = (starts == 1).cumsum()
        in_capitals = (np.bincount(sentences, is_alpha > is_upper) == 0)[sentences]
        tags = np.where(tags, tags, parts)

        is_plain = (orths == lowers) & (_PLAIN[:, None] == tags).any(axis=0)
        asked = np.flatnonzero((orths != 0) & ~is_plain)
        keys, places = np.unique((orths + (2 * tags + in_capitals) * _SCATTER)[asked], return_inverse=True)
        tokens = np.empty(len(keys), np.intp)  # One token for each distinct key.
        tokens[places] = asked
        if len(self._cache) > _CACHED_WORDS:
            self._cache.clear()
        texts = list(map(self._cache.get, keys.tolist(), repeat("")))
        for at in compress(count(), map(not_, texts)):
            i = tokens[at]
            texts[at] = self._lemma(words[i], docs[0].vocab.strings[int(tags[i])], in_capitals[i])
            if len(texts[at]) <= _LONGEST_CACHED:
                self._cache[int(keys[at])] = texts[at]

        lemmas = orths.copy()
        for vocab in {doc.vocab for doc in docs}:
            lemmas[asked] = np.fromiter(map(vocab.strings.add, texts), np.uint64, len(texts))[places]
        if not self._overwrite:
            lemmas = np.where(given, given, lemmas)
        return [lemmas[start:end] for start, end in pairwise(bounds)]

    def _lemma(self, word: str, tag: str, in_capitals: bool) -> str:
        if tag in _AS_WRITTEN or word in self._morphology.unchanged:
            return word
        lower = word.lower()
        if tag in _NOMINAL and lower != word and not self._is_ordinary(word, lower, in_capitals):
            return _PLURAL_OF_SYMBOL.sub("", word) if tag == "NNS" and word[0].isalpha() and len(word) > 2 else word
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
    for span in layer_spans(doc, "corrections"):
        content = content_of(doc)
        yield from ((i, "") for i in range(span.start, span.end))
        for at in range(bisect_left(content.starts, span.start), bisect_left(content.starts, span.end)):
            yield content.starts[at], content.words[at]
