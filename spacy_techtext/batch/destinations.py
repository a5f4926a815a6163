"""Where a run's output goes: a folder in which the run can be resumed, one file, or standard output.

Workers write to a scratch folder. Only the coordinator publishes, while it holds the folder's lock: it writes a
shard's receipt, then moves the shard's files into place. A receipt whose files are not all there is undone, so
whenever a run stops, each document is either there whole or still to do.
"""

import codecs
import contextlib
import json
import os
import shutil
import sqlite3
import sys
import tempfile
import uuid
from collections import Counter
from collections.abc import Iterator, Mapping
from filecmp import cmp
from pathlib import Path, PurePosixPath
from typing import IO, Any

from spacy.tokens import DocBin

from spacy_techtext.batch.job import Shard, ShardResult, WrittenDocument
from spacy_techtext.batch.paths import ERRORS_FILE, STATE_FOLDER
from spacy_techtext.core.errors import InputError, check_version
from spacy_techtext.output.formats import FORMATS

FOLDER_VERSION = 2  # Version 1 had tables of schema 1, and its digests missed included files.


class OutputFolder:
    """A folder with a receipt for each shard, locked while a run writes to it."""

    shard_bytes = 8_000_000

    def __init__(self, path: Path, settings: Mapping[str, Any]) -> None:
        self.path = path
        self.errors_file = path / ERRORS_FILE
        self.first_number = 0
        self._state = path.absolute() / STATE_FOLDER
        self._receipts = self._state / "shards"
        self.scratch = self._state / "scratch" / uuid.uuid4().hex
        self._errors: IO[str] | None = None
        self._copies = Counter[str]()  # How often a name was found taken, so that many equal names cost no more.
        self._refuse_if_foreign()
        self._receipts.mkdir(parents=True, exist_ok=True)
        self._lock = self._take_lock()
        try:
            shutil.rmtree(self.scratch.parent, ignore_errors=True)
            self.scratch.mkdir(parents=True)
            self._agree_on(settings)
        except BaseException:
            self.close()
            raise
        self.errors_file.unlink(missing_ok=True)  # What failed is tried again.

    def earlier(self) -> Iterator[WrittenDocument]:
        """The documents that earlier runs wrote. Whatever they left half done is undone on the way."""
        for path in sorted(self._receipts.iterdir()):
            receipt = self._read(path, "files", "documents", "end")
            if not all(map(_is_inside, receipt["files"])):
                raise self._damaged(path)
            if all((self.path / name).exists() for name in receipt["files"]):
                self.first_number = max(self.first_number, receipt["end"])
                yield from map(WrittenDocument._make, receipt["documents"])
            else:
                self._undo(path, receipt["files"])

    def publish(self, shard: Shard, result: ShardResult) -> None:
        if result.done:
            names = self._free_names(result)
            receipt = self._receipts / f"{shard.name}.json"
            content = {"files": names, "documents": result.done, "end": shard.end}
            for file in result.files:
                _flush_to_disk(file.path)
            try:
                _write_atomically(receipt, json.dumps(content), self.scratch)
                for file, name in zip(result.files, names, strict=True):
                    (self.path / name).parent.mkdir(parents=True, exist_ok=True)
                    file.path.replace(self.path / name)
            except BaseException:
                self._undo(receipt, names)
                raise

    def log_failure(self, message: str) -> None:
        self._errors = self._errors or self.errors_file.open("w", encoding="utf8", buffering=1)
        self._errors.write(" ".join(message.splitlines()) + "\n")

    def finish(self) -> None:
        """Every shard is published as it comes, so nothing is left to do."""

    def close(self) -> None:
        if self._errors:
            with contextlib.suppress(OSError):  # A full disk has been reported already.
                self._errors.close()
        shutil.rmtree(self.scratch.parent, ignore_errors=True)
        self._lock.close()

    def _refuse_if_foreign(self) -> None:
        if self.path.exists() and not self.path.is_dir():
            raise InputError.at(self.path, None, "this is a file; name a new or empty folder")
        if not self._state.is_dir() and any(not file.name.startswith(".") for file in self.path.glob("*")):
            raise InputError.at(
                self.path, None, "it holds files that techtext did not write; name a new or empty folder"
            )

    def _take_lock(self) -> sqlite3.Connection:
        # SQLite's lock works on every system, and ends with the process that holds it.
        try:
            lock = sqlite3.connect(self._state / "lock", timeout=0)
            lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            is_busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
            cause = "another run is writing to it" if is_busy else f"it cannot be locked ({error})"
            raise InputError.at(self.path, None, cause) from None
        return lock

    def _agree_on(self, settings: Mapping[str, Any]) -> None:
        manifest = self._state / "settings.json"
        if not any(self._receipts.iterdir()):
            content = {"version": FOLDER_VERSION, "settings": settings}
            _write_atomically(manifest, json.dumps(content, indent=2), self.scratch)
            return
        version = self._read(manifest).get("version")
        check_version(version, FOLDER_VERSION, str(self.path))
        if version != FOLDER_VERSION:
            cause = "it was started with another version of spacy-techtext; use the same again, or name a new folder"
            raise InputError.at(self.path, None, cause)
        earlier = self._read(manifest, "settings")["settings"]
        if changed := [name for name, value in settings.items() if earlier.get(name) != value]:
            cause = f"it was started with another {' and '.join(changed)}; use the same again, or name a new folder"
            raise InputError.at(self.path, None, cause)

    def _free_names(self, result: ShardResult) -> list[str]:
        """Two documents may ask for one name, as a.xml and a.txt do. No file is ever replaced."""
        names: dict[str, str] = {}
        for file in result.files:
            wanted = PurePosixPath(file.name)
            if not file.may_be_renamed and os.path.lexists(self.path / wanted):
                raise InputError.at(self.path / wanted, None, "techtext did not write this file; move it away")
            name = file.name
            while name.lower() in names or os.path.lexists(self.path / name):
                self._copies[file.name] += 1
                name = str(wanted.with_stem(f"{wanted.stem}~{self._copies[file.name] + 1}"))
            names[name.lower()] = name
        return list(names.values())

    def _undo(self, receipt: Path, names: list[str]) -> None:
        for name in names:
            (self.path / name).unlink(missing_ok=True)
        receipt.unlink(missing_ok=True)

    def _read(self, path: Path, *keys: str) -> dict[str, Any]:
        try:
            content = json.loads(path.read_bytes())
        except (ValueError, FileNotFoundError):
            raise self._damaged(path) from None
        if not isinstance(content, dict) or not content.keys() >= set(keys):
            raise self._damaged(path)
        return content

    def _damaged(self, path: Path) -> InputError:
        return InputError.at(path, None, "it is damaged, so the run cannot be resumed; name a new folder")


def _is_inside(name: str) -> bool:
    return not Path(name).anchor and ".." not in Path(name).parts


class OutputStream:
    """A file appears when it is complete, and replaces only one that we wrote."""

    shard_bytes = 500_000  # Small, so that a reader need not wait.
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
        self._early: dict[int, tuple[int, ShardResult]] = {}
        self._next = 0
        self._is_empty = True
        self._docs = DocBin(store_user_data=True)

    def earlier(self) -> Iterator[WrittenDocument]:
        return iter(())

    def publish(self, shard: Shard, result: ShardResult) -> None:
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
            _flush_to_disk(self._draft)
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
            if not (self._is_empty and self._path):  # Only a spreadsheet program needs the mark, at a file's start.
                data = data.removeprefix(codecs.BOM_UTF8) if self._to == "csv" else data
            self._file.write(data if self._is_empty else self._format.separator.encode() + data)
            self._file.flush()
        self._is_empty = False

    def _refusal(self) -> InputError:
        return InputError.at(self._path, None, "it exists, and may not be techtext's own; remove it or name another")


def _flush_to_disk(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _write_atomically(path: Path, text: str, scratch: Path) -> None:
    """`scratch` is a folder on the same file system."""
    draft = scratch / "draft.tmp"
    draft.write_text(text, "utf8")
    _flush_to_disk(draft)
    draft.replace(path)
