"""The reference list: where it begins and ends, and where each entry does, with or without markup."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from spacy_techtext.citations.entries import MAX_LENGTH, BibliographyEntry, EntryParser, doi_in, pmid_in
from spacy_techtext.citations.manuscript import Manuscript
from spacy_techtext.citations.words import CAPITAL, DASH, CitationWords
from spacy_techtext.core.ranges import Range
from spacy_techtext.reading.structure import Mark


class BibliographyReader:
    def __init__(self, words: CitationWords) -> None:
        self._words = words

    @cached_property
    def _fields(self) -> EntryParser:
        return EntryParser(self._words)

    def read(self, manuscript: Manuscript) -> list[BibliographyEntry]:
        if manuscript.structure.marks and manuscript.marked("reference"):
            return _marked_entries(manuscript, self._fields)
        ranges = _listed_ranges(manuscript, self._words["subheadings"])
        return _plain_entries(manuscript.text, ranges, self._fields) if ranges else []


_FIELDS = ("label", "surname", "year", "title", "source", "doi", "pmid")
_MARKED_YEAR = re.compile(r"\b[12][0-9]{3}[a-z]?\b")
_WRITTEN_LABEL = re.compile(r"\s*(?:\[(?P<key>[^\[\]]{1,40})\]|(?P<number>[0-9]{1,4})\.(?=\s))")


def _marked_entries(manuscript: Manuscript, fields: EntryParser) -> list[BibliographyEntry]:
    entries: list[BibliographyEntry] = []
    for reference, parts in _marked_references(manuscript):
        entries.append(_marked_entry(manuscript.text, reference, parts, fields, entries[-1] if entries else None))
    return entries


def _marked_references(manuscript: Manuscript) -> Iterator[tuple[Mark, list[Mark]]]:
    parts = manuscript.marked(*_FIELDS)
    references = manuscript.marked("reference")
    at = 0
    for reference in references:
        own = []
        while at < len(parts) and parts[at].start < reference.end:
            if parts[at].start >= reference.start:
                own.append(parts[at])
            at += 1
        yield reference, own


def _marked_entry(
    text: str, reference: Mark, parts: list[Mark], fields: EntryParser, previous: BibliographyEntry | None
) -> BibliographyEntry:
    values: dict[str, list[str]] = defaultdict(list)
    body = reference.start
    for part in parts:
        if value := " ".join(text[part.start : part.end].split()):
            values[part.kind].append(value)
        if part.kind == "label" and not text[reference.start : part.start].strip():
            body = part.end
    first = {kind: found[0] for kind, found in values.items()}
    label = first.get("label", "").strip("[](). ")
    if not label and (written_label := _WRITTEN_LABEL.match(text, body, reference.end)):
        label, body = written_label["key"] or written_label["number"], written_label.end()
    written = text[body : min(reference.end, body + MAX_LENGTH)]
    is_whole = "surname" in first and "year" in first
    guess = BibliographyEntry(0, 0) if is_whole else fields.read(0, 0, written, previous)
    return BibliographyEntry(
        reference.start,
        reference.end,
        reference.attributes.get("id", ""),
        label or None,
        tuple(values["surname"]) or guess.authors,
        _year(label, first.get("year") or guess.year),
        (first.get("title") or first.get("source") or guess.title or "").rstrip(".") or None,
        doi_in(first.get("doi") or written) or doi_in(reference.attributes.get("doi", "")),
        first.get("pmid") or pmid_in(written),
    )


def _year(label: str, date: str | None) -> str | None:
    """The letter of 1999a may be in the label alone."""
    in_label = None if label.isdecimal() else _MARKED_YEAR.search(label)
    in_date = _MARKED_YEAR.search(date or "")
    if in_label and (not in_date or in_label[0].startswith(in_date[0])):
        return in_label[0]
    return in_date[0] if in_date else date


_FEWEST = 3  # Entries that make a list where no heading announces one.
_LONGEST_GAP = 5  # Blocks within a list that look like no entry, such as the names of web sites.
_LONGEST_ENTRY = 2500
_LONGEST_WITHOUT_AUTHOR = 600

_SURNAME = rf"(?:[a-z]{{1,4}}\s?){{0,2}}{CAPITAL}[a-zß-ž'’]{{0,30}}+(?:[ -]?{CAPITAL}?[a-zß-ž]{{1,30}}+){{0,2}}?"
_SURNAME_FIRST = rf"{_SURNAME},?\s?{CAPITAL}(?:-?{CAPITAL}){{0,2}}(?:[ ,.:]|{CAPITAL}[a-z])"
_INITIALS_FIRST = rf"(?:{CAPITAL}\.[ -]?){{1,3}}{_SURNAME}[,.: ]"
_DATE = r"[12][0-9]{3}[a-z]?"
_BEFORE_DATE = rf"{CAPITAL}[^.()0-9\n]{{1,80}}+(?:\. \(?{_DATE}\)?\.|\({_DATE}\)[.:]) "
_ANY_LABEL = r"\[[\w+ .,-]{1,30}\]|\(?[0-9]{1,4}[.)]?"
_OPENING = re.compile(
    rf"(?:(?P<label>{_ANY_LABEL})\s{{0,9}})?(?P<author>{_SURNAME_FIRST}|{_INITIALS_FIRST}|{_BEFORE_DATE})?"
)
_YEAR = re.compile(r"(?:1[6-9]|20)[0-9]{2}(?<![0-9].{4})|[Ii]n press")
_PAGES = rf"[0-9]\)?[.:,;]? ?[A-Za-z]?[0-9]{{1,6}}(?:{DASH}|\s)[A-Za-z]?[0-9]|[0-9]{{4}}[.;]? ?[0-9]+[:(]|[0-9]{{8}}"
_SOURCE = re.compile(rf"{_PAGES}|\b(?:doi|DOI|ISBN|arXiv|pp\.|Press\b)|[.,;(] ?[12][0-9]{{3}}[a-z]?\)?\.?\Z")
_CITATION = r"\[[0-9]{1,3}(?:[,–-] ?[0-9]{1,3})*\]|al\.,? \(?[12][0-9]{3}[;)]"
_PROSE = re.compile(rf"\b(?:[Ww]e [a-z]|(?:was|were|thanks?|supported|funded|grants?|authors?)\b)|{_CITATION}")
_LINE = re.compile(r"\S(?:[^\n]*\S)?")


class _ListPart(NamedTuple):
    start: int
    end: int
    label: str


def _listed_ranges(manuscript: Manuscript, subheadings: Set[str]) -> list[Range]:
    """The blocks of the reference list, or its lines where it has an entry a line."""
    text = manuscript.text
    if text.count("\n") < _FEWEST - 1 and not manuscript.labelled("reference"):
        return []
    ranges: list[Range] = []
    for run in _runs(text, _with_short_entries(text, list(_pieces(manuscript)), subheadings)):
        is_announced = any(piece.label == "reference" for piece in run)
        if is_announced or (len(run) >= _FEWEST and 2 * sum(_has_author(text, piece) for piece in run) > len(run)):
            ranges += [piece[:2] for piece in _trimmed(text, run)]
    return ranges


def _holds_entry_a_line(text: str, lines: list[Range], share: float = 0.85) -> bool:
    whole = sum(_is_entry(text, start, end) and any(_opening(text, start, end).groups()) for start, end in lines)
    return whole >= share * len(lines)


def _pieces(manuscript: Manuscript) -> Iterator[_ListPart]:
    text = manuscript.text
    for start, end, label, _ in manuscript.structure.blocks:
        first_end = text.find("\n", start, end)
        opens_with_entry = first_end > 0 and _is_entry(text, start, first_end)
        lines = [line.span() for line in _LINE.finditer(text, start, end)] if opens_with_entry else []
        if lines and _holds_entry_a_line(text, lines, 0.7):
            yield from (_ListPart(*line, label) for line in lines)
        else:
            yield _ListPart(start, end, label)


def _with_short_entries(text: str, pieces: list[_ListPart], subheadings: Set[str]) -> list[_ListPart]:
    """A name alone between unlabelled entries, such as a web site's, looks like a subheading but must be counted."""
    is_divided = False
    for at in range(1, len(pieces) - 1):
        before, piece, following = pieces[at - 1 : at + 2]
        if piece.label != "heading" or following.label != "reference":
            continue
        if before.label == "heading" or not subheadings.isdisjoint(text[piece.start : piece.end].lower().split()):
            is_divided = before.label in {"heading", "reference"}
        elif before.label == "reference" and not is_divided and not _opening(text, *following[:2])["label"]:
            pieces[at] = piece._replace(label="reference")
    return pieces


def _runs(text: str, pieces: list[_ListPart]) -> Iterator[list[_ListPart]]:
    run: list[_ListPart] = []
    gap: list[_ListPart] = []
    for piece, following in pairwise([*pieces, _ListPart(0, 0, "")]):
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


def _trimmed(text: str, run: list[_ListPart]) -> list[_ListPart]:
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


def _is_rest(text: str, piece: _ListPart) -> bool:
    """Whether a block is more of a list in which a wrapped line was taken for a heading."""
    goes_on = text[max(piece.start - 30, 0) : piece.start].rstrip(" \t").removesuffix("\n").rstrip(" ")[-1:]
    if goes_on.isspace() or piece.label not in {"paragraph", "item"}:
        return False
    entries = len(_SOURCE.findall(text, piece.start, piece.end))
    return (
        entries * _LONGEST_WITHOUT_AUTHOR >= piece.end - piece.start and len(_PROSE.findall(text, *piece[:2])) < entries
    )


def _is_prose(text: str, piece: _ListPart) -> bool:
    if piece.end - piece.start > _LONGEST_WITHOUT_AUTHOR:
        return not _has_author(text, piece)
    return bool(_PROSE.search(text, _opening(text, piece.start, piece.end).end(), piece.end))


def _has_author(text: str, part: Range | _ListPart) -> bool:
    return bool(_opening(text, part[0], part[1])["author"])


def _opening(text: str, start: int, end: int) -> re.Match[str]:
    opening = _OPENING.match(text, start, end)
    assert opening  # Every part is optional.
    return opening


_BRACKETED = r"\[(?P<key>[^\[\]\n]{1,40})\]"
_NUMBERED = r"\(?(?P<number>[1-9][0-9]{0,3})(?:[.)](?![0-9])|(?=\s|[A-Z][a-z.]))"
_LABEL = re.compile(rf"(?:{_BRACKETED}\.?|{_NUMBERED})\s*")
_INNER_LABEL = re.compile(rf"(?<=\s)(?:{_BRACKETED}|{_NUMBERED})\s*(?=[^\W\d]|[“\"])")


def _plain_entries(text: str, blocks: Sequence[Range], fields: EntryParser) -> list[BibliographyEntry]:
    ranges = [part for start, end in blocks for part in _split(text, start, end)]
    labels = [_LABEL.match(text, start, end) for start, end in ranges]
    # In a list without labels, an entry may still open with a number: "1000 Genomes Project".
    is_labelled = 2 * sum(map(bool, labels)) > len(ranges) or _counts_up(labels)
    if not is_labelled:
        ranges = _unlabelled_entries(text, blocks, fields)
        labels = [None] * len(ranges)
    entries: list[BibliographyEntry] = []
    for (start, end), label in zip(ranges, labels, strict=True):
        if is_labelled and not label and entries:
            start = entries.pop().start if entries[-1].end - entries[-1].start < 2000 else start
            label = _LABEL.match(text, start, end)
        opening = (label if is_labelled else None) or _BULLET.match(text, start, end)
        entry = fields.read(
            start, end, text[opening.end() if opening else start : end], entries[-1] if entries else None
        )
        entries.append(entry._replace(label=label["key"] or label["number"]) if is_labelled and label else entry)
    return entries


def _counts_up(labels: Sequence[re.Match[str] | None]) -> bool:
    numbers = [label["key"] or label["number"] for label in labels if label]
    return numbers[:2] == ["1", "2"]


def _split(text: str, start: int, end: int) -> Iterator[Range]:
    """Part a block wherever the next number of the list, or another key, opens an entry."""
    starts = [start]
    if last := _LABEL.match(text, start, end):
        for label in _INNER_LABEL.finditer(text, last.end(), end):
            if _succeeds(text, last, label):
                starts.append(label.start())
                last = label
    return _between(text, starts, end)


def _succeeds(text: str, last: re.Match[str], label: re.Match[str]) -> bool:
    before, now = (found["key"] or found["number"] for found in (last, label))
    if last[0].replace(before, "").strip() != label[0].replace(now, "").strip():
        return False
    gap = text[max(label.start() - 9, 0) : label.start()].rstrip(" \t")
    if not (before.isdecimal() and now.isdecimal()):
        return gap.endswith("\n") and not before.isdecimal() and not now.isdecimal() and now.lower() != "online"
    return int(now) == int(before) + 1 and (bool(label["key"]) or gap.endswith(("\n", ".")))


_BULLET = re.compile(r"[•*·▪-]\s+")
_DATED = re.compile(r"(?:1[6-9]|20)[0-9]{2}|press")
_MAY_END = re.compile(r"(?:[0-9)/\]]|(?<!\b[A-Z])(?<!\bal)\.|(?:http|www|10\.)\S+)\Z")
_LONGEST_AUTHOR_LIST = 400


def _joined(text: str, ranges: Sequence[Range], fields: EntryParser) -> list[Range]:
    """The stretches between blank lines, but for those that double spacing has put into an entry."""
    runs: list[Range] = []
    for start, end in ranges:
        if runs and (text.count("\n", runs[-1][1], start) == 1 or _goes_on(text, runs[-1], (start, end), fields)):
            runs[-1] = runs[-1][0], end
        else:
            runs.append((start, end))
    return runs


def _goes_on(text: str, entry: Range, block: Range, fields: EntryParser) -> bool:
    if text[entry[1] : block[0]].strip() or block[1] - entry[0] > _LONGEST_ENTRY or _BULLET.match(text, block[0]):
        return False
    if _indent(text, block[0]) > _indent(text, entry[0]):
        return True
    is_unfinished = not _MAY_END.search(text, max(entry[0], entry[1] - 200), entry[1]) and _has_author(text, entry)
    is_rest = is_unfinished or (text[block[0]].islower() and not _has_author(text, block))
    return is_rest and not fields.opens_entry(text[block[0] : min(block[1], block[0] + _LONGEST_AUTHOR_LIST)])


def _indent(text: str, start: int) -> int:
    return start - text.rfind("\n", 0, start)


def _unlabelled_entries(text: str, ranges: Sequence[Range], fields: EntryParser) -> list[Range]:
    runs = _joined(text, ranges, fields)
    lines = [[line.span() for line in _LINE.finditer(text, start, end)] for start, end in runs]
    if _holds_entry_a_line(text, [line for run in lines for line in run]):
        return [line for run in lines for line in run]
    return [entry for run in lines if run for entry in _between(text, _starts(text, run, fields), run[-1][1])]


def _between(text: str, starts: list[int], end: int) -> Iterator[Range]:
    for first, following in pairwise([*starts, end]):
        yield first, first + len(text[first:following].rstrip())


def _starts(text: str, lines: list[Range], fields: EntryParser) -> list[int]:
    if _BULLET.match(text, lines[0][0]):
        return [start for start, _ in lines if _BULLET.match(text, start)]
    indents = [_indent(text, start) for start, _ in lines]
    if 4 * sum(indent != indents[0] for indent in indents) >= len(lines):  # A hanging indent, or its reverse.
        return [start for (start, _), indent in zip(lines, indents, strict=True) if indent == indents[0]]
    width = max(end - start for start, end in lines)
    starts, is_dated = [lines[0][0]], False
    for (last_start, last_end), (start, _) in pairwise(lines):
        is_dated = is_dated or bool(_DATED.search(text, last_start, last_end))
        following = text[start : min(lines[-1][1], start + _LONGEST_AUTHOR_LIST)]
        had_room = last_end - last_start + len(following.split(None, 1)[0]) < width * 0.75
        may_end = had_room or (is_dated and _MAY_END.search(text, max(last_start, last_end - 200), last_end))
        if (had_room and is_dated and not following[0].isdecimal()) or (may_end and fields.opens_entry(following)):
            starts.append(start)
            is_dated = False
    return starts
