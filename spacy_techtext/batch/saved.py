"""Docs in .spacy files, and the note on each that says which components have run."""

import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from spacy.strings import get_string_id
from spacy.tokens import Doc, DocBin

from spacy_techtext.batch.archives import unpacks_too_far
from spacy_techtext.core.errors import InputError, LimitError
from spacy_techtext.core.store import stored, stored_in
from spacy_techtext.output.places import span_records, unpack_plain

_NOTE = "batch"
_CHUNK = 1 << 14
_COLUMNS = ("tokens", "spaces", "cats", "span_groups", "flags", "user_data")


def write_note(doc: Doc, doc_id: str, name: str, done: dict[str, str]) -> None:
    """`done` names the components that have run, each with a digest of the options it was given."""
    stored(doc)[_NOTE] = {"id": doc_id, "name": name, "done": done}


def components_done(doc: Doc) -> dict[str, str]:
    return dict(stored(doc).get(_NOTE, {}).get("done", {}))


class SavedDoc(NamedTuple):
    """The id and the name are empty where another program wrote the file."""

    id: str
    name: str
    docbin: DocBin  # With this Doc alone.
    words: bytes  # Their hashes.
    share: int  # Of the file's bytes.


def split_docbin(data: bytes, place: str, max_unpacked_bytes: int) -> Iterator[SavedDoc]:
    """Each Doc of a .spacy file with only its own strings, so that no worker needs the whole file."""
    try:
        unpacker, size = zlib.decompressobj(), 0
        for start in range(0, len(data), _CHUNK):
            size += len(unpacker.decompress(data[start : start + _CHUNK]))
            if size > max_unpacked_bytes:
                raise unpacks_too_far(place, max_unpacked_bytes)
        whole = DocBin(store_user_data=True).from_bytes(data)
        strings = {get_string_id(string): string for string in whole.strings}
        for index, tokens in enumerate(whole.tokens):
            one = DocBin(attrs=(), store_user_data=True)
            one.attrs = whole.attrs
            for column in _COLUMNS:
                setattr(one, column, [getattr(whole, column)[index]])
            one.strings = {strings[key] for key in _string_ids(one) if key in strings}
            packed = one.user_data[0]
            note = stored_in(unpack_plain(packed) if packed else {}).get(_NOTE, {})
            doc_id, name = str(note.get("id", "")), str(note.get("name", ""))
            yield SavedDoc(doc_id, name, one, tokens[:, 0].tobytes(), len(data) // len(whole))
    except LimitError:
        raise
    except (zlib.error, ValueError, LookupError, TypeError, AttributeError, AssertionError):
        raise InputError.at(place, None, "it is damaged, or not a .spacy file") from None


def _string_ids(one: DocBin) -> list[int]:
    groups = unpack_plain(one.span_groups[0]) if one.span_groups[0] else ()
    spans = span_records(groups)
    keys = [one.tokens[0].ravel(), *(spans[field].astype(np.uint64) for field in ("id", "kb_id", "label"))]
    return list(np.unique(np.concatenate(keys)).tolist())
