"""A language's number words, and the words that stand around numbers."""

import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from spacy_techtext.core.datafiles import shipped
from spacy_techtext.quantities import DATA

SIGNS = {
    "<": ["<", "≪", "<<", "＜"],
    "<=": [
        "≤",
        "⩽",
        "≦",
        "<=",
        "=<",
        "≲",
        "</=",
        "< or =",
        "<or=",
        "< or = to",
        "< or equal to",
        "= or <",
        "< /=",
        "< =",
    ],
    ">": [">", "≫", ">>", "＞"],
    ">=": ["≥", "⩾", "≧", ">=", "≳", ">/=", "> or =", ">or=", "> or = to", "> or equal to", "= or >", "> /=", "> ="],
    "~": ["~", "∼", "≈", "≃", "≅", "～", "˜"],
}


def known_language(lang: str) -> str:
    """The language whose files are read: English where we have none."""
    lang = "nb" if lang == "no" else lang
    return lang if (DATA / "numbers" / f"{lang}.toml").is_file() else "en"


class NumberVocabulary:
    """The contents of data/numbers/LANG.toml, with the words that unit files add."""

    def __init__(self, lang: str, added: Mapping[str, Iterable[str]]) -> None:
        self._added = added
        self._file = shipped(DATA / f"numbers/{lang}.toml")
        self._table = table = tomllib.loads(self._file.text)
        self.decimal: str = table["decimal"]
        self.spaced_thousands: bool = table["spaced_thousands"]
        self.dotted_ordinals: bool = table["dotted_ordinals"]
        self.magnitudes: dict[str, float] = table["magnitudes"]
        self.short_magnitudes: dict[str, float] = table.get("short_magnitudes", {})
        self.denominators: dict[str, int] = table["denominators"]
        self.cardinals: dict[str, float] = table["cardinals"]
        if table.get("closed_compounds"):
            self.cardinals |= self._compounds()
        self.comparators = _by_phrase(SIGNS) | _by_phrase(table["comparators"])
        self.comparing_verbs = _by_phrase(table.get("comparing_verbs", {}))
        self.designations: list[str] = table.get("designations", [])
        self.comparators_after = _by_phrase(table["comparators_after"])
        self.prepositions: dict[str, tuple[str, list[str]]] = {
            word: (use["comparator"], use["dimensions"].split()) for word, use in table["prepositions"].items()
        }

    def words(self, key: str) -> frozenset[str]:
        return frozenset([*self._file.words(self._table, key), *map(str.lower, self._added.get(key, ()))])

    def _compounds(self) -> dict[str, float]:
        ones = {word: value for word, value in self.cardinals.items() if value in range(1, 10)}
        tens = {word: value for word, value in self.cardinals.items() if value in range(20, 100, 10)}
        compounds = {
            word: tens[ten] + ones[one]
            for ten in tens
            for one in ones
            for word in (ten + one, one + self._table["and"] + ten)
        }
        for magnitude, size in self.magnitudes.items():
            if size in (100, 1000):
                compounds |= {word + magnitude: value * size for word, value in self.cardinals.items() if value >= 1}
        return compounds


def _by_phrase(phrases: dict[str, Any]) -> dict[str, str]:
    return {phrase: comparator for comparator, group in phrases.items() for phrase in group}
