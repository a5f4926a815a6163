"""Files with a document in each row: JSON Lines, JSON arrays, CSV, TSV and Parquet. All are streamed."""

import codecs
import csv
import io
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.util import find_spec
from itertools import chain, count
from typing import IO, Any, NamedTuple

from spacy_techtext.batch.item import InputOptions
from spacy_techtext.core.encodings import decode
from spacy_techtext.core.errors import InputError, LimitError

HEAD_BYTES = 1 << 16
_DEFAULT_TEXT_FIELD = "text"
_USUAL_ENCODINGS = ("utf-8-sig", "cp1252")
_DELIMITERS = ",;\t|"
_MOST_TITLE_LINES = 10
_LINE_END = re.compile(r"\r\n?|\n")
_PARQUET_BATCH = 256
_OPENS_ARRAY = re.compile(r'\s*\[\s*(?:\{\s*["}]|\]\s*$)')
_BETWEEN_VALUES = re.compile(r"[\s,]*")
_UNDECODED = re.compile("[\udc80-\udcff]")


class DatasetRow(NamedTuple):
    """A faulty row comes with its error, and the rest go on."""

    number: int
    place: str
    id: str | None
    text: str | InputError


class _Header(NamedTuple):
    line: int
    delimiter: str
    columns: list[str]


RowReader = Callable[[IO[bytes], bytes, str, InputOptions], Iterator[DatasetRow]]


def row_reader(name: str, head: bytes, options: InputOptions) -> RowReader | None:
    """What reads the rows of a file with this name and these first bytes; None if it is one document."""
    suffix = name.lower().removesuffix(".gz").rpartition(".")[2]
    if suffix in ("jsonl", "ndjson"):
        return _json_values if _OPENS_ARRAY.match(_start(head, options)) else _json_lines
    if suffix == "json":
        return _json_lines if is_json_line(head, options) else _json_values
    if suffix in ("csv", "tsv"):
        has_column = options.text_field or _DEFAULT_TEXT_FIELD in _header(head, name, options).columns
        return _delimited if has_column else None
    return _parquet if suffix == "parquet" else None


def piped_row_reader(head: bytes, options: InputOptions) -> RowReader | None:
    """Standard input has no name, so its rows are known by the text field alone."""
    start = _start(head, options)
    if is_json_line(head, options):
        return _json_lines
    if _OPENS_ARRAY.match(start):
        return _json_values
    return _delimited if options.text_field in _header(head, "", options).columns else None


def is_json_line(head: bytes, options: InputOptions) -> bool:
    line = _start(head, options).partition("\n")[0]
    return line.startswith("{") and isinstance(_json_line(line, 1, "", options).text, str)


def _encoding(head: bytes, options: InputOptions) -> str:
    return options.encoding or json.detect_encoding(head[:4])


def _start(head: bytes, options: InputOptions) -> str:
    return head.decode(_encoding(head, options), "replace").removeprefix("\ufeff")


def _text_stream(file: IO[bytes], head: bytes, options: InputOptions) -> IO[str]:
    """Bytes that are not UTF-8 are kept as surrogates, for `_recoded` to judge row by row."""
    encoding = codecs.lookup(_encoding(head, options)).name
    return io.TextIOWrapper(file, "utf-8-sig" if encoding == "utf-8" else encoding, "surrogateescape", newline="")


def _recoded(text: str, place: str, options: InputOptions) -> str:
    if text.isascii() or not _UNDECODED.search(text):
        return text
    data = text.encode(options.encoding or "utf8", "surrogateescape")
    try:
        text = decode(data, place, encoding=options.encoding, max_bytes=options.max_bytes)
    except InputError as error:  # It has counted lines within this row.
        raise InputError(re.sub(rf"^{re.escape(place)}, line \d+:", lambda _: f"{place}:", str(error))) from None
    # One row is too little to tell other code pages apart.
    if options.encoding or any(text == data.decode(usual, "replace") for usual in _USUAL_ENCODINGS):
        return text
    raise InputError.at(place, None, "it is neither UTF-8 nor Windows-1252; name its encoding with --encoding")


def _too_large(place: str, options: InputOptions) -> LimitError:
    return LimitError.past(f"{place}: its size in bytes", "max_bytes", options.max_bytes)


def _row(fields: object, number: int, place: str, options: InputOptions) -> DatasetRow:
    text_field = options.text_field or _DEFAULT_TEXT_FIELD
    try:
        if not isinstance(fields, Mapping):
            raise InputError.at(place, None, "this is not a JSON object")
        text, given_id = fields.get(text_field), fields.get(options.id_field)
        if not isinstance(text, str):
            raise InputError.at(place, None, f"no text in the field {text_field!r}; name another with --text-field")
        doc_id = None if given_id in (None, "") else _recoded(str(given_id), place, options)
        text = _recoded(text, place, options)
        if len(f"{doc_id or ''}{text}".encode()) > options.max_bytes:
            raise _too_large(place, options)
        return DatasetRow(number, place, doc_id, text)
    except UnicodeEncodeError:
        error = InputError.at(place, None, "it holds half of a surrogate pair, which is not Unicode")
        return DatasetRow(number, place, None, error)
    except InputError as error:
        return DatasetRow(number, place, None, error)


def _json_lines(file: IO[bytes], head: bytes, name: str, options: InputOptions) -> Iterator[DatasetRow]:
    lines, number, is_rest = _text_stream(file, head, options), 0, False
    while line := lines.readline(options.max_bytes + 1):
        if not is_rest:
            number += 1
            if line.strip() or len(line) > options.max_bytes:
                yield _json_line(line, number, f"{name}, line {number}", options)
        is_rest = line[-1] not in "\r\n"


def _json_line(line: str, number: int, place: str, options: InputOptions) -> DatasetRow:
    try:
        if len(line) > options.max_bytes:
            raise _too_large(place, options)
        return _row(json.loads(_recoded(line, place, options).removeprefix("\ufeff")), number, place, options)
    except InputError as error:
        return DatasetRow(number, place, None, error)
    except (ValueError, RecursionError) as error:
        return DatasetRow(number, place, None, _not_json(place, error))


def _not_json(place: str, error: Exception) -> InputError:
    return InputError.at(place, None, f"this is not JSON ({getattr(error, 'msg', error)})")


def _json_values(file: IO[bytes], head: bytes, name: str, options: InputOptions) -> Iterator[DatasetRow]:
    """The items of an array, or objects one after another. There is no way on after a syntax error."""
    stream, decoder = _text_stream(file, head, options), json.JSONDecoder()
    buffer = stream.read(HEAD_BYTES).lstrip()
    is_open = buffer.startswith("[")
    position, number = int(is_open), 1
    while True:
        position = gap.end() if (gap := _BETWEEN_VALUES.match(buffer, position)) else position
        if is_open and buffer.startswith("]", position):
            position, is_open = position + 1, False
            continue
        place = f"{name}, item {number}"
        try:
            value, position = decoder.raw_decode(buffer, position)
        except (ValueError, RecursionError) as error:
            rest = buffer[position:]
            if len(rest) > options.max_bytes:
                raise _too_large(place, options) from None
            if more := stream.read(max(HEAD_BYTES, len(rest))):  # Doubling keeps a long item linear.
                buffer, position = rest + more, 0
                continue
            if rest or is_open:
                raise _not_json(place, error) from None
            return
        yield _row(value, number, place, options)
        number += 1


def _header(head: bytes, name: str, options: InputOptions) -> _Header:
    """The first line; or a later one with the text field, below a title, a comment or Excel's "sep=" line."""
    lines = _LINE_END.split(_start(head, options), _MOST_TITLE_LINES + 1)[: _MOST_TITLE_LINES + 1]
    headers = [_as_header(line, number, name, options) for number, line in enumerate(lines, 1)]
    widest_above = 0
    for line, header in zip(lines, headers, strict=True):
        width = sum(map(bool, header.columns))
        if (options.text_field or _DEFAULT_TEXT_FIELD) in header.columns and width > widest_above:
            return header
        widest_above = max(widest_above, 0 if line.startswith("#") else width)
    return headers[0]


def _as_header(line: str, number: int, name: str, options: InputOptions) -> _Header:
    """Spreadsheets save "CSV" with semicolons in many countries. "Text" is the field "text" where no column is."""
    delimiter = "\t" if name.lower().removesuffix(".gz").endswith(".tsv") else max(_DELIMITERS, key=line.count)
    columns = [column.strip() for column in next(csv.reader([line], delimiter=delimiter), [])]
    fields = (options.text_field or _DEFAULT_TEXT_FIELD, options.id_field)
    missing = {field.casefold(): field for field in fields if field not in columns}
    return _Header(number, delimiter, [missing.pop(column.casefold(), column) for column in columns])


def _check_columns(columns: Sequence[str], name: str, options: InputOptions) -> str:
    text_field = options.text_field or _DEFAULT_TEXT_FIELD
    if text_field not in columns:
        cause = f"it has no column {text_field!r}; name one with --text-field: {', '.join(columns)[:200]}"
        raise InputError.at(name, None, cause)
    return text_field


def _delimited(file: IO[bytes], head: bytes, name: str, options: InputOptions) -> Iterator[DatasetRow]:
    header_line, delimiter, columns = _header(head, name, options)
    _check_columns(columns, name, options)
    stream = _text_stream(file, head, options)
    for _ in range(header_line):
        stream.readline(HEAD_BYTES)
    for number, cells in _split_rows(stream, header_line + 1, delimiter, name, options):
        place = f"{name}, line {number}"
        if isinstance(cells, str):
            yield DatasetRow(number, place, None, InputError.at(place, None, cells))
        elif len(cells) > len(columns) and any(cells[len(columns) :]):
            cause = f"it has {len(cells)} fields, but the header has {len(columns)}; put its text in quotation marks"
            yield DatasetRow(number, place, None, InputError.at(place, None, cause))
        elif any(map(str.strip, cells)):
            yield _row(dict(zip(columns, cells, strict=False)), number, place, options)


def _split_rows(
    stream: IO[str], number: int, delimiter: str, name: str, options: InputOptions
) -> Iterator[tuple[int, list[str] | str]]:
    """Each row's first line, counted from `number`, and its cells or what is wrong with it."""
    taken: list[str] = []

    def lines() -> Iterator[str]:
        while line := stream.readline(options.max_bytes + 1):
            if len(line) > options.max_bytes:
                raise _too_large(f"{name}, line {number + len(taken)}", options)
            taken.append(line)
            yield line

    csv.field_size_limit(max(csv.field_size_limit(), min(options.max_bytes, 2**31 - 1)))
    reader = csv.reader(lines(), delimiter=delimiter, strict=True)
    while True:
        try:
            yield number, next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            if delimiter == "\t":  # Most programs write TSV with no quoting, so a text may start with a mark.
                yield from zip(count(number), (line.rstrip("\r\n").split("\t") for line in taken))
            else:
                yield number, f"its quotation marks do not pair up, as far as line {number + len(taken) - 1} ({error})"
        number += len(taken)
        taken.clear()


def _parquet(file: IO[bytes], head: bytes, name: str, options: InputOptions) -> Iterator[DatasetRow]:
    if not find_spec("pyarrow"):
        raise InputError.at(name, None, "Parquet needs PyArrow; install spacy-techtext with its extra [parquet]")
    import pyarrow.parquet

    try:
        table = pyarrow.parquet.ParquetFile(file, buffer_size=HEAD_BYTES, pre_buffer=False)
        columns = table.schema_arrow.names
        wanted = {_check_columns(columns, name, options), options.id_field}.intersection(columns)
        batches = table.iter_batches(_PARQUET_BATCH, columns=list(wanted), use_threads=False)
        rows: Iterator[dict[str, Any]] = chain.from_iterable(batch.to_pylist() for batch in batches)
        for number, fields in enumerate(rows, 1):
            yield _row(fields, number, f"{name}, row {number}", options)
    except pyarrow.ArrowException as error:
        raise InputError.at(name, None, f"it is damaged, or not a Parquet file ({error})") from None
