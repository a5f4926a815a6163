"""The index of a Doc: its text, tokens and offsets as Python sequences, and caches of what is derived from them.

`doc.text`, `span.text` and iterating over tokens each make a Token per word, which costs more than most of our
components do. The index is never saved, and is rebuilt when the Doc was retokenized.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from operator import add
from typing import Any, Generic, TypeVar
from weakref import ref

import numpy as np
from spacy.attrs import IDX, LENGTH, SENT_START
from spacy.tokens import Doc

Value = TypeVar("Value")
_LONG_DOC = 100_000  # Tokens.
_STARTS = np.ones((), np.uint64)  # Comparing with a Python number costs more than the rest.


def packed(numbers: Iterable[int], size: int) -> Sequence[int]:
    """A tuple is quicker to read, but takes five times the memory of an array."""
    return tuple(numbers) if size < _LONG_DOC else array("q", numbers)


class DocIndex:
    """Converts between characters and tokens. The sequences have one item per token, white-space tokens included."""

    __slots__ = (
        "_doc", "cache", "ends", "is_retokenized", "is_spaceless", "offsets", "size", "starts", "store", "text",
        "words",
    )  # fmt: skip

    def __init__(self, doc: Doc, text: str, words: Iterable[str]) -> None:
        self._doc = ref(doc, partial(_INDEXES.pop, id(doc)))  # The index goes when its Doc does.
        self.text = text
        # Tuples, since the garbage collector skips those of strings and numbers.
        self.words: Sequence[str] = tuple(words)
        self.size = len(self.words)
        starts = doc.to_array(IDX)
        self.offsets = starts.tobytes()
        self.starts = packed(starts.tolist(), self.size)
        self.ends = packed(map(add, self.starts, map(len, self.words)), self.size)
        self.is_spaceless = False  # Whether it is known that no token is white space.
        self.is_retokenized = False  # Whether the span groups are yet to be realigned.
        self.store: Any = None  # Belongs to store.py.
        self.cache: dict[Any, Any] = {}  # Belongs to DocCache.

    def token_range(self, start_char: int, end_char: int) -> tuple[int, int]:
        """The tokens that overlap these characters."""
        return bisect_right(self.ends, start_char), bisect_left(self.starts, end_char)

    def character_ranges(self, ranges: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
        """The characters of these runs of tokens."""
        return [(self.starts[start], self.ends[end - 1]) for start, end in ranges if start < end] if ranges else []

    def text_of(self, start: int, end: int) -> str:
        """The text of a run of tokens."""
        return self.text[self.starts[start] : self.ends[end - 1]] if start < end else ""


_INDEXES: dict[int, DocIndex] = {}  # By the Doc's id. A weak reference as the key takes twice as long to ask.


def remember_index(doc: Doc, text: str, words: Iterable[str]) -> DocIndex:
    """Build the index of a Doc whose text and words are at hand."""
    index = _INDEXES[id(doc)] = DocIndex(doc, text, words)
    return index


def index_of(doc: Doc) -> DocIndex:
    """The Doc's index, in constant time. Code that a user calls starts with `checked_index`."""
    index = _INDEXES.get(id(doc))
    return index if index is not None and index.size == len(doc) else _rebuilt(doc, index)


def checked_index(doc: Doc) -> DocIndex:
    """The Doc's index, after comparing every token's offset: merges and splits may leave their count the same."""
    index = _INDEXES.get(id(doc))
    return index if index is not None and index.offsets == doc.to_array(IDX).tobytes() else _rebuilt(doc, index)


def _rebuilt(doc: Doc, old: DocIndex | None) -> DocIndex:
    # An empty Doc may be filled by `from_bytes`. Any other keeps its text.
    text = old.text if old and old.words else doc.text
    starts, sizes = doc.to_array([IDX, LENGTH]).T.tolist()
    index = remember_index(doc, text, [text[at : at + size] for at, size in zip(starts, sizes, strict=True)])
    index.is_retokenized = bool(old and old.words)
    return index


class DocCache(Generic[Value]):
    """Decorates a function of a Doc, so that it runs once for each Doc and tokenization."""

    def __init__(self, build: Callable[[Doc], Value]) -> None:
        self._build = build
        self.__doc__ = build.__doc__

    def __call__(self, doc: Doc) -> Value:
        cache: dict[object, Value] = index_of(doc).cache
        if self not in cache:
            cache[self] = self._build(doc)
        return cache[self]

    def set(self, doc: Doc, value: Value) -> None:
        """Give the value, where it is at hand already."""
        index_of(doc).cache[self] = value

    def forget(self, doc: Doc) -> None:
        """Drop the value, after what it was built from has changed."""
        index_of(doc).cache.pop(self, None)


def sentence_bounds(doc: Doc) -> list[int]:
    """Each sentence's first token, then the Doc's length. A Doc without sentence marks is one sentence."""
    starts: list[int] = (doc.to_array(SENT_START) == _STARTS).nonzero()[0].tolist()
    starts.append(len(doc))
    return starts if starts[0] == 0 else [0, *starts]
