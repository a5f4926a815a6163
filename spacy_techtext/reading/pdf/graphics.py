"""A PDF page's rules and pictures."""

import ctypes
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import Any, NamedTuple

import pypdfium2
from pypdfium2 import raw

from spacy_techtext.reading.pdf.model import Rect
from spacy_techtext.reading.pdf.pdfium import Affine, to_display

_THIN = 2.5  # Points.
_MOST_OBJECTS = 6_000  # More than these are the marks of a plot.
_MOST_SEGMENTS = 600
_MOST_SEGMENTS_A_PAGE = 5_000
_DEEPEST_FORM = 8
_LARGEST_DOT = 11
_SMALL_PRINT = 16  # Larger text may have a gradient.
_COLOUR = [ctypes.c_uint() for _ in range(4)]  # Guarded by the lock on PDFium.
_NOWHERE = Rect(-1, -1, -1, -1)
_PICTURES = (raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_SHADING)


class Graphics(NamedTuple):
    rules: list[Rect]  # Horizontal and vertical lines, with the edges of frames and shaded boxes.
    pictures: list[Rect]  # Images, curves and slanted lines.
    images: list[Rect]
    dots: list[Rect]  # Small shapes, which may be bullets.
    hidden: set[int]  # The addresses of text objects that are white on bare paper, or clipped away.


def read_graphics(page: pypdfium2.PdfPage) -> Graphics:
    graphics, budget = Graphics([], [], [], [], set()), _MOST_SEGMENTS_A_PAGE
    painted: list[Rect] = []
    white: dict[int, Rect] = {}
    objects = (raw.FPDFPage_GetObject(page.raw, index) for index in range(raw.FPDFPage_CountObjects(page)))
    leaves = _leaves(objects, to_display(page), None, graphics.hidden)
    for item, kind, matrix, box in islice(leaves, _MOST_OBJECTS):
        shorter, longer = sorted((box.right - box.left, box.bottom - box.top))
        if kind == raw.FPDF_PAGEOBJ_IMAGE:
            graphics.images.append(box)
        if kind == raw.FPDF_PAGEOBJ_TEXT:
            white[ctypes.addressof(item.contents)] = box
        elif not shorter > _THIN:
            graphics.rules.extend([box] * (longer > _THIN))
        elif kind in _PICTURES or (count := raw.FPDFPath_CountSegments(item)) > min(_MOST_SEGMENTS, budget):
            graphics.pictures.append(box)
            painted.append(box)
        elif not _is_inked(item):
            painted.append(box)  # PDFium also reports white for a gradient.
        elif longer < _LARGEST_DOT and shorter > 0.8 * longer:
            graphics.dots.append(box)
        else:
            edges, steps = _straight_edges(item, count, _matrix_of(item).then(matrix))
            budget -= steps
            graphics.rules.extend(edges)
            graphics.pictures.extend([] if edges else [box])
            painted.append(box)
    if next(leaves, None) is None and len(white) * len(painted) < _MOST_OBJECTS * 50:
        on_paper = (text for text, box in white.items() if not any(area.holds(box) for area in painted))
        graphics.hidden.update(text for text in on_paper if white[text].bottom - white[text].top < _SMALL_PRINT)
    return graphics


def _leaves(
    objects: Iterator[Any], matrix: Affine, clip: Rect | None, hidden: set[int], depth: int = 0
) -> Iterator[tuple[Any, int, Affine, Rect]]:
    """Each visible path, picture and white text, with its kind, its container's matrix and its bounds."""
    for item in objects:
        kind = raw.FPDFPageObj_GetType(item)
        own = clip if kind == raw.FPDF_PAGEOBJ_PATH else _clip_of(item, matrix, clip)
        if kind == raw.FPDF_PAGEOBJ_FORM and depth < _DEEPEST_FORM:
            inner = (raw.FPDFFormObj_GetObject(item, index) for index in range(raw.FPDFFormObj_CountObjects(item)))
            yield from _leaves(inner, _matrix_of(item).then(matrix), own, hidden, depth + 1)
        elif kind == raw.FPDF_PAGEOBJ_TEXT:
            if own and not _shared(_bounds(item, matrix), own):
                hidden.add(ctypes.addressof(item.contents))
            elif _is_white(item) and raw.FPDFTextObj_GetTextRenderMode(item) == raw.FPDF_TEXTRENDERMODE_FILL:
                yield item, kind, matrix, _bounds(item, matrix)
        elif kind != raw.FPDF_PAGEOBJ_FORM and (box := _shared(_bounds(item, matrix), own)):
            yield item, kind, matrix, box


def _bounds(item: Any, matrix: Affine) -> Rect:
    left, bottom, right, top = corners = [ctypes.c_float() for _ in range(4)]
    raw.FPDFPageObj_GetBounds(item, *corners)
    return _between(matrix.point(left.value, top.value), matrix.point(right.value, bottom.value))


def _shared(box: Rect, clip: Rect | None) -> Rect | None:
    if clip:
        box = Rect(*map(max, box[:2], clip[:2]), *map(min, box[2:], clip[2:]))
    return box if box.left <= box.right and box.top <= box.bottom else None


def _clip_of(item: Any, matrix: Affine, outer: Rect | None) -> Rect | None:
    """The outer clipping rectangle, narrowed by the object's own."""
    clip, x, y = raw.FPDFPageObj_GetClipPath(item), ctypes.c_float(), ctypes.c_float()
    for path in range(raw.FPDFClipPath_CountPaths(clip)):
        if raw.FPDFClipPath_CountPathSegments(clip, path) in (4, 5):
            corners = []
            for index in range(4):
                raw.FPDFPathSegment_GetPoint(raw.FPDFClipPath_GetPathSegment(clip, path, index), x, y)
                corners.append(matrix.point(x.value, y.value))
            xs, ys = zip(*corners, strict=True)
            outer = _shared(Rect(min(xs), min(ys), max(xs), max(ys)), outer) or _NOWHERE
    return outer


def _matrix_of(item: Any) -> Affine:
    matrix = raw.FS_MATRIX()
    raw.FPDFPageObj_GetMatrix(item, matrix)
    return Affine(matrix.a, matrix.b, matrix.c, matrix.d, matrix.e, matrix.f)


def _between(first: tuple[float, float], second: tuple[float, float]) -> Rect:
    (left, right), (top, bottom) = sorted((first[0], second[0])), sorted((first[1], second[1]))
    return Rect(left, top, right, bottom)


def _is_inked(path: Any) -> bool:
    """False for a white background."""
    fill, stroke = ctypes.c_int(), ctypes.c_int()
    raw.FPDFPath_GetDrawMode(path, fill, stroke)
    return bool(stroke.value or (fill.value and not _is_white(path)))


def _is_white(item: Any) -> bool:
    is_known = raw.FPDFPageObj_GetFillColor(item, *_COLOUR)
    return bool(is_known) and _COLOUR[0].value > 252 and _COLOUR[1].value > 252 and _COLOUR[2].value > 252


def _straight_edges(path: Any, count: int, matrix: Affine) -> tuple[list[Rect], int]:
    """A path's lines if all are horizontal or vertical, else none; and how many segments were read."""
    x, y = ctypes.c_float(), ctypes.c_float()
    points = []
    for index in range(count):
        segment = raw.FPDFPath_GetPathSegment(path, index)
        kind = raw.FPDFPathSegment_GetType(segment)
        if kind == raw.FPDF_SEGMENT_BEZIERTO:
            return [], index
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        points.append((kind, matrix.point(x.value, y.value)))
    edges = [_between(start, end) for (_, start), (kind, end) in pairwise(points) if kind == raw.FPDF_SEGMENT_LINETO]
    is_straight = all(min(edge.right - edge.left, edge.bottom - edge.top) <= _THIN for edge in edges)
    return edges if is_straight else [], count
