"""Running heads and feet, page numbers, line numbers and watermarks."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from spacy_techtext.reading.pdf.model import PageLayout, TextLine, rows_of, same_size
from spacy_techtext.reading.pdf.resources import pdf_data
from spacy_techtext.reading.pdf.signs import is_prose

_MARGIN = 0.14  # Of the page's height.
_SIDE_MARGIN = 0.08
_MOST_ROWS = 4
_NEAR_PAGES = 4
_MOST_TWINS = 40
_FEWEST_LINE_NUMBERS = 4
_RUNS_ON = re.compile(r"[a-z]+ [a-z]+ ")
_DIGITS = re.compile(r"\d+")
_ROMAN = r"(?=[ivx])x{0,3}(?:ix|iv|v?i{0,3})"
_PAGE_NUMBER = re.compile(
    rf"(?:page |p\. ?)?[-–—(|\[ ]*(?:\d{{1,5}}|{_ROMAN})(?: ?(?:of|/) ?\d{{1,5}})?[-–—)|\] ]*", re.I
)


def remove_furniture(pages: Sequence[PageLayout], body_size: float) -> list[TextLine]:
    """Take the furniture off the pages, and return it: a DOI or a year may stand only there."""
    dropped: dict[TextLine, None] = dict.fromkeys(_stamps(pages, body_size))
    fullest = {page.number: page for page in sorted(pages, key=lambda page: len(page.lines))}
    upright = [page for page in pages if page.turn == 0 or page is fullest[page.number]]
    for from_top in (True, False):
        dropped |= dict.fromkeys(_running_lines(upright, from_top, body_size))
    for page in pages:
        page.lines = _without_line_numbers([line for line in page.lines if line not in dropped])
    return list(dropped)


def _key(line: TextLine) -> str:
    return _DIGITS.sub("#", line.text.replace(" ", "").lower()).strip("#|")


def _stamps(pages: Sequence[PageLayout], body_size: float) -> Iterator[TextLine]:
    """Text that runs along a side margin, and very large text that has the same place on most pages."""
    counts = Counter(page.number for page in pages for _ in page.lines)
    places = defaultdict(list)
    for page in pages:
        is_sideways = page.turn % 2 and 2 * len(page.lines) < counts[page.number] and len(page.lines) <= _MOST_ROWS
        for line in page.lines:
            if is_sideways and not _SIDE_MARGIN < line.baseline / page.height < 1 - _SIDE_MARGIN:
                yield line
            elif line.size > 3 * body_size:
                places[line.text, round(line.left / 5), round(line.baseline / 5)].append(line)
    for lines in places.values():
        if len(lines) > max(len(counts) / 2, 1):
            yield from lines


def _running_lines(pages: Sequence[PageLayout], from_top: bool, body_size: float) -> Iterator[TextLine]:
    edges = [_edge_rows(page, from_top) for page in pages]
    seen: dict[tuple[str, int], list[TextLine]] = defaultdict(list)
    for line in (line for rows in edges for row, _ in rows for line in row):
        seen[_key(line), line.page.number].append(line)

    twins: dict[TextLine, int] = {}
    for (key, number), lines in seen.items():
        near = [other for n in _near(number) for other in seen.get((key, n), ())][:_MOST_TWINS]
        twins |= {x: sum(_repeats(x, other) and _same_place(x, other, from_top) for other in near) for x in lines}
    # How far out the text itself reaches on each page.
    reach = {
        page.number: min((_depth(row[0], from_top) for row, _ in rows if _is_text(row, twins)), default=page.height)
        for page, rows in zip(pages, edges, strict=True)
    }

    def recurs(line: TextLine, row: list[TextLine]) -> bool:
        is_numbered = any(twins[other] and _is_page_number(other) for other in row)
        # A title that a few slides share, or "Chapter 2" at the head of its page, is no running head.
        is_large = line.size > 1.25 * body_size and not (is_numbered and line.page.height > line.page.width)
        # Nor is a warning that happens to open two pages, where other pages have their own text.
        is_wordy = not is_numbered and same_size(line.size, body_size) and (is_prose(line) or line.text[-1] == ".")
        depth = _depth(line, from_top) + 0.5 * line.size
        is_inside = is_wordy and any(reach.get(n, math.inf) < depth for n in _near(line.page.number) if n > 1)
        is_inside |= is_wordy and _RUNS_ON.match(line.text) is not None
        return twins[line] >= (_NEAR_PAGES if is_large or is_inside else 1) and bool(
            _key(line) or _is_page_number(line)
        )

    for page, rows in zip(pages, edges, strict=True):
        certain = 0
        for count, (row, gap) in enumerate(rows, 1):
            if pdf_data().caption.match(row[0].text) or len(row) > _MOST_ROWS:
                break
            is_numbered = count == 1 and gap > 0.7 * body_size and _has_page_number(row, page, body_size)
            repeated = sum(len(line.text) for line in row if recurs(line, row))
            if not (is_numbered or 2 * repeated >= sum(len(line.text) for line in row)):
                break
            is_set_off = gap > 0.45 * body_size
            if is_prose(row[0]) and same_size(row[0].size, body_size) and _is_double_spaced(row[0], gap):
                is_set_off = False
            certain = count if is_set_off else certain
        for row, _ in rows[:certain]:
            yield from row


def _is_double_spaced(line: TextLine, gap: float) -> bool:
    """True if most of the page's running text has this gap between its lines."""
    rows = rows_of(line.page.lines)
    gaps = [b[0].baseline - a[0].baseline - 1.2 * line.size for a, b in pairwise(rows) if is_prose(a[0])]
    return len(gaps) > 1 and 2 * sum(abs(other - gap) < 0.3 * line.size for other in gaps) > len(gaps)


def _near(number: int) -> range:
    return range(number - _NEAR_PAGES, number + _NEAR_PAGES + 1)


def _is_text(row: list[TextLine], twins: dict[TextLine, int]) -> bool:
    return not any(twins[line] or _is_page_number(line) for line in row)


def _edge_rows(page: PageLayout, from_top: bool) -> list[tuple[list[TextLine], float]]:
    """The rows in a margin, from the outside in, each with the white space between it and the next."""
    rows = rows_of(page.lines)[:: 1 if from_top else -1]
    found = []
    for index, (row, inner) in enumerate(pairwise([*rows, []][: _MOST_ROWS + 1])):
        if _is_table_row(rows[index : index + 4], page):
            break
        gap = abs(inner[0].baseline - row[0].baseline) - 1.2 * row[0].size if inner else page.height
        depth = _depth(row[0], from_top) / page.height
        if depth > _MARGIN and not (depth < 2 * _MARGIN and not from_top and _is_page_number(row[0])):
            break
        found.append((row, gap))
    return found


def _depth(line: TextLine, from_top: bool) -> float:
    return line.baseline if from_top else line.page.height - line.baseline


def _repeats(line: TextLine, other: TextLine) -> bool:
    """True if another page's line has the same numbers, but for those that count the pages."""
    step = other.page.number - line.page.number
    pairs = zip(_DIGITS.findall(line.text), _DIGITS.findall(other.text), strict=False)
    is_counted = all(int(second[-9:]) - int(first[-9:]) in (0, step, 2 * step) for first, second in pairs)
    # Facing pages have their numbers at opposite ends.
    return step != 0 and (is_counted or (len(line.text) > 20 and step % 2 == 1))


def _is_table_row(rows: list[list[TextLine]], page: PageLayout) -> bool:
    """True if the first row has vertical rules on both sides of a cell, or heads more rows of short cells."""
    row = rows[0]
    walls = [r.left for r in page.rules if r.right - r.left < 3 and r.top < row[0].baseline - 2 < r.bottom]
    if len(row) > 1 and sum(any(a.right < x < b.left for x in walls) for a, b in pairwise(row)) > len(row) / 2:
        return True
    is_even = all(abs(a[0].baseline - b[0].baseline) < 2.4 * a[0].size for a, b in pairwise(rows[:4]))
    return len(rows) > 3 and is_even and all(sum(not is_prose(line) for line in cells) > 1 for cells in rows[:4])


def _same_place(line: TextLine, other: TextLine, from_top: bool) -> bool:
    slack = 2.5 if line.page.is_recognized or len(line.text) > 25 else 0.5
    return abs(_depth(line, from_top) - _depth(other, from_top)) < slack * line.size


def _is_page_number(line: TextLine) -> bool:
    return bool(_PAGE_NUMBER.fullmatch(line.text))


def _has_page_number(row: list[TextLine], page: PageLayout, body_size: float) -> bool:
    """True for a page number alone, or at the outer end of a running head that names the section."""
    if len(row) == 1:
        return _is_page_number(row[0]) and row[0].size < 1.5 * body_size
    is_far = row[-1].left - row[0].right > 4 * body_size and max(line.size for line in row) < 1.1 * body_size
    is_outermost = not 0.1 < row[0].baseline / page.height < 0.91
    return is_far and is_outermost and _is_page_number(row[0]) != _is_page_number(row[-1])


def _without_line_numbers(lines: list[TextLine]) -> list[TextLine]:
    """Line numbers stand outside all other text, and count the lines beside them, in ones or fives."""
    numbers = [line for line in lines if len(line.text) < 5 and line.text.isdecimal()]
    prose = [line for line in lines if len(line.text) > 40]
    if len(numbers) < _FEWEST_LINE_NUMBERS or len(prose) < _FEWEST_LINE_NUMBERS:
        return lines
    left, right = min(line.left for line in prose), max(line.right for line in prose)
    for margin in ([n for n in numbers if n.right < left], [n for n in numbers if n.left > right]):
        margin.sort(key=lambda line: line.baseline)
        steps = Counter(int(second.text) - int(first.text) for first, second in pairwise(margin))
        step, count = max(steps.items(), key=lambda item: item[1], default=(0, 0))
        if step in (1, 5, 10) and count >= max(0.8 * (len(margin) - 1), _FEWEST_LINE_NUMBERS - 1):
            chosen = set(margin)
            others = [line for line in lines if line not in chosen]
            if _counts_lines(margin, others, step):
                lines = others
    return lines


def _counts_lines(numbers: list[TextLine], others: list[TextLine], step: int) -> bool:
    """False for the numbers of a list or a table, whose entries begin with capitals or take several lines."""
    beside = [line for line in others if numbers[0].top < line.baseline < numbers[-1].bottom]
    rows = rows_of(beside)
    runs_on = sum(row[0].text[0].islower() and len(row[0].text) > 30 for row in rows)
    return 4 * runs_on >= len(rows) and (step > 1 or len(rows) < 1.3 * len(numbers))
