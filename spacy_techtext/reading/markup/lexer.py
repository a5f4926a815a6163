"""The lexical level of SGML, XML and HTML, and the six classes of primitive token."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

NAME = r"[^\W\d][\w.:-]*+"
# Tags are bounded in what they may swallow, so that an unclosed quote costs no scan to the end of the file.
_QUOTED = r"""(?:"[^"<]*+"|'[^'<]*+'|"[^"]{0,2000}+"|'[^']{0,2000}+')"""
_UNQUOTED = r"""(?:[^\s<>"'/]|/(?!>))*+"""
_ATTRIBUTE_NAME = r"[\w:@.-]++"
_ATTRIBUTES = rf"(?:[\s,;]*+{_ATTRIBUTE_NAME}(?:\s*+=\s*+(?:{_QUOTED}[\"']?|{_UNQUOTED}))?){{0,200}}+"

_START_TAG = rf"(?P<start>{NAME})(?P<attributes>(?=\s){_ATTRIBUTES}|)[\s;]*+(?P<empty>/?)>"
_END_TAG = rf"/(?P<end>{NAME}|)\s*+>"
_CDATA = r"\[\s{0,9}(?i:R?CDATA)\s{0,9}\["  # SGML allows the spaces, and RCDATA, in which entities count.
_DECLARATION_OPENER = rf"(?P<opener>!--|!{_CDATA}|\?(?=\w)|!(?i:DOCTYPE)\b|!(?=\[?[A-Za-z]|>))"
_TAG = re.compile(rf"<(?:{_START_TAG}|{_END_TAG}|{_DECLARATION_OPENER})")

# As in HTML's own tokenizer: nearly any character may stand in an attribute's name, or in a value without quotes.
_ANY_NAME = r"[^\s/<>][^\s/<>=]*+"
_ANY_QUOTED = r""""[^"]*+"|'[^']*+'"""
_ANY_UNQUOTED = r"(?:[^\s<>/]|/(?!>))*+"
_ANY_ATTRIBUTES = rf"(?:[\s/]*+{_ANY_NAME}(?:\s*+=\s*+(?:{_ANY_QUOTED}|{_ANY_UNQUOTED}))?){{0,200}}+"
_ANY_TAG = rf"(?P<slash>/?)(?P<name>{NAME})(?=[\s/])(?P<any_attributes>{_ANY_ATTRIBUTES})[\s/]*+>"
# SGML's null end tag, as in <tt/word/.
_SHORT_TAG = rf"(?P<short>{NAME})/(?=[^/>][^/]{{0,500}}+/)"
_HTML_TAG = re.compile(rf"<(?:{_START_TAG}|{_END_TAG}|{_DECLARATION_OPENER}|{_ANY_TAG})")
_SGML_TAG = re.compile(rf"<(?:{_START_TAG}|{_END_TAG}|{_DECLARATION_OPENER}|{_SHORT_TAG})")
_ATTRIBUTE = re.compile(rf"""([^\s/<>=,;"']++)(?:\s*+=\s*+(?:({_ANY_QUOTED})|({_ANY_UNQUOTED})))?""")

_LITERAL = r""""[^"]*+"|'[^']*+'"""
_INTERNAL_SUBSET = rf"\[(?:<!--.*?-->|{_LITERAL}|[^\]\"'])*+\]"
_CLOSERS = {
    "!--": re.compile(r"-?>|.*?--!?>", re.DOTALL),
    "![cdata[": re.compile(r".*?\]\]>", re.DOTALL),
    "!doctype": re.compile(rf"(?:{_LITERAL}|{_INTERNAL_SUBSET}|[^<>\[\"'])*+>", re.DOTALL),
    "?": re.compile(r"[^<>]*+(?<=\?)>|.{0,2000}?\?>|[^<>]*+>", re.DOTALL),
    "!": re.compile(rf"(?:{_LITERAL}|[^<>\"'])*+>"),
}

_SECTION_STATUS = r"\s*+(?P<status>INCLUDE|IGNORE|TEMP|%[\w.-]++);?\s*+"
_UNPARSED = rf"<!--.*?(?:-->|\Z)|<!{_CDATA}.*?(?:\]\]>|\Z)"
_SECTION_OPENER = re.compile(rf"<!\[{_SECTION_STATUS}\[", re.IGNORECASE)
_SECTION_DELIMITER = re.compile(rf"{_SECTION_OPENER.pattern}|(?P<end>\]\]>)|{_UNPARSED}", re.IGNORECASE | re.DOTALL)
_IGNORING_ENTITY = re.compile(r"""<!ENTITY\s++%\s++([\w.-]++)\s++["']\s*+IGNORE""", re.IGNORECASE)

_NUMERIC_REFERENCE = r"#(?:[0-9]{1,8}|[xX][0-9a-fA-F]{1,8})"
ENTITY = rf"&(?P<entity>{_NUMERIC_REFERENCE}|[A-Za-z_][\w.-]{{0,63}}+(?=;)|[A-Za-z][A-Za-z0-9]{{1,7}}+(?![\w=]));?"
_TEXT_PRIMITIVE = re.compile(
    rf"(?P<reference>{ENTITY}(?<=;))|(?P<number>\d+)|(?P<word>[^\W\d_]+)|(?P<special>\S)",
)


class MarkupTag(NamedTuple):
    """`kind` is start, empty, short, end or declaration. A declaration's name is its opener, such as `!--`."""

    kind: str
    name: str
    attributes: str
    start: int
    end: int


class Primitive(NamedTuple):
    """One primitive token of a source, as `span._.primitives` lists them.

    Attributes:
        kind: word, number, special, tag, entity or no-white-space.
        text: As the source has it; empty for no-white-space.

    Example:
        >>> [primitive.kind for primitive in nlp("5%")[:]._.primitives]
        ['number', 'no-white-space', 'special']
    """

    kind: str
    text: str


class MarkupLexer:
    """Finds a source's tags. A `<` that opens none is text."""

    def __init__(self, source: str, is_html_element: Callable[[str], bool] | None = None, short: bool = False) -> None:
        """A name that passes `is_html_element` opens a tag whatever follows it. `short` allows null end tags."""
        self._source = source
        self._is_html_element = is_html_element
        self.search = (_HTML_TAG if is_html_element else _SGML_TAG if short else _TAG).search
        self._never_closed: set[str] = set()

    def next_tag(self, position: int) -> MarkupTag | None:
        while found := self.search(self._source, position):
            start_name, attributes, empty, end_name, opener = found.group(1, 2, 3, 4, 5)
            start, position = found.span()
            if start_name:
                return MarkupTag("empty" if empty else "start", start_name, attributes, start, position)
            if end_name is not None:
                return MarkupTag("end", end_name, "", start, position)
            if opener is None:
                if not self._is_html_element:
                    return MarkupTag("short", found["short"], "", start, position)
                if self._is_html_element(name := found["name"]):
                    return MarkupTag(
                        "end" if found["slash"] else "start", name, found["any_attributes"], start, position
                    )
                position = start + 1
                continue
            opener = "![cdata[" if opener.startswith("![") else opener.lower()
            if opener not in self._never_closed:
                if closed := _CLOSERS[opener].match(self._source, position):
                    return MarkupTag("declaration", opener, "", start, closed.end())
                self._never_closed.add(opener)  # Looking again at each opener would be quadratic.
        return None

    def __iter__(self) -> Iterator[MarkupTag]:
        position = 0
        while tag := self.next_tag(position):
            yield tag
            position = tag.end


def with_marked_sections_resolved(source: str) -> str:
    """A source of the same length, with empty declarations for SGML's `<![ INCLUDE [`, its `]]>`, and ignored text."""
    if not _SECTION_OPENER.search(source):
        return source
    ignored = {"ignore", *(f"%{name.lower()}" for name in _IGNORING_ENTITY.findall(source))}
    parts: list[str] = []
    opened: list[re.Match[str]] = []
    blanks: list[tuple[int, int]] = []
    for found in _SECTION_DELIMITER.finditer(source):
        if found["status"]:
            opened.append(found)
        elif found["end"] and opened:
            opener = opened.pop()
            is_ignored = opener["status"].lower() in ignored
            blanks += [(opener.start(), found.end())] if is_ignored else [opener.span(), found.span()]
    position = 0
    for start, end in sorted(blanks):
        if start >= position:
            parts += source[position:start], "<!" + "x" * (end - start - len("<!>")) + ">"
            position = end
    return "".join(parts) + source[position:]


def local_name(name: str) -> str:
    return name.rpartition(":")[2].lower()


def parse_attributes(attributes: str) -> dict[str, str]:
    found = _ATTRIBUTE.findall(attributes)
    return {local_name(name) if ":" in name else name.lower(): quoted[1:-1] or bare for name, quoted, bare in found}


def primitives(source: str, *, is_markup: bool = True) -> list[Primitive]:
    """The source's primitive tokens, with no-white-space between any two that abut."""
    found: list[Primitive] = []
    previous_end = -1
    for kind, start, end in _primitive_ranges(source, is_markup):
        if start == previous_end:
            found.append(Primitive("no-white-space", ""))
        found.append(Primitive(kind, source[start:end]))
        previous_end = end
    return found


def _primitive_ranges(source: str, is_markup: bool) -> Iterator[tuple[str, int, int]]:
    position = 0
    for tag in MarkupLexer(source) if is_markup else ():
        yield from _text_ranges(source, position, tag.start, is_markup)
        yield "tag", tag.start, tag.end
        position = tag.end
    yield from _text_ranges(source, position, len(source), is_markup)


def _text_ranges(source: str, start: int, end: int, has_entities: bool) -> Iterator[tuple[str, int, int]]:
    for found in _TEXT_PRIMITIVE.finditer(source, start, end):
        if not found["reference"]:
            yield found.lastgroup or "special", *found.span()
        elif has_entities:
            yield "entity", *found.span()
        else:
            yield "special", found.start(), found.start() + 1
            yield from _text_ranges(source, found.start() + 1, found.end(), has_entities)
