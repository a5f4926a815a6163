"""Unit files, ours and the user's, and the table of every spelling of every simple unit."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from spacy_techtext.core.datafiles import DataFile, shipped
from spacy_techtext.quantities import DATA
from spacy_techtext.quantities.characters import HIDDEN, LETTER, SPACE, any_of, standardized
from spacy_techtext.quantities.conversion import powers_in_pint
from spacy_techtext.quantities.model import Powers, Unit, formula

# These add to the lists of the same names in the language's file of number words.
NUMBER_WORD_LISTS = ("labels", "codes", "not_names")
WORD_LISTS = (
    *("doubtful", "never", "apart", "nuclides", "substances", "products", "run_together"),
    *("per", "witnesses", "counted", "shared_by", "unlisted", "grown", *NUMBER_WORD_LISTS),
)
_OUR_LISTS = (
    *("two_below", "dotted", "qualifiers", "sure_in_compounds", "lone_denominators", "everyday", "tiny"),
    *("force_compounds", "maybe_forces", "force_cues", "before_time", "hyphenated", "spaced_nuclides"),
    "suffixes",
)
_OUR_TABLES = (
    "prefixes",
    "prefix_names",
    "dimensions",
    "powers_before",
    "powers_after",
    "forces",
    "usual_symbols",
    "subdivisions",
)
_UNIT_KEYS = {"dimension": str, "pint": str, "si": bool}
_UNIT_WORDS = ("symbols", "names", "leading", "prefixes")
_SENSE_KEYS = {"unit": str, "after": str, "near": str, "least": (int, float)}
_OPTIONAL = re.compile(r"\(([a-z]+)\)")
_SPELLED_MICRO = ("micro", "mu", "µ ", "micro ")  # microg, mumol: where the text is ASCII, or came from a PDF.


@dataclass
class UnitDefinition:
    pint: str
    dimension: str
    ours: bool
    si: bool = False
    symbols: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    leading: list[str] = field(default_factory=list)
    prefixes: list[str] = field(default_factory=list)


class UnitSense(NamedTuple):
    """What a spelling means in some surroundings."""

    unit: str
    after: str = ""
    near: str = ""
    least: float = float("-inf")


class UnitFiles:
    """The sum of the files. Later ones add to earlier ones, and a user's spellings and senses win."""

    def __init__(self, ours: Iterable[DataFile], users: Iterable[DataFile]) -> None:
        self.definitions: dict[str, UnitDefinition] = {}
        self.dimensions: dict[str, Powers] = {}
        self.tables: dict[str, dict[str, Any]] = {key: {} for key in _OUR_TABLES}
        self.words: dict[str, set[str]] = {key: set() for key in WORD_LISTS + _OUR_LISTS}
        self.senses: dict[str, list[UnitSense]] = {}
        self.claimed: dict[str, str] = {}  # The symbols in users' files, with their units.
        for file in ours:
            self._add(file, True)
        for file in users:
            self._add(file, False)

    def _add(self, file: DataFile, ours: bool) -> None:
        table = file.table(["units", "names", "senses", *WORD_LISTS, *(_OUR_TABLES + _OUR_LISTS if ours else ())])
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
        for key in self.words:
            self.words[key].update(_spellings(file, table, key))
        self._add_senses(file, table.get("senses", []), ours)

    def _define(self, file: DataFile, key: str, entry: Any, ours: bool) -> None:
        _check(file, key, entry, _UNIT_KEYS, _UNIT_WORDS)
        if key not in self.definitions or "pint" in entry:
            pint = entry.get("pint", key)
            dimension = entry["dimension"] if ours else self._dimension(file, key, pint, entry.get("dimension"))
            self.definitions[key] = UnitDefinition(pint, dimension, ours)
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
            sense = UnitSense(**{key: entry[key] for key in _SENSE_KEYS if key in entry})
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


PIECE = re.compile(rf"{LETTER}++|\S")


class UnitTable:
    """The units of one language by symbol, name and key, each with its prefixes."""

    def __init__(self, lang: str, user_files: Iterable[DataFile] = ()) -> None:
        self.files = files = UnitFiles(
            [shipped(DATA / "units/common.toml"), shipped(DATA / f"units/{lang}.toml")], user_files
        )
        self.by_key: dict[str, Unit] = {}
        self.symbols: dict[str, Unit] = {}
        self.names: dict[str, Unit] = {word: counted(word) for word in files.words["counted"]}
        self.leading: dict[str, Unit] = {}
        self.doubtful = set(files.words["doubtful"])
        rare: dict[str, Unit] = {}
        for key, definition in files.definitions.items():
            self._add_prefixed(key, definition, rare)
        for key, definition in files.definitions.items():
            dimension = definition.dimension
            unit = self.by_key[key] = Unit(key, definition.pint or None, dimension, files.dimensions[dimension])
            self.symbols |= dict.fromkeys(definition.symbols, unit)
            self.names |= dict.fromkeys(map(str.lower, definition.names), unit)
            self.leading |= dict.fromkeys(definition.leading, unit)
        self.symbols |= {symbol: self.by_key[key] for symbol, key in files.claimed.items()}
        rare = {
            symbol: unit for symbol, unit in rare.items() if symbol not in files.words["never"] - files.senses.keys()
        }
        self.doubtful |= rare.keys() - self.symbols.keys()
        self.symbols = rare | self.symbols
        # The H2O of cm H2O may be a term, whose digits are hidden.
        self.symbols |= {
            symbol.replace("H2O", f"H{HIDDEN}O"): unit for symbol, unit in self.symbols.items() if "H2O" in symbol
        }
        self._long_symbols = _by_first_piece(self.symbols)
        self._long_names = _by_first_piece(self.names)
        self._long_patterns: dict[str, re.Pattern[str]] = {}
        # The first pieces of all spellings, by which most words after a number are ruled out at once.
        self.symbol_openings = self.symbols.keys() | self._long_symbols.keys()
        self.openings_of_shares = {
            opening
            for opening, longer in self._long_symbols.items()
            if opening not in self.symbols and all(symbol.endswith("%") for symbol in longer)
        }
        self.name_openings = self.names.keys() | self._long_names.keys()

    def spelled_at(self, text: str, position: int) -> tuple[Unit, str, int] | None:
        """The longest spelling that starts here: its unit, the spelling as we list it, and its end."""
        piece = PIECE.match(text, position)
        if piece is None:
            return None
        word, end = piece[0], piece.end()
        lower = word.lower()
        if (word in self._long_symbols or lower in self._long_names) and (
            longer := self._long_pattern(word, lower).match(text, position)
        ):
            word, end = " ".join(longer[0].split()), longer.end()
            lower = word.lower() if word.lower() in self.names else word.lower().replace("-", " ")
        if unit := self.symbols.get(word):
            return unit, word, end
        unit = self.names.get(lower)
        return (unit, lower, end) if unit else None

    def continuations(self, spelling: str) -> frozenset[str]:
        """The second words, in lower case, of the spellings that start with this one: the "hg" of mm Hg."""
        longer = (*self._long_symbols.get(spelling, ()), *self._long_names.get(spelling.lower(), ()))
        return frozenset(second[0].lower() for whole in longer if (second := PIECE.search(whole, len(spelling))))

    def _long_pattern(self, word: str, lower: str) -> re.Pattern[str]:
        key = word if word in self._long_symbols else f" {lower}"
        if key not in self._long_patterns:
            symbols = any_of(self._long_symbols.get(word, ()))
            names = any_of(self._long_names.get(lower, ()), f"(?:-|{SPACE})")
            self._long_patterns[key] = re.compile(rf"(?:(?i:{names})|{symbols})(?!(?<={LETTER}){LETTER})")
        return self._long_patterns[key]

    def _add_prefixed(self, key: str, definition: UnitDefinition, rare: dict[str, Unit]) -> None:
        powers = self.files.dimensions[definition.dimension]
        for prefix, prefix_symbols, usual in self._prefixes(definition):
            pint = prefix + definition.pint if definition.ours else f"{prefix}count * ({definition.pint})"
            unit = Unit(key, pint if definition.pint else None, definition.dimension, powers)
            self.by_key[prefix + key] = unit
            symbols = self.symbols if usual else rare
            for symbol in definition.symbols:
                symbols.update((start + symbol, unit) for start in prefix_symbols if symbol[0] != "°")
            if prefix == "micro" and usual:
                symbols.update((start + symbol, unit) for start in _SPELLED_MICRO for symbol in definition.symbols)
            for start in {prefix, self.files.tables["prefix_names"].get(prefix, prefix)}:
                self.names.update((start + name.lower(), unit) for name in definition.names)

    def _prefixes(self, definition: UnitDefinition) -> Iterator[tuple[str, list[str], bool]]:
        """The prefixes that a unit takes: each one's name and symbols, and whether it is in common use."""
        for prefix, written in self.files.tables["prefixes"].items() if definition.prefixes or definition.si else ():
            symbols = written.split()
            usual = not set(symbols).isdisjoint(definition.prefixes)
            if usual or (definition.si and not prefix.endswith("bi")):
                yield prefix, symbols, usual


def counted(noun: str) -> Unit:
    return Unit(noun, "count", "count", ())


def _by_first_piece(spellings: Iterable[str]) -> dict[str, list[str]]:
    """Those of more than one piece, such as "wt.%" and "base pairs"."""
    longer = defaultdict(list)
    for spelling in spellings:
        if not (spelling.isascii() and spelling.isalpha()):
            piece = PIECE.match(spelling)
            if piece and piece[0] != spelling:
                longer[piece[0]].append(spelling)
    return dict(longer)


@cache
def shipped_table(lang: str) -> UnitTable:
    return UnitTable(lang)
