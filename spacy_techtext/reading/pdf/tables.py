"""Finding a page's tables: between rules of one length, or where short lines align in rows and columns."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import filterfalse, pairwise

from spacy_techtext.reading.pdf.grids import Ruling, build_table, column_gaps
from spacy_techtext.reading.pdf.model import (
    BOLD,
    PageLayout,
    PlacedCell,
    Rect,
    TextBlock,
    TextLine,
    overlap,
    rows_of,
    same_size,
)
from spacy_techtext.reading.pdf.resources import pdf_data
from spacy_techtext.reading.pdf.signs import LIST_MARKER, SECTION_NUMBER, caption_kind, is_mathematical, is_prose

_SLACK = 3.0  # Points by which the ends of a table's rules may differ.
_SHORTEST_RULE = 60
_ROW_REACH = 2.9  # Ems from one row of an unruled table to the next.
_TALLEST_ROW = 20
_MOST_CELL_LINES = 12
_MOST_LINES = 4_000  # A page with more is a map or a plot.
_MOST_RULES = 400
_WORD = re.compile(r"[^\W\d_]{3}")


def extract_ruled_tables(page: PageLayout, ruling: Ruling) -> list[TextBlock]:
    """Take the tables' lines off the page."""
    groups = _of_one_length(ruling.horizontal) if len(page.lines) <= _MOST_LINES else []
    return [table for rules in groups for table in _take(list(_ruled_regions(rules, page, ruling)), page, ruling)]


def extract_aligned_tables(page: PageLayout, ruling: Ruling) -> list[TextBlock]:
    return _take(_aligned_regions(page), page, ruling) if len(page.lines) <= _MOST_LINES else []


def extract_last_rows(page: PageLayout, table: TextBlock, ceiling: float) -> None:
    """Give the table that ended the page before the rows that open this one, where they are too few to be found."""
    rows = [row for row in table.grid[table.header_rows :] if all(c.columns == c.rows == 1 for c in row)]
    count = sum(cell.columns for cell in table.grid[0])
    cells = zip(*(row for row in rows[-_TALLEST_ROW:] if len(row) == count), strict=True)
    columns = [[line for cell in column for line in cell.lines] for column in cells]
    for row in rows_of(page.lines)[:2]:
        places = [[i for i, column in enumerate(columns) if any(overlap(x, line) > 0 for x in column)] for line in row]
        is_aligned = all(len(found) == 1 for found in places) and len({found[0] for found in places}) == len(row)
        if not (is_aligned and len(row) > max(count / 2, 1) and row[0].top < ceiling) or _is_title(row):
            return
        if not same_size(row[0].size, table.size) or LIST_MARKER.fullmatch(row[0].text):
            return
        by_column = {found[0]: line for found, line in zip(places, row, strict=True)}
        table.grid.append([PlacedCell([by_column[i]] if i in by_column else []) for i in range(count)])
        table.lines += row
        page.lines = [line for line in page.lines if line not in row]


def _take(regions: list[Rect], page: PageLayout, ruling: Ruling) -> list[TextBlock]:
    tables = []
    for region in (part for whole in regions for part in _parted_at_headers(whole, page)):
        lines = [line for line in page.lines if region.holds(line)]
        table = build_table(lines, ruling.within(region)) if lines else None
        if table and (_is_filled(table) or _follows_caption(region, page)):
            tables.append(table)
            page.lines = [line for line in page.lines if not region.holds(line)]
    return tables


def _parted_at_headers(region: Rect, page: PageLayout) -> Iterator[Rect]:
    """Where the header comes again under a bold title, a new table starts, as on a data sheet."""
    rows = rows_of(filter(region.holds, page.lines))
    texts = [[line.text for line in row] for row in rows]
    for index in range(3, len(rows)):
        title = rows[index - 1]
        if len(texts[0]) > 2 and texts[index] == texts[0] and len(title) == 1 and title[0].share(BOLD) > 0.9:
            yield region._replace(bottom=title[0].top)
            region = region._replace(top=title[0].bottom)
    yield region


def _is_filled(table: TextBlock) -> bool:
    """False for a few marks on a chart's grid."""
    cells = [cell for row in table.grid for cell in row]
    return 3 * sum(bool(cell.lines) for cell in cells) >= len(cells) and any(map(str.isalnum, table.text))


def _of_one_length(rules: Sequence[Rect]) -> list[list[Rect]]:
    """Groups of rules with the same ends, widest first, each from the top."""
    groups: list[list[Rect]] = []
    for rule in [rule for rule in rules if rule.right - rule.left >= _SHORTEST_RULE][:_MOST_RULES]:
        fits = (g for g in groups if abs(g[0].left - rule.left) < _SLACK and abs(g[0].right - rule.right) < _SLACK)
        if (group := next(fits, None)) is None:
            groups.append([rule])
        else:
            group.append(rule)
    return sorted((group for group in groups if len(group) > 1), key=lambda group: group[0].left - group[0].right)


def _ruled_regions(rules: list[Rect], page: PageLayout, ruling: Ruling) -> Iterator[Rect]:
    """Runs of the bands between these rules that hold cells."""
    run: list[tuple[Rect, str]] = []
    for upper, lower in pairwise([*rules, None]):
        assert upper
        band = Rect(upper.left - _SLACK, upper.top, upper.right + _SLACK, lower.top if lower else page.height)
        lines = [line for line in page.lines if band.top < line.baseline - 0.3 * line.size < band.bottom]
        lines = [line for line in lines if overlap(line, band) > 0]
        if not lower:
            lines = _open_end(lines, band) if run else []
            band = band._replace(bottom=max((line.bottom for line in lines), default=band.top))
        kind = _band_kind(lines, band, ruling, bool(run) or _follows_caption(band, page))
        if kind == "text" and run and (rest := _open_end(lines, band)):
            run.append((band._replace(bottom=max(line.bottom for line in rest)), "cells"))
        if kind == "cells" or (kind == "row" and run and lower):
            run.append((band, kind))
        if run and (kind == "text" or not lower):
            while run[-1][1] == "row" and not ruling.within(run[-1][0]).vertical:
                run.pop()
            region = _with_ruled_head(Rect.around(band for band, _ in run), rules, page)
            if _follows_caption(region, page) or not _is_drawing(region, page):
                yield _with_further_rows(region, page, is_ruled=True)
            run = []


def _is_title(row: list[TextLine]) -> bool:
    """True for a caption or a heading, neither of which stands in a table."""
    first = row[0]
    is_numbered = len(row) == 2 and SECTION_NUMBER.fullmatch(first.text + " ") and row[1].share(BOLD) > 0.9
    is_large = len(row) < 3 and first.size > 1.12 * first.page.text_size and bool(_WORD.search(row[-1].text))
    return bool(caption_kind(first.text) or is_large or (is_numbered and "." in first.text))


def _open_end(lines: list[TextLine], band: Rect) -> list[TextLine]:
    """The rows under the last rule of a table that goes on to the next page."""
    taken: list[TextLine] = []
    for row in rows_of(lines):
        gap = row[0].top - (taken[-1].bottom if taken else band.top)
        if gap > 1.6 * row[0].size or _is_title(row) or (is_prose(row[0]) and len(row) < 3):
            break
        taken += row
    rows = rows_of(taken)
    return taken if len(rows) > 1 and 2 * sum(len(row) > 1 for row in rows) > len(rows) else []


def _band_kind(lines: list[TextLine], band: Rect, ruling: Ruling, is_expected: bool) -> str:
    """`cells`, `row` for what may be a row across a table, or `text`."""
    if not lines:
        return "row" if band.bottom - band.top < 25 else "text"
    rows, size = rows_of(lines), lines[0].size
    if any(line.left < band.left - size or line.right > band.right + size for line in lines):
        return "text"
    if any(map(_is_title, rows)):
        return "text"
    inner = ruling.within(band).vertical
    walls = [wall for wall in inner if band.left + 3 * _SLACK < wall.left < band.right - 3 * _SLACK]
    if any(wall.top < band.top + _SLACK and wall.bottom > band.bottom - _SLACK for wall in walls):
        return "cells" if len(rows) < 25 or is_expected else "text"
    if not any(len(row) > 1 and not LIST_MARKER.fullmatch(row[0].text) for row in rows) and not column_gaps(rows):
        # A heading between two tables has more room than a row has.
        is_heading = lines[-1].share(BOLD) > 0.9 and band.bottom - band.top > (1.2 * len(rows) + 2) * size
        return "row" if len(rows) <= 2 and not is_heading else "text"
    wide = [line for line in lines if is_prose(line) and line.width > 0.4 * (band.right - band.left)]
    is_wordy = 2 * sum(len(line.text) for line in wide) > sum(len(line.text) for line in lines)
    if is_wordy and len(rows) > 3:
        has_stubs = (
            len({round(line.left / size) for line in wide}) < 3 and min(x.left for x in wide) > band.left + 4 * size
        )
        is_paired = 5 * sum(len(row) > 1 for row in rows) > len(rows)
        return "cells" if is_expected and has_stubs and is_paired else "text"
    if any(lower[0].top - upper[0].bottom > 6 * size for upper, lower in pairwise(rows)):
        return "text"
    return "cells" if column_gaps(rows) or (is_expected and len(rows) < 5) else "text"


def _with_ruled_head(region: Rect, rules: list[Rect], page: PageLayout) -> Rect:
    """Add header rows that have no rule above them, or only one cell."""
    above = [
        line for line in page.lines if 0 < region.top - line.baseline < 5 * line.size and overlap(line, region) > 0
    ]
    top = region.top
    for row in reversed(rows_of(above)):
        is_inside = row[0].left > region.left - _SLACK and row[-1].right < region.right + _SLACK
        is_cells = len(row) > 1 or (row[0].left > region.left + 5 * row[0].size and _is_under_rule(row[0], rules))
        if not (is_inside and is_cells and top - row[0].bottom < row[0].size) or _is_title(row):
            break
        if any(is_prose(line) for line in row) and len(row) < 3:
            break
        top = row[0].top
    return region._replace(top=top)


def _is_under_rule(line: TextLine, rules: list[Rect]) -> bool:
    return any(-1 < line.top - rule.top < line.size for rule in rules)


def _follows_caption(region: Rect, page: PageLayout) -> bool:
    near = (line for line in page.lines if 0 < region.top - line.top < 7 * line.size and overlap(line, region) > 0)
    return any(caption_kind(line.text) in pdf_data().table_words for line in near)


def _is_drawing(region: Rect, page: PageLayout) -> bool:
    """True for the frame and grid of a chart, which holds curves or an image."""
    area = (region.right - region.left) * (region.bottom - region.top)
    inside = [p for p in page.pictures if region.holds(p) and p.right - p.left < 1.1 * (region.right - region.left)]
    covered = sum((picture.right - picture.left) * (picture.bottom - picture.top) for picture in inside)
    return covered > 0.25 * area or len(inside) > 10 + sum(map(region.holds, page.lines))


def _aligned_regions(page: PageLayout) -> list[Rect]:
    stacks: list[list[list[TextLine]]] = []
    for row in filterfalse(_is_title, _cell_rows(page)):
        above = (stack for stack in reversed(stacks[-8:]) if _goes_on(stack, row, page))
        if (stack := next(above, None)) is None:
            stacks.append([row])
        else:
            stack.append(row)
    regions = []
    for stack in stacks:
        region = Rect.around(line for row in stack for line in row)
        if len(stack) >= 3 - _follows_caption(region, page) and _is_tabular(stack, region, page):
            regions.append(_with_further_rows(region, page, is_ruled=False))
    return regions


def _with_further_rows(region: Rect, page: PageLayout, is_ruled: bool) -> Rect:
    """Add what follows in the same columns: the last row's further lines, and rows with no rule under them."""
    rows = rows_of(filter(region.holds, page.lines))
    if not (gaps := column_gaps(rows)):
        return region
    last = rows[-1][0]
    for row in rows_of(line for line in page.lines if line.baseline > region.bottom and overlap(line, region) > 0):
        columns = {bisect_left(gaps, line.left + 0.3 * line.size) for line in row}
        drop = (row[0].baseline - last.baseline) / last.size
        if drop > (2.2 if len(columns) > 1 else 0 if is_ruled else 1.4) or not same_size(row[0].size, last.size):
            break
        is_outside = row[0].left < region.left - 2 * last.size or (any(map(is_prose, row)) and columns == {0})
        if is_outside or _is_title(row) or any(x.left + x.size < gap < x.right - x.size for x in row for gap in gaps):
            break
        last, region, is_ruled = row[0], Rect.around([region, *row]), False
    return region


def _cell_rows(page: PageLayout) -> Iterator[list[TextLine]]:
    """Lines side by side that are not running text in neighbouring columns."""
    for row in rows_of(page.lines):
        starts = [0, *(index for index in range(1, len(row)) if not _are_cells(row[index - 1], row[index]))]
        yield from (row[start:end] for start, end in pairwise([*starts, len(row)]) if end - start > 1)


def _are_cells(line: TextLine, following: TextLine) -> bool:
    """A table is drawn row by row, unlike columns of text. OCR may report it column by column."""
    are_short = max(len(line.text), len(following.text)) < 25
    if are_short and (line.page.is_recognized or (len(following.text) < 12 and following.text[-1].isdigit())):
        return True
    between = following.order - line.order - 1
    return 0 <= between < (_MOST_CELL_LINES if are_short else 4) and not (is_prose(line) and is_prose(following))


def _goes_on(stack: list[list[TextLine]], row: list[TextLine], page: PageLayout) -> bool:
    last, size = stack[-1], row[0].size
    extent, drop = Rect.around([*last, *row]), row[0].baseline - last[0].baseline
    if not 0 < drop < _TALLEST_ROW * size:
        return False
    between = [x for x in page.lines if last[0].bottom < x.baseline < row[0].top and overlap(x, extent) > 0]
    levels = sorted(line.baseline for line in (last[0], *between, row[0]))
    if max(lower - upper for upper, lower in pairwise(levels)) > _ROW_REACH * size:
        return False
    if any(is_prose(line) and line.left < min(last[1].left, row[1].left) - size for line in between):
        return False
    if any(_is_title([line]) for line in between):
        return False
    shared = sum(any(overlap(cell, other) > 0 for other in last) for cell in row)
    return shared >= max(2, 0.6 * min(len(row), len(last)))


def _is_tabular(rows: list[list[TextLine]], region: Rect, page: PageLayout) -> bool:
    lines = [line for line in page.lines if region.holds(line)]
    if not lines or 2 * sum(len(row) == 2 and bool(LIST_MARKER.fullmatch(row[0].text)) for row in rows) > len(rows):
        return False
    if any(is_prose(x) and (x.left < region.left - 2 * x.size or x.right > region.right + 8 * x.size) for x in lines):
        return False
    if _follows_caption(region, page):
        return True
    gaps = column_gaps(rows_of(lines))
    crossing = sum(any(line.left < gap < line.right for gap in gaps) for line in lines if is_prose(line))
    is_list = all(LIST_MARKER.fullmatch(line.text) for line in lines if gaps and line.right < gaps[0])
    is_bulleted = 2 * sum(row[0].text.startswith("• ") for row in rows) > len(rows)
    if not gaps or is_bulleted or 3 * crossing > len(rows) or (is_list and any(map(is_prose, lines))):
        return False
    text = " ".join(line.text for line in lines)
    is_figure = _is_drawing(region, page) or not _WORD.search(text)
    return not (is_figure or _is_loose_text(rows, region, page) or is_mathematical(text))


def _is_loose_text(rows: list[list[TextLine]], region: Rect, page: PageLayout) -> bool:
    """True for lines of a justified paragraph, whose wide spaces happen to align."""
    flush = [row for row in rows if abs(row[-1].right - region.right) < 1]
    adjoins = (
        -0.5 * line.size < max(line.top - region.bottom, region.top - line.bottom) < 0.5 * line.size and is_prose(line)
        for line in page.lines
        if abs(line.right - region.right) < 1 and abs(line.left - region.left) < 2 * line.size
    )
    return (
        2 * sum(row[0].text[0].islower() for row in flush) > len(rows)
        or 2 * sum(is_prose(row[0]) and row[0].text[0].islower() for row in rows[1:]) >= len(rows)
        or (len(flush) == len(rows) and any(adjoins))
    )
