"""A PDF page's characters as arrays, with three library calls for each character and a few for each text object."""

import ctypes
import math
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
import pypdfium2
from pypdfium2 import raw

from spacy_techtext.reading.pdf.fonts import FontTable, PageCharacters
from spacy_techtext.reading.pdf.model import Floats, Glyphs, Integers
from spacy_techtext.reading.pdf.pdfium import Affine, to_display, turning

_SPACES = [9, 10, 13, 32, 0xA0, *range(0x2000, 0x200B), 0x2028, 0x2029, 0x202F, 0x205F, 0x3000]
_INVISIBLE = [*range(0x200B, 0x2010), *range(0x202A, 0x202F), *range(0x2060, 0x2065), 0xFEFF]
_SOFT_HYPHEN, _LINE_END_HYPHEN = 0xAD, 2
_MOST_SLANT = 0.12  # In right angles.
_WATERMARK_SIZE = 18


def _by_address(function: Any, result: Any, *arguments: Any) -> Callable[..., Any]:
    """The same function, taking addresses as integers, which ctypes passes much faster than typed pointers."""
    address = ctypes.cast(function, ctypes.c_void_p).value or 0
    return ctypes.CFUNCTYPE(result, ctypes.c_void_p, *arguments)(address)


_unicode = _by_address(raw.FPDFText_GetUnicode, ctypes.c_uint, ctypes.c_int)
_text_object = _by_address(raw.FPDFText_GetTextObject, ctypes.c_size_t, ctypes.c_int)
_loose_box = _by_address(raw.FPDFText_GetLooseCharBox, ctypes.c_int, ctypes.c_int, ctypes.c_void_p)
_matrix = _by_address(raw.FPDFText_GetMatrix, ctypes.c_int, ctypes.c_int, ctypes.c_void_p)
_origin = _by_address(raw.FPDFText_GetCharOrigin, ctypes.c_int, ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)
_font_size = _by_address(raw.FPDFText_GetFontSize, ctypes.c_double, ctypes.c_int)
_font = _by_address(raw.FPDFTextObj_GetFont, ctypes.c_size_t)
_render_mode = _by_address(raw.FPDFTextObj_GetTextRenderMode, ctypes.c_int)


class PageGlyphs(NamedTuple):
    by_turn: dict[int, Glyphs]
    is_invisible: bool = False  # As is the text that OCR lays over a scan.


def read_glyphs(page: pypdfium2.PdfPage, fonts: FontTable, hidden: set[int]) -> PageGlyphs:
    """The characters of each writing direction. Slanted watermarks, `hidden` objects and text off the page are not."""
    with closing(page.get_textpage()) as text_page:
        handle = ctypes.cast(text_page.raw, ctypes.c_void_p).value or 0
        codes = np.fromiter(map(_unicode, repeat(handle), range(max(text_page.count_chars(), 0))), np.int64)
        is_space = _spaces(text_page, codes)
        indices = np.flatnonzero(~is_space & ~np.isin(codes, _INVISIBLE) & ~_join_surrogates(codes))
        objects = np.fromiter(map(_text_object, repeat(handle), indices.tolist()), np.uint64)
        is_shown = ~np.isin(objects, np.array([0, *hidden], np.uint64))
        indices, objects = indices[is_shown], objects[is_shown]
        if not len(indices):
            return PageGlyphs({})
        opens_run = np.append(True, objects[1:] != objects[:-1])
        run, firsts, run_objects = np.cumsum(opens_run) - 1, indices[opens_run].tolist(), objects[opens_run].tolist()
        boxes = _filled(_loose_box, handle, indices.tolist(), 4)
        matrices = _filled(_matrix, handle, firsts, 6)
        origins = _origins(handle, firsts)[run]
        sizes = np.fromiter(map(_font_size, repeat(handle), firsts), np.float64)
        matrices[:, :4] *= np.sign(sizes)[:, None]
        a, b, c, d = matrices.T[:4]
        sizes = (np.abs(sizes * (a * d - b * c)) / np.maximum(np.hypot(a, b), 1e-9))[run]
        follows_space = np.diff(np.cumsum(is_space)[indices], prepend=0) > 0
        is_invisible = all(_render_mode(o) == raw.FPDF_TEXTRENDERMODE_INVISIBLE for o in run_objects[1:-1] or [0])
        font_numbers = fonts.numbers(list(map(_font, run_objects)))[run]
        text = PageCharacters(
            page, text_page, indices, codes[indices], font_numbers, follows_space, sizes, is_invisible
        )
        codes, styles = fonts.decode(text)
    sizes = _checked_sizes(sizes, boxes, font_numbers)
    glyphs = Glyphs(codes, sizes, sizes, sizes, sizes, styles, font_numbers, follows_space)
    return PageGlyphs(dict(_by_turn(page, glyphs, boxes, origins, (a[run], b[run]))), is_invisible)


def _spaces(text_page: pypdfium2.PdfTextPage, codes: Integers) -> Any:
    """Which characters are white space. Also restores the hyphens that PDFium replaces at line ends."""
    for index in np.flatnonzero(codes == _LINE_END_HYPHEN).tolist():
        if raw.FPDFText_IsHyphen(text_page, index) == 1:
            codes[index] = ord("-")
    is_space = np.isin(codes, _SPACES)
    for index in np.flatnonzero(is_space & (codes < ord(" "))).tolist():
        is_space[index] = raw.FPDFText_HasUnicodeMapError(text_page, index) != 1
    return is_space


def _join_surrogates(codes: Integers) -> Any:
    """Write each UTF-16 pair into its first half, and tell which are second halves."""
    is_second = np.append(False, (codes[:-1] >> 10 == 0x36) & (codes[1:] >> 10 == 0x37))[: len(codes)]
    seconds = np.flatnonzero(is_second)
    codes[seconds - 1] = 0x10000 + ((codes[seconds - 1] & 0x3FF) << 10) + (codes[seconds] & 0x3FF)
    return is_second


def _filled(function: Callable[..., Any], handle: int, indices: list[int], width: int) -> Floats:
    rows = np.zeros((len(indices), width), np.float32)
    start = rows.ctypes.data
    sum(map(function, repeat(handle), indices, range(start, start + rows.nbytes, 4 * width)))
    return np.nan_to_num(rows, posinf=0, neginf=0).astype(np.float64)


def _origins(handle: int, indices: list[int]) -> Floats:
    rows = np.zeros((len(indices), 2))
    start, end = rows.ctypes.data, rows.ctypes.data + rows.nbytes
    sum(map(_origin, repeat(handle), indices, range(start, end, 16), range(start + 8, end + 8, 16)))
    return np.nan_to_num(rows, posinf=0, neginf=0)


def _checked_sizes(sizes: Floats, boxes: Floats, fonts: Integers) -> Floats:
    """A bitmap font may be drawn at a nominal size that is far from its real one. Its glyphs' widths tell."""
    extents = np.minimum(np.abs(boxes[:, 2] - boxes[:, 0]), np.abs(boxes[:, 1] - boxes[:, 3]))
    for font in np.unique(fonts[extents > 3 * sizes]):
        sizes[fonts == font] = 2.2 * np.median(extents[fonts == font])
    return sizes


def _by_turn(
    page: pypdfium2.PdfPage, glyphs: Glyphs, boxes: Floats, origins: Floats, directions: tuple[Any, Any]
) -> Iterator[tuple[int, Glyphs]]:
    display, (width, height) = to_display(page), page.get_size()
    dx, dy = display._replace(e=0, f=0).point(*directions)
    angles = np.arctan2(dy, dx) / (math.pi / 2)
    turns = np.rint(angles).astype(np.int64) % 4
    x, y = _points(display, (boxes[:, 0] + boxes[:, 2]) / 2, (boxes[:, 1] + boxes[:, 3]) / 2)
    is_kept = (x >= 0) & (x <= width) & (y >= 0) & (y <= height) & (glyphs.sizes > 0.1) & (glyphs.codes != 0)
    is_kept &= (np.abs(angles - np.rint(angles)) < _MOST_SLANT) | (glyphs.sizes < _WATERMARK_SIZE)
    for turn in np.unique(turns[is_kept]).tolist():
        upright = display.then(turning(turn, width, height))
        ends = _points(upright, boxes[:, 0], boxes[:, 1])[0], _points(upright, boxes[:, 2], boxes[:, 3])[0]
        lefts, rights = np.minimum(*ends), np.maximum(*ends)
        is_soft = glyphs.codes == _SOFT_HYPHEN  # One that takes room is a printed hyphen.
        chosen = is_kept & (turns == turn) & ~(is_soft & (rights - lefts < 0.1 * glyphs.sizes))
        placed = glyphs._replace(
            codes=np.where(is_soft, ord("-"), glyphs.codes),
            lefts=lefts,
            rights=rights,
            baselines=_points(upright, origins[:, 0], origins[:, 1])[1],
        )
        if chosen.any():
            yield turn, placed.select(chosen)


def _points(matrix: Affine, xs: Any, ys: Any) -> tuple[Any, Any]:
    return matrix.point(xs, ys)
