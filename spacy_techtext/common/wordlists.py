"""The shipped lists of English words."""

from functools import cache

from spacy_techtext.common.datafiles import shipped

WordSet = dict[str, None]  # The garbage collector walks through a set of words every time, but skips such a dict.


def word_list(name: str) -> list[str]:
    """`words` is ordinary English, commonest first; `rare` is what only large dictionaries have."""
    return shipped(f"english/{name}.txt").text.splitlines()[1:]


@cache
def listed_words() -> WordSet:
    """Ordinary English. Do not change it."""
    return dict.fromkeys(word_list("words"))
