"""The text that the readers see: as long as the Doc's, with its markup and its edges turned into characters."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Self

from spacy_techtext.quantities.characters import (
    DASHES,
    HIDDEN,
    LETTER,
    MINUS,
    SUBSCRIPT_LETTER,
    SUPERSCRIPTS,
    THIN,
    any_of,
    folded,
    standardized,
)

_RAISED = str.maketrans("0123456789-–−+./", SUPERSCRIPTS + "⁻⁻⁻⁺˙ᐟ")
_SUNK = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_NUMERIC = re.compile(rf"[{DASHES}+]?[0-9./ {THIN}]*")
_KEPT_RAISED = {"o": "°", "○": "°", "°": "°", "′": "′", "″": "″", "st": "st", "nd": "nd", "rd": "rd", "th": "th"}
_FOOTNOTE_MARK = "†"
_LETTER_OR_SPACE = re.compile(r"[A-Za-zµ-ÿ ]")

_FLAT_EXPONENT = re.compile(
    rf"×[ {THIN}]?10(?:[{DASHES}][ {THIN}]?)?[1-9](?![0-9]{{2}})"
    rf"|[{DASHES}](?<=[ 0-9][msglLh].)[ {THIN}]?[1-3](?![0-9.])|{MINUS}(?<=[a-z].)[ {THIN}]?[1-3](?![0-9.])"
)
_MINUS_AS_DASH = re.compile(rf"{MINUS}(?<=[0-9].)(?<!10.)[0-9]")

# Regular expressions only look ahead, so what stands before a number is matched on the reversed text.
_BACK_GAP = rf"[ {THIN}\r\n]{{0,12}}+"
_BACK_SPACE = rf"[ {THIN}\r\n]{{1,12}}+"
_PREVIOUS = re.compile(rf"({_BACK_GAP})(\.?{LETTER}++|.|\Z)", re.DOTALL)
_SYMBOL = re.compile(rf"{_BACK_GAP}(?:={_BACK_GAP})?([0-9²₀-₉]{{0,4}}+{LETTER}{{1,5}}+)(?![0-9{SUBSCRIPT_LETTER}])")


class _LettersAlone(dict[int, int]):
    def __missing__(self, code: int) -> int:
        return self.setdefault(code, code if _LETTER_OR_SPACE.match(chr(code)) else ord(HIDDEN))


_LETTERS_ALONE = _LettersAlone()


class Previous:
    """The word, with its full stop, or the one other character before a place."""

    __slots__ = ("glued", "lower", "start", "word")

    def __init__(self, page: "Page", position: int) -> None:
        match = _PREVIOUS.match(page.backwards, len(page) - position)
        assert match  # It matches anywhere.
        self.word = word = match[2][::-1]
        self.lower = word.lower()
        self.start = len(page) - match.end()
        self.glued = not match[1]


class Page(str):
    backwards: str
    has_scripts: bool
    taken: Sequence[int]  # For each character and one more, whether a term, a citation or the like has it.

    def __new__(cls, text: str, has_scripts: bool = False, taken: Sequence[int] = ()) -> Self:
        page = super().__new__(cls, text)
        page.backwards, page.has_scripts, page.taken = text[::-1], has_scripts, taken
        return page

    @cached_property
    def is_stripped(self) -> bool:
        """Whether it has exponents that stand on the line, as they do once markup is stripped."""
        return not self.has_scripts and bool(_FLAT_EXPONENT.search(self))

    @cached_property
    def has_minus_as_dash(self) -> bool:
        """Whether it writes ranges with a minus sign, as some journals do."""
        return bool(_MINUS_AS_DASH.search(self))

    def symbol_before(self, position: int) -> str | None:
        """The short name that stands before an equals sign or a comparator: p, n, R2."""
        match = _SYMBOL.match(self.backwards, len(self) - position)
        return match[1][::-1] if match else None


class Phrases:
    """A set of phrases that can be looked for just before a place."""

    def __init__(self, phrases: Iterable[str], flags: int = re.IGNORECASE) -> None:
        phrases = list(phrases)
        self._fold = folded if flags else str
        self.last_words = frozenset(Previous(Page(phrase), len(phrase)).lower for phrase in phrases)
        reversed_phrases = any_of((phrase[::-1] for phrase in phrases), _BACK_SPACE)
        self._pattern = re.compile(rf"{_BACK_GAP}({reversed_phrases})(?!(?<=\w)[\w°])", flags)

    def before(self, page: Page, position: int) -> tuple[str, int, int] | None:
        """The longest phrase that ends here, its start and its end."""
        size = len(page)
        match = self._pattern.match(page.backwards, size - position)
        if match is None or page.taken[size - match.end()]:
            return None
        return self._fold(match[1][::-1]), size - match.end(), size - match.start(1)


def page_of(
    text: str, scripts: Sequence[tuple[int, int, str]], taken: Sequence[tuple[int, int]], edges: dict[int, str]
) -> Page:
    """No number is read in what is `taken`, in order. `edges` stand in for white space that no quantity may cross."""
    text = text if text.isascii() and text.isprintable() else standardized(text)
    if scripts:
        text = _rewritten(text, [(start, _script(text[start:end], style)) for start, end, style in scripts])
    is_taken, hidden = bytearray(len(text) + 1), []
    for start, end in taken:
        is_taken[start:end] = b"\1" * (end - start)
        # Letters stay, since the term after a unit may settle its sense: 1 N HCl.
        hidden.append((start, text[start:end].translate(_LETTERS_ALONE)))
    if hidden:
        text = _rewritten(text, hidden)
    if edges:
        text = _rewritten(text, sorted(edges.items()))
    return Page(text, bool(scripts), is_taken)


def _rewritten(text: str, changes: Iterable[tuple[int, str]]) -> str:
    """Each change overwrites the text from its place on. They come in order, and one inside another is left out."""
    pieces: list[str] = []
    done = 0
    for start, written in changes:
        if start >= done:
            pieces += text[done:start], written
            done = start + len(written)
    pieces.append(text[done:])
    return "".join(pieces)


def _script(content: str, style: str) -> str:
    if style == "sub":
        return content.translate(_SUNK) if content.isdigit() or content in "⊙☉⊕" else SUBSCRIPT_LETTER * len(content)
    if _NUMERIC.fullmatch(content):
        return content.translate(_RAISED)
    return _KEPT_RAISED.get(content) or _FOOTNOTE_MARK * len(content)
