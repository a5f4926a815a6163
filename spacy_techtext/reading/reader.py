"""A source in any format to its text, its structure, and the way back."""

from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import NamedTuple

from spacy_techtext.core.collector import collector_paused
from spacy_techtext.core.errors import LimitError
from spacy_techtext.reading.markup.dialect import MarkupDialect
from spacy_techtext.reading.markup.dialects import PLAIN, Dialects, shipped_dialects
from spacy_techtext.reading.markup.element import Element
from spacy_techtext.reading.markup.entities import Entities
from spacy_techtext.reading.markup.metadata import MetadataReader
from spacy_techtext.reading.markup.page import Page
from spacy_techtext.reading.markup.renderer import Renderer
from spacy_techtext.reading.markup.tree import parse
from spacy_techtext.reading.sourcemap import SourceMap
from spacy_techtext.reading.structure import Block, Section, Structure, Style

# Text formats that need a converter: its module and function. The function takes the source, and returns markup in
# the dialect of the format's name, with a SourceMap from that markup to the source.
_CONVERTERS = {
    "markdown": ("markdown", "convert_markdown"),
    "alto": ("scans", "convert_alto"),
    "hocr": ("scans", "convert_hocr"),
    "page": ("scans", "convert_page"),
}


def is_markup(format: str) -> bool:
    """Whether a source of this format is written in tags."""
    return format not in (PLAIN, "markdown")


class ReadingLimits(NamedTuple):
    max_characters: int = 20_000_000
    max_depth: int = 1_000
    max_entity_expansion: int = 1_000_000


class ParsedSource(NamedTuple):
    text: str
    structure: Structure
    source_map: SourceMap | None = None  # None where the text is the source.


class SourceReader:
    def __init__(self, dialects: Dialects, limits: ReadingLimits) -> None:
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
        with collector_paused():
            dialect = self._dialects[format]
            if format not in _CONVERTERS:
                return self._read_markup(source, dialect)
            module, function = _CONVERTERS[format]
            markup, to_source = getattr(import_module(f"{__package__}.{module}"), function)(source)
            text, structure, to_markup = self._read_markup(markup, dialect)
            return ParsedSource(text, structure, to_markup and to_markup.through(to_source))

    def _read_markup(self, source: str, dialect: MarkupDialect) -> ParsedSource:
        root = parse(source, dialect, self._limits.max_depth)
        entities = Entities(source, self._limits.max_entity_expansion, windows_numbers=dialect.name in ("html", "sgml"))
        for node in root.children:
            if isinstance(node, Element) and node.name in ("!doctype", "!"):
                entities.declare(source[node.start : node.end])

        @cache
        def read_replacement(replacement: str) -> tuple[str, Sequence[Style]]:
            page = Page(replacement, entities, lambda text: (text, ()))
            Renderer(page, dialect, is_excerpt=True).render(parse(replacement, dialect, self._limits.max_depth))
            return page.writer.finish()[0], page.styles

        renderer = Renderer(Page(source, entities, read_replacement), dialect)
        renderer.render(root)
        text, blocks, source_map = renderer.page.writer.finish()
        sections = renderer.outline.sections
        unmarked_entries = self._relabel_references(blocks, sections)
        marks = renderer.marks.finish(unmarked_entries)
        metadata = MetadataReader(dialect, renderer).read(root)
        entities.warn_of_unknown()
        styles = sorted(set(renderer.page.styles))
        structure = Structure(dialect.name, blocks, sections, styles, marks, metadata)
        if renderer.marks.has_table and "tables" in Structure._fields:
            read_tables = import_module("spacy_techtext.reading.tables").read_tables
            structure = structure._replace(tables=read_tables(root, dialect, renderer.marks.ranges.get))
        return ParsedSource(text, structure, source_map)

    def _relabel_references(self, blocks: list[Block], sections: Sequence[Section]) -> list[Block]:
        """Where no element marks the entries, they are the blocks under a heading such as "References"."""
        if any(block.label == "reference" for block in blocks):
            return []
        lists = {i for i, section in enumerate(sections) if self._dialects.plain.heads_references(section.heading)}
        entries = []
        for index, block in enumerate(blocks):
            if block.section in lists and block.label in ("item", "paragraph"):
                blocks[index] = block._replace(label="reference")
                entries.append(block)
        return entries


def read_fragment(source: str) -> ParsedSource:
    """Read a few tags and entities, such as a lexicon entry's, in whichever dialect knows them."""
    format = shipped_dialects().guess(source)
    return SourceReader(shipped_dialects(), ReadingLimits()).read(
        source, "sgml" if format == PLAIN and "&" in source else format
    )
