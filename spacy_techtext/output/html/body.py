"""The document's text as HTML. None of the source's own markup gets through: every tag here is ours."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from html import escape
from itertools import groupby
from typing import NamedTuple

from spacy.tokens import Doc

from spacy_techtext.core.index import index_of
from spacy_techtext.output.html import grid
from spacy_techtext.output.html.highlights import Highlight
from spacy_techtext.output.nesting import nest
from spacy_techtext.output.sourcetree import SourceTree
from spacy_techtext.reading.attributes import headings_at, source_map, structure_of
from spacy_techtext.reading.markup.dialects import PLAIN
from spacy_techtext.reading.markup.element import Element
from spacy_techtext.reading.structure import Block

_STYLES = {"sup": "sup", "sub": "sub", "italic": "i", "bold": "b", "smallcaps": "small", "code": "code"}
_DEEPEST_HEADING = 6


class _Tagged(NamedTuple):
    start: int
    end: int
    name: str
    attributes: str = ""


class Body:
    def __init__(self, doc: Doc, highlights: list[Highlight]) -> None:
        structure = structure_of(doc)
        self._doc, self._text, self._blocks = doc, index_of(doc).text, structure.blocks
        self._starts, self._ends = [block.start for block in self._blocks], [block.end for block in self._blocks]
        has_cells = structure.format != PLAIN and any(block.label == "cell" for block in self._blocks)
        self._tree = SourceTree(doc) if has_cells else None
        self._tagged: list[list[_Tagged]] = [[] for _ in self._blocks]
        styles = [_Tagged(start, end, _STYLES[style]) for start, end, style in structure.styles if style in _STYLES]
        for tagged in [*map(self._tag, highlights), *styles]:
            for index in range(bisect_right(self._ends, tagged.start), bisect_left(self._starts, tagged.end)):
                start, end = max(tagged.start, self._starts[index]), min(tagged.end, self._ends[index])
                self._tagged[index].append(tagged._replace(start=start, end=end))

    def anchor(self, char_offset: int) -> str:
        """The id of the block that holds this character."""
        return f"b{min(bisect_right(self._ends, char_offset), len(self._blocks) - 1)}"

    def html(self) -> str:
        return "\n".join(self._parts())

    def _parts(self) -> Iterator[str]:
        placed = [(self._cell(block), self._block(index, block)) for index, block in enumerate(self._blocks)]
        for is_table, run in groupby(placed, lambda pair: pair[0] is not None):
            if is_table:
                yield from grid.tables([(cell, html) for cell, html in run if cell])
            else:
                yield from (html for _, html in run)

    def _cell(self, block: Block) -> Element | None:
        if self._tree is None or block.label != "cell":
            return None
        return grid.cell_around(self._tree.holder(*source_map(self._doc).range(block.start, block.start + 1)))

    def _block(self, index: int, block: Block) -> str:
        name = "h1" if block.label == "title" else "p"
        if block.label == "heading":
            name = f"h{min(len(headings_at(self._doc, block.start)) + 2, _DEEPEST_HEADING)}"
        return f'<{name} id="b{index}" class="{escape(block.label)}" dir="auto">{self._content(index)}</{name}>'

    def _content(self, index: int) -> str:
        tagged, position, parts = self._tagged[index], self._starts[index], []
        edges = list(nest([(start, end) for start, end, _, _ in tagged]))
        last_starts = {edge.stretch: edge.position for edge in edges if edge.opens}
        for edge in edges:
            start, _, name, attributes = tagged[edge.stretch]
            # A mark that had to be cut shows its brackets and its label only once.
            cuts = ["continued"] * (start < edge.position) + ["continues"] * (edge.position < last_starts[edge.stretch])
            attributes += f' class="{" ".join(cuts)}"' if cuts else ""
            parts.append(escape(self._text[position : edge.position]))
            parts.append(f"<{name}{attributes}>" if edge.opens else f"</{name}>")
            position = edge.position
        return "".join([*parts, escape(self._text[position : self._ends[index]])])

    def _tag(self, highlight: Highlight) -> _Tagged:
        attributes = f' data-layer="{highlight.layer}" data-value="{escape(highlight.value)}"'
        if highlight.label:
            attributes += f' data-label="{escape(highlight.label)}"'
        if highlight.layer in ("quantities", "frames"):  # The tables link back to these.
            attributes += f' data-start="{highlight.start}"'
        if highlight.target is None:
            return _Tagged(highlight.start, highlight.end, "span", attributes)
        return _Tagged(highlight.start, highlight.end, "a", f'{attributes} href="#{self.anchor(highlight.target)}"')
