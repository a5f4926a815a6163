"""Text to tokens. Each piece between spaces is split once and remembered; context then adds cuts and joins."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from operator import iadd

from spacy_techtext.tokenizer.language import AbbreviationClass, SegmentationData
from spacy_techtext.tokenizer.pieces import PieceSplitter
from spacy_techtext.tokenizer.stops import StopClassifier

_MOST_REMEMBERED = 100_000
_LONGEST_REMEMBERED = 100
_LONGEST_ABBREVIATION = 12

# As in spaCy, one space belongs to the token before it, and any other white space is a token.
_SPACE_TOKEN = re.compile(r"\s(?<!\S )\s*")
_ORDINAL = re.compile(r"(?<![^\s(\[])\d{1,3}\.(?= [a-zæøå])")
_STOP_AFTER_SHORT_WORD = re.compile(r"\.(?<=[^\W\d]\.)(?<![^\W\d]{6}\.)(?=\s|\Z)(?! [a-z]+ )")
_WORD_AT_END = re.compile(r"(?<![\w.])[\w.]+\Z")
_BLOCK_END = re.compile(r"[^\S\n]*+(?:\Z|\n[^\S\n]*+(?:\n|\Z))")


class _PieceCache(dict[str, tuple[str, ...]]):
    """The tokens of each piece. A word is one object in all its pieces, which makes every later look-up faster."""

    def __init__(self, splitter: PieceSplitter) -> None:
        self._split = splitter.split
        self._words: dict[str, str] = {}

    def __missing__(self, piece: str) -> tuple[str, ...]:
        words = self._split(piece)
        if len(piece) > _LONGEST_REMEMBERED:
            return tuple(words)
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
            self._words.clear()
        tokens = self[piece] = tuple(map(self._words.setdefault, words, words))
        return tokens


class _SpaceFlagCache(dict[int, bytes]):
    """By the number of a piece's tokens, whether a space follows each, given that one follows the piece."""

    def __missing__(self, count: int) -> bytes:
        spaces = b"\1".rjust(count, b"\0")
        return self.setdefault(count, spaces) if count <= _LONGEST_REMEMBERED else spaces


_spaces_of = _SpaceFlagCache().__getitem__


class TokenSplitter:
    def __init__(self, language: SegmentationData) -> None:
        self._tokens_of = _PieceCache(PieceSplitter(language)).__getitem__
        self._stops = StopClassifier(language)
        self._has_ordinal_stops = language.switches["ordinal_stops"]
        self._final_abbreviations = {
            word
            for word, kind in language.abbreviations.items()
            if language.switches["split_final_stops"] and kind is not AbbreviationClass.TRANS
        }

    def split(self, text: str, cuts: Iterable[int] = ()) -> tuple[list[str], bytearray, bool]:
        """The tokens, whether a space follows each, and whether none is white space. No token reaches across a cut."""
        is_spaceless = text.isprintable() and "  " not in text and not text.startswith(" ")
        words: list[str] = []
        spaces = bytearray()
        at = 0
        for start, end in self._settled(text, cuts, is_spaceless):
            if at < start:
                tokens = list(map(self._tokens_of, text[at:start].split()))
                reduce(iadd, tokens, words)
                spaces += b"".join(map(_spaces_of, map(len, tokens)))
                spaces[-1] = text[start - 1] == " "
                at = start
            if at == start < end:
                words.append(text[start:end])
                spaces.append(text.startswith(" ", end))
                at = end + spaces[-1]
        return words, spaces, is_spaceless

    def _settled(self, text: str, cuts: Iterable[int], is_spaceless: bool) -> list[tuple[int, int]]:
        """The stretches that are one token whatever their piece, in order. A cut is an empty one, and so is the end."""
        settled = [(cut, cut) for cut in (*cuts, *self._final_stops(text)) if _is_inside_piece(text, cut)]
        if not is_spaceless:
            settled += map(re.Match.span, _SPACE_TOKEN.finditer(text))
        if self._has_ordinal_stops:
            settled += map(re.Match.span, _ORDINAL.finditer(text))
        return [*sorted(settled), (len(text), len(text))]

    def _final_stops(self, text: str) -> Iterator[int]:
        """A stop that ends a sentence is a token: that in "77 K.", but not that in "K. Example"."""
        for found in _STOP_AFTER_SHORT_WORD.finditer(text):
            stop, resumes = found.span()
            last = _WORD_AT_END.search(text, max(stop - _LONGEST_ABBREVIATION, 0), resumes)
            word = last[0] if last else ""
            if word in self._final_abbreviations or (len(word) == len("K.") and word.isupper()):
                is_last = _BLOCK_END.match(text, resumes)
                if is_last or self._stops.ends_sentence(text, stop, resumes):
                    yield stop


def _is_inside_piece(text: str, offset: int) -> bool:
    return 0 < offset < len(text) and not (text[offset - 1].isspace() or text[offset].isspace())


_PARTING_MARKS = frozenset({"citation", "sentence", "label", "formula"})
_NUMBERS = re.compile(r"\d+(?:[,;–—−-] ?\d+)*[a-z]?")
_LETTERS_AT_END = re.compile(r"[^\W\d_]*\Z")
_LONGEST_SYMBOL = 2  # letters, as in cm² and U²³⁵


def markup_cuts(
    text: str,
    marks: Iterable[tuple[int, int, str, object]],
    styles: Iterable[tuple[int, int, str]],
    short_words: Collection[str],
) -> Iterator[int]:
    links = set()
    for start, end, kind, _ in marks:
        if kind in _PARTING_MARKS and not (kind == "formula" and text[end : end + 1].isalpha()):
            yield from (start, end)
        elif kind == "crossref":
            links.add(start)
    for start, end, style in styles:
        if style == "sup" and (start in links or _stands_apart(text, start, end, short_words)):
            yield from (start, end)


def _stands_apart(text: str, start: int, end: int, short_words: Collection[str]) -> bool:
    """Whether raised numbers are no part of the token before them, as those of a unit or an isotope are."""
    if not _NUMBERS.fullmatch(text, start, end) or text[end : end + 1].isalpha():
        return False
    letters = _LETTERS_AT_END.search(text, max(start - _LONGEST_SYMBOL - 1, 0), start)
    is_symbol = letters and 0 < len(letters[0]) <= _LONGEST_SYMBOL and letters[0] not in short_words
    return not (is_symbol and text[start:end].isdecimal())
