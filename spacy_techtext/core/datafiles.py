"""Data files: those that ship in data/, and those that a user names in the config."""

import os
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from spacy_techtext.core.encodings import read
from spacy_techtext.core.errors import InputError, check_version

_PACKAGE = Path(__file__).parent.parent
TABLE_VERSION = 1
_LONGEST_PATH = 4096
Content = TypeVar("Content")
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


class UserCopies(Generic[Content]):
    """The user's files that a component has read, kept so that a saved pipeline loads without them.

    Args:
        read: Gives a file's content. Nothing is read until it is needed, so that `restore` can come first.
    """

    def __init__(self, read: Callable[[str], Content]) -> None:
        self._read = read
        self.copies: dict[str, Content] = {}

    def content(self, path: str) -> Content:
        if path not in self.copies:
            if "\0" in path or not 0 < len(path) <= _LONGEST_PATH:
                raise InputError(f"{path[:40]!r}: this is no file's name")
            self.copies[path] = self._read(path)
        return self.copies[path]


class ResourceFiles(UserCopies[str]):
    """An ordered list of data files, each a shipped file's bare name or a user's path, and those that they include."""

    def __init__(self, folder: Path, suffix: str, names: Iterable[str]) -> None:
        super().__init__(_user_text)
        self._folder = folder
        self._suffix = suffix
        self._names = list(names)
        self._added: list[str] = []

    def __iter__(self) -> Iterator[DataFile]:
        return map(self.open, dict.fromkeys(self._names + self._added))

    def shipped_names(self) -> list[str]:
        return sorted(path.name.removesuffix(self._suffix) for path in self._folder.glob(f"*{self._suffix}"))

    def open(self, name: str, includer: DataFile | None = None) -> DataFile:
        """A shipped file by its name, or a user's by its path, which is relative to the file that includes it."""
        if includer is None and name in self.copies:
            return DataFile(name, self.copies[name])
        path = os.path.normpath(Path(includer.name).parent / name if includer else name) if name else name
        if name in self.shipped_names() and not (includer and path in self.copies):
            return shipped(self._folder / f"{name}{self._suffix}")
        if path not in self.copies and name.isidentifier() and not os.path.exists(path):  # noqa: PTH110  (long names)
            known = ", ".join(self.shipped_names())
            raise InputError.at(name, None, f"there is no such file; those that ship are {known}")
        return DataFile(path, self.content(path))

    def add(self, name: str | Path) -> None:
        """Read one more file now, afresh if it was read before."""
        for path in (str(name), os.path.normpath(name)):
            self.copies.pop(path, None)
        self.open(str(name))
        self._added.append(str(name))

    def state(self) -> dict[str, Any]:
        """Plain data to save with the pipeline. Shipped files are saved by name, included ones once they were read."""
        list(self)
        return {"added": list(self._added), "copies": dict(self.copies)}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._added = list(state["added"])
        self.copies = dict(state["copies"])


def _user_text(path: str) -> str:
    return user_file(path).text
