"""The structure of a Doc that `Span.as_doc` cut out of another, or that `Doc.from_docs` joined."""

from collections.abc import Iterable

from spacy_techtext.core.ranges import RangeSet
from spacy_techtext.reading.structure import Block, Mark, Structure, Style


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
