"""techtext find"""

import contextlib
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated, Any

import typer

from spacy_techtext.cli.options import option
from spacy_techtext.core.errors import InputError
from spacy_techtext.output.wording import counted, one_line

if TYPE_CHECKING:
    from spacy_techtext.query.search import Search

_BY_SUFFIX = {".csv": "csv", ".jsonl": "jsonl", ".ndjson": "jsonl", ".html": "html", ".htm": "html", ".txt": "table"}
_DEFAULT_LIMITS = {"table": 50, "html": 5_000, "csv": None, "jsonl": None}
_PIPE_CLOSED = 141
_HEAD_BYTES = 1 << 16
_NAME, _JSON_KEY = re.compile(rb"\w+"), re.compile(rb'"(\w+)": ')
_OUR_COLUMNS = ({b"sentence_text", b"mark_start"}, {b"count", b"documents", b"median"})


def _filter(metavar: str, help: str) -> Any:
    return option("Filters", metavar, help)


def find(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="What `techtext annotate --to parquet` wrote.")],
    quantity: Annotated[str | None, _filter("TEXT", 'Such as "> 500 °C" or "2–5 mg/kg"; matches any unit.')] = None,
    property: Annotated[str | None, _filter("WORDS", "What was measured, such as band gap.")] = None,
    material: Annotated[str | None, _filter("WORDS", "What it was measured on.")] = None,
    frame: Annotated[str | None, _filter("TYPE", "A type of frame, such as heat.")] = None,
    term: Annotated[str | None, _filter("NAME", "A term's name or id, with all below it in the ontology.")] = None,
    words: Annotated[str | None, _filter("WORDS", "Words of the sentence, in any order.")] = None,
    section: Annotated[str | None, _filter("WORDS", "Words of a heading.")] = None,
    cites: Annotated[str | None, _filter("DOI", "Who agrees with this work, disputes it or mentions it.")] = None,
    about: Annotated[str | None, _filter("WORDS", "The claims for and against this, with their grounds.")] = None,
    stance: Annotated[str | None, _filter("NAME", "supports, contradicts or mentions.")] = None,
    min_confidence: Annotated[float | None, _filter("NUMBER", "The lowest confidence of a frame, from 0 to 1.")] = None,
    sql: Annotated[str | None, _filter("QUERY", "Your own SQL over the tables, in place of the filters.")] = None,
    unit: Annotated[str | None, option("Results", "UNIT", "Give the values in this unit.", "--unit")] = None,
    rows: Annotated[
        str | None, option("Results", "KIND", "measurements, frames, claims, citations or sentences.")
    ] = None,
    group_by: Annotated[
        list[str] | None, option("Results", "KEY", "Counts, medians and ranges by material, property, year, …")
    ] = None,
    limit: Annotated[int | None, option("Results", "N", "The most rows; 50 in a table and 5,000 on a page.")] = None,
    to: Annotated[str | None, option("Results", "FORMAT", "table, csv, jsonl or html.")] = None,
    output: Annotated[Path | None, option("Results", "FILE", "In place of standard output.", "--output", "-o")] = None,
) -> None:
    """Search a folder of Parquet tables for values, frames and arguments. The filters combine."""
    # These import DuckDB and the grammar of quantities, which --help does not need.
    from spacy_techtext.query.database import open_database
    from spacy_techtext.query.search import Search, check_options
    from spacy_techtext.query.statement import Question

    question = Question(
        cites, about, stance, frame, property, material, term, words, section, unit, quantity, min_confidence
    )
    check_options(question, rows, group_by or (), limit, sql)
    output = None if str(output) == "-" else output
    to = _format_of(to, output)
    limit = limit or _DEFAULT_LIMITS[to]
    with open_database(folder) as database:
        search = Search(database, question, rows, group_by or ()) if sql is None else None
        if search is None:
            cursor: Any = database.cursor().execute(sql or "")
        else:
            cursor = None if search.group_by else search.select(limit)
        with _opened(output, to) as file:
            summary = _write(search, cursor, limit, to, sql or question.as_options() or str(folder), file)
    if summary:
        print(one_line(f"{summary} Wrote {output}." if output else summary), file=sys.stderr)


def _write(search: "Search | None", cursor: Any, limit: int | None, to: str, title: str, file: IO[str]) -> str:
    """Write the cursor's rows, or without one the search's groups, and return what there is to say of them."""
    from spacy_techtext.query import results
    from spacy_techtext.query.search import rows_from

    if search and not cursor:
        columns, found, noun = search.group_columns(), search.groups(limit), "group"
    else:
        columns, found = [column[0] for column in cursor.description], islice(rows_from(cursor), limit)
        noun = search.rows.removesuffix("s") if search else "row"
    listed = list(found) if to in ("table", "html") else []
    if to == "csv":
        count = results.write_csv(columns, found, file)
    else:
        count = results.write_jsonl(found, file) if to == "jsonl" else len(listed)
    summary = f"{counted(count, noun)}."
    if not count:
        summary = search.why_empty() if search else "No match."
    elif count == limit and not (search and cursor):
        summary = f"The first {counted(count, noun)}; --limit sets how many."
    elif count == limit and search and (total := search.count()) > count:
        summary = f"The first {count:,} of {counted(total, noun)}; --limit sets how many."
    if to == "html":
        results.write_page(search, listed, title, summary, file)
    elif listed:
        results.write_table(listed, search.rows if search and cursor else None, file)
    return summary


def _format_of(to: str | None, output: Path | None) -> str:
    implied = _BY_SUFFIX.get(output.suffix.lower()) if output else "table"
    if (to or implied) not in _DEFAULT_LIMITS:
        raise InputError(f"--to: choose from {', '.join(_DEFAULT_LIMITS)}" + (f", not {to!r}" if to else ""))
    if output and to and implied not in (None, to):
        raise InputError(f"--to {to} does not go with the name {output}")
    return str(to or implied)


@contextlib.contextmanager
def _opened(output: Path | None, to: str) -> Iterator[IO[str]]:
    """A file appears when it is complete."""
    if output is None:
        try:
            yield sys.stdout
            sys.stdout.flush()
        except BrokenPipeError:  # As after `| head`.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise typer.Exit(_PIPE_CLOSED) from None
        return
    if output.is_dir():
        raise InputError.at(output, None, "this is a folder; name a file")
    encoding = "utf-8-sig" if to == "csv" else "utf8"  # Without the mark, Excel garbles "µ".
    if output.exists() and not output.is_file():
        with output.open("w", encoding=encoding, newline="") as device:
            yield device
        return
    target = output.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".techtext-", dir=target.parent) as scratch:
        with (draft := Path(scratch, "draft.tmp")).open("w", encoding=encoding, newline="") as file:
            yield file
        if target.exists() and not _may_replace(target, draft, to):
            raise InputError.at(output, None, "it exists, and may not be techtext's own; remove it or name another")
        draft.replace(target)


def _may_replace(old: Path, new: Path, to: str) -> bool:
    """Only an empty file, a page of ours, or results whose first line has the same columns or has ours."""
    from spacy_techtext.output.html.templates import GENERATOR

    with old.open("rb") as first, new.open("rb") as second:
        before, now = first.read(_HEAD_BYTES), second.read(_HEAD_BYTES)
    if to == "html" or not before:
        return GENERATOR.encode() in before or not before
    lines = [head.partition(b"\n")[0] for head in (before, now)]
    names = [(_JSON_KEY if to == "jsonl" else _NAME).findall(line) for line in lines]
    return (names[0] == names[1] and bool(names[0])) or any(own.issubset(names[0]) for own in _OUR_COLUMNS)
