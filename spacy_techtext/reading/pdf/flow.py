"""Blocks in page order to the document's order: headings with levels, and paragraphs joined across breaks."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from spacy_techtext.reading.pdf import signs
from spacy_techtext.reading.pdf.blocks import has_room
from spacy_techtext.reading.pdf.model import BOLD, ITALIC, PlacedCell, TextBlock, overlap, same_size
from spacy_techtext.reading.pdf.resources import pdf_data
from spacy_techtext.reading.pdf.roles import BodyType, bookmark_key

FLOATS = ("caption", "table", "cell", "fn")
_DEEPEST_LEVEL = 6
_MOST_BLOCKS_BETWEEN = 12
_LONGEST_NOTICE = 60
_FARTHEST_PAGES = 4  # A paragraph goes on after so many pages of tables and figures.

HeadingType = tuple[bool, int, bool, bool, bool]


def confirm_headings(blocks: list[TextBlock], body: BodyType, bookmarks: Mapping[str, int]) -> None:
    """Keep the candidates that head some text and interrupt no sentence, and give them levels."""
    following: TextBlock | None = None
    roles = [block.role for block in blocks]
    for index in reversed(range(len(blocks))):
        block = blocks[index]
        if block.role == "h" and not _is_certain(block, bookmarks):
            neighbours = [blocks[i] for i in (index - 1, index + 1) if 0 <= i < len(blocks) and roles[i] == "h"]
            if not following:
                block.role = "p"
            elif _is_label(block, blocks[index + 1], neighbours, body):
                block.role = "cell"
            elif _interrupts(block, following, body):
                block.role = "p" if body.sets(block) and _is_under(block, following) else "cell"
        if block.role not in FLOATS or (block.role == "table" and not following):
            following = block
    _set_levels([block for block in blocks if block.role == "h"], bookmarks)


def _interrupts(block: TextBlock, following: TextBlock, body: BodyType) -> bool:
    """True before the rest of a sentence. Under a clear heading, a small letter only opens a program's name."""
    is_large = block.size > 1.12 * body.size and abs(block.left - following.left) < 1 and _is_under(block, following)
    is_clear = is_large or (signs.SECTION_NUMBER.match(block.text) and block.share(BOLD) > 0.9)
    return following.role == "p" and following.text[:4].islower() and following.text[:4].isalpha() and not is_clear


def _is_label(block: TextBlock, following: TextBlock, neighbours: list[TextBlock], body: BodyType) -> bool:
    """True for bold or large type in a figure: it stands among its like, or over other labels or a caption."""
    if signs.SECTION_NUMBER.match(block.text) or block.level < 0:
        return False
    if block.size < 0.9 * body.size:
        return not (following.role in ("p", "li", "ref", "h") and _is_under(block, following))
    alike = [other for other in neighbours if other.page is block.page and _heading_type(other) == _heading_type(block)]
    is_inset = block.left - block.column[0] > 2 * block.size or block.column == (block.left, block.right)
    if block.size > 1.12 * body.size:
        return len(alike) == 2
    if following.role in ("cell", "fn", "caption") and following.page is block.page:
        return is_inset or (following.role != "caption" and _is_under(block, following))
    return following in alike and is_inset


def _is_certain(block: TextBlock, bookmarks: Mapping[str, int]) -> bool:
    text = block.text
    return bookmark_key(text) in bookmarks or signs.heading_name(text) in pdf_data().headings


def _is_under(upper: TextBlock, lower: TextBlock) -> bool:
    return (
        upper.page is lower.page
        and overlap(upper, lower) > 0
        and 0 < lower.top - upper.top < upper.bottom - upper.top + 2 * upper.size
    )


def _heading_type(block: TextBlock) -> HeadingType:
    """More prominent types sort later."""
    is_capitals = block.text.isupper() and signs.word_share(block.text) > 0.5
    return block.level >= 0, round(2 * block.size), block.share(BOLD) > 0.5, is_capitals, block.share(ITALIC) < 0.5


def _set_levels(headings: list[TextBlock], bookmarks: Mapping[str, int]) -> None:
    """A heading's number or bookmark gives its level. Others take their type's, or its rank among the types."""
    types = [_heading_type(heading) for heading in headings]
    stated = _outline_levels(headings) or [_stated_level(heading, bookmarks) for heading in headings]
    votes: dict[HeadingType, Counter[int]] = defaultdict(Counter)
    for kind, level in zip(types, stated, strict=True):
        votes[kind][level] += 1
    standard = {
        kind
        for kind, h in zip(types, headings, strict=True)
        if signs.heading_name(h.text) in ("introduction", "references")
    }
    levels, level = {}, 0
    for kind in sorted(votes, reverse=True):
        known = [(count, found) for found, count in votes[kind].items() if found]
        levels[kind] = max(known)[1] if known else 1 if kind in standard else level + 1
        if known or kind in standard or votes[kind].total() > 1 or len(headings) < 8:
            level = levels[kind]
    for heading, kind, level in zip(headings, types, stated, strict=True):
        heading.level = min(level or levels[kind], _DEEPEST_LEVEL)


def _outline_levels(headings: list[TextBlock]) -> list[int]:
    """The levels where sections count "I.", "A.", "1."; else none."""
    numbers = [number["number"] if (number := signs.SECTION_NUMBER.match(h.text)) else "" for h in headings]
    if next(filter(None, numbers), "") != "I." or "II." not in numbers:
        return []
    return [number.rstrip(".").count(".") + _outline_level(number) for number in numbers]


def _outline_level(number: str) -> int:
    return 0 if not number else 1 if number[0] in "IVX" else 2 if number[0].isalpha() else 3


def _stated_level(heading: TextBlock, bookmarks: Mapping[str, int]) -> int:
    number = signs.SECTION_NUMBER.match(heading.text)
    if number and number["number"][0].isdigit():
        return number["number"].strip(".").count(".") + 1
    return bookmarks.get(bookmark_key(heading.text), 0)


def joined_across_breaks(blocks: list[TextBlock], body: BodyType) -> list[TextBlock]:
    """Join the parts of each paragraph and table. What interrupted a paragraph then follows it."""
    paragraphs = [b for b in blocks if b.role == "p" and len(b.lines) > 2 and body.sets(b)]
    indents = 3 * sum(_is_indented(block) for block in paragraphs) > len(paragraphs)
    joined: list[TextBlock] = []
    unfinished: list[TextBlock] = []  # The last block of each size since the last heading or formula.
    for block in blocks:
        if block.role == "table" and _is_rest_of_table(joined, block):
            continue
        host = next((other for other in unfinished if same_size(other.size, block.size)), None)
        if host and _continues(host, block, indents):
            host.lines += block.lines
            host.column = block.column
            continue
        joined.append(block)
        if block.role in ("p", "li"):
            unfinished = [block, *(other for other in unfinished if other is not host and body.sets(other))]
        elif block.role not in FLOATS:
            unfinished = []
    return joined


def _is_indented(block: TextBlock) -> bool:
    margin = block.lines[1].left if len(block.lines) > 1 else block.column[0]
    return block.lines[0].left - margin > 0.6 * block.size


def _continues(host: TextBlock, block: TextBlock, indents: bool) -> bool:
    last, first = host.lines[-1], block.lines[0]
    if block.role not in ("p", "li") or first.page.number - last.page.number > _FARTHEST_PAGES:
        return False
    is_closed = signs.ends_sentence(last)
    is_full = not has_room(last, first, host.column[1]) and last.width > 10 * last.size
    if block.role == "li":  # Only a number or dash that happens to begin a line.
        return (
            host.role == "p"
            and is_full
            and signs.is_unfinished(last)
            and signs.is_prose(first)
            and first.text[0] not in "•▪●■◦"
        )
    if not is_closed and (first.text[0].islower() or signs.is_unfinished(last)):
        return is_full or signs.is_prose(last) or first.page is last.page
    if not is_full or _is_indented(block):
        return False
    if first.text[0].islower() and first.text[:2].isascii():
        return True
    is_next_column = first.page is not last.page or first.baseline < last.baseline
    if not is_closed:
        return is_next_column or first.baseline - last.baseline > 4 * last.size or not first.text[0].isupper()
    return is_next_column and indents and last.text[-1] != ":" and host.role == "p"


def _is_rest_of_table(earlier: list[TextBlock], block: TextBlock) -> bool:
    """Join a table to what the page before holds of it. True if that is more than its caption."""
    if earlier and earlier[-1].role == "caption" and not block.caption and earlier[-1].page is not block.page:
        if signs.caption_kind(earlier[-1].text) in pdf_data().table_words:
            block.caption = earlier.pop()
        return False
    notices = [b for b in earlier[-2:] if pdf_data().continued.match(b.text[:_LONGEST_NOTICE])]
    near = [b for b in earlier[-_MOST_BLOCKS_BETWEEN:] if b not in notices]
    table = next((b for b in reversed(near) if b.role == "table"), None)
    if not (table and _extends_table(table, block, is_adjacent=table is near[-1])):
        return False
    earlier[-2:] = [b for b in earlier[-2:] if b not in notices]
    return True


def _label(table: TextBlock) -> str:
    label = table.caption and pdf_data().caption.match(table.caption.text)
    return label[0].lower() if label else ""


def _extends_table(table: TextBlock, rest: TextBlock, is_adjacent: bool) -> bool:
    """Add a table's continuation on the next page, without the header that it repeats."""
    if not (table.grid and rest.grid) or rest.page.number != table.lines[-1].page.number + 1:
        return False
    widths = {sum(cell.columns for cell in block.grid[0]) for block in (table, rest)}
    is_announced = bool(_label(rest)) and _label(rest) == _label(table)
    if len(widths) > 1 or not (is_announced or (is_adjacent and not (rest.caption and table.caption))):
        return False
    heads = [
        [line.text for row in b.grid[: b.header_rows] for cell in row for line in cell.lines] for b in (table, rest)
    ]
    is_repeated = bool(heads[0]) and "".join(heads[0]).replace(" ", "") == "".join(heads[1]).replace(" ", "")
    is_aligned = abs(rest.left - table.left) < rest.size and not (table.notes or rest.header_rows or rest.caption)
    is_caption_below = rest.caption and rest.caption.top > rest.top
    if not (is_announced or is_aligned or (is_repeated and (is_caption_below or not rest.caption))):
        return False
    if rest.header_rows and not is_repeated:
        return False  # Other columns, under the same label.
    rows = rest.grid[rest.header_rows :]
    if len(table.grid) > 1 and pdf_data().continued.match(" ".join(x.text for c in table.grid[-1] for x in c.lines)):
        table.grid.pop()
    if rows and _is_rest_of_row(table.grid[-1], rows[0]):
        for cell, more in zip(table.grid[-1], rows.pop(0), strict=True):
            cell.lines.extend(more.lines)
    table.grid += rows
    table.caption = table.caption or rest.caption
    table.lines += rest.lines
    table.notes = [note for note in table.notes if not pdf_data().continued.match(note.text)] + rest.notes
    return True


def _is_rest_of_row(row: list[PlacedCell], following: list[PlacedCell]) -> bool:
    """True where a page break falls inside a row's cells of text."""
    texts = [cell.lines[0].text for cell in following if cell.lines]
    is_running = all(text[:2].islower() and text[:2].isalpha() for text in texts)
    return len(row) == len(following) and not following[0].lines and is_running
