"""Copies the source's character data to a writer: entities decoded, white space folded, styles noted."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from spacy_techtext.reading.markup.element import CDATA, Element, Node, Text
from spacy_techtext.reading.markup.entities import REFERENCE, Entities, greek_letters
from spacy_techtext.reading.markup.lexer import ENTITY
from spacy_techtext.reading.markup.writer import Writer
from spacy_techtext.reading.structure import Style

# What a walk is told to do next: read a node, or run a nested walk. Yielding, not recursing, allows any depth.
Steps: TypeAlias = Iterator["Node | Steps"]
ReadMarkup = Callable[[str], tuple[str, Sequence[Style]]]

_SPACE = " \t\r\n\f"
_ODD_SPACE = rf"[{_SPACE}]{{2,}}|[{_SPACE[1:]}]"
_IRREGULAR = re.compile(rf"{ENTITY}|{_ODD_SPACE}")
_IRREGULAR_IN_CDATA = re.compile(_ODD_SPACE)
_NOT_SPACE = re.compile(rf"[^{_SPACE}]")


class Page:
    def __init__(self, source: str, entities: Entities, read_markup: ReadMarkup) -> None:
        """`read_markup` reads the replacement text of a declared entity."""
        self.source = source
        self.writer = Writer()
        self.styles: list[Style] = []
        self.is_greek = self.is_verbatim = self.is_cdata = False
        self.is_loose = True  # Outside any element, where only a blank line can end a paragraph.
        self._entities = entities
        self._read_markup = read_markup

    def blank_copy(self) -> "Page":
        page = Page(self.source, self._entities, self._read_markup)
        page.is_loose = False
        return page

    def copy(self, start: int, end: int) -> None:
        text = self.source[start:end]
        if "&" not in text and "  " not in text and text.isprintable():
            self._literal(text, start)
            return
        for found in (_IRREGULAR_IN_CDATA if self.is_cdata else _IRREGULAR).finditer(self.source, start, end):
            self._literal(self.source[start : found.start()], start)
            start = found.end()
            if found[0][0] == "&":
                self._entity(found)
            elif self.is_verbatim:
                self._literal(found[0], found.start())
            elif self.is_loose and found[0].count("\n") > 1:
                self.writer.end_block()
            else:
                self.writer.space(found.span())
        self._literal(self.source[start:end], start)

    def styled(self, style: str, steps: Steps) -> Steps:
        checkpoint = self.writer.checkpoint()
        yield steps
        start, end = self.writer.range_since(checkpoint)
        if start < end:
            self.styles.append(Style(start, end, style))

    def with_flag(self, flag: str, steps: Steps, value: bool = True) -> Steps:
        before = getattr(self, flag)
        setattr(self, flag, value)
        yield steps
        setattr(self, flag, before)

    def is_blank(self, text: Text) -> bool:
        return not _NOT_SPACE.search(self.source, *text)

    def has_text(self, element: Element) -> bool:
        """Whether there is text directly in it."""
        return any(not self.is_blank(c) if isinstance(c, tuple) else c.name == CDATA for c in element.children)

    def attribute(self, element: Element, name: str, default: str = "") -> str:
        return self._entities.decode(element.attributes.get(name, default))

    def content_range(self, element: Element) -> Text:
        content = self.source[element.content_start : element.content_end]
        start = element.content_end - len(content.lstrip(_SPACE))
        return start, start + len(content.strip(_SPACE))

    def token_text(self, element: Element) -> str:
        """The text of an element that holds nothing else, or ""."""
        if len(element.children) != 1 or not isinstance(element.children[0], tuple):
            return ""
        text = self.source[element.content_start : element.content_end].strip(_SPACE)
        return REFERENCE.sub(self._entities.standard, text) if "&" in text else text

    def trimmed(self, element: Element) -> Sequence[Node]:
        is_plain = len(element.children) == 1 and isinstance(element.children[0], tuple)
        return [self.content_range(element)] if is_plain else element.children

    def _literal(self, text: str, start: int) -> None:
        if not text:
            return
        visible = text if self.is_verbatim else text.strip(" ")
        if text[0] == " " and not self.is_verbatim:
            self.writer.space((start, start + 1))
            start += 1
        if visible:
            end = start + len(visible)
            self.writer.write(visible.translate(greek_letters()) if self.is_greek else visible, start, end, True)
            if text[-1] == " " and not self.is_verbatim:
                self.writer.space((end, end + 1))

    def _entity(self, reference: re.Match[str]) -> None:
        replacement = self._entities.declared(reference["entity"])
        text, styles = (
            (self._entities.standard(reference), ()) if replacement is None else self._read_markup(replacement)
        )
        if text.strip(_SPACE) or (text and self.is_verbatim):
            checkpoint = self.writer.checkpoint()
            self.writer.write(text, *reference.span(), text == reference[0])
            start, _ = self.writer.range_since(checkpoint)
            self.styles += [Style(start + style.start, start + style.end, style.style) for style in styles]
        if (replacement or text)[-1:] in tuple(_SPACE) and not self.is_verbatim:
            self.writer.space(reference.span())
