"""The entries of a Doc's reference list."""

from collections.abc import Iterable
from dataclasses import dataclass

from spacy.tokens import Doc, Span

from spacy_techtext.annotations.store import stored
from spacy_techtext.annotations.view import view_of
from spacy_techtext.notation.bibliography.entries import Entry


@dataclass(frozen=True, slots=True)
class Reference:
    id: str
    label: str | None
    authors: tuple[str, ...]
    year: int | None
    title: str | None
    doi: str | None
    pmid: str | None
    span: Span


def write_bibliography(doc: Doc, entries: Iterable[Entry]) -> None:
    stored(doc)["bibliography"] = tuple(map(Entry._asdict, entries))


def entry_ranges(doc: Doc) -> list[tuple[int, int]]:
    """The characters of each entry."""
    return [(fields["start"], fields["end"]) for fields in stored(doc).get("bibliography", ())]


def get_bibliography(doc: Doc) -> dict[str, Reference]:
    view = view_of(doc)
    references = {}
    for fields in stored(doc).get("bibliography", ()):
        entry = Entry(**fields)
        start, end = view.token_range(entry.start, entry.end)
        digits = (entry.year or "")[:4]
        year = int(digits) if digits.isdecimal() else None
        references[entry.id] = Reference(
            entry.id,
            entry.label,
            tuple(entry.authors),
            year,
            entry.title,
            entry.doi,
            entry.pmid,
            doc[min(start, end) : end],
        )
    return references
