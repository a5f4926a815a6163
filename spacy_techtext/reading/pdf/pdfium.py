"""Opening a PDF with PDFium, and the geometry of its pages."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw

from spacy_techtext.core.errors import InputError

_LOCK = threading.RLock()  # PDFium is not thread-safe, even with separate documents.
_TRAILER_REACH = 4096


class Affine(NamedTuple):
    """A PDF matrix. It maps numbers and NumPy arrays alike."""

    a: float = 1
    b: float = 0
    c: float = 0
    d: float = 1
    e: float = 0
    f: float = 0

    def point(self, x: float, y: float) -> tuple[float, float]:
        return self.a * x + self.c * y + self.e, self.b * x + self.d * y + self.f

    def then(self, outer: "Affine") -> "Affine":
        linear = outer._replace(e=0, f=0)
        return Affine(*linear.point(self.a, self.b), *linear.point(self.c, self.d), *outer.point(self.e, self.f))

    def inverse(self) -> "Affine":
        det = self.a * self.d - self.b * self.c
        linear = Affine(self.d / det, -self.b / det, -self.c / det, self.a / det)
        return Affine(*linear[:4], *linear.point(-self.e, -self.f))


def turning(turn: int, width: float, height: float) -> Affine:
    """What `Rect.turned` does, as a matrix."""
    matrix = Affine()
    for _ in range(turn % 4):
        matrix, width, height = matrix.then(Affine(0, -1, 1, 0, 0, width)), height, width
    return matrix


def to_display(page: pypdfium2.PdfPage) -> Affine:
    """From a page's own coordinates to points from its top left corner, as a viewer crops and rotates it."""
    left, bottom, right, top = page.get_bbox()
    return Affine(1, 0, 0, -1, -left, top).then(turning(-page.get_rotation() // 90, right - left, top - bottom))


@contextmanager
def opened(data: bytes, name: str, password: str | None) -> Iterator[pypdfium2.PdfDocument]:
    # PDFium would rebuild what it can of a truncated file, and the rest would be missing without a word.
    if b"%%EOF" not in data.rstrip(b"\0 \r\n")[-_TRAILER_REACH:]:
        raise InputError.at(name, None, "the PDF is truncated (it has no end marker); fetch or export it again")
    with _LOCK:
        try:
            document = pypdfium2.PdfDocument(data, password=password)
        except pypdfium2.PdfiumError as error:
            raise InputError.at(name, None, _cause(error.err_code, password)) from None
        with closing(document):
            yield document


@contextmanager
def opened_page(document: pypdfium2.PdfDocument, number: int, name: str) -> Iterator[pypdfium2.PdfPage]:
    try:
        with closing(document[number - 1]) as page:
            yield page
    except pypdfium2.PdfiumError:
        raise InputError(f"{name}, page {number}: the page is damaged and cannot be read") from None


def _cause(code: int | None, password: str | None) -> str:
    if code == raw.FPDF_ERR_PASSWORD:
        return "the password is wrong" if password else "the PDF is encrypted; give its password"
    if code == raw.FPDF_ERR_SECURITY:
        return "the PDF is encrypted by a scheme that cannot be opened; save a copy without it"
    return "the PDF is damaged or has no pages"
