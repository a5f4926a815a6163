"""The logical layout of a table: its header rows, row labels, group rows and notes, declared or not."""

import re
import tomllib
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

from spacy_techtext.core.datafiles import shipped
from spacy_techtext.core.ranges import Range, RangeSet
from spacy_techtext.core.regexes import any_of
from spacy_techtext.reading.structure import Block, Structure
from spacy_techtext.reading.tables import Grid, GridCell
from spacy_techtext.tables import DATA

_START = itemgetter(0)
_SIGN = r"[-−–+±<>≤≥~∼≈≃⩽⩾$€£(\[\s]"
_MEASURE = rf"{_SIGN}*[.,]?\d[\d.,]*"
COMPOUND_NUMBER = re.compile(r"\(?\d{1,3}(?P<letters>[a-z])[a-z]?[′']?\)?")
_NUMERIC = re.compile(
    rf"{_MEASURE}(?:[^\w]|\d|[eE][-−+]?\d|\bto\b|[x×](?=\s?\d))*(?:\s?[^\W\d]\S{{0,9}}(?: \S{{1,6}})?)?"
)
_NAME_WITH_NUMBER = re.compile(rf"{COMPOUND_NUMBER.pattern}|[\d,′']+-[^\W\d].*")
_WORDS = tomllib.loads(shipped(DATA / "common.toml").text)["layout"]
_NO_VALUE = "|".join(r"[./]?\s?".join(word) for word in _WORDS["no_value"])
_GENOTYPE = r"[-−–+]/[-−–+]"
_MISSING = re.compile(rf"(?!{_GENOTYPE})[-−–—‒‐/.…×+*?\s]*|(?:<\s?)?(?:{_NO_VALUE})\.?", re.IGNORECASE)
_NOTE_SYMBOLS = "*∗⁎†‡§¶‖#"
_NOTE_MARK = rf"[{_NOTE_SYMBOLS}]+|[^\W\d_]\)?|\d{{1,2}}\)?"
_NOTE_MARKS = re.compile(rf"[(\[]?(?:{_NOTE_MARK})(?:[,\s]*(?:{_NOTE_MARK})){{0,4}}[)\],]?")
_ONE_MARK = re.compile(rf"([{_NOTE_SYMBOLS}])\1*|[^\W\d_]|\d+")
_OPENING_MARK = re.compile(rf"[(\[]?(([{_NOTE_SYMBOLS}])\2*|(?:[a-z]|\d{{1,2}})(?=[\s)\].:]|[A-Z]))")
_NOTE_WORD = re.compile(rf"(?:{'|'.join(_WORDS['note_openings'])})\s?[:.]", re.IGNORECASE)
_TABLE_NUMBER = r"[A-Z]?[-.]?\d+(?:[-.]\d+)*[a-z]?|[IVXL]+"
_TABLE_LABEL = re.compile(rf"(?:\w+ )?{any_of(_WORDS['table_labels'])}\s?(?:{_TABLE_NUMBER})\b", re.IGNORECASE)
_AFTER_LABEL = re.compile(r"\s*(?:[.:|–—-]+\s*|(?=[^a-z\s])|\Z)")
_LETTER_AFTER_NUMBER = re.compile(r"[\d)]([a-f])\Z")  # Later letters are units too often.
_LETTERS_AFTER_MEAN = re.compile(r"(?:\.\d+|±\s?\d+|\d\))(?P<mark>\s?(?P<letters>[a-z]{1,4}|[A-Z]{1,3}))\Z")
_NO_UNIT_LETTERS = {"a", "b", "c", "e", "f", "ab", "bc", "cd", "abc"}
_BRACKETS = re.compile(r"[(\[].*[^\W\d].*[)\]]|%")
_MOST_HEADER_ROWS = 6
_MOST_LABEL_COLUMNS = 6
_LEAST_NUMERIC_SHARE = 0.8


class Note(NamedTuple):
    start: int
    end: int
    mark: str  # Empty for a note on the whole table.


class DocumentText:
    """A document's text and structure, with the lookups that its tables share."""

    def __init__(self, text: str, structure: Structure) -> None:
        self.text = text
        self.blocks = structure.blocks
        self.scripts = [style for style in structure.styles if style.style in ("sup", "sub")]
        self.raised = [(start, end) for start, end, style in structure.styles if style == "sup"]
        self.bold = RangeSet((start, end) for start, end, style in structure.styles if style == "bold")
        self.links = [mark for mark in structure.marks if mark.kind in ("crossref", "citation")]
        self.targets = {mark.attributes["id"]: mark for mark in structure.marks if mark.kind == "target"}
        self.formulas = RangeSet(mark[:2] for mark in structure.marks if mark.kind == "formula")

    def raised_in(self, start: int, end: int) -> list[Range]:
        return self.raised[bisect_left(self.raised, start, key=_START) : bisect_left(self.raised, end, key=_START)]

    def styled(self, start: int, end: int) -> tuple[str, list[tuple[int, int, str]]]:
        """A stretch of the text, and its scripts, counted from its start."""
        scripts = self.scripts[
            bisect_left(self.scripts, start, key=_START) : bisect_left(self.scripts, end, key=_START)
        ]
        return self.text[start:end], [(a - start, min(b, end) - start, style) for a, b, style in scripts]

    def blocks_in(self, start: int, end: int) -> Sequence[Block]:
        return self.blocks[bisect_left(self.blocks, start, key=_START) : bisect_left(self.blocks, end, key=_START)]


class TableLayout:
    """Answers which cells head a cell. Everything is worked out on first use."""

    def __init__(self, grid: Grid, document: DocumentText) -> None:
        self.grid = grid
        self.document = document
        self._ends: dict[int, int] = {}

    def text(self, cell: GridCell) -> str:
        """A cell's text without its footnote marks."""
        return self.document.text[cell.start : self.content_end(cell)]

    def content_end(self, cell: GridCell) -> int:
        """Where the footnote marks at the end of a cell begin."""
        if cell.start not in self._ends:
            self._ends[cell.start] = self._content_end(cell)
        return self._ends[cell.start]

    def is_numeric(self, cell: GridCell) -> bool:
        return cell.start in self._numeric

    def cell_at(self, offset: int) -> GridCell | None:
        at = bisect_right(self._starts, offset) - 1
        return self._in_text_order[at] if at >= 0 and offset < self._in_text_order[at].end else None

    def column_headers(self, cell: GridCell) -> list[GridCell]:
        """The header cells above this one, outermost first."""
        at = bisect_right(self._header_sets, cell.row, key=_START) - 1
        headers = self._header_sets[at][1].get(cell.column, [])
        if cell.width > 1 or cell.row < self.header_rows:
            after = cell.column + cell.width
            return [h for h in headers if h.row < cell.row and (h.column + h.width >= after or h.column == cell.column)]
        return headers

    def row_headers(self, cell: GridCell) -> list[GridCell]:
        """The group row above this cell and the labels to its left, outermost first."""
        headers = self._row_headers.get(cell.row, [])
        if cell.column not in self.label_columns:
            return headers
        return [h for h in headers if h.column < cell.column or (h.row + h.height <= cell.row and not h.column)]

    def notes_of(self, cell: GridCell) -> list[Note]:
        """The notes that the cell's own marks and links lead to."""
        document, links = self.document, self.document.links
        marks = {mark[0] for mark in _ONE_MARK.finditer(document.text, self.content_end(cell), cell.end)}
        own_links = links[bisect_left(links, cell.start, key=_START) : bisect_left(links, cell.end, key=_START)]
        targets = [document.targets.get(name) for link in own_links for name in link.attributes["targets"].split()]
        linked = RangeSet(target[:2] for target in targets if target and target.start >= self.grid.start)
        return [note for note in self.notes if note.mark in marks or linked.overlaps(note.start, note.end)]

    @cached_property
    def rows(self) -> list[list[GridCell]]:
        """The cells that start in each row."""
        rows: list[list[GridCell]] = [[] for _ in range(self.grid.height)]
        for cell in self.grid.cells:
            rows[cell.row].append(cell)
        return rows

    @cached_property
    def label_and_caption(self) -> tuple[Range | None, Range | None]:
        """A caption that the markup does not declare is the block beside the table that starts with "Table 1"."""
        label, caption, text = self.grid.label, self.grid.caption, self.document.text
        if not (label or caption):
            blocks = self.document.blocks
            before, after = (bisect_left(blocks, offset, key=_START) for offset in self.grid[:2])
            nearby = [*blocks[max(before - 1, 0) : before], *blocks[after : after + 1]]
            caption = next((b[:2] for b in nearby if b.label != "cell" and _label_at(text, b.start, b.end)), None)
        if caption and not label and (found := _label_at(text, *caption)):
            label, caption = (caption[0], found[0]), (found[1], caption[1])
        return label, caption if caption and caption[0] < caption[1] else None

    @cached_property
    def notes(self) -> list[Note]:
        """One for each block of the table's foot, or for each raised mark that opens a part of such a block."""
        document, notes = self.document, []
        ranges = [block[:2] for note in self.grid.notes for block in document.blocks_in(*note)]
        for start, end in ranges or self._undeclared_notes():
            cuts = [at for at, after in document.raised_in(start, end) if self._opens_note(at, after)]
            for first, after in zip([start, *cuts], [*cuts, end], strict=True):
                if words := document.text[first:after].rstrip():
                    raised = document.raised_in(first, first + 1)
                    mark = _ONE_MARK.search(document.text, *raised[0]) if raised else _OPENING_MARK.match(words)
                    notes.append(Note(first, first + len(words), mark[0].lstrip("([") if mark else ""))
        return notes

    @cached_property
    def header_rows(self) -> int:
        """Those that the markup declares or that look like headers, and a row of units below them."""
        rows = self.rows
        count = self.grid.header_rows or next(
            (at for at, row in enumerate(rows) if not all(cell.is_header for cell in row)), 0
        )
        if not count and len(rows) > 1 and self._is_undeclared_header():
            count = 1
        while 0 < count < min(len(rows) - 1, _MOST_HEADER_ROWS) and self._continues_header(count):
            count += 1
        return count

    @cached_property
    def numeric_columns(self) -> set[int]:
        """The columns in which most of the body's cells are numbers."""
        votes = Counter[int]()
        for cell in self.grid.cells:
            if cell.row >= self.header_rows and len(self.rows[cell.row]) > 1 and not self.is_missing(cell):
                votes[cell.column] += 1 if self.is_numeric(cell) else -1
        return {column for column, vote in votes.items() if vote >= 0}

    @cached_property
    def label_columns(self) -> set[int]:
        """The columns that name the rows: the first, and those of text that follow it or its numbers."""
        first_numeric = min(self.numeric_columns - {0}, default=1)
        columns = set(range(min(first_numeric if first_numeric <= _MOST_LABEL_COLUMNS else 1, self.grid.width - 1)))
        if columns and columns <= self.numeric_columns:
            texts = set(range(min(self.grid.width - 1, _MOST_LABEL_COLUMNS))) - self.numeric_columns
            columns.update(sorted(texts)[:1])
        return columns

    @cached_property
    def inner_headers(self) -> set[int]:
        """The rows of the body that head the columns anew."""
        return set(filter(self._is_inner_header, range(self.header_rows, self.grid.height - 1)))

    @cached_property
    def group_rows(self) -> dict[int, GridCell]:
        """The rows of the body that hold only the name of the rows below them."""
        spanned = {row for cell in self.grid.cells if cell.height > 1 for row in (cell.row, cell.row + cell.height - 1)}
        return {
            at: row[0]
            for at, row in enumerate(self.rows[:-1])
            if at >= self.header_rows
            and len(row) == 1
            and self.grid.width > 1
            and at not in spanned
            and (row[0].width > 1 or bool(self.numeric_columns - {0}))
            and (row[0].column == 0 or (row[0].width > 1 and not self.is_numeric(row[0])))
        }

    @cached_property
    def _numeric(self) -> set[int]:
        texts = zip(self.grid.cells, map(self.text, self.grid.cells), strict=True)
        return {
            cell.start
            for cell, text in texts
            if len(text) < 100 and _NUMERIC.fullmatch(text) and not _NAME_WITH_NUMBER.fullmatch(text)
        }

    @cached_property
    def _in_text_order(self) -> list[GridCell]:
        return sorted(self.grid.cells, key=lambda cell: cell.start)

    @cached_property
    def _starts(self) -> list[int]:
        return [cell.start for cell in self._in_text_order]

    @cached_property
    def _header_sets(self) -> list[tuple[int, dict[int, list[GridCell]]]]:
        """From each of these rows on, the headers of each column."""
        top = _by_column([cell for row in self.rows[: self.header_rows] for cell in row])
        sets = [(0, top)]
        for at in sorted(self.inner_headers):
            own = _by_column(self.rows[at])
            if sets[-1][0] == at:
                above = sets[-1][1]
            else:  # Cells that span columns name a part of the table; others replace the headers.
                above = top if all(cell.width > 1 for cell in self.rows[at] if cell.column) else {}
            sets.append((at + 1, {column: above.get(column, []) + own.get(column, []) for column in {*above, *own}}))
        return sets

    @cached_property
    def _row_headers(self) -> dict[int, list[GridCell]]:
        headers: dict[int, list[GridCell]] = {}
        group: list[GridCell] = []
        labels: list[GridCell] = []
        parent = None  # The last label without an indent, which heads those with one.
        was_indented = False
        for at in range(self.header_rows, self.grid.height):
            own = [cell for cell in self.rows[at] if cell.column in self.label_columns]
            if at in self.group_rows or at in self.inner_headers:
                is_inner = at in self.group_rows and group and self.group_rows[at].is_indented > group[0].is_indented
                group = [
                    *(group[:1] if is_inner else []),
                    *([self.group_rows[at]] if at in self.group_rows else own[:0]),
                ]
                labels, parent, was_indented = [], None, False
                continue
            # A blank cell at the start of a row repeats the one above.
            first = own[0].column if own else self.grid.width
            kept = [cell for cell in labels if cell.column < first or cell.row + cell.height > at]
            labels = sorted(kept + own, key=lambda cell: cell.column)
            if own and not own[0].column:
                if not own[0].is_indented:
                    parent, group = own[0], [] if was_indented else group
                was_indented = own[0].is_indented
            headers[at] = [*group, *([parent] if parent and was_indented else []), *labels]
        return headers

    def _content_end(self, cell: GridCell) -> int:
        document, end = self.document, cell.end
        links = document.links
        own_links = links[bisect_left(links, cell.start, key=_START) : bisect_left(links, end, key=_START)]
        marks = [(*link[:2], True) for link in own_links]
        marks += [(*raised, False) for raised in document.raised_in(cell.start, end)]
        for start, after, is_link in sorted(marks, key=lambda mark: (-mark[1], -mark[2], mark[0])):
            is_last = cell.start < start < end and not document.text[after:end].strip(f" ,{_NOTE_SYMBOLS}")
            if is_last and self._is_note_mark(cell, start, after, is_link):
                end = start
        text = document.text[cell.start : end]
        if cell.start in self._significance_letters:
            return min(end, self._significance_letters[cell.start])
        letter = _LETTER_AFTER_NUMBER.search(text) if cell.column else None
        if letter and any(note.mark == letter[1] for note in self.notes):
            return end - 1
        return cell.start + len(text.rstrip(f" {_NOTE_SYMBOLS}") or text)

    @cached_property
    def _significance_letters(self) -> dict[int, int]:
        """By a cell's start, where letters stand that compare its mean with others: "4.2 ± 0.1 g" beside "… b".

        They are in alphabetical order, and a table that uses them has some that are no unit.
        """
        text, found = self.document.text, []
        for cell in self.grid.cells:
            letters = text[cell.end - 1].isalpha() and _LETTERS_AFTER_MEAN.search(text, cell.start, cell.end)
            if letters and cell.column and list(letters["letters"]) == sorted(set(letters["letters"])):
                found.append((cell, letters, "±" in text[cell.start : cell.end]))
        sure = [
            own for own in found if own[1]["letters"].lower() in _NO_UNIT_LETTERS and own[1]["letters"] not in "ACF"
        ]
        if len({letters["letters"] for _, letters, _ in sure}) < 2 and not any(is_mean for *_, is_mean in sure):
            return {}
        columns, are_means = {cell.column for cell, *_ in sure}, any(is_mean for *_, is_mean in sure)
        return {
            cell.start: letters.start("mark")
            for cell, letters, is_mean in found
            if cell.column in columns or (is_mean and are_means)
        }

    def _is_note_mark(self, cell: GridCell, start: int, end: int, is_link: bool) -> bool:
        """A raised number is a power, unless it is a link or follows a word and a note has that number."""
        text = self.document.text
        if not _NOTE_MARKS.fullmatch(text, start, end) or self.document.formulas.overlaps(start, end):
            return False
        if is_link or not text[start:end].isdigit():
            return True
        is_after_word = start - cell.start > 3 and text[start - 4 : start].isalpha()
        return (is_after_word or text[start - 1] in ")]") and any(note.mark == text[start:end] for note in self.notes)

    def _opens_note(self, start: int, end: int) -> bool:
        text = self.document.text
        return text[max(start - 2, 0) : start] in (". ", "; ", ".\n") and bool(_NOTE_MARKS.fullmatch(text, start, end))

    def _undeclared_notes(self) -> list[Range]:
        document, found = self.document, []
        for at in range(bisect_left(document.blocks, self.grid.end, key=_START), len(document.blocks)):
            start, end, label, _ = document.blocks[at]
            raised = document.raised_in(start, start + 1)
            is_marked = document.text[start] in _NOTE_SYMBOLS or (
                raised and _NOTE_MARKS.fullmatch(document.text, *raised[0])
            )
            if label not in ("paragraph", "footnote") or not (is_marked or _NOTE_WORD.match(document.text, start)):
                break
            found.append((start, end))
        return found

    def is_missing(self, cell: GridCell) -> bool:
        return bool(_MISSING.fullmatch(self.text(cell)))

    def _is_bold(self, cell: GridCell) -> bool:
        return self.document.bold.overlaps(cell.start, cell.start + 1)

    def _is_undeclared_header(self) -> bool:
        first, body = self.rows[0], [cell for row in self.rows[1:] for cell in row]
        if not first:
            return False
        if first[0].column > 0 or (all(map(self._is_bold, first)) and not all(map(self._is_bold, body))):
            return True
        if any(map(self.is_numeric, first)):
            return False
        # Two columns whose values are of mixed kinds are a list of names and values, with no header.
        values = [self.is_numeric(cell) for cell in body if cell.column and not self.is_missing(cell)]
        return any(values) and (self.grid.width > 2 or sum(values) >= _LEAST_NUMERIC_SHARE * len(values))

    def _continues_header(self, at: int) -> bool:
        row, above = self.rows[at], self.rows[at - 1]
        cells = [cell for cell in row if cell.column]
        if not cells or all(map(self.is_missing, cells)):
            return False
        is_unlabelled = len(cells) == len(row) or self.text(row[0]).lower().strip("()[]") in ("unit", "units")
        if any(map(self.is_numeric, cells)):  # Numbers may head columns, under a cell that spans them.
            is_spanned = any(cell.row + cell.height > at for cell in above if not cell.column)
            return is_spanned and not self.grid.header_rows and any(cell.width > 1 for cell in above)
        below = {cell.column for later in self.rows[at + 1 : at + 4] for cell in later if self.is_numeric(cell)}
        is_under_title = at == 1 and len(above) == 1 and above[0].width == self.grid.width
        is_under_span = is_under_title or (not self.grid.header_rows and any(cell.width > 1 for cell in above))
        heads_numbers = sum(cell.column in below for cell in cells) * 2 > len(cells)
        return heads_numbers and (is_under_span or (is_unlabelled and all(cell.width == 1 for cell in cells)))

    def _is_inner_header(self, at: int) -> bool:
        cells = [cell for cell in self.rows[at] if cell.column and not self.is_missing(cell)]
        if sum(cell.column in self.numeric_columns for cell in cells) < 2 or any(map(self.is_numeric, cells)):
            return False
        is_unlabelled = self.rows[at][0].column > 0
        return (
            all(cell.is_header or self._is_bold(cell) for cell in cells)
            or (is_unlabelled and all(cell.width > 1 for cell in cells))
            or sum(bool(_BRACKETS.search(self.text(cell)[:100])) for cell in cells) * 2 >= len(cells)
        ) and any(map(self.is_numeric, self.rows[at + 1] + self.rows[min(at + 2, self.grid.height - 1)]))


def _by_column(cells: Sequence[GridCell]) -> dict[int, list[GridCell]]:
    columns: dict[int, list[GridCell]] = {}
    for cell in cells:
        for column in range(cell.column, cell.column + cell.width):
            columns.setdefault(column, []).append(cell)
    return columns


def _label_at(text: str, start: int, end: int) -> Range | None:
    """Where a label such as "Table 2" ends, and where the caption after it starts. "Table 2 shows" is no label."""
    label = _TABLE_LABEL.match(text, start, end)
    gap = label and _AFTER_LABEL.match(text, label.end(), end)
    return (label.end(), gap.end()) if label and gap else None
