"""A node of the document tree. It holds no text, only places in the source."""

from collections.abc import Iterator
from typing import NamedTuple

from spacy_techtext.reading.markup.lexer import parse_attributes

Text = tuple[int, int]
CDATA = "![cdata["


class ElementRule(NamedTuple):
    """All that a dialect says of one element; "" where it is silent."""

    layout: str = ""
    place: str = ""
    visibility: str = ""
    page: str = ""
    style: str = ""
    mark: str = ""
    literal: str = ""
    admonition: str = ""
    pointer: str = ""
    target: str = ""
    field: str = ""
    table: str = ""
    level: str = ""
    join: str = ""
    separator: str = ""
    text: str = ""
    prefix: str = ""
    suffix: str = ""
    heading: str = ""


class Element:
    """`start:content_start` is the start tag, and `content_end:end` the end tag, which is empty where omitted."""

    __slots__ = (
        "_attributes",
        "children",
        "content_end",
        "content_start",
        "end",
        "is_mixed",
        "name",
        "parent",
        "rule",
        "start",
        "written",
    )

    def __init__(self, name: str, written: str, parent: "Element | None", start: int, content_start: int) -> None:
        self.name = name
        self.written = written  # The attributes, unparsed: few are ever asked for.
        self.parent = parent
        self.start = start
        self.content_start = self.content_end = self.end = content_start
        self.children: list[Node] = []
        self.is_mixed: bool | None = None  # Whether text stands directly in it, once somebody has looked.
        self.rule: ElementRule | None = None  # Set by MarkupDialect.rule.
        self._attributes: dict[str, str] | None = None

    @property
    def attributes(self) -> dict[str, str]:
        if self._attributes is None:
            self._attributes = parse_attributes(self.written) if self.written else {}
        return self._attributes

    @property
    def has_attributes(self) -> bool:
        return bool(self.written or self._attributes)

    def elements(self) -> list["Element"]:
        """The children that are neither text nor comments."""
        return [child for child in self.children if isinstance(child, Element) and child.name[0] not in "!?"]

    def descendants(self) -> Iterator["Element"]:
        waiting = self.elements()[::-1]
        while waiting:
            element = waiting.pop()
            yield element
            children = element.children
            if children and (len(children) > 1 or type(children[0]) is Element):  # Most hold only text.
                waiting += [e for e in reversed(children) if isinstance(e, Element) and e.name[0] not in "!?"]

    def ancestors(self) -> Iterator["Element"]:
        element = self.parent
        while element is not None:
            yield element
            element = element.parent

    def release(self) -> None:
        """Break the tree's reference cycles, so that its memory is freed without the garbage collector."""
        waiting: list[Node] = [self]
        while waiting:
            if type(node := waiting.pop()) is Element:
                node.parent = None
                waiting += node.children


Node = Element | Text
