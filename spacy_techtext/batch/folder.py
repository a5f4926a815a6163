"""An output folder that a run can be resumed in.

Workers write to a scratch folder. Only the coordinator publishes, while it holds the folder's lock: it writes a
shard's receipt, then moves the shard's files into place. A receipt whose files are not all there is undone, so
whenever a run stops, each document is either there whole or still to do.
"""

import contextlib
import json
import os
import shutil
import sqlite3
import uuid
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO, Any

from spacy_techtext.batch.files import flush_to_disk, write_atomically
from spacy_techtext.batch.job import Done, Result, Shard
from spacy_techtext.batch.paths import ERRORS_FILE, STATE_FOLDER
from spacy_techtext.core.errors import InputError, check_version

FOLDER_VERSION = 1


class OutputFolder:
    shard_bytes = 8_000_000

    def __init__(self, path: Path, settings: Mapping[str, Any]) -> None:
        self.path = path
        self.errors_file = path / ERRORS_FILE
        self.first_number = 0
        self._state = path.absolute() / STATE_FOLDER
        self._receipts = self._state / "shards"
        self.scratch = self._state / "scratch" / uuid.uuid4().hex
        self._errors: IO[str] | None = None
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

    def earlier(self) -> Iterator[Done]:
        """The documents that earlier runs wrote. Whatever they left half done is undone on the way."""
        for path in sorted(self._receipts.iterdir()):
            receipt = self._read(path, "files", "documents", "end")
            if not all(map(_is_inside, receipt["files"])):
                raise self._damaged(path)
            if all((self.path / name).exists() for name in receipt["files"]):
                self.first_number = max(self.first_number, receipt["end"])
                yield from map(Done._make, receipt["documents"])
            else:
                self._undo(path, receipt["files"])

    def publish(self, shard: Shard, result: Result) -> None:
        if result.done:
            names = self._free_names(result)
            receipt = self._receipts / f"{shard.name}.json"
            content = {"files": names, "documents": result.done, "end": shard.end}
            for file in result.files:
                flush_to_disk(file.path)
            try:
                write_atomically(receipt, json.dumps(content), self.scratch)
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
            write_atomically(manifest, json.dumps(content, indent=2), self.scratch)
            return
        check_version(self._read(manifest).get("version"), FOLDER_VERSION, str(self.path))
        earlier = self._read(manifest, "settings")["settings"]
        if changed := [name for name, value in settings.items() if earlier.get(name) != value]:
            cause = f"it was started with another {' and '.join(changed)}; use the same again, or name a new folder"
            raise InputError.at(self.path, None, cause)

    def _free_names(self, result: Result) -> list[str]:
        """Two documents may ask for one name, as a.xml and a.txt do. No file is ever replaced."""
        names: dict[str, str] = {}
        for file in result.files:
            wanted = PurePosixPath(file.name)
            if not file.may_be_renamed and os.path.lexists(self.path / wanted):
                raise InputError.at(self.path / wanted, None, "techtext did not write this file; move it away")
            choices = (wanted.with_stem(f"{wanted.stem}~{number}") if number > 1 else wanted for number in count(1))
            name = next(
                name
                for name in map(str, choices)
                if name.lower() not in names and not os.path.lexists(self.path / name)
            )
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
