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
from spacy_techtext.reading.pdf.grids import Ruling
from spacy_techtext.reading.pdf.hyphens import LineJoiner
from spacy_techtext.reading.pdf.listings import extract_listings
from spacy_techtext.reading.pdf.markup import MarkupWriter
from spacy_techtext.reading.pdf.model import BOLD, CODE, ITALIC, PageLayout, TextBlock
from spacy_techtext.reading.pdf.references import with_references
from spacy_techtext.reading.pdf.roles import BodyType, assign_roles
from spacy_techtext.reading.pdf.tables import extract_aligned_tables, extract_last_rows, extract_ruled_tables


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
    by_page: list[list[TextBlock]] = []
    for _, layouts in groupby(pages, lambda page: page.number):
        last = by_page[-1][-1] if by_page and by_page[-1] else None
        by_page.append(_blocks(list(layouts), last, body, pitches, bookmarks))
    by_page = [blocks for blocks in by_page if blocks] or [[]]
    facts = read_front_matter(by_page[0], body, furniture, properties)
    blocks = with_references([block for page in by_page for block in page])
    confirm_headings(blocks, body, bookmarks)
    blocks = joined_across_breaks(blocks, body)
    joiner = LineJoiner(line.text for block in blocks for line in block.lines)
    return MarkupWriter(joiner, body.style & (BOLD | ITALIC | CODE)).document(root, attributes, facts, blocks)


def _blocks(
    layouts: list[PageLayout],
    last: TextBlock | None,
    body: BodyType,
    pitches: dict[int, float],
    bookmarks: Mapping[str, int],
) -> list[TextBlock]:
    """One page's blocks. Text in other directions than its main one follows, as a table or as labels."""
    blocks = []
    layouts.sort(key=lambda layout: -sum(len(line.text) for line in layout.lines))
    for layout in layouts:
        layout.text_size = max(body.size, median([line.size for line in layout.lines] or [0]))
        tables = _tables_and_listings(layout, last, body)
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


def _tables_and_listings(page: PageLayout, last: TextBlock | None, body: BodyType) -> list[TextBlock]:
    """`last` ends the page before."""
    ruling = Ruling.of(page.rules)
    found = extract_ruled_tables(page, ruling)
    found += [] if body.style & CODE else extract_listings(page)
    found += extract_aligned_tables(page, ruling)
    if last and last.grid and not last.notes and last.page.turn == page.turn:
        extract_last_rows(page, last, min((block.top for block in found), default=page.height))
    return found
