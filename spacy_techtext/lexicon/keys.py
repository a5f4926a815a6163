"""Normalised keys: a spelling without its case, white space and dashes, and with Greek letters spelled out."""

import re
import unicodedata
from collections.abc import Collection
from functools import cache

from spacy_techtext.core import DATA
from spacy_techtext.core.datafiles import shipped

DASHES = "-‐‑‒–—―−﹣－\u00ad"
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
_ATOM = re.compile(r"[^\W\d_]+|\d+|[^\s-]")
_HYPHEN_IN_WORD = re.compile(rf"(?<=[^\W\d_])[{DASHES}](?=[^\W\d_])")


def key_of(text: str) -> str:
    """The text's atoms with a space between each two: runs of letters, runs of digits and other characters."""
    folded = text.lower() if text.isascii() else unicodedata.normalize("NFKC", text).lower().translate(_FOLDED)
    if _GREEK_NAME.search(folded):
        folded = _GREEK_NAME.sub(r" \1 ", folded)
    return folded if folded.isalpha() else " ".join(_ATOM.findall(folded))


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
def plurals() -> "PluralRules":
    return PluralRules()


class PluralRules:
    def __init__(self) -> None:
        file = shipped(DATA / "plurals.toml")
        table = file.table(["never", "endings"])
        self._never = frozenset(file.words(table, "never"))
        self._singulars: dict[str, list[str]] = table["endings"]
        self._endings: dict[str, tuple[str, ...]] = {}  # By last letter.
        for ending in self._singulars:
            self._endings[ending[-1]] = (*self._endings.get(ending[-1], ()), ending)

    def plurals(self, word: str) -> list[str]:
        """Whatever `singulars` would lead back to this word."""
        return [
            word.removesuffix(singular) + ending
            for ending, singulars in self._singulars.items()
            for singular in singulars
            if word.endswith(singular)
        ]

    def singulars(self, word: str) -> list[str]:
        """Whatever this word, which is in lower case, may be the plural of."""
        endings = self._endings.get(word[-1:], ())
        if not word.endswith(endings) or word in self._never:
            return []
        fitting = filter(word.endswith, endings)
        stems = [word.removesuffix(ending) + singular for ending in fitting for singular in self._singulars[ending]]
        return [stem for stem in stems if len(stem) > 1 and stem[-1].isalnum()]
