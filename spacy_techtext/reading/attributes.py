"""A Doc's format, metadata, blocks, sections, styles and marks."""

import sys
from bisect import bisect_left, bisect_right
from copy import deepcopy
from itertools import accumulate
from operator import itemgetter
from typing import Any

from spacy.tokens import Doc, Span

from spacy_techtext.core.index import DocCache, index_of
from spacy_techtext.core.store import carried_data, stored
from spacy_techtext.reading.markup.dialects import shipped_dialects
from spacy_techtext.reading.markup.element import Element
from spacy_techtext.reading.markup.lexer import Primitive, primitives
from spacy_techtext.reading.markup.tree import balanced, parse
from spacy_techtext.reading.reader import is_markup
from spacy_techtext.reading.sourcemap import SourceMap
from spacy_techtext.reading.structure import Block, Mark, Section, Structure, Style, joined_structure, with_scripts

_START = itemgetter(0)


def store_structure(doc: Doc, structure: Structure) -> None:
    format, *rows, metadata, tables = structure
    # Named tuples are not plain data to every serializer.
    plain_rows = [tuple(map(tuple, row)) if row else () for row in rows]
    stored(doc)["structure"] = (format, *plain_rows, dict(metadata), tables)
    structure_of.set(doc, structure)


@DocCache
def structure_of(doc: Doc) -> Structure:
    """What the reader found. A Doc from another tokenizer is read as plain text."""
    if plain_data := stored(doc).get("structure"):
        return _restored(*plain_data)
    text = index_of(doc).text
    plain = shipped_dialects().plain.read(text)
    pieces = [(at, data["text"], _restored(*own)) for at, data in carried_data(doc) if (own := data.get("structure"))]
    return joined_structure(text, plain, pieces) if pieces else plain


def _restored(
    format: str, blocks: Any, sections: Any, styles: Any, marks: Any, metadata: Any, tables: Any = ()
) -> Structure:
    return Structure(
        format,
        list(map(Block._make, blocks)),
        list(map(Section._make, sections)),
        list(map(Style._make, styles)),
        list(map(Mark._make, marks)),
        metadata,
        tables,
    )


def headings_at(doc: Doc, char_offset: int) -> list[str]:
    """The headings above this character, outermost first."""
    structure, headings = structure_of(doc), []
    index = bisect_right(structure.blocks, char_offset, key=_START) - 1
    section = structure.blocks[index].section if index >= 0 else -1
    while section >= 0:
        heading, section = structure.sections[section]
        headings.append(heading)
    return headings[::-1]


def display_text(doc: Doc, start_char: int, end_char: int) -> str:
    """This stretch of the text, with its superscripts and subscripts shown."""
    scripts, reach = _scripts(doc)
    overlapping = scripts[bisect_right(reach, start_char) : bisect_left(scripts, end_char, key=_START)]
    return with_scripts(index_of(doc).text, start_char, end_char, overlapping)


@DocCache
def _scripts(doc: Doc) -> tuple[list[Style], list[int]]:
    """The superscripts and subscripts, and how far they reach up to each."""
    scripts = [style for style in structure_of(doc).styles if style.style in ("sup", "sub")]
    return scripts, list(accumulate((script.end for script in scripts), max))


def get_source(doc: Doc) -> str:
    source: str | None = stored(doc).get("source")
    return index_of(doc).text if source is None else source


def get_format(doc: Doc) -> str:
    return structure_of(doc).format


def get_metadata(doc: Doc) -> dict[str, Any]:
    metadata = deepcopy(dict(structure_of(doc).metadata))
    if "authors" in metadata:
        metadata["authors"] = list(metadata["authors"])
    return metadata


def get_styles(doc: Doc) -> list[tuple[int, int, str]]:
    return [(start, end, style) for start, end, style in structure_of(doc).styles]


def get_section(span: Span) -> list[str]:
    return headings_at(span.doc, span.start_char)


def get_display(span: Span) -> str:
    return display_text(span.doc, span.start_char, span.end_char)


def store_source(doc: Doc, source: str, source_map: SourceMap) -> None:
    stored(doc).update(source=source, source_map=source_map.to_bytes())


@DocCache
def source_map(doc: Doc) -> SourceMap:
    data = stored(doc).get("source_map")
    return SourceMap.identity(len(index_of(doc).text)) if data is None else SourceMap.from_bytes(data)


@DocCache
def source_tree(doc: Doc) -> Element:
    """The elements of a source that is markup."""
    format, dialects = get_format(doc), shipped_dialects()
    # A user's own dialect may be unknown where a stored Doc is opened.
    return parse(get_source(doc), dialects[format if format in dialects else "xml"], max_depth=sys.maxsize)


def get_source_range(span: Span) -> tuple[int, int]:
    return source_map(span.doc).range(span.start_char, span.end_char)


def get_markup(span: Span) -> str:
    doc, (start, end) = span.doc, get_source_range(span)
    source = get_source(doc)
    return balanced(source, source_tree(doc), start, end) if is_markup(get_format(doc)) else source[start:end]


def get_primitives(span: Span) -> list[Primitive]:
    return primitives(get_markup(span), is_markup=is_markup(get_format(span.doc)))
