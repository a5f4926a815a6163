"""What a glyph's drawing tells where its font does not: which symbol it is, and whether it is bold or italic.

The templates are drawn at run time, in the standard fonts that PDFium carries.
"""

import ctypes
from collections.abc import Iterator
from contextlib import closing
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pypdfium2
from pypdfium2 import raw

from spacy_techtext.reading.pdf.model import BOLD, ITALIC, Floats
from spacy_techtext.reading.pdf.resources import pdf_data

_EM = 64  # Pixels.
_GRID = 14
_BLUR = 0.065  # Of a glyph's extent.
_THINNEST = 0.3  # Ems.
_WIDEST_OBJECT = 150  # Ems.
_BOLD_STEM = 0.118  # Ems.
_SLANTS = (0.0, 0.15, 0.22, 0.3)
_TEXT_FONTS = ("Times-Roman", "Times-Italic", "Times-Bold", "Times-BoldItalic", "Helvetica", "Helvetica-Bold")
_SYMBOL_SLANT = 0.22
_TEMPLATE_SIZE = 10


class GlyphShape(NamedTuple):
    pattern: Floats  # Its ink, scaled to a square and blurred; of length 1.
    extent: Floats  # Width, and bottom and top above the baseline, in ems.


class Templates(NamedTuple):
    characters: list[str]
    patterns: Floats
    extents: Floats

    def likeness(self, shape: GlyphShape) -> dict[str, float]:
        """For each character, up to 1 for the same drawing at the same size and height."""
        misfit = np.clip(np.abs(self.extents - shape.extent) - (0.15, 0.09, 0.09), 0, 0.15).sum(axis=1)
        scores = self.patterns @ shape.pattern - 0.6 * misfit
        return {self.characters[index]: float(scores[index]) for index in np.argsort(scores)}


def glyph_shape(
    page: pypdfium2.PdfPage, text_page: pypdfium2.PdfTextPage, index: int, size: float
) -> GlyphShape | None:
    """None unless the character is upright and leaves ink."""
    matrix, x, baseline = raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
    raw.FPDFText_GetMatrix(text_page, index, matrix)
    drawing = _drawing(page, text_page, index, size) if matrix.a > 20 * abs(matrix.b) else None
    if drawing is None:
        return None
    raw.FPDFText_GetCharOrigin(text_page, index, x, baseline)
    left, bottom, right, top = text_page.get_charbox(index)
    item, first, last = raw.FPDFText_GetTextObject(text_page, index), index, index + 1
    address = ctypes.addressof(item.contents)
    while first and _belongs(text_page, first - 1, address):
        first -= 1
    while last < text_page.count_chars() and _belongs(text_page, last, address):
        last += 1
    # The drawing is of the whole text object, whose own bounds may be in the coordinates of a form.
    boxes = [box for box in map(text_page.get_charbox, range(first, last)) if box[3] - box[1] > 0.02 * size]
    ink = _trimmed(drawing)
    if not boxes or not ink.size:
        return None
    start, end = min(box[0] for box in boxes), max(box[2] for box in boxes)
    scale = ink.shape[1] / max(end - start, 1e-6)
    ink = _trimmed(ink[:, max(round((left - start) * scale), 0) : round((right - start) * scale)])
    if not ink.size:
        return None
    pattern = (_sampler(ink.shape[0]) @ ink @ _sampler(ink.shape[1]).T).ravel()
    pattern -= 0.6 * pattern.mean()
    extent = np.array([right - left, bottom - baseline.value, top - baseline.value]) / size
    return GlyphShape(pattern / np.linalg.norm(pattern), extent)


def drawn_style(page: pypdfium2.PdfPage, text_page: pypdfium2.PdfTextPage, indices: list[int], size: float) -> int:
    """BOLD and ITALIC, from the thickness and slant of the stems in these characters' text objects."""
    drawings = [_drawing(page, text_page, index, size) for index in indices]
    inks = [_trimmed(drawing) > 0.5 for drawing in drawings if drawing is not None]
    if not any(ink.any() for ink in inks):
        return 0
    edges = [np.flatnonzero(np.diff(np.pad(ink, ((0, 0), (1, 1))).ravel())) for ink in inks]
    stem = np.median(np.concatenate([edge[1::2] - edge[::2] for edge in edges])) / _EM
    sharpness = np.zeros(len(_SLANTS))
    for rows, columns in map(np.nonzero, inks):
        sharpness += [(np.bincount((columns + slant * rows).astype(np.int64)) ** 2).sum() for slant in _SLANTS]
    return BOLD * bool(stem > _BOLD_STEM) | ITALIC * bool(sharpness.argmax())


@cache
def templates() -> Templates:
    with closing(pypdfium2.PdfDocument.new()) as document:
        found = [
            *_drawn(document, "Symbol", pdf_data().symbol_shapes),
            *_drawn(document, "Symbol", "".join(filter(str.isalpha, pdf_data().symbol_shapes)), _SYMBOL_SLANT),
            *(pair for font in _TEXT_FONTS for pair in _drawn(document, font, pdf_data().text_shapes)),
        ]
    patterns, extents = zip(*(shape for _, shape in found), strict=True)
    return Templates([character for character, _ in found], np.array(patterns), np.array(extents))


def _drawn(
    document: pypdfium2.PdfDocument, font: str, characters: str, slant: float = 0
) -> Iterator[tuple[str, GlyphShape]]:
    codes = {character: code for code, character in pdf_data().symbol_encoding.items()}
    step = 2 * _TEMPLATE_SIZE
    with closing(document.new_page(step * (len(characters) + 2), 3 * step)) as page:
        for place, character in enumerate(characters, 1):
            item = raw.FPDFPageObj_NewTextObj(document, font.encode(), _TEMPLATE_SIZE)
            code = codes[character] if font == "Symbol" else character.encode("cp1252")[0]
            raw.FPDFText_SetCharcodes(item, (ctypes.c_uint32 * 1)(code), 1)
            raw.FPDFPageObj_Transform(item, 1, 0, slant, 1, step * place, step)
            raw.FPDFPage_InsertObject(page, item)
        with closing(page.get_textpage()) as text_page:
            for index in range(text_page.count_chars()):
                is_generated = raw.FPDFText_IsGenerated(text_page, index)
                if not is_generated and (shape := glyph_shape(page, text_page, index, _TEMPLATE_SIZE)):
                    yield characters[round(text_page.get_charbox(index)[0] / step) - 1], shape


def _belongs(text_page: pypdfium2.PdfTextPage, index: int, address: int) -> bool:
    item = raw.FPDFText_GetTextObject(text_page, index)
    return ctypes.addressof(item.contents) == address if item else raw.FPDFText_GetUnicode(text_page, index) == ord(" ")


def _drawing(page: pypdfium2.PdfPage, text_page: pypdfium2.PdfTextPage, index: int, size: float) -> Floats | None:
    """The ink of the text object that holds a character, from 0 to 1."""
    item, outer, own = raw.FPDFText_GetTextObject(text_page, index), raw.FS_MATRIX(), raw.FS_MATRIX()
    left, bottom, right, top = corners = [ctypes.c_float() for _ in range(4)]
    if not (item and raw.FPDFPageObj_GetBounds(item, *corners) and raw.FPDFPageObj_GetMatrix(item, own)):
        return None
    raw.FPDFText_GetMatrix(text_page, index, outer)
    if not (size > 0 and own.a > 20 * abs(own.b) and outer.a > 0):
        return None
    scale = _EM / size * outer.a / own.a
    if not ((right.value - left.value) * scale < _WIDEST_OBJECT * _EM and (top.value - bottom.value) * scale < 4 * _EM):
        return None
    bitmap: Any = raw.FPDFTextObj_GetRenderedBitmap(page.pdf, None, item, scale)
    if not bitmap:
        return None
    height, stride = raw.FPDFBitmap_GetHeight(bitmap), raw.FPDFBitmap_GetStride(bitmap)
    pixels = ctypes.string_at(raw.FPDFBitmap_GetBuffer(bitmap), height * stride)
    raw.FPDFBitmap_Destroy(bitmap)
    alpha = np.frombuffer(pixels, np.uint8).reshape(height, stride)[:, 3::4]
    return np.asarray(alpha / max(int(alpha.max()), 1))


def _trimmed(ink: Floats) -> Floats:
    rows, columns = (np.flatnonzero((ink > 0.3).any(axis=axis)) for axis in (1, 0))
    return ink[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1] if len(rows) else ink[:0, :0]


def _sampler(pixels: int) -> Floats:
    """Weights that stretch so many pixels over the grid. A thin stroke stays thin."""
    places = 0.5 + (np.arange(pixels) + 0.5 - pixels / 2) / max(pixels, _THINNEST * _EM)
    return np.asarray(np.exp(-0.5 * ((np.linspace(-0.05, 1.05, _GRID)[:, None] - places) / _BLUR) ** 2))
