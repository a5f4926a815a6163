"""The rule files of a component, with those that they include."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from spacy_techtext.core.datafiles import DataFile, shipped, user_file
from spacy_techtext.core.errors import InputError
from spacy_techtext.rules.model import RuleDialect, Rules
from spacy_techtext.rules.parser import parse

_SUFFIX = ".rules"


def shipped_names(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob(f"*{_SUFFIX}"))


class RuleFiles:
    """An ordered list of rule files, each a shipped file's bare name or a user's path.

    The user's files, included ones too, are kept as they were read, so that a saved pipeline loads without them.
    """

    def __init__(self, folder: Path, names: Iterable[str]) -> None:
        self._folder = folder
        self._names = list(names)
        self._added: list[str] = []
        self._copies: dict[str, str] = {}

    def parse(self, dialect: RuleDialect) -> Rules:
        return parse(map(self._open, self._names + self._added), dialect, self._open)

    def add(self, name: str | Path) -> None:
        self._copies.pop(os.path.normpath(name), None)
        self._open(str(name))
        self._added.append(str(name))

    def state(self) -> dict[str, Any]:
        """Plain data to save with the pipeline. It is complete once the files have been parsed."""
        return {"added": list(self._added), "copies": dict(self._copies)}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._added = list(state["added"])
        self._copies = dict(state["copies"])

    def _open(self, name: str, includer: DataFile | None = None) -> DataFile:
        if "\0" in name or not name:
            raise InputError(f"{name!r}: this is no file's name")
        known = shipped_names(self._folder)
        if name in known:
            return shipped(self._folder / f"{name}{_SUFFIX}")
        path = os.path.normpath(Path(includer.name).parent / name if includer else name)
        if path not in self._copies:
            if name.isidentifier() and not os.path.exists(path):  # noqa: PTH110  (Path.exists raises on long names)
                raise InputError.at(name, None, f"there is no such file; those that ship are {', '.join(known)}")
            self._copies[path] = user_file(path).text
        return DataFile(path, self._copies[path])
