"""Data files: those that ship in data/, and those that a user names in the config."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from spacy_techtext.core.encodings import read
from spacy_techtext.core.errors import InputError, check_version

_PACKAGE = Path(__file__).parent.parent
TABLE_VERSION = 1
_LINE_END = re.compile(r"\r\n?")


class DataFile(NamedTuple):
    name: str
    text: str

    def table(self, keys: Iterable[str]) -> dict[str, Any]:
        """Parse the file as TOML that may hold `version` and these keys."""
        try:
            table = tomllib.loads(self.text)
        except tomllib.TOMLDecodeError as error:
            raise InputError.at(self.name, None, str(error)) from None
        check_version(table.pop("version", TABLE_VERSION), TABLE_VERSION, self.name)
        allowed = list(keys)
        for key in table:
            if key not in allowed:
                raise self.error(key, f"unknown key {key!r}; expected one of {', '.join(allowed)}")
        return table

    def words(self, table: Mapping[str, Any], key: str) -> list[str]:
        """The words under a key, written as a list or as one string."""
        words = table.get(key, [])
        if isinstance(words, str):
            return words.split()
        if isinstance(words, list) and all(isinstance(word, str) for word in words):
            return words
        raise self.error(key, f"{key} must be a string of words, or a list of strings")

    def error(self, key: str, cause: str) -> InputError:
        """An error placed at the first line that sets this key."""
        setting = re.search(rf"^[ \t\[\"']*(?:[\w-]+\.)*{re.escape(key)}[\"']?[ \t]*[=\].]", self.text, re.MULTILINE)
        return InputError.at(self.name, self.text.count("\n", 0, setting.start()) + 1 if setting else None, cause)


def shipped(path: Path) -> DataFile:
    """A file from a feature's data folder."""
    return DataFile(path.relative_to(_PACKAGE).as_posix(), path.read_text("utf8"))


def user_file(path: str | Path) -> DataFile:
    try:
        return DataFile(str(path), _LINE_END.sub("\n", read(path)))
    except OSError as error:
        raise InputError.at(path, None, error.strerror or "cannot be read") from None


class ResourceFiles:
    """An ordered list of data files, each a shipped file's bare name or a user's path.

    Nothing is read until it is needed, so that a saved pipeline can bring its own copies of the user's files.
    """

    def __init__(self, folder: Path, suffix: str, names: Iterable[str]) -> None:
        self._folder = folder
        self._suffix = suffix
        self._names = list(names)
        self._added: list[str] = []
        self._copies: dict[str, str] = {}

    def __iter__(self) -> Iterator[DataFile]:
        return map(self._open, dict.fromkeys(self._names + self._added))

    def add(self, name: str | Path) -> None:
        self._copies.pop(str(name), None)
        self._open(str(name))
        self._added.append(str(name))

    def state(self) -> dict[str, Any]:
        """Plain data to save with the pipeline. Shipped files are saved by name alone."""
        return {"added": self._added, "copies": {file.name: file.text for file in self if file.name in self._copies}}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._added = list(state["added"])
        self._copies = dict(state["copies"])

    def _open(self, name: str) -> DataFile:
        if name not in self._copies:
            path = self._folder / f"{name}{self._suffix}"
            if Path(name).name == name and path.is_file():
                return shipped(path)
            self._copies[name] = user_file(name).text
        return DataFile(name, self._copies[name])
