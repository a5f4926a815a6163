"""The sheet of suggestions: a TSV file that a spreadsheet opens as text, and may save in any way it likes."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from spacy_techtext.core.datafiles import DataFile, user_file
from spacy_techtext.core.errors import InputError, check_version
from spacy_techtext.lexicon.entries import DEFAULT_CATEGORY, entries_of
from spacy_techtext.lexicon.spreadsheets import find_header, guarded, read_rows

SHEET_VERSION = 1
COLUMNS = ("decision", "form", "category", "count", "documents", "reason", "context", "synonyms", "id", "version")
_WHOLE_NUMBER = re.compile(r"(\d{1,9}(?:[\s,.']\d{3}){0,3})(?:[.,]0{1,2})?")
_MARKS: dict[str, bool | None] = {
    **dict.fromkeys(("accept", "accepted", "a", "yes", "y", "ok", "true", "1"), True),
    **dict.fromkeys(("reject", "rejected", "r", "no", "n", "false", "0"), False),
    **dict.fromkeys(("skip", "s", "?", ""), None),
}


class Suggestion(NamedTuple):
    form: str
    category: str = DEFAULT_CATEGORY
    occurrences: int = 0
    documents: int = 0
    reason: str = ""
    context: str = ""
    synonyms: tuple[str, ...] = ()
    id: str = ""
    is_accepted: bool | None = None  # As marked in the sheet.

    def record(self) -> dict[str, object]:
        """The lexicon's entry for it."""
        fields = {"form": self.form, "category": self.category, "synonyms": list(self.synonyms), "id": self.id}
        return {name: value for name, value in fields.items() if value}


def sheet_text(suggestions: Iterable[Suggestion], separator: str = "\t") -> str:
    """With a byte-order mark, without which Excel does not read UTF-8."""
    text = io.StringIO()
    rows = csv.writer(text, delimiter=separator, lineterminator="\n")
    rows.writerow(COLUMNS)
    for s in suggestions:
        form, category, *rest = map(_cell, (s.form, s.category, s.reason, s.context, "|".join(s.synonyms), s.id))
        rows.writerow(["", form, category, s.occurrences, s.documents, *rest, SHEET_VERSION])
    return f"\ufeff{text.getvalue()}"


def read_sheet(path: Path) -> list[Suggestion]:
    return parse_sheet(user_file(path))


def parse_sheet(file: DataFile) -> list[Suggestion]:
    header = find_header(file, {column: column for column in COLUMNS}, "form")
    if header is None:
        raise InputError.at(file.name, None, "it has no column named form; make a sheet with techtext suggest")
    suggestions = []
    for line, cells in read_rows(file, header):
        try:
            suggestions.append(_suggestion(cells))
        except InputError as error:
            raise InputError.at(file.name, line, str(error)) from None
    return suggestions


def printable(text: str) -> str:
    """A cell must not be able to break its row, or to send a terminal commands."""
    return text if text.isprintable() else "".join(character if character.isprintable() else " " for character in text)


def _cell(text: str) -> str:
    return guarded(printable(text).strip())


def _suggestion(cells: Mapping[str, str]) -> Suggestion:
    if "version" in cells:
        check_version(_number(cells["version"]), SHEET_VERSION, "this sheet")
    mark = cells.get("decision", "").lower()
    if mark not in _MARKS:
        raise InputError(f"the decision is {mark[:40]!r}; write accept, reject or nothing")
    entry, *synonyms = entries_of({field: cells.get(field) for field in ("form", "category", "synonyms", "id")})
    if _MARKS[mark] is not None and "?" in entry.form + cells.get("synonyms", ""):
        raise InputError(f"{entry.form!r} has lost a character to '?'; retype it, and save the sheet as UTF-8")
    return Suggestion(
        entry.form,
        entry.category,
        _number(cells.get("count", "")),
        _number(cells.get("documents", "")),
        cells.get("reason", ""),
        cells.get("context", ""),
        tuple(synonym.form for synonym in synonyms),
        entry.id if "id" in cells else "",
        _MARKS[mark],
    )


def _number(cell: str) -> int:
    """A whole number as a spreadsheet may have formatted it: 1,200 or 1 200 or 12.0. Anything else counts as 0."""
    number = _WHOLE_NUMBER.fullmatch(cell)
    return int("".join(filter(str.isdecimal, number[1]))) if number else 0
