"""What `--to` can name, and how each is written."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from spacy.tokens import Doc

from spacy_techtext.output import lines, xml
from spacy_techtext.output.cells import to_csv
from spacy_techtext.output.html.page import to_html
from spacy_techtext.output.html.templates import GENERATOR
from spacy_techtext.output.parquet import ParquetSink
from spacy_techtext.output.sinks import DocBinSink, DocumentFileSink, ShardFileSink, Sink, to_docbin
from spacy_techtext.output.summary import to_summary
from spacy_techtext.output.tables import json_lines, tables_of

_HEAD_BYTES = 1 << 20
_MOST_UNPACKED_BYTES = 1 << 30


class NamedDoc(NamedTuple):
    """A Doc on its way to a file."""

    doc: Doc
    id: str
    name: str  # For its own file: a relative path without a suffix.
    original: Callable[[], bytes]  # Gives the file that it was read from.


class RenderOptions(NamedTuple):
    tokens: bool = False
    password: str | None = None


Render = Callable[[list[NamedDoc], RenderOptions], Any]


class OutputFormat(NamedTuple):
    suffix: str
    sink: type[Sink]
    render: Render  # From a batch of Docs to what the sink takes.
    is_ours: Callable[[Path], bool] | None = None  # Whether we wrote a file, where that can be told.
    holds_many: bool = True
    separator: str = ""  # Between the documents of one file.


def _each(render: Callable[[NamedDoc], bytes]) -> Render:
    return lambda batch, _: [(named.name, render(named)) for named in batch]


def _together(render: Callable[[list[Doc], list[str], bool], Any]) -> Render:
    return lambda batch, options: render([named.doc for named in batch], [named.id for named in batch], options.tokens)


def _csv_files(batch: list[NamedDoc], _: RenderOptions) -> list[tuple[str, bytes]]:
    return [
        (f"{named.name}.table-{number}", table.encode("utf-8-sig"))  # Without the mark, Excel garbles "µ".
        for named in batch
        for number, table in enumerate(to_csv(named.doc), 1)
    ]


def _marked_pdfs(batch: list[NamedDoc], options: RenderOptions) -> list[tuple[str, bytes]]:
    from spacy_techtext.output.marked_pdf import marked_pdf

    return [(named.name, marked_pdf(named.doc, named.original(), password=options.password)) for named in batch]


def _is_marked_pdf(path: Path) -> bool:
    from spacy_techtext.output.marked_pdf import is_marked_pdf

    return is_marked_pdf(path.read_bytes())


def _signed(signature: str) -> Callable[[Path], bool]:
    def is_ours(path: Path) -> bool:
        with path.open("rb") as file:
            return signature.encode() in file.read(_HEAD_BYTES).replace(b"\0", b"")  # XML may be in UTF-16.

    return is_ours


def _holds_our_docs(path: Path) -> bool:
    try:
        return b"\xa5batch" in zlib.decompressobj().decompress(path.read_bytes(), _MOST_UNPACKED_BYTES)
    except zlib.error:
        return False


FORMATS = {
    "summary": OutputFormat(
        ".txt", DocumentFileSink, _each(lambda n: to_summary(n.doc, n.id).encode()), separator="\n"
    ),
    "parquet": OutputFormat(".parquet", ParquetSink, _together(tables_of)),
    "jsonl": OutputFormat(
        ".jsonl", ShardFileSink, _together(lambda *batch: json_lines(*batch).encode()), _signed('{"techtext_schema":')
    ),
    "csv": OutputFormat(".csv", DocumentFileSink, _csv_files, separator="\r\n"),
    "spacy": OutputFormat(".spacy", DocBinSink, _together(lambda docs, *_: to_docbin(docs)), _holds_our_docs),
    "conllu": OutputFormat(
        ".conllu",
        ShardFileSink,
        _together(lambda docs, ids, _: "".join(map(lines.to_conllu, docs, ids)).encode()),
        _signed(lines.GENERATOR),
    ),
    "text": OutputFormat(".txt", DocumentFileSink, _each(lambda n: lines.to_text(n.doc).encode()), separator="\n"),
    "xml": OutputFormat(
        ".xml", DocumentFileSink, _each(lambda n: xml.encode_xml(xml.to_xml(n.doc))), _signed(xml.NAMESPACE), False
    ),
    "html": OutputFormat(
        ".html", DocumentFileSink, _each(lambda n: to_html(n.doc, n.id).encode()), _signed(GENERATOR), False
    ),
    "pdf": OutputFormat(".pdf", DocumentFileSink, _marked_pdfs, _is_marked_pdf, False),
}
