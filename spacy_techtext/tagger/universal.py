"""Universal parts of speech and morphological features, from Penn tags and the words themselves."""

from collections.abc import Sequence
from functools import cache
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.parts_of_speech import IDS
from spacy.strings import get_string_id

from spacy_techtext.core.datafiles import shipped
from spacy_techtext.tagger import DATA

Numbers = NDArray[np.intp]
_AHEAD = np.arange(1, 6)  # The last of these counts as the end of the sentence.
_END = "."
_SKIP, _HOLDS, _FAILS = range(3)


@cache
def _table() -> dict[str, Any]:
    return shipped(DATA / "pos.toml").table(["tags", "features", "exceptions"])


class UniversalTags:
    """Works on indices into `labels`, where one past the last stands for any other tag."""

    def __init__(self, labels: Sequence[str]) -> None:
        table = _table()
        self._pos = {tag: int(IDS[pos]) for pos, tags in table["tags"].items() for tag in tags.split()}
        self._features: dict[str, str] = table["features"]
        self.feature_sets = {"_", *self._features.values(), *(one.get("features", "_") for one in table["exceptions"])}
        self._labels = [*labels, "", _END]
        self._word_numbers: dict[str, int] = {}
        # One row for each listed word and label, after those of all other words.
        plain = [
            (get_string_id(label), self.of_tag(label), _key(self.features_of_tag(label))) for label in self._labels
        ]
        rows, contexts = list(plain), [0] * len(plain)
        # Of the exceptions that depend on a neighbour's tag. Number 0 stands for none.
        results, previous, following = [0], [[False] * len(plain)], [[_FAILS] * len(plain)]
        for exception in table["exceptions"]:
            words, tags, after, before, skipping = (
                exception.get(key, "").split() for key in ("words", "tags", "after", "before", "skipping")
            )
            if after or before:
                results.append(IDS[exception["pos"]])
                previous.append([not after or label in after for label in self._labels])
                verdicts = dict.fromkeys(before, _HOLDS) | dict.fromkeys(skipping, _SKIP)
                following.append([verdicts.get(label, _FAILS) if before else _HOLDS for label in self._labels])
            for word in words:
                if word not in self._word_numbers:
                    self._word_numbers.update(dict.fromkeys((word, word.capitalize(), word.upper()), len(rows)))
                    rows += plain
                    contexts += [0] * len(plain)
                for row in (self._word_numbers[word] + i for i, label in enumerate(labels) if label in tags):
                    if after or before:
                        contexts[row] = len(results) - 1
                    else:
                        tag, pos, features = rows[row]
                        features = _key(exception["features"]) if "features" in exception else features
                        rows[row] = tag, IDS[exception["pos"]] if "pos" in exception else pos, features
        self._rows, self._contexts = np.array(rows, np.uint64), np.array(contexts)
        self._results, self._previous, self._following = np.array(results), np.array(previous), np.array(following)

    def of_tag(self, tag: str) -> int:
        """The number of the part of speech that a tag has, whatever the word."""
        return int(self._pos.get(tag) or IDS.get(tag) or IDS["X"])

    def features_of_tag(self, tag: str) -> str:
        """The features that a tag has, whatever the word, as `Token.set_morph` takes them."""
        return self._features.get(tag, "_")

    def of_words(self, words: list[str], labels: Numbers, lengths: Numbers) -> NDArray[np.uint64]:
        """A row of TAG, POS and MORPH for each word of these sentences."""
        places = np.fromiter(map(self._word_numbers.get, words, repeat(0)), np.intp, len(words))
        places += labels
        rows: NDArray[np.uint64] = self._rows.take(places, axis=0)
        contexts = self._contexts.take(places)
        words_at = contexts.nonzero()[0]
        if len(words_at):
            contexts, ends = contexts.take(words_at), lengths.cumsum()
            ahead = words_at[:, None] + _AHEAD
            is_inside = ahead < ends.take(ends.searchsorted(words_at, "right"))[:, None]
            is_inside[:, -1] = False
            following = np.where(is_inside, labels.take(ahead, mode="clip"), len(self._labels) - 1)
            verdicts = self._following[contexts[:, None], following]
            holds = verdicts[np.arange(len(words_at)), (verdicts != _SKIP).argmax(axis=1)] == _HOLDS
            holds &= self._previous[contexts, labels.take(words_at - 1, mode="clip")]
            rows[words_at[holds], 1] = self._results.take(contexts[holds])
        return rows


def _key(features: str) -> int:
    return int(get_string_id(features))
