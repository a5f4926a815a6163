"""From a span back to the source."""

import sys

from spacy.tokens import Doc, Span

from spacy_techtext.annotations.document import get_format, get_source
from spacy_techtext.annotations.store import stored
from spacy_techtext.annotations.view import view_of
from spacy_techtext.markup.balance import balanced
from spacy_techtext.markup.dialects import PLAIN, shipped_dialects
from spacy_techtext.markup.lexer import Primitive, primitives
from spacy_techtext.markup.sourcemap import SourceMap
from spacy_techtext.markup.tree import parse


def store_source(doc: Doc, source: str, source_map: SourceMap) -> None:
    stored(doc).update(source=source, source_map=source_map.to_bytes())


def source_map(doc: Doc) -> SourceMap:
    view = view_of(doc)
    found: SourceMap | None = view.cache.get("source_map")
    if found is None:
        data = stored(doc).get("source_map")
        found = SourceMap.identity(len(view.text)) if data is None else SourceMap.from_bytes(data)
        view.cache["source_map"] = found
    return found


def get_source_range(span: Span) -> tuple[int, int]:
    return source_map(span.doc).range(span.start_char, span.end_char)


def get_markup(span: Span) -> str:
    doc, (start, end) = span.doc, get_source_range(span)
    source, format, cache = get_source(doc), get_format(doc), view_of(doc).cache
    if format == PLAIN:
        return source[start:end]
    if "tree" not in cache:
        # A user's own dialect may be unknown where a stored Doc is opened.
        dialect = shipped_dialects()[format if format in shipped_dialects() else "xml"]
        cache["tree"] = parse(source, dialect, max_depth=sys.maxsize)
    return balanced(source, cache["tree"], start, end)


def get_primitives(span: Span) -> list[Primitive]:
    return primitives(get_markup(span), is_markup=get_format(span.doc) != PLAIN)
