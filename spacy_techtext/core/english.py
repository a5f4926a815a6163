"""English word lists, word formation and plurals."""

import re
from functools import cache

from spacy_techtext.core import DATA
from spacy_techtext.core.datafiles import shipped

WordSet = dict[str, None]  # The garbage collector walks through a set of words every time, but skips such a dict.


def word_list(name: str) -> list[str]:
    """`words` is ordinary English, commonest first; `rare` is what only large dictionaries have."""
    return shipped(DATA / f"{name}.txt").text.splitlines()[1:]


@cache
def listed_words() -> WordSet:
    """Ordinary English. Do not change it."""
    return dict.fromkeys(word_list("words"))


_SHORTEST_STEM = 3
_SHORTEST_AFTER_PREFIX = 4
_MOST_AFFIXES = 3
_LONGEST_WORD = 40
_PLURAL_OF_SYMBOL = re.compile(r"(?<=[A-Z\d])['’]?s$")


class EnglishWords:
    def __init__(self) -> None:
        file = shipped(DATA / "affixes.toml")
        table = file.table(["prefixes", "words", "suffixes"])
        self._prefixes = tuple(file.words(table, "prefixes"))
        self._stems_of: dict[str, list[str]] = table["suffixes"]
        self._suffixes = tuple(self._stems_of)
        self._known = listed_words() | dict.fromkeys([*file.words(table, "words"), *self._prefixes])

    def is_listed(self, word: str) -> bool:
        return word in self._known

    def is_ordinary(self, word: str) -> bool:
        """Whether a word in lower case, or with a capital, is listed or regularly formed from one that is."""
        return word in self._known or (len(word) <= _LONGEST_WORD and self._is_formed(word.lower(), _MOST_AFFIXES))

    def _is_formed(self, word: str, affixes: int) -> bool:
        if word in self._known:
            return True
        return affixes > 0 and any(self._is_formed(stem, affixes - 1) for stem in self._stems(word))

    def _stems(self, word: str) -> list[str]:
        stems = []
        if word.endswith(self._suffixes):
            for suffix in filter(word.endswith, self._suffixes):
                if len(stem := word.removesuffix(suffix)) >= _SHORTEST_STEM:
                    stems += [stem + ending for ending in self._stems_of[suffix]]
        if word.startswith(self._prefixes):
            rests = [word.removeprefix(prefix) for prefix in filter(word.startswith, self._prefixes)]
            stems += [rest for rest in rests if len(rest) >= _SHORTEST_AFTER_PREFIX]
        return stems


@cache
def english() -> EnglishWords:
    """One list serves every pipeline in the process."""
    return EnglishWords()


class PluralRules:
    """English plurals, by the endings and irregular forms in the data files."""

    def __init__(self) -> None:
        file = shipped(DATA / "plurals.toml")
        table = file.table(["never", "endings"])
        self._never = frozenset(file.words(table, "never"))
        self.endings: dict[str, list[str]] = table["endings"]  # Each with the singular's endings, likeliest first.
        self._by_last_letter: dict[str, tuple[str, ...]] = {}
        for ending in self.endings:
            self._by_last_letter[ending[-1]] = (*self._by_last_letter.get(ending[-1], ()), ending)
        file = shipped(DATA / "unmarked_plurals.toml")
        self._unmarked = frozenset(file.words(file.table(["nouns"]), "nouns"))

    def singulars(self, word: str) -> list[str]:
        """Whatever this word, which is in lower case, may be the plural of."""
        endings = self._by_last_letter.get(word[-1:], ())
        if not word.endswith(endings) or word in self._never:
            return []
        fitting = filter(word.endswith, endings)
        stems = [word.removesuffix(ending) + singular for ending in fitting for singular in self.endings[ending]]
        return [stem for stem in stems if len(stem) > 1 and stem[-1].isalnum()]

    def is_plural(self, word: str) -> bool:
        """Whether a word in lower case has the form of a listed word's plural: "cells", "mice", "larvae", "sheep"."""
        return word in self._unmarked or any(stem in listed_words() for stem in self.singulars(word))


@cache
def plurals() -> PluralRules:
    return PluralRules()


def singular_of_symbol(form: str) -> str:
    """An acronym or symbol without its plural ending: "QTL" for "QTLs", and "CD4" for "CD4's"."""
    return _PLURAL_OF_SYMBOL.sub("", form) if len(form) > 2 and form[-1] == "s" else form
