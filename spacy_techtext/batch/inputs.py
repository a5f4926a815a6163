"""Files, folders, patterns, archives, JSON Lines, .spacy files and standard input, as one stream of documents."""

import gzip
import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, cast

from spacy_techtext.batch import archives, jsonl
from spacy_techtext.batch.files import checksum
from spacy_techtext.batch.item import Input, InputOptions
from spacy_techtext.batch.paths import STDIN, File, find_files, is_wanted
from spacy_techtext.batch.saved import list_docs
from spacy_techtext.core.encodings import MAX_BYTES
from spacy_techtext.core.errors import InputError, LimitError

__all__ = ["Input", "InputOptions", "read_inputs"]

_UNPACK_RATIO = 100  # Text compresses about tenfold.
_SAVED = ".spacy"
_SAVED_SIGNATURE = b"\x78\x9c"  # That of zlib.
_JSONL = (*jsonl.SUFFIXES, *(f"{suffix}.gz" for suffix in jsonl.SUFFIXES))
_SUFFIX = re.compile(r"(?<=[^/])(?:\.[a-z]\w{0,5})?(?:\.gz|\.bz2|\.xz)?$", re.IGNORECASE)


def read_inputs(paths: Iterable[str | os.PathLike[str]], reading: InputOptions | None = None) -> Iterator[Input]:
    """Yield the documents one by one. What cannot be read is yielded too, and its `text()` raises the InputError."""
    reading = reading or InputOptions()
    for file in find_files(paths, reading.include):
        yield from _read_stdin(reading) if str(file.path) == STDIN else _read_file(file, reading)


def _read_file(file: File, reading: InputOptions) -> Iterator[Input]:
    place = _printable(file.path.as_posix())
    # Not resolved: two links to one file are two documents, and a pipe has no path of its own.
    path = Path(os.path.abspath(file.path))  # noqa: PTH100
    whole = Input(place, _stem(file.name), place, _printable(str(path)), path, reading)
    try:
        if file.problem:
            raise InputError.at(place, None, file.problem)
        status = path.stat()
        size = status.st_size
        if path.is_file() and not place.lower().endswith((*archives.SUFFIXES, *_JSONL, _SAVED)):
            yield replace(whole, size=size, stamp=f"{size}@{status.st_mtime_ns}", progress=size)
            return
        with path.open("rb") as stream:
            yield from _with_progress(_unpack(stream, replace(whole, size=size)), stream)
    except (InputError, *archives.READ_ERRORS, UnicodeError) as error:
        yield _failed(whole, error)


def _read_stdin(reading: InputOptions) -> Iterator[Input]:
    whole = Input(STDIN, "stdin", "standard input", STDIN, b"", reading)
    first = sys.stdin.buffer.readline(reading.max_bytes + 1)
    if jsonl.is_record(first, reading):
        yield from _records(io.BufferedReader(_Rejoined(first, sys.stdin.buffer)), whole, None)
    else:
        data = first + sys.stdin.buffer.read(reading.max_bytes + 1 - len(first))
        whole = replace(whole, content=data, size=len(data), stamp=checksum(data))
        if data.startswith(_SAVED_SIGNATURE) and len(data) <= reading.max_bytes:
            yield from _saved_docs(data, whole, _unpack_limit(whole))
        else:
            yield whole


def _unpack_limit(whole: Input) -> int:
    return whole.reading.max_unpacked_bytes or max(_UNPACK_RATIO * whole.size, MAX_BYTES)


def _unpack(stream: IO[bytes], whole: Input) -> Iterator[Input]:
    limit = _unpack_limit(whole)
    if not whole.place.lower().endswith(archives.SUFFIXES):
        yield from _documents(stream, whole, limit)
        return
    for member in archives.members(stream, whole.place, limit):
        if is_wanted(member.name, whole.reading.include):
            name = _printable(member.name).removeprefix("./")
            place, origin = f"{whole.place}/{name}", f"{whole.origin}/{name}"
            inner = Input(place, f"{whole.name}/{_stem(name)}", place, origin, b"", whole.reading, member.size)
            try:
                with member.open() as content:
                    yield from _documents(content, inner, limit)
            except (InputError, *archives.READ_ERRORS, UnicodeError) as error:
                yield _failed(inner, error)


def _documents(stream: IO[bytes], whole: Input, unpack_limit: int) -> Iterator[Input]:
    name, max_bytes = whole.place.lower(), whole.reading.max_bytes
    if name.endswith(jsonl.SUFFIXES):
        yield from _records(stream, whole, None)
    elif name.endswith(_JSONL):
        yield from _records(cast(IO[bytes], gzip.GzipFile(fileobj=stream)), whole, unpack_limit)
    elif name.endswith(_SAVED):
        yield from _saved_docs(stream.read(), whole, unpack_limit)
    elif whole.size > max_bytes:
        raise LimitError.past(f"{whole.place}: its size in bytes", "max_bytes", max_bytes)
    else:
        data = stream.read(max_bytes + 1)
        yield replace(whole, content=data, size=len(data), stamp=checksum(data))


def _records(stream: IO[bytes], whole: Input, unpack_limit: int | None) -> Iterator[Input]:
    buffered: io.BufferedReader = io.BufferedReader(_Rejoined(b"", stream))
    for number, given_id, text in jsonl.read_lines(buffered, whole.place, whole.reading, unpack_limit):
        yield Input(
            id=given_id or f"{whole.id}:{number}",
            name=given_id or f"{whole.name}/{number}",
            place=f"{whole.place}, line {number}",
            origin=f"{whole.origin}#{given_id}" if given_id else f"{whole.origin}:{number}",
            content=text,
            reading=whole.reading,
            size=len(text) if isinstance(text, str) else 0,
            stamp=checksum(text.encode()) if isinstance(text, str) else "",
        )


def _saved_docs(data: bytes, whole: Input, unpack_limit: int) -> Iterator[Input]:
    saved = list_docs(data, whole.place, unpack_limit)
    for index, listed in enumerate(saved):
        yield Input(
            id=listed.id or f"{whole.id}:{index + 1}",
            name=listed.name or f"{whole.name}/{index + 1}",
            place=f"{whole.place}, document {index + 1}",
            origin=f"{whole.origin}:{index + 1}",
            content=data,
            reading=whole.reading,
            size=len(data) // len(saved),
            stamp=listed.checksum,
            index=index,
        )


def _with_progress(inputs: Iterator[Input], stream: IO[bytes]) -> Iterator[Input]:
    position = 0
    for item in inputs:
        reached = max(position, stream.tell()) if stream.seekable() else 0
        yield replace(item, progress=reached - position if item.index is None else item.size)
        position = reached


def _failed(whole: Input, error: Exception) -> Input:
    if not isinstance(error, InputError):
        detail = str(error).partition("\n")[0].rstrip(":")
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short ({detail})"
        error = InputError.at(whole.place, None, cause)
    return replace(whole, content=error, size=0)


def _stem(name: str) -> str:
    return _SUFFIX.sub("", _printable(name), count=1)


def _printable(name: str) -> str:
    """File names need not be valid UTF-8, but ids must."""
    return name.encode("utf8", "surrogateescape").decode("utf8", "backslashreplace")


class _Rejoined(io.RawIOBase):
    """A stream with bytes that were already taken from it put back in front."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head = io.BytesIO(head)
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._head.readinto(buffer) or cast(io.BufferedIOBase, self._rest).readinto1(buffer)
