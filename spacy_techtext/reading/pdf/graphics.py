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
_PICTURES = (raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_SHADING)


class Graphics(NamedTuple):
    rules: list[Rect]  # Horizontal and vertical lines, with the edges of frames and shaded boxes.
    pictures: list[Rect]  # Images, curves and slanted lines.
    images: list[Rect]


def read_graphics(page: pypdfium2.PdfPage) -> Graphics:
    graphics, budget = Graphics([], [], []), _MOST_SEGMENTS_A_PAGE
    corners = [ctypes.c_float() for _ in range(4)]
    objects = (raw.FPDFPage_GetObject(page.raw, index) for index in range(raw.FPDFPage_CountObjects(page)))
    for item, kind, matrix in islice(_leaves(objects, to_display(page), 0), _MOST_OBJECTS):
        if not raw.FPDFPageObj_GetBounds(item, *corners):
            continue
        left, bottom, right, top = (corner.value for corner in corners)
        box = _between(matrix.point(left, top), matrix.point(right, bottom))
        shorter, longer = sorted((box.right - box.left, box.bottom - box.top))
        if kind == raw.FPDF_PAGEOBJ_IMAGE:
            graphics.images.append(box)
        if not longer > _THIN:
            continue
        if shorter <= _THIN:
            graphics.rules.append(box)
        elif kind in _PICTURES or (count := raw.FPDFPath_CountSegments(item)) > min(_MOST_SEGMENTS, budget):
            graphics.pictures.append(box)
        elif _is_inked(item):
            edges, steps = _straight_edges(item, count, _matrix_of(item).then(matrix))
            budget -= steps
            graphics.rules.extend(edges)
            graphics.pictures.extend([] if edges else [box])
    return graphics


def _leaves(objects: Iterator[Any], matrix: Affine, depth: int) -> Iterator[tuple[Any, int, Affine]]:
    for item in objects:
        kind = raw.FPDFPageObj_GetType(item)
        if kind == raw.FPDF_PAGEOBJ_FORM and depth < _DEEPEST_FORM:
            inner = (raw.FPDFFormObj_GetObject(item, index) for index in range(raw.FPDFFormObj_CountObjects(item)))
            yield from _leaves(inner, _matrix_of(item).then(matrix), depth + 1)
        elif kind == raw.FPDF_PAGEOBJ_PATH or kind in _PICTURES:
            yield item, kind, matrix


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
    if stroke.value or not fill.value:
        return bool(stroke.value)
    *colour, alpha = (ctypes.c_uint() for _ in range(4))
    is_known = raw.FPDFPageObj_GetFillColor(path, *colour, alpha)
    return not is_known or (alpha.value > 0 and min(part.value for part in colour) < 253)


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
