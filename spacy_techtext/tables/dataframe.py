"""A table as a pandas DataFrame."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from math import nan
from typing import Any

from spacy.tokens import Doc

from spacy_techtext.core.store import layer_items
from spacy_techtext.core.words import span_of_characters
from spacy_techtext.quantities.attributes import LAYER, Quantity, get_quantity
from spacy_techtext.reading.attributes import display_text
from spacy_techtext.reading.tables import GridCell
from spacy_techtext.tables.layout import TableLayout

_SCALED_UNIT = re.compile(r"\s*[(\[][\s×x]*10(?:[⁰-⁹¹²³⁻^]|00)[^()\[\]]*[)\]]")


def to_dataframe(doc: Doc, layout: TableLayout) -> Any:
    """See `Table.to_pandas`."""
    try:
        import pandas as pd
    except ImportError:
        raise ImportError('to_pandas needs pandas; install the extra "pandas" of spacy-techtext') from None
    grid = layout.grid
    skipped = {*layout.group_rows, *layout.inner_headers}
    body = [row for row in range(layout.header_rows, grid.height) if row not in skipped]
    places = {
        (row, column): cell
        for cell in grid.cells
        for row in range(cell.row, cell.row + cell.height)
        for column in range(cell.column, cell.column + cell.width)
    }
    columns: list[tuple[str, Sequence[Any]]] = []
    labels = {row: layout.row_headers(GridCell(row, grid.width, 1, 1, 0, 0, False, False)) for row in body}
    if layout.group_rows:
        groups = [[cell for cell in labels[row] if cell.row in layout.group_rows] for row in body]
        columns.append(("group", [_joined(doc, layout, cells) or None for cells in groups]))
    quantities = _quantities(doc, layout)
    for column in range(grid.width):
        cells = [places.get((row, column)) or _repeated(labels[row], column, layout) for row in body]
        headers = dict.fromkeys(filter(None, (places.get((row, column)) for row in range(layout.header_rows))))
        columns += _column(doc, layout, _joined(doc, layout, list(headers)) or str(column), cells, quantities)
    frame = pd.DataFrame(dict(enumerate(values for _, values in columns)))
    frame.columns = pd.Index([name for name, _ in columns])
    return frame


def _repeated(labels: list[GridCell], column: int, layout: TableLayout) -> GridCell | None:
    """A blank label repeats the one above."""
    return next((cell for cell in labels[::-1] if cell.column == column and cell.row not in layout.group_rows), None)


def _joined(doc: Doc, layout: TableLayout, cells: list[GridCell]) -> str:
    return " ".join(" ".join(display_text(doc, cell.start, layout.content_end(cell)) for cell in cells).split())


def _quantities(doc: Doc, layout: TableLayout) -> dict[GridCell, list[Quantity]]:
    found: dict[GridCell, list[Quantity]] = {}
    for start, end, _ in layer_items(doc, LAYER):
        cell = layout.cell_at(start)
        if cell and layout.is_numeric(cell) and (quantity := get_quantity(span_of_characters(doc, start, end))):
            found.setdefault(cell, []).append(quantity)
    return found


def _column(
    doc: Doc, layout: TableLayout, name: str, cells: list[GridCell | None], quantities: dict[GridCell, list[Quantity]]
) -> list[tuple[str, Sequence[Any]]]:
    """One column of text; or one of numbers, with further ones for what the numbers alone would lose."""
    filled = [quantities.get(cell, []) for cell in cells if cell and not layout.is_missing(cell)]
    if not filled or any(len(own) != 1 or own[0].kind != "value" for own in filled):
        return [(name, [cell and _joined(doc, layout, [cell]) for cell in cells])]
    own = [quantities[cell][0] if cell in quantities else None for cell in cells]
    values = [quantity.values[0] if quantity else nan for quantity in own]
    errors = [nan if not quantity or quantity.uncertainty is None else quantity.uncertainty for quantity in own]
    extra: list[tuple[str, Sequence[Any]]] = []
    units = Counter((quantity.unit, quantity.unit_text) for quantity in own if quantity)
    (unit, unit_text), _ = units.most_common(1)[0]
    if unit and len({quantity.dimension for quantity in own if quantity}) == 1 and _converts(own, unit):
        values = [quantity.to(unit)[0] if quantity else nan for quantity in own]
        name = _with_unit(name, unit_text or unit)
    elif len(units) > 1:
        extra.append((f"{name} unit", [quantity and quantity.unit_text for quantity in own]))
    elif unit_text:
        name = _with_unit(name, unit_text)
    if any(error == error for error in errors):
        extra.append((f"{name} ±", errors))
    if any(quantity and quantity.comparator for quantity in own):
        extra.append((f"{name} comparator", [quantity and quantity.comparator for quantity in own]))
    return [(name, values), *extra]


def _converts(quantities: list[Quantity | None], unit: str) -> bool:
    return all(own.unit == unit or (own.unit and own.uncertainty is None) for own in quantities if own)


def _with_unit(name: str, unit: str) -> str:
    """The name with the unit, and without a power of ten that the values are multiplied by already."""
    name = _SCALED_UNIT.sub("", name)
    written, unit_written = (unicodedata.normalize("NFKC", text).replace("−", "-") for text in (name, unit))
    is_named = re.search(rf"(?<![^\W\d]){re.escape(unit_written)}(?!\w)" if unit != "%" else "%", written)
    return name if is_named else f"{name} ({unit})"
