"""Where entries begin in a list that has neither labels nor blank lines, as text from a PDF has."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from spacy_techtext.citations.bibliography.extent import LINE, holds_entry_a_line
from spacy_techtext.citations.bibliography.fields import Fields
from spacy_techtext.citations.manuscript import Range

BULLET = re.compile(r"[•*·▪-]\s+")
_YEAR = re.compile(r"(?:1[6-9]|20)[0-9]{2}|press")
_MAY_END = re.compile(r"(?:[0-9)/\]]|(?<!\b[A-Z])(?<!\bal)\.|(?:http|www|10\.)\S+)\Z")
_LONGEST_AUTHOR_LIST = 400


def joined(text: str, ranges: Sequence[Range]) -> list[Range]:
    """The stretches between blank lines."""
    runs: list[Range] = []
    for start, end in ranges:
        if runs and text.count("\n", runs[-1][1], start) == 1:
            runs[-1] = runs[-1][0], end
        else:
            runs.append((start, end))
    return runs


def unlabelled_entries(text: str, ranges: Sequence[Range], fields: Fields) -> list[Range]:
    runs = joined(text, ranges)
    lines = [[line.span() for line in LINE.finditer(text, start, end)] for start, end in runs]
    if holds_entry_a_line(text, [line for run in lines for line in run]):
        return [line for run in lines for line in run]
    return [entry for run in lines if run for entry in between(text, _starts(text, run, fields), run[-1][1])]


def between(text: str, starts: list[int], end: int) -> Iterator[Range]:
    for first, following in pairwise([*starts, end]):
        yield first, first + len(text[first:following].rstrip())


def _starts(text: str, lines: list[Range], fields: Fields) -> list[int]:
    if BULLET.match(text, lines[0][0]):
        return [start for start, _ in lines if BULLET.match(text, start)]
    indents = [start - text.rfind("\n", 0, start) for start, _ in lines]
    if 4 * sum(indent != indents[0] for indent in indents) >= len(lines):  # A hanging indent, or its reverse.
        return [start for (start, _), indent in zip(lines, indents, strict=True) if indent == indents[0]]
    width = max(end - start for start, end in lines)
    starts, is_dated = [lines[0][0]], False
    for (last_start, last_end), (start, _) in pairwise(lines):
        is_dated = is_dated or bool(_YEAR.search(text, last_start, last_end))
        following = text[start : min(lines[-1][1], start + _LONGEST_AUTHOR_LIST)]
        had_room = last_end - last_start + len(following.split(None, 1)[0]) < width * 0.75
        may_end = had_room or (is_dated and _MAY_END.search(text, max(last_start, last_end - 200), last_end))
        if (had_room and is_dated and not following[0].isdecimal()) or (may_end and fields.opens_entry(following)):
            starts.append(start)
            is_dated = False
    return starts
