"""The property, material and conditions of each number in a table, which `techtext_patterns` turns into frames."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from spacy.tokens import Doc

from spacy_techtext.core.english import plurals
from spacy_techtext.core.ranges import Range
from spacy_techtext.core.store import stored
from spacy_techtext.reading.tables import GridCell
from spacy_techtext.tables.cells import TableReading
from spacy_techtext.tables.headers import phrase_of

KEY = "cell_measurements"
_LONGEST_NAME = 100  # Characters.
_PLAIN_WORD = re.compile(r"[A-Za-z][a-z]{3}")
_OF = re.compile(r"\s+of\s+(?:the\s+)?")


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
    above = table.column_headers(cell)
    beside = [own for own in layout.row_headers(cell) if own.column != table.units_column]
    in_rows = context.source in beside or (context.source not in above and table.rows_are_properties)
    named_by, others = (beside, above) if in_rows else (above, beside)
    if spread := [own for own in (*above, *beside[-1:]) if table.header(own).kind == "spread"]:
        name: GridCell | None = spread[-1]
    elif not in_rows and _is_named_in_corner(table, above, context.source):
        name = table.corner
    else:
        name = None if table.is_matrix and not context.source else _property(table, named_by, context.source)
    # Beside a row's property, a p value or a share belongs to no material.
    is_statistic = not in_rows and table.rows_are_properties and bool(beside)
    material = None if is_statistic else _material(table, others, in_rows) or _named_in_row(table, cell, in_rows)
    conditions = [
        (own.start, layout.content_end(own))
        for own in (*above, *beside)
        if own not in (name, material) and _is_condition(table, own)
    ]
    measured = _name(table, name) if name else table.caption_property
    thing = _name(table, material) if material else None
    if name and measured and not thing and not is_statistic and table.header(name).kind == "name":
        measured, thing = _split_at_preposition(table, measured)
    thing = thing or (None if is_statistic else table.caption.material)
    return CellMeasurement(value, [measured] if measured else [], [thing] if thing else [], conditions)


def _is_named_in_corner(table: TableReading, above: Sequence[GridCell], source: GridCell | None) -> bool:
    """Where the corner gives the one unit, it may name the one property too."""
    if source is None or source != table.corner or table.header(source).kind != "name":
        return False
    return not _names(table, above) or table.reader.words.names_property(table.layout.text(source))


def _split_at_preposition(table: TableReading, name: Range) -> tuple[Range, Range | None]:
    """The property and the material in "Capacity of the boiler"; but "Heat of fusion" is one property."""
    text, words = table.layout.document.text, table.reader.words
    found = _OF.search(text, *name)
    if not found or phrase_of(text[slice(*name)]).split(" of ")[-1] in words.phrases["processes"]:
        return name, None
    is_property = words.names_property(text[name[0] : found.start()])
    return ((name[0], found.start()), (found.end(), name[1])) if is_property else (name, None)


def _named_in_row(table: TableReading, cell: GridCell, in_rows: bool) -> GridCell | None:
    """A row that has no label may have its name in a later column."""
    if not in_rows and cell.row not in table.names_in_rows:
        layout = table.layout
        taken = layout.numeric_columns | layout.label_columns
        names = _names(table, [own for own in layout.rows[cell.row] if own.column not in taken])
        table.names_in_rows[cell.row] = next((own for own in names if _is_thing(table, own)), None)
    return None if in_rows else table.names_in_rows[cell.row]


def _names(table: TableReading, headers: Sequence[GridCell]) -> list[GridCell]:
    """The headers that name something, rather than giving a number, a unit or a statistic."""
    return [
        own
        for own in headers
        if (header := table.header(own)).kind in ("name", "label", "unitless", "units")
        and (header.kind != "units" or own.column in table.layout.numeric_columns)
        and header.name[0] < header.name[1] <= _LONGEST_NAME
        and not table.layout.is_numeric(own)
        and not _is_blank(table, own)
    ]


def _is_blank(table: TableReading, header: GridCell) -> bool:
    """In the body "NA" and "LOD" stand for no value, but they may head a column; and "Na" is sodium."""
    text = table.layout.text(header)
    return table.layout.is_missing(header) and not (text.istitle() or (text.isalpha() and table.is_header(header)))


def _property(table: TableReading, headers: Sequence[GridCell], source: GridCell | None) -> GridCell | None:
    """The header with the unit or the statistic, or the nearest name above it; else the innermost name."""
    source = source if source in headers else next((own for own in headers[::-1] if table.header(own).bracket), None)
    names = _names(table, headers[: headers.index(source) + 1] if source else headers)
    is_group = table.reader.words.names_group  # As a row's label, "Female" is what is counted.
    names = [own for own in names if not (table.is_header(own) and is_group(table.layout.text(own)))]
    percentages = table.reader.words.phrases["percentages"]
    if names and phrase_of(table.layout.text(names[-1])) in percentages and (names[1:] or table.caption_property):
        names.pop()  # "Percentage" is only a unit where something else says of what.
        return names[-1] if names else None
    measured = [own for own in names if table.reader.words.names_property(table.layout.text(own))]
    is_above = bool(measured) and table.is_header(measured[-1]) and table.header(names[-1]).kind == "name"
    if is_above and (source is None or (source == names[-1] and _is_part(table, source))):
        return measured[-1]
    if source in names or not names:
        return source if names else None
    is_beside = len({own.column for own in names}) > 1 and not table.is_header(names[-1])
    corner = phrase_of(table.layout.text(table.corner)) if table.corner else ""
    if is_beside and corner in table.reader.words.phrases["symbol_headers"]:
        return next(own for own in names if own.column != names[0].column)
    # Of a row's labels, the first is the name, and the others its symbol or its conditions.
    return [own for own in names if own.column == names[0].column][-1] if is_beside else names[-1]


def _is_part(table: TableReading, header: GridCell) -> bool:
    """Whether the header's neighbour has the same unit, as when "Accuracy" spans "Trained (%)" and "Random (%)"."""
    unit = table.header(header).unit
    beside = (own for own in table.layout.rows[header.row] if abs(own.column - header.column) == 1)
    is_word = _PLAIN_WORD.match(table.layout.text(header))  # A symbol or an acronym is itself a property.
    return bool(is_word and unit) and any(table.header(own).unit == unit for own in beside)


def _material(table: TableReading, headers: Sequence[GridCell], is_column: bool) -> GridCell | None:
    names = _names(table, headers)
    if is_column:
        return names[-1] if names else None
    own_row = [own for own in names if own.row not in table.layout.group_rows]
    numbers = [own for own in headers if _is_thing(table, own)]
    described = [own for own in headers if len(table.layout.text(own).split()) > 1 and not table.layout.is_numeric(own)]
    described = [own for own in described if table.header(own).kind == "number"]  # "5 wk wild type"
    return next(iter(own_row or numbers or names[::-1] or described), None)


def _is_thing(table: TableReading, cell: GridCell) -> bool:
    """Whether the cell stands in a column of samples or compounds."""
    phrases = (phrase_of(table.layout.text(own)).split() for own in table.layout.column_headers(cell))
    things = table.reader.words.phrases["thing_labels"]
    return any(words and not things.isdisjoint((words[0], *plurals().singulars(words[0]))) for words in phrases)


def _is_condition(table: TableReading, cell: GridCell) -> bool:
    header = table.header(cell)
    if table.layout.is_missing(cell) or not header.name[0] < header.name[1] <= _LONGEST_NAME:
        return False
    return table.is_header(cell) or not table.is_label(cell)


def _name(table: TableReading, cell: GridCell) -> Range:
    start, end = table.header(cell).name
    return cell.start + start, cell.start + end
