"""Parse tags into a tree, allowing omitted end tags, misnesting and any letter case; cut balanced markup out."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from functools import cached_property

from spacy_techtext.core.errors import LimitError
from spacy_techtext.reading.markup.dialect import MarkupDialect
from spacy_techtext.reading.markup.element import CDATA, Element, Node
from spacy_techtext.reading.markup.lexer import NAME, MarkupLexer, MarkupTag, local_name, with_marked_sections_resolved

_END_TAG_NAME = re.compile(rf"</({NAME})")
_HTML_PAGE = re.compile(r"<(?:!doctype html|html[\s>])", re.IGNORECASE)
_PAGE_OPENS_WITHIN = 2_000


def parse(source: str, dialect: MarkupDialect, max_depth: int) -> Element:
    """Return a nameless root that holds the whole source."""
    return _TreeBuilder(with_marked_sections_resolved(source), dialect, max_depth).build()


def resolve_types(source: str, root: Element, dialect: MarkupDialect) -> None:
    """Make selectors work on elements whose type is stated elsewhere than in their name and attributes.

    A DITA specialization takes the name of its nearest known ancestor in `class`. A BioC property, such as
    `<infon key="type">title</infon>`, becomes an attribute of its parent.
    """
    for element in root.descendants() if dialect.specialization or dialect.properties else ():
        if element.name in dialect.properties and element.parent and "key" in element.attributes:
            value = source[element.content_start : element.content_end]
            element.parent.attributes.setdefault(element.attributes["key"].lower(), value)
        elif dialect.specialization and element.name not in dialect.vocabulary:
            names = [name.rpartition("/")[2].lower() for name in element.attributes.get("class", "").split()]
            element.name = next(filter(dialect.vocabulary.__contains__, reversed(names)), element.name)
            element.rule = None


class _TreeBuilder:
    def __init__(self, source: str, dialect: MarkupDialect, max_depth: int) -> None:
        self._source = source
        self._dialect = dialect
        self._max_depth = max_depth
        self._open = [Element("", "", None, 0, 0)]
        self._open_names = defaultdict[str, int](int)
        self._ordinary: dict[str, str] = {}  # The local names of tags that hold markup.
        self._text_start = int(source.startswith("\ufeff"))
        self._any_name_is_a_tag = dialect.open_vocabulary and source.lstrip().startswith("<")
        self._is_html = "html" in dialect.lineage
        self._is_html_page = self._is_html and bool(_HTML_PAGE.search(source, 0, _PAGE_OPENS_WITHIN))

    def build(self) -> Element:
        is_html_element = self._is_html_element if self._is_html else None
        lexer = MarkupLexer(self._source, is_html_element, self._dialect.short_references)
        source, opened, open_names, ordinary = self._source, self._open, self._open_names, self._ordinary
        ends, is_inline, position = self._dialect.ends, self._dialect.is_inline, 0
        # Nearly every tag opens an ordinary element or ends the innermost one, so the loop does these itself.
        while found := lexer.search(source, position):
            written, attributes, empty, end_name = found.group(1, 2, 3, 4)
            start, position = found.span()
            parent, name = opened[-1], ordinary.get(written or end_name)
            opens = written and name and (not attributes or "=" in attributes) and len(opened) <= self._max_depth
            if opens and name in ends and (parent.name in ends[name] or is_inline(parent)):
                opens = False  # It may end open elements.
            if not opens and (written or name != parent.name):
                position = self._any_tag(lexer.next_tag(start))
                continue
            if start > self._text_start:
                parent.children.append((self._text_start, start))
            self._text_start = position
            if not written:
                parent.content_end, parent.end = start, position
                open_names[opened.pop().name] -= 1
            elif name:
                parent.children.append(element := Element(name, attributes, parent, start, position))
                if not empty:
                    opened.append(element)
                    open_names[name] += 1
        size = len(self._source)
        self._take_text(size, size)
        root = self._open[0]
        self._close_from(0, size)
        return root

    def _any_tag(self, tag: MarkupTag | None) -> int:
        """Take in a tag of any kind, and return where to read on."""
        if tag is None:
            return len(self._source)
        name, dialect = local_name(tag.name), self._dialect
        if tag.kind == "declaration":
            self._declaration(tag)
        elif tag.kind == "end":
            self._end(tag, name or self._open[-1].name)  # SGML's </> ends the innermost element.
        elif name and not (tag.kind == "start" and self._is_text(tag, name)):
            is_special = name in dialect.void or name in dialect.opaque
            if not is_special and (name in dialect.vocabulary or name in self._closed_names):
                self._ordinary[tag.name] = name
            return self._start(tag, name)
        return tag.end

    def _take_text(self, end: int, next_start: int) -> None:
        if end > self._text_start:
            self._open[-1].children.append((self._text_start, end))
        self._text_start = next_start

    def _declaration(self, tag: MarkupTag) -> None:
        self._take_text(tag.start, tag.end)
        element = Element(tag.name, "", self._open[-1], tag.start, tag.end)
        if tag.name == CDATA:
            element.content_start = self._source.index("[", tag.start + len("<![")) + 1
            element.content_end = tag.end - len("]]>")
            text = element.content_start, element.content_end
            if "r" in self._source[tag.start : element.content_start].lower():
                self._open[-1].children.append(text)
                return
            element.children.append(text)
        self._open[-1].children.append(element)

    def _is_text(self, tag: MarkupTag, name: str) -> bool:
        """Whether this only looks like a tag, as in `List<String>` and `a<b and c>d`."""
        if "=" in tag.attributes:
            return False
        if (self._is_html_page or "-" in tag.attributes) and self._is_html and self._is_html_element(name):
            return False
        if name not in self._dialect.vocabulary:
            return not self._any_name_is_a_tag and name not in self._closed_names
        if self._dialect.flags.issuperset(tag.attributes.lower().split()):
            return False
        if name not in self._closed_names:
            return not self._any_name_is_a_tag
        return self._dialect.is_inline(Element(name, "", None, 0, 0))

    def _is_html_element(self, written: str) -> bool:
        name = local_name(written)
        return name in self._closed_names or name in self._dialect.void

    @cached_property
    def _closed_names(self) -> set[str]:
        return {local_name(name) for name in set(_END_TAG_NAME.findall(self._source))}

    def _start(self, tag: MarkupTag, name: str) -> int:
        """Open an element, and return where to read on."""
        self._take_text(tag.start, tag.end)
        if ended := self._dialect.ends.get(name):
            self._supply_end_tags(ended, tag.start)
        element = Element(name, tag.attributes, self._open[-1], tag.start, tag.end)
        self._open[-1].children.append(element)
        if tag.kind == "short":
            element.content_end = self._source.index("/", tag.end)
            element.children.append((tag.end, element.content_end))
            self._text_start = element.end = element.content_end + 1
            return element.end
        if tag.kind == "empty" or (name in self._dialect.void and name not in self._closed_names):
            return tag.end
        is_opaque = name in self._dialect.opaque and "math/mml" not in tag.attributes  # A script may hold MathML.
        if is_opaque and name in self._closed_names and self._skip_content(element, tag):
            return element.end
        self._push(element)
        return tag.end

    def _push(self, element: Element) -> None:
        if len(self._open) > self._max_depth:
            line = self._source.count("\n", 0, element.start) + 1
            raise LimitError.past(f"the nesting at line {line}", "max_depth", self._max_depth)
        self._open.append(element)
        self._open_names[element.name] += 1

    def _skip_content(self, element: Element, tag: MarkupTag) -> bool:
        end_tag = re.compile(rf"</{re.escape(tag.name)}\s*>", re.IGNORECASE).search(self._source, tag.end)
        if end_tag is None:
            self._closed_names.discard(element.name)
            return False
        element.content_end, element.end = end_tag.span()
        element.children.append((tag.end, element.content_end))
        self._text_start = element.end
        return True

    def _supply_end_tags(self, ended: set[str], position: int) -> None:
        outermost = None
        for depth in range(len(self._open) - 1, 0, -1):
            if self._open[depth].name in ended:
                outermost = depth
            elif not self._dialect.is_inline(self._open[depth]):
                break
        if outermost:
            self._close_from(outermost, position)

    def _end(self, tag: MarkupTag, name: str) -> None:
        self._take_text(tag.start, tag.end)
        if not self._open_names[name]:
            return
        element = self._open[-1]
        crossing: dict[str, Element] = {}
        while element.name != name:
            if self._dialect.rule(element).style:
                crossing[element.name] = element
            self._close_from(len(self._open) - 1, tag.start)
            element = self._open[-1]
        self._open.pop()
        self._open_names[name] -= 1
        element.content_end, element.end = tag.start, tag.end
        if crossing and self._dialect.is_inline(element):
            self._reopen(list(crossing.values())[::-1], tag.end)

    def _reopen(self, styles: list[Element], position: int) -> None:
        """In `<b>x<i>y</b>z</i>`, z is still in italics."""
        for style in styles:
            again = Element(style.name, style.written, self._open[-1], position, position)
            self._open[-1].children.append(again)
            self._push(again)

    def _close_from(self, depth: int, position: int) -> None:
        for element in self._open[depth:]:
            element.content_end = element.end = position
            self._open_names[element.name] -= 1
        del self._open[depth:]


def balanced(source: str, root: Element, start: int, end: int) -> str:
    """`source[start:end]`, with the start and end tags added that it leaves out."""
    parts: list[str] = []
    waiting: list[Node | str] = [*reversed(_overlapping(_holder(root, start, end), start, end))]
    while waiting:
        node = waiting.pop()
        if isinstance(node, str):
            parts.append(node)
        elif isinstance(node, tuple):
            parts.append(source[max(node[0], start) : min(node[1], end)])
        else:
            start_tag = source[node.start : node.content_start] or f"<{node.name}{node.written}>"
            parts.append(start_tag)
            waiting += [_end_tag(source, node, start_tag), *reversed(_overlapping(node, start, end))]
    return "".join(parts)


def _holder(element: Element, start: int, end: int) -> Element:
    """The innermost element whose content holds the whole stretch."""
    while True:
        inner = _overlapping(element, start, end)
        child = inner[0] if len(inner) == 1 else None
        if not isinstance(child, Element) or start < child.content_start or child.content_end < end:
            return element
        element = child


def _overlapping(element: Element, start: int, end: int) -> list[Node]:
    first = bisect_right(element.children, start, key=lambda node: node[1] if isinstance(node, tuple) else node.end)
    last = bisect_left(element.children, end, key=lambda node: node[0] if isinstance(node, tuple) else node.start)
    return element.children[first:last]


def _end_tag(source: str, element: Element, start_tag: str) -> str:
    if element.content_end < element.end or not element.children:
        return source[element.content_end : element.end]
    tag = MarkupLexer(start_tag).next_tag(0)
    return f"</{tag.name if tag else element.name}>"
