"""Walks a document tree and writes what a reader would see, in reading order."""

import re
from collections.abc import Callable
from functools import cached_property

from spacy_techtext.reading.markup.dialect import BLOCK_LABELS, MarkupDialect, Rule
from spacy_techtext.reading.markup.element import CDATA, Element, Node
from spacy_techtext.reading.markup.marks import MarkCollector
from spacy_techtext.reading.markup.mathml import MathLayout
from spacy_techtext.reading.markup.outline import Outline
from spacy_techtext.reading.markup.page import Page, Steps

# Blocks that pass their label on to the paragraphs and titles inside them.
_CONTAINERS = ("item", "caption", "cell", "footnote", "reference")
_MARKED = ("reference", "label", "caption", "cell", "footnote")
_ATTRIBUTE_PLACEHOLDER = re.compile(r"\{([\w-]+)\}")
_TEX_BODY = re.compile(r"\\begin\{document\}(.*?)(?:\\end\{document\}|\Z)", re.DOTALL)
_FORMULA_PARTS = 12  # More than a label, each version of a formula and the white space between them.
_LONGEST_GREEK = 5
_TEX_FENCE = " \t\r\n$"


class Renderer:
    def __init__(self, page: Page, dialect: MarkupDialect, *, is_excerpt: bool = False) -> None:
        """An excerpt is one element's text alone, without its floats."""
        self.page = page
        self.outline = Outline()
        self.marks = MarkCollector(page, dialect, self.text_of)
        self._dialect = dialect
        self._writer = page.writer
        self._is_excerpt = is_excerpt
        self._floats: list[Element] | None = [] if is_excerpt else None  # Waiting for the open block to end.
        self._postponed: dict[str, Element] = {}
        self._layouts: dict[str, Callable[[Element, Rule], Steps]] = {
            **dict.fromkeys(BLOCK_LABELS, self._block),
            "heading": self._heading,
            "division": self._division,
            "label": self._label,
            "alternatives": self._alternatives,
            "greek": self._greek,
            "math": lambda element, _: self._math.steps(element),
            "tex": self._tex,
            "break": self._break,
        }

    def render(self, root: Element) -> None:
        self._run(self._children(root))
        while self._postponed:
            self._run(self._in_place(self._postponed.pop(next(iter(self._postponed)))))

    def text_of(self, element: Element) -> str:
        """One element's text, on one line."""
        if text := self.page.token_text(element):
            return " ".join(text.split())
        if self._is_excerpt:
            return ""
        excerpt = Renderer(self.page.blank_copy(), self._dialect, is_excerpt=True)
        excerpt.render(element)
        return " ".join(excerpt.page.writer.finish()[0].split())

    @cached_property
    def _math(self) -> MathLayout:
        return MathLayout(self.page)

    def _run(self, steps: Steps) -> None:
        walks, copy = [steps], self.page.copy
        while walks:
            for step in walks[-1]:
                if isinstance(step, tuple):
                    copy(*step)
                else:
                    walks.append(self._element(step) if isinstance(step, Element) else step)
                    break
            else:
                walks.pop()

    def _children(self, element: Element) -> Steps:
        return iter(element.children)

    def _element(self, element: Element) -> Steps:
        if element.name[0] in "!?":
            return self.page.with_flag("is_cdata", self._children(element)) if element.name == CDATA else iter(())
        rule = self._dialect.rule(element)
        if rule.layout == "hidden" or (rule.place and self._is_set_aside(element, rule.place)):
            return iter(())
        return self._in_place(element, rule)

    def _is_set_aside(self, element: Element, place: str) -> bool:
        if place == "postponed":
            self._postponed.update({e.attributes.get("id") or f" {e.start}": e for e in element.elements()})
            return True
        if place == "anchor":
            anchored = self._postponed.pop(
                next(filter(None, map(element.attributes.get, self._dialect.links)), ""), None
            )
            if anchored and self._floats is not None:
                self._floats.append(anchored)
            elif anchored:
                self._postponed[f" {anchored.start}"] = anchored
            return not element.children
        if place == "float" and self._floats is not None:
            self._floats.append(element)
            self._writer.parts_words = True
            return True
        return False

    def _in_place(self, element: Element, rule: Rule | None = None) -> Steps:
        rule = rule or self._dialect.rule(element)
        if rule.join and self._follows_element(element):
            self._writer.join(rule.join)
        layout = self._layouts.get(rule.layout or self._unknown_layout(element))
        steps = layout(element, rule) if layout else self._content(element, rule)
        if rule.style:
            steps = self.page.styled(rule.style, steps)
        if rule.place == "section":
            steps = self._section(steps)
        if rule.mark or rule.field or rule.target or rule.table or rule.layout in _MARKED or element.written:
            steps = self.marks.around(element, rule, steps)
        return steps

    def _content(self, element: Element, rule: Rule) -> Steps:
        if rule.text and not element.children:
            text = _ATTRIBUTE_PLACEHOLDER.sub(lambda name: self.page.attribute(element, name[1]), rule.text)
            return self._supplied(text, element)
        return iter(element.children)

    def _supplied(self, text: str, element: Element) -> Steps:
        if text.strip():
            self._writer.write(text.strip(), element.start, element.end, False)
        else:
            self._writer.space()
        yield from ()

    def _follows_element(self, element: Element) -> bool:
        """Whether only white space lies between this element and the tag before it."""
        position = element.start
        while position and self.page.source[position - 1].isspace():
            position -= 1
        return self.page.source[position - 1] == ">"

    def _unknown_layout(self, element: Element) -> str:
        """An unknown element is part of the text around it, if there is any, and otherwise a division."""
        parent = element.parent
        if self._floats is not None or parent is None or self._is_mixed(parent):
            return "inline"
        return "paragraph" if self._is_mixed(element) else "division"

    def _is_mixed(self, element: Element) -> bool:
        if element.is_mixed is None:
            element.is_mixed = self.page.has_text(element)
        return element.is_mixed

    def _division(self, element: Element, rule: Rule) -> Steps:
        if self._floats is None and self._is_mixed(element):
            yield self._block(element, rule._replace(layout="paragraph"))
            return
        self._writer.end_block()
        yield self.page.with_flag("is_loose", self._content(element, rule), False)
        self._end_block()

    def _block(self, element: Element, rule: Rule) -> Steps:
        writer, page = self._writer, self.page
        writer.end_block()
        outer = writer.label, self._floats, page.is_loose, page.is_verbatim
        if writer.label not in _CONTAINERS or rule.layout not in ("paragraph", "heading", "title"):
            writer.label = rule.layout
        floats = self._floats = []
        page.is_loose, page.is_verbatim = False, rule.layout == "code"
        yield self._content(element, rule)
        self._end_block()
        writer.label, self._floats, page.is_loose, page.is_verbatim = outer
        if floats and not self._is_excerpt:
            yield self._flush(floats)

    def _end_block(self) -> None:
        self._writer.keeps_block = False
        self._writer.end_block()

    def _flush(self, floats: list[Element]) -> Steps:
        outer = self._writer.label, self._floats
        self._writer.label, self._floats = "paragraph", None
        for element in floats:
            yield self._in_place(element)
            self._end_block()
        self._writer.label, self._floats = outer

    def _heading(self, element: Element, rule: Rule) -> Steps:
        if self._writer.label in _CONTAINERS:
            yield self._block(element, rule)
            return
        level, number = int(rule.level or 0), element.attributes.get("n", "")
        self._writer.end_block()
        parent = self._writer.section = self.outline.parent_for(level, number)
        yield self._block(element, rule)
        if heading := self.text_of(element):
            self.outline.open(heading, parent, level, number)
        self._writer.section = self.outline.current

    def _section(self, steps: Steps) -> Steps:
        outline = self.outline
        outer = outline.scope, outline.current
        outline.scope = outline.current
        yield steps
        self._end_block()
        outline.scope, outline.current = outer
        self._writer.section = outline.current

    def _label(self, element: Element, rule: Rule) -> Steps:
        """A number or bullet, which shares a block with what it labels."""
        checkpoint = self._writer.checkpoint()
        self._writer.space()
        yield self._children(element)
        self._writer.space()
        self._writer.keeps_block |= self._writer.opened_block_at(checkpoint)

    def _alternatives(self, element: Element, rule: Rule) -> Steps:
        ranks = {name: rank for rank, name in enumerate(self._dialect.prefer)}
        options = [
            child for child in element.elements() if child.children and self._dialect.rule(child).layout != "hidden"
        ]
        yield from sorted(options, key=lambda child: ranks.get(child.name, len(ranks)))[:1]

    def _tex(self, element: Element, rule: Rule) -> Steps:
        """TeX as written, without its preamble; nothing where MathML beside it says the same."""
        siblings = element.parent.children if element.parent else []
        nearby = (sibling for sibling in siblings[:_FORMULA_PARTS] if isinstance(sibling, Element))
        if any(self._dialect.rule(sibling).layout == "math" for sibling in nearby):
            return
        for child in element.children:
            if isinstance(child, tuple):
                yield self._tex_body(*child)
            elif child.name == CDATA:
                body: list[Node] = [self._tex_body(child.content_start, child.content_end)]
                yield self.page.with_flag("is_cdata", iter(body))

    def _tex_body(self, start: int, end: int) -> tuple[int, int]:
        if body := _TEX_BODY.search(self.page.source, start, end):
            start, end = body.span(1)
        tex = self.page.source[start:end]
        start = end - len(tex.lstrip(_TEX_FENCE))
        return start, start + len(tex.strip(_TEX_FENCE))

    def _greek(self, element: Element, rule: Rule) -> Steps:
        """Latin letters that stand for Greek ones. A lost end tag must not turn all that follows into Greek."""
        is_runaway = element.content_end == element.end and element.end - element.content_start > _LONGEST_GREEK
        return self.page.with_flag("is_greek", self._children(element), not is_runaway)

    def _break(self, element: Element, rule: Rule) -> Steps:
        self._writer.break_line()
        return self._children(element)
