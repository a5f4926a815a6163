"""Where our annotations live on a Doc.

Only plain data survives DocBin and worker processes, and tuples and lists swap on the way. So each layer is a
span group plus plain values filed by character offsets, which retokenizing leaves valid. Getters build the value
types from them.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, SpanGroup

from spacy_techtext.core.errors import check_version
from spacy_techtext.core.index import index_of

DOC_VERSION = 1
_KEY = "techtext"


class FoundSpan(NamedTuple):
    """A run of tokens that a component found, with its value as plain data."""

    start: int
    end: int
    label: str
    value: Any = None
    id: str = ""


def stored(doc: Doc) -> dict[str, Any]:
    """The plain data that we keep on this Doc, by layer."""
    data: dict[str, Any] | None = doc.user_data.get(_KEY)
    if data is None:
        data = doc.user_data[_KEY] = {"version": DOC_VERSION}
    elif data["version"] != DOC_VERSION:
        check_version(data["version"], DOC_VERSION, "this Doc")
    return data


def write_layer(doc: Doc, layer: str, found: Sequence[FoundSpan]) -> None:
    """Replace `doc.spans[layer]` and the values of its spans."""
    group = doc.spans.data[layer] = SpanGroup(doc, name=layer)
    values = stored(doc)[layer] = {}
    if not found:
        return
    view, add_string = index_of(doc), doc.vocab.strings.add
    span: Any = Span(doc, 0, 0)  # A group copies the Spans that it is given, so one is moved along.
    for start, end, label, value, span_id in found:
        if start < end:
            first, after = view.starts[start], view.ends[end - 1]
        else:
            first = after = Span(doc, start, end).start_char
        span.start, span.end, span.start_char, span.end_char = start, end, first, after
        span.label, span.id = add_string(label), add_string(span_id) if span_id else 0
        group.append(span)
        if value is not None:
            values[f"{first}:{after}"] = value


def layer_value(span: Span, layer: str) -> Any:
    """The plain value that a layer holds for exactly this span, or None."""
    return stored(span.doc).get(layer, {}).get(f"{span.start_char}:{span.end_char}")


def layer_spans(doc: Doc, layer: str) -> list[Span]:
    """A layer's spans; none if its component has not run."""
    group = doc.spans.data.get(layer)
    return list(map(group.__getitem__, range(len(group)))) if group else []
