"""Where a Doc's text stands on the page. All is worked out from the source on demand, so it survives storing."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import accumulate, groupby
from typing import NamedTuple

from spacy.tokens import Doc, Span

from spacy_techtext.core.errors import check_version
from spacy_techtext.core.index import DocCache, index_of
from spacy_techtext.reading.attributes import get_format, get_source, source_map
from spacy_techtext.reading.pdf.geometry import GEOMETRY_VERSION, LineGeometry, decode_lines

_GENERATED = ("pdf", "page-image")
_FROM_ENGINES = ("alto", "hocr", "page")
_ROOT = re.compile(r'<techtext-\w+ version="(?P<version>\d{1,9})"(?P<ocr> ocr=)?')
_PLACED_TAG = re.compile(r' at="([^"<>]*)">')
_RUN = re.compile(r"<[^<>]*>|(?P<entity>&#?\w+;)|(?P<text>[^<&]+)")
_WORD = re.compile(r"\S+")


class Box(NamedTuple):
    """The place of one line of a span, as `span._.boxes` gives it.

    Args:
        page: Counted from 1.
        left: From the page's left edge: in points for a PDF, in pixels for an image, and as the file has it for ALTO,
            PAGE XML and hOCR.
        top: From the page's top edge.
        right: From the left edge.
        bottom: From the top edge.

    Example:
        >>> doc = nlp(spacy_techtext.read("assets/papers/oxide-films.pdf"))
        >>> doc.spans["quantities"][0]._.boxes[0].page
        1
    """

    page: int
    left: float
    top: float
    right: float
    bottom: float


class _Piece(NamedTuple):
    line: object  # The same for all pieces of one line.
    box: Box | None
    confidence: float | None


class _PlacedBlock(NamedTuple):
    lines: list[LineGeometry]
    line_starts: list[int]  # In the block's characters.
    run_starts: list[int]  # In the source.
    run_lengths: list[int]
    run_places: list[int]

    def place(self, offset: int) -> int:
        """How many of the block's characters stand before this offset in the source."""
        run = bisect_right(self.run_starts, offset) - 1
        return self.run_places[run] + min(offset - self.run_starts[run], self.run_lengths[run]) if run >= 0 else 0


class _GeneratedPlaces:
    """The geometry in the XML that `read` makes of a PDF or an image."""

    def __init__(self, source: str) -> None:
        root = _ROOT.search(source, 0, 200)
        check_version(int(root["version"]) if root else GEOMETRY_VERSION, GEOMETRY_VERSION, "the Doc's page geometry")
        self.has_confidences = bool(root and root["ocr"])
        self._source = source
        self._starts = [tag.start() for tag in _PLACED_TAG.finditer(source)]
        self._block = lru_cache(maxsize=64)(self._decode)

    def _decode(self, index: int) -> _PlacedBlock:
        tag = _PLACED_TAG.match(self._source, self._starts[index])
        assert tag
        try:
            lines = decode_lines(tag[1])
        except ValueError:
            lines = []
        end = self._starts[index + 1] if index + 1 < len(self._starts) else len(self._source)
        runs = [run for run in _RUN.finditer(self._source, tag.end(), end) if run.lastgroup]
        lengths = [1 if run["entity"] else len(run[0]) for run in runs]
        line_starts = [0, *accumulate(len(line.widths) for line in lines)]
        return _PlacedBlock(lines, line_starts, [run.start() for run in runs], lengths, [0, *accumulate(lengths)])

    def pieces(self, start: int, end: int) -> Iterator[_Piece]:
        if (index := bisect_right(self._starts, start) - 1) < 0:
            return
        block = self._block(index)
        first, last = block.place(start), block.place(end)
        for number in range(
            bisect_right(block.line_starts, first) - 1, min(bisect_left(block.line_starts, last), len(block.lines))
        ):
            line, offset = block.lines[number], block.line_starts[number]
            own = slice(max(first - offset, 0), last - offset)
            confidence = min(line.confidences[own]) / 50 if line.confidences[own] else None
            yield _Piece((index, number), Box(line.page, *line.part(own.start, own.stop)), confidence)


class _EnginePlaces:
    """The words of an ALTO, PAGE XML or hOCR file."""

    has_confidences = True

    def __init__(self, source: str, format: str) -> None:
        from spacy_techtext.reading.scans import READERS

        words = [(word, number) for number, page in enumerate(READERS[format](source), 1) for word in page.words]
        self._words = sorted(words, key=lambda pair: pair[0].start)
        self._starts = [word.start for word, _ in self._words]

    def pieces(self, start: int, end: int) -> Iterator[_Piece]:
        for word, page in self._words[max(bisect_right(self._starts, start) - 1, 0) : bisect_left(self._starts, end)]:
            if word.end > start:
                yield _Piece(word.line, word.box and Box(page, *word.box), word.confidence)


@DocCache
def _places(doc: Doc) -> _GeneratedPlaces | _EnginePlaces:
    format = get_format(doc)
    return _GeneratedPlaces(get_source(doc)) if format in _GENERATED else _EnginePlaces(get_source(doc), format)


def has_pages(doc: Doc) -> bool:
    return get_format(doc) in (*_GENERATED, *_FROM_ENGINES)


def _pieces(doc: Doc, start_char: int, end_char: int) -> Iterator[_Piece]:
    places = _places(doc)
    for start, end in source_map(doc).pieces(start_char, end_char):
        yield from places.pieces(start, end)


def boxes_at(doc: Doc, start_char: int, end_char: int) -> list[Box]:
    """One box for each line of this stretch of the text."""
    boxes = []
    pieces = (piece for piece in _pieces(doc, start_char, end_char) if piece.box) if has_pages(doc) else ()
    for _, line in groupby(pieces, lambda piece: piece.line):
        pages, lefts, tops, rights, bottoms = zip(*(piece.box for piece in line), strict=True)
        box = Box(pages[0], *(round(side, 1) for side in (min(lefts), min(tops), max(rights), max(bottoms))))
        if box.left < box.right and box.top < box.bottom:
            boxes.append(box)
    return boxes


def get_boxes(span: Span) -> list[Box]:
    return boxes_at(span.doc, span.start_char, span.end_char)


def pages_at(doc: Doc, starts: Iterable[int]) -> list[int | None]:
    """The page of the first word from each of these characters on; None where the format has no pages."""
    if not has_pages(doc):
        return [None for _ in starts]
    text, pages = index_of(doc).text, []
    for start in starts:
        first = word.start() if (word := _WORD.search(text, start)) else start
        pages.append(next((piece.box.page for piece in _pieces(doc, first, first + 1) if piece.box), None))
    return pages


def word_confidences(doc: Doc) -> list[tuple[int, int, float]]:
    """Start, end and the OCR engine's confidence, from 0 to 1, of each word that has one."""
    if not (has_pages(doc) and _places(doc).has_confidences):
        return []
    return [
        (*word.span(), min(known))
        for word in _WORD.finditer(index_of(doc).text)
        if (known := [piece.confidence for piece in _pieces(doc, *word.span()) if piece.confidence is not None])
    ]
