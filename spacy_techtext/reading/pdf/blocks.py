"""A page's lines to paragraphs in reading order."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from spacy_techtext.reading.pdf import signs
from spacy_techtext.reading.pdf.model import (
    BOLD,
    CODE,
    ITALIC,
    SUB,
    SUP,
    PageLayout,
    TextBlock,
    TextLine,
    overlap,
    rows_of,
    same_size,
)

_FARTHEST_LINE = 2.7  # Ems between baselines: double spacing, with some to spare.
_WIDEST_SPACE = 3.5
_MOST_NEIGHBOURS = 40
_MOST_BLOCKS_TO_ORDER = 600
_DEEPEST_CUT = 40
_MOST_BANDS = 40


def join_spaced_words(page: PageLayout) -> None:
    """Join what wide spaces part: the words of a loosely justified line, and a bullet or number and its text."""
    rows = rows_of(_with_note_marks(page.lines))
    joined = []
    for index, row in enumerate(rows):
        line, near = row[0], rows[max(index - 4, 0) : index] + rows[index + 1 : index + 5]
        justified = _justified_words(row, near) if len(row) > 1 else set()
        for following in row[1:]:
            if following in justified or _is_same_line(line, following, near):
                # A bold heading that is run in may be a little larger than its paragraph.
                is_run_in = line.styles[0] & BOLD and not following.styles[-1] & BOLD
                line = line.joined(following)
                line.size = following.size if is_run_in and following.size > 0.8 * line.size else line.size
            else:
                joined.append(line)
                line = following
        joined.append(line)
    page.lines = joined


def _justified_words(row: list[TextLine], near: list[list[TextLine]]) -> set[TextLine]:
    """All but the first of the parts that are drawn in turn, and together just fill the measure of running text."""
    found: set[TextLine] = set()
    starts = [0, *(index for index in range(1, len(row)) if row[index].order != row[index - 1].order + 1)]
    for start, end in pairwise([*starts, len(row)]):
        first, last = row[start], row[end - 1]
        full = (x for lines in near for x in lines if abs(x.right - last.right) < 1 and abs(x.left - first.left) < 1)
        if end - start > 1 and any(same_size(x.size, first.size) and signs.is_prose(x) for x in full):
            is_two_columns = any(map(signs.is_prose, row[start:end])) and last.width > 10 * last.size
            found.update(() if is_two_columns or signs.EQUATION_NUMBER.match(last.text) else row[start + 1 : end])
    return found


def _with_note_marks(lines: list[TextLine]) -> list[TextLine]:
    """Put a footnote's raised number before its text, where it hangs in the margin."""
    joined: list[TextLine] = []
    for line in sorted(lines, key=lambda line: line.order):
        mark = joined[-1] if joined else line
        is_raised = mark.size < 0.9 * line.size and 0.14 < (line.baseline - mark.baseline) / line.size < 0.62
        if is_raised and len(mark.text) < 3 < len(line.text) and 0 < line.left - mark.right < 2 * line.size:
            joined[-1] = replace(mark, styles=bytes([SUP]) * len(mark.text)).joined(line)
        else:
            joined.append(line)
    return joined


def _is_same_line(line: TextLine, following: TextLine, rows: list[list[TextLine]]) -> bool:
    gap, em = following.left - line.right, max(line.size, following.size)
    is_next = following.order == line.order + 1
    if not -0.5 * em < gap < (2 * _WIDEST_SPACE if is_next else _WIDEST_SPACE) * em:
        return False
    is_label = signs.LIST_MARKER.fullmatch(line.text) or signs.SECTION_NUMBER.fullmatch(line.text + " ")
    if (is_label and not signs.EQUATION_NUMBER.match(line.text)) or (
        (is_label or (signs.caption_kind(line.text) and len(line.text) < 16)) and is_next
    ):
        return is_next or following.order > line.order or not line.text[0].isalnum()
    if not same_size(line.size, following.size) and not (is_next and gap < 1.5 * em):
        return False
    near = [other for row in rows for other in row if abs(other.baseline - line.baseline) < 3.2 * em]
    crossing = sum(other.left < line.right + 0.2 * gap and other.right > following.left - 0.2 * gap for other in near)
    aligned = sum(abs(other.left - following.left) < 0.1 * em for other in near)
    if is_next:
        return gap < _WIDEST_SPACE * em and (crossing > 0 or not aligned) and (aligned < 2 or crossing > aligned)
    return crossing > 1 and not aligned


def usual_pitches(pages: Sequence[PageLayout]) -> dict[int, float]:
    """The commonest distance between the baselines of running text, by size in half points."""
    counts: dict[int, Counter[float]] = defaultdict(Counter)
    for page in pages:
        lines = sorted(page.lines, key=lambda line: line.order)
        for upper, lower in pairwise(lines):
            drop = lower.baseline - upper.baseline
            is_running = len(upper.text) > 30 and upper.text[-1] != "." and same_size(upper.size, lower.size)
            if is_running and 0.8 < drop / upper.size < _FARTHEST_LINE and lower.text[0].islower():
                counts[round(2 * upper.size)][round(2 * drop) / 2] += 1
    return {size: drops.most_common(1)[0][0] for size, drops in counts.items()}


def stacks_of(page: PageLayout, pitches: dict[int, float]) -> list[TextBlock]:
    """Lines of one size that follow each other down a column at their usual distance."""
    lines = sorted(page.lines, key=lambda line: line.baseline)
    baselines = [line.baseline for line in lines]
    below: dict[TextLine, list[TextLine]] = {}
    above: dict[TextLine, list[TextLine]] = defaultdict(list)
    for line in lines:
        start = bisect_right(baselines, line.baseline + 0.6 * line.size)
        end = min(bisect_right(baselines, line.baseline + _FARTHEST_LINE * line.size), start + _MOST_NEIGHBOURS)
        under = [other for other in lines[start:end] if other.left < line.right + line.size and line.left < other.right]
        under = [other for other in under if overlap(line, other) > 0 or other.order == line.order + 1]
        is_next = [other.baseline - under[0].baseline < 0.5 * line.size for other in under]
        below[line] = [o for o, first in zip(under, is_next, strict=True) if first and _may_follow(line, o, pitches)]
        for other in below[line]:
            above[other].append(line)
    stacks: dict[TextLine, list[TextLine]] = {}
    for line in lines:
        is_linked = len(above[line]) == 1 and len(below[above[line][0]]) == 1
        stacks[line] = stacks.pop(above[line][0]) if is_linked else []
        stacks[line].append(line)
    return [TextBlock(stack) for stack in stacks.values()]


def _may_follow(upper: TextLine, lower: TextLine, pitches: dict[int, float]) -> bool:
    if not same_size(upper.size, lower.size):
        return False
    pitch = pitches.get(round(2 * upper.size), 1.3 * upper.size)
    drop = lower.baseline - upper.baseline
    is_running = (lower.text[0].islower() and not signs.list_marker(lower)) or signs.is_unfinished(upper)
    if is_running and len(upper.text) > 25 and not signs.ends_sentence(upper):
        return drop < max(1.6 * pitch, 2 * upper.size)
    # Word processors and browsers make room for scripts.
    is_stretched = max(lower.styles) >= SUP or max(upper.styles) >= SUB
    return drop < pitch + (0.4 if is_stretched and len(upper.text) > 30 else 0.24) * upper.size


def in_reading_order(blocks: list[TextBlock], depth: int = 0) -> list[TextBlock]:
    """Recursive XY-cut. Bands that share a gutter stay together, so that each column is read to its end."""
    if len(blocks) < 2 or depth > _DEEPEST_CUT or len(blocks) > _MOST_BLOCKS_TO_ORDER:
        return sorted(blocks, key=lambda block: block.lines[0].order)
    bands, parts = _bands(blocks), _columns(blocks)
    parts = (_at_fresh_start(bands, parts[1]) or parts) if len(parts) > 1 else list(_sharing_gutters(bands))
    if len(parts) == 1:
        return _untangled(blocks, depth)
    return [block for part in parts for block in in_reading_order(part, depth + 1)]


def _columns(blocks: list[TextBlock]) -> list[list[TextBlock]]:
    """Two parts side by side, at the first gutter, or one. Labels and equation numbers make no column."""
    ordered = sorted(blocks, key=lambda block: block.left)
    reach = ordered[0].right
    for index, block in enumerate(ordered[1:], 1):
        if block.left > reach - 1 and _is_column(left := ordered[:index]) and _is_column(right := ordered[index:]):
            # What stands wholly above the left part and is drawn before it, such as a centred title, is no column.
            is_above = max(b.bottom for b in right) < min(b.top for b in left)
            if not is_above or min(b.lines[0].order for b in right) > left[0].lines[0].order:
                return [left, right]
        reach = max(reach, block.right)
    return [blocks]


def _is_column(blocks: list[TextBlock]) -> bool:
    return any(block.right - block.left > 5 * block.lines[0].size for block in blocks)


def _bands(blocks: list[TextBlock]) -> list[list[TextBlock]]:
    bands: list[list[TextBlock]] = []
    reach = float("-inf")
    for block in sorted(blocks, key=lambda block: block.top):
        if block.top > reach - 1:
            bands.append([])
        bands[-1].append(block)
        reach = max(reach, block.bottom)
    return bands


def _sharing_gutters(bands: list[list[TextBlock]]) -> Iterator[list[TextBlock]]:
    """Join each longest run of bands that one gutter passes through."""
    start = 0
    while start < len(bands):
        end, joined = start + 1, list(bands[start])
        for index in range(start + 1, min(start + _MOST_BANDS, len(bands))):
            joined += bands[index]
            if len(_columns(joined)) > 1:
                end = index + 1
            elif end > start + 1:
                # The last band may belong with the next, whose gutter is elsewhere.
                end -= len(_columns(bands[end - 1] + bands[end])) > 1
                break
        yield [block for band in bands[start:end] for block in band]
        start = end


def _at_fresh_start(bands: list[list[TextBlock]], right: list[TextBlock]) -> list[list[TextBlock]]:
    """Columns may start afresh under a gap across the page. Then both upper ones are drawn before the lower."""
    for index in range(1, len(bands)):
        size = bands[index][0].lines[0].size
        gap = bands[index][0].top - max(block.bottom for block in bands[index - 1])
        if gap > 0.5 * size:
            upper, lower = ([block for band in part for block in band] for part in (bands[:index], bands[index:]))
            above = [b.lines[-1].order for b in upper if b in right and len(b.lines) > 2 and not b.role]
            below = [b.lines[0].order for b in lower if b not in right and len(b.lines) > 1]
            is_wide = any(b not in right and len(b.lines) > 2 and signs.is_prose(b.lines[0]) for b in upper)
            if above and below and is_wide and max(above) < min(below) and gap > 1.2 * size:
                return [upper, lower]
            if gap > 3 * size and _changes_size(upper, lower, right):
                return [upper, lower]
            drawn = [[b.lines[0].order for b in part] for part in ([b for b in upper if b not in right], right, lower)]
            if all(drawn) and min(drawn[0]) < min(drawn[1]) <= max(drawn[1]) < min(drawn[2]):
                return [upper, lower]
    return []


def _changes_size(upper: list[TextBlock], lower: list[TextBlock], right: list[TextBlock]) -> bool:
    """True if both columns go over to smaller type, as for a reference list."""
    sides = [[b for b in part if (b in right) == side] for part in (upper, lower) for side in (False, True)]
    if not all(sides):
        return False
    sizes = [max(blocks, key=lambda block: len(block.text)).size for blocks in sides]
    return max(sizes[2:]) < 0.93 * min(sizes[:2])


def _untangled(blocks: list[TextBlock], depth: int) -> list[TextBlock]:
    """Where no cut is possible, small things that stand in a gutter go last; failing that, drawing order decides."""
    main = [block for block in blocks if len(block.lines) > 2]
    if len(main) < len(blocks) and len(main) > 1 and len(parts := _columns(main)) > 1:
        gutter = (max(block.right for block in parts[0]) + parts[1][0].left) / 2
        across = [block for block in blocks if block.left < gutter - 1 and block.right > gutter + 1]
        if across:
            return in_reading_order([block for block in blocks if block not in across], depth + 1) + across
    return sorted(blocks, key=lambda block: block.lines[0].order)


def paragraphs_of(stacks: list[TextBlock]) -> Iterator[TextBlock]:
    """Part each stack at indents, short lines, changes of type and list markers. Tables pass through."""
    columns = [stack for stack in stacks if not stack.role and len(stack.lines) > 1 and signs.is_prose(stack.lines[0])]
    for stack in stacks:
        if stack.role:
            yield stack
            continue
        column = _column_of(stack, columns)
        # Text that runs round a picture has its margins from the lines near it.
        lines, start = stack.lines, 0
        is_justified = 2 * sum(stack.right - line.right < 0.3 * line.size for line in lines) > max(len(lines), 3)
        for index in range(1, len(lines)):
            near = lines[max(index - 2, 0) : index + 2]
            right = (
                max(line.right for line in near) if len(lines) > 3 and signs.is_prose(lines[index - 1]) else column[1]
            )
            if _opens_paragraph(lines, start, index, max(right, stack.right if len(lines) < 4 else 0), is_justified):
                yield TextBlock(lines[start:index], column=column)
                start = index
        yield TextBlock(lines[start:], column=column)


def _column_of(stack: TextBlock, columns: list[TextBlock]) -> tuple[float, float]:
    if len(stack.lines) > 3 and stack in columns:
        return stack.left, stack.right
    em = stack.lines[0].size
    around = [c for c in columns if c is not stack and c.left - em < stack.left and stack.right < c.right + 2 * em]
    nearest = min(around, key=lambda other: max(other.top - stack.bottom, stack.top - other.bottom), default=stack)
    return min(nearest.left, stack.left), max(nearest.right, stack.right)


def has_room(line: TextLine, following: TextLine, right: float) -> bool:
    """True if the next line's first word would have fitted on this one."""
    word = following.text.find(" ")
    return right - line.right > following.edges[word] - following.left + 0.6 * line.size


def _opens_paragraph(lines: list[TextLine], start: int, index: int, right: float, is_justified: bool) -> bool:
    upper, line, first = lines[index - 1], lines[index], lines[start]
    em, is_closed = line.size, signs.ends_sentence(upper)
    is_short = has_room(upper, line, right) or (is_justified and right - upper.right > em)
    if upper.share(CODE) > 0.9 or line.share(CODE) > 0.9:
        return ((upper.share(CODE) > 0.9) != (line.share(CODE) > 0.9) and is_short) or (
            is_short and is_closed and index - start > 1 and upper.text.count(" ") > 5 and line.left > upper.left + em
        )
    if _changes_type(lines[start:index], line, is_closed, is_short) or signs.has_leader(upper):
        return True
    if marker := signs.list_marker(line):
        is_sibling = signs.list_marker(first) and abs(first.left - line.left) < 0.7 * em
        if is_sibling or is_short or marker in "•▪●■◦" or (is_closed and line.left != upper.left):
            return not (signs.is_unfinished(upper) and marker in "-–—+−" and not is_sibling)
    if signs.caption_kind(line.text) and (is_short or line.styles[0] & BOLD) and (is_closed or is_short):
        return True
    shift = line.left - upper.left
    is_centred = abs(shift + line.right - upper.right) < 0.4 * em and abs(shift) > 0.3 * em
    if is_centred and not signs.is_unfinished(upper) and _is_own_centred_line(upper, line, lines):
        return True
    is_well_filled = right - upper.right < 0.4 * (right - upper.left)
    is_wrapped_heading = (
        is_well_filled and not is_closed and len(lines) < 4 and min(upper.share(BOLD), line.share(BOLD)) > 0.9
    )
    goes_on = line.text[0].islower() and (is_well_filled or not is_closed) and not (is_closed and shift > 0.6 * em)
    if goes_on or is_wrapped_heading or signs.is_unfinished(upper) or is_centred:
        return is_short and right - upper.right > 0.5 * (right - upper.left) and not is_centred and abs(shift) > 2 * em
    if is_short:
        return is_closed or right - upper.right > 0.2 * (right - upper.left)
    if shift > 0.6 * em:  # An indent, unless it is a hanging one.
        hangs = index - start == 1 and (signs.list_marker(first) or _stays_indented(lines, index))
        return is_closed and not hangs
    return shift < -0.6 * em and index - start > 1 and (is_closed or index - start == 2)


def _is_own_centred_line(upper: TextLine, line: TextLine, lines: list[TextLine]) -> bool:
    """True on a title page, where a centred line is not the rest of the one above."""
    boldness = upper.share(BOLD) > 0.9, line.share(BOLD) > 0.9
    if any(boldness):
        return not all(boldness)
    widest = max(other.width for other in lines[:_MOST_NEIGHBOURS])
    return has_room(upper, line, upper.left + 0.8 * widest) and upper.size < 1.2 * upper.page.text_size


def _stays_indented(lines: list[TextLine], index: int) -> bool:
    if index + 1 == len(lines):
        return lines[index].right < lines[index - 1].right - 2 * lines[index].size
    is_level = abs(lines[index + 1].left - lines[index].left) < 0.3 * lines[index].size
    return is_level or has_room(lines[index], lines[index + 1], lines[index - 1].right)


def _changes_type(paragraph: list[TextLine], line: TextLine, is_closed: bool, is_short: bool) -> bool:
    """True between a heading and text of the same size, either way round."""
    upper = paragraph[-1]
    if line.text[0].islower() and not is_short:
        return False
    for style in (BOLD, ITALIC):
        before, now = upper.share(style), line.share(style)
        is_heading = len(paragraph) < 4 and before > 0.6 and paragraph[0].share(style) > 0.6
        is_heading &= is_short or bool(upper.styles[-1] & style)
        if is_heading and now < 0.5 and not line.styles[0] & style and not signs.is_unfinished(upper):
            is_numbered = signs.SECTION_NUMBER.match(paragraph[0].text)
            if (
                not line.text[0].islower()
                and (is_short or style == BOLD or is_numbered)
                and not signs.caption_kind(paragraph[0].text)
            ):
                return True
        if before < 0.5 and now > 0.9 and (is_closed or is_short) and (style == BOLD or is_short):
            return True
    return bool(signs.SECTION_NUMBER.match(line.text)) and is_short and line.share(BOLD | ITALIC) > 0.6
