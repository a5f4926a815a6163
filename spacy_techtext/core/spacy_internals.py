"""Every use of spaCy's private API. Each does what the public one cannot, or cannot do in time."""

from collections.abc import Iterable
from struct import Struct
from typing import Any

import srsly
from spacy.tokens import Doc, Span, SpanGroup, _retokenize

# The start and end in tokens, the start and end in characters, and the hashes of the label and the id.
SpanRow = tuple[int, int, int, int, int, int]
SpanPlace = tuple[tuple[int, int], int, int, int]  # A span's characters, and the hashes of its label, kb_id and id.
_PACKED_SPAN = Struct(">QQQllll")


def set_span_group(doc: Doc, key: str, rows: Iterable[SpanRow]) -> SpanGroup:
    """Replace `doc.spans[key]`, which spaCy's own setter would copy and check."""
    group = doc.spans.data[key] = SpanGroup(doc, name=key)
    if rows:
        # A group copies the Spans that it is given, so one is moved along, at a third of the cost of making each.
        span: Any = Span(doc, 0, 0)
        append = group.append
        for span.start, span.end, span.start_char, span.end_char, span.label, span.id in rows:
            append(span)
    return group


def span_group(doc: Doc, key: str) -> SpanGroup | None:
    """`doc.spans.get(key)`, without the cost of a UserDict."""
    group: SpanGroup | None = doc.spans.data.get(key)
    return group


def span_places(group: SpanGroup) -> list[SpanPlace]:
    """Where a group's spans were. After retokenizing, making one that now ends past the Doc raises an error."""
    attrs, group.attrs = group.attrs, {}  # A user's may not be plain data.
    try:
        packed = b"".join(srsly.msgpack.loads(group.to_bytes(), raw=False)["spans"])
    finally:
        group.attrs = attrs
    rows = _PACKED_SPAN.iter_unpack(packed)
    return [
        ((start_char, end_char), label, kb_id, span_id) for span_id, kb_id, label, _, _, start_char, end_char in rows
    ]


def merge_spans(doc: Doc, merges: Iterable[tuple[Span, dict[str, Any]]]) -> None:
    """Merge spans that do not overlap. `doc.retokenize()` compares each with all before it, which is quadratic."""
    normalized = [(span, _retokenize.normalize_token_attrs(doc.vocab, attributes)) for span, attributes in merges]
    _retokenize._merge(doc, normalized)  # type: ignore[attr-defined]
