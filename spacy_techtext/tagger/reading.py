"""Docs as the network reads them."""

from collections.abc import Sequence
from itertools import accumulate, compress, count, pairwise

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import IS_SPACE, ORTH, POS, SENT_START, SPACY, TAG
from spacy.strings import get_string_id
from spacy.tokens import Doc

from spacy_techtext.core.words import words_of
from spacy_techtext.tagger.features import HINT
from spacy_techtext.tagger.network import Sentences

# Spacing tells an opening quote from a closing one, and a dash from a hyphen.
_READ_WITH_SPACING = frozenset("\"'-–/")
_SPACINGS = ("closed", "closing", "opening", "spaced")
_COLUMNS = [TAG, POS, SENT_START, IS_SPACE, SPACY, ORTH]
_STOPS = np.array([get_string_id(stop) for stop in ".!?"], np.uint64)


class Batch:
    """The tokens of some Docs end to end, and the words among them: no white space, and OCR repairs applied."""

    def __init__(self, docs: Sequence[Doc]) -> None:
        self._bounds = list(accumulate(map(len, docs), initial=0))
        columns = np.concatenate([doc.to_array(_COLUMNS) for doc in docs])
        self.annotations = columns[:, :2]
        self.is_space = columns[:, 3] == 1
        self.is_word = np.ones(len(columns), bool)
        self.words: list[str] = []
        for doc, start in zip(docs, self._bounds, strict=False):
            content = words_of(doc)
            self.words += content.words
            if len(content.words) < len(doc):
                is_word = self.is_word[start : start + len(doc)]
                is_word[:] = False
                is_word[content.starts] = True
        self.given_tags: NDArray[np.uint64] = columns[self.is_word, 0]

        opens = np.append(columns[:, 2] == 1, True)
        opens[self._bounds] = True
        if not columns[:, 2].all():  # The network knows single sentences, so guess where the Doc does not say.
            opens[1:-1] |= (columns[1:, 2] == 0) & np.isin(columns[:-1, 5], _STOPS)
        lengths = np.bincount(opens[:-1].cumsum()[self.is_word])
        self.lengths = lengths[lengths > 0]
        # Item i is whether there is a gap before token i.
        self._gaps = opens | np.append(self.is_space, True) | np.append(True, self.is_space | (columns[:, 4] == 1))

    def sentences(self, tags: dict[int, str]) -> Sentences:
        """The network's input. The words with these indices are replaced by their tags, so that those prevail."""
        words = self.words.copy()
        marks = list(compress(count(), map(_READ_WITH_SPACING.__contains__, words)))
        if marks:
            tokens = self.is_word.nonzero()[0][marks]
            for i, spacing in zip(marks, (2 * self._gaps[tokens] + self._gaps[tokens + 1]).tolist(), strict=True):
                words[i] += HINT + _SPACINGS[spacing]
        for i, tag in tags.items():
            words[i] = HINT + tag
        return Sentences(words, self.lengths)

    def by_doc(self, rows: NDArray[np.uint64]) -> list[NDArray[np.uint64]]:
        return [rows[start:end] for start, end in pairwise(self._bounds)]
