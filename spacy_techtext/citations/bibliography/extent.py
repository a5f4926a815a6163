"""Where a reference list without markup begins and ends. Stripping often leaves it without its heading."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from spacy_techtext.citations.cues import DASH
from spacy_techtext.citations.manuscript import Manuscript, Range

_FEWEST = 3  # Entries that make a list where no heading announces one.
_LONGEST_GAP = 5  # Blocks within a list that look like no entry, such as the names of web sites.
_LONGEST_ENTRY = 2500
_LONGEST_WITHOUT_AUTHOR = 600

_CAPITAL = r"[^\W\d_a-zß-öø-ÿ]"
_SURNAME = rf"(?:[a-z]{{1,4}}\s?){{0,2}}{_CAPITAL}[a-zß-ž'’]{{0,30}}+(?:[ -]?{_CAPITAL}?[a-zß-ž]{{1,30}}+){{0,2}}?"
_SURNAME_FIRST = rf"{_SURNAME},?\s?{_CAPITAL}(?:-?{_CAPITAL}){{0,2}}(?:[ ,.:]|{_CAPITAL}[a-z])"
_INITIALS_FIRST = rf"(?:{_CAPITAL}\.[ -]?){{1,3}}{_SURNAME}[,.: ]"
_DATE = r"[12][0-9]{3}[a-z]?"
_BEFORE_DATE = rf"{_CAPITAL}[^.()0-9\n]{{1,80}}+(?:\. \(?{_DATE}\)?\.|\({_DATE}\)[.:]) "
_LABEL = r"\[[\w+ .,-]{1,30}\]|\(?[0-9]{1,4}[.)]?"
_OPENING = re.compile(
    rf"(?:(?P<label>{_LABEL})\s{{0,9}})?(?P<author>{_SURNAME_FIRST}|{_INITIALS_FIRST}|{_BEFORE_DATE})?"
)
_YEAR = re.compile(r"(?:1[6-9]|20)[0-9]{2}(?<![0-9].{4})|[Ii]n press")
_PAGES = rf"[0-9]\)?[.:,;]? ?[A-Za-z]?[0-9]{{1,6}}(?:{DASH}|\s)[A-Za-z]?[0-9]|[0-9]{{4}}[.;]? ?[0-9]+[:(]|[0-9]{{8}}"
_SOURCE = re.compile(rf"{_PAGES}|\b(?:doi|DOI|ISBN|arXiv|pp\.|Press\b)|[.,;(] ?[12][0-9]{{3}}[a-z]?\)?\.?\Z")
_CITATION = r"\[[0-9]{1,3}(?:[,–-] ?[0-9]{1,3})*\]|al\.,? \(?[12][0-9]{3}[;)]"
_PROSE = re.compile(rf"\b(?:[Ww]e [a-z]|(?:was|were|thanks?|supported|funded|grants?|authors?)\b)|{_CITATION}")
LINE = re.compile(r"\S(?:[^\n]*\S)?")


class _Piece(NamedTuple):
    start: int
    end: int
    label: str


def listed_ranges(manuscript: Manuscript) -> list[Range]:
    """The blocks of the reference list, or its lines where it has an entry a line."""
    text = manuscript.text
    if text.count("\n") < _FEWEST - 1 and not manuscript.labelled("reference"):
        return []
    ranges: list[Range] = []
    for run in _runs(text, list(_pieces(manuscript))):
        is_announced = any(piece.label == "reference" for piece in run)
        if is_announced or (len(run) >= _FEWEST and 2 * sum(_has_author(text, piece) for piece in run) > len(run)):
            ranges += [piece[:2] for piece in _trimmed(text, run)]
    return ranges


def holds_entry_a_line(text: str, lines: list[Range], share: float = 0.85) -> bool:
    whole = sum(_is_entry(text, start, end) and any(_opening(text, start, end).groups()) for start, end in lines)
    return whole >= share * len(lines)


def _pieces(manuscript: Manuscript) -> Iterator[_Piece]:
    text = manuscript.text
    for start, end, label, _ in manuscript.blocks:
        first_end = text.find("\n", start, end)
        opens_with_entry = first_end > 0 and _is_entry(text, start, first_end)
        lines = [line.span() for line in LINE.finditer(text, start, end)] if opens_with_entry else []
        if lines and holds_entry_a_line(text, lines, 0.7):
            yield from (_Piece(*line, label) for line in lines)
        else:
            yield _Piece(start, end, label)


def _runs(text: str, pieces: list[_Piece]) -> Iterator[list[_Piece]]:
    run: list[_Piece] = []
    gap: list[_Piece] = []
    for piece, following in pairwise([*pieces, _Piece(0, 0, "")]):
        announces = piece.label == "heading" and following.label == "reference"
        may_be_entry = piece.label in {"paragraph", "item", "heading", "footnote"} and not announces
        if (
            piece.label == "reference"
            or (may_be_entry and _is_entry(text, *piece[:2]))
            or (run and _is_rest(text, piece))
        ):
            run += [*gap, piece]
            gap = []
        elif run and may_be_entry and len(gap) < _LONGEST_GAP and not _is_prose(text, piece):
            gap.append(piece)
        elif run:
            yield run
            run, gap = [], []
    if run:
        yield run


def _trimmed(text: str, run: list[_Piece]) -> list[_Piece]:
    """Without the notes that follow a list of proper entries."""
    is_proper = [_is_entry(text, *piece[:2]) or _is_rest(text, piece) for piece in run]
    if sum(is_proper) < _FEWEST:
        return run
    is_labelled = _opening(text, *run[0][:2])["label"]
    size = len(run)
    while not is_proper[size - 1]:
        last = _opening(text, *run[size - 1][:2])
        if (last["label"] and is_labelled) or (
            _YEAR.search(text, *run[size - 1][:2]) and not _is_prose(text, run[size - 1])
        ):
            break
        size -= 1
    return run[:size]


def _is_entry(text: str, start: int, end: int) -> bool:
    opening = _opening(text, start, end)
    if end - start > (_LONGEST_ENTRY if opening["author"] else _LONGEST_WITHOUT_AUTHOR):
        return False
    if not _YEAR.search(text, start, end):
        return False
    signs = bool(opening["author"]), bool(_SOURCE.search(text, max(start, end - 60), end))
    return all(signs) or (any(signs) and not _PROSE.search(text, opening.end(), end))


def _is_rest(text: str, piece: _Piece) -> bool:
    """Whether a block is more of a list in which a wrapped line was taken for a heading."""
    goes_on = text[max(piece.start - 30, 0) : piece.start].rstrip(" \t").removesuffix("\n").rstrip(" ")[-1:]
    if goes_on.isspace() or piece.label not in {"paragraph", "item"}:
        return False
    entries = len(_SOURCE.findall(text, piece.start, piece.end))
    return (
        entries * _LONGEST_WITHOUT_AUTHOR >= piece.end - piece.start and len(_PROSE.findall(text, *piece[:2])) < entries
    )


def _is_prose(text: str, piece: _Piece) -> bool:
    if piece.end - piece.start > _LONGEST_WITHOUT_AUTHOR:
        return not _has_author(text, piece)
    return bool(_PROSE.search(text, _opening(text, piece.start, piece.end).end(), piece.end))


def _has_author(text: str, piece: _Piece) -> bool:
    return bool(_opening(text, piece.start, piece.end)["author"])


def _opening(text: str, start: int, end: int) -> re.Match[str]:
    opening = _OPENING.match(text, start, end)
    assert opening  # Every part is optional.
    return opening
