"""Entities: HTML's and ISO 8879's, numeric references, and those that the document declares."""

import re
import sys
import unicodedata
import warnings
from functools import cache
from html.entities import html5

from spacy_techtext.core.datafiles import shipped
from spacy_techtext.core.errors import InputError, LimitError
from spacy_techtext.reading import DATA
from spacy_techtext.reading.markup.lexer import ENTITY

REFERENCE = re.compile(ENTITY)
_COMMENT = r"<!--.*?(?:-->|\Z)"
_VALUE = r""""(?P<double>[^"]*+)"|'(?P<single>[^']*+)'"""
# An external entity has SYSTEM or PUBLIC before its literal, and so is never matched, let alone fetched.
_DECLARATION = re.compile(
    rf"{_COMMENT}|<!ENTITY\s+(?P<name>[\w.-]+)\s+(?P<kind>[CS]DATA\s+)?(?:{_VALUE})", re.DOTALL | re.IGNORECASE
)
_XML_OWN = ("lt", "gt", "amp", "quot", "apos")
_MAX_ENTITY_DEPTH = 40
_WINDOWS_RANGE = range(0x80, 0xA0)
_SURROGATES = range(0xD800, 0xE000)
_NAMED_IN_WARNING = 5


@cache
def _characters() -> dict[str, dict[str, str]]:
    return shipped(DATA / "entities.toml").table(["entities", "greek", "accents"])


@cache
def greek_letters() -> dict[int, str]:
    """A table for `str.translate` from the Latin letters that stand for Greek ones."""
    letters = _characters()["greek"]
    return {ord(latin): greek for latin, greek in letters.items()}


def combining_accent(accent: str) -> str:
    return accent if len(accent) == 1 and unicodedata.combining(accent) else _characters()["accents"].get(accent, "")


class EntityResolver:
    """The entities of one document."""

    def __init__(self, source: str, max_expansion: int, *, windows_numbers: bool) -> None:
        self._source = source
        self._max_expansion = max_expansion
        self._windows_numbers = windows_numbers
        self._declared: dict[str, str] = {}
        self._expanded: dict[str, str] = {}
        self._spent = 0
        self._unknown: dict[str, int] = {}

    def declare(self, doctype: str) -> None:
        for found in _DECLARATION.finditer(doctype):
            name, value = found["name"], found["double"] or found["single"] or ""
            # SDATA only names a character for a typesetter, and XML's own five cannot be changed.
            is_placeholder = (found["kind"] or "").upper().startswith("S") or name in _XML_OWN
            if name and not (is_placeholder and _named(f"{name};")):
                self._declared.setdefault(name, value)

    def declared(self, name: str) -> str | None:
        """A declared entity's replacement, which may hold tags and standard entities."""
        if name not in self._declared:
            return None
        replacement = self._expand(name, ())
        self.spend(len(replacement))
        return replacement

    def has_declared(self, text: str) -> bool:
        return bool(self._declared) and any(found["entity"] in self._declared for found in REFERENCE.finditer(text))

    def standard(self, reference: re.Match[str]) -> str:
        """The character that a reference stands for, or else the reference as written."""
        name = reference["entity"]
        text = self._numbered(name[1:]) if name[0] == "#" else _named(reference[0][1:])
        if text is None and reference[0].endswith(";"):
            self._unknown.setdefault(reference[0], reference.start())
        return text or reference[0]

    def decode(self, attribute: str) -> str:
        return REFERENCE.sub(lambda found: self.declared(found["entity"]) or self.standard(found), attribute)

    def warn_of_unknown(self) -> None:
        if self._unknown:
            first = self._source.find(next(iter(self._unknown)))
            line = self._source.count("\n", 0, max(first, 0)) + 1
            names = ", ".join(list(self._unknown)[:_NAMED_IN_WARNING])
            more = f" and {len(self._unknown) - _NAMED_IN_WARNING} more" * (len(self._unknown) > _NAMED_IN_WARNING)
            warnings.warn(f"line {line}: unknown entity {names}{more} left as written", stacklevel=2)

    def _numbered(self, digits: str) -> str | None:
        number = int(digits[1:], 16) if digits[0] in "xX" else int(digits)
        if not 0 < number <= sys.maxunicode or number in _SURROGATES:
            return None
        if self._windows_numbers and number in _WINDOWS_RANGE:
            return bytes([number]).decode("cp1252", "ignore") or None
        return chr(number)

    def _expand(self, name: str, within: tuple[str, ...]) -> str:
        if name in within or len(within) > _MAX_ENTITY_DEPTH:
            cause = "refers to itself" if name in within else f"lies over {_MAX_ENTITY_DEPTH} entities deep"
            raise InputError(f"the entity &{name}; {cause}, so no limit in max_entity_expansion can hold it")

        def replace(reference: re.Match[str]) -> str:
            if reference["entity"] not in self._declared:
                return reference[0]
            inner = self._expand(reference["entity"], (*within, name))
            self.spend(len(inner))
            return inner

        if name not in self._expanded:
            self._expanded[name] = REFERENCE.sub(replace, self._declared[name])
        return self._expanded[name]

    def spend(self, characters: int) -> None:
        """Count text that is copied from elsewhere in the document against the limit."""
        self._spent += characters
        if self._spent > self._max_expansion:
            raise LimitError.past("the text that entities expand to", "max_entity_expansion", self._max_expansion)


def _named(name: str) -> str | None:
    """Only a few old names, such as `amp` and `nbsp`, count without their semicolon."""
    return html5.get(name) or (_characters()["entities"].get(name[:-1]) if name.endswith(";") else None)
