"""Where a shard's documents are collected: in files that nobody sees until they are moved into place."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from spacy.tokens import Doc, DocBin

_UNSAFE = re.compile(r'[\x00-\x1f<>:"\\|?*]|^\.|[. ]$')  # On some system, or hidden.
_LONGEST_NAME = 200  # In bytes, with room left for a number and a suffix.
_MOST_FOLDERS = 12


class StagedFile(NamedTuple):
    path: Path
    name: str  # Where it belongs, relative to the output folder.
    may_be_renamed: bool = False


class Sink:
    """Takes a shard's rendered batches. `files` are complete once it is closed."""

    def __init__(self, folder: Path, shard: str, suffix: str) -> None:
        self.files: list[StagedFile] = []
        self._folder, self._suffix, self._name = folder, suffix, shard + suffix

    def add(self, rendered: Any) -> None:
        raise NotImplementedError

    def close(self) -> None:
        """Write what is still in memory."""


class DocumentFileSink(Sink):
    """A file for each document, named after it."""

    def add(self, rendered: list[tuple[str, bytes]]) -> None:
        for name, content in rendered:
            path = self._folder / str(len(self.files))
            path.write_bytes(content)
            self.files.append(StagedFile(path, _safe(name) + self._suffix, may_be_renamed=True))


class ShardFileSink(Sink):
    """One file for the shard."""

    def add(self, rendered: bytes) -> None:
        self.files = [StagedFile(self._folder / self._name, self._name)]
        with self.files[0].path.open("ab") as file:
            file.write(rendered)


class DocBinSink(ShardFileSink):
    """One .spacy file for the shard."""

    _docs: DocBin | None = None

    def add(self, rendered: Any) -> None:
        if self._docs is None:
            self._docs = rendered
        else:
            self._docs.merge(rendered)

    def close(self) -> None:
        if self._docs is not None:
            super().add(self._docs.to_bytes())


def to_docbin(docs: Iterable[Doc]) -> DocBin:
    """A DocBin that keeps every annotation of these Docs. Its `to_disk` writes a .spacy file.

    Example:
        >>> len(to_docbin(nlp.pipe(["It rose.", "It fell."])))
        2
    """
    return DocBin(store_user_data=True, docs=docs)


def _safe(name: str) -> str:
    """A name from an archive or a JSON id, as a path that stays inside the output folder."""
    parts = [_UNSAFE.sub("_", part) for part in name.split("/") if part not in ("", ".", "..")][-_MOST_FOLDERS:]
    return "/".join(part.encode()[:_LONGEST_NAME].decode(errors="ignore") for part in parts) or "document"
