"""Files of any supported format to a source that `nlp` can read."""

import os
from collections.abc import Callable
from importlib import import_module
from pathlib import PurePath
from typing import NamedTuple

from spacy_techtext.core.encodings import MAX_BYTES, decode, file_bytes, unpacked
from spacy_techtext.core.errors import InputError

MAX_PAGES = 5_000
MAX_PIXELS = 100_000_000  # Of one page: A3 at 600 dots per inch has 70 million.
MARKDOWN_SUFFIXES = (".md", ".markdown", ".mdown", ".mkd", ".rmd", ".qmd")
_WEB_ARCHIVE_SUFFIXES = (".mht", ".mhtml")
_PDF_HEADER_WITHIN = 1024  # Readers allow this much before the header, and mail gateways use it.
_IMAGE_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\x00", b"MM\x00*")


class SourceText(str):
    """A source that knows its format, which `nlp` then does not guess. It keeps the format when pickled."""

    __slots__ = ("format_name",)
    format_name: str

    def __new__(cls, text: str, format_name: str) -> "SourceText":
        source = super().__new__(cls, text)
        source.format_name = format_name
        return source

    def __reduce__(self) -> tuple[type["SourceText"], tuple[str, str]]:
        return SourceText, (str(self), self.format_name)


class FileOptions(NamedTuple):
    """The settings of `read`, as converters get them."""

    encoding: str | None = None
    max_bytes: int = MAX_BYTES
    password: str | None = None
    max_pages: int = MAX_PAGES
    max_pixels: int = MAX_PIXELS
    ocr_language: str = "eng"


def _is_pdf(data: bytes, suffix: str) -> bool:
    return data.startswith(b"%PDF-") or (suffix == ".pdf" and b"%PDF-" in data[:_PDF_HEADER_WITHIN])


def _is_image(data: bytes, suffix: str) -> bool:
    return data.startswith(_IMAGE_SIGNATURES)


def _is_word(data: bytes, suffix: str) -> bool:
    # A zip file lists its members' names uncompressed.
    return data.startswith(b"PK\x03\x04") and (suffix == ".docx" or b"word/document" in data)


class _Converter(NamedTuple):
    """`function(data, name, **options)` gives XML that declares its own dialect. It is imported on first use."""

    recognises: Callable[[bytes, str], bool]
    module: str
    function: str
    options: tuple[str, ...]


_SCAN_OPTIONS = ("max_pages", "max_pixels", "ocr_language")
_CONVERTERS = (
    _Converter(_is_pdf, "pdf.convert", "convert_pdf", ("password", *_SCAN_OPTIONS)),
    _Converter(_is_image, "pdf.convert", "convert_image", _SCAN_OPTIONS),
    _Converter(_is_word, "word", "convert_docx", ("max_bytes",)),
)


def read(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    max_bytes: int = MAX_BYTES,
    password: str | None = None,
    max_pages: int = MAX_PAGES,
    max_pixels: int = MAX_PIXELS,
    ocr_language: str = "eng",
) -> str:
    """Read a document file, gzipped or not, as a source for `nlp`.

    Text and markup come back as written, and a web archive (.mhtml) as its page. PDF, page images and Word files come
    back as generated XML. Markdown is known by its suffix, and comes back as a string from which `nlp` knows that.

    Args:
        path: The file.
        encoding: Overrules the detected encoding of a text file.
        max_bytes: The largest size allowed, after unpacking.
        password: Opens an encrypted PDF.
        max_pages: The most pages allowed in a PDF or TIFF.
        max_pixels: The most pixels allowed in one page that goes to OCR.
        ocr_language: Tesseract's name for the language of scanned pages.

    Example:
        >>> doc = nlp(spacy_techtext.read("assets/article.xml"))
    """
    options = FileOptions(encoding, max_bytes, password, max_pages, max_pixels, ocr_language)
    return read_bytes(file_bytes(path, max_bytes), os.fspath(path), options)


def read_bytes(data: bytes, name: str, options: FileOptions = FileOptions()) -> str:  # noqa: B008
    """Do as `read` with a file's content. `name` gives the suffix, and stands for the file in errors."""
    data, suffix = unpacked(data, name, options.max_bytes), PurePath(name.lower().removesuffix(".gz")).suffix
    for recognises, module, function, wanted in _CONVERTERS:
        if recognises(data, suffix):
            convert = getattr(import_module(f"{__package__}.{module}"), function)
            return str(convert(data, name, **{option: getattr(options, option) for option in wanted}))
    encoding = options.encoding
    if suffix in _WEB_ARCHIVE_SUFFIXES:
        data, encoding = _archived_page(data, name, encoding)
    text = decode(data, name, encoding=encoding, max_bytes=options.max_bytes)
    # Other pipelines' tokenizers take no subclass of str, so there is one only where the text cannot tell its format.
    return SourceText(text, "markdown") if suffix in MARKDOWN_SUFFIXES else text


def _archived_page(data: bytes, name: str, encoding: str | None) -> tuple[bytes, str | None]:
    """The HTML of a page that a browser saved as a single file, and its encoding if that is stated."""
    from email import message_from_bytes

    try:
        page = next((part for part in message_from_bytes(data).walk() if part.get_content_type() == "text/html"), None)
    except RecursionError:
        page = None
    if page is None or not isinstance(html := page.get_payload(decode=True), bytes):
        raise InputError.at(name, None, "this web archive holds no HTML page")
    charset = page.get_content_charset()
    return html, encoding or (None if charset in ("us-ascii", "unicode", "iso-8859-1") else charset)
