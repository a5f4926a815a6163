"""The sizes of the pages in a PNG, JPEG or TIFF, from its headers alone."""

import struct
from collections.abc import Iterator
from itertools import islice

from spacy_techtext.core.errors import InputError, LimitError

_JPEG_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_TIFF_WIDTH, _TIFF_HEIGHT, _TIFF_SHORT = 256, 257, 3


def image_sizes(data: bytes, name: str, max_pages: int) -> list[tuple[int, int]]:
    read = {b"\x89P": _png, b"\xff\xd8": _jpeg}.get(data[:2], _tiff)
    try:
        sizes = list(islice(read(data), max_pages + 1))
    except (struct.error, KeyError, IndexError):
        sizes = []
    if not sizes:
        raise InputError.at(name, None, "the image is truncated or damaged")
    if len(sizes) > max_pages:
        raise LimitError.past(f"{name}: the number of pages", "max_pages", max_pages)
    return sizes


def _png(data: bytes) -> Iterator[tuple[int, int]]:
    if data[12:16] == b"IHDR" and b"IEND" in data:
        yield struct.unpack_from(">II", data, 16)


def _jpeg(data: bytes) -> Iterator[tuple[int, int]]:
    position = 2
    while data[position + 1] not in _JPEG_FRAMES:
        is_padding = data[position + 1] == 0xFF
        position += 1 if is_padding else 2 + struct.unpack_from(">H", data, position + 2)[0]
    height, width = struct.unpack_from(">HH", data, position + 5)
    if data.find(b"\xff\xd9", position) > 0:
        yield width, height


def _tiff(data: bytes) -> Iterator[tuple[int, int]]:
    order = "<" if data.startswith(b"II") else ">"
    (position,), visited = struct.unpack_from(order + "I", data, 4), set()
    while position and position not in visited:
        visited.add(position)
        (count,), values = struct.unpack_from(order + "H", data, position), {}
        for entry in range(position + 2, position + 2 + 12 * min(count, 16), 12):  # Tags are in ascending order.
            tag, kind = struct.unpack_from(order + "HH", data, entry)
            (values[tag],) = struct.unpack_from(order + ("H" if kind == _TIFF_SHORT else "I"), data, entry + 8)
        yield values[_TIFF_WIDTH], values[_TIFF_HEIGHT]
        (position,) = struct.unpack_from(order + "I", data, position + 2 + 12 * count)
