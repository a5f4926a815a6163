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
    """The value of `span._.citation`: what one group of citations refers to.

    Attributes:
        keys: Numbers, labels, or first author and year, with ranges expanded.
        targets: The ids of its entries in `doc._.bibliography`. A key whose entry is in doubt has none.
        role: "nominal" where the citation acts as a noun, else "aside".
        locator: The place in the cited work, or None.

    Example:
        >>> doc = nlp("Steel creeps [2–4].")
        >>> doc.spans["citations"][0]._.citation.keys
        ('2', '3', '4')
    """

    keys: tuple[str, ...]
    targets: tuple[str, ...]
    role: Literal["nominal", "aside"]
    locator: str | None


@dataclass(frozen=True, slots=True)
class Crossref:
    """The value of `span._.crossref`: the numbered parts of the document that a cross-reference names.

    Attributes:
        kind: Such as "figure", "table", "equation" or "section".
        keys: The numbers with their panels, with ranges expanded.
        targets: The markup's ids of those parts, or in plain text names such as "figure 2".

    Example:
        >>> doc = nlp("See Figs. 1a–c.")
        >>> doc.spans["crossrefs"][0]._.crossref.keys
        ('1a', '1b', '1c')
    """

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
    r"""An entry of the reference list, as `doc._.bibliography` holds it. A field that it lacks is None.

    Attributes:
        id: The markup's id, or else its label, its position, or its first author and year.
        label: The number or key as written.
        authors: The surnames.
        year: The year, without the letter of "1999a".
        title: The title of the work.
        doi: The DOI, without a resolver's address.
        pmid: The PubMed id.
        span: The entry's text.

    Example:
        >>> entry = nlp("It creeps [1].\n\nReferences\n\n[1] Orlen A. Creep. J Met. 1990;3:1-4.")._.bibliography["1"]
        >>> entry.authors, entry.year, entry.title
        (('Orlen',), 1990, 'Creep')
    """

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
