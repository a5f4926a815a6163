"""What reading a source finds besides its text. All ranges count characters of that text."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from spacy_techtext.core.ranges import RangeSet

_SMALL_FORMS = {
    "sup": dict(zip("0123456789+-−–=()ni", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾ⁿⁱ", strict=True)),
    "sub": dict(zip("0123456789+-−–=()aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉₊₋₋₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", strict=True)),
}
_ALREADY_RAISED = set("′″‴°®™*†‡ ")
_CARETS = {"sup": "^", "sub": "_"}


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
    formula       notation: "tex" where it is TeX as written
    label         the number or bullet of a heading, list item, footnote, equation, reference or manuscript line
    citation      targets: ids of bibliography entries, space-separated; may be empty
    crossref      targets: ids, space-separated; kind: that of the target, or "" where it is unknown
    target        id; kind: figure, table, equation, section, footnote, supplement or other; label: as written
    reference     id; doi, where a link gives one. The marks below lie inside it, where the markup has the fields:
      label, surname (authors only, in order), given-names, year, title, source, doi, pmid
    term          the short form of a definition list's item, which the next definition explains
    definition
    abbreviation  expansion: as given in an attribute, or ""
    literal       kind: code, path, option, key or ui. Never nested, and within one block
    admonition    kind: note, caution, warning or danger. Its own title lies outside it
    step          number: its place in an ordered list or a procedure, as in "3" or "3.1"
    affiliation   the signs that lead from an author to an address
    unresolved    key: of a reference to content elsewhere, which stands in the text in braces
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


class SectionOutline:
    def __init__(self) -> None:
        self.sections: list[Section] = []
        self.current = -1
        self.scope = -1  # The section around the innermost sectioning element.
        self._levels: list[int] = []
        self._by_number: dict[str, int] = {}

    def parent_for(self, level: int, number: str = "") -> int:
        """The section that a heading falls under. Without a level or a number, nesting decides."""
        if (numbered := self._by_number.get(number.rstrip(".").rpartition(".")[0])) is not None:
            return numbered
        if not level:
            return self.scope
        parent = self.current
        while parent >= 0 and self._levels[parent] >= level:
            parent = self.sections[parent].parent
        return parent

    def open(self, heading: str, parent: int, level: int, number: str = "") -> None:
        self.current = len(self.sections)
        self.sections.append(Section(heading, parent))
        self._levels.append(level)
        if number:
            self._by_number[number.rstrip(".")] = self.current


def with_scripts(text: str, start: int, end: int, scripts: Sequence[Style]) -> str:
    """`text[start:end]`, each script in Unicode's small forms, or as `^{…}` or `_{…}` where some are missing."""
    edges = []
    for index, script in enumerate(sorted(scripts, key=lambda script: (script.start, -script.end))):
        if max(script.start, start) < min(script.end, end):
            edges += [
                (max(script.start, start), 1, index, script.style),
                (min(script.end, end), 0, -index, script.style),
            ]
    open_parts: list[list[str]] = [[]]
    for position, opens, _, style in sorted(edges):
        open_parts[-1].append(text[start:position])
        start = position
        if opens:
            open_parts.append([])
        else:
            content = "".join(open_parts.pop())
            open_parts[-1].append(_small(content, style))
    return "".join([*open_parts[0], text[start:end]])


def _small(content: str, style: str) -> str:
    forms = _SMALL_FORMS[style]
    if all(character in forms for character in content):
        return "".join(map(forms.__getitem__, content))
    if style == "sup" and _ALREADY_RAISED.issuperset(content):
        return content
    return f"{_CARETS[style]}{{{content}}}"


def joined_structure(text: str, plain: Structure, pieces: Iterable[tuple[int, str, Structure]]) -> Structure:
    """The blocks of each piece whose text still stands in `text`, with their sections, styles and marks.

    Args:
        plain: What `text` has when it is read as plain text, which fills the gaps.
        pieces: The offset in `text`, the text and the structure of each Doc that it came from, in order.
    """
    blocks: list[Block] = []
    sections = list(plain.sections)
    styles: list[Style] = []
    marks: list[Mark] = []
    for at, own_text, own in pieces:
        first_block, first_section = len(blocks), len(sections)
        for block in own.blocks:
            start, end = max(block.start + at, blocks[-1].end if blocks else 0), min(block.end + at, len(text))
            if start < end and text[start:end] == own_text[start - at : end - at]:
                blocks.append(Block(start, end, block.label, _moved(block.section, first_section)))
        sections += [section._replace(parent=_moved(section.parent, first_section)) for section in own.sections]
        kept = RangeSet(block[:2] for block in blocks[first_block:])
        styles += [s._replace(start=s.start + at, end=s.end + at) for s in own.styles if _is_kept(s, at, kept, text)]
        marks += [m._replace(start=m.start + at, end=m.end + at) for m in own.marks if _is_kept(m, at, kept, text)]
    covered = RangeSet(block[:2] for block in blocks)
    blocks += [block for block in plain.blocks if not covered.overlaps(block.start, block.end)]
    return Structure(plain.format, sorted(blocks), sections, styles, marks)


def _moved(section: int, first_section: int) -> int:
    return section + first_section if section >= 0 else section


def _is_kept(stretch: Style | Mark, at: int, kept: RangeSet, text: str) -> bool:
    start, end = stretch.start + at, stretch.end + at
    return start >= 0 and end <= len(text) and kept.overlaps(start, start + 1) and kept.overlaps(end - 1, end)
