"""The chemistry files, checked and added together."""

import re
from collections.abc import Iterable
from typing import Any

from spacy_techtext.core.datafiles import DataFile

_LISTS = (
    *("formulae", "subscripted", "never", "isotopes"),
    *("descriptors", "stems", "endings", "weak_endings", "substituents"),
)
_SYMBOL = re.compile(r"[A-Z][a-z]?")
_HIGHEST_STATE = 9


class Tables:
    def __init__(self, files: Iterable[DataFile]) -> None:
        self.words: dict[str, set[str]] = {key: set() for key in _LISTS}
        self.classes: dict[str, set[str]] = {}
        self.states: dict[str, set[int]] = {}
        for file in files:
            table = file.table([*_LISTS, "classes", "elements"])
            for key in _LISTS:
                self.words[key].update(file.words(table, key))
            classes = _section(file, table, "classes")
            for ending in classes:
                self.classes.setdefault(ending, set()).update(file.words(classes, ending))
            for symbol, states in _section(file, table, "elements").items():
                if not (_SYMBOL.fullmatch(symbol) and isinstance(states, list) and all(map(_is_state, states))):
                    raise file.error(symbol, "expected a symbol and its oxidation states, such as Fe = [3, 2]")
                self.states.setdefault(symbol, set()).update(states)
        self.atomic_numbers = {symbol: number for number, symbol in enumerate(self.states, 1)}


def _section(file: DataFile, table: dict[str, Any], key: str) -> dict[str, Any]:
    section = table.get(key, {})
    if not isinstance(section, dict):
        raise file.error(key, f"{key} must be a table, headed [{key}]")
    return section


def _is_state(state: object) -> bool:
    return type(state) is int and abs(state) <= _HIGHEST_STATE
