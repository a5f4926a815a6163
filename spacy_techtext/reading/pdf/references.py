"""The reference list, entry by entry: by its numbers, by hanging indents, or else by its paragraphs."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from statistics import median_low

from spacy_techtext.reading.pdf import signs
from spacy_techtext.reading.pdf.model import TextBlock, TextLine, same_size
from spacy_techtext.reading.pdf.resources import pdf_data

REFERENCE_LABEL = re.compile(r"\[(\d{1,4})\]|\((\d{1,4})\)|(\d{1,4})(?:\.(?!\d)|\)|(?= ?[^\W\d]))")
_KEY = re.compile(r"\[[^\[\]]{2,30}\] ")
_YEAR = re.compile(r"\b(?:1[6-9]|20)\d\d[a-z]?\b")
_LINKS = re.compile(r"[^\d.,:]{1,60}")
_FEWEST_UNANNOUNCED = 4
_TEXT = ("p", "li", "fn", "cell", "h", "formula")


def with_references(blocks: list[TextBlock]) -> list[TextBlock]:
    done: list[TextBlock] = []
    index = 0
    while index < len(blocks):
        block = blocks[index]
        is_announced = bool(done) and done[-1].role == "h" and _heads_references(done[-1])
        is_numbered = (
            block.role in ("p", "li", "fn") and _number(block.lines[0]) == 1 and bool(_YEAR.search(block.text))
        )
        if block.role in _TEXT[:4] and (is_announced or is_numbered):
            end = _end_of_list(blocks, index)
            parted = _entries(blocks[index:end], is_announced)
            if is_announced or _is_reference_list(parted):
                done += parted
                index = end
                continue
        done.append(block)
        index += 1
    return done


def _heads_references(heading: TextBlock) -> bool:
    return signs.heading_name(heading.text) in pdf_data().reference_headings


def _number(line: TextLine) -> int:
    label = REFERENCE_LABEL.match(line.text)
    return int(label[label.lastindex or 0]) if label else 0


def _end_of_list(blocks: list[TextBlock], start: int) -> int:
    size = blocks[start].size
    for index in range(start + 1, len(blocks)):
        block = blocks[index]
        is_entry = same_size(block.size, size) and (
            _YEAR.search(block.text) or (REFERENCE_LABEL.match(block.text) and "," in block.text)
        )
        if (block.role == "h" and not is_entry) or (
            block.role == "p" and block.size > 1.06 * size and len(block.lines) > 3
        ):
            return index
    return len(blocks)


def _is_reference_list(blocks: list[TextBlock]) -> bool:
    entries = [block.text for block in blocks if block.role == "ref"]
    dated = sum(bool(_YEAR.search(text)) and text.count(",") + text.count(".") > 4 for text in entries)
    return len(entries) >= _FEWEST_UNANNOUNCED and dated > 0.75 * len(entries)


def _entries(blocks: list[TextBlock], is_announced: bool) -> list[TextBlock]:
    """The entries, and then whatever else stands among them."""
    size = max(blocks[:3], key=lambda block: len(block.text)).size
    own = [block for block in blocks if block.role in _TEXT and same_size(block.size, size)]
    lines = [line for block in own for line in block.lines]
    if not any(char.isdigit() for line in lines for char in line.text):
        return blocks  # A section that is about references.
    starts = set(_numbered(lines))
    if len(starts) < 2 and is_announced:
        starts = {line for line in lines if _KEY.match(line.text)}
        starts = starts if len(starts) > 1 and lines[0] in starts else set(_outdented(lines)) or _paragraph_starts(own)
    firsts = [index for index, line in enumerate(lines) if line in starts]
    entries = [lines[start:end] for start, end in zip(firsts, [*firsts[1:], None], strict=False)]
    openers = {block.lines[0] for block in own}
    if entries:
        # A publisher's notes may follow in the same type.
        last = entries[-1]
        drops = [lower.baseline - upper.baseline for entry in entries for upper, lower in pairwise(entry)]
        gap = max(1.7 * size, 1.2 * median_low(drops or [0]))
        is_after = (
            i for i in range(1, len(last)) if last[i] in openers and last[i].baseline - last[i - 1].baseline > gap
        )
        del last[next(is_after, len(last)) :]
    while len(entries) > 1 and not REFERENCE_LABEL.match(entries[-1][0].text) and _is_note(entries[-1]):
        entries.pop()
    # A line of links under an entry, such as "Full text", is none itself.
    for index in reversed(range(1, len(entries))):
        if len(entries[index]) == 1 and _LINKS.fullmatch(entries[index][0].text):
            entries[index - 1] += entries.pop(index)
    taken = {line for entry in entries for line in entry}
    before = [
        block for block in own if firsts and block.lines[0] in lines[: firsts[0]] and block.lines[-1] not in taken
    ]
    rest = [_without(block, taken) for block in blocks if block not in before and not taken.issuperset(block.lines)]
    return [*before, *(TextBlock(entry, "ref") for entry in entries), *rest]


def _is_note(entry: list[TextLine]) -> bool:
    return bool(pdf_data().imprint.match(entry[0].text)) or not any(
        char.isdigit() for line in entry for char in line.text
    )


def _without(block: TextBlock, taken: set[TextLine]) -> TextBlock:
    lines = [line for line in block.lines if line not in taken]
    return block if len(lines) == len(block.lines) else TextBlock(lines, "p", column=block.column)


def _numbered(lines: list[TextLine]) -> Iterator[TextLine]:
    """The lines whose labels count up in one form."""
    expected, form = 1, ""
    for line in lines:
        label = REFERENCE_LABEL.match(line.text)
        if label and _number(line) - expected in (0, 1) and form in ("", own := re.sub(r"\d+", "#", label[0])):
            expected, form = _number(line) + 1, own
            yield line


def _outdented(lines: list[TextLine]) -> Iterator[TextLine]:
    """The first lines of entries with hanging indents; none if the list has no such indents."""
    columns, count = [], 0
    for index, line in enumerate(lines):
        count += index > 0 and (
            line.page is not lines[index - 1].page or line.baseline < lines[index - 1].baseline - line.size
        )
        columns.append(count)
    parts = [[line for _, line in part] for _, part in groupby(zip(columns, lines, strict=True), lambda pair: pair[0])]
    margins = [min(line.left for line in part) for part in parts]
    is_inset = [
        [line.left - margin > 0.5 * line.size for line in part] for part, margin in zip(parts, margins, strict=True)
    ]
    if 5 * sum(map(sum, is_inset)) < len(lines) or (any(is_inset[0]) and is_inset[0][0]):
        return
    for part, insets in zip(parts, is_inset, strict=True):
        if any(insets) or (part[0].text[0].isupper() and "," in part[0].text[:40]):
            yield from (line for line, inset in zip(part, insets, strict=True) if not inset)


def _paragraph_starts(blocks: list[TextBlock]) -> set[TextLine]:
    return {block.lines[0] for block in blocks if block is blocks[0] or not block.text[:3].islower()}
