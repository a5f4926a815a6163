"""JSON Lines with a document on each line."""

import codecs
import io
import json
from collections.abc import Iterator
from typing import IO, NamedTuple

from spacy_techtext.batch.archives import unpacks_too_far
from spacy_techtext.batch.item import InputOptions
from spacy_techtext.core.encodings import decode
from spacy_techtext.core.errors import InputError, LimitError

SUFFIXES = (".jsonl", ".ndjson")
_USUAL_ENCODINGS = ("utf-8-sig", "cp1252")


class Line(NamedTuple):
    number: int
    id: str | None
    text: str | InputError


def read_lines(
    file: io.BufferedReader, place: str, reading: InputOptions, max_unpacked_bytes: int | None
) -> Iterator[Line]:
    """A faulty line comes with its error, and the rest go on."""
    encoding = reading.encoding or json.detect_encoding(file.peek(4)[:4])
    lines: IO[bytes] | IO[str] = file
    if codecs.lookup(encoding).name.startswith(("utf-16", "utf-32")):  # Their line ends are not single bytes.
        lines = io.TextIOWrapper(file, encoding)
    number, total, is_rest = 0, 0, False
    while line := lines.readline(reading.max_bytes + 1):
        total += len(line)
        if max_unpacked_bytes is not None and total > max_unpacked_bytes:
            raise unpacks_too_far(place, max_unpacked_bytes)
        if not is_rest:
            number += 1
            if line.strip() or len(line) > reading.max_bytes:
                yield _parse(line, number, f"{place}, line {number}", reading)
        is_rest = line[-1:] not in ("\n", b"\n")


def is_record(line: bytes, reading: InputOptions) -> bool:
    return line.lstrip(codecs.BOM_UTF8).startswith(b"{") and isinstance(_parse(line, 1, "", reading).text, str)


def _parse(line: bytes | str, number: int, place: str, reading: InputOptions) -> Line:
    try:
        if len(line) > reading.max_bytes:
            raise LimitError.past(f"{place}: its size in bytes", "max_bytes", reading.max_bytes)
        if isinstance(line, bytes):
            line = _decoded(line, place, reading)
        return Line(number, *_fields(line, place, reading))
    except InputError as error:
        return Line(number, None, error)


def _decoded(line: bytes, place: str, reading: InputOptions) -> str:
    try:
        text = decode(line, place, encoding=reading.encoding, max_bytes=reading.max_bytes)
    except InputError as error:  # It has counted lines within this one.
        raise InputError(str(error).replace(f"{place}, line 1:", f"{place}:", 1)) from None
    # One line is too little to tell other code pages apart.
    if reading.encoding or any(text == line.decode(usual, "replace") for usual in _USUAL_ENCODINGS):
        return text
    raise InputError.at(place, None, "it is neither UTF-8 nor Windows-1252; name its encoding with --encoding")


def _fields(line: str, place: str, reading: InputOptions) -> tuple[str | None, str]:
    try:
        record = json.loads(line.removeprefix("\ufeff"))
    except (ValueError, RecursionError) as error:
        raise InputError.at(place, None, f"this is not JSON ({getattr(error, 'msg', error)})") from None
    if not isinstance(record, dict):
        raise InputError.at(place, None, "this is not a JSON object")
    text, given_id = record.get(reading.text_field), record.get(reading.id_field)
    if not isinstance(text, str):
        raise InputError.at(place, None, f"no text in the field {reading.text_field!r}; name another with --text-field")
    doc_id = None if given_id in (None, "") else str(given_id)
    try:
        f"{doc_id} {text}".encode()
    except UnicodeEncodeError:
        raise InputError.at(place, None, "it holds half of a surrogate pair, which is not Unicode") from None
    return doc_id, text
