"""The body and the notes of a Word file as markup. Tracked changes count as accepted."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from html import escape
from itertools import groupby
from operator import itemgetter
from xml.etree.ElementTree import Element

from spacy_techtext.core.errors import InputError
from spacy_techtext.reading.pdf.resources import pdf_data
from spacy_techtext.reading.word.equations import to_mathml
from spacy_techtext.reading.word.parts import WordParts, is_on, number_of, value_of
from spacy_techtext.reading.word.styles import ListPlace, StyleSheet

Piece = tuple[tuple[str, ...], str]  # Markup, with the start tags of its links and styles.

_LEFT_OUT = frozenset(["del", "moveFrom", "pPr", "rPr", "sdtPr", "sdtEndPr", "Fallback", "rt", "tcPr", "trPr"])
_CHARACTERS = {"tab": "\t", "ptab": "\t", "cr": "<br/>", "noBreakHyphen": "-"}
_UNREAD = "\ufffd"
_SYMBOL_OFFSET = 0xF000  # Word moves the codes of symbol fonts into the private use area.
_REFERENCE_FIELD = re.compile(r'\s*(?:(?:NOTE)?REF\s+|HYPERLINK\s+\\l\s+")([\w.:-]+)')
_TAG = re.compile(r"<[^<>]*>")
_EQUATION_NUMBER = re.compile(r"[\s,.;]*(?:\([\w.-]{1,8}\))?\s*")
_LONGEST_HEADING = 100


def convert_docx(data: bytes, name: str, *, max_bytes: int) -> str:
    """Return a Word file as XML in the dialect "docx". `max_bytes` limits what its parts unpack to."""
    parts = WordParts(data, name, max_bytes)
    body = parts.part("officeDocument").find("body")
    if body is None:
        raise InputError.at(name, None, "this is a zip file without a Word document in it")
    writer = _DocumentWriter(StyleSheet(parts.part("styles"), parts.part("numbering")), body)
    text = writer.blocks(body)
    notes = {(note.tag, note.get("id", "")): note for kind in ("footnotes", "endnotes") for note in parts.part(kind)}
    text += "".join(writer.note(notes[key], label) for key, label in list(writer.note_labels.items()) if key in notes)
    for what, count in writer.unread.items():
        warnings.warn(f"{name}: {count} {what} cannot be read, and U+FFFD stands for each", stacklevel=2)
    title = escape(parts.part("core-properties").findtext("title") or "")
    return f'<?xml version="1.0"?>\n<word-document><meta name="title" content="{title}"/>\n{text}</word-document>\n'


class _DocumentWriter:
    def __init__(self, styles: StyleSheet, body: Element) -> None:
        self.note_labels: dict[tuple[str, str], str] = {}
        self.unread = Counter[str]()
        self._styles = styles
        self._fields: list[list[str]] = []  # The instruction of each open field, then "" once its result has begun.
        self._has_headings = any(styles.block_tag(paragraph)[:2] in ("h1", "h2") for paragraph in body.iter("p"))
        self._depth = 0  # Of tables and notes.

    def blocks(self, parent: Element) -> str:
        output: list[str] = []
        lists: list[tuple[int, str, str]] = []  # The level, tag and id of each open list.
        carried: list[Piece] = []
        for element in _children(parent, ("p", "tbl", "altChunk")):
            if element.tag != "p":
                output += [*_list_tags(lists, None), self._table(element) if element.tag == "tbl" else self._chunk()]
                continue
            pieces, carried = carried + list(self._pieces(element, ())), []
            if element.find("pPr/rPr/del") is not None:  # Its end was deleted, which joins it to the next.
                carried = pieces
                continue
            tag, place = self._styles.block_tag(element), self._styles.count(element)
            if tag != "hidden" and _visible(pieces):
                is_item = place is not None and tag in ("p", "li")
                output += _list_tags(lists, place if is_item else None)
                output.append(self._paragraph(element, "" if is_item else tag, place, pieces))
        return "".join([*output, *_list_tags(lists, None), f"<p>{_joined(carried)}</p>" if carried else ""])

    def note(self, note: Element, label: str) -> str:
        self._depth += 1
        return f'<footnote id="{note.tag}-{label}"><number>{label}</number>{self.blocks(note)}</footnote>\n'

    def _paragraph(self, paragraph: Element, tag: str, place: ListPlace | None, pieces: list[Piece]) -> str:
        content = _joined(pieces)
        if not tag:
            return content
        if tag == "p" and not self._depth and self._looks_like_heading(pieces):
            tag = "h2"
        elif "<math>" in content and _EQUATION_NUMBER.fullmatch("".join(p for _, p in pieces if p[:6] != "<math>")):
            tag = "disp-formula" if not self._depth else tag
        names = [own.get("name", "") for own in paragraph.iterfind("bookmarkStart") if own.get("name") != "_GoBack"]
        number = f"<number>{escape(place.label)}</number>" if place and place.label else ""
        block = f"<{tag}{_id(names[:1])}>{number}{content}</{tag}>"
        return "".join(f"<div{_id([name])}>" for name in names[1:9]) + block + "</div>" * len(names[1:9]) + "\n"

    def _looks_like_heading(self, pieces: list[Piece]) -> bool:
        """Many writers use no styles, and set their headings in bold."""
        text = _visible(pieces)
        is_bold = all("b" in tags for tags, markup in pieces if markup.strip())
        is_sentence = text.endswith((".", ":", ",", "!")) or text.startswith(("Table", "Fig"))
        return not self._has_headings and is_bold and len(text) <= _LONGEST_HEADING and not is_sentence

    def _table(self, table: Element) -> str:
        self._depth += 1
        rows: list[tuple[bool, list[list[int | str]]]] = []
        above: dict[int, list[int | str]] = {}  # By column, the cell that a vertical merge goes on with.
        for row in _children(table, ("tr",)):
            if row.find("trPr/del") is not None:
                continue
            column = max(number_of(row, "trPr/gridBefore", 0), 0)
            cells: list[list[int | str]] = [[column, 1, ""]] if column else []
            for cell in _children(row, ("tc",)):
                width, content = max(number_of(cell, "tcPr/gridSpan", 1), 1), self.blocks(cell)
                if _continues(cell, "vMerge") and column in above and not content:
                    above[column][1] = int(above[column][1]) + 1
                elif _continues(cell, "hMerge") and cells and not content:
                    cells[-1][0] = int(cells[-1][0]) + width
                else:
                    cells.append([width, 1, content])
                    above[column] = cells[-1]
                column += width
            rows.append((is_on(row.find("trPr/tblHeader")) and all(is_header for is_header, _ in rows[-1:]), cells))
        self._depth -= 1
        groups = (
            ("thead" if is_header else "tbody", "".join(f"<tr>{''.join(map(_cell, cells))}</tr>\n" for _, cells in own))
            for is_header, own in groupby(rows, itemgetter(0))
        )
        return "<table>" + "".join(f"<{tag}>{content}</{tag}>" for tag, content in groups) + "</table>\n"

    def _chunk(self) -> str:
        self.unread["embedded documents"] += 1
        return f"<p>{_UNREAD}</p>"

    def _pieces(self, parent: Element, links: tuple[str, ...]) -> Iterator[Piece]:
        for element in parent:
            if element.tag == "r":
                yield from self._run(element, links)
            elif element.tag == "oMath":
                yield (), to_mathml(element)
            elif element.tag not in _LEFT_OUT:
                field = _REFERENCE_FIELD.match(element.get("instr", ""))
                anchor = field[1] if field else None if element.get("id") else element.get("anchor")
                yield from self._pieces(element, (_link(anchor),) if anchor else links)

    def _run(self, run: Element, links: tuple[str, ...]) -> Iterator[Piece]:
        tags, is_hidden, is_symbol_font = self._styles.run_format(run)
        for element in run:
            if element.tag in ("fldChar", "instrText"):
                self._note_field(element)
            elif is_hidden or element.tag in _LEFT_OUT or any(len(field) == 1 for field in self._fields[-5:]):
                continue
            elif element.tag in ("footnoteReference", "endnoteReference"):
                kind = element.tag.removesuffix("Reference")
                label = self.note_labels.setdefault((kind, element.get("id", "")), str(len(self.note_labels) + 1))
                yield (_link(f"{kind}-{label}"), "sup"), "" if element.get("customMarkFollows") == "1" else label
            elif markup := self._content(element, is_symbol_font):
                field = self._fields and _REFERENCE_FIELD.match(self._fields[-1][0])
                yield (*((_link(field[1]),) if field else links), *tags), markup

    def _note_field(self, element: Element) -> None:
        step = element.get("fldCharType")
        if step == "begin":
            self._fields.append([""])
        elif self._fields and step == "end":
            self._fields.pop()
        elif self._fields and step == "separate":
            self._fields[-1].append("")
        elif self._fields and len(self._fields[-1][0]) < 200:
            self._fields[-1][0] += element.text or ""

    def _content(self, element: Element, is_symbol_font: bool) -> str:
        if element.tag == "t":
            text = element.text or ""
            return escape("".join(map(self._symbol, map(ord, text))) if is_symbol_font else text, quote=False)
        if element.tag == "sym":
            code = int(digits, 16) if re.fullmatch(r"[0-9A-Fa-f]{1,4}", digits := element.get("char", "")) else 0
            return escape(self._symbol(code, element.get("font", "").lower()))
        if element.tag == "br":
            return " " if element.get("type") in ("page", "column") else "<br/>"
        if element.tag == "object" and any("Equation" in own.get("ProgID", "") for own in element.iter("OLEObject")):
            self.unread["equations of MathType or the old Equation Editor"] += 1
            return f"<embedded-formula>{_UNREAD}</embedded-formula>"
        if element.tag == "ruby":
            return _joined(list(self._pieces(element, ())))
        boxes = "".join(f"<text-box>{self.blocks(box)}</text-box>" for box in _children(element, ("txbxContent",)))
        return boxes or _CHARACTERS.get(element.tag, "")

    def _symbol(self, code: int, font: str = "symbol") -> str:
        """In the Symbol font, "m" is µ."""
        own = code - _SYMBOL_OFFSET if _SYMBOL_OFFSET <= code < _SYMBOL_OFFSET + 0x100 else code
        if font == "symbol" and own in pdf_data().symbol_encoding:
            return pdf_data().symbol_encoding[own]
        if own == ord(" ") or (own == code > ord(" ") and not 0xD800 <= code < 0xE000 and "dings" not in font):
            return chr(own)
        self.unread["characters of symbol fonts"] += 1
        return _UNREAD


def _children(parent: Element, tags: tuple[str, ...]) -> Iterator[Element]:
    """The outermost elements with these tags, inside whatever wraps them."""
    for element in parent:
        if element.tag in tags:
            yield element
        elif element.tag not in _LEFT_OUT:
            yield from _children(element, tags)


def _joined(pieces: list[Piece]) -> str:
    """Word cuts text into runs at will. Neighbours share the tags that they have in common."""
    output: list[str] = []
    opened: tuple[str, ...] = ()
    for tags, markup in [*pieces, ((), "")]:
        shared = next(
            (at for at, (a, b) in enumerate(zip(opened, tags, strict=False)) if a != b), min(len(opened), len(tags))
        )
        output += [f"</{tag.partition(' ')[0]}>" for tag in reversed(opened[shared:])]
        output += [*(f"<{tag}>" for tag in tags[shared:]), markup]
        opened = tags
    return "".join(output)


def _visible(pieces: Iterable[Piece]) -> str:
    return _TAG.sub("", "".join(markup for _, markup in pieces)).strip()


def _list_tags(lists: list[tuple[int, str, str]], place: ListPlace | None) -> list[str]:
    """The tags that lead from the open lists to this item, or out of them all."""
    tags = []
    own = (place.level, "ol" if place.label else "ul", place.list_id) if place else (-1, "", "")
    while lists and lists[-1][0] >= own[0] and lists[-1] != own:
        tags.append(f"</li></{lists.pop()[1]}>\n")
    if place and own in lists[-1:]:
        tags.append("</li>\n<li>")
    elif place:
        lists.append(own)
        tags.append(f'<ol start="{place.number}"><li>' if place.label else "<ul><li>")
    return tags


def _continues(cell: Element, merge: str) -> bool:
    return cell.find(f"tcPr/{merge}") is not None and value_of(cell, f"tcPr/{merge}") != "restart"


def _cell(cell: list[int | str]) -> str:
    width, height, content = cell
    spans = "".join(f' {name}="{size}"' for name, size in (("colspan", width), ("rowspan", height)) if size != 1)
    return f"<td{spans}>{content}</td>"


def _link(anchor: str) -> str:
    return f'a href="#{escape(anchor)}"'


def _id(names: list[str]) -> str:
    return f' id="{escape(names[0])}"' if names else ""
