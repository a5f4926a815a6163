"""The source with our annotations added as tags, and the way back."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from itertools import count, groupby
from operator import attrgetter
from typing import Any, NamedTuple
from xml.sax.saxutils import escape, unescape

from spacy.tokens import Doc

from spacy_techtext.output.nesting import nest
from spacy_techtext.output.sourcetree import SourceTree
from spacy_techtext.output.tables import to_records
from spacy_techtext.output.values import VALUES
from spacy_techtext.output.wording import Row
from spacy_techtext.reading.attributes import get_source, source_map
from spacy_techtext.reading.markup.element import CDATA, Element
from spacy_techtext.reading.reader import is_markup

NAMESPACE = "urn:spacy-techtext"
_VERSION = 1
# From the outermost to the innermost, where they have the same extent. Any other layer's element is `span`.
_ELEMENTS = {
    "segments": "segment",
    "kernels": "kernel",
    "chunks": "chunk",
    "entities": "entity",
    "quantities": "quantity",
    "citations": "citation",
    "crossrefs": "crossref",
    "terms": "term",
    "abbreviations": "abbreviation",
    "unknown": "unknown",
    "corrections": "correction",
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_IN_ATTRIBUTES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
_OUR_PREFIX = re.compile(rf' xmlns:tt(\d*)="{NAMESPACE}:\d+"')
_DECLARED_ENCODING = re.compile(r"""\ufeff?<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)""")
_TAG_NAME = re.compile(r"<[^\s/>]+")


class _XmlAnnotation(NamedTuple):
    start: int
    end: int
    name: str
    attributes: Row


def to_xml(doc: Doc) -> str:
    """The source of a Doc with our tags in it. It is well formed if the source is, and always for plain text.

    Example:
        >>> "<tt:quantity " in to_xml(nlp("<p>It took 2 min.</p>"))
        True
    """
    source, record = get_source(doc), to_records(doc)
    taken = [int(number or 1) for number in re.findall(r"(?:</?|xmlns:)tt(\d{0,9})[:=\s]", source)]
    prefix = f"tt{max(taken) + 1}" if taken else "tt"
    declaration = f' xmlns:{prefix}="{NAMESPACE}:{_VERSION}"'
    annotations = list(_annotations(record))
    if not is_markup(record["format"]):  # Plain text and Markdown become character data.
        in_source = source_map(doc).range
        tags = _tags([(*in_source(a.start, a.end), i) for i, a in enumerate(annotations)], annotations, prefix)
        body = "".join(_escaped(text, prefix) + tag for text, tag in _interleaved(source, list(tags)))
        return f"<{prefix}:text{declaration}>{body}</{prefix}:text>"
    tree = SourceTree(doc)
    ranges = [(*part, i) for i, a in enumerate(annotations) for part in tree.balanced_ranges(a.start, a.end)]
    insertions = [
        (position, f"]]><{prefix}:cdata/>{tag}<![CDATA[" if tree.is_in_cdata(position) else tag)
        for position, tag in _tags(ranges, annotations, prefix)
    ]
    before, after = _root(source, tree.root, prefix, declaration)
    insertions = sorted([before, *insertions, after], key=lambda insertion: insertion[0])
    return "".join(text + tag for text, tag in _interleaved(source, insertions))


def strip_xml(xml: str) -> str:
    """The source from which `to_xml` made this string, character for character.

    Example:
        >>> strip_xml(to_xml(nlp("<p>It took 2 min.</p>")))
        '<p>It took 2 min.</p>'
    """
    numbers = _OUR_PREFIX.findall(xml)
    if not numbers:
        return xml
    prefix = f"tt{max(numbers, key=lambda number: int(number or 1))}"
    tag = rf"</?{prefix}:(?!char )[^<>]*+>"
    ours = re.compile(rf'\]\]><{prefix}:cdata/>(?:{tag})*+<!\[CDATA\[|{tag}| xmlns:{prefix}="{NAMESPACE}:\d+"')
    if not xml.startswith(f"<{prefix}:text "):
        return ours.sub("", xml)
    parts = re.split(rf'<{prefix}:char code="(\d+)"/>', re.sub(tag, "", xml))
    return "".join(chr(int(part)) if i % 2 else unescape(part, {"&#13;": "\r"}) for i, part in enumerate(parts))


def encode_xml(xml: str) -> bytes:
    """In the encoding that the source declares, since that is how a parser will read it."""
    declared = _DECLARED_ENCODING.match(xml)
    try:
        return xml.encode(codecs.lookup(declared[1]).name if declared else "utf8", "xmlcharrefreplace")
    except LookupError:
        return xml.encode()


def _annotations(record: Row) -> Iterator[_XmlAnnotation]:
    for row in record["sentences"]:
        attributes = {"utterance": row["utterance"], "relevant": None if row["relevant"] else False}
        yield _XmlAnnotation(row["start_char"], row["end_char"], "s", {"n": row["sentence"], **attributes})
    for number, row in enumerate(record["frames"]):
        attributes = {name: row[name] or None for name in ("type", "pivot", "negated", "hedged")}
        yield _XmlAnnotation(row["start_char"], row["end_char"], "frame", {"n": number, **attributes})
        for role in row["roles"]:
            yield _XmlAnnotation(role["start_char"], role["end_char"], "role", {"frame": number, "label": role["role"]})
    depths = {layer: depth for depth, layer in enumerate(_ELEMENTS)}
    for row in sorted(record["spans"], key=lambda row: depths.get(row["layer"], -1)):
        if (layer := row["layer"]) != "blocks" or not is_markup(record["format"]):
            attributes = {"layer": None if layer in _ELEMENTS else layer, "label": row["label"], "id": row["id"]}
            if layer in VALUES:
                column = VALUES[layer][0]
                attributes |= row[column] if isinstance(row[column], dict) else {column: row[column]}
            yield _XmlAnnotation(row["start_char"], row["end_char"], _ELEMENTS.get(layer, "span"), attributes)


def _tags(
    ranges: list[tuple[int, int, int]], annotations: list[_XmlAnnotation], prefix: str
) -> Iterator[tuple[int, str]]:
    """The tags to insert at each position. The pieces of an annotation that had to be cut share a `group`."""
    ranges.sort(key=lambda found: annotations[found[2]].attributes.get("layer") != "blocks")
    edges = list(nest([(start, end) for start, end, _ in ranges]))
    pieces = Counter(ranges[edge.stretch][2] for edge in edges if edge.opens)
    groups = dict(zip((index for index, total in pieces.items() if total > 1), count(1)))
    seen = Counter[int]()
    for position, here in groupby(edges, attrgetter("position")):
        tags = []
        for edge in here:
            index = ranges[edge.stretch][2]
            _, _, name, attributes = annotations[index]
            seen[index] += edge.opens
            if edge.opens and index in groups:
                attributes = {**(attributes if seen[index] == 1 else {}), "group": groups[index], "part": seen[index]}
            tags.append(f"<{prefix}:{name}{_attributes(attributes)}>" if edge.opens else f"</{prefix}:{name}>")
        yield position, "".join(tags)


def _attributes(attributes: Row) -> str:
    written = {
        name: _NOT_XML.sub("\ufffd", _value(value))
        for name, value in attributes.items()
        if value is not None and (name, value) != ("is_difference", False)
    }
    return "".join(f' {name}="{escape(value, _IN_ATTRIBUTES)}"' for name, value in written.items() if value)


def _value(value: Any) -> str:
    if isinstance(value, list):
        return "|".join(map(_value, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def _root(source: str, root: Element, prefix: str, declaration: str) -> tuple[tuple[int, str], tuple[int, str]]:
    """Where to declare our namespace: on the source's root element, or on one of ours where it has none."""
    content = [
        node
        for node in root.children
        if (
            source[node[0] : node[1]].strip()
            if isinstance(node, tuple)
            else node.name == CDATA or node.name[0] not in "!?"
        )
    ]
    first = content[0] if content else (len(source), len(source))
    if len(content) == 1 and isinstance(first, Element) and first.name != CDATA:
        name = _TAG_NAME.match(source, first.start)
        return (name.end() if name else first.start, declaration), (len(source), "")
    start = first[0] if isinstance(first, tuple) else first.start
    return (start, f"<{prefix}:document{declaration}>"), (len(source), f"</{prefix}:document>")


def _interleaved(source: str, insertions: list[tuple[int, str]]) -> Iterator[tuple[str, str]]:
    position = 0
    for end, inserted in [*insertions, (len(source), "")]:
        yield source[position:end], inserted
        position = end


def _escaped(text: str, prefix: str) -> str:
    """XML has no way to write most control characters, such as a scan's form feeds."""
    return _NOT_XML.sub(lambda found: f'<{prefix}:char code="{ord(found[0])}"/>', escape(text, {"\r": "&#13;"}))
