"""Every spelling of every simple unit, prefixes included."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from spacy_techtext.core.datafiles import DataFile, shipped
from spacy_techtext.quantities import DATA
from spacy_techtext.quantities.characters import LETTER, SPACE, any_of
from spacy_techtext.quantities.model import Unit
from spacy_techtext.quantities.unit_files import Definition, UnitFiles

PIECE = re.compile(rf"{LETTER}++|\S")


class UnitTable:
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
        self._long_symbols = _by_first_piece(self.symbols)
        self._long_names = _by_first_piece(self.names)
        self._long_patterns: dict[str, re.Pattern[str]] = {}
        # The first pieces of all spellings, by which most words after a number are ruled out at once.
        self.symbol_openings = self.symbols.keys() | self._long_symbols.keys()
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

    def _long_pattern(self, word: str, lower: str) -> re.Pattern[str]:
        key = word if word in self._long_symbols else f" {lower}"
        if key not in self._long_patterns:
            symbols = any_of(self._long_symbols.get(word, ()))
            names = any_of(self._long_names.get(lower, ()), f"(?:-|{SPACE})")
            self._long_patterns[key] = re.compile(rf"(?:(?i:{names})|{symbols})(?!(?<={LETTER}){LETTER})")
        return self._long_patterns[key]

    def _add_prefixed(self, key: str, definition: Definition, rare: dict[str, Unit]) -> None:
        powers = self.files.dimensions[definition.dimension]
        for prefix, prefix_symbols, usual in self._prefixes(definition):
            pint = prefix + definition.pint if definition.ours else f"{prefix}count * ({definition.pint})"
            unit = Unit(key, pint if definition.pint else None, definition.dimension, powers)
            self.by_key[prefix + key] = unit
            symbols = self.symbols if usual else rare
            for symbol in definition.symbols:
                symbols.update((start + symbol, unit) for start in prefix_symbols if symbol[0] != "°")
            for start in {prefix, self.files.tables["prefix_names"].get(prefix, prefix)}:
                self.names.update((start + name.lower(), unit) for name in definition.names)

    def _prefixes(self, definition: Definition) -> Iterator[tuple[str, list[str], bool]]:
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
