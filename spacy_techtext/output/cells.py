"""A document's own tables: as the rows of `cells`, and as CSV."""

import csv
import io
from collections.abc import Iterator
from typing import Any

from spacy.tokens import Doc

from spacy_techtext.core.realign import realign_if_retokenized
from spacy_techtext.output.fillers import FillerReader
from spacy_techtext.output.wording import shortened, spreadsheet_text
from spacy_techtext.reading.tables import GridCell
from spacy_techtext.tables.attributes import tables_of
from spacy_techtext.tables.layout import TableLayout

CELL_COLUMNS = (
    *("table", "table_id", "table_label", "row", "column", "row_span", "column_span", "is_header"),
    *("column_headers", "row_headers", "notes", "quantities"),
)
_LONGEST_LABEL = 200  # Headers, notes and captions are repeated with each cell.


def cell_rows(reader: FillerReader) -> Iterator[tuple[Any, ...]]:
    """Each cell that is not empty: its start and end, then its `CELL_COLUMNS`."""
    for number, layout in enumerate(tables_of(reader.doc).layouts):
        label = layout.label_and_caption[0]
        names = number, layout.grid.id or None, label and _label(reader, *label)
        for cell in layout.grid.cells:
            above, beside = layout.column_headers(cell), layout.row_headers(cell)
            notes = [note for own in (cell, *above, *beside) for note in layout.notes_of(own)] if layout.notes else []
            yield (
                *(cell.start, cell.end, *names, cell.row, cell.column, cell.height, cell.width),
                cell.row < layout.header_rows or cell.row in layout.inner_headers,
                _headers(reader, layout, above),
                _headers(reader, layout, beside),
                [_label(reader, note.start, note.end) for note in dict.fromkeys(notes)],
                reader.quantities_in(*reader.index.token_range(cell.start, cell.end)),
            )


def cell_context(reader: FillerReader, start: int, end: int) -> str:
    """What stands for the start of a cell's sentence: its table's caption and its headers. Empty outside a cell."""
    layout = tables_of(reader.doc).holding(start, end)
    if not (layout and (cell := layout.cell_at(start))):
        return ""
    caption = layout.label_and_caption[1]
    headers = _headers(reader, layout, [*layout.row_headers(cell), *layout.column_headers(cell)])
    return "".join(f"{part} | " for part in [caption and _label(reader, *caption), *headers] if part)


def _headers(reader: FillerReader, layout: TableLayout, cells: list[GridCell]) -> list[str]:
    return [_label(reader, cell.start, layout.content_end(cell)) for cell in cells]


def _label(reader: FillerReader, start: int, end: int) -> str:
    return shortened(reader.shown(start, min(end, start + 2 * _LONGEST_LABEL)), _LONGEST_LABEL)


def to_csv(doc: Doc) -> list[str]:
    """Each of a document's tables as CSV, with a spanning cell in each of its places.

    A text that a spreadsheet would take for a formula gets an apostrophe in front.

    Args:
        doc: A Doc from any pipeline with our tokenizer.

    Example:
        >>> to_csv(nlp("<table><tr><th>Gas</th><th>g/mol</th></tr><tr><td>CO<sub>2</sub></td><td>44</td></tr></table>"))
        ['Gas,g/mol\\r\\nCO₂,44\\r\\n']
    """
    realign_if_retokenized(doc)
    reader, files = FillerReader(doc), []
    for layout in tables_of(doc).layouts:
        rows = [[""] * layout.grid.width for _ in range(layout.grid.height)]
        for cell in layout.grid.cells:
            text = spreadsheet_text(reader.shown(cell.start, cell.end))
            for row in rows[cell.row : cell.row + cell.height]:
                row[cell.column : cell.column + cell.width] = [text] * cell.width
        csv.writer(file := io.StringIO()).writerows(rows)
        files.append(file.getvalue())
    return files
