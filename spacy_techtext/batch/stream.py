"""One output for all documents, in their order: a file, or standard output."""

import contextlib
import shutil
import sys
import tempfile
from collections.abc import Iterator
from filecmp import cmp
from pathlib import Path
from typing import IO

from spacy.tokens import DocBin

from spacy_techtext.batch.files import flush_to_disk
from spacy_techtext.batch.job import Done, Result, Shard
from spacy_techtext.core.errors import InputError
from spacy_techtext.output.formats import FORMATS


class OutputStream:
    """A file appears when it is complete, and replaces only one that we wrote."""

    shard_bytes = 250_000  # Small, so that a reader need not wait.
    first_number = 0
    errors_file = None

    def __init__(self, path: Path | None, to: str) -> None:
        self._path, self._to, self._format = path, to, FORMATS[to]
        # A device or a pipe is written to as it is; a link is followed.
        self._target = path.resolve() if path and (path.is_file() or not path.exists()) else None
        if self._target and self._format.is_ours and self._target.exists() and not self._format.is_ours(self._target):
            raise self._refusal()
        if self._target:
            self._target.parent.mkdir(parents=True, exist_ok=True)
        self.scratch = Path(tempfile.mkdtemp(prefix=".techtext-", dir=self._target.parent if self._target else None))
        self._draft = self.scratch / "draft.tmp"
        self._file: IO[bytes] = (self._draft if self._target else path).open("wb") if path else sys.stdout.buffer
        self._early: dict[int, tuple[int, Result]] = {}
        self._next = 0
        self._is_empty = True
        self._docs = DocBin(store_user_data=True)

    def earlier(self) -> Iterator[Done]:
        return iter(())

    def publish(self, shard: Shard, result: Result) -> None:
        self._early[shard.start] = shard.end, result
        while self._next in self._early:
            self._next, result = self._early.pop(self._next)
            for file in result.files:
                self._append(file.path.read_bytes())
                file.path.unlink()

    def log_failure(self, message: str) -> None:
        """There is no errors file, so the summary lists them all."""

    def finish(self) -> None:
        if self._is_empty:
            return
        if self._to == "spacy":
            self._file.write(self._docs.to_bytes())
        self._file.flush()
        if self._target:
            self._file.close()
            # Plain text bears no sign of its writer, so it is replaced only by the same text.
            if not self._format.is_ours and self._target.exists() and not cmp(self._draft, self._target, shallow=False):
                raise self._refusal()
            flush_to_disk(self._draft)
            self._draft.replace(self._target)

    def close(self) -> None:
        if self._path:
            with contextlib.suppress(OSError):  # A full disk has been reported already.
                self._file.close()
        shutil.rmtree(self.scratch, ignore_errors=True)

    def _append(self, data: bytes) -> None:
        if self._to == "spacy":
            self._docs.merge(DocBin(store_user_data=True).from_bytes(data))
        else:
            self._file.write(data if self._is_empty else self._format.separator.encode() + data)
            self._file.flush()
        self._is_empty = False

    def _refusal(self) -> InputError:
        return InputError.at(self._path, None, "it exists, and may not be techtext's own; remove it or name another")
