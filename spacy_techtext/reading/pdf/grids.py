"""A table's lines to its grid: columns from white space and rules, rows from baselines and rules."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from spacy_techtext.reading.pdf.model import BOLD, PlacedCell, Rect, TextBlock, TextLine, overlap, rows_of

_TOUCHING = 2.0  # Points.
_NUMERIC = re.compile(r"[<>≤≥~≈±+−–(\[-]? ?[.,]?\d[\d\s.,±%()\[\]×/–−+*-]*[a-z*†‡]{0,3}")
_MOST_HEADER_LINES = 7


class Ruling(NamedTuple):
    """Rules without thickness, joined where they touch, in order."""

    horizontal: list[Rect]
    vertical: list[Rect]

    @classmethod
    def of(cls, rules: Sequence[Rect]) -> "Ruling":
        flat = [((r.top + r.bottom) / 2, r.left, r.right) for r in rules if r.right - r.left > r.bottom - r.top]
        upright = [((r.left + r.right) / 2, r.top, r.bottom) for r in rules if r.right - r.left < r.bottom - r.top]
        return cls(
            [Rect(start, at, end, at) for at, start, end in _joined(flat)],
            [Rect(at, start, at, end) for at, start, end in _joined(upright)],
        )

    def within(self, region: Rect) -> "Ruling":
        left, top, right, bottom = region
        return Ruling(
            [r for r in self.horizontal if top - _TOUCHING <= r.top <= bottom + _TOUCHING and overlap(r, region) > 0],
            [r for r in self.vertical if left <= r.left <= right and min(r.bottom, bottom) - max(r.top, top) > 4],
        )


@dataclass
class _Cell:
    lines: list[TextLine]
    first: int
    last: int
    rows: int = 1


def _joined(strokes: list[tuple[float, float, float]]) -> Iterator[tuple[float, float, float]]:
    levels: list[list[tuple[float, float, float]]] = []
    for stroke in sorted(strokes):
        if levels and stroke[0] - levels[-1][0][0] < _TOUCHING:
            levels[-1].append(stroke)
        else:
            levels.append([stroke])
    for level in levels:
        (start, end), *others = sorted(stroke[1:] for stroke in level)
        for following, last in others:
            if following > end + _TOUCHING:
                yield level[0][0], start, end
                start = following
            end = max(end, last)
        yield level[0][0], start, end


def column_gaps(rows: Sequence[Sequence[TextLine]]) -> list[float]:
    """Where columns part: in each stretch that few lines cross, between two that more lines cover."""
    several = [row for row in rows if len(row) > 1]
    # A line alone in its row may span the table. If it is left of all others, it is a stub for several rows.
    margin = min((row[0].left for row in several), default=math.inf)
    rows = several + [row for row in rows if len(row) == 1 and row[0].right < margin]
    events = sorted(event for row in rows for line in row for event in ((line.left, 1), (line.right, -1)))
    gaps, depth, peak, floor, place = [], 0, 0, 0, 0.0
    for (x, change), (following, _) in pairwise(events):
        depth += change
        if depth > floor and floor <= 0.34 * min(depth, peak) and floor < peak:
            gaps.append(place)
            peak = floor = depth
        elif depth >= peak:
            peak = floor = depth
        elif depth < floor:
            floor, place = depth, (x + following) / 2
    return gaps


def build_table(lines: list[TextLine], ruling: Ruling) -> TextBlock | None:
    """None if the lines make no table. A block without a grid if the cells are clear but their columns are not."""
    extent = Rect.around(lines)
    walls = [wall for wall in ruling.vertical if extent.left < wall.left < extent.right]
    rows = rows_of(part for line in lines for part in _parted(line, _crossing(walls, line)))
    if len(rows) < 2:
        return None
    floors = [rule for rule in ruling.horizontal if rows[0][0].baseline < rule.top < rows[-1][0].top + 1]
    head = _header_lines(rows, floors, extent)
    gaps = _boundaries(rows, head, walls, extent)
    if not gaps:
        return None
    rows = [
        [part for line in row for part in _parted(line, gaps if i >= head else [], True)] for i, row in enumerate(rows)
    ]
    cells = [_cells(row, gaps, walls) for row in rows]
    is_ruled = _has_ruled_rows(rows[head:], floors)
    header = _merged_header(cells[:head], gaps, floors, extent)
    body = _ruled_rows(cells[head:], floors) if is_ruled else _unruled_rows(cells[head:])
    if is_ruled:
        _span_rows(body, floors, [extent.left, *gaps, extent.right])
    table = TextBlock([line for row in rows for line in row], "table")
    spanning = sum(cell.first < cell.last for row in body if len(row) > 1 for cell in row)
    if walls or 4 * spanning <= sum(map(len, body)):
        table.grid, table.header_rows = _grid([*header, *body], len(gaps) + 1), len(header)
    return table if len(header) + len(body) > 1 else None


def _crossing(walls: list[Rect], line: TextLine) -> list[float]:
    return [wall.left for wall in walls if wall.top < line.baseline - 0.3 * line.size < wall.bottom]


def _parted(line: TextLine, places: Sequence[float], numbers_only: bool = False) -> Iterator[TextLine]:
    """Cut a line at the spaces where a boundary crosses it."""
    for place in places:
        if line.left < place < line.right:
            slack = 0.6 * line.size * numbers_only
            at = (
                i
                for i, c in enumerate(line.text)
                if c == " " and line.edges[i] - slack <= place <= line.edges[i + 1] + slack
            )
            index = next(at, 0)
            is_wide = line.edges[index + 1] - line.edges[index] > 0.45 * line.size
            if index and (not numbers_only or is_wide or _NUMERIC.fullmatch(line.text)):
                yield line.cut(0, index)
                line = line.cut(index)
    yield line


def _header_lines(rows: list[list[TextLine]], floors: list[Rect], extent: Rect) -> int:
    """How many of the first rows of lines are the header."""
    width = extent.right - extent.left
    baselines = [row[0].baseline for row in rows]
    ruled = [bisect_left(baselines, rule.top) for rule in floors if overlap(rule, extent) > 0.93 * width]
    has_numbers = [2 * sum(bool(_NUMERIC.fullmatch(x.text)) for x in row[1:]) > len(row) - 1 for row in rows]
    if ruled and ruled[0] <= min(_MOST_HEADER_LINES, len(rows) - 1) and sum(has_numbers[: ruled[0]]) < 2:
        # A first row with spanning cells has the columns' own headers under it.
        upper, lower = max(map(len, rows[: ruled[0]])), rows[ruled[0]]
        is_deeper = len(ruled) > 1 and ruled[1] - ruled[0] < 3 and upper < len(lower) and not has_numbers[ruled[0]]
        return ruled[1] if is_deeper else ruled[0]
    if has_numbers[0] or (len(rows[0]) == 2 and _NUMERIC.match(rows[0][1].text)):
        return 0
    first = has_numbers.index(True) if any(has_numbers[:4]) else 1
    while first > 1 and len(rows[first - 1]) == 1:
        first -= 1
    return (
        first
        if 2 * sum(has_numbers) > len(rows) - 1
        or (any(has_numbers) and len(rows[0]) > 2)
        or rows[0][-1].share(BOLD) > rows[-1][-1].share(BOLD)
        else 0
    )


def _boundaries(rows: list[list[TextLine]], head: int, walls: list[Rect], extent: Rect) -> list[float]:
    gaps = column_gaps(rows[head:])
    if sum(len(row) > 1 for row in rows[head:]) < 2 or not gaps:
        gaps = column_gaps(rows[max(head - 1, 0) :])
    places = sorted({wall.left for wall in walls if wall.bottom - wall.top > 0.3 * (extent.bottom - extent.top)})
    centres = sorted((line.left + line.right) / 2 for row in rows for line in row)
    if len(places) >= len(gaps) / 2 and places:
        gaps = sorted(places + [gap for gap in gaps if _parts_numbers(gap, places, rows[head:])])
    elif head:
        # A column may be empty under its header.
        body = [line for row in rows[head:] for line in row]
        for first, second in pairwise(rows[head - 1]):
            is_bare = not all(any(overlap(line, other) > 0 for other in body) for line in (first, second))
            if is_bare and not any(first.left < gap < second.right for gap in gaps):
                gaps = sorted([*gaps, (first.right + second.left) / 2])
    # Of boundaries with no text between them, one is enough.
    return [
        next(same) for count, same in groupby(gaps, lambda gap: bisect_left(centres, gap)) if 0 < count < len(centres)
    ]


def _parts_numbers(gap: float, walls: list[float], rows: list[list[TextLine]]) -> bool:
    """True if in most rows two numbers stand on either side of a gap, with no rule between them."""
    pairs = (pair for row in rows for pair in pairwise(row) if pair[0].right <= gap <= pair[1].left)
    unruled = [pair for pair in pairs if not any(pair[0].right - 1 <= wall <= pair[1].left + 1 for wall in walls)]
    return 2 * sum(all(_NUMERIC.fullmatch(line.text) for line in pair) for pair in unruled) > len(rows)


def _cells(row: list[TextLine], gaps: list[float], walls: list[Rect]) -> list[_Cell]:
    cells: list[_Cell] = []
    for line in row:
        inset = min(0.3 * line.width, 1.5 * line.size)
        first, last = bisect_right(gaps, line.left + inset), bisect_right(gaps, line.right - inset)
        standing = _crossing(walls, line)
        # In a striped table, only the shaded rows have edges.
        if len(walls) >= len(gaps) and (standing or len(row) == 1):
            while first and _is_open(gaps[first - 1], standing, walls) and not (cells and cells[-1].last >= first - 1):
                first -= 1
            while last < len(gaps) and _is_open(gaps[last], standing, walls) and line is row[-1]:
                last += 1
        if cells and first <= cells[-1].last and first < last:
            first = min(cells[-1].last + 1, last)
        if cells and cells[-1].first < first <= cells[-1].last:
            cells[-1].last = first - 1
        if cells and first <= cells[-1].last:
            cells[-1].lines.append(line)
        else:
            cells.append(_Cell([line], first, last))
    return cells


def _is_open(gap: float, standing: list[float], walls: list[Rect]) -> bool:
    return gap not in standing and any(wall.left == gap for wall in walls)


def _is_ruled_between(upper: TextLine, lower: TextLine, floors: list[Rect]) -> bool:
    middle = (lower.left + lower.right) / 2
    return any(upper.baseline < r.top < lower.baseline - 0.3 * lower.size and r.left < middle < r.right for r in floors)


def _merged_header(rows: list[list[_Cell]], gaps: list[float], floors: list[Rect], extent: Rect) -> list[list[_Cell]]:
    """Join the lines of each header cell, and widen a cell to the rule under it."""
    middles = [(left + right) / 2 for left, right in pairwise([extent.left, *gaps, extent.right])]
    placed: list[tuple[int, _Cell]] = []
    for row in rows:
        for cell in row:
            line = cell.lines[0]
            under = [r for r in floors if 0 < r.top - line.baseline < 1.2 * line.size and overlap(r, line) > 0]
            if under and row is not rows[-1] and sum(overlap(under[0], other.lines[0]) > 0 for other in row) == 1:
                covered = [
                    i
                    for i, middle in enumerate(middles)
                    if under[0].left - line.size < middle < under[0].right + line.size
                ]
                cell.first, cell.last = min([cell.first, *covered]), max([cell.last, *covered])
            above = [(level, c) for level, c in placed if c.first <= cell.last and cell.first <= c.last]
            level, upper = max(above, key=lambda pair: pair[0], default=(-1, None))
            is_alone = upper and sum(c.first <= upper.last and upper.first <= c.last for c in row) == 1
            if upper and is_alone and not _is_ruled_between(upper.lines[-1], line, floors):
                upper.lines += cell.lines
                if len(above) == 1:
                    upper.first, upper.last = min(upper.first, cell.first), max(upper.last, cell.last)
            else:
                placed.append((level + 1, cell))
    depth = max((level + 1 for level, _ in placed), default=0)
    for level, cell in placed:
        if not any(lower > level and c.first <= cell.last and cell.first <= c.last for lower, c in placed):
            cell.rows = depth - level
    return [sorted((c for at, c in placed if at == level), key=lambda cell: cell.first) for level in range(depth)]


def _has_ruled_rows(rows: list[list[TextLine]], floors: list[Rect]) -> bool:
    """True if rules part the rows, and not just groups of them."""
    levels = sorted({rule.top for rule in floors})
    bands = [list(band) for _, band in groupby(rows, lambda row: bisect_left(levels, row[0].baseline))]
    stacked = sum(
        sum(len(row) > 1 and any(_NUMERIC.fullmatch(x.text) for x in row) for row in band) > 2 for band in bands
    )
    return len(bands) > 1 and not stacked and len(bands) > len(rows) / 6


def _ruled_rows(rows: list[list[_Cell]], floors: list[Rect]) -> list[list[_Cell]]:
    levels = sorted({rule.top for rule in floors})
    merged: list[list[_Cell]] = []
    for _, (first, *others) in groupby(rows, lambda row: bisect_left(levels, row[0].lines[0].baseline)):
        merged.append(first)
        for row in others:
            if _clashes(merged[-1], row):
                merged.append(row)
            else:
                _absorb(merged[-1], row)
    return merged


def _span_rows(rows: list[list[_Cell]], floors: list[Rect], edges: list[float]) -> None:
    """Make one cell of a column's rows where the rule between them leaves that column out."""
    levels = [row[0].lines[0].baseline for row in rows]
    between = [[rule for rule in floors if upper < rule.top < lower] for upper, lower in pairwise(levels)]
    for column, (left, right) in enumerate(pairwise(edges)):
        middle, start = (left + right) / 2, 0
        for end, rules in enumerate([*between, []], 1):
            if rules and not any(rule.left < middle < rule.right for rule in rules):
                continue
            parts = [(row, cell) for row in rows[start:end] for cell in row if cell.first <= column <= cell.last]
            numbers = sum(bool(_NUMERIC.fullmatch(cell.lines[0].text)) for _, cell in parts)
            if end - start > 1 and parts and numbers < 2 and all(cell.first == cell.last for _, cell in parts):
                for row, cell in parts:
                    row.remove(cell)
                _absorb(rows[start], [_Cell([x for _, cell in parts for x in cell.lines], column, column, end - start)])
            start = end


def _unruled_rows(rows: list[list[_Cell]]) -> list[list[_Cell]]:
    steps = [lower[0].lines[0].baseline - upper[0].lines[0].baseline for upper, lower in pairwise(rows)]
    usual = sorted(steps)[len(steps) * 3 // 4] if steps else 0
    merged = rows[:1]
    for row, step in zip(rows[1:], steps, strict=True):
        texts, size = [cell.lines[0].text for cell in row], row[0].lines[0].size
        is_close = step < 0.85 * usual and step < 1.35 * size
        is_rest = (
            len(row) < len(merged[-1]) and step < 1.5 * size and all(t[0].islower() or t[0] in "([" for t in texts)
        )
        is_rest &= row[0].first > 0 or len(row) == 1 or not any(map(_NUMERIC.fullmatch, texts))
        if (is_close or is_rest or step < 0.75 * size) and not _clashes(merged[-1], row):
            _absorb(merged[-1], row)
        else:
            merged.append(row)
    return merged


def _clashes(upper: list[_Cell], lower: list[_Cell]) -> int:
    """In how many columns one number stands over another."""
    numeric = {
        cell.first for cell in upper if _NUMERIC.fullmatch(text := cell.lines[-1].text) and text[-1] not in "±–,"
    }
    return sum(
        c.first in numeric and bool(_NUMERIC.fullmatch(c.lines[0].text)) and c.lines[0].text[0] not in "([±"
        for c in lower
    )


def _absorb(upper: list[_Cell], lower: list[_Cell]) -> None:
    for cell in lower:
        if host := next((other for other in upper if other.first <= cell.last and cell.first <= other.last), None):
            host.lines += cell.lines
        else:
            upper.append(cell)
    upper.sort(key=lambda cell: cell.first)


def _grid(rows: list[list[_Cell]], columns: int) -> list[list[PlacedCell]]:
    """Rows as XHTML has them: with empty cells, but without the places that a cell from above fills."""
    grid, filled_until = [], [0] * columns
    for index, row in enumerate(rows):
        cells: list[PlacedCell] = []
        waiting, column = row[::-1], 0
        while column < columns:
            if filled_until[column] > index:
                column += 1
            elif waiting and waiting[-1].first <= column:
                cell = waiting.pop()
                end = max(min(cell.last + 1, waiting[-1].first if waiting else columns), column + 1)
                filled_until[column:end] = [index + cell.rows] * (end - column)
                cells.append(PlacedCell(cell.lines, end - column, cell.rows))
                column = end
            else:
                cells.append(PlacedCell([]))
                column += 1
        grid.append(cells + [PlacedCell(cell.lines) for cell in reversed(waiting)])
    return grid
