"""Docs in .spacy files, and the note on each that says how far it has come."""

import copy
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import srsly
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_techtext.batch.archives import unpacks_too_far
from spacy_techtext.batch.files import checksum
from spacy_techtext.core.errors import InputError, LimitError
from spacy_techtext.core.store import stored, stored_in

_NOTE = "batch"
_CHUNK = 1 << 14


def write_note(doc: Doc, doc_id: str, name: str, done: dict[str, str]) -> None:
    """`done` names the components that have run, each with a digest of the options it was given."""
    stored(doc)[_NOTE] = {"id": doc_id, "name": name, "done": done}


def components_done(doc: Doc) -> dict[str, str]:
    return dict(stored(doc).get(_NOTE, {}).get("done", {}))


class Listed(NamedTuple):
    """The id and the name are empty where another program wrote the file."""

    id: str
    name: str
    checksum: str  # Of its words.


class SavedDocs:
    """A DocBin whose Docs can be taken one by one, in any order."""

    def __init__(self, data: bytes) -> None:
        self._bin = DocBin(store_user_data=True).from_bytes(data)

    def listing(self) -> Iterator[Listed]:
        for packed, tokens in zip(self._bin.user_data, self._bin.tokens, strict=True):
            user_data = srsly.msgpack_loads(packed, use_list=False) if packed else {}
            note = stored_in(user_data).get(_NOTE, {})
            yield Listed(str(note.get("id", "")), str(note.get("name", "")), checksum(tokens[:, 0].tobytes()))

    def doc(self, index: int, vocab: Vocab) -> Doc:
        """Every call must give the same vocabulary, which learns the file's strings only once."""
        one = copy.copy(self._bin)
        for column in ("tokens", "spaces", "cats", "span_groups", "flags", "user_data"):
            setattr(one, column, getattr(self._bin, column)[index : index + 1])
        self._bin.strings = set()
        return next(iter(one.get_docs(vocab)))


def list_docs(data: bytes, place: str, max_unpacked_bytes: int) -> list[Listed]:
    """What a .spacy file holds. Raises InputError if it cannot be read."""
    try:
        unpacker, size = zlib.decompressobj(), 0
        for start in range(0, len(data), _CHUNK):
            size += len(unpacker.decompress(data[start : start + _CHUNK]))
            if size > max_unpacked_bytes:
                raise unpacks_too_far(place, max_unpacked_bytes)
        return list(SavedDocs(data).listing())
    except LimitError:
        raise
    except (zlib.error, ValueError, LookupError, TypeError, AttributeError, AssertionError):
        raise InputError.at(place, None, "it is damaged, or not a .spacy file") from None
