"""The hashed features of a word: its spelling, and what general English says about it.

They depend on nothing around the word but a hint, so that their sum can be cached. The dictionary is for the many words
that the treebanks lack. Its facts come from spacy-lookups-data, whose tables take seconds to read, so they are reduced
to two arrays when training starts, and saved with the weights.
"""

import functools
import math
import string
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from spacy_techtext.core.lookups import lookups_table

Keys = NDArray[np.uint32]
_UNSEEN = -21.0  # Below the log probability of any listed word.
_VOWELS = "aeiou"


class WordFacts(NamedTuple):
    """Each is a small number, and 0 where nothing is known."""

    cluster: int  # The Brown cluster of the word in lower case.
    title_cluster: int  # The same with a capital.
    classes: int  # A bit for each part of speech and inflection that the word can be.
    capitals: int  # How much more often it is written with capitals than without.
    verbal: int  # How common its stem's participles are beside the stem.
    nominal: int  # How common its plural is beside it.
    adjectival: int  # How common its adverb is beside it.


class WordDictionary(NamedTuple):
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
def build_dictionary() -> WordDictionary:
    clusters = {word: cluster & 0xFFFF for word, cluster in lookups_table("en", "lexeme_cluster").items() if cluster}
    frequencies = lookups_table("en", "lexeme_prob")
    classes: dict[str, int] = defaultdict(int)
    for bit, words in enumerate(_word_classes()):
        for word in words:
            classes[word] |= 1 << bit
    verbal = _verbal_shares(frequencies)
    words = sorted(word for word in {*map(str.lower, clusters), *classes} if word.replace("-", "").isalpha())
    entries = {
        crc32(encode(word)): WordFacts(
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
    facts = [WordFacts(*[0] * len(WordFacts._fields)), *(entries[key] for key in keys)]
    return WordDictionary(np.array(keys, np.uint32), np.array(facts, np.uint16))


def _word_classes() -> Iterator[list[str]]:
    index, irregular = lookups_table("en", "lemma_index"), lookups_table("en", "lemma_exc")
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
    for verb in lookups_table("en", "lemma_index")["verb"]:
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


HINT = "\x1f"  # Comes before what else is known of a token: a tag that it already has, or its spacing.
OUTSIDE = ""  # Stands for the places before and after a sentence.

# Columns of `feature_keys`, for dropping them in groups.
IDENTITY = slice(0, 2)
LONG_AFFIXES = slice(2, 5)
DICTIONARY = slice(12, None)

_LETTERS_AND_DIGITS = (string.ascii_lowercase + string.ascii_uppercase + string.digits).encode()
_SHAPES = bytes.maketrans(_LETTERS_AND_DIGITS, b"x" * 26 + b"X" * 26 + b"d" * 10)
_ZEROS = bytes.maketrans(b"3456789", b"2222222")
_TYPOGRAPHY = str.maketrans("’‘‐‑−", "'`---")
_STAND_INS = {"Ll": "x", "Lu": "X", "Lo": "X", "No": "0", "Nd": "0", "Sm": "=", "Sc": "$", "Pd": "-"}
_LONGEST = 40

# Each feature from the dictionary is one of its facts under a mask. A cluster's low bits are its coarse class.
_FACT_COLUMNS = np.array([0, 0, 0, 1, 1, 2, 3, 4, 5, 6])
_FACT_MASKS = np.array([0xFFFF, 0xFF, 0x1F, 0xFFFF, 0x3F, *[0xFFFF] * 5], np.uint32)
_FACT_SEEDS = np.arange(1, len(_FACT_COLUMNS) + 1, dtype=np.uint32) << 20
_CASED_FACTS = np.array([0, 0, 0, 1, 1, 0, 1, 0, 0, 0], np.uint32) << 16


# The first word of a sentence is a verb or a noun depending on things outside the network's window. So it gets a hint
# of the sentence's block, of its final stop, and of whether an auxiliary comes before any other clause can begin.
BLOCK_KINDS = {"item": "step", "title": "heading", "heading": "heading", "cell": "cell"}
_FINAL_STOPS = frozenset(".!?:;")
_AUXILIARIES = "is are was were has have had does did can cannot could may might must shall should will would"
_CLAUSE_OPENERS = (
    ", ; : ( after although as because before how if it once since so sure that there they to unless until we what "
    "when where whether which while who why you"
)
_DECISIVE_WORDS = {
    form: words == _AUXILIARIES
    for words in (_AUXILIARIES, _CLAUSE_OPENERS)
    for form in f"{words} {words.upper()}".split()
}
SENTENCE_HINTS = {
    (block, has_stop, has_auxiliary): f"{HINT}{block or 'text'} {has_stop:d} {has_auxiliary:d}"
    for block in ("", *BLOCK_KINDS.values())
    for has_stop in (False, True)
    for has_auxiliary in (False, True)
}


def sentence_hint(words: Sequence[str], block: str) -> str:
    """The hint to append to the first word of this sentence. `block` is a value of BLOCK_KINDS, or empty."""
    decisive = next(filter(_DECISIVE_WORDS.__contains__, words[1:]), ",")
    return SENTENCE_HINTS[block, words[-1] in _FINAL_STOPS, _DECISIVE_WORDS[decisive]]


def hint_key(hint: str) -> int:
    return crc32(encode(hint), 10)


def feature_keys(words: Sequence[str], dictionary: WordDictionary) -> Keys:
    """A row of hashes for each word."""
    spelling = np.array([_spelling(word) for word in words], np.uint32)
    facts = dictionary.look_up(spelling[:, 0])[:, _FACT_COLUMNS] & _FACT_MASKS
    casing = spelling[:, -1:]
    facts[:, 3:5] *= casing > 0  # How a word behaves with a capital says little about it without one.
    return np.concatenate([spelling[:, :-1], facts + _FACT_SEEDS + _CASED_FACTS * casing], axis=1)


def _spelling(hinted: str) -> tuple[int, ...]:
    """The hashes of a word's spelling, and last its casing: 0 for none, 1 for some and 2 for all capitals."""
    word, _, hint = hinted.partition(HINT)
    if len(word) > _LONGEST:
        word = word[: _LONGEST // 2] + word[-_LONGEST // 2 :]
    if not word.isascii():
        word = word.translate(_TYPOGRAPHY)
    lowered = word.lower()
    written, lower = encode(word).translate(_ZEROS), encode(lowered).translate(_ZEROS)
    casing = (lowered != word) + word.isupper()
    return (
        crc32(lower),
        crc32(written, 1) if casing else 0,
        crc32(lower[-5:], 2) if len(lower) > 5 else 2,
        crc32(lower[-4:], 3) if len(lower) > 4 else 3,
        crc32(lower[:4], 4) if len(lower) > 4 else 4,
        crc32(lower[-3:], 5),
        crc32(lower[-2:], 6),
        crc32(written[-1:], 7),
        crc32(lower[:2], 8),
        crc32(_shape(written if word.isascii() else encode("".join(map(_stand_in, word)))), 9),
        16 + 3 * min(len(word), 10) + casing,
        hint_key(hint),
        casing,
    )


def _stand_in(character: str) -> str:
    """A character of the same kind that training has seen: there are too many letters and signs to meet them all."""
    if character.isascii():
        return character
    if character.isalpha() and "\u0370" <= character < "\u0400":
        return "α"
    return _STAND_INS.get(unicodedata.category(character), character)


def _shape(written: bytes) -> bytes:
    """Kinds of character, each run as one: "Pax6" gives "Xxd"."""
    if written.isalpha() and written.islower():
        return b"x"
    return bytes(kind for kind, _ in groupby(written.translate(_SHAPES)))[:6]
