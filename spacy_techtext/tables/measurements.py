"""The property, material and conditions of each number in a table, which `techtext_patterns` turns into frames."""

from collections.abc import Sequence
from typing import NamedTuple

from spacy.tokens import Doc

from spacy_techtext.core.ranges import Range
from spacy_techtext.core.store import stored
from spacy_techtext.reading.tables import GridCell
from spacy_techtext.tables.cells import TableReading
from spacy_techtext.tables.headers import phrase_of

KEY = "cell_measurements"
_LONGEST_NAME = 100  # Characters.


class CellMeasurement(NamedTuple):
    """The characters of a cell's quantity, and of the headers or parts of the caption that say what it is."""

    value: Range
    property: Sequence[Range]
    material: Sequence[Range]
    conditions: Sequence[Range]


def cell_measurements(doc: Doc) -> list[CellMeasurement]:
    return [
        CellMeasurement((value[0], value[1]), *([(start, end) for start, end in role] for role in roles))
        for value, *roles in stored(doc).get(KEY, ())
    ]


def measurement_of(table: TableReading, cell: GridCell, value: Range) -> CellMeasurement | None:
    """What a number of the body measures, whichever way the table is turned. None where its size is in doubt."""
    context, layout = table.context(cell), table.layout
    if context.is_ambiguous:
        return None
    above = layout.column_headers(cell)
    beside = [own for own in layout.row_headers(cell) if own.column != table.units_column]
    in_rows = context.source in beside or (context.source not in above and table.rows_are_properties)
    named_by, others = (beside, above) if in_rows else (above, beside)
    spread = [own for own in (*above, *beside[-1:]) if table.header(own).kind == "spread"]
    # Where the corner or the caption gives the one unit, it names the one property too.
    shared = table.corner and context.source == table.corner and table.header(table.corner).kind == "name"
    if spread:
        name = spread[-1]
    elif shared and not in_rows and not _names(table, above):
        name = table.corner
    else:
        name = None if table.is_matrix and not context.source else _property(table, named_by, context.source)
    # Beside a row's property, a p value or a share belongs to no material.
    is_statistic = not in_rows and table.rows_are_properties and bool(beside)
    material = None if is_statistic else _material(table, others, in_rows)
    conditions = [
        (own.start, layout.content_end(own))
        for own in (*above, *beside)
        if own not in (name, material) and _is_condition(table, own)
    ]
    roles = (
        [_name(table, own)] if own else [said] if said else []
        for own, said in ((name, table.caption_property), (material, None if is_statistic else table.caption.material))
    )
    return CellMeasurement(value, *roles, conditions)


def _names(table: TableReading, headers: Sequence[GridCell]) -> list[GridCell]:
    """The headers that name something, rather than giving a number, a unit or a statistic."""
    return [
        own
        for own in headers
        if (header := table.header(own)).kind in ("name", "label", "unitless")
        and header.name[0] < header.name[1] <= _LONGEST_NAME
        and not table.layout.is_numeric(own)
        and not table.layout.is_missing(own)
    ]


def _property(table: TableReading, headers: Sequence[GridCell], source: GridCell | None) -> GridCell | None:
    """The header with the unit or the statistic, or the nearest name above it; else the innermost name."""
    source = source if source in headers else next((own for own in headers[::-1] if table.header(own).bracket), None)
    names = _names(table, headers[: headers.index(source) + 1] if source else headers)
    if source in names or not names:
        return source if names else None
    is_beside = len({own.column for own in names}) > 1 and not table.is_header(names[-1])
    # Of a row's labels, the first is the name, and the others its symbol or its conditions.
    return [own for own in names if own.column == names[0].column][-1] if is_beside else names[-1]


def _material(table: TableReading, headers: Sequence[GridCell], is_column: bool) -> GridCell | None:
    names = _names(table, headers)
    if is_column:
        return names[-1] if names else None
    own_row = [own for own in names if own.row not in table.layout.group_rows]
    numbers = [own for own in headers if _is_thing(table, own)]
    return next(iter(own_row or numbers or names[::-1]), None)


def _is_thing(table: TableReading, cell: GridCell) -> bool:
    """Whether the cell holds the number of a sample or a compound."""
    phrases = (phrase_of(table.layout.text(own)).split() for own in table.layout.column_headers(cell))
    return any(words and words[0] in table.reader.words.phrases["thing_labels"] for words in phrases)


def _is_condition(table: TableReading, cell: GridCell) -> bool:
    header = table.header(cell)
    if table.layout.is_missing(cell) or not header.name[0] < header.name[1] <= _LONGEST_NAME:
        return False
    return table.is_header(cell) or not table.is_label(cell)


def _name(table: TableReading, cell: GridCell) -> Range:
    start, end = table.header(cell).name
    return cell.start + start, cell.start + end
