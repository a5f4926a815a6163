"""What each block is: running text, a heading, an item, a caption, a note, a formula, code or a figure's label."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from spacy_techtext.reading.pdf import signs
from spacy_techtext.reading.pdf.formulas import with_formulas
from spacy_techtext.reading.pdf.model import (
    BOLD,
    CODE,
    ITALIC,
    SUB,
    SUP,
    PageLayout,
    Rect,
    TextBlock,
    TextLine,
    longest,
    overlap,
    same_size,
)
from spacy_techtext.reading.pdf.resources import pdf_data

_LONGEST_HEADING = 220
_MOST_PICTURES = 300
_NOTE_MARK = re.compile(r"[*†‡§¶#]|\d{1,2} ?[A-Z]")
_RUNS_ON = re.compile(r"\W+[a-z]{4}")
_NOT_LETTERS = re.compile(r"[\W\d_]+")
_HAS_WORD = re.compile(r"[^\W\d_]{3}")


class BodyType(NamedTuple):
    """The type that most of the running text is set in."""

    size: float
    font: int
    style: int

    @classmethod
    def of(cls, pages: Sequence[PageLayout]) -> "BodyType":
        sizes: Counter[float] = Counter()
        # The reference list, in smaller type, may be longer than the text; it has fewer lines that run on.
        for line in (line for page in pages for line in page.lines):
            weight = 5 if len(line.text) > 30 and line.text[0].islower() and line.text.count(".") < 2 else 1
            sizes[round(line.size, 1)] += weight * len(line.text) ** 2
        size = max(sizes, key=lambda size: sum(n for other, n in sizes.items() if abs(other - size) < 0.15), default=10)
        types: Counter[tuple[int, int]] = Counter()
        for line in (line for page in pages for line in page.lines if same_size(line.size, size)):
            types[line.font, line.styles[len(line.styles) // 2] & (BOLD | ITALIC | CODE)] += len(line.text)
        return cls(size, *max(types, key=types.__getitem__, default=(0, 0)))

    def sets(self, block: TextBlock) -> bool:
        return same_size(block.size, self.size)


def bookmark_key(text: str) -> str:
    return _NOT_LETTERS.sub("", signs.heading_name(text))


def assign_roles(blocks: list[TextBlock], body: BodyType, bookmarks: Mapping[str, int]) -> list[TextBlock]:
    """Give a role to each of one page's blocks, which are in reading order. Headings are still only candidates."""
    for block in blocks:
        if not block.role and _is_caption(block, body):
            block.role = "caption"
    blocks = list(with_formulas(_with_whole_captions(blocks, body), body.size))
    blocks = _with_table_parts(_with_listings(blocks, body), body)
    pictures = _figures(blocks[0].page) if blocks else []
    for block in blocks:
        block.role = block.role or _role(block, blocks, body, pictures, bookmarks)
    return [part for block in blocks for part in _with_run_in_heading(block, body, bookmarks)]


def _is_caption(block: TextBlock, body: BodyType) -> bool:
    first = block.lines[0]
    label = pdf_data().caption.match(first.text)
    if not label or signs.has_leader(block.lines[-1]):
        return False
    if body.sets(block) and not first.styles[0] & BOLD and _RUNS_ON.match(first.text, label.end()):
        return False
    is_marked = first.styles[0] & BOLD and not first.styles[min(label.end() + 2, len(first.text) - 1)] & BOLD
    return bool(signs.caption_kind(first.text) or (is_marked and not body.sets(block)))


def _is_close_under(upper: TextBlock, lower: TextBlock, ems: float) -> bool:
    return overlap(upper, lower) > 0 and -0.5 * lower.size < lower.top - upper.bottom < ems * lower.size


def _with_whole_captions(blocks: list[TextBlock], body: BodyType) -> list[TextBlock]:
    """A caption may have its label on a line of its own, several paragraphs, or two columns."""
    kept: list[TextBlock] = []
    for block in blocks:
        last = kept[-1] if kept else None
        if last and last.role == "caption" and not block.role:
            is_bare = len(last.text) < 14
            is_alike = same_size(last.size, block.size) and not body.sets(block)
            is_beside = is_alike and abs(block.top - last.top) < block.size and not signs.ends_sentence(last.lines[-1])
            if is_beside or (_is_close_under(last, block, 1.2 if is_bare else 0.7) and (is_bare or is_alike)):
                kept[-1] = TextBlock(last.lines + block.lines, "caption", column=last.column)
                continue
        kept.append(block)
    return kept


def _with_listings(blocks: list[TextBlock], body: BodyType) -> list[TextBlock]:
    """Small type under the caption of an algorithm or a listing is code."""
    kept: list[TextBlock] = []
    for block in blocks:
        last = kept[-1] if kept else None
        if last and block.role in ("", "formula") and not body.sets(block) and _is_close_under(last, block, 2):
            if last.role == "pre":
                kept[-1] = TextBlock(last.lines + block.lines, "pre")
                continue
            if last.role == "caption" and signs.caption_kind(last.lines[0].text) in pdf_data().listing_words:
                block.role = "pre"
        kept.append(block)
    return kept


def _with_table_parts(blocks: list[TextBlock], body: BodyType) -> list[TextBlock]:
    """Move each table's caption and notes into it."""
    taken: set[TextBlock] = set()
    captions = [
        b for b in blocks if b.role == "caption" and signs.caption_kind(b.lines[0].text) in pdf_data().table_words
    ]
    tables = [block for block in blocks if block.role == "table"]
    pairs = [
        (_caption_distance(caption, table), i, j)
        for i, caption in enumerate(captions)
        for j, table in enumerate(tables)
    ]
    for distance, i, j in sorted(pairs):
        if distance < 5 * body.size and captions[i] not in taken and not tables[j].caption:
            tables[j].caption = captions[i]
            taken.add(captions[i])
    for table in tables:
        last = table.caption if table.caption and table.caption.top > table.top else table
        for block in sorted(blocks, key=lambda block: block.top):
            if not block.role and block not in taken and _is_close_under(last, block, 0.9 if table.notes else 2.2):
                is_marked = block.lines[0].styles[0] & SUP or block.text.startswith(("*", "†", "Note", "Source"))
                if not (is_marked or (block.size < 0.96 * body.size and block.size < 1.15 * table.size)):
                    break
                table.notes += _notes_in(block)
                taken.add(last := block)
    return [block for block in blocks if block not in taken]


def _caption_distance(caption: TextBlock, table: TextBlock) -> float:
    if overlap(caption, table) > 0 or caption.column[0] <= table.left < caption.column[1]:
        return abs(table.top - caption.bottom) if caption.top < table.top else 1.5 * abs(caption.top - table.bottom) + 5
    return abs(caption.top - table.top) + max(-overlap(caption, table), 3 * caption.size) / 2


def _notes_in(block: TextBlock) -> Iterator[TextBlock]:
    """A line that opens with a mark opens a note."""
    starts = [i for i, line in enumerate(block.lines) if not i or line.styles[0] & SUP or line.text[0] in "*†‡§"]
    for start, end in zip(starts, [*starts[1:], None], strict=True):
        yield TextBlock(block.lines[start:end], "fn", column=block.column)


def _figures(page: PageLayout) -> list[Rect]:
    """The page's pictures, without backgrounds and icons."""
    areas = [((p.right - p.left) * (p.bottom - p.top) / max(page.width * page.height, 1), p) for p in page.pictures]
    return [picture for area, picture in sorted(areas, reverse=True) if 0.0005 < area < 0.7][:_MOST_PICTURES]


def _role(
    block: TextBlock, blocks: list[TextBlock], body: BodyType, pictures: list[Rect], bookmarks: Mapping[str, int]
) -> str:
    text, first = block.text, block.lines[0]
    if block.share(CODE) > 0.9 and not (body.style & CODE or signs.list_marker(first) or first.styles[0] & SUP):
        return "pre"
    if signs.has_leader(block.lines[-1]):
        return "li"
    if pdf_data().keywords.match(text) and len(text) > 14 and (":" in text[:14] or first.styles[0] & BOLD):
        return "li"
    if text.strip("!:⚠ ").lower() in pdf_data().signal_words:
        return "p"  # It heads only the next paragraph, so it opens no section.
    is_wordy = any(map(signs.is_prose, block.lines))
    is_named = bookmark_key(text) in bookmarks or signs.heading_name(text) in pdf_data().headings
    if (
        not (is_wordy or is_named)
        and any(picture.holds(block) for picture in pictures)
        and block.size < 1.3 * body.size
    ):
        return "p" if body.sets(block) and signs.ends_sentence(block.lines[-1]) else "cell"
    if _may_be_heading(block, body, is_named):
        return "h"
    is_marked = first.styles[0] & SUP and first.text.lstrip("0123456789*†‡").startswith(" ")
    if (is_marked or (block.size < 0.94 * body.size and is_wordy)) and _is_note(block, blocks, body):
        return "fn"
    is_affiliation = first.styles[0] & SUP and pdf_data().institution.search(text)
    if is_affiliation or (block.size < 0.94 * body.size and (first.styles[0] & SUP or pdf_data().imprint.match(text))):
        return "fn"
    if signs.list_marker(first):
        return "li"
    is_small = block.size < 0.9 * body.size or longest(block.lines).font != body.font
    return (
        "cell"
        if not is_wordy and (not _HAS_WORD.search(text) or (is_small and not signs.ends_sentence(block.lines[-1])))
        else "p"
    )


def _is_note(block: TextBlock, blocks: list[TextBlock], body: BodyType) -> bool:
    """True for small type at the foot of a column of running text, or in the margin beside it."""
    main = [other for other in blocks if body.sets(other) and len(other.lines) > 1 and other.role in ("", "p", "li")]
    main = [other for other in main if not other.lines[0].styles[0] & SUP]
    in_column = [other for other in main if overlap(other, block) > block.size]
    if not in_column:
        return bool(main) and block.right - block.left < 0.55 * max(other.right - other.left for other in main)
    if any(other.top > block.top for other in in_column):
        return False
    floor = max(other.bottom for other in in_column)
    if any(
        other.role in ("h", "caption") and floor < other.top < block.top and overlap(other, block) > 0
        for other in blocks
    ):
        return False
    return block.top > 0.55 * block.page.height or bool(block.lines[0].styles[0] & SUP or _NOTE_MARK.match(block.text))


def _may_be_heading(block: TextBlock, body: BodyType, is_named: bool) -> bool:
    text, last = block.text, block.lines[-1]
    if len(text) > _LONGEST_HEADING or len(block.lines) > 4 or not _HAS_WORD.search(text) or text[-1] in ",;":
        return False
    if (block.lines[0].text[0] in pdf_data().bullets and text[0] != "■") or "@" in text:
        return False
    if signs.has_relation(text) and signs.word_share(text) < 0.6:
        return False
    number = signs.SECTION_NUMBER.match(text)
    is_bold, is_italic = (block.share(style) > 0.7 and not body.style & style for style in (BOLD, ITALIC))
    is_other_font = not block.page.is_recognized and all(line.font != body.font for line in block.lines)
    is_capitals = text.isupper() and signs.word_share(text) > 0.6
    is_closed = signs.ends_sentence(last) and text[-1] != "?"
    if is_named and not text[0].islower() and (is_bold or is_italic or is_other_font or not is_closed):
        return True
    if (
        block.size < (0.7 if is_bold else 0.85) * body.size
        or text[:3].replace(")", "A").islower()
        or signs.is_unfinished(last)
    ):
        return False
    if block.size > 1.12 * body.size:
        return not is_closed or len(text) < 60 or bool(number)
    if number and "." in number["number"].strip(".") and text[number.end()].isupper():
        return is_bold or is_italic or is_other_font or (not is_closed and len(block.lines) < 3)
    if is_bold:
        return not is_closed or bool(number) or len(text) < 60
    is_set_off = (
        is_italic or is_capitals or (is_other_font and block.size > 0.93 * body.size and block.share(ITALIC) < 0.1)
    )
    return is_set_off and not is_closed and len(block.lines) < 4 and not signs.has_relation(text)


def _with_run_in_heading(block: TextBlock, body: BodyType, bookmarks: Mapping[str, int]) -> Iterator[TextBlock]:
    """Part a paragraph from the bold or italic heading that opens its first line."""
    first = block.lines[0]
    number = signs.SECTION_NUMBER.match(first.text)
    style = first.styles[number.end() if number else 0] & (BOLD | ITALIC) & ~body.style
    if block.role in ("p", "li", "h") and style and body.sets(block) and (block.role != "li" or number):
        style = style & BOLD or ITALIC
        for index, line in enumerate(block.lines[:3]):
            start = number.end() if number and not index else 0
            plain = (i for i in range(start, len(line.text)) if line.text[i].isalnum() and line.text[i].isascii())
            end = next((i for i in plain if not line.styles[i] & (style | SUP | SUB)), None)
            if end is None:
                continue
            end = line.text.rfind(" ", 0, end) + 1
            head = [*block.lines[:index], *[line.cut(0, end)] * bool(end)] if end or index else []
            if head and _is_run_in(head, line, end, style, bookmarks):
                yield TextBlock(head, "h", level=-1, column=block.column)
                yield TextBlock([line.cut(end), *block.lines[index + 1 :]], "p", column=block.column)
                return
            break
    yield block


def _is_run_in(head: list[TextLine], line: TextLine, end: int, style: int, bookmarks: Mapping[str, int]) -> bool:
    text = " ".join(part.text for part in head)
    if (line.text[end].islower() and line.text[end : end + 3].islower()) or not _HAS_WORD.search(text):
        return False
    is_spaced = end > 0 and line.edges[end] - line.edges[end - 1] > 0.8 * line.size
    is_stopped = text[-1] == "." and len(text.rpartition(" ")[2]) > 2 and not text.endswith((" al.", " sp.", " spp."))
    is_known = bookmark_key(text) in bookmarks or signs.heading_name(text) in pdf_data().headings
    return len(text) < _LONGEST_HEADING and (is_stopped or is_spaced or is_known) and not signs.caption_kind(text)
