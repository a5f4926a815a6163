"""Where our annotations live on a Doc.

Only plain data survives DocBin and worker processes, and tuples and lists swap on the way. So each layer is a
span group plus plain values filed by character offsets, which retokenizing leaves valid. Getters build the value
types from them.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, SpanGroup

from spacy_techtext.common.errors import check_version

DOC_VERSION = 1
_KEY = "techtext"


class Found(NamedTuple):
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


def write_layer(doc: Doc, layer: str, found: Iterable[Found]) -> None:
    """Replace `doc.spans[layer]` and the values of its spans."""
    spans, values = [], {}
    for start, end, label, value, span_id in found:
        span = Span(doc, start, end, label, span_id=span_id or 0)
        spans.append(span)
        if value is not None:
            values[f"{span.start_char}:{span.end_char}"] = value
    doc.spans.data[layer] = SpanGroup(doc, name=layer, spans=spans)
    stored(doc)[layer] = values


def layer_value(span: Span, layer: str) -> Any:
    """The plain value that a layer holds for exactly this span, or None."""
    return stored(span.doc).get(layer, {}).get(f"{span.start_char}:{span.end_char}")


def layer_spans(doc: Doc, layer: str) -> list[Span]:
    """A layer's spans; none if its component has not run."""
    group = doc.spans.data.get(layer)
    return list(map(group.__getitem__, range(len(group)))) if group else []
