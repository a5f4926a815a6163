"""Where decisions are kept: accepted items in the user's lexicon, and rejected ones in a file beside it."""

import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.errors import InputError
from spacy_techtext.lexicon.entries import entries_of
from spacy_techtext.lexicon.keys import key_of
from spacy_techtext.lexicon.readers import checked_entries, json_records, open_lexicon
from spacy_techtext.workbench.sheet import Suggestion

_SUFFIXES = (".jsonl", ".ndjson")

Record = Mapping[str, Any]


def identity(form: str) -> str:
    """The same for the spellings that one decision covers. A capital at the start is the only one not to count."""
    return key_of(form) if form[1:] == form[1:].lower() and len(form) > 3 and form[-1].isalpha() else form


def rejections_path(lexicon: Path) -> Path:
    return lexicon.with_name(f"{lexicon.stem}.rejected.jsonl")


def write_safely(path: Path, text: str) -> None:
    """After a crash the file is as it was or as it should be, never in between."""
    if path.exists() and not path.is_file():  # A pipe or a device.
        path.write_text(text, "utf8")
        return
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        with draft.open("w", encoding="utf8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError.at(path, None, f"cannot be written: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)


class EntryFile:
    """A JSONL lexicon that is changed line by line, so that the user's own lines and comments stay as they are."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._stamp: object = ()
        self._lines: list[str | None] = []
        self._places: dict[str, list[int]] = {}
        self._synonyms: set[str] = set()
        self._is_changed = False
        self.categories: set[str] = set()
        self.refresh()

    def __contains__(self, form: str) -> bool:
        return identity(form) in self._places or identity(form) in self._synonyms

    def forms(self) -> list[str]:
        return [self._record(places[-1])["form"] for places in self._places.values()]

    def get(self, form: str) -> Record | None:
        places = self._places.get(identity(form))
        return self._record(places[-1]) if places else None

    def put(self, form: str, record: Record | None) -> None:
        """Add, replace or, given None, remove the entry for this form."""
        if record == self.get(form):
            return
        self._is_changed = True
        if record is None:
            for place in self._places.pop(identity(form)):
                self._lines[place] = None
            return
        if identity(form) not in self._places:
            self._places[identity(form)] = [len(self._lines)]
            self._lines.append(None)
        self._lines[self._places[identity(form)][-1]] = json.dumps(record, ensure_ascii=False)

    def refresh(self) -> None:
        """Take up what another program has written since."""
        if (stamp := self._current_stamp()) == self._stamp and not self._is_changed:
            return
        file = open_lexicon(self.path) if stamp else DataFile(str(self.path), "")
        records: list[tuple[int, Any]] = list(json_records(file))
        self.categories = {entry.category for entry in checked_entries(file.name, records)}
        self._stamp, self._is_changed = stamp, False
        self._lines = list(file.text.removesuffix("\n").split("\n")) if file.text else []
        self._places, self._synonyms = {}, set()
        for line, record in records:
            if "form" in record:
                self._places.setdefault(identity(record["form"]), []).append(line - 1)
            if record.get("synonyms"):
                self._synonyms.update(identity(entry.form) for entry in entries_of(record)[1:])

    def save(self, *, even_if_empty: bool = False) -> None:
        if self._is_changed or (even_if_empty and not self._stamp):
            write_safely(self.path, "".join(f"{line}\n" for line in self._lines if line is not None))
            self._stamp, self._is_changed = self._current_stamp(), False

    def _record(self, place: int) -> Record:
        record: Record = json.loads((self._lines[place] or "").strip())
        return record

    def _current_stamp(self) -> object:
        if not self.path.exists():
            return None
        status = self.path.stat()
        return status.st_ino, status.st_mtime_ns, status.st_size


class DecisionStore:
    def __init__(self, lexicon: Path) -> None:
        if lexicon.suffix.lower() not in _SUFFIXES:
            raise InputError.at(lexicon, None, "review writes JSONL; name a .jsonl file, new or existing")
        if not lexicon.parent.is_dir():
            raise InputError.at(lexicon, None, "its folder does not exist")
        self.accepted = EntryFile(lexicon)
        self.rejected = EntryFile(rejections_path(lexicon))

    def __getitem__(self, form: str) -> bool | None:
        """Whether the form was accepted; None while it is open."""
        return True if form in self.accepted else False if form in self.rejected else None

    def record(self, suggestions: Iterable[Suggestion]) -> None:
        """Save at once whether each is accepted, rejected or open again."""
        with _locked(self.accepted.path.parent):
            self.accepted.refresh()
            self.rejected.refresh()
            for suggestion in suggestions:
                form, is_accepted = suggestion.form, suggestion.is_accepted
                entry = {**suggestion.record(), **(self.accepted.get(form) or {}), "category": suggestion.category}
                self.accepted.put(form, entry if is_accepted else None)
                self.rejected.put(form, {"form": form} if is_accepted is False else None)
            self.accepted.save(even_if_empty=True)
            self.rejected.save()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Two reviews of one lexicon take turns, where the system has locks."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
