"""The grids of XHTML, CALS and similar tables: which text stands in which row and column."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from spacy_techtext.core.errors import LimitError
from spacy_techtext.core.ranges import Range, RangeSet
from spacy_techtext.reading.markup.dialect import MarkupDialect
from spacy_techtext.reading.markup.element import Element
from spacy_techtext.reading.structure import Block

TextRange = Callable[[Element], Range | None]
MAX_TABLE_COLUMNS = 2_000

_COLUMN_SPANS = ("colspan", "cols", "cspan")
_ROW_SPANS = ("rowspan", "rows", "rspan")
_NUMBER = re.compile(r"\s*(\d{1,12})")
_WIDE_SPACE = r"[\u00a0\u2002\u2003]|&(?:nbsp|ensp|emsp|#160|#819[45]|#x0*(?:a0|200[23]));|<(?:\w+:)?hsp\b"
_INDENT = re.compile(rf"(?:\s*?<[^<>]{{0,200}}>){{0,3}}?[ \t\r\n]*(?:{_WIDE_SPACE})", re.IGNORECASE)
_INDENT_STYLE = re.compile(r"indent|padding-left:\s*[1-9]")
_PAGE_PARTS = ("heading", "title", "code")  # Blocks that no cell of data holds.
_PROSE = 400  # Characters in a cell, on average.
_SENTENCE = 40  # Characters.


class GridCell(NamedTuple):
    """A cell that has text, at its top left place."""

    row: int
    column: int
    height: int
    width: int
    start: int
    end: int
    is_header: bool
    is_indented: bool


class Grid(NamedTuple):
    """A table as its markup states it. Ranges count characters; `header_rows` is 0 where none is declared."""

    start: int
    end: int
    id: str
    label: Range | None
    caption: Range | None
    notes: Sequence[Range]
    height: int
    width: int
    header_rows: int
    cells: Sequence[GridCell]

    @classmethod
    def unpacked(cls, packed: Sequence[Any]) -> "Grid":
        """From the plain data in `Structure.tables`."""
        start, end, table_id, label, caption, notes, *size, cells = packed
        ranges = label and tuple(label), caption and tuple(caption), list(map(tuple, notes))
        return cls._make([start, end, table_id, *ranges, *size, list(map(GridCell._make, cells))])


def read_tables(
    root: Element, dialect: MarkupDialect, text_range: TextRange, source: str = "", max_columns: int = MAX_TABLE_COLUMNS
) -> list[tuple[Any, ...]]:
    """Each table that holds data, as a Grid of plain tuples, by start. Tables that only lay out a page are left out."""
    reader = _GridReader(dialect, text_range, source, max_columns)
    tables = [element for element in root.descendants() if reader.part(element) == "table" and text_range(element)]
    grids = sorted(filter(None, map(reader.grid, tables)), key=lambda grid: (grid.start, -grid.end))
    return [(*grid[:-1], tuple(map(tuple, grid.cells))) for grid in grids]


def with_layout_as_prose(blocks: Sequence[Block], tables: Sequence[Sequence[Any]]) -> list[Block]:
    """The blocks, with running text in the cells of layout tables labelled as paragraphs."""
    data = RangeSet((table[0], table[1]) for table in tables)
    return [
        block._replace(label="paragraph")
        if block.label == "cell" and block.end - block.start > _SENTENCE and not data.overlaps(block.start, block.end)
        else block
        for block in blocks
    ]


class _Row(NamedTuple):
    group: str  # "head", "foot" or "".
    cells: list[Element]


class _GridReader:
    def __init__(self, dialect: MarkupDialect, text_range: TextRange, source: str, max_columns: int) -> None:
        self._dialect = dialect
        self._range = text_range
        self._source = source
        self._max_columns = max_columns
        self._parts: dict[Element, dict[str, list[Element]]] = {}

    def part(self, element: Element) -> str:
        return self._dialect.rule(element).table

    def grid(self, table: Element) -> Grid | None:
        rows = sorted(self._rows(table), key=lambda row: (row.group != "head", row.group == "foot"))
        wrapper = self._wrapper(table)
        own, outer = self._parts_of(table), self._parts_of(wrapper) if wrapper else {}
        label, caption = (
            next(filter(None, map(self._range, own.get(part, []) + outer.get(part, []))), None)
            for part in ("label", "caption")
        )
        notes = list(filter(None, map(self._range, own.get("note", []) + outer.get("note", []))))
        while len(rows) > 1 and rows[-1].group == "foot" and len(rows[-1].cells) == 1:
            notes += filter(None, [self._range(rows.pop().cells[0])])
        cells, width = self._cells(table, rows)
        header_rows = sum(row.group == "head" for row in rows)
        is_declared = bool(label or caption or header_rows or wrapper or any(cell.is_header for cell in cells))
        if not cells or self._is_layout(table, rows, cells, is_declared):
            return None
        is_alone = wrapper is not None and sum(bool(self._range(other)) for other in outer["table"]) == 1
        extent = (wrapper and is_alone and self._range(wrapper)) or self._range(table) or (0, 0)
        table_id = (wrapper and _id(wrapper)) or _id(table)
        return Grid(*extent, table_id, label, caption, tuple(sorted(notes)), len(rows), width, header_rows, cells)

    def _rows(self, table: Element) -> Iterator[_Row]:
        waiting = [(child, "") for child in table.elements()[::-1]]
        while waiting:
            element, group = waiting.pop()
            part = self.part(element)
            if part in ("table", "caption", "note") or self._dialect.rule(element).layout == "hidden":
                continue
            group = part if part in ("head", "foot") else group
            cells = [child for child in element.elements() if self.part(child) in ("cell", "header")]
            if part == "row" or cells:  # In some dialects the head is itself a row.
                yield _Row(group, [cell for cell in cells if self._dialect.rule(cell).layout != "hidden"])
            else:
                waiting += [(child, group) for child in element.elements()[::-1]]

    def _wrapper(self, table: Element) -> Element | None:
        element = table.parent
        while element is not None and not (part := self.part(element)):
            element = element.parent
        return element if element is not None and part == "wrapper" else None

    def _parts_of(self, holder: Element) -> dict[str, list[Element]]:
        """The labels, captions, notes and tables that belong to this element rather than to one inside it."""
        if holder not in self._parts:
            parts = self._parts[holder] = {"table": []}
            waiting = holder.elements()[::-1]
            while waiting:
                element = waiting.pop()
                if (part := self.part(element)) in ("label", "caption", "note", "table"):
                    parts.setdefault(part, []).append(element)
                elif not part:
                    waiting += element.elements()[::-1]
        return self._parts[holder]

    def _cells(self, table: Element, rows: list[_Row]) -> tuple[list[GridCell], int]:
        columns, cells = _named_columns(table), []
        free_from: list[int] = []  # For each column, the first row that no cell from above reaches.
        widths = [0]
        for top, row in enumerate(rows):
            after = 0
            for element in row.cells:
                while after < len(free_from) and free_from[after] > top:
                    after += 1
                left, after, height = _place(element, columns, after) if element.written else (after, after + 1, 1)
                if after > self._max_columns:
                    line = self._source.count("\n", 0, element.start) + 1
                    what = f"a table of {after:,} columns at line {line}"
                    raise LimitError.past(what, "max_table_columns", self._max_columns)
                height = min(height or len(rows), len(rows) - top)
                if height > 1:
                    free_from += [0] * (after - len(free_from))
                    free_from[left:after] = [top + height] * (after - left)
                if text := self._range(element):
                    kind = self.part(element) == "header", left < 2 and self._is_indented(element)
                    cells.append(GridCell(top, left, height, after - left, *text, *kind))
                # A cell that is alone in its row may claim any width to mean the whole row.
                widths.append(after if len(row.cells) > 1 else left + 1)
        width = max(widths)
        return [
            cell._replace(width=width - cell.column) if cell[1] + cell[3] > width else cell for cell in cells
        ], width

    def _is_indented(self, cell: Element) -> bool:
        is_spaced = _INDENT.match(self._source, cell.content_start, cell.content_end)
        return bool(is_spaced or _INDENT_STYLE.search(cell.written))

    def _is_layout(self, table: Element, rows: list[_Row], cells: list[GridCell], is_declared: bool) -> bool:
        if table.attributes.get("role") in ("presentation", "none"):
            return True
        if is_declared:
            return False
        if len({cell.row for cell in cells}) < 2 or len({cell.column for cell in cells}) < 2:
            return True
        if sum(cell.end - cell.start for cell in cells) > _PROSE * len(cells):
            return True
        rules = [[self._dialect.rule(inner) for cell in row.cells for inner in cell.elements()] for row in rows]
        holds_page_parts = any(rule.layout in _PAGE_PARTS for own in rules for rule in own)
        holds_tables = sum(rule.table == "table" for own in rules for rule in own) * 4 >= len(cells)
        aligns_equations = all(any(rule.mark == "formula" for rule in own) for own in rules)
        return holds_page_parts or holds_tables or aligns_equations


def _id(element: Element) -> str:
    return element.attributes.get("id") or element.attributes.get("xml:id", "")


def _named_columns(table: Element) -> dict[str, Range]:
    """The columns that the names of a CALS table's colspec and spanspec elements stand for."""
    columns, number = {}, 0
    for element in table.elements():
        attributes = element.attributes if element.name in ("colspec", "spanspec") else {}
        if element.name == "colspec":
            number = _count(attributes, ("colnum",), 0) or number + 1
            columns[attributes.get("colname", f"col{number}")] = number - 1, number
        elif (first := columns.get(attributes.get("namest", ""))) and (
            last := columns.get(attributes.get("nameend", ""))
        ):
            columns[attributes.get("spanname", "")] = first[0], last[1]
    columns.pop("", None)
    return columns


def _place(cell: Element, columns: dict[str, Range], free: int) -> tuple[int, int, int]:
    """A cell's first column, the column after its last, and its height, which is 0 for all remaining rows."""
    attributes = cell.attributes
    name = attributes.get("spanname") or attributes.get("namest") or attributes.get("colname", "")
    left, after = columns.get(name, (free, free + 1))
    if left < free:
        left, after = free, max(after, free + 1)
    after = max(
        after, left + _count(attributes, _COLUMN_SPANS, 1), columns.get(attributes.get("nameend", ""), (0, 0))[1]
    )
    return left, after, _count(attributes, _ROW_SPANS, 1) + _count(attributes, ("morerows",), 0)


def _count(attributes: dict[str, str], names: Sequence[str], default: int) -> int:
    for name in names:
        if name in attributes and (digits := _NUMBER.match(attributes[name])):
            return int(digits[1])
    return default
