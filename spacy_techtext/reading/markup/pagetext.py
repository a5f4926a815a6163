"""Measures of a web page's elements, by which its article and its reference list are found."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator

from spacy_techtext.reading.markup.dialect import MarkupDialect
from spacy_techtext.reading.markup.element import Element
from spacy_techtext.reading.markup.writer import TextCopier

LEAST_PROSE = 60  # Characters of a block's own text, links aside.
LONGEST_TEXT = 2_000  # As much of an element's text as is looked at.
_LONGEST_LABEL = 80
_BESIDE_HEADING = 20  # Characters, as of a button that opens the section.
_AROUND_WORDS = " \t\r\n\f\u00a0[]|·"  # These alone only set links apart.
_NOT_WORDS = re.compile(r"(?:[^\w/]|\d)+")


def holders_of(elements: Iterable[Element]) -> set[Element]:
    """The ancestors of any of these elements."""
    holders: set[Element] = set()
    for element in elements:
        while element.parent and element.parent not in holders:
            holders.add(element := element.parent)
    return holders


class PageText:
    """How much text each element of a page holds, and the text itself."""

    def __init__(self, root: Element, dialect: MarkupDialect, copier: TextCopier) -> None:
        self.dialect = dialect
        self.elements: list[Element] = []  # In document order, without those that are never shown.
        self.own: dict[Element, int] = {}  # Characters directly in it.
        self.size: dict[Element, int] = {}
        self.linked: dict[Element, int] = {}
        self.prose: dict[Element, int] = {}  # In blocks with a sentence's worth of text that is no link.
        self.source = copier.source
        self.decoded = copier.entities.decode
        self._running: set[Element] = set()  # Those whose children stand in running text.
        self._measure(root)

    def _measure(self, root: Element) -> None:
        source, rule, waiting = self.source, self.dialect.rule, [root]
        while waiting:
            element, own = waiting.pop(), 0
            self.elements.append(element)
            for child in reversed(element.children):
                if isinstance(child, tuple):
                    own += len(source[child[0] : child[1]].strip(_AROUND_WORDS))
                elif child.name[0] not in "!?" and (child.rule or rule(child)).layout != "hidden":
                    waiting.append(child)
            self.own[element] = own
            if own or (element.parent in self._running and self.dialect.is_inline(element)):
                self._running.add(element)
        self.size, running = dict(self.own), dict(self.own)
        self.linked, self.prose = dict.fromkeys(self.own, 0), dict.fromkeys(self.own, 0)
        for element in reversed(self.elements):
            if element.name == "a" and "href" in element.attributes:
                self.linked[element], running[element] = self.size[element], 0
            if running[element] and (running[element] >= LEAST_PROSE or not self.dialect.is_inline(element)):
                self.prose[element] += running[element] * (running[element] >= LEAST_PROSE)
                running[element] = 0
            if parent := element.parent:
                self.size[parent] += self.size[element]
                self.linked[parent] += self.linked[element]
                self.prose[parent] += self.prose[element]
                running[parent] += running[element]

    def children(self, element: Element) -> list[Element]:
        return [child for child in element.children if isinstance(child, Element) and child in self.size]

    def walk(self, element: Element, enters: Callable[[Element], bool] = bool) -> Iterator[Element]:
        """The element's descendants in document order. `enters` is asked after the caller has seen each."""
        waiting = self.children(element)[::-1]
        while waiting:
            yield (inner := waiting.pop())
            if enters(inner):
                waiting += self.children(inner)[::-1]

    def text(self, element: Element, most: int = LONGEST_TEXT) -> str:
        """Its text, about `most` characters at most, with white space folded."""
        parts, waiting = [], element.children[::-1]
        while waiting and most > 0:
            node = waiting.pop()
            if isinstance(node, tuple):
                parts.append(self.source[node[0] : node[1]])
                most -= len(parts[-1].strip())
            elif node in self.size and self.is_shown(node):
                parts.append(" " * (not self.dialect.is_inline(node)))
                waiting += node.children[::-1]
        return " ".join(self.decoded("".join(parts)).split())

    def label(self, element: Element) -> str:
        """The words of a short element in lower case, without numbers and signs."""
        is_short = 0 < self.size[element] <= _LONGEST_LABEL
        return _NOT_WORDS.sub(" ", self.text(element)).strip().lower() if is_short else ""

    def starts_with_text(self, element: Element) -> bool:
        first = element.children[0] if element.children else None
        return isinstance(first, tuple) and bool(self.source[first[0] : first[1]].strip())

    def link_share(self, element: Element) -> float:
        return self.linked[element] / max(self.size[element], 1)

    def is_heading(self, element: Element) -> bool:
        return self.dialect.rule(element).layout == "heading"

    def is_in_running_text(self, element: Element) -> bool:
        return element.parent in self._running

    def hide(self, element: Element) -> None:
        self.dialect.overrule(element, layout="hidden")

    def is_shown(self, element: Element) -> bool:
        rule = self.dialect.rule(element)
        return rule.layout != "hidden" and not rule.visibility

    def section_of(self, heading: Element) -> list[Element]:
        """The elements that a heading governs. Sites wrap headings in elements of their own, for an accordion."""
        level, start = self.dialect.rule(heading).level or "6", heading
        while start.parent and start.parent.parent and self.size[start.parent] <= self.size[heading] + _BESIDE_HEADING:
            start = start.parent
        section = []
        for sibling in self._siblings(start, 1):
            first = sibling
            while not self.is_heading(first) and (inner := [e for e in self.children(first) if self.size[e]]):
                first = inner[0]
            if self.is_heading(first) and (self.dialect.rule(first).level or "6") <= level:
                break
            section.append(sibling)
        return section

    def previous(self, element: Element, *names: str) -> Element | None:
        """The element just before it, if that has one of these names."""
        sibling = next(self._siblings(element, -1), None)
        return sibling if sibling and sibling.name in names else None

    def following(self, element: Element) -> Element | None:
        return next(self._siblings(element, 1), None)

    def within(self, elements: Iterable[Element]) -> set[Element]:
        """These elements and all that they hold."""
        inside = set(elements)
        inside.update(element for element in (self.elements if inside else ()) if element.parent in inside)
        return inside

    def _siblings(self, element: Element, step: int) -> Iterator[Element]:
        nodes = element.parent.children if element.parent else []
        own = (
            bisect_right(nodes, element.start, key=lambda node: node[0] if isinstance(node, tuple) else node.start) - 1
        )
        indexes = range(own + step, len(nodes) if step > 0 else -1, step)
        return (node for index in indexes if isinstance(node := nodes[index], Element) and node in self.size)
