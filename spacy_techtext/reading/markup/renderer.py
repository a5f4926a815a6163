"""Walks a document tree and writes what a reader would see, in reading order."""

import re
from collections.abc import Callable
from functools import cached_property

from spacy_techtext.reading.markup.dialect import BLOCK_LABELS, MarkupDialect
from spacy_techtext.reading.markup.element import CDATA, Element, ElementRule, Node
from spacy_techtext.reading.markup.marks import MarkCollector
from spacy_techtext.reading.markup.mathml import MathRenderer
from spacy_techtext.reading.markup.writer import Steps, TextCopier
from spacy_techtext.reading.structure import SectionOutline

# Blocks that pass their label on to the paragraphs and titles inside them.
_CONTAINERS = ("item", "caption", "cell", "footnote", "reference")
_ONLY_STYLES = {ElementRule(layout="inline", style=style) for style in ("", "italic", "bold", "sup", "sub")}
_MARKED = ("reference", "label", "caption", "cell", "footnote", "heading", "tex")
_ATTRIBUTE_PLACEHOLDER = re.compile(r"\{([\w-]+)\}")
_TEX_BODY = re.compile(r"\\begin\{document\}(.*?)(?:\\end\{document\}|\Z)", re.DOTALL)
_TEX_IN_BRACKETS = re.compile(r"\s*+(?:% <!\[CDATA\[|\\[(\[])(.*)(?:%\]\]>|\\[)\]])\s*", re.DOTALL)
_BARE_TAG = re.compile(r"<[\w/][^<>]*>")
_LAST_PART = re.compile(r"[^#/]+")
_URL = re.compile(r"(?:https?|ftp)://|mailto:")
_EXTERNAL_KEYS = ("href", "conref", "keyref", "conkeyref", "xref")  # These name another file, unless they open with #.
_TITLE_LAYOUTS = ("title", "heading", "caption", "label")
_TITLE_WITHIN = 4  # Children.
_LONGEST_TITLE = 200
_FORMULA_PARTS = 12  # More than a label, each version of a formula and the white space between them.
_LONGEST_GREEK = 5
_TEX_FENCE = " \t\r\n$"


class MarkupRenderer:
    def __init__(self, copier: TextCopier, dialect: MarkupDialect, *, is_excerpt: bool = False) -> None:
        """An excerpt is one element's text alone, without its floats."""
        self.copier = copier
        self.outline = SectionOutline()
        self.marks = MarkCollector(copier, dialect, self.text_of)
        self._dialect = dialect
        self._writer = copier.writer
        self._is_excerpt = is_excerpt
        self._root: Element | None = None
        self._pointed_texts: dict[tuple[Element, str], str] = {}
        self._floats: list[Element] | None = [] if is_excerpt else None  # Waiting for the open block to end.
        self._postponed: dict[str, Element] = {}
        self._layouts: dict[str, Callable[[Element, ElementRule], Steps]] = {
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
        self._root = root
        separator = self._dialect.rule(root).separator
        self._run(self._separated(root, separator) if separator else self._children(root))
        while self._postponed:
            self._run(self._in_place(self._postponed.pop(next(iter(self._postponed)))))

    def text_of(self, element: Element) -> str:
        """One element's text, on one line."""
        if text := self.copier.token_text(element):
            return " ".join(text.split())
        if self._is_excerpt:
            return ""
        excerpt = MarkupRenderer(self.copier.blank_copy(), self._dialect, is_excerpt=True)
        excerpt.render(element)
        return " ".join(excerpt.copier.writer.finish()[0].split())

    @cached_property
    def _math(self) -> MathRenderer:
        return MathRenderer(self.copier)

    def _run(self, steps: Steps) -> None:
        walks, copy, step_into = [steps], self.copier.copy, self._element
        while walks:
            for step in walks[-1]:
                if isinstance(step, tuple):
                    copy(*step)
                elif inner := step_into(step) if isinstance(step, Element) else step:
                    walks.append(inner)
                    break
            else:
                walks.pop()

    def _children(self, element: Element) -> Steps:
        return iter(element.children)

    def _element(self, element: Element) -> Steps | None:
        """The steps that write an element, or None if nothing is left to do."""
        if element.name[0] in "!?":
            return self.copier.with_flag("is_cdata", self._children(element)) if element.name == CDATA else None
        rule = element.rule or self._dialect.rule(element)
        if rule in _ONLY_STYLES and not element.written and len(element.children) == 1:
            text = element.children[0]
            if isinstance(text, tuple):
                self.copier.copy_styled(rule.style, *text)
                return None
        if rule.layout == "hidden" or rule.visibility or (rule.place and self._is_set_aside(element, rule.place)):
            return None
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

    def _in_place(self, element: Element, rule: ElementRule | None = None) -> Steps:
        rule = rule or self._dialect.rule(element)
        if rule.join and self._follows_element(element):
            self._writer.join(rule.join)
        layout = self._layouts.get(rule.layout or self._unknown_layout(element))
        steps = layout(element, rule) if layout else self._content(element, rule)
        if rule.style:
            steps = self.copier.styled(rule.style, steps)
        if rule.heading:
            steps = self._headed(self._filled(rule.heading, element), element, steps)
        if rule.place == "section" or rule.heading:
            steps = self._section(steps)
        is_marked = rule.mark or rule.field or rule.target or rule.table or rule.literal or rule.admonition
        if is_marked or rule.layout in _MARKED or (element.written and "id" in element.written.lower()):
            steps = self.marks.around(element, rule, steps)
        return steps

    def _content(self, element: Element, rule: ElementRule) -> Steps:
        if rule.pointer and self._is_empty(element):
            return self._pointed(element, rule.pointer)
        if rule.text and not element.children:
            return self._supplied(self._filled(rule.text, element), element)
        steps = self._separated(element, rule.separator) if rule.separator else iter(element.children)
        return self._affixed(element, rule, steps) if rule.prefix or rule.suffix else steps

    def _supplied(self, text: str, element: Element) -> Steps:
        if text.strip():
            self._writer.write(text.strip(), element.start, element.end, False)
        else:
            self._writer.space()
        yield from ()

    def _filled(self, template: str, element: Element) -> str:
        return _ATTRIBUTE_PLACEHOLDER.sub(lambda name: self.copier.attribute(element, name[1].lower()), template)

    def _affixed(self, element: Element, rule: ElementRule, steps: Steps) -> Steps:
        self._write_spaced(self._filled(rule.prefix, element), element.start, element.content_start)
        yield steps
        self._write_spaced(self._filled(rule.suffix, element), element.content_end, element.end)

    def _write_spaced(self, text: str, start: int, end: int) -> None:
        if text[:1] == " ":
            self._writer.space()
        if text.strip():
            self._writer.write(text.strip(), start, end, False)
        if text[-1:] == " ":
            self._writer.space()

    def _separated(self, element: Element, separator: str) -> Steps:
        """The children, with a separator between elements that no text parts, as in Ctrl+K."""
        after_element = after_bracket = False
        for child in element.children:
            if isinstance(child, tuple):
                if not self.copier.is_blank(child):
                    after_element = False
                    yield child
            elif child.name[0] not in "!?" and self._dialect.rule(child).layout != "hidden":
                if after_element:
                    self._writer.cancel_space()
                    self._write_spaced(" " if after_bracket else separator, child.start, child.start)
                after_element, after_bracket = True, self._dialect.rule(child).suffix == ")"
                yield child

    def _pointed(self, element: Element, pointer: str) -> Steps:
        """An empty link shows its target's title, and a content reference its text. Otherwise its key stands in."""
        key = next(filter(None, (self.copier.attribute(element, name).strip() for name in self._dialect.keys)), "")
        is_local = key.startswith("#") or not any(map(element.attributes.get, _EXTERNAL_KEYS))
        target = self._by_id.get(_LAST_PART.findall(key)[-1]) if key.strip("#/") and is_local else None
        if target and (target, pointer) not in self._pointed_texts:
            is_whole = pointer == "content" or self._dialect.rule(target).layout in ("heading", "inline")
            self._pointed_texts[target, pointer] = self.text_of(target) if is_whole else self._title_of(target)
        text = self._pointed_texts[target, pointer] if target else key if _URL.match(key) else ""
        self.copier.entities.spend(len(text) * (pointer == "content" or len(text) > _LONGEST_TITLE))
        checkpoint = self._writer.checkpoint()
        if text or key:
            self._writer.write(text or f"{{{key.lstrip('#')}}}", element.start, element.end, False)
        if key and not text and not target:
            self.marks.add_unresolved(*self._writer.range_since(checkpoint), key, element)
        yield from ()

    @cached_property
    def _by_id(self) -> dict[str, Element]:
        elements = self._root.descendants() if self._root and not self._is_excerpt else ()
        return {name: element for element in elements if (name := element.attributes.get("id"))}

    def _title_of(self, element: Element) -> str:
        rule = self._dialect.rule
        own = (child for child in element.elements()[:_TITLE_WITHIN] if not rule(child).place)
        near = [inner for child in own for inner in (child, *child.elements()[:1])]
        titles = (child for child in near if rule(child).layout in _TITLE_LAYOUTS or rule(child).field == "title")
        return self.copier.attribute(element, "xreflabel") or next(map(self.text_of, titles), "")

    def _is_empty(self, element: Element) -> bool:
        """Whether it holds no text. An element that pulls in content may hold empty ones that its schema demands."""
        is_short = element.content_end - element.content_start < _LONGEST_TITLE
        content = self.copier.source[element.content_start : element.content_end] if is_short else "text"
        return not _BARE_TAG.sub("", content).strip()

    def _headed(self, heading: str, element: Element, steps: Steps) -> Steps:
        """A heading that stands in an attribute, as the labels of a structured abstract do."""
        if heading.strip() and not self._is_excerpt:
            writer, label = self._writer, self._writer.label
            self._end_block()
            writer.label = "heading"
            writer.write(heading.strip(), element.start, element.content_start, False)
            writer.end_block()
            self.outline.open(heading.strip(), self.outline.scope, 0)
            writer.label, writer.section = label, self.outline.current
        yield steps

    def _follows_element(self, element: Element) -> bool:
        """Whether only white space lies between this element and the tag before it."""
        position = element.start
        while position and self.copier.source[position - 1].isspace():
            position -= 1
        return self.copier.source[position - 1] == ">"

    def _unknown_layout(self, element: Element) -> str:
        """An unknown element is part of the text around it, if there is any, and otherwise a division."""
        parent = element.parent
        if self._floats is not None or parent is None or self._is_mixed(parent):
            return "inline"
        return "paragraph" if self._is_mixed(element) else "division"

    def _is_mixed(self, element: Element) -> bool:
        if element.is_mixed is None:
            element.is_mixed = self.copier.has_text(element)
        return element.is_mixed

    def _division(self, element: Element, rule: ElementRule) -> Steps:
        if self._floats is None and self._is_mixed(element):
            yield self._block(element, rule._replace(layout="paragraph"))
            return
        self._writer.end_block()
        yield self.copier.with_flag("is_loose", self._content(element, rule), self._dialect.short_references)
        self._end_block()

    def _block(self, element: Element, rule: ElementRule) -> Steps:
        writer, copier = self._writer, self.copier
        writer.end_block()
        outer = writer.label, self._floats, copier.is_loose, copier.is_verbatim
        if writer.label not in _CONTAINERS or rule.layout not in ("", "paragraph", "heading", "title"):
            writer.label = rule.layout or "paragraph"
        floats = self._floats = []
        copier.is_loose, copier.is_verbatim = self._dialect.short_references, rule.layout == "code"
        yield self._content(element, rule)
        self._end_block()
        writer.label, self._floats, copier.is_loose, copier.is_verbatim = outer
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

    def _heading(self, element: Element, rule: ElementRule) -> Steps:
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

    def _label(self, element: Element, rule: ElementRule) -> Steps:
        """A number or bullet, which shares a block with what it labels."""
        checkpoint = self._writer.checkpoint()
        self._writer.space()
        yield self._content(element, rule)
        self._writer.space()
        self._writer.keeps_block |= self._writer.opened_block_at(checkpoint)

    def _alternatives(self, element: Element, rule: ElementRule) -> Steps:
        ranks = {name: rank for rank, name in enumerate(self._dialect.prefer)}
        options = [
            child for child in element.elements() if child.children and self._dialect.rule(child).layout != "hidden"
        ]
        yield from sorted(options, key=lambda child: ranks.get(child.name, len(ranks)))[:1]

    def _tex(self, element: Element, rule: ElementRule) -> Steps:
        """TeX as written, without its preamble; nothing where MathML beside it says the same."""
        siblings = element.parent.children if element.parent else []
        nearby = (sibling for sibling in siblings[:_FORMULA_PARTS] if isinstance(sibling, Element))
        if element.name not in ("script", "span") and any(self._dialect.rule(e).layout == "math" for e in nearby):
            return
        for child in element.children:
            if isinstance(child, tuple):
                # In a script, entities are not decoded.
                yield self.copier.with_flag("is_cdata", iter([self._tex_body(*child)]), element.name == "script")
            elif child.name == CDATA:
                body: list[Node] = [self._tex_body(child.content_start, child.content_end)]
                yield self.copier.with_flag("is_cdata", iter(body))

    def _tex_body(self, start: int, end: int) -> tuple[int, int]:
        source = self.copier.source
        if body := _TEX_BODY.search(source, start, end) or _TEX_IN_BRACKETS.fullmatch(source, start, end):
            start, end = body.span(1)
        tex = self.copier.source[start:end]
        start = end - len(tex.lstrip(_TEX_FENCE))
        return start, start + len(tex.strip(_TEX_FENCE))

    def _greek(self, element: Element, rule: ElementRule) -> Steps:
        """Latin letters that stand for Greek ones. A lost end tag must not turn all that follows into Greek."""
        is_runaway = element.content_end == element.end and element.end - element.content_start > _LONGEST_GREEK
        return self.copier.with_flag("is_greek", self._children(element), not is_runaway)

    def _break(self, element: Element, rule: ElementRule) -> Steps:
        self._writer.break_line()
        return self._children(element)
