"""Lexicon entries: the checks that every file format shares, and the columnar table that stores them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from spacy_techtext.core.errors import InputError, check_version

LEXICON_VERSION = 1
DEFAULT_CATEGORY = "TERM"
FIELDS = ("form", "synonyms", "category", "id", "parents", "tag", "concepts", "standalone", "obsolete")
_LONGEST_FORM = 10_000
_MOST_SYNONYMS = 1_000
_LIST_SEPARATOR = {"synonyms": re.compile(r"\|"), "parents": re.compile(r"[|;]"), "concepts": re.compile(r"[|;,]")}
LIST_FIELDS = tuple(_LIST_SEPARATOR)
_TRUTH = {
    **dict.fromkeys(("true", "t", "yes", "y", "x", "1", "1.0"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "0.0"), False),
}
_TAG = re.compile(r"<[^<>]*>")
_NOT_TEXT = re.compile(r"[\x00-\x08\x0e-\x1b\ud800-\udfff]")

_Traits = tuple[str, str, Sequence[str], bool]  # Category, tag, concepts and whether it stands alone.


Hierarchy = Mapping[str, Sequence[str]]  # From a term's id to its preferred name, followed by its parents' ids.


class LexiconEntry(NamedTuple):
    """One form of a term, as its lexicon has it."""

    form: str
    category: str = DEFAULT_CATEGORY
    id: str = ""
    tag: str = ""
    concepts: tuple[str, ...] = ()
    standalone: bool = True
    parents: tuple[str, ...] = ()  # The ids of the terms right above it.
    lineage: tuple[str, ...] = ()  # Filled in when it matches, if that says more than its id and form.


class Terminology(NamedTuple):
    """What one file holds. Of entries that match equally well, the later wins."""

    entries: list[LexiconEntry]
    parents: Mapping[str, Sequence[str]]  # From a concept to those right above it.
    hierarchy: Hierarchy

    @classmethod
    def of(cls, entries: list[LexiconEntry]) -> "Terminology":
        """For entries in which each term's preferred name comes before its synonyms."""
        has_parents = any(entry.parents for entry in entries)
        names = reversed(entries) if has_parents else ()
        return cls(entries, {}, {entry.id: (entry.form, *entry.parents) for entry in names if entry.id})


def entries_of(record: object) -> list[LexiconEntry]:
    """The entries for a record's form and synonyms; none for an obsolete term, or a line with the format version."""
    if not isinstance(record, Mapping):
        raise InputError(f'an entry must be an object such as {{"form": "heat pump"}}, not {_shown(record)}')
    if "version" in record and len(record) == 1:
        check_version(record["version"], LEXICON_VERSION, "this lexicon")
        return []
    for field in record:
        if field not in FIELDS:
            raise InputError(f"unknown field {field!r}; expected one of {', '.join(FIELDS)}")
    if _truth(record, "obsolete", default=False):
        return []
    form, synonyms = checked_form(_text(record, "form")), _texts(record, "synonyms")
    parents = _texts(record, "parents")
    entry = LexiconEntry(
        form,
        _text(record, "category") or DEFAULT_CATEGORY,
        _text(record, "id") or (form if synonyms or parents else ""),  # Something has to tie synonyms together.
        _text(record, "tag"),
        _texts(record, "concepts"),
        _truth(record, "standalone", default=True),
        parents,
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


def lineage(term_id: str, hierarchy: Hierarchy) -> dict[str, str]:
    """The ids of this term and of all above it, nearest first, each with its name if that is known."""
    ids, names = [term_id], {term_id: ""}
    for known in ids:
        names[known], *parents = hierarchy.get(known, ("",))
        new = [parent for parent in dict.fromkeys(parents) if parent not in names]
        names.update(dict.fromkeys(new, ""))
        ids += new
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


def _truth(record: Mapping[str, object], field: str, *, default: bool) -> bool:
    value = record.get(field)
    if value is None or value == "":
        return default
    truth = _TRUTH.get(str(value).strip().lower())
    if truth is None:
        raise InputError(f"{field} must be true or false, not {_shown(value)}")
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
    hierarchy: Hierarchy

    @classmethod
    def of(cls, terminology: Terminology) -> "EntryTable":
        entries = terminology.entries
        traits: dict[_Traits, int] = {}
        numbers = [traits.setdefault((e.category, e.tag, e.concepts, e.standalone), len(traits)) for e in entries]
        return cls([e.form for e in entries], [e.id for e in entries], numbers, list(traits), *terminology[1:])

    @classmethod
    def restored(cls, saved: Mapping[str, Any]) -> "EntryTable":
        return cls._make([*(saved[field] for field in cls._fields[:-1]), saved.get("hierarchy", {})])

    def categories(self) -> set[str]:
        return {category for category, *_ in self.traits}

    def preferred_name(self, row: int) -> str:
        """The first of the adjacent forms that have this row's id."""
        first, earliest = row, max(row - _MOST_SYNONYMS, 0)
        while first > earliest and self.ids[first - 1] == self.ids[row]:
            first -= 1
        return self.forms[first]

    def entry(self, row: int) -> LexiconEntry:
        category, tag, concepts, standalone = self.traits[self.trait_numbers[row]]
        return LexiconEntry(self.forms[row], category, self.ids[row], tag, tuple(concepts), standalone)
