"""What reading a source finds besides its text. All ranges count characters of that text."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class Style(NamedTuple):
    start: int
    end: int
    style: str


class Block(NamedTuple):
    start: int
    end: int
    label: str
    section: int = -1  # An index into Structure.sections, or -1 outside any.


class Section(NamedTuple):
    heading: str
    parent: int = -1


class Mark(NamedTuple):
    """A stretch whose meaning the markup states.

    kind          attributes
    sentence
    formula
    label         the number or bullet of a heading, list item, footnote, equation or reference
    citation      targets: ids of bibliography entries, space-separated; may be empty
    crossref      targets: ids, space-separated; kind: that of the target, or "" where it is unknown
    target        id; kind: figure, table, equation, section, footnote, supplement or other; label: as written
    reference     id. The marks below lie inside it, where the markup has the fields:
      label, surname (authors only, in order), given-names, year, title, source, doi, pmid
    term          the short form of a definition list's item, which the next definition explains
    definition
    abbreviation  expansion: as given in an attribute, or ""
    """

    start: int
    end: int
    kind: str
    attributes: Mapping[str, str]


class Structure(NamedTuple):
    """Each list is ordered by start. Blocks never overlap, and cover all text but the white space between them."""

    format: str
    blocks: Sequence[Block]
    sections: Sequence[Section] = ()
    styles: Sequence[Style] = ()
    marks: Sequence[Mark] = ()
    metadata: Mapping[str, Any] = {}
    tables: Sequence[tuple[Any, ...]] = ()  # As tables.py packs them.
