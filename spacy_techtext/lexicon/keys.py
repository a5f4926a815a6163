"""Normalised keys: a spelling without its case, white space and dashes, and with Greek letters spelled out."""

import re
import unicodedata
from collections.abc import Collection
from functools import cache

from spacy_techtext.core.english import plurals

DASHES = "-‐‑‒–—―−﹣－\u00ad"
AFTER_HEAD = "of"  # The plural of "degree of freedom" is on the word before it.
GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in map(chr, range(ord("α"), ord("ω") + 1))
}
SAME_MARKS = {"′": "'", "’": "'", "‘": "'", "ʹ": "'", "″": "''", "“": '"', "”": '"', "∆": "Δ", "⋅": "·", "•": "·"}

_FOLDED = str.maketrans(
    {
        **{mark: GREEK.get(same.lower(), same) for mark, same in SAME_MARKS.items()},
        **{letter: f" {name} " for letter, name in GREEK.items()},
        **dict.fromkeys(DASHES, "-"),
    }
)
# The longer names are cut out of a word too ("TNFalpha"). Cutting "alphabet" does no harm, since both sides do.
_GREEK_NAME = re.compile("({})".format("|".join(sorted({name for name in GREEK.values() if len(name) > 3}))))
has_greek_name = _GREEK_NAME.search
_ATOM = re.compile(r"[^\W\d_]+|\d+|[^\s-]")
_HYPHEN_IN_WORD = re.compile(rf"(?<=[^\W\d_])[{DASHES}](?=[^\W\d_])")


def key_of(text: str) -> str:
    """The text's atoms with a space between each two: runs of letters, runs of digits and other characters."""
    folded = text.lower() if text.isascii() else unicodedata.normalize("NFKC", text).lower().translate(_FOLDED)
    if _GREEK_NAME.search(folded):
        folded = _GREEK_NAME.sub(r" \1 ", folded)
    return folded if folded.isalpha() or folded.isdecimal() else " ".join(_ATOM.findall(folded))


def keys_of(text: str) -> list[str]:
    """The key, and where hyphens join letters also the key without them: "knock-out" may be "knockout"."""
    if text.isalnum() or not _HYPHEN_IN_WORD.search(text):
        return [key_of(text)]
    return list(dict.fromkeys([key_of(text), key_of(_HYPHEN_IN_WORD.sub("", text))]))


def first_atoms(text: str) -> Collection[str]:
    """The first atom of each of the text's keys."""
    word = text.partition(" ")[0].lower()
    if word.isalpha() and word.isascii() and not _GREEK_NAME.search(word):
        return (word,)
    return {key.partition(" ")[0] for key in keys_of(text)}


@cache
def _plural_endings() -> dict[str, list[tuple[str, str]]]:
    """Each singular ending with a plural one, by the singular's last letter. Those under "" fit any word."""
    pairs = [(singular, plural) for plural, singulars in plurals().endings.items() for singular in singulars]
    return {last[-1:]: [pair for pair in pairs if pair[0][-1:] in ("", last[-1:])] for last, _ in pairs}


def plurals_of(word: str) -> list[str]:
    """Every spelling that the plural rules would lead back to this word."""
    endings = _plural_endings()
    pairs = endings.get(word[-1:], endings[""])
    return [word.removesuffix(singular) + plural for singular, plural in pairs if word.endswith(singular)]
