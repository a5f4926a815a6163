"""What an OCR engine reports. Coordinates are the engine's own, from the top left."""

from dataclasses import dataclass
from typing import NamedTuple

Sides = tuple[float, float, float, float]  # Left, top, right, bottom.


@dataclass(eq=False, slots=True)
class ScanRegion:
    role: str = "p"  # An element of the pdf dialect, or "" for page furniture.


@dataclass(eq=False, slots=True)
class ScanLine:
    region: ScanRegion
    size: float = 0  # 0 where the engine gives none.
    baseline: float = 0
    turn: int = 0


@dataclass(slots=True)
class ScanWord:
    text: str
    start: int  # In the source.
    end: int
    line: ScanLine
    box: Sides | None = None
    confidence: float | None = None
    styles: tuple[str, ...] = ()
    whole: str = ""  # The word that it begins, where the engine says that it is broken over two lines.
    is_fused: bool = False  # With the word before it.


class ScanPage(NamedTuple):
    width: float
    height: float
    words: list[ScanWord]
    rules: list[Sides]
