"""Scans: running Tesseract, and the formats that OCR engines write (ALTO, PAGE XML and hOCR)."""

from spacy_techtext.reading.scans.formats import read_alto, read_hocr, read_page_xml
from spacy_techtext.reading.scans.markup import to_markup
from spacy_techtext.reading.sourcemap import SourceMap

READERS = {"alto": read_alto, "hocr": read_hocr, "page": read_page_xml}


def convert_alto(source: str) -> tuple[str, SourceMap]:
    return to_markup(read_alto(source))


def convert_hocr(source: str) -> tuple[str, SourceMap]:
    return to_markup(read_hocr(source))


def convert_page(source: str) -> tuple[str, SourceMap]:
    return to_markup(read_page_xml(source))
