"""Text to tokens. Each piece between spaces is split once and remembered; context then adds cuts and joins."""

import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import reduce
from itertools import compress, count
from operator import iadd
from typing import Any

from spacy_techtext.core.ranges import Range
from spacy_techtext.reading.structure import Structure
from spacy_techtext.tokenizer.language import AbbreviationClass, SegmentationData
from spacy_techtext.tokenizer.pieces import PieceSplitter
from spacy_techtext.tokenizer.stops import StopClassifier

SpecialCase = list[tuple[str, str]]  # Each token's text and norm, which may be empty.

_MOST_REMEMBERED = 100_000
_LONGEST_REMEMBERED = 100
_LONGEST_ABBREVIATION = 12

# As in spaCy, one space belongs to the token before it, and any other white space is a token.
_SPACE_TOKEN = re.compile(r"\s(?<!\S )\s*")
_ORDINAL = re.compile(r"(?<![^\s(\[])\d{1,3}\.(?= [a-zæøå])")
_STOP_AFTER_SHORT_WORD = re.compile(r"\.(?<=[^\W\d]\.)(?<![^\W\d]{6}\.)(?=\s|\Z)(?! [a-z]+ )")
_WORD_AT_END = re.compile(r"(?<![\w.])[\w.]+\Z")
_BLOCK_END = re.compile(r"[^\S\n]*+(?:\Z|\n[^\S\n]*+(?:\n|\Z))")


class _PieceCache(dict[str, tuple[Any, ...]]):
    """For each piece, the word, key and space flag of each token in one flat tuple, given that a space follows it.

    Joining those and slicing the result runs no Python for a piece that is known.
    """

    def __init__(self, splitter: PieceSplitter, key_of: Callable[[str], int]) -> None:
        self._split = splitter.split
        self._key_of = key_of
        # A word is one object in all its pieces, which makes every later look-up faster.
        self._words: dict[str, tuple[str, int, bool]] = {}

    def __missing__(self, piece: str) -> tuple[Any, ...]:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        is_kept = len(piece) <= _LONGEST_REMEMBERED
        known = self._words if is_kept else {}
        flat: list[Any] = []
        for word in self._split(piece):
            if word not in known:
                known[word] = word, self._key_of(word), False
            flat += known[word]
        flat[-1] = True
        tokens = tuple(flat)
        if is_kept:
            self[piece] = tokens
        return tokens

    def clear(self) -> None:
        super().clear()
        self._words.clear()


class TokenSplitter:
    """`key_of` gives the number by which the caller knows a word. It is asked once for each."""

    def __init__(
        self, language: SegmentationData, special_cases: Mapping[str, SpecialCase], key_of: Callable[[str], int]
    ) -> None:
        self._key_of = key_of
        self._special_cases = dict(special_cases)
        strings = "|".join(map(re.escape, sorted(special_cases, key=len, reverse=True)))
        self._special = re.compile(rf"(?<!\w)(?:{strings})(?!\w)") if strings else None
        self._contractions = language.words["contractions"]
        self._host_norms = language.norms["host_norms"]
        self._clitic_norms = {
            form: norm
            for clitic, norm in language.norms["clitic_norms"].items()
            for written in (clitic, clitic.replace("'", "’"))
            for form in (written, written.upper())
        }
        self._clitics = frozenset(self._clitic_norms)
        self._pieces = _PieceCache(PieceSplitter(language), key_of)
        self._stops = StopClassifier(language)
        self._has_ordinal_stops = language.switches["ordinal_stops"]
        self._before_numbers = {word.lower() for word in language.abbreviations}.difference(language.abbreviations)
        self._before_numbers &= {f"{word}." for word in language.words["short_words"]}
        self._final_abbreviations = {
            word
            for word, kind in language.abbreviations.items()
            if language.switches["split_final_stops"] and kind is not AbbreviationClass.TRANS
        }

    def split(self, text: str, given: list[Range]) -> tuple[list[str], list[Any], list[bool], bool]:
        """The tokens, their keys, whether a space follows each, and whether none is white space.

        Each `given` range is a token, and no token reaches across an empty one.
        """
        is_spaceless = text.isprintable() and "  " not in text and text[:1] != " "
        tokens_of = self._pieces.__getitem__
        flat: list[Any] = []
        at = 0
        for start, end in self._settled(text, given, is_spaceless):
            if at < start:
                reduce(iadd, map(tokens_of, text[at:start].split()), flat)
                flat[-1] = text[start - 1] == " "
                at = start
            if at == start < end:
                word = text[start:end]
                flat += word, self._key_of(word), text.startswith(" ", end)
                at = end + flat[-1]
        return flat[::3], flat[1::3], flat[2::3], is_spaceless

    def forget_keys(self) -> None:
        self._pieces.clear()

    def norms(self, text: str, words: list[str], starts: Sequence[int]) -> list[tuple[int, str]]:
        """The tokens of contractions and special cases that have a norm of their own."""
        norms = []
        if not self._clitics.isdisjoint(words):
            for at in compress(count(), map(self._clitics.__contains__, words)):
                host, clitic = words[at - 1].lower(), words[at]
                is_attached = at and starts[at - 1] + len(host) == starts[at]
                if is_attached and (not clitic.isalpha() or f"{host}|{clitic}" in self._contractions):
                    norms.append((at, self._clitic_norms[clitic]))
                    if host in self._host_norms and clitic[0] in "nN":
                        norms.append((at - 1, self._host_norms[host]))
        for start, end, norm in self._special_tokens(text) if self._special else ():
            at = bisect_left(starts, start)
            if norm and words[at : at + 1] == [text[start:end]]:
                norms.append((at, norm))
        return norms

    def _special_tokens(self, text: str) -> Iterator[tuple[int, int, str]]:
        for found in self._special.finditer(text) if self._special else ():
            start = found.start()
            for word, norm in self._special_cases[found[0]]:
                yield start, start + len(word), norm
                start += len(word)

    def _settled(self, text: str, given: list[Range], is_spaceless: bool) -> list[Range]:
        """The stretches that are one token whatever their piece, in order. A cut is an empty one, and so is the end."""
        settled = given + self._decided_stops(text) if "." in text else given.copy()
        if self._special:
            settled += [token[:2] for token in self._special_tokens(text)]
        if not is_spaceless:
            settled += map(re.Match.span, _SPACE_TOKEN.finditer(text))
        if self._has_ordinal_stops:
            settled += map(re.Match.span, _ORDINAL.finditer(text))
        settled.sort()
        settled.append((len(text), len(text)))
        return settled

    def _decided_stops(self, text: str) -> list[Range]:
        """A stop that ends a sentence is a token, as in "77 K.". One that does not stays with its word: "no. 5"."""
        decided = []
        for found in _STOP_AFTER_SHORT_WORD.finditer(text):
            stop, resumes = found.span()
            last = _WORD_AT_END.search(text, max(stop - _LONGEST_ABBREVIATION, 0), resumes)
            word = last[0] if last else ""
            if word in self._final_abbreviations or (len(word) == len("K.") and word.isupper()):
                if _BLOCK_END.match(text, resumes) or self._stops.ends_sentence(text, stop, resumes):
                    decided.append((stop, stop))
            elif word in self._before_numbers and not self._stops.ends_sentence(text, stop, resumes):
                decided.append((resumes - len(word), resumes))
        return decided


def _is_inside_piece(text: str, offset: int) -> bool:
    return 0 < offset < len(text) and not (text[offset - 1].isspace() or text[offset].isspace())


_PARTING_MARKS = frozenset({"citation", "sentence", "label", "formula"})
_NUMBERS = re.compile(r"\d+(?:[,;–—−-] ?\d+)*[a-z]?")
_NOTE_LETTERS = re.compile(r"[a-z](?:, ?[a-z])*")
_CODE_WORD = re.compile(r"\S{1,200}")
_LETTERS_AT_END = re.compile(r"[^\W\d_]*\Z")
_LONGEST_SYMBOL = 2  # letters, as in cm² and U²³⁵


def markup_boundaries(text: str, structure: Structure, short_words: Collection[str]) -> list[Range]:
    """The token boundaries that markup shows and the bare text does not, as empty ranges; and each word of code."""
    cuts: list[int] = []
    tokens: list[Range] = []
    links = set()
    for start, end, kind, attributes in structure.marks:
        if kind in _PARTING_MARKS and not (kind == "formula" and text[end : end + 1].isalpha()):
            cuts += start, end
        elif kind == "crossref":
            links.add(start)
            target = attributes.get("kind") or "other"
            if target == "footnote" or (target == "other" and _is_note_letter(text, start, end)):
                cuts += start, end
    for start, end, style in structure.styles:
        if style == "sup" and (start in links or _stands_apart(text, start, end, short_words)):
            cuts += start, end
        elif style == "code" and not (text[start - 1 : start].isalnum() or text[end : end + 1].isalnum()):
            cuts += start, end
            if _CODE_WORD.fullmatch(text, start, end):
                tokens.append((start, end))
    return tokens + [(cut, cut) for cut in cuts if _is_inside_piece(text, cut)]


def _is_note_letter(text: str, start: int, end: int) -> bool:
    """Whether a link that does not say what it leads to looks like a footnote's mark."""
    return bool(_NOTE_LETTERS.fullmatch(text, start, end)) and not text[end : end + 1].isalnum()


def _stands_apart(text: str, start: int, end: int, short_words: Collection[str]) -> bool:
    """Whether raised numbers are no part of the token before them, as those of a unit or an isotope are."""
    if not _NUMBERS.fullmatch(text, start, end) or text[end : end + 1].isalpha():
        return False
    letters = _LETTERS_AT_END.search(text, max(start - _LONGEST_SYMBOL - 1, 0), start)
    is_symbol = letters and 0 < len(letters[0]) <= _LONGEST_SYMBOL and letters[0] not in short_words
    return not (is_symbol and text[start:end].isdecimal())
