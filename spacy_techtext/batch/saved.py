"""Docs in .spacy files, and the note on each that says how far it has come."""

import copy
import zlib
from collections.abc import Iterator
from typing import Any

import srsly
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_techtext.annotations.store import stored
from spacy_techtext.common.errors import InputError, LimitError

_NOTE = "batch"
_CHUNK = 1 << 14


def write_note(doc: Doc, doc_id: str, name: str, done: dict[str, str]) -> None:
    """`done` names the components that have run, each with a digest of the options it was given."""
    stored(doc)[_NOTE] = {"id": doc_id, "name": name, "done": done}


def components_done(doc: Doc) -> dict[str, str]:
    return dict(stored(doc).get(_NOTE, {}).get("done", {}))


class SavedDocs:
    """A DocBin whose Docs can be taken one by one, in any order."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self._bin = DocBin(store_user_data=True).from_bytes(data)

    @classmethod
    def checked(cls, data: bytes, place: str, max_unpacked_bytes: int) -> "SavedDocs":
        try:
            unpacker, size = zlib.decompressobj(), 0
            for start in range(0, len(data), _CHUNK):
                size += len(unpacker.decompress(data[start : start + _CHUNK]))
                if size > max_unpacked_bytes:
                    raise LimitError.past(f"{place}: what it unpacks to", "max_unpacked_bytes", max_unpacked_bytes)
            return cls(data)
        except LimitError:
            raise
        except (zlib.error, ValueError, KeyError, TypeError, IndexError):
            raise InputError.at(place, None, "it is damaged, or not a .spacy file") from None

    def __len__(self) -> int:
        return len(self._bin)

    def notes(self) -> Iterator[dict[str, Any]]:
        """Each Doc's note; empty where another program wrote the file."""
        for packed in self._bin.user_data:
            user_data = srsly.msgpack_loads(packed, use_list=False) if packed else {}
            yield user_data.get("techtext", {}).get(_NOTE, {})

    def words(self, index: int) -> bytes:
        """The hashes of one Doc's words."""
        return bytes(self._bin.tokens[index][:, 0].tobytes())

    def doc(self, index: int, vocab: Vocab) -> Doc:
        """Every call must give the same vocabulary, which learns the file's strings only once."""
        one = copy.copy(self._bin)
        for column in ("tokens", "spaces", "cats", "span_groups", "flags", "user_data"):
            setattr(one, column, getattr(self._bin, column)[index : index + 1])
        self._bin.strings = set()
        return next(iter(one.get_docs(vocab)))
