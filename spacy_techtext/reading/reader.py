"""A source in any format to its text, its structure, and the way back."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from spacy_techtext.core.errors import LimitError
from spacy_techtext.reading.markup.article import prepare_page
from spacy_techtext.reading.markup.dialect import MarkupDialect
from spacy_techtext.reading.markup.dialects import PLAIN, Dialects, shipped_dialects
from spacy_techtext.reading.markup.element import Element
from spacy_techtext.reading.markup.entities import EntityResolver
from spacy_techtext.reading.markup.metadata import MetadataReader
from spacy_techtext.reading.markup.renderer import MarkupRenderer
from spacy_techtext.reading.markup.tree import parse, resolve_types
from spacy_techtext.reading.markup.writer import TextCopier
from spacy_techtext.reading.plain import YEAR
from spacy_techtext.reading.records import warn_of_records
from spacy_techtext.reading.sourcemap import SourceMap
from spacy_techtext.reading.structure import Block, Section, Structure, Style
from spacy_techtext.reading.tables import read_tables, with_layout_as_prose

# Text formats that need a converter: its module and function. The function takes the source, and returns markup in
# the dialect of the format's name, with a SourceMap from that markup to the source.
_CONVERTERS = {
    "markdown": ("markdown", "convert_markdown"),
    "alto": ("scans", "convert_alto"),
    "hocr": ("scans", "convert_hocr"),
    "page": ("scans", "convert_page"),
}

_LEAST_TO_WARN = 1_000  # Characters of markup.
_LITTLE_TEXT = 0.01
_ENOUGH_TEXT = 300
# What markup without text is likely to be, by its root element.
_OTHER_FORMATS = {
    "html": "a page of images or frames; run OCR on the images, or read the frames' own files",
    "svg": "an SVG drawing; export it as PDF or PNG",
    "mets": "a METS file, which only lists pages; read the ALTO files that it names",
    "document": "ABBYY's XML or a part of a Word file; export ALTO, or read the .docx file",
    "worksheet": "a sheet of an Excel file; save it as HTML",
    "xmi": "UIMA XMI, whose text stands in the sofaString attribute; export it as plain text",
    "rdf": "RDF metadata; read the document that it describes",
}


def is_markup(format: str) -> bool:
    """Whether a source of this format is written in tags."""
    return format not in (PLAIN, "markdown")


class ReadingLimits(NamedTuple):
    max_characters: int = 20_000_000
    max_depth: int = 1_000
    max_entity_expansion: int = 1_000_000
    max_table_columns: int = 2_000


class ParsedSource(NamedTuple):
    text: str
    structure: Structure
    source_map: SourceMap | None = None  # None where the text is the source.


class SourceReader:
    def __init__(self, dialects: Dialects, limits: ReadingLimits, whole_page: bool = False) -> None:
        self._whole_page = whole_page
        self._dialects = dialects
        self._limits = limits

    def read(self, source: str, format: str | None = None) -> ParsedSource:
        if len(source) > self._limits.max_characters:
            raise LimitError.past(
                f"a text of {len(source):,} characters", "max_characters", self._limits.max_characters
            )
        format = format or getattr(source, "format_name", None)
        source = str(source)  # spaCy and the serializers take no subclass.
        format = format or self._dialects.guess(source)
        if format == PLAIN:
            return ParsedSource(source, self._dialects.plain.read(source))
        dialect = self._dialects[format]
        if format not in _CONVERTERS:
            return self._read_markup(source, dialect, is_web_page="html" in dialect.lineage and format != "docx")
        module, function = _CONVERTERS[format]
        markup, to_source = getattr(import_module(f"{__package__}.{module}"), function)(source)
        text, structure, to_markup = self._read_markup(markup, dialect)
        return ParsedSource(text, structure, to_markup and to_markup.through(to_source))

    def _read_markup(self, source: str, dialect: MarkupDialect, is_web_page: bool = False) -> ParsedSource:
        root = parse(source, dialect, self._limits.max_depth)
        resolve_types(source, root, dialect)
        copier = self._copier(source, root, dialect)
        if is_web_page:
            prepare_page(root, dialect, copier, self._dialects.plain, self._whole_page)
        renderer = MarkupRenderer(copier, dialect)
        renderer.render(root)
        text, blocks, source_map = renderer.copier.writer.finish()
        sections = renderer.outline.sections
        marks = renderer.marks.finish(self._relabel_references(text, blocks, sections))
        metadata = MetadataReader(dialect, renderer).read(root)
        tables: Sequence[tuple[Any, ...]] = ()
        if renderer.marks.has_table:
            tables = read_tables(root, dialect, renderer.marks.ranges.get, source, self._limits.max_table_columns)
            blocks = with_layout_as_prose(blocks, tables)
        renderer.copier.entities.warn_of_unknown()
        renderer.marks.warn_of_unresolved()
        warn_of_records(root)
        if dialect.name in ("xml", "html"):
            _warn_of_little_text(source, text, root, dialect.name)
        root.release()
        styles = sorted(set(renderer.copier.styles))
        return ParsedSource(
            text, Structure(dialect.name, blocks, sections, styles, marks, metadata, tables), source_map
        )

    def _copier(self, source: str, root: Element, dialect: MarkupDialect) -> TextCopier:
        windows_numbers = dialect.name in ("html", "sgml")
        entities = EntityResolver(source, self._limits.max_entity_expansion, windows_numbers=windows_numbers)
        for node in root.children:
            if isinstance(node, Element) and node.name in ("!doctype", "!"):
                entities.declare(source[node.start : node.end])

        @cache
        def read_replacement(replacement: str) -> tuple[str, Sequence[Style]]:
            copier = TextCopier(replacement, entities, lambda text: (text, ()))
            MarkupRenderer(copier, dialect, is_excerpt=True).render(parse(replacement, dialect, self._limits.max_depth))
            return copier.writer.finish()[0], copier.styles

        return TextCopier(source, entities, read_replacement)

    def _relabel_references(self, text: str, blocks: list[Block], sections: Sequence[Section]) -> list[Block]:
        """Where no element marks the entries, they are the blocks under a heading such as "References"."""
        if any(block.label == "reference" for block in blocks):
            return []
        lists, below = set[int](), set[int]()
        for index, (heading, parent) in enumerate(sections):
            if self._dialects.plain.heads_references(heading):
                lists.add(index)
            elif parent in lists or parent in below:
                below.add(index)
        members = defaultdict[int, list[int]](list)
        for index, block in enumerate(blocks) if lists else ():
            if block.label in ("item", "paragraph"):
                members[block.section].append(index)
        # A manual's chapter "Reference" has subsections too, but no years in them.
        for section in below:
            if sum(bool(YEAR.search(text, *blocks[i][:2])) for i in members[section]) > len(members[section]) / 2:
                lists.add(section)
        entries = sorted(index for section in lists for index in members[section])
        for index in entries:
            blocks[index] = blocks[index]._replace(label="reference")
        return [blocks[index] for index in entries]


def _warn_of_little_text(source: str, text: str, root: Element, format: str) -> None:
    if len(source) < _LEAST_TO_WARN or len(text) > min(len(source) * _LITTLE_TEXT, _ENOUGH_TEXT):
        return
    name = format if format == "html" else next((element.name for element in root.elements()), "")
    unknown = f"XML whose root is <{name}> and whose content stands in attributes; add a dialect for it"
    likely = (
        "a page that scripts fill in; save it from a browser"
        if "<script" in source
        else _OTHER_FORMATS.get(name, unknown)
    )
    warnings.warn(f"{len(source):,} characters of markup gave {len(text)} of text. It is likely {likely}", stacklevel=2)


def read_fragment(source: str) -> ParsedSource:
    """Read a few tags and entities, such as a lexicon entry's, in whichever dialect knows them."""
    format = shipped_dialects().guess(source)
    return SourceReader(shipped_dialects(), ReadingLimits()).read(
        source, "sgml" if format == PLAIN and "&" in source else format
    )
