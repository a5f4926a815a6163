"""The blocks of plain text: paragraphs, headings, list items, captions, code, and the reference list."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Any, NamedTuple

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.reading.structure import Block, Mark, SectionOutline, Structure

KEYS = ("name", "headings", "reference_headings", "captions", "bullets", "unfinished")
_LONGEST_HEADING = 20  # words
_LONGEST_WRAPPED_LINE = 200  # characters
_NARROWEST_PAGE = 50
_LEAST_NUMBERED_LINES = 5
_FULL_LINE = 8  # words
_FENCE = "```"

_LINE = re.compile(r"\S(?:[^\n\r\u2029]*\S)?")
_LINE_NUMBER = re.compile(r"(?P<number>[0-9]{1,5})(?:\s+|\Z)")
_UNDERLINE = re.compile(r"={3,}|-{3,}|~{3,}")
_CLOSERS = "\"'”’)]"

_SECTION_NUMBER = r"(?P<number>(?:\d{1,2}|[IVX]{1,4}(?=\.)|[A-Z](?=\.))(?:\.\d{1,2}){0,4})\.?"
_HEADING = re.compile(rf"(?:(?P<hashes>#{{1,6}})\s+)?(?:{_SECTION_NUMBER}\s+)?(?P<words>.*)")
_HEADING_NUMBER = re.compile(rf"{_SECTION_NUMBER}(?=\s+\S)")
_ENUMERATOR = r"(?:\d{1,2}(?:\.\d{1,2}){0,4}|[a-z]|[ivx]{1,4})"
_LIST_NUMBER = rf"\({_ENUMERATOR}\)|{_ENUMERATOR}[.)]|[A-Z]\)"
_FIRST_IN_LIST = re.compile(r"\(?[1aiA][.)]")
_CAPTION_NUMBER = r"(?:[A-Z]?\d+(?:\.\d+)?|[IVX]+\b)"
_CAPTION_TEXT = r"[.:]?\Z|\s?[.:|–—-]\s|\s+[A-Z][a-z]"

_CAPITAL = r"[A-ZÀ-ÖØ-ÞĀ-ž]"
_SURNAME = rf"(?:[a-z]{{1,4}} ){{0,2}}{_CAPITAL}[\w'’-]+(?: {_CAPITAL}[\w'’-]+)?"
_SURNAME_FIRST = rf"{_SURNAME}(?:, {_CAPITAL}| {_CAPITAL}{{1,3}}\b|\.? \(?\d{{4}})"
_INITIALS_FIRST = rf"(?:{_CAPITAL}\.[ -]?){{1,3}}{_SURNAME}"
_AUTHOR = re.compile(rf"{_SURNAME_FIRST}|{_INITIALS_FIRST}")
_ENTRY_LABEL = re.compile(r"\[[\w+ .,-]{1,30}\]|\(?(?P<number>\d{1,3})[.)]?(?=\s+[^\W\d])")
YEAR = re.compile(r"(?<!\d)(?:1[6-9]|20)\d\d(?!\d)")


class _PlainLine(NamedTuple):
    start: int
    end: int
    text: str
    indent: int = 0
    after_blank: bool = True


class _BlockDraft:
    """The block that is being read."""

    def __init__(self, line: _PlainLine, in_references: bool) -> None:
        self.first = self.last = line
        self.in_references = in_references
        self.is_code = self.is_open_code = line.text.startswith(_FENCE)
        self.has_year = in_references and bool(YEAR.search(line.text))

    def add(self, line: _PlainLine) -> None:
        self.last = line
        self.is_open_code &= not line.text.startswith(_FENCE)
        self.has_year |= self.in_references and bool(YEAR.search(line.text))

    @property
    def is_one_line(self) -> bool:
        return self.first is self.last


class PlainReader:
    def __init__(self, tables: Iterable[tuple[DataFile, Mapping[str, Any]]]) -> None:
        words: dict[str, list[str]] = {key: [] for key in KEYS}
        for file, table in tables:
            for key in KEYS:
                words[key] += file.words(table, key)
        self._reference_headings = set(map(str.lower, words["reference_headings"]))
        self._headings = set(map(str.lower, words["headings"])) | self._reference_headings
        self._unfinished = set(words["unfinished"])
        bullet, caption = ("|".join(map(re.escape, words[key])) for key in ("bullets", "captions"))
        self._marker = re.compile(rf"(?:(?P<bullet>{bullet})|{_LIST_NUMBER})(?=\s+\S)")
        self._caption = re.compile(rf"(?i:{caption})\.? ?{_CAPTION_NUMBER}(?:{_CAPTION_TEXT})")

    def read(self, text: str) -> Structure:
        numbers: list[Mark] = []
        if text.isprintable() and text[:1].strip() and text[-1] != " ":  # One line, as the paragraphs of a corpus are.
            blocks = [Block(0, len(text), self._label(_BlockDraft(_PlainLine(0, len(text), text), False), "", None))]
        else:
            lines = list(_lines(text))
            numbers = _take_line_numbers(lines) if len(lines) >= _LEAST_NUMBERED_LINES else []
            blocks = list(self._blocks(lines))
        marks = [
            Mark(start, marker.end(), "label", {})
            for start, end, label, _ in blocks
            if label in ("item", "heading") and (marker := self._label_of(text, start, end, label))
        ]
        if numbers:
            marks = sorted({mark.start: mark for mark in marks + numbers}.values(), key=itemgetter(0))
        if len(blocks) < 2:
            return Structure("plain", blocks, marks=marks)
        if self._opens_with_title(text, blocks):
            blocks[0] = blocks[0]._replace(label="title")
        outline = SectionOutline()
        return Structure("plain", [_placed(block, text, outline) for block in blocks], outline.sections, marks=marks)

    def heads_references(self, line: str) -> bool:
        return _heading_words(line) in self._reference_headings

    def is_standard_heading(self, line: str) -> bool:
        return _heading_words(line) in self._headings

    def _label_of(self, text: str, start: int, end: int, label: str) -> re.Match[str] | None:
        return (self._marker if label == "item" else _HEADING_NUMBER).match(text, start, end)

    def _blocks(self, lines: Sequence[_PlainLine]) -> Iterator[Block]:
        if not lines:
            return
        width = min(max(len(line.text) for line in lines), _LONGEST_WRAPPED_LINE)
        draft, label = _BlockDraft(lines[0], in_references=False), ""
        for line in lines[1:]:
            if not self._ends_before(draft, line, width):
                draft.add(line)
                continue
            label = self._label(draft, label, line)
            yield Block(draft.first.start, draft.last.end, label)
            draft = _BlockDraft(
                line, self._keeps_references_open(draft, line) if label == "heading" else draft.in_references
            )
        yield Block(draft.first.start, draft.last.end, self._label(draft, label, None))

    def _ends_before(self, draft: _BlockDraft, line: _PlainLine, width: int) -> bool:
        if draft.is_code or line.text.startswith(_FENCE):
            return not draft.is_open_code
        if line.after_blank:
            return not (self._runs_over_page_break(draft, line) or self._is_double_spaced_entry(draft, line))
        if _UNDERLINE.fullmatch(line.text) or _UNDERLINE.fullmatch(draft.last.text):
            return not draft.is_one_line
        # A wrapped entry's first line, a list of authors, has the look of a heading.
        may_head = not draft.in_references or _heading_words(draft.first.text) in self._headings
        if draft.is_one_line and may_head and self._heads(draft.first.text, line.text, width):
            return True
        if draft.in_references:
            return self._starts_entry(draft, line)
        return self._starts_item(draft, line) or self._starts_paragraph(draft.last, line, width)

    def _runs_over_page_break(self, draft: _BlockDraft, line: _PlainLine) -> bool:
        """Scans and PDFs put blank lines into sentences, at the end of a column."""
        is_unfinished = draft.last.text[-1].islower() or draft.last.text[-1] in ",-"
        goes_on = line.text[:2].islower() and line.text[0].isalpha() and not self._marker.match(line.text)
        # One line may be a heading, unless its last word cannot end one.
        is_cut = not draft.is_one_line or draft.last.text.rsplit(None, 1)[-1] in self._unfinished
        return is_unfinished and goes_on and is_cut

    def _is_double_spaced_entry(self, draft: _BlockDraft, line: _PlainLine) -> bool:
        """A hanging indent goes on over a blank line."""
        if not draft.in_references or line.indent <= draft.first.indent or _ENTRY_LABEL.match(line.text):
            return False
        first = draft.first.text
        is_entry = draft.has_year or bool(_ENTRY_LABEL.match(first) or _AUTHOR.match(first))
        return is_entry and not (self.is_standard_heading(first) or self.is_standard_heading(line.text))

    def _keeps_references_open(self, heading: _BlockDraft, following: _PlainLine) -> bool:
        """Whether entries follow a heading: it names a reference list, or is a subheading in one, such as "Books"."""
        if self.heads_references(heading.first.text):
            return True
        if not heading.in_references or self.is_standard_heading(heading.first.text):
            return False
        text = following.text
        return bool((text[0] == "[" and _ENTRY_LABEL.match(text)) or (_AUTHOR.match(text) and YEAR.search(text)))

    def _heads(self, text: str, following: str, width: int) -> bool:
        """Whether a line is a heading, although no blank line follows it."""
        if text.startswith("#") and _heading_parts(text)["hashes"]:
            return True
        if _heading_words(text) in self._headings:
            return not following[0].islower()
        if not (following[0].isupper() and self._looks_like_heading(text)):
            return False
        is_short = width >= _NARROWEST_PAGE and len(text) + len(following.split()[0]) < width / 2
        is_numbered = bool(_heading_parts(text)["number"]) and len(text) < width * 0.8
        return is_short or is_numbered or (text.isupper() and not following.isupper())

    def _starts_entry(self, draft: _BlockDraft, line: _PlainLine) -> bool:
        if _heading_words(line.text) in self._headings:
            return True
        if own := _ENTRY_LABEL.match(draft.first.text):
            label = _ENTRY_LABEL.match(line.text)
            if label and own["number"]:
                return label["number"] == str(int(own["number"]) + 1)
            return bool(label and not label["number"])
        if self._marker.match(line.text):
            return True
        if line.indent != draft.first.indent or line.indent != draft.last.indent:
            return line.indent == draft.first.indent  # A hanging indent, or its reverse.
        is_complete = draft.has_year and draft.last.text[-1] not in ",;:&-–"
        return is_complete and bool(_AUTHOR.match(line.text)) and not _ends_in_year(draft.last.text, line.text)

    def _starts_item(self, draft: _BlockDraft, line: _PlainLine) -> bool:
        marker = self._marker.match(line.text)
        if not marker:
            return False
        if self._marker.match(draft.first.text) or draft.last.text.endswith(":"):
            return True
        if marker["bullet"]:
            return marker["bullet"] not in "-–—+*" or _is_closed(draft.last.text) or draft.is_one_line
        # A wrapped line may open with "3." too, after "see Fig." or "in step".
        last_word = draft.last.text.rsplit(None, 1)[-1]
        return bool(_FIRST_IN_LIST.fullmatch(marker[0])) and last_word.endswith(".") and last_word.islower()

    def _starts_paragraph(self, last: _PlainLine, line: _PlainLine, width: int) -> bool:
        if line.text[0].islower() or last.text.rsplit(None, 1)[-1].lower() in self._unfinished:
            return False
        if line.text.startswith("#") or len(last.text) > _LONGEST_WRAPPED_LINE:
            return True
        if not _is_closed(last.text):
            return False
        is_short = width >= _NARROWEST_PAGE and len(last.text) < width / 2 and line.text[0].isupper()
        return is_short or line.indent > last.indent + 1 or _heading_words(line.text) in self._headings

    def _label(self, draft: _BlockDraft, label_before: str, following: _PlainLine | None) -> str:
        text = draft.first.text
        if draft.is_code:
            return "code"
        if self._caption.match(text):
            return "caption"
        if self._is_heading(draft, label_before, following):
            return "heading"
        if draft.in_references:
            return "reference"
        return "item" if self._marker.match(text) else "paragraph"

    def _is_heading(self, draft: _BlockDraft, label_before: str, following: _PlainLine | None) -> bool:
        text = draft.first.text
        if not draft.is_one_line:
            return bool(_UNDERLINE.fullmatch(draft.last.text)) and draft.last.start - draft.first.end <= len("\r\n")
        if len(text) > _LONGEST_WRAPPED_LINE:
            return False
        if _heading_parts(text)["hashes"] or _heading_words(text) in self._headings:
            return True
        if following is None or draft.has_year or not self._looks_like_heading(text):
            return False
        if marker := self._marker.match(text):
            in_list = label_before == "item" or _continues_list(marker[0], following.text)
            return not in_list and bool(_heading_parts(text)["number"])
        return True

    def _looks_like_heading(self, text: str) -> bool:
        words = _heading_parts(text)["words"].split()
        return (
            0 < len(words) <= _LONGEST_HEADING
            and words[0][0].isalpha()
            and not words[0].islower()
            and words[-1][-1] not in ".,;:!-"
            and words[-1].lower() not in self._unfinished
            and not _is_closed(words[-1].replace("?", ""))
        )

    def _opens_with_title(self, text: str, blocks: Sequence[Block]) -> bool:
        first = blocks[0]
        if first.label != "heading" or not any(block.label == "heading" for block in blocks[1:]):
            return False
        heading = _heading_parts(text[first.start : first.end])
        return not (heading["hashes"] or heading["number"] or _heading_words(heading[0]) in self._headings)


def _lines(text: str) -> Iterator[_PlainLine]:
    previous_end = 0
    for found in _LINE.finditer(text):
        gap = text[previous_end : found.start()]
        indent = len(gap) - max(gap.rfind("\n"), gap.rfind("\r")) - 1
        yield _PlainLine(*found.span(), found[0], indent, gap.count("\n") > 1 or gap.count("\r") > 1 or "\u2029" in gap)
        previous_end = found.end()


def _take_line_numbers(lines: list[_PlainLine]) -> list[Mark]:
    """Mark a manuscript's line numbers, and take them out of the lines' text so that the layout shows."""
    numbered = [
        (i, found)
        for i, line in enumerate(lines)
        if line.text[0].isdecimal()
        if (found := _LINE_NUMBER.match(line.text))
    ]
    marks = []
    for _, group in groupby(numbered, key=lambda pair: int(pair[1]["number"]) - pair[0]):
        run = list(group)
        if _is_wrapped_prose([lines[i].text[found.end() :] for i, found in run]):
            for i, found in run:
                line = lines[i]
                marks.append(Mark(line.start, line.start + found.end("number"), "label", {}))
                lines[i] = line._replace(text=line.text[found.end() :] or line.text, indent=0)
    return marks


def _is_wrapped_prose(texts: Sequence[str]) -> bool:
    """Unlike the rows of a table and the items of a list, many such lines go on with the sentence before."""
    wrapped = sum(
        len(before.split()) >= _FULL_LINE and not _is_closed(before) and before[-1].isalpha() and text[:1].islower()
        for before, text in pairwise(texts)
    )
    return len(texts) >= _LEAST_NUMBERED_LINES and wrapped >= len(texts) / 4


def _is_closed(text: str) -> bool:
    return text.rstrip(_CLOSERS).endswith((".", "!", "?", ";", ":"))


def _heading_parts(line: str) -> re.Match[str]:
    parts = _HEADING.match(line)
    assert parts  # Every part is optional.
    return parts


def _heading_words(line: str) -> str:
    if len(line) > _LONGEST_WRAPPED_LINE:
        return ""
    return " ".join(_heading_parts(line)["words"].strip(":.* ").lower().split())


def _ends_in_year(line: str, following: str) -> bool:
    """Whether an entry has got no further than its authors and year, so that a title comes next."""
    return bool(YEAR.search(line[-7:])) and line.endswith((")", ").")) and not YEAR.search(following)


def _continues_list(marker: str, following: str) -> bool:
    number = marker.strip("().")
    return number.isdecimal() and following.startswith(marker.replace(number, str(int(number) + 1)) + " ")


def _placed(block: Block, text: str, outline: SectionOutline) -> Block:
    if block.label != "heading":
        return block._replace(section=outline.current)
    heading = _heading_parts(text[block.start : block.end])
    level = len(heading["hashes"] or "") or (heading["number"] or "").count(".") + 1
    parent = outline.parent_for(level)
    outline.open(heading["words"].strip(), parent, level)
    return block._replace(section=parent)
