"""How generated XML records where a block's characters stand: its `at` attribute.

The value has one entry for each line, parted by semicolons: `page left top right bottom turn widths [confidences]`.
`turn` is the writing direction in right angles, clockwise. `widths` has one letter for each character of the line,
spaces included, that gives its share of the line's length. `confidences` has one for each too, where OCR read the line.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

GEOMETRY_VERSION = 1
_DIGITS = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz+/"
_MOST = len(_DIGITS) - 1
_TO_DIGITS = bytes(_DIGITS[min(value, _MOST)] for value in range(256))
_FROM_DIGITS = bytes(max(_DIGITS.find(digit), 0) for digit in range(256))
_PERCENT_TO_DIGITS = bytes(_DIGITS[min(value // 2, 50)] for value in range(256))


class LineGeometry(NamedTuple):
    page: int
    left: float
    top: float
    right: float
    bottom: float
    turn: int
    widths: bytes
    confidences: bytes  # In fiftieths.

    def part(self, start: int, end: int) -> tuple[float, float, float, float]:
        """Left, top, right and bottom of these characters."""
        total = sum(self.widths) or 1
        first, last = sum(self.widths[:start]) / total, sum(self.widths[:end]) / total
        if self.turn >= 2:
            first, last = 1 - last, 1 - first
        width, height = self.right - self.left, self.bottom - self.top
        if self.turn % 2:
            return self.left, self.top + first * height, self.right, self.top + last * height
        return self.left + first * width, self.top, self.left + last * width, self.bottom


def encode_line(page: int, box: Sequence[float], turn: int, edges: Sequence[float], percentages: bytes) -> str:
    """`edges` are where each character starts and where the last ends, in any unit."""
    places = np.maximum.accumulate(edges)
    step = float((places[1:] - places[:-1]).max()) / (_MOST - 1) or 1.0
    places = np.rint(places / step)
    widths = (places[1:] - places[:-1]).astype(np.uint8).tobytes().translate(_TO_DIGITS)
    left, top, right, bottom = box
    entry = f"{page} {left:.1f} {top:.1f} {right:.1f} {bottom:.1f} {turn} {widths.decode()}"
    return f"{entry} {percentages.translate(_PERCENT_TO_DIGITS).decode()}" if percentages else entry


def decode_lines(value: str) -> list[LineGeometry]:
    """Raises ValueError if the value is not as `encode_line` writes it."""
    lines = []
    for entry in value.split(";"):
        page, left, top, right, bottom, turn, widths, *rest = entry.split(" ")
        letters = (text.encode("ascii").translate(_FROM_DIGITS) for text in (widths, "".join(rest)))
        lines.append(LineGeometry(int(page), float(left), float(top), float(right), float(bottom), int(turn), *letters))
    return lines
