"""Lemmas of the corrected words. Names, symbols and units stay as they are written."""

import re
from collections.abc import Mapping
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import LEMMA, ORTH, POS, TAG
from spacy.strings import StringStore, get_string_id
from spacy.tokens import Doc

from spacy_techtext.annotations.store import layer_spans
from spacy_techtext.annotations.view import content_of
from spacy_techtext.common.datafiles import Sources
from spacy_techtext.components.base import Component, Scorer
from spacy_techtext.components.morphology import OTHER, PARTS, Morphology

Hashes = NDArray[np.uint64]

_INFLECTED = {"NNS": "noun", "JJR": "adj", "JJS": "adj", "RBR": "adv", "RBS": "adv"}
_INFLECTED |= dict.fromkeys(["VBD", "VBG", "VBN", "VBZ"], "verb")
# For a Doc that has only universal parts of speech, or none, and so does not say whether a word is inflected.
_EITHER = {"NOUN": ("noun",), "VERB": ("verb",), "AUX": ("verb",), "ADJ": ("adj",), "": ("verb", "noun")}
_AS_WRITTEN = frozenset({"NNP", "NNPS", "SYM", "LS", "FW", "ADD", "XX", "PROPN", "X"})
_NOMINAL = frozenset({"NN", "NNS", "JJ", "CD", "NOUN", "ADJ", "NUM", ""})

_PLURAL_OF_SYMBOL = re.compile(r"(?<=[A-Z\d])['’]?s$")
_SHORTEST_WORD = 3  # "Al", "He" and "T" are symbols.
_LONGEST_ACRONYM = 5
_LONGEST_GENE = 7
_NEIGHBOURS = 2
_CACHED_WORDS = 50_000
_LONGEST_CACHED = 64


class Lemmatizer(Component[Hashes]):
    def __init__(self, name: str, tables: list[str], overwrite: bool, scorer: Scorer | None) -> None:
        super().__init__(name, scorer)
        self._sources = Sources("lemmas", ".toml", tables)
        self._overwrite = overwrite

    def match(self, doc: Doc) -> Hashes:
        """Each token's lemma. Where an OCR repair joins tokens, the first has the lemma and the rest have none."""
        content, strings, cache = content_of(doc), doc.vocab.strings, self._cache
        orths, tags, parts, given = doc.to_array([ORTH, TAG, POS, LEMMA]).T
        places = slice(None) if len(content.words) == len(doc) else np.array(content.starts, np.intp)
        keys = tags[places].tolist()
        found = np.fromiter(map(cache.get, zip(content.words, keys, strict=True), repeat(0)), np.uint64, len(keys))
        if not found.all():
            missing = (found == 0).nonzero()[0].tolist()
            pos = parts[places].tolist()
            found[missing] = [self._look_up(content.words, i, keys[i], pos[i], strings) for i in missing]
        lemmas: Hashes = orths.copy()
        for span in layer_spans(doc, "corrections"):
            lemmas[span.start : span.end] = 0
        lemmas[places] = found
        # A memory zone may have freed a cached lemma's string, and another Vocab has never had it.
        for text in map(self._texts.__getitem__, set(found[found != orths[places]].tolist())):
            strings.add(text)
        if len(self._texts) + len(cache) > _CACHED_WORDS:
            cache.clear()
            self._texts.clear()
        return lemmas if self._overwrite or not given.any() else np.where(given, given, lemmas)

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
    def _cache(self) -> dict[tuple[str, int], int]:
        """By word and tag, the lemmas that depend on nothing else."""
        return {}

    @cached_property
    def _texts(self) -> dict[int, str]:
        return {}

    def _look_up(self, words: list[str], i: int, tag_key: int, pos_key: int, strings: StringStore) -> int:
        word, tag = words[i], strings[tag_key]
        cacheable = bool(tag) and len(word) <= _LONGEST_CACHED
        tag = tag or strings[pos_key]
        lemma = self._lemma(word, tag)
        if tag in _NOMINAL and word.isupper() and len(word) <= _LONGEST_ACRONYM and lemma != word:
            # "CAT" is an acronym, unless the words around it are in capitals too.
            cacheable = False
            if not "".join(words[max(i - _NEIGHBOURS, 0) : i + _NEIGHBOURS + 1]).isupper():
                lemma = word
        key: int = get_string_id(lemma)
        if cacheable:
            self._cache[word, tag_key] = key
        self._texts[key] = lemma
        return key

    def _lemma(self, word: str, tag: str) -> str:
        if tag in _AS_WRITTEN or word in self._morphology.unchanged:
            return word
        lower = word.lower()
        if tag in _NOMINAL and lower != word and not self._is_ordinary(word, lower):
            return _PLURAL_OF_SYMBOL.sub("", word) if tag == "NNS" and word[0].isalpha() and len(word) > 2 else word
        return self._base(lower.replace("’", "'"), tag)

    def _is_ordinary(self, word: str, lower: str) -> bool:
        """Whether a word with capitals would be the same word without them."""
        if len(word) < _SHORTEST_WORD or not word.replace("-", "").isalpha():
            return False
        if not word.isupper() and not word[1:].islower():
            return False
        morphology = self._morphology
        return len(word) > _LONGEST_GENE or any(
            morphology.is_base(lower, part) or morphology.listed_base(lower, part) for part in PARTS
        )

    def _base(self, word: str, tag: str) -> str:
        morphology = self._morphology
        if tag in _INFLECTED:
            return morphology.base(word, _INFLECTED[tag])
        if tag in _EITHER:
            return next(filter(None, (morphology.listed_base(word, part) for part in _EITHER[tag])), word)
        if tag == "VBP":
            return morphology.irregular["verb"].get(word, word)
        return word if tag in _NOMINAL else morphology.irregular[OTHER].get(word, word)
