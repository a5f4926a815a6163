"""Where a shard's documents are collected: in files that nobody sees until they are moved into place."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from spacy.tokens import DocBin

_UNSAFE = re.compile(r'[\x00-\x1f<>:"\\|?*]|^\.|[. ]$')  # On some system, or hidden.
_LONGEST_NAME = 200  # In bytes, with room left for a number and a suffix.
_MOST_FOLDERS = 12


class Staged(NamedTuple):
    path: Path
    name: str  # Where it belongs, relative to the output folder.
    may_be_renamed: bool = False


class Sink:
    """`files` are complete once it is closed."""

    def __init__(self, folder: Path, shard: str, suffix: str) -> None:
        self.files: list[Staged] = []
        self._folder, self._suffix, self._name = folder, suffix, shard + suffix

    def add(self, rendered: Any, name: str) -> None:
        raise NotImplementedError

    def close(self) -> None:
        """Write what is still in memory."""


class FileEach(Sink):
    def add(self, rendered: bytes, name: str) -> None:
        path = self._folder / str(len(self.files))
        path.write_bytes(rendered)
        self.files.append(Staged(path, _safe(name) + self._suffix, may_be_renamed=True))


class OneFile(Sink):
    def add(self, rendered: bytes, name: str) -> None:
        self.files = [Staged(self._folder / self._name, self._name)]
        with self.files[0].path.open("ab") as file:
            file.write(rendered)


class OneDocBin(OneFile):
    _docs: DocBin | None = None

    def add(self, rendered: Any, name: str) -> None:
        if self._docs is None:
            self._docs = rendered
        else:
            self._docs.merge(rendered)

    def close(self) -> None:
        if self._docs is not None:
            super().add(self._docs.to_bytes(), "")


def _safe(name: str) -> str:
    """A name from an archive or a JSON id, as a path that stays inside the output folder."""
    parts = [_UNSAFE.sub("_", part) for part in name.split("/") if part not in ("", ".", "..")][-_MOST_FOLDERS:]
    return "/".join(part.encode()[:_LONGEST_NAME].decode(errors="ignore") for part in parts) or "document"
