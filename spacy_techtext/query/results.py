"""A search's rows for people and for programs: a table for the terminal, CSV, JSON Lines, or a page."""

import csv
import json
import math
import os
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import IO, Any, NamedTuple

from spacy_techtext.output.wording import (
    Row,
    describe_numbers,
    escape_line_ends,
    format_number,
    one_line,
    spreadsheet_text,
)
from spacy_techtext.query.search import Histogram, Search

_CHART_WIDTH, _CHART_HEIGHT = 720, 170
_MOST_TICKS = 11
_DOI_OR_URL = re.compile(r"(?:https?://|10\.\d{4})")


class MarkedText(NamedTuple):
    """A sentence, cut where the row's own words start and end."""

    before: str
    marked: str
    after: str


def _value(row: Row) -> str:
    numbers = [row[name] for name in ("value", "low", "high") if row[name] is not None]
    if not numbers:
        return str(row["text"])
    quantity = {"kind": "range", "comparator": row["comparator"]}
    uncertainty = None if row["uncertainty"] is None else _rounded(row["uncertainty"])
    return describe_numbers(quantity, list(map(_rounded, numbers)), uncertainty, row["unit_text"])


def _rounded(value: float) -> float:
    """1100 °F is 593.333333333 °C, which nobody wants to read. Files for programs keep every digit."""
    is_endless = float(f"{value:.9g}") != value
    return float(f"{value:.6g}") if is_endless else value


def _source(row: Row) -> str:
    return f"{row['doc_id']}, p. {row['page']}" if row["page"] else str(row["doc_id"])


def _remarks(row: Row) -> str:
    setting = row.get("role") and row["frame"] != "measurement" and row["frame"]
    notes = [setting, row.get("role") == "condition" and "condition", row.get("change"), row.get("conditions")]
    notes += ["difference"] * bool(row.get("is_difference") and not row["change"])
    notes += [flag for flag in ("negated", "hedged") if row.get(flag)]
    return ", ".join(str(note) for note in notes if note)


def _sentence(row: Row) -> MarkedText:
    text, start, end = row["sentence_text"], row["mark_start"], row["mark_end"]
    return MarkedText(text[:start], text[start:end], text[end:])


_COMPUTED: dict[str, Callable[[Row], Any]] = {
    "value": _value,
    "source": _source,
    "remarks": _remarks,
    "sentence": _sentence,
    "work": lambda row: row["cited_title"] or row["cited_doi"] or row["citation"],
}
_SHOWN = {
    "measurements": ("value", "material", "property", "remarks", "source", "sentence"),
    "frames": ("frame", "roles", "remarks", "source", "sentence"),
    "claims": ("stance", "grounds", "remarks", "source", "sentence"),
    "citations": ("stance", "work", "grounds", "remarks", "source", "sentence"),
    "sentences": ("source", "section", "sentence"),
}


def readable_rows(rows: Sequence[Row], kind: str | None) -> tuple[list[str], list[list[str | MarkedText]]]:
    """The headings and cells that people are shown. Groups and the rows of --sql have no `kind`, and are whole."""
    if kind is None:
        return list(rows[0]) if rows else [], [[_cell(value) for value in row.values()] for row in rows]
    shared = os.path.commonprefix([row["doc_id"] for row in rows])  # noqa: RUF071 (an id need not be a path)
    folder = shared.rpartition("/")[0]
    if folder and not _DOI_OR_URL.match(folder):  # What all paths share would only take up room.
        rows = [row | {"doc_id": row["doc_id"][len(folder) + 1 :]} for row in rows]
    columns = {
        name: [_COMPUTED[name](row) if name in _COMPUTED else row[name] or "" for row in rows] for name in _SHOWN[kind]
    }
    if kind == "citations" and len({row["cited_doi"] or row["cited_pmid"] or at for at, row in enumerate(rows)}) == 1:
        del columns["work"]  # All cite the one that was asked for.
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    return list(columns), list(map(list, zip(*columns.values(), strict=True)))


def _cell(value: Any) -> str:
    return "" if value is None else format_number(_rounded(value)) if isinstance(value, float) else str(value)


def write_table(rows: Sequence[Row], kind: str | None, file: IO[str]) -> None:
    """Columns that fit the terminal. Elsewhere a row is one line, so that it can be searched and cut."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    def styled(cell: str | MarkedText) -> Text:
        if isinstance(cell, str):
            return Text(one_line(cell))
        before, marked, after = (one_line(f"|{part}|")[1:-1] for part in cell)
        return Text.assemble(before, (marked, "bold"), after)

    headings, cells = readable_rows(rows, kind)
    texts = [list(map(styled, headings)), *(list(map(styled, row)) for row in cells)]
    if not file.isatty():
        widths = [max(text.cell_len for text in column) for column in zip(*texts, strict=True)]
        for row in texts:
            line = "  ".join(
                text.plain + " " * (width - text.cell_len) for text, width in zip(row, widths, strict=True)
            )
            file.write(f"{line.rstrip()}\n")
        return
    table = Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), leading=int(kind is not None)
    )
    for heading in texts[0]:
        is_wide = kind is None or heading.plain in ("sentence", "roles", "grounds")
        table.add_column(heading, overflow="fold", max_width=None if is_wide else 24)
    for row in texts[1:]:
        table.add_row(*row)
    Console(file=file, highlight=False).print(table)


def write_csv(columns: Sequence[str], rows: Iterable[Row], file: IO[str]) -> int:
    """Returns the number of rows. Lists and structs are written as JSON."""

    def field(value: Any) -> Any:
        text = _json(value) if isinstance(value, list | dict) else value
        return spreadsheet_text(text) if isinstance(text, str) else text

    writer, count = csv.writer(file), 0
    writer.writerow(map(field, columns))
    for count, row in enumerate(rows, 1):  # noqa: B007
        writer.writerow(map(field, row.values()))
    return count


def write_jsonl(rows: Iterable[Row], file: IO[str]) -> int:
    """Returns the number of rows."""
    count = 0
    for count, row in enumerate(rows, 1):  # noqa: B007
        file.write(f"{_json(row)}\n")
    return count


def _json(value: Any) -> str:
    return escape_line_ends(json.dumps(value, ensure_ascii=False, default=str))


class _Bar(NamedTuple):
    x: float
    width: float
    height: float
    total: int
    label: str


def write_page(search: Search | None, rows: Sequence[Row], title: str, summary: str, file: IO[str]) -> None:
    """One self-contained page: a histogram of all the values, and the rows in their sentences."""
    from spacy_techtext.output.html.templates import page_template

    kind = search.rows if search and not search.group_by else None
    histogram = search.histogram() if search and rows else None
    headings, cells = readable_rows(rows, kind)
    page = page_template(Path(__file__).with_name("results.html")).render(
        title=title,
        summary=summary,
        headings=headings,
        rows=list(zip(rows, cells, strict=True)),
        has_places=kind is not None,
        histogram=histogram,
        bin_of=lambda row: _bin(row, histogram) if histogram and kind else None,
        **(_chart(histogram) if histogram else {}),
    )
    file.write(page)


def _chart(histogram: Histogram) -> dict[str, Any]:
    edges, counts, unit = histogram.edges, histogram.counts, histogram.scale.unit_text or ""
    step = min(_CHART_WIDTH / len(counts), _CHART_WIDTH / 6)
    left = (_CHART_WIDTH - step * len(counts)) / 2
    labels = [f"{format_number(edges[i])} to {format_number(edges[i + 1])} {unit}".strip() for i in range(len(counts))]
    bars = [
        _Bar(left + i * step, step, count and max(count / max(counts) * _CHART_HEIGHT, 2), count, labels[i])
        for i, count in enumerate(counts)
    ]
    ticks = [(left + i * step, format_number(edge)) for i, edge in enumerate(edges)]
    return {"bars": bars, "ticks": ticks[:: math.ceil(len(edges) / _MOST_TICKS)], "size": (_CHART_WIDTH, _CHART_HEIGHT)}


def _bin(row: Row, histogram: Histogram) -> int | None:
    scale = histogram.scale
    value, low, high = (row[f"si_{name}" if scale.si_unit else name] for name in ("value", "low", "high"))
    if value is None and low is not None and high is not None:
        value = (low + high) / 2
    is_stated = not (row["negated"] or row["change"] or row["is_difference"])
    if value is None or not is_stated or not scale.holds(row):
        return None
    return bisect_right(histogram.edges, scale.from_si(value)) - 1
