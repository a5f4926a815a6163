"""An OCR engine's words to markup, in the engine's own regions and order, with a map back to its file."""

from collections.abc import Sequence
from html import escape
from itertools import pairwise

from spacy_techtext.reading.pdf.hyphens import HYPHENS, LineJoiner
from spacy_techtext.reading.scans.model import ScanPage, ScanWord
from spacy_techtext.reading.sourcemap import SourceMap


def to_markup(pages: Sequence[ScanPage]) -> tuple[str, SourceMap]:
    words = [word for page in pages for word in page.words if word.line.region.role]
    joiner = LineJoiner(word.text for word in words)
    parts: list[str] = []
    segments: list[int] = []
    size = 0

    def write(text: str, start: int, end: int, is_literal: bool = False) -> None:
        nonlocal size
        if text:
            parts.append(text)
            segments.extend((size, start, end, is_literal))
            size += len(text)

    role = ""
    for word, following in pairwise([*words, None]):
        assert word
        if not role:
            role = word.line.region.role
            write(f"<{role}>", word.start, word.start)
        dropped, separator = _joint(word, following, joiner)
        text = escape(word.text[: len(word.text) - dropped], quote=False)
        is_literal = "&" not in text and word.end - word.start in (len(text), len(word.text))
        write("".join(f"<{style}>" for style in word.styles), word.start, word.start)
        write(text, word.start, word.start + len(text) if is_literal else word.end, is_literal)
        write("".join(f"</{style}>" for style in reversed(word.styles)), word.end, word.end)
        write(f"</{role}>\n" if separator is None else separator, word.end, word.end)
        role = "" if separator is None else role
    return "".join(parts), SourceMap(segments)


def _joint(word: ScanWord, following: ScanWord | None, joiner: LineJoiner) -> tuple[int, str | None]:
    """How many characters to drop from the word's end, and what to put after it: None to end the block."""
    if following is None:
        return 0, None
    if following.line is word.line:
        return 0, "" if following.is_fused or "sup" in following.styles or "sub" in following.styles else " "
    if following.line.region is not word.line.region:
        # A paragraph goes on in the next column or page if it stops in mid-sentence.
        is_prose = word.line.region.role == following.line.region.role == "p"
        if not (
            is_prose and following.text[0].islower() and (word.text[-1].islower() or word.text[-1] in HYPHENS + ",")
        ):
            return 0, None
    if word.whole:
        return int(word.text[-1] in HYPHENS and not word.whole.startswith(word.text)), ""
    return joiner.join(word.text, following.text)
