"""Universal parts of speech, from Penn tags and the words themselves."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress, count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from spacy.parts_of_speech import IDS

from spacy_techtext.core.datafiles import shipped
from spacy_techtext.tagger import DATA

_LOOK_AHEAD = 4


class _Exception(NamedTuple):
    pos: int
    before: frozenset[str]
    skipping: frozenset[str]


class UniversalTags:
    """Works on indices into `labels`, where one past the last stands for any other tag."""

    def __init__(self, labels: Sequence[str]) -> None:
        file = shipped(DATA / "pos.toml")
        table = file.table(["tags", "exceptions"])
        self._by_tag = {tag: IDS[pos] for pos in table["tags"] for tag in file.words(table["tags"], pos)}
        self._labels = [*labels, ""]
        self._by_label = np.array([self.of_tag(label) for label in self._labels], np.uint64)
        self._exceptions: dict[str, dict[str, _Exception]] = defaultdict(dict)
        for entry in table["exceptions"]:
            before, skipping = (frozenset(file.words(entry, key)) for key in ("before", "skipping"))
            by_tag = dict.fromkeys(file.words(entry, "tags"), _Exception(IDS[entry["pos"]], before, skipping))
            for word in file.words(entry, "words"):
                for form in (word, word.capitalize(), word.upper()):
                    self._exceptions[form].update(by_tag)

    def of_tag(self, tag: str) -> int:
        return int(self._by_tag.get(tag) or IDS.get(tag) or IDS["X"])

    def of_words(self, words: list[str], labels: NDArray[np.intp], lengths: NDArray[np.intp]) -> NDArray[np.uint64]:
        universal = self._by_label[labels]
        exceptions, names, indices = self._exceptions, self._labels, labels.tolist()
        ends = lengths.cumsum()
        for i in compress(count(), map(exceptions.__contains__, words)):
            exception = exceptions[words[i]].get(names[indices[i]])
            if exception is None:
                continue
            if exception.before:
                end = min(i + 1 + _LOOK_AHEAD, ends[ends.searchsorted(i, side="right")])
                following = (names[index] for index in indices[i + 1 : end])
                if next((tag for tag in following if tag not in exception.skipping), ".") not in exception.before:
                    continue
            universal[i] = exception.pos
        return universal
