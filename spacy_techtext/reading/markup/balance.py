"""A stretch of the source with its tags balanced."""

from bisect import bisect_left, bisect_right

from spacy_techtext.reading.markup.element import Element, Node
from spacy_techtext.reading.markup.lexer import Lexer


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
    tag = Lexer(start_tag).next_tag(0)
    return f"</{tag.name if tag else element.name}>"
