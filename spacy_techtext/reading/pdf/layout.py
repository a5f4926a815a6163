"""Pages of lines to a document: the steps of layout analysis, in order."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from statistics import median

from spacy_techtext.reading.pdf.blocks import (
    in_reading_order,
    join_spaced_words,
    paragraphs_of,
    stacks_of,
    usual_pitches,
)
from spacy_techtext.reading.pdf.flow import confirm_headings, joined_across_breaks
from spacy_techtext.reading.pdf.front import read_front_matter
from spacy_techtext.reading.pdf.furniture import remove_furniture
from spacy_techtext.reading.pdf.hyphens import LineJoiner
from spacy_techtext.reading.pdf.markup import MarkupWriter
from spacy_techtext.reading.pdf.model import BOLD, CODE, ITALIC, PageLayout, TextBlock
from spacy_techtext.reading.pdf.references import with_references
from spacy_techtext.reading.pdf.roles import BodyType, assign_roles
from spacy_techtext.reading.pdf.tables import extract_tables


def to_markup(
    pages: Sequence[PageLayout],
    root: str,
    attributes: Mapping[str, object],
    properties: Mapping[str, str],
    bookmarks: Mapping[str, int],
) -> str:
    """`pages` has one layout for each writing direction of each page. `bookmarks` gives headings' levels."""
    body, pitches = BodyType.of(pages), usual_pitches(pages)
    furniture = remove_furniture(pages, body.size)
    by_page = [_blocks(list(layouts), body, pitches, bookmarks) for _, layouts in groupby(pages, lambda p: p.number)]
    by_page = [blocks for blocks in by_page if blocks] or [[]]
    facts = read_front_matter(by_page[0], body, furniture, properties)
    blocks = with_references([block for page in by_page for block in page])
    confirm_headings(blocks, body, bookmarks)
    blocks = joined_across_breaks(blocks, body)
    joiner = LineJoiner(line.text for block in blocks for line in block.lines)
    return MarkupWriter(joiner, body.style & (BOLD | ITALIC | CODE)).document(root, attributes, facts, blocks)


def _blocks(
    layouts: list[PageLayout], body: BodyType, pitches: dict[int, float], bookmarks: Mapping[str, int]
) -> list[TextBlock]:
    """One page's blocks. Text in other directions than its main one follows, as a table or as labels."""
    blocks = []
    layouts.sort(key=lambda layout: -sum(len(line.text) for line in layout.lines))
    for layout in layouts:
        layout.text_size = max(body.size, median([line.size for line in layout.lines] or [0]))
        tables = extract_tables(layout)
        join_spaced_words(layout)
        ordered = in_reading_order([*stacks_of(layout, pitches), *tables])
        for block in assign_roles(list(paragraphs_of(ordered)), body, bookmarks):
            if (
                layout is not layouts[0]
                and layout.turn
                and block.role not in ("table", "caption")
                and len(block.lines) < 3
            ):
                block.role = "cell"
            blocks.append(block)
    return blocks
