"""The text that the parsers see: the Doc's, with markup and boundaries turned into characters, and TeX rendered."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import Self

from spacy_techtext.core.caches import Memo
from spacy_techtext.core.ranges import Range
from spacy_techtext.quantities.characters import (
    BLOCK_EDGE,
    DASHES,
    HIDDEN,
    LETTER,
    MINUS,
    SENTENCE_EDGE,
    THIN,
    UNREADABLE,
    VARIANTS,
    any_of,
    as_script,
    folded,
    standardized,
)
from spacy_techtext.quantities.tex import TextEdit, find_tex, has_tie, render

_INVISIBLE = "\u200b\u2060\ufeff\u00ad\u2061\u2062"
_STRAY = re.compile(rf"[{_INVISIBLE}]+|\(cid:[0-9]+\)")
_UNUSUAL = re.compile(f"[{_INVISIBLE}{VARIANTS}]")
_TEX_SIGN = re.compile(r"[\\^_{$~]")

_FLAT_EXPONENT = re.compile(
    rf"×[ {THIN}]?10(?:[{DASHES}][ {THIN}]?)?[1-9](?![0-9]{{2}})"
    rf"|[{DASHES}](?<=[ 0-9][msglLh].)[ {THIN}]?[1-3](?![0-9.])|{MINUS}(?<=[a-z].)[ {THIN}]?[1-3](?![0-9.])"
)
_MINUS_AS_DASH = re.compile(rf"{MINUS}(?<=[0-9].)(?<!10.)[0-9]")

# Regular expressions only look ahead, so what stands before a number is matched on the reversed text.
_BACK_GAP = rf"[ {THIN}\r\n]{{0,12}}+"
_BACK_SPACE = rf"[ {THIN}\r\n]{{1,12}}+"
_PREVIOUS = re.compile(rf"({_BACK_GAP})(\.?{LETTER}++|.|\Z)", re.DOTALL)
_BACK_NAME = rf"[0-9²₀-₉]{{0,4}}+{LETTER}{{1,5}}+"
_SYMBOL = re.compile(rf"{_BACK_GAP}(?:={_BACK_GAP})?({_BACK_NAME}(?:/{_BACK_NAME}|√)?+)(?![\w/+^·×{MINUS}])(?! ?\\)")


_HIDDEN_FORMS = Memo[str, str](partial(re.compile(r"[^A-Za-zµ-ÿ ]").sub, HIDDEN))


class PrecedingWord:
    """The word, with its full stop, or the one other character before a place."""

    __slots__ = ("glued", "lower", "start", "word")

    def __init__(self, text: "NotationText", position: int) -> None:
        match = _PREVIOUS.match(text.backwards, len(text) - position)
        assert match  # It matches anywhere.
        gap, backwards = match.groups()
        self.word = word = backwards[::-1]
        self.lower = word.lower()
        self.start = position - len(gap) - len(word)
        self.glued = not gap


class EditOffsets:
    """Offsets in an edited text against those in its source. The edits come in order, and do not overlap."""

    def __init__(self, edits: Sequence[TextEdit]) -> None:
        self._edits = edits
        self._source_starts = [edit.start for edit in edits]
        self._starts: list[int] = []
        self._ends: list[int] = []
        shift = 0
        for start, end, text in edits:
            self._starts.append(start + shift)
            self._ends.append(start + shift + len(text))
            shift += len(text) - (end - start)

    def forward(self, position: int) -> int:
        index = bisect_left(self._source_starts, position) - 1
        return position if index < 0 else self._ends[index] + max(position - self._edits[index].end, 0)

    def source_range(self, start: int, end: int) -> Range:
        """An edit that the range touches is taken whole."""
        return self._source_of(start)[0], self._source_of(end - 1)[1]

    def _source_of(self, position: int) -> Range:
        index = bisect_right(self._starts, position) - 1
        if index >= 0 and position < self._ends[index]:
            return self._edits[index][:2]
        position += self._edits[index].end - self._ends[index] if index >= 0 else 0
        return position, position + 1


class NotationText(str):
    """A text with what the parsers need to know about it."""

    formulas: Sequence[Range] = ()
    offsets: EditOffsets | None = None  # Where the text is not as long as its source.
    backwards: str
    has_scripts: bool
    taken: Sequence[int]  # For each character and one more, whether a term, a citation or the like has it.

    def __new__(cls, text: str, has_scripts: bool = False, taken: Sequence[int] = ()) -> Self:
        self = str.__new__(cls, text)
        self.backwards, self.has_scripts, self.taken = text[::-1], has_scripts, taken
        return self

    @cached_property
    def is_stripped(self) -> bool:
        """Whether it has exponents that stand on the line, as they do once markup is stripped."""
        return not self.has_scripts and bool(_FLAT_EXPONENT.search(self))

    @cached_property
    def has_minus_as_dash(self) -> bool:
        """Whether it writes ranges with a minus sign, as some journals do."""
        return bool(_MINUS_AS_DASH.search(self))

    def with_character(self, position: int, character: str) -> "NotationText":
        """A copy with one character replaced."""
        changed = NotationText(self[:position] + character + self[position + 1 :], self.has_scripts, self.taken)
        changed.formulas, changed.offsets = self.formulas, self.offsets
        return changed

    def symbol_before(self, position: int) -> str | None:
        """The short name that stands before an equals sign or a comparator: p, n, R2, h/D."""
        match = _SYMBOL.match(self.backwards, len(self) - position)
        return match[1][::-1] if match else None


class PrecedingPhrases:
    """A set of phrases that can be looked for just before a place."""

    def __init__(self, phrases: Iterable[str], flags: int = re.IGNORECASE) -> None:
        phrases = list(phrases)
        self._fold = folded if flags else str
        self.last_words = frozenset(PrecedingWord(NotationText(phrase), len(phrase)).lower for phrase in phrases)
        reversed_phrases = any_of((phrase[::-1] for phrase in phrases), _BACK_SPACE)
        self._pattern = re.compile(rf"{_BACK_GAP}({reversed_phrases})(?!(?<=\w)[\w°])", flags)

    def before(self, text: NotationText, position: int) -> tuple[str, int, int] | None:
        """The longest phrase that ends here, its start and its end."""
        size = len(text)
        match = self._pattern.match(text.backwards, size - position)
        if match is None or text.taken[size - match.end()]:
            return None
        return self._fold(match[1][::-1]), size - match.end(), size - match.start(1)


def notation_text(
    text: str,
    scripts: Sequence[tuple[int, int, str]] = (),
    taken: Sequence[Range] = (),
    edges: Sequence[tuple[int, str]] = (),
    formulas: Sequence[Range] = (),
) -> NotationText:
    """Prepare a text for the parsers. All ranges come in order.

    No number is read in what is `taken`. `edges` stand in for white space that no quantity may cross.
    """
    is_unusual = (BLOCK_EDGE in text or SENTENCE_EDGE in text) if text.isascii() else _UNUSUAL.search(text)
    has_stray = "(cid:" in text or (is_unusual and _STRAY.search(text))
    if is_unusual:
        text = standardized(text)
    if scripts:
        text = _rewritten(text, [(start, as_script(text[start:end], style)) for start, end, style in scripts])
    is_taken = bytearray(len(text) + 1)
    hidden = []
    for start, end in taken:
        is_taken[start:end] = b"\1" * (end - start)
        # Letters stay, since the term after a unit may settle its sense: 1 N HCl.
        if not (written := text[start:end]).isalpha() or not written.isascii():
            hidden.append((start, _HIDDEN_FORMS[written]))
    if hidden:
        text = _rewritten(text, hidden)
    if edges:
        text = _rewritten(text, edges)
    if formulas or has_stray or "\\" in text or "$" in text or ("~" in text and has_tie(text)):
        return _edited(text, bool(scripts), is_taken, formulas)
    return NotationText(text, bool(scripts), is_taken)


def _edited(text: str, has_scripts: bool, is_taken: bytearray, marked: Sequence[Range]) -> NotationText:
    """The text with its TeX rendered, and without invisible characters."""
    edits: list[TextEdit] = []
    formulas = []
    for own, formula in _pieces(text, marked):
        edits += own
        if formula:
            formulas.append(formula)
    for stray in _STRAY.finditer(text):
        edits.append(TextEdit(*stray.span(), UNREADABLE * (stray[0][0] == "(")))
    kept: list[TextEdit] = []
    pieces: list[str] = []
    taken, done = bytearray(), 0
    for edit in sorted(edits, key=lambda edit: edit[:2]):
        if edit.start >= done:
            pieces += text[done : edit.start], edit.text
            taken += is_taken[done : edit.start] + is_taken[edit.start : edit.start + 1] * len(edit.text)
            done = edit.end
            # What is rendered as it is written keeps the offsets of its characters.
            kept += [edit] * (edit.text != text[edit.start : edit.end])
    edited = NotationText("".join(pieces) + text[done:], has_scripts or bool(formulas), taken + is_taken[done:])
    offsets = EditOffsets(kept)
    edited.offsets = offsets if kept else None
    edited.formulas = [(offsets.forward(start), offsets.forward(end)) for start, end in formulas]
    return edited


def _pieces(text: str, marked: Sequence[Range]) -> Iterator[tuple[list[TextEdit], Range | None]]:
    """The edits for each marked formula and each piece of TeX between them, with the range of each formula."""
    done = 0
    for start, end in [*marked, (len(text), len(text))]:
        if start < done:
            continue
        for edits, is_formula in find_tex(text, done, start):
            yield edits, (edits[0].start, edits[-1].end) if is_formula else None
        if start < end:
            yield render(text, start, end) if _TEX_SIGN.search(text, start, end) else [], (start, end)
        done = end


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
