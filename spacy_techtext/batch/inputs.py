"""Files, folders, patterns, archives, data sets, .spacy files and standard input, as one stream of documents."""

import gzip
import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any, cast

from spacy_techtext.batch import archives, datasets
from spacy_techtext.batch.item import Input, InputOptions, checksum
from spacy_techtext.batch.paths import STDIN, FoundFile, find_files, is_wanted
from spacy_techtext.batch.saved import split_docbin
from spacy_techtext.core.encodings import MAX_BYTES
from spacy_techtext.core.errors import InputError, LimitError
from spacy_techtext.reading.records import holds_records, iter_records

__all__ = ["Input", "InputOptions", "read_inputs"]

_UNPACK_RATIO = 100  # Text compresses about tenfold.
_GZIP_SIGNATURE, _DOCBIN_SIGNATURE = b"\x1f\x8b", b"\x78\x9c"
_SUFFIX = re.compile(r"(?<=[^/])(?:\.[a-z]\w{0,7})?(?:\.gz|\.bz2|\.xz)?$", re.IGNORECASE)
_READ_ERRORS = (InputError, *archives.READ_ERRORS, UnicodeError)


def read_inputs(paths: Iterable[str | os.PathLike[str]], options: InputOptions | None = None) -> Iterator[Input]:
    """Yield the documents one by one. What cannot be read is yielded too, and its `text()` raises the InputError."""
    options = options or InputOptions()
    for file in find_files(paths, options.include):
        if str(file.path) == STDIN:
            whole = Input(STDIN, "stdin", "standard input", STDIN, b"", options)
        else:
            place = _printable(file.path.as_posix())
            # Not resolved: two links to one file are two documents, and a pipe has no path of its own.
            path = Path(os.path.abspath(file.path))  # noqa: PTH100
            whole = Input(place, _stem(file.name), place, _printable(str(path)), path, options)
        try:
            yield from _read_file(file, whole) if isinstance(whole.content, Path) else _read_stdin(whole)
        except _READ_ERRORS as error:
            yield _failed(whole, error)


def _read_file(file: FoundFile, whole: Input) -> Iterator[Input]:
    if file.problem:
        raise InputError.at(whole.place, None, file.problem)
    status = file.path.stat()
    whole = whole._replace(size=status.st_size, stamp=f"{status.st_size}@{status.st_mtime_ns}")
    if not file.path.is_file():  # A pipe can be read only once, and so not by a worker.
        whole = whole._replace(content=b"")
    with file.path.open("rb") as stream:
        is_archive = whole.place.lower().endswith(archives.SUFFIXES)
        yield from _with_progress((_members if is_archive else _documents)(stream, whole, _unpack_limit(whole)), stream)


def _read_stdin(whole: Input) -> Iterator[Input]:
    head = sys.stdin.buffer.readline(whole.options.max_bytes + 1)
    if not datasets.is_json_line(head, whole.options):  # Lines are taken as they come, without waiting for more.
        head += sys.stdin.buffer.read(datasets.HEAD_BYTES)
    stream = _rejoined(head, sys.stdin.buffer)
    if reader := datasets.piped_row_reader(head, whole.options):
        yield from _rows(reader(stream, head, whole.place, whole.options), whole)
    elif head.startswith(_DOCBIN_SIGNATURE):
        data = stream.read()
        yield from _saved_docs(data, whole, _unpack_limit(whole._replace(size=len(data))))
    else:
        yield from _documents(stream, whole, whole.options.max_unpacked_bytes or sys.maxsize)


def _unpack_limit(whole: Input) -> int:
    return whole.options.max_unpacked_bytes or max(_UNPACK_RATIO * whole.size, MAX_BYTES)


def _members(stream: IO[bytes], archive: Input, limit: int) -> Iterator[Input]:
    for member in archives.members(stream, archive.place, limit):
        if is_wanted(member.name, archive.options.include):
            name = _printable(member.name).removeprefix("./")
            place, origin = f"{archive.place}/{name}", f"{archive.origin}/{name}"
            inner = Input(place, f"{archive.name}/{_stem(name)}", place, origin, b"", archive.options, member.size)
            try:
                with member.open() as content:
                    yield from _documents(content, inner, limit)
            except _READ_ERRORS as error:
                yield _failed(inner, error)


def _documents(stream: IO[bytes], whole: Input, limit: int) -> Iterator[Input]:
    """The documents of one file: its stored Docs, its rows, its records, or itself."""
    if whole.place.lower().endswith(".spacy"):
        yield from _saved_docs(stream.read(), whole, limit)
        return
    head = stream.read(datasets.HEAD_BYTES)
    if whole.place.lower().endswith(".parquet"):  # It is read from its end.
        content = stream
    elif head.startswith(_GZIP_SIGNATURE):
        unzipped = cast(IO[bytes], gzip.GzipFile(fileobj=_rejoined(head, stream)))
        head = unzipped.read(datasets.HEAD_BYTES)
        content = _rejoined(head, unzipped, limit, whole.place)
    else:
        content = _rejoined(head, stream)
    if reader := datasets.row_reader(whole.place, head, whole.options):
        yield from _rows(reader(content, head, whole.place, whole.options), whole)
    elif holds_records(head, whole.options.encoding):
        yield from _records(content, whole)
    elif isinstance(whole.content, Path):
        yield whole._replace(progress=whole.size)
    else:
        max_bytes = whole.options.max_bytes
        if whole.size > max_bytes or len(data := content.read(max_bytes + 1)) > max_bytes:
            raise LimitError.past(f"{whole.place}: its size in bytes", "max_bytes", max_bytes)
        yield whole._replace(content=data, size=len(data), stamp=checksum(data))


def _rows(rows: Iterable[datasets.DatasetRow], whole: Input) -> Iterator[Input]:
    for number, place, given_id, text in rows:
        if given_id:
            yield _part(whole, given_id, given_id, place, f"#{given_id}", text)
        else:
            yield _part(whole, f"{whole.id}:{number}", f"{whole.name}/{number}", place, f":{number}", text)


def _records(stream: IO[bytes], whole: Input) -> Iterator[Input]:
    """A file of one record keeps its own id, so each record waits until the next is known."""
    waiting: list[Input] = []
    seen = {""}
    try:
        for number, record in enumerate(iter_records(stream, whole.place, whole.options.for_files()) or (), 1):
            yield from waiting
            # PubMed lists the versions of an article under one PMID.
            key, place = f":{number}" if record.id in seen else f"#{record.id}", f"{whole.place}, record {number}"
            seen.add(record.id)
            waiting = [_part(whole, whole.id + key, f"{whole.name}/{key[1:]}", place, key, record.source)]
    except _READ_ERRORS:
        yield from waiting
        raise
    if waiting and number == 1:
        waiting = [waiting[0]._replace(id=whole.id, name=whole.name, place=whole.place, origin=whole.origin)]
    yield from waiting


def _part(whole: Input, doc_id: str, name: str, place: str, key: str, text: str | InputError) -> Input:
    size, stamp = (len(text), checksum(text.encode())) if isinstance(text, str) else (0, "")
    return Input(doc_id, name, place, whole.origin + key, text, whole.options, size, stamp)


def _saved_docs(data: bytes, whole: Input, limit: int) -> Iterator[Input]:
    for number, saved in enumerate(split_docbin(data, whole.place, limit), 1):
        doc_id, name = saved.id or f"{whole.id}:{number}", saved.name or f"{whole.name}/{number}"
        place, origin = f"{whole.place}, document {number}", f"{whole.origin}:{number}"
        stamp = checksum(saved.words)
        yield Input(doc_id, name, place, origin, saved.docbin, whole.options, len(saved.words), stamp, saved.share)


def _with_progress(inputs: Iterator[Input], stream: IO[bytes]) -> Iterator[Input]:
    position, is_seekable = 0, stream.seekable()
    for item in inputs:
        reached = max(position, stream.tell()) if is_seekable else 0
        yield item if item.progress or reached == position else item._replace(progress=reached - position)
        position = reached


def _failed(whole: Input, error: Exception) -> Input:
    if not isinstance(error, InputError):
        detail = str(error).partition("\n")[0].rstrip(":")
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short ({detail})"
        error = InputError.at(whole.place, None, cause)
    return whole._replace(content=error, size=0)


def _stem(name: str) -> str:
    return _SUFFIX.sub("", _printable(name), count=1)


def _printable(name: str) -> str:
    """File names need not be valid UTF-8, but ids must."""
    return name.encode("utf8", "surrogateescape").decode("utf8", "backslashreplace")


def _rejoined(head: bytes, rest: IO[bytes], limit: int = sys.maxsize, place: str = "") -> IO[bytes]:
    return io.BufferedReader(_RejoinedStream(head, rest, limit, place), datasets.HEAD_BYTES)


class _RejoinedStream(io.RawIOBase):
    """A stream with the bytes that were already taken from it put back in front, and a limit on its length."""

    def __init__(self, head: bytes, rest: IO[bytes], limit: int, place: str) -> None:
        self._head, self._rest, self._limit, self._place = io.BytesIO(head), rest, limit, place
        self._total = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = self._head.readinto(buffer) or cast(io.BufferedIOBase, self._rest).readinto1(buffer)
        self._total += size
        if self._total > self._limit:
            raise archives.unpacks_too_far(self._place, self._limit)
        return size
