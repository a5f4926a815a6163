"""A PDF or a page image to XML that `nlp` reads."""

import hashlib
import math
import warnings
from collections import Counter
from itertools import islice

import pypdfium2

from spacy_techtext.core.errors import InputError, LimitError
from spacy_techtext.reading.files import MAX_PAGES, MAX_PIXELS
from spacy_techtext.reading.pdf.fonts import UNKNOWN, FontTable
from spacy_techtext.reading.pdf.glyphs import read_glyphs
from spacy_techtext.reading.pdf.graphics import Graphics, read_graphics
from spacy_techtext.reading.pdf.layout import to_markup
from spacy_techtext.reading.pdf.lines import build_lines, with_bullets
from spacy_techtext.reading.pdf.model import PageLayout, Rect
from spacy_techtext.reading.pdf.pdfium import opened, opened_page
from spacy_techtext.reading.pdf.recognized import even_sizes, recognized_layouts
from spacy_techtext.reading.pdf.roles import bookmark_key
from spacy_techtext.reading.scans import tesseract
from spacy_techtext.reading.scans.images import image_sizes

_DOTS_PER_INCH, _FEWEST_DOTS_PER_INCH = 300, 150
_POINTS_PER_INCH = 72
_STAMP_LENGTH = 200  # Characters that a library or an archive may print on a scan.
_MOST_BOOKMARKS = 20_000
_MOST_PAGES_NAMED = 8
_PROLOG_LENGTH = 300


def was_read_from(source: str, data: bytes) -> bool:
    """True if `convert_pdf` made this source of this data."""
    return f'sha256="{hashlib.sha256(data).hexdigest()}"' in source[:_PROLOG_LENGTH]


def convert_pdf(
    data: bytes,
    name: str,
    *,
    password: str | None = None,
    max_pages: int = MAX_PAGES,
    max_pixels: int = MAX_PIXELS,
    ocr_language: str = "eng",
) -> str:
    """A PDF's text, structure and geometry as XML. `name` stands for the file in errors and warnings."""
    reader = _PageReader(name, max_pixels, ocr_language)
    with opened(data, name, password) as document:
        count = len(document)
        if count > max_pages:
            raise LimitError.past(f"{name}: a PDF of {count:,} pages", "max_pages", max_pages)
        for number in range(1, count + 1):
            with opened_page(document, number, name) as page:
                reader.read(page, number)
        properties, bookmarks = _properties(document), _bookmarks(document)
    reader.report()
    even_sizes(reader.layouts)
    attributes = {
        "ocr": "yes" * any(line.confidences for p in reader.layouts for line in p.lines[:1]),
        "pages": count,
        "sha256": hashlib.sha256(data).hexdigest(),
    }
    return to_markup(reader.layouts, "techtext-pdf", attributes, properties, bookmarks)


def convert_image(
    data: bytes, name: str, *, max_pages: int = MAX_PAGES, max_pixels: int = MAX_PIXELS, ocr_language: str = "eng"
) -> str:
    """What Tesseract reads in a PNG, JPEG or TIFF, as XML."""
    sizes = image_sizes(data, name, max_pages)
    for number, (width, height) in enumerate(sizes, 1):
        if width * height > max_pixels:
            raise LimitError.past(
                f"{name}, page {number}: an image of {width * height:,} pixels", "max_pixels", max_pixels
            )
    if not tesseract.is_installed():
        raise InputError.at(name, None, f"this is an image. {tesseract.HOW_TO_INSTALL}")
    pages = tesseract.recognize(data, name, ocr_language, len(sizes))
    if len(pages) < len(sizes):
        raise InputError(f"{name}, page {len(pages) + 1}: the image is damaged and cannot be read")
    layouts = [layout for number, page in enumerate(pages, 1) for layout in recognized_layouts(page, number)]
    if empty := [number for number, page in enumerate(pages, 1) if not page.words]:
        _warn(name, empty, "OCR found no text")
    even_sizes(layouts)
    return to_markup(layouts, "techtext-image", {"ocr": "yes", "pages": len(pages)}, {}, {})


class _PageReader:
    def __init__(self, name: str, max_pixels: int, language: str) -> None:
        self.layouts: list[PageLayout] = []
        self._name, self._max_pixels, self._language = name, max_pixels, language
        self._fonts = FontTable()
        self._unnamed: Counter[int] = Counter()
        self._unread: list[int] = []
        self._empty: list[int] = []

    def read(self, page: pypdfium2.PdfPage, number: int) -> None:
        graphics, (width, height) = read_graphics(page), page.get_size()
        by_turn, is_invisible = read_glyphs(page, self._fonts, graphics.hidden)
        layouts = []
        for turn, glyphs in by_turn.items():
            layout = PageLayout(
                number, *((height, width) if turn % 2 else (width, height)), turn, is_recognized=is_invisible
            )
            layout.rules = [rule.turned(turn, width, height) for rule in graphics.rules]
            layout.pictures = [picture.turned(turn, width, height) for picture in graphics.pictures]
            layout.lines = with_bullets(build_lines(glyphs, layout), graphics.dots if not turn else [])
            layouts.append(layout)
        text = _text_of(layouts)
        if _needs_ocr(text, graphics, Rect(0, 0, width, height)):
            if not tesseract.is_installed():
                self._unread.append(number)
            elif len(_text_of(seen := self._recognize(page, number))) > max(
                1.2 * len(text) - 3 * text.count(UNKNOWN), 0
            ):
                layouts, text = seen, ""
            elif not text:
                self._empty.append(number)
        if UNKNOWN in text:
            self._unnamed[number] = text.count(UNKNOWN)
        self.layouts += layouts

    def _recognize(self, page: pypdfium2.PdfPage, number: int) -> list[PageLayout]:
        width, height = page.get_size()
        pixels = math.ceil(width * height * (_FEWEST_DOTS_PER_INCH / _POINTS_PER_INCH) ** 2)
        place = f"{self._name}, page {number}"
        if pixels > self._max_pixels:
            raise LimitError.past(f"{place}: a scan of {pixels:,} pixels", "max_pixels", self._max_pixels)
        resolution = min(_DOTS_PER_INCH, int(_FEWEST_DOTS_PER_INCH * math.sqrt(self._max_pixels / max(pixels, 1))))
        image = page.render(resolution / _POINTS_PER_INCH, grayscale=True, draw_annots=False).to_numpy()
        portable_map = b"P5 %d %d 255\n" % (image.shape[1], image.shape[0]) + image.tobytes()
        found = tesseract.recognize(portable_map, place, self._language, resolution=resolution)
        return recognized_layouts(found[0], number, _POINTS_PER_INCH / resolution) if found else []

    def report(self) -> None:
        if self._unread and not self.layouts:
            raise InputError.at(self._name, None, f"the PDF is a scan without text. {tesseract.HOW_TO_INSTALL}")
        if self._unread:
            _warn(self._name, self._unread, f"a scan or picture was not read. {tesseract.HOW_TO_INSTALL}")
        if self._empty:
            _warn(self._name, self._empty, "there is no text, and OCR found none")
        if not (self.layouts or self._empty):
            warnings.warn(f"{self._name}: every page is blank", stacklevel=2)
        if self._unnamed:
            fonts = ", ".join(sorted(self._fonts.unnamed)[:3])
            cause = f"glyphs without a known character are written as U+FFFD ({self._unnamed.total():,}, in {fonts})"
            _warn(self._name, list(self._unnamed), cause)


def _text_of(layouts: list[PageLayout]) -> str:
    return "".join(line.text for layout in layouts for line in layout.lines)


def _needs_ocr(text: str, graphics: Graphics, page: Rect) -> bool:
    """True for a page with marks but no text, a scan with only a stamp, or text that cannot be decoded."""
    if not text:
        return bool(graphics.pictures or graphics.dots) or len(graphics.rules) > _STAMP_LENGTH
    covered = sum((image.right - image.left) * (image.bottom - image.top) for image in graphics.images)
    is_scan = len(text) < _STAMP_LENGTH and covered > 0.9 * page.right * page.bottom and page.bottom > page.right
    return is_scan or 3 * text.count(UNKNOWN) > len(text)


def _warn(name: str, pages: list[int], cause: str) -> None:
    listed = ", ".join(map(str, pages[:_MOST_PAGES_NAMED]))
    more = f" and {len(pages) - _MOST_PAGES_NAMED:,} more" * (len(pages) > _MOST_PAGES_NAMED)
    warnings.warn(f"{name}, page{'s' * (len(pages) > 1)} {listed}{more}: {cause}", stacklevel=3)


def _properties(document: pypdfium2.PdfDocument) -> dict[str, str]:
    try:
        return dict(document.get_metadata_dict())
    except UnicodeDecodeError:
        return {}


def _bookmarks(document: pypdfium2.PdfDocument) -> dict[str, int]:
    try:
        entries = [(bookmark_key(item.get_title()), item.level) for item in islice(document.get_toc(), _MOST_BOOKMARKS)]
    except UnicodeDecodeError:
        return {}
    # One bookmark above all the others is the title.
    first_level = int(sum(level == 0 for _, level in entries) == 1)
    return {key: max(level + 1 - first_level, 1) for key, level in entries if len(key) > 2}
