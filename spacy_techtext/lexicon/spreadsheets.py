"""Read tables as spreadsheets save them: any separator, any header case, a title above and empty rows between."""

import csv
import io
import re
import warnings
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.errors import InputError

SEPARATORS = "\t,;|"
_HEADER_WITHIN = 30  # Lines.
_HEADING_WORD = re.compile(r"[^\s_#*:()-]+")
_COLUMN_NUMBER = re.compile(r"[ .]?\d{1,3}$| s$")  # "Synonym 2", "Synonym(s)".
# A spreadsheet takes a cell for a formula by its first character, and for a number or date by its whole shape.
_FORMULA = r"[=+\-@']"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_DATE_OR_NUMBER = rf"(?:{_MONTH}[-/ ]?\d+|\d+[-/ ]?{_MONTH}|\d+e\d+|0\d+|\d+[-/]\d+|true|false)$"
_NEEDS_GUARD = re.compile(f"{_FORMULA}|{_DATE_OR_NUMBER}", re.IGNORECASE)


class TableHeader(NamedTuple):
    line: int
    separator: str
    columns: list[str]  # The field that each column holds, or "" for one that is not ours.
    headings: list[str]  # In lower case.
    rivals: list[str]  # The headings of columns that are passed over, since another gives their field.

    @property
    def size(self) -> int:
        """The number of fields that it names."""
        return len(set(self.columns) - {""})


def guarded(cell: str) -> str:
    """The cell, after an apostrophe if a spreadsheet would otherwise not take it as text."""
    return f"'{cell}" if _NEEDS_GUARD.match(cell) else cell


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _NEEDS_GUARD.match(cell, 1) else cell


def find_header(
    file: DataFile, names: Mapping[str, str], required: str, lists: Collection[str] = ()
) -> TableHeader | None:
    """The line near the top that names the most fields.

    Args:
        names: The field of each heading, the best heading first.
        lists: The fields that may have many columns.
    """
    headers = [
        header
        for number, line in enumerate(islice(io.StringIO(file.text), _HEADER_WITHIN), 1)
        for separator in SEPARATORS
        if required in (header := _header(number, line, separator, names, lists)).columns
    ]
    return max(headers, key=lambda header: header.size, default=None)


def read_rows(file: DataFile, header: TableHeader) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row below the header that is not empty, with its line number and its filled fields.

    The cells of a field that has many columns are joined with "|".
    """
    for heading in header.rivals:
        cause = f"the column {heading!r} is passed over, since another gives the same field"
        warnings.warn(f"{file.name}, line {header.line}: {cause}", stacklevel=2)
    lines = islice(io.StringIO(file.text), header.line, None)
    rows = csv.reader(lines, delimiter=header.separator, skipinitialspace=True, strict=True)
    width, line = len(header.columns), header.line + 1
    try:
        for cells in rows:
            if len(cells) > width and "".join(cells[width:]).strip():
                cause = f"the row has more cells than the header; put quotes around a cell with {header.separator!r}"
                raise InputError.at(file.name, line, cause)
            record: dict[str, str] = {}
            for name, cell in zip(header.columns, map(str.strip, cells), strict=False):
                if name and cell:
                    record[name] = f"{record[name]}|{unguarded(cell)}" if name in record else unguarded(cell)
            if record:
                yield line, record
            line = header.line + rows.line_num + 1
    except csv.Error as error:
        raise InputError.at(file.name, line, f"its quotation marks do not enclose whole cells ({error})") from None


def _header(number: int, line: str, separator: str, names: Mapping[str, str], lists: Collection[str]) -> TableHeader:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = []
    headings = [" ".join(_HEADING_WORD.findall(cell.lower())) for cell in cells]
    fields = (names.get(_COLUMN_NUMBER.sub("", heading), "") for heading in headings)
    columns = [field if field in lists else "" for field in fields]
    for heading, field in names.items():
        if heading in headings and field not in columns:
            columns[headings.index(heading)] = field
    rivals = [heading for heading, field in zip(headings, columns, strict=True) if heading in names and not field]
    return TableHeader(number, separator, columns, headings, rivals)
