"""What layout analysis works on. In all coordinates, text runs to the right and y grows downwards."""

import math
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

BOLD, ITALIC, CODE, SUP, SUB = 1, 2, 4, 8, 16
ASCENT, DESCENT = 0.8, 0.22  # In ems. Fonts' own figures are too often wrong.


class Placed(Protocol):
    @property
    def left(self) -> float: ...
    @property
    def top(self) -> float: ...
    @property
    def right(self) -> float: ...
    @property
    def bottom(self) -> float: ...


class Rect(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, parts: Iterable[Placed]) -> "Rect":
        lefts, tops, rights, bottoms = zip(*((p.left, p.top, p.right, p.bottom) for p in parts), strict=True)
        return cls(min(lefts), min(tops), max(rights), max(bottoms))

    def holds(self, part: Placed, margin: float = 0) -> bool:
        """True if the part's centre is inside."""
        x, y = (part.left + part.right) / 2, (part.top + part.bottom) / 2
        return self.left - margin <= x <= self.right + margin and self.top - margin <= y <= self.bottom + margin

    def turned(self, turn: int, width: float, height: float) -> "Rect":
        """This rectangle, once its sheet of the given size is rotated anticlockwise by `turn` right angles."""
        left, top, right, bottom = self
        for _ in range(turn % 4):
            left, top, right, bottom, width, height = top, width - right, bottom, width - left, height, width
        return Rect(left, top, right, bottom)


def overlap(first: Placed, second: Placed) -> float:
    """The width that two things share; negative for a gap."""
    return min(first.right, second.right) - max(first.left, second.left)


class Glyphs(NamedTuple):
    """Visible characters of one writing direction, in the order in which they are drawn."""

    codes: Integers
    lefts: Floats
    rights: Floats
    baselines: Floats
    sizes: Floats
    styles: Integers
    fonts: Integers
    follows_space: NDArray[np.bool_]
    confidences: Integers | None = None  # Percentages, from OCR.

    def select(self, chosen: Integers | NDArray[np.bool_]) -> "Glyphs":
        return Glyphs._make(column if column is None else column[chosen] for column in self)


@dataclass(slots=True, eq=False)
class TextLine:
    """Characters on one baseline: a line of a column, or of a table's cell."""

    text: str
    edges: "array[float]"  # Where each character starts, and where the last ends.
    styles: bytes
    confidences: bytes
    baseline: float
    size: float
    font: int
    order: int  # Its rank in drawing order.
    page: "PageLayout"
    left: float = field(init=False)
    top: float = field(init=False)
    right: float = field(init=False)
    bottom: float = field(init=False)

    def __post_init__(self) -> None:
        self.left, self.right = self.edges[0], self.edges[-1]
        self.top, self.bottom = self.baseline - ASCENT * self.size, self.baseline + DESCENT * self.size

    @property
    def width(self) -> float:
        return self.right - self.left

    def cut(self, start: int, end: int | None = None) -> "TextLine":
        """A part of the line, without spaces around it."""
        part = self.text[start:end]
        start += len(part) - len(part.lstrip())
        end = start + len(part.strip())
        return replace(
            self,
            text=self.text[start:end],
            edges=self.edges[start : end + 1],
            styles=self.styles[start:end],
            confidences=self.confidences[start:end],
        )

    def joined(self, following: "TextLine", separator: str = " ") -> "TextLine":
        return replace(
            max(self, following, key=lambda line: len(line.text)),
            text=self.text + separator + following.text,
            edges=self.edges[:-1] + self.edges[-1:] * len(separator) + following.edges,
            styles=self.styles + bytes(len(separator)) + following.styles,
            confidences=self.confidences and self.confidences + bytes(len(separator)) + following.confidences,
            order=following.order,
        )

    def rewritten(self, changes: dict[int, str]) -> "TextLine":
        """The line with the characters at these places replaced by any number of others."""
        parts = [changes.get(index, character) for index, character in enumerate(self.text)]
        origins = [index for index, part in enumerate(parts) for _ in part]
        return replace(
            self,
            text="".join(parts),
            edges=array("f", [*(self.edges[index] for index in origins), self.right]),
            styles=bytes(self.styles[index] for index in origins),
            confidences=self.confidences and bytes(self.confidences[index] for index in origins),
        )

    def share(self, style: int) -> float:
        """The share of its letters that have this style."""
        if self.styles.count(self.styles[0]) == len(self.styles):
            return float(bool(self.styles[0] & style))
        flags = [flag & style for flag, char in zip(self.styles, self.text, strict=True) if char.isalpha()]
        return 1 - flags.count(0) / len(flags) if flags else 0.0


@dataclass(slots=True, eq=False)
class PageLayout:
    """What a page holds in one writing direction, turned so that it reads upright."""

    number: int
    width: float
    height: float
    turn: int = 0
    unit: float = 1.0  # The size of a point in the coordinates that boxes are reported in.
    is_recognized: bool = False  # By OCR, so that sizes are estimates and fonts unknown.
    text_size: float = math.inf  # That of its ordinary text, once known.
    lines: list[TextLine] = field(default_factory=list)
    rules: list[Rect] = field(default_factory=list)
    pictures: list[Rect] = field(default_factory=list)


class PlacedCell(NamedTuple):
    lines: list[TextLine]
    columns: int = 1
    rows: int = 1


@dataclass(slots=True, eq=False)
class TextBlock:
    """Lines that belong together. `role` is the name of the element that it becomes, once that is known."""

    lines: list[TextLine]
    role: str = ""
    level: int = 0
    column: tuple[float, float] = (0, 0)  # The margins between which its last line is set.
    grid: list[list[PlacedCell]] = field(default_factory=list)
    header_rows: int = 0
    caption: "TextBlock | None" = None
    notes: list["TextBlock"] = field(default_factory=list)
    left: float = field(init=False)
    top: float = field(init=False)
    right: float = field(init=False)
    bottom: float = field(init=False)

    def __post_init__(self) -> None:
        self.left, self.top, self.right, self.bottom = Rect.around(self.lines)

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.lines)

    @property
    def page(self) -> PageLayout:
        return self.lines[0].page

    @property
    def size(self) -> float:
        return longest(self.lines).size

    def share(self, style: int) -> float:
        return sum(line.share(style) * len(line.text) for line in self.lines) / sum(len(x.text) for x in self.lines)


def longest(lines: Sequence[TextLine]) -> TextLine:
    return max(lines, key=lambda line: len(line.text))


def same_size(first: float, second: float) -> bool:
    return abs(first - second) <= 0.045 * max(first, second)


def rows_of(lines: Iterable[TextLine]) -> list[list[TextLine]]:
    """Lines grouped by baseline, from the top, and each group from the left."""
    rows: list[list[TextLine]] = []
    for line in sorted(lines, key=lambda line: line.baseline):
        if rows and line.baseline - rows[-1][0].baseline < 0.35 * min(line.size, rows[-1][0].size):
            rows[-1].append(line)
        else:
            rows.append([line])
    return [sorted(row, key=lambda line: line.left) for row in rows]
