"""Systematic names: chemical words among locants, descriptors, isotopes and brackets, with no space between them."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum, auto
from itertools import pairwise
from typing import NamedTuple

from spacy_techtext.core.english import english
from spacy_techtext.lexicon.chemistry.formulae import ChemistryTables, FormulaChecker
from spacy_techtext.lexicon.keys import DASHES, GREEK

_PRIMES = "['′″’]{0,3}"
_DIGITS = "[0-9⁰¹²³⁴-⁹]"
_LATIN = "[A-Za-zÀ-ÖØ-öø-ÿ]"
_ISOTOPE = rf"(?P<mass>{_DIGITS}{{1,3}})(?P<symbol>[A-Z][a-z]?)(?!{_LATIN})[0-9₂-₉]?"
_LOCANT = rf"(?:{_DIGITS}{{1,2}}(?!{_DIGITS})(?:[a-cEHRSZ](?!{_LATIN}))?|[α-ωΔ]|(?<=\()[-+−±](?=\))){_PRIMES}"
_PIECE = re.compile(
    rf"(?P<isotope>{_ISOTOPE})|(?P<locant>{_LOCANT})|(?P<word>{_LATIN}+){_PRIMES}|(?P<dash>[{DASHES}])"
    rf"|(?P<comma>[,:]|(?<=\d)\.(?=\d))|(?P<open>[(\[{{])|(?P<close>[)\]}}])|{_DIGITS}+|[₀-₉]+{_LATIN}*|."
)
_OXIDATION_STATES = {"I", "II", "III", "IV", "V", "VI", "VII"}
_INFIX = re.compile(r"(?:di|tri|tetra)?(?:ol|one?|ene?|yne?|yl|al|oic|oate)")  # As in "but-2-en-1-ol".
_CHAIN_STEMS = ("meth", "eth", "prop", "but", "pent", "hex", "hept", "oct", "non", "dec")
_CHAIN_FORMS = [stem + ending for stem in _CHAIN_STEMS for ending in ("", "a", "an", "en")]
_CHAINS = re.compile(f"(?:{'|'.join(_CHAIN_FORMS)})$")
_SHORTEST_WORD = 5
_LONGEST_WORD = 100
_LONGEST_ENDING = 3
_MOST_RETRIES = 4


class PieceKind(IntEnum):
    SUBSTANCE = auto()  # "methionine", "phenyl": a name may end here.
    ELEMENT = auto()  # The same, but a number before it counts: "12-carbon".
    GUESS = auto()  # Only its ending is chemical.
    FRAGMENT = auto()  # "chloro", "prop".
    INFIX = auto()
    LOCANT = auto()
    ISOTOPE = auto()
    STATE = auto()
    DASH = auto()
    COMMA = auto()
    OPEN = auto()
    CLOSE = auto()
    OTHER = auto()


class _NamePiece(NamedTuple):
    start: int
    end: int
    kind: PieceKind


_MARKS = {
    "dash": PieceKind.DASH,
    "comma": PieceKind.COMMA,
    "open": PieceKind.OPEN,
    "close": PieceKind.CLOSE,
    "locant": PieceKind.LOCANT,
}
WORDS = {PieceKind.SUBSTANCE, PieceKind.ELEMENT, PieceKind.GUESS, PieceKind.FRAGMENT}
_LABELS = {PieceKind.LOCANT, PieceKind.ISOTOPE}


class NameParser:
    """`listed` says what the lexicon knows a word as: a substance, an element, or neither."""

    def __init__(
        self, tables: ChemistryTables, formulae: FormulaChecker, listed: Callable[[str], PieceKind | None]
    ) -> None:
        self._formulae = formulae
        self._listed = listed
        self._english = english()
        self._never = tables.words["never"]
        self._descriptors = tables.words["descriptors"] | set(GREEK.values())
        self._stem = re.compile("|".join(map(re.escape, sorted(tables.words["stems"]))) or "(?!)")
        self._endings = tuple(tables.words["endings"])
        self._any_endings = (*self._endings, *tables.words["weak_endings"])
        self._substituents = tuple(tables.words["substituents"])
        endings = (
            *self._any_endings,
            *(f"{ending}s" for ending in self._any_endings),
            *self._substituents,
            *_CHAIN_FORMS,
        )
        self._tail = min(map(len, endings))
        self._tails = frozenset(ending[-self._tail :] for ending in endings)

    def is_word(self, word: str) -> bool:
        """Whether the letters are a substance or a fragment of one. The last few of most words rule that out."""
        return bool(word.lower()[-self._tail :] in self._tails or self._listed(word)) and self.kind_of(word) in WORDS

    def kind_of(self, word: str) -> PieceKind:
        """What a run of letters is to a name."""
        lower = word.lower()
        if word in self._descriptors or (len(word) > 2 and word.istitle() and lower in self._descriptors):
            return PieceKind.LOCANT
        if word in _OXIDATION_STATES:
            return PieceKind.STATE
        if lower in self._never or len(word) > _LONGEST_WORD:
            return PieceKind.OTHER
        if _INFIX.fullmatch(word):
            return PieceKind.INFIX
        if lower[-self._tail :] not in self._tails:
            return self._listed(word) or PieceKind.OTHER
        if kind := self._listed(word) or self._substance_kind(lower.removesuffix("s")):
            return kind
        is_chain = (chain := _CHAINS.search(lower)) and (not chain.start() or self._stem.search(lower))
        return PieceKind.FRAGMENT if is_chain or lower.endswith(self._substituents) else PieceKind.OTHER

    def find(self, text: str) -> Iterator[tuple[int, int]]:
        """The ranges of the names in a text that has no white space."""
        run: list[_NamePiece] = []
        for piece in (*self._pieces(text), _NamePiece(0, 0, PieceKind.OTHER)):
            if piece.kind is PieceKind.OTHER or not _follows(run, piece):
                for part in _balanced_parts(run):
                    if name := _trimmed(part):
                        yield name[0].start, name[-1].end
                run = []
            if piece.kind is not PieceKind.OTHER:
                run.append(piece)

    def _substance_kind(self, word: str) -> PieceKind | None:
        if len(word) < _SHORTEST_WORD or not word.endswith(self._any_endings):
            return None
        stem, has_ending = self._stem.search(word), word.endswith(self._endings)
        if self._english.is_ordinary(word):  # "butane" and "acetate", but neither "machine" nor "examine".
            is_whole = stem is not None and stem.start() == 0 and len(word) - stem.end() <= _LONGEST_ENDING
            return PieceKind.SUBSTANCE if has_ending and is_whole else None
        return PieceKind.SUBSTANCE if stem else PieceKind.GUESS if has_ending else None

    def _pieces(self, text: str) -> Iterator[_NamePiece]:
        for match in _PIECE.finditer(text):
            if match["word"]:
                kind = self.kind_of(match["word"])
            elif match["isotope"]:
                kind = self._label_kind(match["mass"], match["symbol"])
            else:
                kind = _MARKS.get(match.lastgroup or "", PieceKind.OTHER)
            yield _NamePiece(match.start(), match.end(), kind)

    def _label_kind(self, number: str, letters: str) -> PieceKind:
        if self._formulae.is_isotope(number, letters):
            return PieceKind.ISOTOPE
        is_locant = len(unicodedata.normalize("NFKC", number)) < 3 and letters in ("E", "H", "R", "S", "Z")
        return PieceKind.LOCANT if is_locant else PieceKind.OTHER


def _follows(run: Sequence[_NamePiece], piece: _NamePiece) -> bool:
    if not run:
        return True
    last = run[-1].kind
    if last is PieceKind.COMMA:
        return piece.kind in _LABELS
    if piece.kind is PieceKind.COMMA:
        return last in _LABELS
    if piece.kind is PieceKind.INFIX:
        return last is PieceKind.DASH and any(earlier.kind in WORDS for earlier in run[-12:])
    if piece.kind is PieceKind.STATE:
        return last is PieceKind.OPEN
    return not (piece.kind is last is PieceKind.DASH) and not (last in WORDS and piece.kind is PieceKind.LOCANT)


def _balanced_parts(run: list[_NamePiece]) -> Iterator[list[_NamePiece]]:
    """The run, cut at each bracket that has no partner in it."""
    opened: list[int] = []
    cuts = [-1]
    for at, piece in enumerate(run):
        if piece.kind is PieceKind.OPEN:
            opened.append(at)
        elif piece.kind is PieceKind.CLOSE:
            opened.pop() if opened else cuts.append(at)
    cuts += [*opened, len(run)]
    return (run[left + 1 : right] for left, right in pairwise(cuts))


def _trimmed(part: list[_NamePiece]) -> list[_NamePiece]:
    """From the first piece that may open a name to the last that may end one; nothing if that is no name."""
    for _ in range(_MOST_RETRIES):
        depth, end, first_close = 0, 0, None
        start = next(
            (at for at, piece in enumerate(part) if piece.kind not in (PieceKind.DASH, PieceKind.COMMA)), len(part)
        )
        for at, piece in enumerate(part):
            depth += (piece.kind is PieceKind.OPEN) - (piece.kind is PieceKind.CLOSE)
            if not depth and _may_end(part, at):
                end = at + 1
            if not depth and piece.kind is PieceKind.CLOSE and first_close is None:
                first_close = at
        if end or first_close is None or part[start].kind is not PieceKind.OPEN:
            return part[start:end] if _is_systematic([piece.kind for piece in part[start:end]]) else []
        part = part[start + 1 : first_close]  # These brackets belong to the sentence.
    return []


def _may_end(part: Sequence[_NamePiece], at: int) -> bool:
    if part[at].kind is not PieceKind.CLOSE:
        return part[at].kind in (PieceKind.SUBSTANCE, PieceKind.ELEMENT, PieceKind.GUESS, PieceKind.INFIX)
    return at > 2 and part[at - 1].kind is PieceKind.STATE and part[at - 3].kind in WORDS


def _is_systematic(kinds: list[PieceKind]) -> bool:
    present = set(kinds)
    if present & {PieceKind.SUBSTANCE, PieceKind.FRAGMENT}:
        return bool(present & {PieceKind.LOCANT, PieceKind.ISOTOPE, PieceKind.OPEN})
    if PieceKind.GUESS in present:
        return bool(present & {PieceKind.COMMA, PieceKind.OPEN})
    return bool(present & {PieceKind.ISOTOPE, PieceKind.STATE})
