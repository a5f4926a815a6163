"""What `--to` can name, and how each is written."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from spacy.tokens import Doc

from spacy_techtext.output import conllu, xml
from spacy_techtext.output.docbin import to_docbin
from spacy_techtext.output.html import GENERATOR, to_html
from spacy_techtext.output.parquet import ParquetSink
from spacy_techtext.output.records import to_jsonl
from spacy_techtext.output.sinks import FileEach, OneDocBin, OneFile, Sink
from spacy_techtext.output.summary import to_summary
from spacy_techtext.output.tables import tables_of
from spacy_techtext.output.text import to_text

_HEAD_BYTES = 1 << 20
_MOST_UNPACKED_BYTES = 1 << 30


class Format(NamedTuple):
    suffix: str
    sink: type[Sink]
    render: Callable[[Doc, str, bool], Any]  # From a Doc, its id and whether tokens are wanted, to what the sink takes.
    is_ours: Callable[[Path], bool] | None = None  # Whether we wrote a file, where that can be told.
    holds_many: bool = True
    separator: str = ""  # Between the documents of one file.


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
    "summary": Format(".txt", FileEach, lambda doc, name, _: to_summary(doc, name).encode(), separator="\n"),
    "parquet": Format(".parquet", ParquetSink, tables_of),
    "jsonl": Format(
        ".jsonl",
        OneFile,
        lambda doc, name, tokens: to_jsonl(doc, name, tokens=tokens).encode(),
        _signed('{"techtext_schema":'),
    ),
    "spacy": Format(".spacy", OneDocBin, lambda doc, *_: to_docbin([doc]), _holds_our_docs),
    "conllu": Format(
        ".conllu", OneFile, lambda doc, name, _: conllu.to_conllu(doc, name).encode(), _signed(conllu.GENERATOR)
    ),
    "text": Format(".txt", FileEach, lambda doc, *_: to_text(doc).encode(), separator="\n"),
    "xml": Format(
        ".xml", FileEach, lambda doc, *_: xml.encode_xml(xml.to_xml(doc)), _signed(xml.NAMESPACE), holds_many=False
    ),
    "html": Format(
        ".html", FileEach, lambda doc, name, _: to_html(doc, name).encode(), _signed(GENERATOR), holds_many=False
    ),
}
