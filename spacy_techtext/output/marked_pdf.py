"""A copy of a PDF with the Doc's annotations as highlights, each with its value as a note."""

import ctypes
import io
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw
from spacy.tokens import Doc

from spacy_techtext.core.errors import InputError
from spacy_techtext.output import to_records
from spacy_techtext.output.html.highlights import SWITCHES, highlights
from spacy_techtext.reading.attributes import get_format, get_source
from spacy_techtext.reading.boxes import Box, boxes_at
from spacy_techtext.reading.pdf.convert import was_read_from
from spacy_techtext.reading.pdf.pdfium import Affine, opened, opened_page, to_display

_SIGNATURE = b"%Marked by spacy-techtext\n"
_TRAILER_LENGTH = 200
_COLOURS = {
    "quantities": (255, 214, 102),
    "citations": (160, 205, 255),
    "crossrefs": (190, 235, 235),
    "terms": (185, 232, 170),
    "abbreviations": (222, 200, 250),
    "corrections": (255, 185, 185),
    "frames": (200, 90, 30),
}


class _PageMark(NamedTuple):
    layer: str
    note: str
    boxes: list[Box]


def marked_pdf(doc: Doc, original: bytes, *, password: str | None = None) -> bytes:
    """Return a copy of a PDF in which the Doc's quantities, citations, terms and frames are highlighted.

    Each highlight carries its value as a note. Frames are underlined. An encrypted PDF stays encrypted.

    Args:
        doc: A Doc that was read from this PDF.
        original: The content of the PDF file.
        password: Opens an encrypted PDF.

    Example:
        >>> from pathlib import Path
        >>> from spacy_techtext.output.marked_pdf import marked_pdf
        >>> path = Path("assets/papers/oxide-films.pdf")
        >>> marked_pdf(nlp(spacy_techtext.read(path)), path.read_bytes())[:5]
        b'%PDF-'
    """
    if (format := get_format(doc)) != "pdf":
        raise InputError(f"only a PDF can be marked, and this document's format is {format}; write HTML instead")
    if not was_read_from(get_source(doc), original):
        raise InputError("the document was not read from this PDF, so its marks would be in the wrong places")
    by_page = defaultdict(list)
    for mark in _marks(doc):
        by_page[mark.boxes[0].page].append(mark)
    output = io.BytesIO()
    with opened(original, "the PDF", password) as document:
        for number, marks in sorted(by_page.items()):
            with opened_page(document, number, "the PDF") as page:
                to_page = to_display(page).inverse()
                for mark in marks:
                    _annotate(page, mark, to_page)
        document.save(output)
    # No offset in the file points past its last table, so a comment may stand there.
    body, keyword, trailer = output.getvalue().rpartition(b"startxref")
    return body + _SIGNATURE + keyword + trailer


def is_marked_pdf(data: bytes) -> bool:
    """True if `marked_pdf` wrote this, and no other program has changed it since."""
    return _SIGNATURE in data[-_TRAILER_LENGTH:]


def _marks(doc: Doc) -> Iterator[_PageMark]:
    for highlight in highlights(to_records(doc), {}):
        if highlight.layer in _COLOURS:
            for _, boxes in groupby(boxes_at(doc, highlight.start, highlight.end), lambda box: box.page):
                yield _PageMark(highlight.layer, highlight.value, list(boxes))


def _annotate(page: pypdfium2.PdfPage, mark: _PageMark, to_page: Affine) -> None:
    kind = raw.FPDF_ANNOT_UNDERLINE if mark.layer == "frames" else raw.FPDF_ANNOT_HIGHLIGHT
    annotation = raw.FPDFPage_CreateAnnot(page, kind)
    points = []
    for _, left, top, right, bottom in mark.boxes:
        corners = [to_page.point(x, y) for y in (top, bottom) for x in (left, right)]
        raw.FPDFAnnot_AppendAttachmentPoints(annotation, raw.FS_QUADPOINTSF(*(n for pair in corners for n in pair)))
        points += corners
    xs, ys = zip(*points, strict=True)
    raw.FPDFAnnot_SetRect(annotation, raw.FS_RECTF(min(xs), max(ys), max(xs), min(ys)))
    raw.FPDFAnnot_SetColor(annotation, raw.FPDFANNOT_COLORTYPE_Color, *_COLOURS[mark.layer], 255)
    raw.FPDFAnnot_SetFlags(annotation, raw.FPDF_ANNOT_FLAG_PRINT)
    for key, text in ((b"T", SWITCHES[mark.layer].noun), (b"Contents", mark.note)):
        wide = ctypes.create_string_buffer((text + "\0").encode("utf-16-le", "replace"))
        raw.FPDFAnnot_SetStringValue(annotation, key, ctypes.cast(wide, raw.FPDF_WIDESTRING))
    raw.FPDFPage_CloseAnnot(annotation)
