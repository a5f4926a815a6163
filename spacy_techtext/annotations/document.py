"""A Doc's format, metadata, blocks, sections, styles and marks."""

from bisect import bisect_left, bisect_right
from copy import deepcopy
from itertools import accumulate
from operator import itemgetter
from typing import Any

from spacy.tokens import Doc, Span

from spacy_techtext.annotations.store import stored
from spacy_techtext.annotations.view import view_of
from spacy_techtext.markup.dialects import shipped_dialects
from spacy_techtext.markup.scripts import with_scripts
from spacy_techtext.markup.structure import Block, Mark, Section, Structure, Style

_START = itemgetter(0)


def store_structure(doc: Doc, structure: Structure) -> None:
    format, *rows, metadata = structure
    # Named tuples are not plain data to every serializer.
    stored(doc)["structure"] = (format, *[tuple(map(tuple, row)) if row else () for row in rows], dict(metadata))
    view_of(doc).cache["structure"] = structure


def structure_of(doc: Doc) -> Structure:
    """What the reader found. A Doc from another tokenizer is read as plain text."""
    view = view_of(doc)
    structure: Structure | None = view.cache.get("structure")
    if structure is None:
        plain_data = stored(doc).get("structure")
        structure = _restored(*plain_data) if plain_data else shipped_dialects().plain.read(view.text)
        view.cache["structure"] = structure
    return structure


def _restored(format: str, blocks: Any, sections: Any, styles: Any, marks: Any, metadata: Any) -> Structure:
    return Structure(
        format,
        list(map(Block._make, blocks)),
        list(map(Section._make, sections)),
        list(map(Style._make, styles)),
        list(map(Mark._make, marks)),
        metadata,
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
    view = view_of(doc)
    if "scripts" not in view.cache:
        scripts = [style for style in structure_of(doc).styles if style.style in ("sup", "sub")]
        view.cache["scripts"] = scripts, list(accumulate((script.end for script in scripts), max))
    scripts, reach = view.cache["scripts"]
    overlapping = scripts[bisect_right(reach, start_char) : bisect_left(scripts, end_char, key=_START)]
    return with_scripts(view.text, start_char, end_char, overlapping)


def get_source(doc: Doc) -> str:
    source: str | None = stored(doc).get("source")
    return view_of(doc).text if source is None else source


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
