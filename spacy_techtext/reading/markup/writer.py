"""Puts the reader's text together: white space, separators, blocks, and each character's place in the source."""

from spacy_techtext.reading.sourcemap import SourceMap
from spacy_techtext.reading.structure import Block

_BLANK_LINE = "\n\n"
_CLOSING_PUNCTUATION = ".,;:!?([–-"


class Writer:
    def __init__(self) -> None:
        self.label = "paragraph"  # Of the block that the next text opens.
        self.section = -1
        self.keeps_block = False  # After a label, whose block the next element goes on with.
        self.parts_words = False  # Whether to put in a space if the next text would fuse with the last word.
        self._size = 0
        self._parts: list[str] = []
        self._segments: list[int] = []
        self._text_starts: list[int] = []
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
        self._append(text, source_start, source_end, is_literal)
        self._source_end = source_end

    def supply(self, text: str) -> None:
        """Write text that the markup implies."""
        if text:
            self.write(text, self._source_end, self._source_end, False)

    def space(self, source: tuple[int, int] | None = None) -> None:
        """One space, if more text follows in this block."""
        if not self._gap:
            self._gap, self._gap_source = " ", source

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
        self._segments += self._size, source_start, source_end, is_literal
        self._parts.append(text)
        self._size += len(text)


def _without_trailing_space(block: Block, text: str) -> Block:
    return block._replace(end=block.start + len(text[block.start : block.end].rstrip()))
