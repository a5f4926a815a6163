"""Lexicon entries: the checks that every file format shares, and the columnar table that stores them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from spacy_techtext.core.errors import InputError, check_version

LEXICON_VERSION = 1
DEFAULT_CATEGORY = "TERM"
FIELDS = ("form", "synonyms", "category", "id", "tag", "concepts", "standalone")
_LONGEST_FORM = 10_000
_LIST_SEPARATOR = {"synonyms": re.compile(r"\|"), "concepts": re.compile(r"[|;,]")}
_TRUTH = {"true": True, "yes": True, "y": True, "1": True, "false": False, "no": False, "n": False, "0": False}
_TAG = re.compile(r"<[^<>]*>")
_NOT_TEXT = re.compile(r"[\x00-\x08\x0e-\x1b\ud800-\udfff]")

_Traits = tuple[str, str, Sequence[str], bool]  # Category, tag, concepts and whether it stands alone.


class LexiconEntry(NamedTuple):
    """One form of a term, as its lexicon has it."""

    form: str
    category: str = DEFAULT_CATEGORY
    id: str = ""
    tag: str = ""
    concepts: tuple[str, ...] = ()
    standalone: bool = True


class Terminology(NamedTuple):
    """What one file holds. Of entries that match equally well, the later wins."""

    entries: list[LexiconEntry]
    parents: Mapping[str, Sequence[str]]  # From a concept to those right above it.


def entries_of(record: object) -> list[LexiconEntry]:
    """The entries for a record's form and synonyms; none for a record that holds only a format version."""
    if not isinstance(record, Mapping):
        raise InputError(f'an entry must be an object such as {{"form": "heat pump"}}, not {_shown(record)}')
    if "version" in record and len(record) == 1:
        check_version(record["version"], LEXICON_VERSION, "this lexicon")
        return []
    for field in record:
        if field not in FIELDS:
            raise InputError(f"unknown field {field!r}; expected one of {', '.join(FIELDS)}")
    form, synonyms = checked_form(_text(record, "form")), _texts(record, "synonyms")
    entry = LexiconEntry(
        form,
        _text(record, "category") or DEFAULT_CATEGORY,
        _text(record, "id") or (form if synonyms else ""),  # Something has to tie synonyms together.
        _text(record, "tag"),
        _texts(record, "concepts"),
        _is_standalone(record.get("standalone")),
    )
    return [entry, *[entry._replace(form=checked_form(synonym)) for synonym in synonyms]]


def checked_form(form: str) -> str:
    if not form:
        raise InputError("the form is missing or empty")
    if len(form) > _LONGEST_FORM:
        raise InputError(f"the form has more than {_LONGEST_FORM:,} characters")
    if form[0] == "<" and "</" in form and not _TAG.sub("", form).strip():
        raise InputError("the form has tags but no text")
    return _clean(form, "form")


def ancestry(concepts: Iterable[str], parents: Mapping[str, Sequence[str]]) -> list[str]:
    """These concepts in lower case, and all above them, nearest first."""
    names = list(dict.fromkeys(map(str.lower, concepts)))
    seen = set(names)
    for name in names:
        for parent in parents.get(name, ()):
            if parent not in seen:
                seen.add(parent)
                names.append(parent)
    return names


def _text(record: Mapping[str, object], field: str) -> str:
    value = record.get(field)
    if isinstance(value, str):
        return _clean(value, field)
    if value is None:
        return ""
    if field == "id" and type(value) is int:
        return str(value)
    raise InputError(f"{field} must be a string, not {_shown(value)}")


def _texts(record: Mapping[str, object], field: str) -> tuple[str, ...]:
    value = record.get(field)
    if value is None:
        return ()
    parts = _LIST_SEPARATOR[field].split(value) if isinstance(value, str) else value
    if not isinstance(parts, list | tuple) or not all(isinstance(part, str) for part in parts):
        raise InputError(f"{field} must be a list of strings, not {_shown(value)}")
    return tuple(filter(None, [_clean(part, field) for part in parts]))


def _clean(text: str, field: str) -> str:
    if not text.isprintable() and _NOT_TEXT.search(text):
        raise InputError(f"{field} holds a control character: {_shown(text)}")
    return " ".join(text.split())


def _is_standalone(value: object) -> bool:
    if value is None or value == "":
        return True
    truth = _TRUTH.get(str(value).strip().lower())
    if truth is None:
        raise InputError(f"standalone must be true or false, not {_shown(value)}")
    return truth


def _shown(value: object) -> str:
    shown = repr(value)
    return shown if len(shown) <= 40 else f"{shown[:39]}…"


class EntryTable(NamedTuple):
    """A terminology by columns, so that a large one loads as a few lists of strings."""

    forms: list[str]
    ids: list[str]
    trait_numbers: list[int]
    traits: list[_Traits]  # Most entries share theirs with many others.
    parents: Mapping[str, Sequence[str]]

    @classmethod
    def of(cls, terminology: Terminology) -> "EntryTable":
        entries = terminology.entries
        traits: dict[_Traits, int] = {}
        numbers = [traits.setdefault((e.category, e.tag, e.concepts, e.standalone), len(traits)) for e in entries]
        return cls([e.form for e in entries], [e.id for e in entries], numbers, list(traits), terminology.parents)

    @classmethod
    def restored(cls, saved: Mapping[str, Any]) -> "EntryTable":
        return cls(*(saved[field] for field in cls._fields))

    def entry(self, row: int) -> LexiconEntry:
        category, tag, concepts, standalone = self.traits[self.trait_numbers[row]]
        return LexiconEntry(self.forms[row], category, self.ids[row], tag, tuple(concepts), standalone)
