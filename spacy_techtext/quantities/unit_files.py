"""Read and check unit files: ours, and those that a user names in the config."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.quantities.arithmetic import powers_in_pint
from spacy_techtext.quantities.characters import standardized
from spacy_techtext.quantities.model import Powers

# These add to the lists of the same names in the language's file of number words.
NUMBER_WORD_LISTS = ("labels", "codes", "not_names")
WORD_LISTS = (
    *("doubtful", "never", "apart", "nuclides", "substances", "products", "run_together"),
    *("per", "witnesses", "counted", "shared_by", "grown", *NUMBER_WORD_LISTS),
)
_OUR_TABLES = ("prefixes", "prefix_names", "dimensions", "powers_before", "powers_after")
_UNIT_KEYS = {"dimension": str, "pint": str, "si": bool}
_UNIT_WORDS = ("symbols", "names", "leading", "prefixes")
_SENSE_KEYS = {"unit": str, "after": str, "near": str, "least": (int, float)}
_OPTIONAL = re.compile(r"\((\w+)\)")


@dataclass
class Definition:
    pint: str
    dimension: str
    ours: bool
    si: bool = False
    symbols: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    leading: list[str] = field(default_factory=list)
    prefixes: list[str] = field(default_factory=list)


class Sense(NamedTuple):
    """What a spelling means in some surroundings."""

    unit: str
    after: str = ""
    near: str = ""
    least: float = float("-inf")


class UnitFiles:
    """The sum of the files. Later ones add to earlier ones, and a user's spellings and senses win."""

    def __init__(self, ours: Iterable[DataFile], users: Iterable[DataFile]) -> None:
        self.definitions: dict[str, Definition] = {}
        self.dimensions: dict[str, Powers] = {}
        self.tables: dict[str, dict[str, Any]] = {key: {} for key in _OUR_TABLES}
        self.words: dict[str, set[str]] = {key: set() for key in WORD_LISTS}
        self.senses: dict[str, list[Sense]] = {}
        self.claimed: dict[str, str] = {}  # The symbols in users' files, with their units.
        for file in ours:
            self._add(file, True)
        for file in users:
            self._add(file, False)

    def _add(self, file: DataFile, ours: bool) -> None:
        table = file.table(["units", "names", "senses", *WORD_LISTS, *(_OUR_TABLES if ours else ())])
        for key in _OUR_TABLES:
            self.tables[key] |= table.get(key, {})
        self.dimensions |= {name: tuple(sorted(powers.items())) for name, powers in table.get("dimensions", {}).items()}
        for key, entry in _table(file, table, "units").items():
            self._define(file, key, entry, ours)
        names = _table(file, table, "names")
        for key in names:
            if key not in self.definitions:
                raise file.error(key, f"there is no unit {key!r} to name; define it under [units]")
            self.definitions[key].names += _spellings(file, names, key)
        for key in WORD_LISTS:
            self.words[key].update(_spellings(file, table, key))
        self._add_senses(file, table.get("senses", []), ours)

    def _define(self, file: DataFile, key: str, entry: Any, ours: bool) -> None:
        _check(file, key, entry, _UNIT_KEYS, _UNIT_WORDS)
        if key not in self.definitions or "pint" in entry:
            pint = entry.get("pint", key)
            dimension = entry["dimension"] if ours else self._dimension(file, key, pint, entry.get("dimension"))
            self.definitions[key] = Definition(pint, dimension, ours)
        definition = self.definitions[key]
        definition.si = entry.get("si", definition.si)
        for words in _UNIT_WORDS:
            getattr(definition, words).extend(_spellings(file, entry, words))
        if ours:
            return
        if not (definition.symbols or definition.names or definition.leading):
            raise file.error(key, f"the unit {key!r} has neither symbols nor names")
        if unknown := set(definition.prefixes) - set(" ".join(self.tables["prefixes"].values()).split()):
            raise file.error(key, f"unknown prefix {min(unknown)!r}; write prefixes as symbols, such as k or µ")
        for symbol in _spellings(file, entry, "symbols"):
            self.claimed[symbol] = key
            self.senses.pop(symbol, None)
            self.words["doubtful"].discard(symbol)

    def _dimension(self, file: DataFile, key: str, pint: str, stated: str | None) -> str:
        """The name of a user's unit's dimension, which is added if it is new."""
        try:
            powers = powers_in_pint(pint) if pint else ()
        except ValueError as error:
            raise file.error(key, f"the unit {key!r}: {error}") from None
        if stated is None and not pint:
            raise file.error(key, f"the unit {key!r} needs a dimension, or a Pint expression")
        if stated is None:
            stated = dimension_name(powers, self.dimensions)
            self.dimensions.setdefault(stated, powers)
        known = self.dimensions.setdefault(stated, powers or ((stated, 1),))
        if pint and physical(known) != powers:
            raise file.error(key, f"{pint!r} has the dimension {dimension_name(powers, self.dimensions)}, not {stated}")
        return stated

    def _add_senses(self, file: DataFile, senses: Any, ours: bool) -> None:
        if not isinstance(senses, list):
            raise file.error("senses", "write each sense under a heading [[senses]]")
        for entry in senses if ours else reversed(senses):
            _check(file, "senses", entry, _SENSE_KEYS, ("spellings",))
            if entry.get("unit") not in ("", *self.definitions) and not ours:
                raise file.error("senses", f'a sense needs a defined unit, or unit = ""; found {entry.get("unit")!r}')
            sense = Sense(**{key: entry[key] for key in _SENSE_KEYS if key in entry})
            for pattern in () if ours else (sense.after, sense.near):
                try:
                    re.compile(pattern)
                except (re.error, OverflowError, RecursionError) as error:
                    raise file.error("senses", f"{pattern!r} is not a regular expression: {error}") from None
            for spelling in _spellings(file, entry, "spellings"):
                known = self.senses.setdefault(spelling, [])
                known.insert(len(known) if ours else 0, sense)


def physical(powers: Powers) -> Powers:
    """Without the dimensions that Pint counts as none, such as angles and bits."""
    seen_by_pint = ("current", "length", "luminosity", "mass", "printing_unit", "substance", "temperature", "time")
    return tuple(power for power in powers if power[0] in seen_by_pint)


def dimension_name(powers: Powers, dimensions: dict[str, Powers]) -> str:
    return next((name for name, known in dimensions.items() if known == powers), None) or formula(powers)


def formula(powers: Iterable[tuple[str, float]]) -> str:
    """A product of powers as Pint writes it: a * b ** 2 / c."""
    above: list[str] = []
    below: list[str] = []
    for name, power in powers:
        (above if power > 0 else below).append(name if abs(power) == 1 else f"{name} ** {abs(power):g}")
    return " / ".join([" * ".join(above) or "1", *below])


def _table(file: DataFile, table: dict[str, Any], key: str) -> dict[str, Any]:
    inner = table.get(key, {})
    if not isinstance(inner, dict):
        raise file.error(key, f"{key} must be a table, under a heading [{key}]")
    return inner


def _check(file: DataFile, place: str, entry: Any, typed: dict[str, Any], word_lists: Iterable[str]) -> None:
    if not isinstance(entry, dict):
        raise file.error(place, f"{place} must be a table with keys such as {', '.join(word_lists)}")
    for key, value in entry.items():
        if key not in typed and key not in word_lists:
            raise file.error(place, f"unknown key {key!r}; expected one of {', '.join([*typed, *word_lists])}")
        if key in typed and not isinstance(value, typed[key]):
            raise file.error(place, f"{value!r} is not a valid value for {key}")


def _spellings(file: DataFile, table: dict[str, Any], key: str) -> list[str]:
    """Each word, with and without its bracketed ending."""
    if key not in table:
        return []
    spellings = []
    for word in file.words(table, key):
        forms = [_OPTIONAL.sub("", word), _OPTIONAL.sub(r"\1", word)] if "(" in word else [word]
        spellings += [" ".join((form if form.isascii() else standardized(form)).split()) for form in forms]
    if "" in spellings:
        raise file.error(key, f"{key} holds an empty spelling")
    return spellings
