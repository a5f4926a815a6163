"""An entry of the reference list."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple


class BibliographyEntry(NamedTuple):
    start: int
    end: int
    id: str = ""
    label: str | None = None
    authors: tuple[str, ...] = ()  # Surnames.
    year: str | None = None  # With its letter, if it has one.
    title: str | None = None
    doi: str | None = None
    pmid: str | None = None


def with_ids(entries: Iterable[BibliographyEntry], *, by_position: bool) -> list[BibliographyEntry]:
    """Give each entry an id of its own: the one that it has, its label, or what a citation of it would say."""
    named, uses = [], Counter[str]()
    for position, entry in enumerate(entries, 1):
        is_cited_by_name = entry.authors and entry.year and not by_position
        stem = name = (
            entry.id or entry.label or (f"{entry.authors[0]} {entry.year}" if is_cited_by_name else str(position))
        )
        while uses[name]:
            uses[stem] += 1
            name = f"{stem}#{uses[stem]}"
        uses[name] = 1
        named.append(entry._replace(id=name))
    return named
