"""Files that hold many records, such as PubMed's XML, read one record at a time."""

import codecs
import gzip
import io
import os
import re
import warnings
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple

from spacy_techtext.core.encodings import GZIP, MAX_BYTES, decode, unicode_encoding
from spacy_techtext.core.errors import InputError, LimitError
from spacy_techtext.reading.files import MAX_PAGES, MAX_PIXELS, FileOptions, read_bytes
from spacy_techtext.reading.markup.element import Element

HEAD_BYTES = 4096  # As much of a file as `holds_records` needs.
_CHUNK = 1 << 18
_LONGEST_TAG = 64

# The root of each kind of collection, and the elements that are its records.
COLLECTIONS = {
    "pubmedarticleset": ("PubmedArticle", "PubmedBookArticle"),
    "medlinecitationset": ("MedlineCitation",),
    "pmc-articleset": ("article",),
    "collection": ("document",),
}
# The USPTO writes whole XML documents one after another, with a few of these other kinds between them.
CONCATENATED = ("us-patent-grant", "us-patent-application", "sequence-cwu")

_COMMENT = rb"<!--.*?-->"
_DOCTYPE = rb"<!DOCTYPE[^>\[]*+(?:\[.*?\]\s*+)?>"
_PROLOG = rb"(?:\xef\xbb\xbf)?(?>\s+|<\?.*?\?>|%b|%b)*+" % (_COMMENT, _DOCTYPE)
_OPENING = re.compile(rb"%b<(?P<root>[\w-]+)(?:\s[^<>]*+)?>" % _PROLOG, re.DOTALL)
_BIOC = re.compile(rb"BioC\.dtd|<key\b|<passage>", re.IGNORECASE)  # Many other formats have a <collection>.
_CLOSERS = {b"<!--": b"-->", b"<![CDATA[": b"]]>"}
_PMC_ID = re.compile(r"""<article-id [^<>]*?type=["']pmc(?:id)?["'][^<>]*>\s*(?:PMC)?(\d+)""")
_ID = re.compile(r"""<(?:PMID\b[^<>]*|id|doc-number|article-id [^<>]*?type=["'](?:pmid|doi)["'])>\s*([^<\s]+)""")


class SourceRecord(NamedTuple):
    """One record: its own id or "", its source or the reason why it cannot be read, and its line in the file."""

    id: str
    source: str | InputError
    line: int


def read_all(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    max_bytes: int = MAX_BYTES,
    password: str | None = None,
    max_pages: int = MAX_PAGES,
    max_pixels: int = MAX_PIXELS,
    ocr_language: str = "eng",
) -> Iterator[str]:
    """Yield each record of a file as a source for `nlp`, holding one in memory at a time.

    It splits PubMed's XML, a `pmc-articleset`, a BioC collection and the USPTO's concatenated XML. Any other file
    gives one source, as from `read`.

    Args:
        path: The file, gzipped or not.
        max_bytes: The largest size allowed for one record.
        encoding, password, max_pages, max_pixels, ocr_language: As for `read`.

    Example:
        >>> docs = nlp.pipe(spacy_techtext.read_all("assets/article.xml"))
    """
    name, options = os.fspath(path), FileOptions(encoding, max_bytes, password, max_pages, max_pixels, ocr_language)
    with Path(path).open("rb") as file:
        records = iter_records(file, name, options)
        if records is None:
            yield read_bytes(file.read(max_bytes + 1), name, options)
        for record in records or ():
            if isinstance(record.source, InputError):
                raise record.source
            yield record.source


def holds_records(head: bytes, encoding: str | None = None) -> bool:
    """Whether a file that starts with these bytes, gzipped or not, is of a kind that holds many records."""
    return _opening(_as_ascii_superset(_unpacked_head(head), encoding)) is not None


def iter_records(
    stream: IO[bytes],
    name: str,
    options: FileOptions = FileOptions(),  # noqa: B008
) -> Iterator[SourceRecord] | None:
    """The records of a stream that can peek or seek; None, with the stream left as it was, if it is no collection.

    Each source has the file's prolog and root around it, so it is a document of the same format. A file of one
    record comes whole. Damaged gzip data and a record past `max_bytes` raise an InputError, and end the stream.
    """
    if stream.seekable():
        position, head = stream.tell(), stream.read(HEAD_BYTES)
        stream.seek(position)
    else:
        head = stream.peek(HEAD_BYTES)[:HEAD_BYTES]  # type: ignore[attr-defined]
    plain_head = _unpacked_head(head)
    opening = _opening(_as_ascii_superset(plain_head, options.encoding))
    if opening is None:
        return None
    chunks = _chunks(gzip.GzipFile(fileobj=stream) if head.startswith(GZIP) else stream, name)
    if wide := _wide_encoding(plain_head, options.encoding):
        chunks, options = _as_utf8(chunks, wide, name), options._replace(encoding="utf-8")
    return _records(chunks, opening, name, options)


def warn_of_records(root: Element) -> None:
    """Warn if the tree of a source holds several records, whose metadata and links one Doc would mix."""
    records = outermost = root.elements()
    names: Iterable[str] = CONCATENATED
    if outermost and outermost[0].name in COLLECTIONS:
        records, names = outermost[0].elements(), map(str.lower, COLLECTIONS[outermost[0].name])
    wanted = set(names)
    if (count := sum(element.name in wanted for element in records)) > 1:
        advice = "open its file with spacy_techtext.read_all for one Doc each"
        warnings.warn(f"the source holds {count:,} records, and is read as one document; {advice}", stacklevel=2)


def _records(
    chunks: Iterator[bytes], opening: re.Match[bytes], name: str, options: FileOptions
) -> Iterator[SourceRecord]:
    root = opening["root"]
    names = COLLECTIONS.get(root.decode().lower())
    before, after = (opening[0], b"</%b>" % root) if names else (b"", b"")
    splitter = _RecordSplitter(chunks, names or CONCATENATED, name, options.max_bytes)

    def record(data: bytes, line: int) -> SourceRecord:
        try:
            source = decode(data, f"{name}, record at line {line}", encoding=options.encoding, max_bytes=len(data))
        except InputError as error:
            return SourceRecord("", error, line)
        pmc_id, other_id = _PMC_ID.search(source) if root == b"pmc-articleset" else None, _ID.search(source)
        return SourceRecord(f"PMC{pmc_id[1]}" if pmc_id else other_id[1] if other_id else "", source, line)

    pieces = iter(splitter)
    first, second = next(pieces, None), next(pieces, None)
    if first and second:
        for gap, data, line in chain((first, second), pieces):
            yield record((before or gap.lstrip()) + data + after, line)
    elif first and not splitter.unfinished_line:
        yield record(first[0] + first[1] + splitter.rest, first[2])
    elif first:
        yield record(first[0] + first[1] + after, first[2])
    if line := splitter.unfinished_line:
        yield SourceRecord("", InputError.at(name, line, "the file ends inside this record; it is truncated"), line)
    elif not first:
        yield record(splitter.rest, 1)


class _RecordSplitter:
    """Yields each outermost element of these names: the bytes since the one before, its own bytes, and its line."""

    def __init__(self, chunks: Iterator[bytes], names: tuple[str, ...], name: str, max_bytes: int) -> None:
        self.rest = b""  # What follows the last record.
        self.unfinished_line = 0
        self._chunks = chunks
        self._name = name
        self._max_bytes = max_bytes
        self._buffer = bytearray()
        self._line = 1  # At the start of the buffer.
        alternatives = "|".join(names).encode()
        self._tag = re.compile(rb"<(?:!--|!\[CDATA\[|(?P<end>/?)(?i:%b)(?=[\s>/]))" % alternatives)
        self._closers = {opener: re.compile(re.escape(closer)) for opener, closer in _CLOSERS.items()}

    def __iter__(self) -> Iterator[tuple[bytes, bytes, int]]:
        buffer, tag_end = self._buffer, re.compile(b">")
        position = start = depth = 0
        while tag := self._search(self._tag, position):
            tag_start, slash = tag.start(), tag["end"]
            closer = self._search(self._closers.get(bytes(tag[0]), tag_end), tag.end())
            if closer is None:
                break
            position = closer.end()
            if slash is None or buffer[position - 2 : position] == b"/>" or (slash and not depth):
                continue
            start = start if depth else tag_start
            depth += -1 if slash else 1
            if not depth:
                self._check_size(position - start)
                yield bytes(buffer[:start]), bytes(buffer[start:position]), self._line + buffer.count(b"\n", 0, start)
                self._line += buffer.count(b"\n", 0, position)
                del buffer[:position]
                position = 0
        self.rest = bytes(buffer)
        self.unfinished_line = self._line + buffer.count(b"\n", 0, start) if depth else 0

    def _search(self, pattern: re.Pattern[bytes], position: int) -> re.Match[bytes] | None:
        while not (found := pattern.search(self._buffer, position)):
            self._check_size(len(self._buffer))
            position = max(position, len(self._buffer) - _LONGEST_TAG)
            if (chunk := next(self._chunks, None)) is None:
                return None
            self._buffer += chunk
        return found

    def _check_size(self, size: int) -> None:
        if size > self._max_bytes:
            raise LimitError.past(f"{self._name}, line {self._line}: a record's size", "max_bytes", self._max_bytes)


def _opening(head: bytes) -> re.Match[bytes] | None:
    """The prolog and the root's start tag, if the root is that of a collection."""
    opening = _OPENING.match(head)
    root = opening["root"].decode().lower() if opening else ""
    is_known = root in CONCATENATED or (root in COLLECTIONS and (root != "collection" or _BIOC.search(head)))
    return opening if is_known else None


def _unpacked_head(head: bytes) -> bytes:
    try:
        return zlib.decompressobj(wbits=31).decompress(head, HEAD_BYTES) if head.startswith(GZIP) else head
    except zlib.error:
        return b""


def _wide_encoding(head: bytes, named: str | None) -> str | None:
    """UTF-16 or UTF-32, in which tags cannot be searched for as ASCII bytes."""
    encoding = named or unicode_encoding(head) or ""
    return encoding if re.match(r"utf[-_]?(16|32)", encoding, re.IGNORECASE) else None


def _as_ascii_superset(head: bytes, named: str | None) -> bytes:
    wide = _wide_encoding(head, named)
    return head.decode(wide, "ignore").encode() if wide else head


def _chunks(stream: IO[bytes] | io.BufferedIOBase, name: str) -> Iterator[bytes]:
    try:
        # With read1, all that stands before damaged data is handed on.
        while chunk := getattr(stream, "read1", stream.read)(_CHUNK):
            yield chunk
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError.at(name, None, f"the gzip data is damaged ({error})") from None


def _as_utf8(chunks: Iterator[bytes], encoding: str, name: str) -> Iterator[bytes]:
    try:
        yield from map(str.encode, codecs.iterdecode(chunks, encoding))
    except UnicodeError:
        raise InputError.at(name, None, f"it is not valid {encoding}; name the right encoding") from None
