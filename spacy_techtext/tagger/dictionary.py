"""What general English says about a word, for the many words that the treebanks lack.

The facts come from spacy-lookups-data, whose tables take seconds to read. So they are boiled down to two arrays when
training starts, and saved with the weights.
"""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from spacy_techtext.lemmatizer.inflections import english_table

Keys = NDArray[np.uint32]
_UNSEEN = -21.0  # Below the log probability of any listed word.
_VOWELS = "aeiou"


class Facts(NamedTuple):
    """Each is a small number, and 0 where nothing is known."""

    cluster: int  # The Brown cluster of the word in lower case.
    title_cluster: int  # The same with a capital.
    classes: int  # A bit for each part of speech and inflection that the word can be.
    capitals: int  # How much more often it is written with capitals than without.
    verbal: int  # How common its stem's participles are beside the stem.
    nominal: int  # How common its plural is beside it.
    adjectival: int  # How common its adverb is beside it.


class Dictionary(NamedTuple):
    """Row `i + 1` of `facts` is about the word whose hash is `keys[i]`. Row 0 is about any other."""

    keys: Keys
    facts: NDArray[np.uint16]

    def look_up(self, keys: Keys) -> NDArray[np.uint16]:
        return self.facts[find_rows(self.keys, keys)]


def encode(word: str) -> bytes:
    return word.encode("utf8", "replace")


def find_rows(known: Keys, keys: Keys) -> NDArray[np.intp]:
    """For each key, its place among the sorted known keys, counted from 1; or 0."""
    places = known.searchsorted(keys, side="right")
    places[known[places - 1] != keys] = 0
    return places


@functools.cache
def build_dictionary() -> Dictionary:
    clusters = {word: cluster & 0xFFFF for word, cluster in english_table("lexeme_cluster").items() if cluster}
    frequencies = english_table("lexeme_prob")
    classes: dict[str, int] = defaultdict(int)
    for bit, words in enumerate(_word_classes()):
        for word in words:
            classes[word] |= 1 << bit
    verbal = _verbal_shares(frequencies)
    words = sorted(word for word in {*map(str.lower, clusters), *classes} if word.replace("-", "").isalpha())
    entries = {
        crc32(encode(word)): Facts(
            clusters.get(word, 0),
            clusters.get(word.capitalize()) or clusters.get(word.upper(), 0),
            classes.get(word, 0),
            _capitals(word, frequencies),
            verbal.get(word, 0),
            _share(inflect(word, "s"), word, frequencies),
            _share(_adverb(word), word, frequencies),
        )
        for word in words
    }
    keys = sorted(entries)
    facts = [Facts(*[0] * len(Facts._fields)), *(entries[key] for key in keys)]
    return Dictionary(np.array(keys, np.uint32), np.array(facts, np.uint16))


def _word_classes() -> Iterator[list[str]]:
    index, irregular = english_table("lemma_index"), english_table("lemma_exc")
    yield from (index[part] for part in ("noun", "verb", "adj", "adv"))
    yield [*(inflect(noun, "s") for noun in index["noun"]), *irregular["noun"]]
    verbs = [*(inflect(verb, ending) for verb in index["verb"] for ending in ("s", "ing", "ed")), *irregular["verb"]]
    yield [verb for verb in verbs if verb.endswith("s")]
    yield [verb for verb in verbs if verb.endswith("ing")]
    yield [verb for verb in verbs if not verb.endswith(("s", "ing"))]
    short = [adjective for adjective in index["adj"] if len(adjective) <= 6]
    yield [*(inflect(adjective, ending) for adjective in short for ending in ("er", "est")), *irregular["adj"]]


def inflect(stem: str, ending: str) -> str:
    if stem.endswith("y") and stem[-2:-1] not in _VOWELS and ending != "ing":
        return stem[:-1] + ("ies" if ending == "s" else "i" + ending)
    if ending == "s":
        return stem + ("es" if stem.endswith(("s", "x", "z", "ch", "sh")) else "s")
    return (stem if ending == "ing" and stem.endswith("ee") else stem.removesuffix("e")) + ending


def _verbal_shares(frequencies: Mapping[str, float]) -> dict[str, int]:
    """Tells "remove", nearly always a verb, from "table", which seldom is."""
    shares = {}
    for verb in english_table("lemma_index")["verb"]:
        participles = [inflect(stem, ending) for stem in (verb, verb + verb[-1]) for ending in ("ed", "ing")]
        commonest = max(frequencies.get(form, _UNSEEN) for form in participles)
        share = _band(commonest - frequencies.get(verb, _UNSEEN), -6, 2)
        shares.update(dict.fromkeys([verb, inflect(verb, "s")], share))
    return shares


def _adverb(adjective: str) -> str:
    for ending, replacement in (("ic", "ically"), ("ble", "bly"), ("ple", "ply"), ("y", "ily"), ("ll", "lly")):
        if adjective.endswith(ending):
            return adjective.removesuffix(ending) + replacement
    return adjective + "ly"


def _share(derived: str, word: str, frequencies: Mapping[str, float]) -> int:
    """Tells a noun, which has a plural, from an adjective, which has an adverb."""
    if word not in frequencies:
        return 0
    return _band(frequencies.get(derived, _UNSEEN) - frequencies[word], -6, 1) + (0 if derived in frequencies else 8)


def _capitals(word: str, frequencies: Mapping[str, float]) -> int:
    lower, title, upper = (frequencies.get(form, _UNSEEN) for form in (word, word.capitalize(), word.upper()))
    if max(lower, title, upper) == _UNSEEN:
        return 0
    return _band(max(title, upper) - lower, -4, 3) + (8 if upper > max(title, lower) else 0)


def _band(value: float, low: int, high: int) -> int:
    return min(max(math.floor(value), low), high) - low + 1
