"""Build the text: decode entities, fold white space, and record blocks, styles and source offsets."""

import re
from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from spacy_techtext.reading.markup.element import CDATA, Element, Node, Text
from spacy_techtext.reading.markup.entities import REFERENCE, EntityResolver, greek_letters
from spacy_techtext.reading.markup.lexer import ENTITY
from spacy_techtext.reading.sourcemap import SourceMap
from spacy_techtext.reading.structure import Block, Style

# What a walk is told to do next: read a node, or run a nested walk. Yielding, not recursing, allows any depth.
Steps: TypeAlias = Iterator["Node | Steps"]
ReadMarkup = Callable[[str], tuple[str, Sequence[Style]]]

_INVISIBLE = "\u00ad\u200b\u2060\ufeff"  # The soft hyphen, and spaces and joiners without width.
_SPACE = " \t\r\n\f"
_ODD_SPACE = rf"[{_SPACE}]{{2,}}|[{_SPACE[1:]}]"
_IRREGULAR = re.compile(rf"{ENTITY}|{_ODD_SPACE}|[{_INVISIBLE}]")
_IRREGULAR_IN_CDATA = re.compile(rf"{_ODD_SPACE}|[{_INVISIBLE}]")
_NOT_SPACE = re.compile(rf"[^{_SPACE}]")
_BLANK_LINE = "\n\n"
_CLOSING_PUNCTUATION = ".,;:!?([–-"


class TextWriter:
    def __init__(self) -> None:
        self.label = "paragraph"  # Of the block that the next text opens.
        self.section = -1
        self.keeps_block = False  # After a label, whose block the next element goes on with.
        self.parts_words = False  # Whether to put in a space if the next text would fuse with the last word.
        self._size = 0
        self._parts: list[str] = []
        self._segments = array("I")
        self._text_starts = array("I")
        self._blocks: list[Block] = []
        self._block_start: int | None = None
        self._gap = ""
        self._gap_source: tuple[int, int] | None = None
        self._source_end = 0

    def write(self, text: str, source_start: int, source_end: int, is_literal: bool) -> None:
        if self._block_start is None:
            visible = text.lstrip()
            if not visible:
                return
            source_start += (len(text) - len(visible)) * is_literal
            text = visible
            self._open_block()
        elif self._gap:
            self._append(self._gap, *(self._gap_source or (self._source_end, self._source_end)), False)
        elif self.parts_words and text[0].isalnum() and self._parts[-1][-1].isalnum():
            self._append(" ", self._source_end, self._source_end, False)
        self._gap = ""
        self.parts_words = self.keeps_block = False
        self._text_starts.append(self._size)
        self._segments.extend((self._size, source_start, source_end, is_literal))
        self._parts.append(text)
        self._size += len(text)
        self._source_end = source_end

    def supply(self, text: str) -> None:
        """Write text that the markup implies."""
        if text:
            self.write(text, self._source_end, self._source_end, False)

    def space(self, source: tuple[int, int] | None = None) -> None:
        """One space, if more text follows in this block."""
        if not self._gap:
            self._gap, self._gap_source = " ", source

    def cancel_space(self) -> None:
        if self._gap == " ":
            self._gap = ""

    def join(self, separator: str) -> None:
        """A separator between fields, if more text follows and there is none yet."""
        if self._block_start is not None and self._gap in ("", " ") and not self.keeps_block:
            is_punctuated = self._parts[-1][-1] in _CLOSING_PUNCTUATION and separator != ", "
            self._gap, self._gap_source = " " if is_punctuated else separator, None

    def break_line(self) -> None:
        if self._gap == "\n":
            self.end_block()
        else:
            self._gap, self._gap_source = "\n", None

    def end_block(self) -> None:
        if self._block_start is not None and not self.keeps_block:
            self._blocks.append(Block(self._block_start, self._size, self.label, self.section))
            self._block_start = None

    def checkpoint(self) -> int:
        return len(self._text_starts)

    def range_since(self, checkpoint: int) -> tuple[int, int]:
        """What was written since, without the separator before it."""
        return self._text_starts[checkpoint] if checkpoint < len(self._text_starts) else self._size, self._size

    def opened_block_at(self, checkpoint: int) -> bool:
        return self.range_since(checkpoint)[0] == self._block_start

    def is_in_open_block(self, position: int) -> bool:
        return self._block_start is not None and position >= self._block_start

    def next_text(self, position: int) -> int:
        """Where the first text at or after this position starts, separators aside."""
        return self.range_since(bisect_left(self._text_starts, position))[0]

    def finish(self) -> tuple[str, list[Block], SourceMap]:
        self.keeps_block = False
        self.end_block()
        text = "".join(self._parts)
        blocks = [
            _without_trailing_space(block, text) if text[block.end - 1].isspace() else block for block in self._blocks
        ]
        return text, blocks, SourceMap(self._segments)

    def _open_block(self) -> None:
        if self._size:
            self._append(_BLANK_LINE, self._source_end, self._source_end, False)
        self._block_start = self._size

    def _append(self, text: str, source_start: int, source_end: int, is_literal: bool) -> None:
        self._segments.extend((self._size, source_start, source_end, is_literal))
        self._parts.append(text)
        self._size += len(text)


def _without_trailing_space(block: Block, text: str) -> Block:
    return block._replace(end=block.start + len(text[block.start : block.end].rstrip()))


class TextCopier:
    def __init__(self, source: str, entities: EntityResolver, read_markup: ReadMarkup) -> None:
        """`read_markup` reads the replacement text of a declared entity."""
        self.source = source
        self.writer = TextWriter()
        self.styles: list[Style] = []
        self.is_greek = self.is_verbatim = self.is_cdata = False
        self.is_loose = True  # Outside any element, where only a blank line can end a paragraph.
        self.entities = entities
        self._read_markup = read_markup

    def blank_copy(self) -> "TextCopier":
        copier = TextCopier(self.source, self.entities, self._read_markup)
        copier.is_loose = False
        return copier

    def copy(self, start: int, end: int) -> None:
        text = self.source[start:end]
        if "&" not in text and "  " not in text and text.isprintable():
            if text and text[0] != " " != text[-1] and not self.is_greek:
                self.writer.write(text, start, end, True)
            else:
                self._literal(text, start)
            return
        if not (self.is_verbatim or self.is_loose or text.strip(_SPACE)):
            self.writer.space((start, end))
            return
        for found in (_IRREGULAR_IN_CDATA if self.is_cdata else _IRREGULAR).finditer(self.source, start, end):
            self._literal(self.source[start : found.start()], start)
            start = found.end()
            if found[0][0] == "&":
                self._entity(found)
            elif found[0] in _INVISIBLE:
                continue
            elif self.is_verbatim:
                self._literal(found[0], found.start())
            elif self.is_loose and max(map(found[0].count, "\r\n")) > 1:
                self.writer.end_block()
            else:
                self.writer.space(found.span())
        self._literal(self.source[start:end], start)

    def copy_styled(self, style: str, start: int, end: int) -> None:
        checkpoint = self.writer.checkpoint()
        self.copy(start, end)
        start, end = self.writer.range_since(checkpoint)
        if style and start < end:
            self.styles.append(Style(start, end, style))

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
        return self.entities.decode(element.attributes.get(name, default))

    def content_range(self, element: Element) -> Text:
        content = self.source[element.content_start : element.content_end]
        start = element.content_end - len(content.lstrip(_SPACE))
        return start, start + len(content.strip(_SPACE))

    def token_text(self, element: Element) -> str:
        """The text of an element that holds nothing else, not even a declared entity, or ""."""
        if len(element.children) != 1 or not isinstance(element.children[0], tuple):
            return ""
        text = self.source[element.content_start : element.content_end].strip(_SPACE)
        if "&" not in text:
            return text
        return "" if self.entities.has_declared(text) else REFERENCE.sub(self.entities.standard, text)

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
        replacement = self.entities.declared(reference["entity"])
        text, styles = (
            (self.entities.standard(reference), ()) if replacement is None else self._read_markup(replacement)
        )
        if len(text) == 1 and text in _INVISIBLE:
            return
        if text.strip(_SPACE) or (text and self.is_verbatim):
            checkpoint = self.writer.checkpoint()
            self.writer.write(text, *reference.span(), text == reference[0])
            start, _ = self.writer.range_since(checkpoint)
            self.styles += [Style(start + style.start, start + style.end, style.style) for style in styles]
        if (replacement or text)[-1:] in tuple(_SPACE) and not self.is_verbatim:
            self.writer.space(reference.span())
