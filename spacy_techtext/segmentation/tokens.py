"""Text to tokens. Each piece between white space is split once and remembered; context then adds cuts and joins."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from operator import itemgetter

from spacy_techtext.segmentation.language import Abbreviation, LanguageData
from spacy_techtext.segmentation.pieces import PieceSplitter
from spacy_techtext.segmentation.stops import Stops

_MOST_REMEMBERED = 100_000
_LONGEST_REMEMBERED = 100

# As in spaCy, one space belongs to the token before it, and any other white space is a token.
_PIECE = r"\S+ ?|\s+"
_LONGEST_ABBREVIATION = 12
# A stop that may end a sentence, after no more than a few letters.
_STOP_AFTER_SHORT_WORD = re.compile(r"\.(?<=[^\W\d]\.)(?<![^\W\d]{6}\.)(?=\s|\Z)(?! [a-z]+ )")
_WORD_AT_END = re.compile(r"(?<![\w.])[\w.]+\Z")
_ORDINAL_WITH_NEXT_WORD = r"[(\[]?\d{1,3}\. [a-zæøå]\S* ?"

Tokens = tuple[list[str], list[bool]]


class _Memory(dict[str, Tokens]):
    def __init__(self, splitter: PieceSplitter) -> None:
        self._splitter = splitter

    def __missing__(self, piece: str) -> Tokens:
        tokens = self._split(piece)
        if len(piece) <= _LONGEST_REMEMBERED:
            if len(self) >= _MOST_REMEMBERED:
                self.clear()
            self[piece] = tokens
        return tokens

    def _split(self, piece: str) -> Tokens:
        if piece.isspace():
            return [piece], [False]
        first, space, rest = piece.partition(" ")
        if rest:  # An ordinal, with the word that shows it to be one.
            bracket = first.rstrip("0123456789.")
            words, spaces = self[rest]
            return [*bracket, first[len(bracket) :], *words], [*[False] * len(bracket), True, *spaces]
        words = self._splitter.split(first)
        return words, [*[False] * (len(words) - 1), bool(space)]


class TokenSplitter:
    def __init__(self, language: LanguageData) -> None:
        self._memory = _Memory(PieceSplitter(language))
        self._stops = Stops(language)
        splits_final_stops = language.switches["split_final_stops"]
        self._final_abbreviations = {
            word
            for word, kind in language.abbreviations.items()
            if splits_final_stops and kind is not Abbreviation.TRANS
        }
        self._piece = re.compile(
            f"{_ORDINAL_WITH_NEXT_WORD}|{_PIECE}" if language.switches["ordinal_stops"] else _PIECE
        )

    def split(self, text: str, cuts: Iterable[int] = ()) -> Tokens:
        """The tokens, and whether a space follows each. No token reaches across a cut."""
        pieces: list[str] = []
        inner_cuts = sorted(cut for cut in {*cuts, *self._final_stops(text)} if _is_inside_piece(text, cut))
        for start, end in pairwise([0, *inner_cuts, len(text)]):
            pieces += self._piece.findall(text, start, end)
        tokens = list(map(self._memory.__getitem__, pieces))
        words = list(chain.from_iterable(map(itemgetter(0), tokens)))
        return words, list(chain.from_iterable(map(itemgetter(1), tokens)))

    def _final_stops(self, text: str) -> Iterator[int]:
        """A stop that ends a sentence is a token: that in "77 K.", but not that in "K. Orlen"."""
        for found in _STOP_AFTER_SHORT_WORD.finditer(text):
            stop, resumes = found.span()
            word = _WORD_AT_END.search(text, max(stop - _LONGEST_ABBREVIATION, 0), resumes)
            if not (
                word and (word[0] in self._final_abbreviations or (len(word[0]) == len("K.") and word[0].isupper()))
            ):
                continue
            is_last = resumes == len(text) or text.startswith(("\n\n", "\r\n\r\n"), resumes)
            if is_last or self._stops.ends_sentence(text, stop, resumes):
                yield stop


def _is_inside_piece(text: str, offset: int) -> bool:
    return 0 < offset < len(text) and not (text[offset - 1].isspace() or text[offset].isspace())
