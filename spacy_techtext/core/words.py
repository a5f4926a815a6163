"""The words of a Doc, as against its tokens."""

from array import array
from collections.abc import Sequence
from itertools import compress, count
from operator import not_
from typing import NamedTuple

from spacy.tokens import Doc

from spacy_techtext.core.index import DocIndex, index_of
from spacy_techtext.core.store import layer_spans, layer_value

_POSITIONS = tuple(range(10_000))  # Slicing is faster than counting.


class WordIndex(NamedTuple):
    """The words that the tagger, the lexicon and the rules see: no white space, and OCR repairs applied.

    Word `i` stands for the tokens `starts[i]:ends[i]`, which are more than one only where a repair joins them.
    """

    words: Sequence[str]
    starts: Sequence[int]
    ends: Sequence[int]


def words_of(doc: Doc) -> WordIndex:
    view = index_of(doc)
    content: WordIndex | None = view.cache.get("content")
    if content is None:
        content = view.cache["content"] = _content(doc, view)
    return content


def forget_words(doc: Doc) -> None:
    """To be called once the corrections have changed."""
    index_of(doc).cache.pop("content", None)


def _content(doc: Doc, view: DocIndex) -> WordIndex:
    words, corrections = view.words, layer_spans(doc, "corrections")
    if not corrections and len(words) < len(_POSITIONS) and (view.is_spaceless or not any(map(str.isspace, words))):
        return WordIndex(words, _POSITIONS[: len(words)], _POSITIONS[1 : len(words) + 1])
    if not corrections:
        is_word = bytes(map(not_, map(str.isspace, words)))
        starts, ends = (array("q", compress(count(first), is_word)) for first in (0, 1))
        return WordIndex(tuple(compress(words, is_word)), starts, ends)
    repaired, joined_until = list(words), {}
    for span in corrections:
        # One word for each token, which is empty where the token was joined to the one before.
        head = span.start
        for i, word in zip(range(span.start, span.end), layer_value(span, "corrections")["words"], strict=False):
            repaired[i], head = word, i if word else head
            if not words[i].isspace():
                joined_until[head] = i + 1
    kept = [i for i, word in enumerate(repaired) if word and not word.isspace()]
    return WordIndex([repaired[i] for i in kept], kept, [joined_until.get(i, i + 1) for i in kept])
