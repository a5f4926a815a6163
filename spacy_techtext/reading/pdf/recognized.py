"""Words from OCR as glyphs, so that a scan goes through the same layout analysis as any PDF."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby
from statistics import median

import numpy as np

from spacy_techtext.reading.pdf.lines import build_lines
from spacy_techtext.reading.pdf.model import Glyphs, PageLayout, Rect
from spacy_techtext.reading.scans.model import ScanPage, ScanWord

_USUAL_SIZE = 10.0  # Points. An image's resolution is unknown, so its text is taken to be of this size.
_SIZE_NOISE = 0.17


def recognized_layouts(page: ScanPage, number: int, points_per_pixel: float | None = None) -> list[PageLayout]:
    """Without `points_per_pixel`, boxes are reported in pixels."""
    words = [word for word in page.words if word.box]
    if not words:
        return []
    scale = points_per_pixel or _USUAL_SIZE / max(
        median(word.line.size or word.box[3] - word.box[1] for word in words if word.box), 1
    )
    layouts = []
    for turn, turned in groupby(sorted(words, key=lambda word: word.line.turn), lambda word: word.line.turn):
        width, height = (page.height, page.width) if turn % 2 else (page.width, page.height)
        layout = PageLayout(number, width * scale, height * scale, turn, 1 if points_per_pixel else 1 / scale, True)
        layout.rules = [
            Rect(*(side * scale for side in Rect(*rule).turned(turn, page.width, page.height))) for rule in page.rules
        ]
        layout.lines = build_lines(_glyphs(list(turned), page, turn, scale), layout)
        layouts.append(layout)
    return layouts


def _glyphs(words: list[ScanWord], page: ScanPage, turn: int, scale: float) -> Glyphs:
    rows = []
    estimates = defaultdict(list)
    for word in words:
        estimates[word.line.region].append(word.line.size)
    region_sizes = {region: median(sizes) for region, sizes in estimates.items()}
    for line, group in groupby(words, lambda word: word.line):
        placed = [(word, Rect(*word.box).turned(turn, page.width, page.height)) for word in group if word.box]
        size = line.size or max(box.bottom - box.top for _, box in placed)
        size = usual if abs((usual := region_sizes[line.region]) - size) < 2 * _SIZE_NOISE * size else size
        # One baseline for the whole line, however it slopes.
        baseline = line.baseline or min(median(box.bottom for _, box in placed), max(b.top for _, b in placed) + size)
        for word, box in placed:
            step, percent = (box.right - box.left) / len(word.text), round(100 * (word.confidence or 0))
            rows += [
                (ord(char), box.left + place * step, box.left + (place + 1) * step, baseline, size, not place, percent)
                for place, char in enumerate(word.text)
            ]
    codes, lefts, rights, baselines, sizes, follows_space, confidences = np.array(rows, np.float64).T
    zeros = np.zeros(len(rows), np.int64)
    lefts, rights, baselines, sizes = (column * scale for column in (lefts, rights, baselines, np.maximum(sizes, 1)))
    codes, confidences = codes.astype(np.int64), confidences.astype(np.int64)
    return Glyphs(codes, lefts, rights, baselines, sizes, zeros, zeros.copy(), follows_space > 0, confidences)


def even_sizes(layouts: Sequence[PageLayout]) -> None:
    """OCR estimates each line's size anew. Give lines of nearly the same size the commonest one."""
    lines = [line for layout in layouts if layout.is_recognized for line in layout.lines]
    weights: Counter[float] = Counter()
    for line in lines:
        weights[round(2 * line.size) / 2] += len(line.text)
    sizes: list[float] = []
    for size, _ in weights.most_common():
        if size and not any(abs(size / known - 1) < _SIZE_NOISE for known in sizes):
            sizes.append(size)
    for line in lines:
        line.size = next((size for size in sizes if abs(line.size / size - 1) < _SIZE_NOISE + 0.03), line.size)
        line.__post_init__()
