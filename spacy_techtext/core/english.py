"""The shipped lists of English words."""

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
