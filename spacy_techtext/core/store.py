"""How annotations are stored on a Doc (format 2).

Only plain data survives DocBin and worker processes, and tuples and lists swap on the way. Getters build the value
types from it. It lies in `doc.user_data`, under keys that `Span.as_doc` and `Doc.from_docs` shift with the text:

    "techtext"                                      {"version": 2}
    ("._.", "techtext", 0, length)                  what belongs to the whole text, with that text
    ("._.", "techtext_quantities", start, end)      a span's record: its value in one layer, with its text

Those methods also carry along the keys of text that they leave behind. So data counts only where its text stands.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span

from spacy_techtext.core.errors import check_version
from spacy_techtext.core.index import DocIndex, index_of
from spacy_techtext.core.spacy_internals import SpanRow, set_span_group, span_group

DOC_VERSION = 2
NAME = "techtext"
EXTENSION = "._."
_STAMP = {"version": DOC_VERSION}
_PREFIX = f"{NAME}_"
# A record also has the span's start and the text's length when it was written, which tell how far it has moved.
_TEXT, _START, _LENGTH, _LABEL, _VALUE = range(5)
_VERSION_1_LAYERS = "blocks terms citations crossrefs quantities unknown abbreviations segments corrections kernels"

Key = tuple[str, str, int, int]


class FoundSpan(NamedTuple):
    """A run of tokens that a component found, with its value as plain data."""

    start: int
    end: int
    label: str
    value: Any = None
    id: str = ""


class _OpenStore(NamedTuple):
    key: Key
    data: dict[str, Any]
    keys: dict[str, list[Key]]  # Of the records, by their name.
    other_names: dict[str, list[str]]  # By layer, the names of records that were written with another `spans_key`.


def stored(doc: Doc) -> dict[str, Any]:
    """The plain data that belongs to the whole text of this Doc. Replace its values; never change them in place."""
    return _open(doc, index_of(doc)).data


def stored_in(user_data: dict[Any, Any]) -> dict[str, Any]:
    """The same from the unpacked user data of a Doc of either format, to list a DocBin without building its Docs."""
    own = (value for key, value in user_data.items() if _is_span_key(key) and key[1:3] == (NAME, 0))
    return dict(next(own, ()) or user_data.get(NAME, ()))


def carried_data(doc: Doc) -> Iterator[tuple[int, dict[str, Any]]]:
    """The data of the Docs that this one was cut or joined from, each with the offset of its "text" in this one."""
    store = _open(doc, index_of(doc))
    for key in sorted(store.keys.get(NAME, ())):
        if key != store.key and (data := _user_data(doc).get(key)):
            yield key[2], data


def write_layer(
    doc: Doc, layer: str, found: Sequence[FoundSpan], *, spans_key: str | None = None, overwrite: bool = True
) -> None:
    """Write a span group and the values of its spans.

    Args:
        layer: The kind of value, such as "terms".
        spans_key: The key in `doc.spans`, if it is not the layer's name.
        overwrite: If false, the spans that the group has are kept, and win over new ones with the same tokens.
    """
    index = index_of(doc)
    _write_layer(doc, index, _open(doc, index), layer, found, spans_key or layer, overwrite)


def write_layers(doc: Doc, layers: Mapping[str, Sequence[FoundSpan]]) -> None:
    """Replace several span groups, each under its layer's name."""
    index = index_of(doc)
    store = _open(doc, index)
    for layer, found in layers.items():
        _write_layer(doc, index, store, layer, found, layer, True)


def _write_layer(
    doc: Doc,
    index: DocIndex,
    store: _OpenStore,
    layer: str,
    found: Sequence[FoundSpan],
    spans_key: str,
    overwrite: bool,
) -> None:
    name = _PREFIX + layer if spans_key == layer else f"{_PREFIX}{layer}:{spans_key}"
    if spans_key != layer and name not in store.other_names.setdefault(layer, []):
        store.other_names[layer].append(name)
    kept = [] if overwrite else layer_spans(doc, spans_key)
    if kept:
        taken = {(span.start, span.end) for span in kept}
        found = [span for span in found if span[:2] not in taken]
    else:
        for key in store.keys.pop(name, ()):
            _user_data(doc).pop(key, None)
    rows = _write_records(doc, index, name, found, store.keys.setdefault(name, [])) if found else []
    if kept:
        rows += [(span.start, span.end, span.start_char, span.end_char, span.label, span.id) for span in kept]
        rows.sort()
    set_span_group(doc, spans_key, rows)


def layer_spans(doc: Doc, spans_key: str) -> list[Span]:
    """Copies of the spans in a group; none if its component has not run."""
    group = span_group(doc, spans_key)
    return list(map(group.__getitem__, range(len(group)))) if group else []


def layer_value(span: Span, layer: str) -> Any:
    """The plain value that a layer holds for exactly this span, or None."""
    record = _record(span, layer)
    return record and record[_VALUE]


def layer_items(doc: Doc, layer: str) -> list[tuple[int, int, Any]]:
    """The start and end in characters and the value of each span that has one. This makes no Span, so it is quick."""
    index = index_of(doc)
    keys = _open(doc, index).keys.get(_PREFIX + layer)
    if not keys:
        return []
    text, records = index.text, zip(keys, map(_user_data(doc).get, keys), strict=True)
    return [
        (start, end, record[_VALUE])
        for (_, _, start, end), record in records
        if record and start >= 0 and text[start:end] == record[_TEXT]
    ]


def range_in_value(span: Span, layer: str, start_char: int, end_char: int) -> tuple[int, int] | None:
    """Where characters that a span's value points to stand now; None if they were left behind in another Doc."""
    record = _record(span, layer)
    shift = span.start_char - record[_START]
    origin = _user_data(span.doc).get((EXTENSION, NAME, shift, shift + record[_LENGTH]))
    start, end = start_char + shift, end_char + shift
    is_here = origin and start >= 0 and origin["text"][start_char:end_char] == index_of(span.doc).text[start:end]
    return (start, end) if is_here else None


def move_values(doc: Doc, moves: dict[tuple[int, int], tuple[int, int]]) -> None:
    """File the values of spans that have grown under their new characters, a user's own span attributes too."""
    index, user_data = index_of(doc), _user_data(doc)
    _open(doc, index)
    for key in [key for key in user_data if _is_span_key(key) and key[2:] in moves and key[1] != NAME]:
        start, end = moves[key[2:]]
        value = user_data[key]
        if key[1].startswith(_PREFIX):
            if user_data.pop(key)[_TEXT] != index.text[key[2] : key[3]]:
                continue
            value = (index.text[start:end], value[_START] + start - key[2], *value[_LENGTH:])
        user_data.setdefault((*key[:2], start, end), value)
    index.store = None


def _user_data(doc: Doc) -> dict[Any, Any]:
    return doc.user_data


def _is_span_key(key: Any) -> bool:
    return type(key) is tuple and len(key) == 4 and key[0] == EXTENSION and key[3] is not None


def _write_records(doc: Doc, index: DocIndex, name: str, found: Sequence[FoundSpan], keys: list[Key]) -> list[SpanRow]:
    text, starts, ends, user_data = index.text, index.starts, index.ends, _user_data(doc)
    length, add_string, rows = len(text), doc.vocab.strings.add, []
    for start, end, label, value, span_id in found:
        if start < end:
            first, after = starts[start], ends[end - 1]
        else:
            first = after = Span(doc, start, end).start_char
        rows.append((start, end, first, after, add_string(label), add_string(span_id) if span_id else 0))
        if value is not None:
            keys.append(key := (EXTENSION, name, first, after))
            user_data[key] = (text[first:after], first, length, label, value)
    return rows


def _record(span: Span, layer: str) -> Any:
    doc, start, end = span.doc, span.start_char, span.end_char
    index, user_data = index_of(doc), _user_data(doc)
    other_names = _open(doc, index).other_names
    record = user_data.get((EXTENSION, _PREFIX + layer, start, end))
    # A span does not know its group. Where several hold these characters, its label decides.
    for name in other_names.get(layer, ()):
        other = user_data.get((EXTENSION, name, start, end))
        if other and (not record or record[_LABEL] != span.label_ == other[_LABEL]):
            record = other
    return record if record and index.text[start:end] == record[_TEXT] else None


def _open(doc: Doc, index: DocIndex) -> _OpenStore:
    store: _OpenStore | None = index.store
    user_data: dict[Any, Any] = doc.user_data
    if store is not None and user_data.get(store[0]) is store[1] and user_data.get(NAME) == _STAMP:
        return store
    key = (EXTENSION, NAME, 0, len(index.text))
    store = _OpenStore(key, {NAME: DOC_VERSION, "text": index.text}, {}, {})
    if user_data:
        store = _read_store(doc, store)
    user_data[NAME], user_data[key] = _STAMP.copy(), store.data
    index.store = store
    return store


def _read_store(doc: Doc, store: _OpenStore) -> _OpenStore:
    """Take up the data of a Doc that was loaded, copied, cut or joined."""
    user_data = _user_data(doc)
    stamp = user_data.get(NAME, _STAMP)
    check_version(stamp.get("version") if isinstance(stamp, dict) else None, DOC_VERSION, "this Doc")
    if stamp["version"] == 1:
        _migrate_version_1(doc, stamp, store)
    for key, value in user_data.items():
        if _is_span_key(key) and (key[1] == NAME or key[1].startswith(_PREFIX)):
            store.keys.setdefault(key[1], []).append(key)
            if key[1] == NAME:  # `Doc.from_docs` drops the stamp.
                check_version(value.get(NAME), DOC_VERSION, "this Doc")
    for name in store.keys:
        layer, colon, _ = name.removeprefix(_PREFIX).partition(":")
        if colon:
            store.other_names.setdefault(layer, []).append(name)
    data = user_data.get(store.key)
    if data and data["text"] == store.data["text"]:
        data["text"] = store.data["text"]  # One copy is enough.
        return store._replace(data=data)
    if data:  # Another text of the same length loses its key, so values can no longer point into it.
        for key in (key for name, keys in store.keys.items() if name != NAME for key in keys):
            record = user_data[key]
            if (record[_START], record[_LENGTH]) == (key[2], store.key[3]):
                user_data[key] = (*record[:_LENGTH], -1, *record[_LABEL:])
    return store


def _migrate_version_1(doc: Doc, old: dict[str, Any], store: _OpenStore) -> None:
    """Version 1 kept everything under the stamp's key, and span values under "start:end"."""
    text, user_data = store.data["text"], _user_data(doc)
    layers = [layer for layer in _VERSION_1_LAYERS.split() if layer in old]
    # It held no text to compare. A part that `Span.as_doc` cut is shorter than the blocks, and has no span groups.
    if old.get("structure") and (blocks := old["structure"][1]):
        is_whole = blocks[-1][1] <= len(text) and not text[blocks[-1][1] :].strip()
    else:
        is_whole = not layers or bool(doc.spans)
    if not is_whole:
        return
    store.data.update((name, value) for name, value in old.items() if name != "version" and name not in layers)
    for layer in layers:
        for offsets, value in old[layer].items():
            start, end = map(int, offsets.split(":"))
            user_data[EXTENSION, _PREFIX + layer, start, end] = (text[start:end], start, len(text), "", value)
