"""The entries of a reference list whose markup names them, and perhaps their fields."""

import re
from collections import defaultdict
from collections.abc import Iterator

from spacy_techtext.citations.bibliography.entries import BibliographyEntry
from spacy_techtext.citations.bibliography.fields import MAX_LENGTH, Fields, doi_in, pmid_in
from spacy_techtext.citations.manuscript import Manuscript, Mark

_FIELDS = ("label", "surname", "year", "title", "source", "doi", "pmid")
_YEAR = re.compile(r"\b[12][0-9]{3}[a-z]?\b")
_WRITTEN_LABEL = re.compile(r"\s*(?:\[(?P<key>[^\[\]]{1,40})\]|(?P<number>[0-9]{1,4})\.(?=\s))")


def marked_entries(manuscript: Manuscript, fields: Fields) -> list[BibliographyEntry]:
    entries: list[BibliographyEntry] = []
    for reference, parts in _references(manuscript):
        entries.append(_entry(manuscript.text, reference, parts, fields, entries[-1] if entries else None))
    return entries


def _references(manuscript: Manuscript) -> Iterator[tuple[Mark, list[Mark]]]:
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


def _entry(
    text: str, reference: Mark, parts: list[Mark], fields: Fields, previous: BibliographyEntry | None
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
        doi_in(first.get("doi") or written),
        first.get("pmid") or pmid_in(written),
    )


def _year(label: str, date: str | None) -> str | None:
    """The letter of 1999a may be in the label alone."""
    in_label = None if label.isdecimal() else _YEAR.search(label)
    in_date = _YEAR.search(date or "")
    if in_label and (not in_date or in_label[0].startswith(in_date[0])):
        return in_label[0]
    return in_date[0] if in_date else date
