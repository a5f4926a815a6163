"""Blocks to XML in the dialect of data/dialects/pdf.toml."""

import re
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import pairwise

from spacy_techtext.reading.pdf import signs
from spacy_techtext.reading.pdf.front import DocumentFacts
from spacy_techtext.reading.pdf.geometry import GEOMETRY_VERSION, encode_line
from spacy_techtext.reading.pdf.hyphens import LineJoiner
from spacy_techtext.reading.pdf.model import BOLD, CODE, ITALIC, SUB, SUP, Rect, TextBlock, TextLine
from spacy_techtext.reading.pdf.references import REFERENCE_LABEL
from spacy_techtext.reading.pdf.resources import pdf_data

_LABEL = 32
_TAGS = ((_LABEL, "label"), (CODE, "code"), (BOLD, "b"), (ITALIC, "i"), (SUP, "sup"), (SUB, "sub"))
_RUN = re.compile(rb"(.)\1*", re.DOTALL)
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_LABEL_END = re.compile(r" ?[.:|–—-]? ?")
_DEEPEST_INDENT = 40


class MarkupWriter:
    def __init__(self, joiner: LineJoiner, plain_style: int) -> None:
        """`plain_style` is that of the running text, which is not marked."""
        self._joiner = joiner
        self._marked = bytes(flags & ~plain_style for flags in range(256))
        self._counts = {"table": 0, "figure": 0, "equation": 0}

    def document(
        self, root: str, attributes: Mapping[str, object], facts: DocumentFacts, blocks: Sequence[TextBlock]
    ) -> str:
        written = "".join(f' {name}="{value}"' for name, value in attributes.items() if value)
        meta = [*(("author", name) for name in facts.authors), ("doi", facts.doi), ("year", facts.year)]
        parts = [
            f'<?xml version="1.0" encoding="UTF-8"?>\n<{root} version="{GEOMETRY_VERSION}"{written}>',
            *(f'<meta name="{name}" content="{escape(value)}"/>' for name, value in meta if value),
            *map(self._block, blocks),
            f"</{root}>\n",
        ]
        return _NOT_XML.sub("\ufffd", "\n".join(parts))

    def _block(self, block: TextBlock) -> str:
        first, role = block.lines[0], block.role
        if role == "table":
            return "\n".join(self._table(block))
        if role == "caption":
            kind = "table-wrap" if signs.caption_kind(first.text) in pdf_data().table_words else "figure"
            return f"<{kind}{self._id(kind.removesuffix('-wrap'))}{self._number(block)}>{self._caption(block)}</{kind}>"
        if role == "formula":
            number = signs.EQUATION_NUMBER.search(block.lines[-1].text)
            attributes = f'{self._id("equation")} n="{number[0]}"' if number else ""
            return self._element(role, block.lines, attributes, -len(number[0]) if number else 0)
        if role == "h":
            section = signs.SECTION_NUMBER.match(first.text)
            attributes = f' n="{section["number"].rstrip(".")}"' if section else ""
            return self._element(f"h{block.level}", block.lines, attributes, section.end("number") if section else 0)
        if role == "ref":
            label = REFERENCE_LABEL.match(first.text)
            return self._element(role, block.lines, "", label.end() if label else 0)
        marker = signs.list_marker(first) if role == "li" else ""
        if len(marker) == 1:  # A bullet is layout, as in HTML.
            return self._element(role, [first.cut(1), *block.lines[1:]])
        return self._element(role, block.lines, "", len(marker))

    def _id(self, kind: str) -> str:
        self._counts[kind] += 1
        return f' id="{kind}-{self._counts[kind]}"'

    def _number(self, caption: TextBlock | None) -> str:
        label = caption and pdf_data().caption.match(caption.text)
        return f' n="{escape(label[0])}"' if label else ""

    def _caption(self, caption: TextBlock) -> str:
        first, *others = caption.lines
        label = pdf_data().caption.match(first.text)
        if not (label and (gap := _LABEL_END.match(first.text, label.end()))):
            return self._element("caption", caption.lines)
        rest = [first.cut(gap.end()), *others] if first.text[gap.end() :] else others
        return self._element("label", [first.cut(0, gap.end())]) + (self._element("caption", rest) if rest else "")

    def _table(self, table: TextBlock) -> Iterator[str]:
        yield f"<table-wrap{self._id('table')}{self._number(table.caption)}>"
        if table.caption:
            yield self._caption(table.caption)
        if table.grid:
            yield "<table>"
            for index, row in enumerate(table.grid):
                name, cells = "th" if index < table.header_rows else "td", []
                for lines, columns, rows in row:
                    spans = f' colspan="{columns}"' * (columns > 1) + f' rowspan="{rows}"' * (rows > 1)
                    cells.append(self._element(name, lines, spans) if lines else f"<{name}/>")
                opening = "<thead>" * (index == 0 < table.header_rows)
                yield f"{opening}<tr>{''.join(cells)}</tr>{'</thead>' * (index + 1 == table.header_rows)}"
            yield "</table>"
        else:
            yield from (self._element("cell", [line]) for line in table.lines)
        yield from (self._element("note", note.lines) for note in table.notes)
        yield "</table-wrap>"

    def _element(self, name: str, lines: Sequence[TextLine], attributes: str = "", label: int = 0) -> str:
        """`label` is the length of the number or bullet at the start, or if negative, at the end."""
        texts, styles, entries = [], bytearray(), []
        margin = min(line.left for line in lines)
        for line, following in pairwise([*lines, None]):
            assert line
            dropped, separator = self._joint(name, line, following)
            kept = len(line.text) - dropped
            indent = min(round((line.left - margin) * len(line.text) / max(line.width, 1)), _DEEPEST_INDENT) * (
                name == "pre"
            )
            texts.append(" " * indent + line.text[:kept] + separator)
            shared = line.styles[kept - 1] & following.styles[0] if following else 0
            styles += bytes(indent) + line.styles[:kept] + bytes([shared]) * len(separator)
            entries.append(_geometry(line, indent, kept, len(separator)))
        text, styles = "".join(texts), styles.translate(self._marked)
        if name == "byline":  # The dialect knows an affiliation's sign as the byline's own child.
            styles = bytearray(SUP if flags & SUP else flags for flags in styles)
        # A label is a word of its own.
        if label < 0 or (label and text[label : label + 1] == " "):
            places = slice(label) if label > 0 else slice(label, None)
            styles[places] = bytes(flags & ~(SUP | SUB) | _LABEL for flags in styles[places])
        return f'<{name}{attributes} at="{";".join(entries)}">{"".join(_inline(text, bytes(styles)))}</{name}>'

    def _joint(self, name: str, line: TextLine, following: TextLine | None) -> tuple[int, str]:
        if following is None:
            return 0, ""
        if name in ("pre", "formula"):
            return 0, "\n" if name == "pre" else " "
        return self._joiner.join(line.text, following.text)


def _geometry(line: TextLine, before: int, kept: int, after: int) -> str:
    """`before` and `after` count characters that take no room."""
    page, end = line.page, line.edges[kept]
    box = Rect(line.edges[0], line.top, max(end, line.edges[0]), line.bottom).turned(
        -page.turn, page.width, page.height
    )
    edges = [*[line.edges[0]] * before, *line.edges[: kept + 1], *[end] * after]
    confidences = line.confidences and bytes(before) + line.confidences[:kept] + bytes(after)
    return encode_line(page.number, [side * page.unit for side in box], page.turn, edges, confidences)


def _inline(text: str, styles: bytes) -> Iterator[str]:
    opened: list[tuple[int, str]] = []
    for run in _RUN.finditer(styles):
        flags = run[0][0]
        is_new_label = flags & _LABEL and opened and opened[0][0] != _LABEL
        while opened and (is_new_label or not all(flags & flag for flag, _ in opened)):
            yield f"</{opened.pop()[1]}>"
        for tag in _TAGS:
            if flags & tag[0] and tag not in opened:
                opened.append(tag)
                yield f"<{tag[1]}>"
        yield escape(text[run.start() : run.end()], quote=False)
    yield from (f"</{name}>" for _, name in reversed(opened))
