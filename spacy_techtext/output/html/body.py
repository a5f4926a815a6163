"""The document's text as HTML. None of the source's own markup gets through: every tag here is ours."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from html import escape
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from spacy.tokens import Doc

from spacy_techtext.core.index import index_of
from spacy_techtext.output.html.highlights import Highlight
from spacy_techtext.output.nesting import nest
from spacy_techtext.output.wording import Row
from spacy_techtext.reading.attributes import headings_at, structure_of
from spacy_techtext.reading.structure import Block

_STYLES = {"sup": "sup", "sub": "sub", "italic": "i", "bold": "b", "smallcaps": "small", "code": "code"}
_DEEPEST_HEADING = 6


class _TaggedRange(NamedTuple):
    start: int
    end: int
    name: str
    attributes: str = ""


class PageBody:
    """The blocks and tables of a Doc, with its highlights and styles as nested tags."""

    def __init__(self, doc: Doc, highlights: list[Highlight], cells: list[Row]) -> None:
        structure = structure_of(doc)
        self._doc, self._text, self._blocks = doc, index_of(doc).text, structure.blocks
        self._starts, self._ends = [block.start for block in self._blocks], [block.end for block in self._blocks]
        self._cells = cells
        self._tagged: list[list[_TaggedRange]] = [[] for _ in self._blocks]
        styles = [
            _TaggedRange(start, end, _STYLES[style]) for start, end, style in structure.styles if style in _STYLES
        ]
        for tagged in [*map(self._tag, highlights), *styles]:
            for index in self._blocks_in(tagged.start, tagged.end):
                start, end = max(tagged.start, self._starts[index]), min(tagged.end, self._ends[index])
                self._tagged[index].append(tagged._replace(start=start, end=end))

    def anchor(self, char_offset: int) -> str:
        """The id of the block that holds this character."""
        return f"b{min(bisect_right(self._ends, char_offset), len(self._blocks) - 1)}"

    def html(self) -> str:
        return "\n".join(self._parts())

    def _parts(self) -> Iterator[str]:
        """A table stands where its first cell does. The blocks of a nested table are its own, and follow."""
        owners: dict[int, Row] = {}
        for cell in sorted(self._cells, key=lambda cell: cell["start_char"] - cell["end_char"]):
            owners |= dict.fromkeys(self._blocks_in(cell["start_char"], cell["end_char"]), cell)
        blocks, contents = list(map(self._block, range(len(self._blocks)), self._blocks)), dict[int, list[str]]()
        for index, cell in sorted(owners.items()):
            contents.setdefault(id(cell), []).append(blocks[index])
        tables = {number: list(cells) for number, cells in groupby(self._cells, itemgetter("table"))}
        for index, html in enumerate(blocks):
            if index not in owners:
                yield html
            elif cells := tables.pop(owners[index]["table"], None):
                yield from _table([(cell, "".join(contents.get(id(cell), ()))) for cell in cells])

    def _blocks_in(self, start: int, end: int) -> range:
        return range(bisect_right(self._ends, start), bisect_left(self._starts, end))

    def _block(self, index: int, block: Block) -> str:
        name = "h1" if block.label == "title" else "p"
        if block.label == "heading":
            name = f"h{min(len(headings_at(self._doc, block.start)) + 2, _DEEPEST_HEADING)}"
        return f'<{name} id="b{index}" class="{escape(block.label)}" dir="auto">{self._content(index)}</{name}>'

    def _content(self, index: int) -> str:
        tagged, position, parts = self._tagged[index], self._starts[index], []
        edges = list(nest([(start, end) for start, end, _, _ in tagged]))
        last_starts = {edge.stretch: edge.position for edge in edges if edge.opens}
        for edge in edges:
            start, _, name, attributes = tagged[edge.stretch]
            # A mark that had to be cut shows its brackets and its label only once.
            cuts = ["continued"] * (start < edge.position) + ["continues"] * (edge.position < last_starts[edge.stretch])
            attributes += f' class="{" ".join(cuts)}"' if cuts else ""
            parts.append(escape(self._text[position : edge.position]))
            parts.append(f"<{name}{attributes}>" if edge.opens else f"</{name}>")
            position = edge.position
        return "".join([*parts, escape(self._text[position : self._ends[index]])])

    def _tag(self, highlight: Highlight) -> _TaggedRange:
        attributes = f' data-layer="{highlight.layer}" data-value="{escape(highlight.value)}"'
        if highlight.label:
            attributes += f' data-label="{escape(highlight.label)}"'
        if highlight.layer in ("quantities", "frames"):  # The tables link back to these.
            attributes += f' data-start="{highlight.start}"'
        if highlight.target is None:
            return _TaggedRange(highlight.start, highlight.end, "span", attributes)
        return _TaggedRange(
            highlight.start, highlight.end, "a", f'{attributes} href="#{self.anchor(highlight.target)}"'
        )


def _table(cells: list[tuple[Row, str]]) -> Iterator[str]:
    """A table from its cells and their content. Empty cells are put back, so that the columns align."""
    height = max(cell["row"] + cell["row_span"] for cell, _ in cells)
    width = max(cell["column"] + cell["column_span"] for cell, _ in cells)
    header_rows = min((cell["row"] for cell, _ in cells if not cell["is_header"]), default=height)
    if any(cell["row"] < header_rows < cell["row"] + cell["row_span"] for cell, _ in cells):
        header_rows = 0  # A browser cuts a cell off at the end of <thead>.
    row_headers = {header for cell, _ in cells for header in cell["row_headers"]}
    grid = [["<td></td>"] * width for _ in range(height)]
    for cell, html in cells:
        row, column, rows, columns = itemgetter("row", "column", "row_span", "column_span")(cell)
        for covered in grid[row : row + rows]:
            covered[column : column + columns] = [""] * columns
        scope = "col" if cell["is_header"] else "row" if cell["text"] in row_headers and not cell["quantities"] else ""
        values = {"scope": scope, "rowspan": rows > 1 and rows, "colspan": columns > 1 and columns}
        name, attributes = "th" if scope else "td", "".join(f' {key}="{v}"' for key, v in values.items() if v)
        grid[row][column] = f"<{name}{attributes}>{html}</{name}>"
    yield '<div class="grid"><table>'
    for name, part in (("thead", grid[:header_rows]), ("tbody", grid[header_rows:])):
        yield from [f"<{name}>", *(f"<tr>{''.join(row)}</tr>" for row in part), f"</{name}>"] if part else ()
    yield "</table></div>"
