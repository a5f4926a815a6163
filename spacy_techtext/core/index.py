"""A Doc's text, words and offsets as Python sequences, built once and shared by all components.

`doc.text`, `span.text` and iterating over tokens each make a Token per word, which costs more than most of our
components do. A view is a cache: it is never saved, and is rebuilt when the Doc was retokenized.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate
from operator import add
from typing import Any
from weakref import ref

import numpy as np
from spacy.attrs import IDX, LENGTH, SENT_START, SPACY
from spacy.tokens import Doc

_STARTS = np.ones((), np.uint64)  # Comparing with a Python number costs more than the rest.


class DocIndex:
    """Tuples, which the garbage collector skips, with one item per token, white-space tokens included."""

    __slots__ = ("cache", "ends", "is_spaceless", "starts", "text", "words")

    def __init__(self, text: str, words: list[str], spaces: Iterable[int]) -> None:
        self.text = text
        self.words: Sequence[str] = tuple(words)
        sizes = list(map(len, words))
        self.starts: Sequence[int] = tuple(accumulate(map(add, sizes, spaces), initial=0))[:-1]
        self.ends: Sequence[int] = tuple(map(add, self.starts, sizes))
        self.is_spaceless = False  # Whether it is known that no token is white space.
        self.cache: dict[str, Any] = {}  # For whatever else is derived from this Doc.

    def token_range(self, start_char: int, end_char: int) -> tuple[int, int]:
        """The tokens that overlap these characters."""
        return bisect_right(self.ends, start_char), bisect_left(self.starts, end_char)

    def character_ranges(self, ranges: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
        """The characters of these runs of tokens."""
        return [(self.starts[start], self.ends[end - 1]) for start, end in ranges if start < end] if ranges else []

    def text_of(self, start: int, end: int) -> str:
        return self.text[self.starts[start] : self.ends[end - 1]] if start < end else ""


_VIEWS: dict[ref[Doc], DocIndex] = {}  # A WeakKeyDictionary takes twice as long to ask.


def remember_index(doc: Doc, text: str, words: list[str], spaces: Iterable[int]) -> DocIndex:
    """Spare later components the work, where the text and words are at hand."""
    view = _VIEWS[ref(doc, _VIEWS.pop)] = DocIndex(text, words, spaces)
    return view


def index_of(doc: Doc) -> DocIndex:
    view = _VIEWS.get(ref(doc))
    if view is not None and len(view.words) == len(doc):
        return view
    text = doc.text if view is None else view.text
    starts, sizes, spaces = doc.to_array([IDX, LENGTH, SPACY]).T.tolist()
    return remember_index(doc, text, [text[at : at + size] for at, size in zip(starts, sizes, strict=True)], spaces)


def sentence_bounds(doc: Doc) -> list[int]:
    """Each sentence's first token, then the Doc's length. A Doc without sentence marks is one sentence."""
    starts: list[int] = (doc.to_array(SENT_START) == _STARTS).nonzero()[0].tolist()
    starts.append(len(doc))
    return starts if starts[0] == 0 else [0, *starts]
