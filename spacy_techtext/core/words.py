"""The words of a Doc: its tokens without white space and invisible characters, and with OCR corrections applied."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import compress, count, pairwise
from operator import not_
from typing import NamedTuple

from spacy.tokens import Doc, Span

from spacy_techtext.core.index import DocCache, index_of, packed, sentence_bounds
from spacy_techtext.core.spacy_internals import span_group
from spacy_techtext.core.store import layer_items

CORRECTIONS = "corrections"
INVISIBLE = "\u00ad\u200b\u2060\ufeff"  # The soft hyphen, and spaces and joiners without width.
_WITHOUT_INVISIBLE = dict.fromkeys(map(ord, INVISIBLE))
_POSITIONS = tuple(range(10_000))  # Slicing is faster than counting.


class WordIndex(NamedTuple):
    """The words that the tagger, the lexicon and the rules see, and the conversion between words and tokens.

    Word `i` stands for the tokens `starts[i]:ends[i]`, which are more than one only where a correction joins them.
    """

    words: Sequence[str]
    starts: Sequence[int]
    ends: Sequence[int]

    def tokens(self, start: int, end: int) -> tuple[int, int]:
        """The tokens of a run of words."""
        return self.starts[start], self.ends[end - 1]

    def of_tokens(self, start: int, end: int) -> tuple[int, int]:
        """The words that overlap these tokens."""
        return bisect_right(self.ends, start), bisect_left(self.starts, end)


class WordOffsets(NamedTuple):
    """Each word's characters, and the conversion between words and characters."""

    starts: Sequence[int]
    ends: Sequence[int]

    def characters(self, start: int, end: int) -> tuple[int, int]:
        """The characters of a run of words."""
        return self.starts[start], self.ends[end - 1]

    def of_characters(self, start_char: int, end_char: int) -> tuple[int, int]:
        """The words that overlap these characters."""
        return bisect_right(self.ends, start_char), bisect_left(self.starts, end_char)


@DocCache
def is_respelled(doc: Doc) -> bool:
    """Whether any word may differ from its token's text, by a correction or an invisible character."""
    return bool(span_group(doc, CORRECTIONS)) or _has_invisible(index_of(doc).text)


@DocCache
def words_of(doc: Doc) -> WordIndex:
    index = index_of(doc)
    words = index.words
    if is_respelled(doc):
        return _respelled_words(doc)
    if len(words) < len(_POSITIONS) and (index.is_spaceless or not any(map(str.isspace, words))):
        return WordIndex(words, _POSITIONS[: len(words)], _POSITIONS[1 : len(words) + 1])
    is_word = bytes(map(not_, map(str.isspace, words)))
    starts, ends = (array("q", compress(count(first), is_word)) for first in (0, 1))
    return WordIndex(tuple(compress(words, is_word)), starts, ends)


@DocCache
def word_offsets(doc: Doc) -> WordOffsets:
    index, (_, starts, ends) = index_of(doc), words_of(doc)
    if len(starts) == len(index.starts):
        return WordOffsets(index.starts, index.ends)
    firsts, lasts = map(index.starts.__getitem__, starts), (index.ends[end - 1] for end in ends)
    return WordOffsets(packed(firsts, index.size), packed(lasts, index.size))


def forget_words(doc: Doc) -> None:
    """To be called once the corrections have changed."""
    is_respelled.forget(doc)
    words_of.forget(doc)
    word_offsets.forget(doc)


def sentence_word_ranges(doc: Doc) -> list[tuple[int, int]]:
    """Each sentence's range of words. It is empty for a sentence of white space alone."""
    starts, bounds = words_of(doc).starts, sentence_bounds(doc)
    return list(pairwise(bounds if len(starts) == len(doc) else [bisect_left(starts, bound) for bound in bounds]))


def span_of_characters(doc: Doc, start_char: int, end_char: int, label: str = "") -> Span:
    """The Span of the tokens that overlap these characters."""
    start, end = index_of(doc).token_range(start_char, end_char)
    return Span(doc, min(start, end), end, label)


def _has_invisible(text: str) -> bool:
    return not text.isascii() and any(map(text.__contains__, INVISIBLE))


def _respelled_words(doc: Doc) -> WordIndex:
    index = index_of(doc)
    corrected, joined_until = list(index.words), {}
    for start_char, end_char, value in layer_items(doc, CORRECTIONS):
        # One word for each token, which is empty where the token was joined to the one before.
        tokens = range(*index.token_range(start_char, end_char))
        head = tokens.start
        for i, word in zip(tokens, value["words"], strict=False):
            corrected[i], head = word, i if word else head
            if not index.words[i].isspace():
                joined_until[head] = i + 1
    if _has_invisible(index.text):
        corrected = [word if word.isascii() else word.translate(_WITHOUT_INVISIBLE) for word in corrected]
    kept = [i for i, word in enumerate(corrected) if word and not word.isspace()]
    return WordIndex([corrected[i] for i in kept], kept, [joined_until.get(i, i + 1) for i in kept])
