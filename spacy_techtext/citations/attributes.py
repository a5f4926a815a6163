"""The values of citations and cross-references."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from spacy.tokens import Doc, Span

from spacy_techtext.citations.entries import BibliographyEntry
from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import layer_value, stored


@dataclass(frozen=True, slots=True)
class Citation:
    keys: tuple[str, ...]
    targets: tuple[str, ...]
    role: Literal["nominal", "aside"]
    locator: str | None


@dataclass(frozen=True, slots=True)
class Crossref:
    kind: str
    keys: tuple[str, ...]
    targets: tuple[str, ...]


def get_citation(span: Span) -> Citation | None:
    value = layer_value(span, "citations")
    return Citation(tuple(value["keys"]), tuple(value["targets"]), value["role"], value["locator"]) if value else None


def get_crossref(span: Span) -> Crossref | None:
    value = layer_value(span, "crossrefs")
    return Crossref(value["kind"], tuple(value["keys"]), tuple(value["targets"])) if value else None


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


def write_bibliography(doc: Doc, entries: Iterable[BibliographyEntry]) -> None:
    stored(doc)["bibliography"] = tuple(map(BibliographyEntry._asdict, entries))


def entry_ranges(doc: Doc) -> list[tuple[int, int]]:
    """The characters of each entry."""
    return [(fields["start"], fields["end"]) for fields in stored(doc).get("bibliography", ())]


def get_bibliography(doc: Doc) -> dict[str, Reference]:
    view = index_of(doc)
    references = {}
    for fields in stored(doc).get("bibliography", ()):
        entry = BibliographyEntry(**fields)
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
