"""The words that terms are searched in, and the check of a matched spelling: its capitals, gaps and styles."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple, Protocol

from spacy_techtext.lexicon.keys import DASHES, GREEK, SAME_MARKS

Styles = Sequence[tuple[int, int, str]]

_SCRIPTS = frozenset({"sup", "sub"})
_SCRIPT_OF = {"<super>": "sup", "<sub>": "sub"}
_LETTERS = re.compile(r"[^\W\d_]+")
_PARTING_DASH = re.compile(r"^ +-|- +$")  # Unlike a hyphen at the end of a line.
_LONGEST_SYMBOL = 2  # "FE" is not "Fe", even among capitals.
_LONGEST_CACHED = 200


class StyledText(NamedTuple):
    text: str
    styles: Styles = ()


class ExtraCapitals(IntEnum):
    """The capitals that the text has beyond its entry's. They are accepted only where the position explains them."""

    NONE = 0
    INITIAL = 1
    ALL = 2


class Passage(Protocol):
    """Words, and what surrounds them. All ranges count words."""

    words: Sequence[str]
    has_marks: bool

    def written(self, start: int, end: int) -> StyledText: ...

    def has_styles(self, start: int, end: int) -> bool: ...

    def run_around(self, at: int, earliest: int, latest: int) -> tuple[int, int]:
        """The words around this one with no white space between them, except after a hyphen that ends a line."""

    def is_unbroken(self, start: int, end: int) -> bool:
        """Whether the words lie in one sentence and one block."""

    def is_in_formula(self, start: int, end: int) -> bool:
        """A formula is one item, and its letters are variables. Only a passage with marks has any."""

    def is_positional_case(self, start: int, capitals: ExtraCapitals) -> bool:
        """True at a sentence start, in a heading or in all-caps text."""


class _LetterSequence(NamedTuple):
    """Text without its white space and dashes, and with Greek letters spelled out."""

    letters: str
    origins: list[int]
    gaps: dict[int, str]  # What was left out before each letter.
    greek: set[int]


def compare(form: StyledText, written: StyledText, is_plural: bool) -> ExtraCapitals | None:
    """None if the text is not a way to write the form."""
    if written.styles:
        written = _small_capitals_raised(written, form.text)
    if (form.styles or not form.text.isascii()) and _styles_clash(form, written):
        return None
    if form.text == written.text or (is_plural and written.text == f"{form.text}s"):
        return ExtraCapitals.NONE
    function = _compare_cached if len(written.text) <= _LONGEST_CACHED else _compare
    return function(form.text, written.text, is_plural)


def with_small_capitals(text: str, styles: Styles) -> str:
    """Markup has small capitals in either case, and plain text has capitals for them."""
    for start, end, style in styles:
        if style == "smallcaps" and len(raised := text[start:end].upper()) == end - start:
            text = text[:start] + raised + text[end:]
    return text


def _small_capitals_raised(written: StyledText, form: str) -> StyledText:
    raised = with_small_capitals(written.text, written.styles)
    return written if form.islower() else StyledText(raised, written.styles)


def _compare(form: str, written: str, is_plural: bool) -> ExtraCapitals | None:
    ours, theirs = _spell(form), _spell(written)
    pairs = _aligned(ours.letters, theirs.letters)
    if not _gaps_agree(ours, theirs, pairs):
        return None
    raised = []
    for at, there in pairs:
        is_greek, is_greek_there = at in ours.greek, there in theirs.greek
        if ours.letters[at] != theirs.letters[there] and is_greek == is_greek_there:
            if is_greek or ours.letters[at].isupper():
                return None
            raised.append(there)
    if is_plural and written[-1] == "S" != form[-1] and (form.isupper() or not written.isupper()):
        return None  # "WAS" is not the plural of "WA", nor "ZnS" of "Zn".
    if all(at == 0 or at in theirs.gaps or _starts_word(theirs, at) for at in raised):
        capitals = ExtraCapitals.INITIAL
    elif len(form) > _LONGEST_SYMBOL and not any(
        letter.islower() for at, letter in enumerate(theirs.letters) if at not in theirs.greek
    ):
        capitals = ExtraCapitals.ALL
    else:
        return None
    # A phrase in capitals is still that phrase, whereas one word may be a name or an acronym.
    return capitals if raised and len(_LETTERS.findall(form)) == 1 else ExtraCapitals.NONE


_compare_cached = lru_cache(maxsize=20_000)(_compare)


def _starts_word(spelling: _LetterSequence, at: int) -> bool:
    return not spelling.letters[at - 1].isalpha() or at - 1 in spelling.greek


def _spell(text: str) -> _LetterSequence:
    letters: list[str] = []
    origins: list[int] = []
    gaps: dict[int, str] = {}
    greek: set[int] = set()
    for origin, character in enumerate(text):
        for part in unicodedata.normalize("NFKD", SAME_MARKS.get(character, character)):
            at = len(origins)
            if part.isspace() or part in DASHES:
                gaps[at] = gaps.get(at, "") + ("-" if part in DASHES else "\n" if part in "\r\n" else " ")
                continue
            if name := GREEK.get(part.lower()):
                part = name if part.islower() else name.capitalize()
                greek.update(range(at, at + len(part)))
            letters.append(part)
            origins += [origin] * len(part)
    return _LetterSequence("".join(letters), origins, gaps, greek)


def _aligned(ours: str, theirs: str) -> list[tuple[int, int]]:
    """The places of the letters that both have: all but a plural's ending."""
    head = _shared_length(ours, theirs)
    tail = _shared_length(ours[head:][::-1], theirs[head:][::-1])
    return [(at, at) for at in range(head)] + [(len(ours) - n, len(theirs) - n) for n in range(tail, 0, -1)]


def _shared_length(ours: str, theirs: str) -> int:
    differences = (at for at, (a, b) in enumerate(zip(ours, theirs, strict=False)) if a.lower() != b.lower())
    return next(differences, min(len(ours), len(theirs)))


def _gaps_agree(ours: _LetterSequence, theirs: _LetterSequence, pairs: list[tuple[int, int]]) -> bool:
    for at, there in ((0, 0), (len(ours.letters), len(theirs.letters))):
        if ours.gaps.get(at, "").count("-") != theirs.gaps.get(there, "").count("-"):
            return False  # At either end a dash is a sign: "Cl-", "--force".
    for at, there in pairs[1:]:
        our_gap, gap = ours.gaps.get(at, ""), theirs.gaps.get(there, "")
        if gap in (our_gap, "") or (" " in our_gap and "-" in our_gap):
            continue
        if _PARTING_DASH.search(gap) and "\n" not in gap:
            return False
        is_solid = not our_gap and ours.letters[at - 1 : at + 1].isalnum() and ours.greek.isdisjoint((at - 1, at))
        if is_solid and "-" not in gap:
            return False  # "A 1" is not "A1".
    return True


def _styles_clash(form: StyledText, written: StyledText) -> bool:
    ours, theirs = _spell(form.text), _spell(written.text)
    wanted, found = list(_letter_styles(form, ours)), list(_letter_styles(written, theirs))
    if not any(wanted) or not found:
        return False
    emphasis = set.intersection(*found)  # Of the whole term, as in a bold heading.
    for at, there in _aligned(ours.letters, theirs.letters):
        if not ours.letters[at].isalnum():
            continue
        marked = found[there] - (emphasis - _SCRIPTS)
        if marked & _SCRIPTS - wanted[at] - (set() if wanted[at] & _SCRIPTS else emphasis):
            return True
        if marked - _SCRIPTS and wanted[at] - _SCRIPTS and not (found[there] & wanted[at]) - _SCRIPTS:
            return True
    return False


def _letter_styles(styled: StyledText, spelling: _LetterSequence) -> Iterator[set[str]]:
    for origin in spelling.origins:
        styles = {style for start, end, style in styled.styles if start <= origin < end}
        script = _SCRIPT_OF.get(unicodedata.decomposition(styled.text[origin]).partition(" ")[0])
        yield styles | {script} if script else styles
