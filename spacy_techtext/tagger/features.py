"""The hashed features of a word. They depend on nothing around it, so that their sum can be cached."""

import string
import unicodedata
from collections.abc import Sequence
from itertools import groupby
from zlib import crc32

import numpy as np

from spacy_techtext.tagger.dictionary import Dictionary, Keys, encode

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


def feature_keys(words: Sequence[str], dictionary: Dictionary) -> Keys:
    """A row of hashes for each word."""
    spelling = np.array([_spelling(word) for word in words], np.uint32)
    facts = dictionary.look_up(spelling[:, 0])[:, _FACT_COLUMNS] & _FACT_MASKS
    casing = spelling[:, -1:]
    facts[:, 3:5] *= casing > 0  # How a word behaves with a capital says little about it without one.
    return np.hstack([spelling[:, :-1], facts + _FACT_SEEDS + _CASED_FACTS * casing])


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
        crc32(encode(hint), 10),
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
