"""The quantities of a table's cells, with the units and the meaning that their headers give them."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from spacy_techtext.core.ranges import Range
from spacy_techtext.quantities.model import ScaledUnit
from spacy_techtext.quantities.stored import StoredQuantity, with_uncertainty, with_unit
from spacy_techtext.reading.tables import GridCell
from spacy_techtext.tables.headers import Bracket, Caption, Header, HeaderReader
from spacy_techtext.tables.layout import COMPOUND_NUMBER, TableLayout

_WHOLE_NUMBER = re.compile(r"[(\[#]?\d+(?:[-–,/] ?\d+)*[.)\]]?")
_BARE_NUMBER = re.compile(r"[0-9]{1,9}(?:\.[0-9]+)?")
_YEARS = range(1900, 2100)
_OPENING_BRACKET = re.compile(r"\s*[(\[]\s*±?\s*")
_CLOSING_BRACKET = re.compile(r"\s*[)\]]")
_FACTOR = re.compile(r"\([^()]*[^\W\d_][^()]*\)[-−^\d]")  # As in the rate law 2.5(300/T)^-1.6.
_LETTER = re.compile(r"[^\W\d_]")
_LONGEST_VALUE = 50  # Characters. A longer cell is prose.
_LEAST_PROPERTY_SHARE = 0.25  # Of the row labels of a table whose rows are properties.
_LEAST_UNIT_SHARE = 0.6  # Of the cells of a column of units that no header declares.


class CellQuantity(NamedTuple):
    start: int  # In characters.
    end: int
    data: StoredQuantity


class CellContext(NamedTuple):
    """What a cell's headers and its table's caption say of it."""

    unit: ScaledUnit | None
    source: GridCell | None  # The header that gave the unit or ruled one out.
    bracket: Bracket
    is_ambiguous: bool
    is_difference: bool


class TableReading:
    """One table with its headers read."""

    def __init__(self, layout: TableLayout, reader: HeaderReader) -> None:
        self.layout = layout
        self.reader = reader
        self.names_in_rows: dict[int, GridCell | None] = {}  # Kept for each row, which may be 2,000 cells wide.
        self._headers: dict[GridCell, Header] = {}

    def header(self, cell: GridCell) -> Header:
        if cell not in self._headers:
            text, scripts = self.layout.document.styled(cell.start, self.layout.content_end(cell))
            header = self.reader.header(text, scripts)
            is_bare_unit = header.unit and header.notation == ((0, len(text)),) and text[0].isalpha()
            if is_bare_unit and cell.column and cell.row < self.layout.header_rows and self._row_unit_share > 0.5:
                header = Header((0, len(text)))  # The rows have the units, so "A/J" above them is a name.
            elif cell.column and cell.row >= self.layout.header_rows and len(text) == 1 and text.lower() not in "np":
                header = Header((0, 1))  # As a row's second label, "F" is a sex or a type, and no statistic.
            self._headers[cell] = header
        return self._headers[cell]

    def quantities(
        self, cell: GridCell, found: list[CellQuantity], read_alone: Callable[[Range], list[CellQuantity]]
    ) -> list[CellQuantity]:
        """A cell's quantities.

        Args:
            found: Those that were found in it as in running text.
            read_alone: Reads characters in which every number is a value.
        """
        layout = self.layout
        is_named = cell.column in layout.label_columns and cell.column not in layout.numeric_columns
        if self.is_header(cell) or is_named:
            return self._of_header(cell, found)
        if self.is_label(cell):
            return []
        end = layout.content_end(cell)
        if layout.is_numeric(cell):
            found = read_alone((cell.start, end)) or found
        edges = [cell.start, *(edge for quantity in found for edge in quantity[:2]), end]
        text = layout.document.text
        if any(text[end:start] == ". " for end, start in zip(edges[2:-1:2], edges[3:-1:2], strict=False)):
            return []  # A number that a converter has cut in two.
        if not found or any(_LETTER.search(text, *gap) for gap in zip(edges[::2], edges[1::2], strict=True)):
            return found  # Numbers among words are not what the header speaks of.
        return self._in_context(found, self.context(cell))

    def holds_value(self, cell: GridCell, quantities: list[CellQuantity]) -> bool:
        """Whether a cell of the body starts with a value, rather than labelling its row or mentioning a number."""
        is_label = cell.column in self.layout.label_columns and self.layout.grid.width > 1
        opening = self.layout.document.text[cell.start : quantities[0].start]
        if is_label or self.is_header(cell) or _LETTER.search(opening) or cell.end - cell.start > _LONGEST_VALUE:
            return False
        if _FACTOR.match(self.layout.document.text, quantities[0].end, cell.end):
            return False
        # A value that stands alone across the columns heads the rows below it, as "25 °C" may.
        others = (own for own in self.layout.rows[cell.row] if own.column not in self.layout.label_columns)
        is_alone = (
            len(list(islice(others, 2))) == 1 and len(self.layout.numeric_columns - self.layout.label_columns) > 1
        )
        return not (is_alone and quantities[0].data.get("unit_text") and self._heads_rows(cell, quantities[0]))

    def is_header(self, cell: GridCell) -> bool:
        layout = self.layout
        return cell.row < layout.header_rows or cell.row in layout.group_rows or cell.row in layout.inner_headers

    def is_label(self, cell: GridCell) -> bool:
        """Whether the cell's number is a name: of a row, a sample, a compound or a year."""
        text = self.layout.text(cell)
        if cell.column in self._compound_columns and COMPOUND_NUMBER.fullmatch(text):
            return True
        if text.startswith("#"):
            return True
        if not _WHOLE_NUMBER.fullmatch(text):
            return False
        headers = list(map(self.header, self.layout.column_headers(cell)))
        if cell.column == 0 and self.layout.grid.width > 1:
            return not any(header.unit or header.kind == "unitless" for header in headers) or self._is_index
        # Further right, "No." is as often a count.
        is_named = bool(headers) and headers[-1].kind == "label" and not self.rows_are_properties
        return (
            is_named
            and (cell.column in self.layout.label_columns or len(set(self._texts(cell.column))) > 1)
            and not self._counts(cell)
        )

    def column_headers(self, cell: GridCell) -> list[GridCell]:
        """Those that hold for the cell. A header across the table ends at a group row that has a unit of its own."""
        layout = self.layout
        above = layout.column_headers(cell)
        if not (above and layout.group_rows and above[0].width == layout.grid.width and self.header(above[0]).unit):
            return above
        is_ended = any(own.row in layout.group_rows and self.header(own).unit for own in layout.row_headers(cell))
        return above[is_ended:]

    def context(self, cell: GridCell) -> CellContext:
        layout = self.layout
        above, beside = self.column_headers(cell)[::-1], layout.row_headers(cell)[::-1]
        beside = [own for own in beside if own.column != self.units_column and not layout.is_numeric(own)]
        headers = [(own, self.header(own)) for own in (*above, *beside)]
        said = [header.bracket for _, header in headers[len(above) :] + headers[: len(above)] if header.bracket]
        is_ambiguous = any(header.is_ambiguous for _, header in headers)
        is_difference = any(header.is_difference for _, header in headers)
        source, unit = self._unit(cell, headers, len(above))
        bracket = said[0] if said else "" if unit and self.caption.bracket == "percent" else self.caption.bracket
        return CellContext(None if is_ambiguous else unit, source, bracket, is_ambiguous, is_difference)

    @cached_property
    def caption(self) -> Caption:
        """What the caption says, and after it the notes. Its ranges count the document's characters."""
        where, styled = self.layout.label_and_caption[1], self.layout.document.styled
        caption = Caption()
        if where:
            caption = self.reader.caption(*styled(*where))
            name, material = (own and (own[0] + where[0], own[1] + where[0]) for own in caption[:2])
            caption = caption._replace(property=name, material=material)
        for note in self.layout.notes:
            own = self.reader.caption(*styled(note.start, note.end))
            if own.is_for_all and not (caption.is_for_all or note.mark):
                caption = caption._replace(unit=own.unit, is_for_all=True)
            caption = caption._replace(bracket=caption.bracket or own.bracket)
        return caption

    @cached_property
    def corner(self) -> GridCell | None:
        """The header of the row labels."""
        rows = self.layout.rows[: self.layout.header_rows]
        return next((row[0] for row in reversed(rows) if row and row[0].column == 0), None)

    @cached_property
    def units_column(self) -> int | None:
        layout = self.layout
        for cell in (cell for row in layout.rows[: layout.header_rows] for cell in row):
            is_text = cell.column and cell.column not in layout.numeric_columns
            if cell.width == 1 and is_text and self.header(cell).kind == "units":
                return cell.column
        for column, cells in sorted(self._columns.items()):
            if column and column not in layout.numeric_columns and len(cells) > 1:
                units = [self._unit_in(cell) for cell in cells[:30] if not layout.is_missing(cell)]
                sure = [unit for unit in units if unit and unit.unit and not unit.is_doubtful and len(unit.text) > 1]
                if len(sure) > 1 and sum(map(bool, units)) >= _LEAST_UNIT_SHARE * len(units):
                    return column
        return None

    @cached_property
    def rows_are_properties(self) -> bool:
        """Whether the table is turned so that each row is a property, and each column a material."""
        if self.units_column is not None or not self.layout.header_rows:
            return True
        in_rows, in_columns = self._unit_shares
        if in_columns or in_rows >= _LEAST_PROPERTY_SHARE:
            return in_rows > in_columns
        if self.corner and self.header(self.corner).kind == "properties":
            return True
        in_rows, in_columns = self._property_shares
        return in_rows >= _LEAST_PROPERTY_SHARE and in_rows > in_columns

    @cached_property
    def caption_property(self) -> Range | None:
        """The caption's first words, if they name something that is measured."""
        name = self.caption.property
        has_unit = self.caption.unit is not None and not self.caption.is_for_all
        is_named = name and self.reader.words.names_property(self.layout.document.text[slice(*name)])
        return name if has_unit or is_named else None

    @cached_property
    def is_matrix(self) -> bool:
        """Whether all cells hold the caption's property, so that the columns are its conditions."""
        if self.caption_property is None or self.caption.is_for_all or self.rows_are_properties:
            return False
        is_wide = len(self.layout.numeric_columns - {0}) > 2 and not self._property_shares[1]
        return not any(self._unit_shares) and (self.caption.unit is not None or is_wide)

    def _unit(
        self, cell: GridCell, headers: list[tuple[GridCell, Header]], above: int
    ) -> tuple[GridCell | None, ScaledUnit | None]:
        """From the column's headers, a column of units, the row's headers, the corner or the caption, in this order."""
        if headers[above:] and headers[above][1].kind == "unitless" and len(self.layout.text(headers[above][0])) < 10:
            return headers[above][0], None  # A row of counts or p values below a table's measurements.
        for at, (own, header) in enumerate(headers):
            if at == above and cell.row in self._row_units:
                break
            if unit := self._unit_in(own) if own.row in self._unit_rows else header.unit:
                if 0 < at < above and headers[at - 1][0] in self._numbers_with_units:
                    continue
                return own, unit
            is_unitless = header.kind == "unitless" and not (0 < at < above and headers[at - 1][1].kind == "name")
            if is_unitless or (header.bracket == "percent" and not any(h.unit for _, h in headers)):
                return own, None
        if cell.row in self._row_units:
            return None, self._unit_in(self._row_units[cell.row])
        if cell.column and self.corner and 0 not in self.layout.numeric_columns and self.header(self.corner).unit:
            return (self.corner, self.header(self.corner).unit) if not any(self._unit_shares) else (None, None)
        return None, self.caption.unit if self.caption.is_for_all or not any(self._unit_shares) else None

    def _heads_rows(self, cell: GridCell, quantity: CellQuantity) -> bool:
        unit = self.context(cell).unit
        return not self.rows_are_properties and (unit is None or unit.text != quantity.data["unit_text"])

    def _of_header(self, cell: GridCell, found: list[CellQuantity]) -> list[CellQuantity]:
        """A header's unit is no quantity, and neither are the bare numbers of a row's label."""
        if not found or self.is_label(cell) or self.header(cell).is_ambiguous:
            return []
        notation = [(start + cell.start, end + cell.start) for start, end in self.header(cell).notation]
        found = [own for own in found if not any(start < own.end and own.start < end for start, end in notation)]
        if self.is_header(cell):
            return found
        return [own for own in found if own.data.get("unit_text") or own.data.get("symbol")]

    def _in_context(self, found: list[CellQuantity], context: CellContext) -> list[CellQuantity]:
        text, (first, *rest) = self.layout.document.text, found
        unit, bracket = context.unit, context.bracket
        if not (rest and _OPENING_BRACKET.fullmatch(text, first.end, rest[0].start)):
            if any(own.data["kind"] == "ratio" for own in found):
                return found
            # What follows a bracket is an aside, such as a number of bonds.
            is_outside = ("(" not in text[first.end : own.start] for own in found)
            pairs = zip(found, is_outside, strict=True)
            return [self._with_unit(own, unit, context) if outside else own for own, outside in pairs]
        second, *rest = _with_bounds_joined(text, rest) if bracket == "interval" else rest
        is_value = second.data["kind"] == "value"
        closing = _CLOSING_BRACKET.match(text, second.end)
        if (
            is_value
            and closing
            and bracket == "deviation"
            and first.data.get("uncertainty") is None  # In "67.8 ± 7.6 (11)" the bracket holds a count.
            and second.data.get("unit") in (None, first.data.get("unit"))
        ):
            whole = CellQuantity(first.start, closing.end(), with_uncertainty(first.data, second.data))
            return [self._with_unit(whole, unit, context), *rest]
        is_count = float(first.data["values"][0]).is_integer() and "." not in text[first.start : first.end]
        if is_value and bracket == "percent" and is_count:
            own_unit = None if unit and unit.text == "%" else unit
            return [
                self._with_unit(first, own_unit, context),
                self._with_unit(second, self.reader.percent, context),
                *rest,
            ]
        if is_value and is_count and unit and unit.text == "%":
            return found  # Under "Smokers (%)", either number of "14 (35)" may be the percentage.
        if second.data["kind"] == "range":
            second = self._with_unit(second, unit, context)
        return [self._with_unit(first, unit, context), second, *rest]

    def _with_unit(self, quantity: CellQuantity, unit: ScaledUnit | None, context: CellContext) -> CellQuantity:
        if unit is None or quantity.data.get("unit_text") or quantity.data.get("symbol"):
            return quantity
        return quantity._replace(data=with_unit(quantity.data, unit, context.is_difference))

    def _unit_in(self, cell: GridCell) -> ScaledUnit | None:
        return self.reader.unit_cell(*self.layout.document.styled(cell.start, self.layout.content_end(cell)))

    def _texts(self, column: int) -> list[str]:
        return list(map(self.layout.text, self._columns[column][:30]))

    def _counts(self, cell: GridCell) -> bool:
        header = self.layout.text(self.layout.column_headers(cell)[-1]).lower()
        return header in self.reader.words.lists["counts"] and cell.column not in self.layout.label_columns

    @cached_property
    def _is_index(self) -> bool:
        """Whether the first column numbers the rows, as under "N" or "Number"."""
        texts = self._texts(0)
        has_unit = self.corner is not None and self.header(self.corner).unit is not None
        return not has_unit and len(texts) > 2 and texts == [str(number) for number in range(1, len(texts) + 1)]

    @cached_property
    def _columns(self) -> dict[int, list[GridCell]]:
        columns = defaultdict(list)
        for cell in self.layout.grid.cells:
            if not self.is_header(cell):
                columns[cell.column].append(cell)
        return columns

    @cached_property
    def _compound_columns(self) -> set[int]:
        """In "2a, 2b, 2h" none is a time; in "12h, 24h" both are."""
        suffixes: dict[int, Counter[str]] = defaultdict(Counter)
        for cell in self.layout.grid.cells:
            if cell.end - cell.start < 8 and (number := COMPOUND_NUMBER.fullmatch(self.layout.text(cell))):
                suffixes[cell.column][number["letters"]] += 1
        return {column for column, own in suffixes.items() if not own.keys().isdisjoint("abcef")}

    @cached_property
    def _numbers_with_units(self) -> set[GridCell]:
        """Headers that are bare numbers, so that the unit above them may be theirs: "Dose (µL)" over 5, 10 and 20."""
        found: set[GridCell] = set()
        for row in self.layout.rows[1 : self.layout.header_rows]:
            cells = [cell for cell in row if _BARE_NUMBER.fullmatch(self.layout.text(cell))]
            numbers = {float(self.layout.text(cell)) for cell in cells}
            is_series = numbers == set(range(1, len(numbers) + 1)) or all(int(own) in _YEARS for own in numbers)
            found.update(() if is_series else cells)
        return found

    @cached_property
    def _row_units(self) -> dict[int, GridCell]:
        cells: Sequence[GridCell] = () if self.units_column is None else self._columns[self.units_column]
        return {row: cell for cell in cells for row in range(cell.row, cell.row + cell.height)}

    @cached_property
    def _unit_rows(self) -> set[int]:
        """The header rows below the first that hold units alone."""
        rows = set()
        for at in range(1, self.layout.header_rows):
            row = self.layout.rows[at]
            units = [self._unit_in(cell) for cell in row if cell.column and not self.layout.is_missing(cell)]
            is_named = bool(row) and row[0].column == 0 and self.header(row[0]).kind == "units"
            is_sure = any(unit and not unit.is_doubtful and len(unit.text) > 1 for unit in units)
            if is_named or (is_sure and all(units)):
                rows.add(at)
        return rows

    @cached_property
    def _property_shares(self) -> tuple[float, float]:
        """The shares of the row labels and of the column headers that name something that is measured."""
        heads = [cell for row in self.layout.rows[: self.layout.header_rows] for cell in row if cell.column]
        in_rows, in_columns = (
            sum(self.reader.words.names_property(self.layout.text(cell)[:100]) for cell in cells) / max(len(cells), 1)
            for cells in (self._columns[0][:100], heads)
        )
        return in_rows, in_columns

    @cached_property
    def _unit_shares(self) -> tuple[float, float]:
        """The shares of the row labels and of the columns that name a unit or a statistic."""
        layout = self.layout
        heads = (cell for row in layout.rows[: layout.header_rows] for cell in row if cell.column)
        in_columns = sum(cell.width for cell in heads if self.header(cell).unit or cell.row in self._unit_rows)
        return self._row_unit_share, min(in_columns / max(len(layout.numeric_columns - {0}), 1), 1)

    @cached_property
    def _row_unit_share(self) -> float:
        labels = [cell for cell in self._columns[0][:100] if not self.layout.is_numeric(cell)]
        labels += list(self.layout.group_rows.values())[:20]
        return sum(bool(header.unit or header.bracket) for header in map(self.header, labels)) / max(len(labels), 1)


def _with_bounds_joined(text: str, found: list[CellQuantity]) -> list[CellQuantity]:
    """The bounds of an interval, "3, 9", as one range."""
    low, *rest = found
    if low.data["kind"] == "list" and len(low.data["values"]) == 2:
        return [low._replace(data=low.data | {"kind": "range"}), *rest]
    if not rest or text[low.end : rest[0].start].strip() not in (",", ";"):
        return found
    high, *rest = rest
    if {low.data["kind"], high.data["kind"]} != {"value"} or low.data.get("unit") != high.data.get("unit"):
        return found
    joined = {key: [*low.data[key], *high.data[key]] for key in ("values", "parts")}
    return [CellQuantity(low.start, high.end, low.data | joined | {"kind": "range"}), *rest]
