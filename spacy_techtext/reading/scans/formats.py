"""ALTO, PAGE XML and hOCR to pages of words."""

import math
import re
from collections.abc import Iterator
from html import unescape
from typing import NamedTuple

from spacy_techtext.reading.markup.lexer import MarkupLexer, MarkupTag, local_name, parse_attributes
from spacy_techtext.reading.scans.model import ScanLine, ScanPage, ScanRegion, ScanWord, Sides

_NUMBER = re.compile(r"-?\d{1,9}(?:\.\d+)?")
_WORD = re.compile(r"\S+")
_CONTENT = re.compile(r"""\sCONTENT\s*=\s*(?:"([^"]*)"|'([^']*)')""", re.IGNORECASE)
_ALTO_STYLES = {"bold": "b", "italics": "i", "superscript": "sup", "subscript": "sub"}
_ALTO_FURNITURE = ("topmargin", "bottommargin")
_HTML_STYLES = {"b": "b", "strong": "b", "i": "i", "em": "i", "sup": "sup", "sub": "sub"}
_HTML_VOID = ("br", "img", "meta", "link", "hr")
_HOCR_LINES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_caption", "ocr_textfloat"}
_HOCR_ROLES = {
    "ocr_carea": "p",
    "ocrx_block": "p",
    "ocr_par": "p",
    "ocr_title": "title",
    "ocr_footer": "",
    "ocr_pageno": "",
}
_PAGE_ROLES = {
    "heading": "h1",
    "caption": "caption",
    "footnote": "fn",
    "footnote-continued": "fn",
    "endnote": "fn",
    "marginalia": "fn",
    **dict.fromkeys(("header", "footer", "page-number", "catch-word", "signature-mark"), ""),
}


class _Event(NamedTuple):
    """A tag, and where the text after it ends."""

    name: str
    opens: bool
    closes: bool
    tag: MarkupTag
    text_end: int

    @property
    def attributes(self) -> dict[str, str]:
        return parse_attributes(self.tag.attributes)


def _events(source: str) -> Iterator[_Event]:
    tags = iter(MarkupLexer(source))
    tag = next(tags, None)
    while tag:
        following = next(tags, None)
        opens, closes = tag.kind in ("start", "empty"), tag.kind in ("end", "empty")
        yield _Event(local_name(tag.name), opens, closes, tag, following.start if following else len(source))
        tag = following


def _numbers(text: str) -> list[float]:
    return list(map(float, _NUMBER.findall(text)))


def _number(text: str | None) -> float | None:
    try:
        return value if math.isfinite(value := float(text or "")) else None
    except ValueError:
        return None


def _share(value: float | None) -> float | None:
    """Some engines give percentages where the format asks for fractions."""
    return value if value is None else min(max(value / 100 if value > 1 else value, 0), 1)


def _words_in(
    source: str, start: int, end: int, line: ScanLine, box: Sides | None, confidence: float | None
) -> list[ScanWord]:
    """The words of a stretch of the source, which share its box in proportion to their lengths."""
    words = []
    for word in _WORD.finditer(source, start, end):
        own = box
        if box and word.span() != (start, end):
            step = (box[2] - box[0]) / (end - start)
            own = box[0] + (word.start() - start) * step, box[1], box[0] + (word.end() - start) * step, box[3]
        if text := unescape(word[0]).strip():
            words.append(ScanWord(text, *word.span(), line, own, confidence))
    return words


def _last_page(pages: list[ScanPage]) -> ScanPage:
    if not pages:
        pages.append(ScanPage(0, 0, [], []))
    return pages[-1]


def read_alto(source: str) -> list[ScanPage]:
    pages: list[ScanPage] = []
    line, role = ScanLine(ScanRegion()), "p"
    for event in _events(source):
        name, attributes = event.name, event.attributes if event.opens else {}
        if name in _ALTO_FURNITURE:
            role = "p" if event.closes else ""
        elif not event.opens:
            continue
        elif name == "page":
            pages.append(
                ScanPage(_number(attributes.get("width")) or 0, _number(attributes.get("height")) or 0, [], [])
            )
        elif name in ("textblock", "textline"):
            line = ScanLine(ScanRegion(role) if name == "textblock" else line.region)
        elif name == "string" and (content := _CONTENT.search(source, event.tag.start, event.tag.end)):
            _last_page(pages).words.extend(_alto_words(source, content, attributes, line))
        elif name == "hyp" and (words := _last_page(pages).words):
            words[-1].text = words[-1].text.removesuffix("-") + "-"
    return pages


def _alto_words(source: str, content: re.Match[str], attributes: dict[str, str], line: ScanLine) -> list[ScanWord]:
    sides = [side for key in ("hpos", "vpos", "width", "height") if (side := _number(attributes.get(key))) is not None]
    box = (sides[0], sides[1], sides[0] + sides[2], sides[1] + sides[3]) if len(sides) == 4 else None
    words = _words_in(source, *content.span(content.lastindex or 0), line, box, _share(_number(attributes.get("wc"))))
    for word in words:
        word.styles = tuple(tag for style, tag in _ALTO_STYLES.items() if style in attributes.get("style", ""))
    if words and attributes.get("subs_type") == "HypPart1":
        words[-1].whole = unescape(attributes.get("subs_content", ""))
    return words


class _PageElement:
    """A region, line or word of PAGE XML. Its own text counts only where its parts have none."""

    def __init__(self, line: ScanLine, first: int, name: str) -> None:
        self.line, self.first, self.name = line, first, name
        self.box: Sides | None = None
        self.confidence: float | None = None
        self.points: list[float] = []


def read_page_xml(source: str) -> list[ScanPage]:
    pages: list[ScanPage] = []
    stack: list[_PageElement] = []
    order: dict[str, tuple[int, float]] = {}
    ranks: dict[ScanRegion, tuple[int, float]] = {}
    groups = 0
    for event in _events(source):
        name, attributes = event.name, event.attributes if event.opens else {}
        if name == "page" and event.opens:
            width, height = (_number(attributes.get(key)) or 0 for key in ("imagewidth", "imageheight"))
            pages.append(ScanPage(width, height, [], []))
        elif name in ("regionrefindexed", "regionref") and event.opens:
            order[attributes.get("regionref", "")] = groups, _number(attributes.get("index")) or 0
        elif "orderedgroup" in name:
            groups += 1
        elif name in ("textregion", "tablecell", "textline", "word", "glyph", "tableregion"):
            if event.opens:
                stack.append(_page_element(name, attributes, stack, len(_last_page(pages).words)))
                # A region that the reading order leaves out stays after the one before it.
                ranks.setdefault(
                    stack[-1].line.region, order.get(attributes.get("id", ""), next(reversed(ranks.values()), (0, 0)))
                )
            del stack[len(stack) - event.closes :]
        elif stack and event.opens:
            _read_page_part(source, event, stack[-1], _last_page(pages).words)
    for page in pages:
        page.words.sort(key=lambda word: ranks[word.line.region])
    return pages


def _page_element(name: str, attributes: dict[str, str], stack: list[_PageElement], first: int) -> _PageElement:
    if name in ("word", "glyph") and stack:
        return _PageElement(stack[-1].line, first, name)
    if name == "textline" and stack:
        return _PageElement(ScanLine(stack[-1].line.region), first, name)
    role = "cell" if stack and stack[-1].name == "tableregion" else _PAGE_ROLES.get(attributes.get("type", ""), "p")
    return _PageElement(ScanLine(ScanRegion(role)), first, name)


def _read_page_part(source: str, event: _Event, element: _PageElement, words: list[ScanWord]) -> None:
    attributes = event.attributes
    if event.name in ("coords", "point"):
        element.points += _numbers(" ".join(attributes.get(key, "") for key in ("points", "x", "y")))
        if len(element.points) > 1:
            xs, ys = element.points[::2], element.points[1::2]
            element.box, element.points = (min(xs), min(ys), max(xs), max(ys)), [min(xs), min(ys), max(xs), max(ys)]
    elif event.name == "textequiv":
        element.confidence = _share(_number(attributes.get("conf")))
    elif event.name == "unicode" and not event.closes and element.name != "glyph" and len(words) == element.first:
        start, end = event.tag.end, event.text_end
        if source.startswith("<![CDATA[", end):
            start, end = end + len("<![CDATA["), max(source.find("]]>", end), end)
        rows = list(re.finditer(r"\S(?:[^\n]*\S)?", source[start:end]))
        for row in rows:
            line, box = (element.line, element.box) if len(rows) == 1 else (ScanLine(element.line.region), None)
            found = _words_in(source, start + row.start(), start + row.end(), line, box, element.confidence)
            for word in found:
                word.box = word.box or element.box
            words += found


class _HocrScope(NamedTuple):
    name: str
    line: ScanLine
    styles: tuple[str, ...] = ()
    box: Sides | None = None
    confidence: float | None = None
    word_start: int = -1  # How many words the page had when this one opened; -1 outside a word.
    is_shown: bool = False


def read_hocr(source: str) -> list[ScanPage]:
    pages: list[ScanPage] = []
    stack = [_HocrScope("", ScanLine(ScanRegion()))]
    for event in _events(source):
        if event.opens and not event.closes and event.name not in _HTML_VOID:
            stack.append(_hocr_scope(event, stack[-1], pages))
        elif event.closes and not event.opens:
            depth = next(
                (d for d in range(len(stack) - 1, max(len(stack) - 9, 0), -1) if stack[d].name == event.name), None
            )
            del stack[depth or len(stack) :]
        scope = stack[-1]
        if scope.is_shown and event.tag.end < event.text_end:
            words = pages[-1].words
            found = _words_in(source, event.tag.end, event.text_end, scope.line, scope.box, scope.confidence)
            for word in found:
                is_in_word = 0 <= scope.word_start < len(words) and word is found[0]
                abuts = (
                    bool(words)
                    and words[-1].line is scope.line
                    and words[-1].end == event.tag.start
                    and word.start == event.tag.end
                )
                word.styles, word.is_fused = scope.styles, is_in_word or (abuts and scope.word_start < 0)
                word.box = scope.box if len(found) == 1 else word.box
                words.append(word)
    return pages


def _hocr_scope(event: _Event, outer: _HocrScope, pages: list[ScanPage]) -> _HocrScope:
    attributes = event.attributes
    classes = set(attributes.get("class", "").split())
    entries = (entry.strip().partition(" ") for entry in unescape(attributes.get("title", "")).split(";"))
    properties = {key: _numbers(value) for key, _, value in entries if key != "image"}
    sides = properties.get("bbox") or properties.get("x_bboxes") or []
    box = (sides[0], sides[1], sides[2], sides[3]) if len(sides) >= 4 else None
    scope = outer._replace(name=event.name, box=box or outer.box)
    if "ocr_page" in classes:
        pages.append(ScanPage(box[2], box[3], [], []) if box else ScanPage(0, 0, [], []))
        return _HocrScope(event.name, ScanLine(ScanRegion()), is_shown=True)
    if (
        not pages
        or event.name in ("script", "style", "del")
        or classes & {"ocr_symbol", "ocr_glyph"}
        or attributes.get("id", "").startswith(("lstm_choices", "timestep"))
    ):
        return scope._replace(is_shown=False)
    if "ocr_separator" in classes and box:
        pages[-1].rules.append(box)
    if roles := [role for name, role in _HOCR_ROLES.items() if name in classes]:
        return scope._replace(line=ScanLine(ScanRegion(roles[-1] and outer.line.region.role and roles[-1])))
    if classes & _HOCR_LINES:
        return scope._replace(line=_hocr_line(outer.line.region, box, properties))
    if classes & {"ocrx_word", "ocr_word"}:
        percent = next(iter(properties.get("x_wconf", ())), None)
        return scope._replace(word_start=len(pages[-1].words), confidence=percent and min(max(percent / 100, 0), 1))
    return scope._replace(styles=tuple(dict.fromkeys([*outer.styles, *filter(None, [_HTML_STYLES.get(event.name)])])))


def _hocr_line(region: ScanRegion, box: Sides | None, properties: dict[str, list[float]]) -> ScanLine:
    line = ScanLine(region, size=next(iter(properties.get("x_size", ())), 0))
    line.turn = -round(next(iter(properties.get("textangle", ())), 0) / 90) % 4
    if box and not line.turn and len(properties.get("baseline", ())) == 2:
        slope, offset = properties["baseline"]
        line.baseline = box[3] + offset + slope * (box[2] - box[0]) / 2
    return line
