"""`span._.table` and `span._.cell`."""

from bisect import bisect_right
from dataclasses import dataclass, field
from typing import Any

from spacy.tokens import Doc, Span

from spacy_techtext.core.index import DocCache, index_of
from spacy_techtext.core.words import span_of_characters
from spacy_techtext.reading.attributes import structure_of
from spacy_techtext.reading.tables import Grid, GridCell
from spacy_techtext.tables.dataframe import to_dataframe
from spacy_techtext.tables.layout import DocumentText, TableLayout


@dataclass(frozen=True)
class Table:
    """A table's grid, as `span._.table` gives it for a span in `doc.spans["tables"]` or inside one.

    Attributes:
        id: That of the element which holds the caption, or None.
        label: Such as "Table 1", or None.
        caption: The caption's text without the label, or None.
        header_rows: How many rows at the top are headers, whether the markup declares them or not.
        notes: The texts of the notes below the table.

    Example:
        >>> doc = nlp("<table><tr><th>Wood</th><th>Height (m)</th></tr><tr><td>Oak</td><td>31</td></tr></table>")
        >>> doc.spans["tables"][0]._.table.rows
        [[Wood, Height (m)], [Oak, 31]]
    """

    id: str | None
    label: str | None
    caption: str | None
    header_rows: int
    notes: tuple[str, ...]
    _doc: Doc = field(repr=False)
    _layout: TableLayout = field(repr=False)

    @property
    def rows(self) -> list[list[Span | None]]:
        """Lists of equal length, header rows first: None for an empty cell, and a spanning cell in each place."""
        if "_rows" not in vars(self):
            grid = self._layout.grid
            rows: list[list[Span | None]] = [[None] * grid.width for _ in range(grid.height)]
            for cell in grid.cells:
                spans = [_span(self._doc, cell)] * cell.width
                for row in rows[cell.row : cell.row + cell.height]:
                    row[cell.column : cell.column + cell.width] = spans
            vars(self)["_rows"] = rows
        return vars(self)["_rows"]  # type: ignore[no-any-return]

    def to_pandas(self) -> Any:
        """Return the body as a pandas DataFrame, with numbers in the columns that hold one in each cell.

        Such a column's name ends in its unit, and its values are converted to that unit. A dash or "n.d." is NaN.
        Any other column keeps its text. Group rows become a first column named "group".
        """
        return to_dataframe(self._doc, self._layout)


@dataclass(frozen=True, slots=True)
class Cell:
    """A place in a table, as `span._.cell` gives it for any span inside a cell.

    Attributes:
        row: Counted from 0, header rows included. A spanning cell has its top left place.
        column: Counted from 0.
        column_headers: The header cells above it, outermost first.
        row_headers: The group row above it and the labels to its left, outermost first.
        notes: The texts of the notes that its footnote marks, or those of its headers, lead to.

    Example:
        >>> doc = nlp("<table><tr><th>Wood</th><th>Height (m)</th></tr><tr><td>Oak</td><td>31</td></tr></table>")
        >>> doc.spans["quantities"][0]._.cell
        Cell(row=1, column=1, column_headers=(Height (m),), row_headers=(Oak,), notes=())
    """

    row: int
    column: int
    column_headers: tuple[Span, ...]
    row_headers: tuple[Span, ...]
    notes: tuple[str, ...]


class TableIndex:
    """The layouts of a document's tables, by start, and the way to the innermost one at a character."""

    def __init__(self, layouts: list[TableLayout]) -> None:
        self.layouts = layouts
        self._starts = [layout.grid.start for layout in layouts]
        self._outer: list[int] = []
        for at, start in enumerate(self._starts):
            self._outer.append(self._holding(at - 1, start, start + 1))

    def holding(self, start: int, end: int) -> TableLayout | None:
        at = self._holding(bisect_right(self._starts, start) - 1, start, end)
        return self.layouts[at] if at >= 0 else None

    def _holding(self, at: int, start: int, end: int) -> int:
        while at >= 0 and self.layouts[at].grid.end < end:
            at = self._outer[at]
        return at


@DocCache
def tables_of(doc: Doc) -> TableIndex:
    structure = structure_of(doc)
    if not structure.tables:
        return TableIndex([])
    document = DocumentText(index_of(doc).text, structure)
    return TableIndex([TableLayout(Grid.unpacked(packed), document) for packed in structure.tables])


def get_table(span: Span) -> Table | None:
    layout = tables_of(span.doc).holding(span.start_char, span.end_char)
    if layout is None:
        return None
    label, caption = (where and _text(layout, *where) for where in layout.label_and_caption)
    notes = tuple(_text(layout, note.start, note.end) for note in layout.notes)
    return Table(layout.grid.id or None, label, caption, layout.header_rows, notes, span.doc, layout)


def get_cell(span: Span) -> Cell | None:
    doc = span.doc
    layout = tables_of(doc).holding(span.start_char, span.end_char)
    cell = layout and layout.cell_at(span.start_char)
    if not (layout and cell) or span.end_char > cell.end:
        return None
    above, beside = layout.column_headers(cell), layout.row_headers(cell)
    notes = (note for own in (cell, *above, *beside) for note in layout.notes_of(own)) if layout.notes else ()
    return Cell(
        cell.row,
        cell.column,
        tuple(_span(doc, header) for header in above),
        tuple(_span(doc, header) for header in beside),
        tuple(_text(layout, note.start, note.end) for note in dict.fromkeys(notes)),
    )


def _span(doc: Doc, cell: GridCell) -> Span:
    return span_of_characters(doc, cell.start, cell.end)


def _text(layout: TableLayout, start: int, end: int) -> str:
    return " ".join(layout.document.text[start:end].split())
