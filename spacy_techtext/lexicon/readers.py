"""Lexicon files: JSONL, tables, word lists and OBO ontologies."""

import io
import json
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

from spacy_techtext.core.datafiles import DataFile, shipped
from spacy_techtext.core.encodings import decode, read
from spacy_techtext.core.errors import InputError
from spacy_techtext.lexicon import DATA
from spacy_techtext.lexicon.entries import (
    DEFAULT_CATEGORY,
    FIELDS,
    LIST_FIELDS,
    LexiconEntry,
    Terminology,
    checked_form,
    entries_of,
)
from spacy_techtext.lexicon.spreadsheets import find_header, read_rows

MAX_BYTES = 1_000_000_000  # The largest public ontologies are some hundred megabytes.
_PREFERRED = ("preferred label", "preferred name", "preferred term", "preflabel")
_HEADINGS = {
    "class id": "id",  # BioPortal's parents refer to this one.
    **{field: field for field in FIELDS},
    **dict.fromkeys(("term", *_PREFERRED, "name", "phrase", "word", "text", "forms", "terms"), "form"),
    **dict.fromkeys(("type", "class", "label"), "category"),
    **dict.fromkeys(("identifier", "code"), "id"),
    **dict.fromkeys(("synonym", "alias", "aliases", "altlabel", "alt label", "alternative term"), "synonyms"),
    **{
        f"{has}{scope} synonym{ending}": "synonyms"
        for has, scope, ending in product(("", "has "), ("exact", "narrow", "related"), ("", "s"))
    },
    **dict.fromkeys(("parent", "is a"), "parents"),
    **dict.fromkeys(("is obsolete", "deprecated"), "obsolete"),
    "concept": "concepts",
    "pos": "tag",
}
# In an ontology's table, as in `id,label`, the label is the term's name.
_ONTOLOGY_HEADINGS = {**_HEADINGS, "label": "form"}
_TABLE_SUFFIXES = {".csv", ".tsv", ".tab"}
_JSON_START = re.compile(r'\s*\{\s*"')
_JSON_ARRAY = re.compile(r'\s*\[\s*\{\s*"')
_BETWEEN_ITEMS = re.compile(r"\s*[\[,]\s*")
_OBO_LINE = re.compile(r"^(?:format-version:|\[Term\][ \t]*$)", re.MULTILINE)
_XML_START = re.compile(r"\s*<(?:\?xml|rdf:|!DOCTYPE)")
_LINE_END = re.compile(r"\r\n?")
_SNIFFED = 4096

Records = Iterable[tuple[int, object]]

# Later entries win, so a name outranks another term's exact synonym, and that a related one.
_SCOPES = ("RELATED", "NARROW", "EXACT", "NAME")
_SYNONYM_TAGS = {"synonym": "RELATED", **{f"{scope.lower()}_synonym": scope for scope in (*_SCOPES[:3], "BROAD")}}
_QUOTED = re.compile(r'"(?P<text>(?:[^"\\]|\\.)*+)"\s*(?P<scope>(?i:EXACT|NARROW|BROAD|RELATED))?')
_BEFORE_COMMENT = re.compile(r'!?(?:[^!\\"]+|\\.?|"[^"]*"|")*+')  # A value may itself start with "!".
_MODIFIERS = re.compile(r"\s\{[\w:/.#-]+=[^{}]*\}$")
_ESCAPE = re.compile(r"\\(.)")
_ESCAPED_SPACE = "nWt"


def is_shipped(name: str) -> bool:
    return Path(name).name == name and (DATA / "lexicons" / f"{name}.tsv").is_file()


def load_lexicon(name: str) -> Terminology:
    """Read a shipped lexicon by its bare name, or a user's file by its path."""
    terminology = read_lexicon(shipped(DATA / f"lexicons/{name}.tsv") if is_shipped(name) else open_lexicon(Path(name)))
    if not terminology.entries:
        warnings.warn(f"{name}: this lexicon has no entries", stacklevel=2)
    return terminology


def open_lexicon(path: Path) -> DataFile:
    try:
        text = _unzipped(path) if path.suffix.lower() == ".zip" else read(path, max_bytes=MAX_BYTES)
    except OSError as error:
        raise InputError.at(path, None, error.strerror or "cannot be read") from None
    return DataFile(str(path), _LINE_END.sub("\n", text))


def read_lexicon(file: DataFile) -> Terminology:
    """The format is told from the content, and failing that from the file's name."""
    suffix = Path(file.name.lower().removesuffix(".gz").removesuffix(".zip")).suffix
    if _XML_START.match(file.text):
        raise InputError.at(file.name, None, "this is XML or OWL; convert it to OBO, CSV or JSONL")
    if suffix == ".obo" or _OBO_LINE.search(file.text, 0, _SNIFFED):
        return read_obo(file)
    if _JSON_ARRAY.match(file.text):
        records = _array_records(file)
    elif suffix in {".jsonl", ".json", ".ndjson"} or _JSON_START.match(file.text):
        records = json_records(file)
    else:
        records = _table_records(file, is_table=suffix in _TABLE_SUFFIXES)
    return Terminology.of(checked_entries(file.name, records))


def checked_entries(name: str, records: Records) -> list[LexiconEntry]:
    entries: list[LexiconEntry] = []
    for line, record in records:
        try:
            entries += entries_of(record)
        except InputError as error:
            raise InputError.at(name, line, str(error)) from None
    return entries


def json_records(file: DataFile) -> Records:
    for number, line in _filled_lines(file):
        try:
            record = json.loads(line)
        except (ValueError, RecursionError) as error:
            fault = f"{error.msg}, column {error.colno}" if isinstance(error, json.JSONDecodeError) else "too large"
            raise InputError.at(file.name, number, f"not JSON ({fault}); write one object on each line") from None
        yield number, record


def _array_records(file: DataFile) -> Records:
    text, decoder = file.text, json.JSONDecoder()
    line, start, end = 1, 0, 0
    while between := _BETWEEN_ITEMS.match(text, end):
        line, start = line + text.count("\n", start, between.end()), between.end()
        try:
            record, end = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            fault = f"not JSON ({getattr(error, 'msg', 'too large')})"
            raise InputError.at(file.name, getattr(error, "lineno", line), fault) from None
        yield line, record
    if text[end:].strip() != "]":
        raise InputError.at(file.name, text.count("\n", 0, end) + 1, "not JSON (expected a comma, or the last bracket)")


def _table_records(file: DataFile, *, is_table: bool) -> Records:
    header = find_header(file, _HEADINGS, "form", LIST_FIELDS)
    other = find_header(file, _ONTOLOGY_HEADINGS, "form", LIST_FIELDS)
    if other and (not header or other.size > header.size or not set(header.headings).isdisjoint(_PREFERRED)):
        header = other
    # In a word list, a line that reads "name" is an entry.
    if header and (header.size > 1 or (is_table and _opens_table(file, header.line, header.columns))):
        return read_rows(file, header)
    return _listed_records(file, separators="\t;," if is_table else "\t")


def _opens_table(file: DataFile, line: int, columns: list[str]) -> bool:
    """Whether a line that names only the form is a header, rather than one word among the others."""
    above = file.text.split("\n", line)[:line]
    return len(columns) > 1 or sum(map(bool, map(str.strip, above))) == 1 or above[-1].strip(' "').lower() == "form"


def _listed_records(file: DataFile, separators: str) -> Iterator[tuple[int, object]]:
    for number, line in _filled_lines(file):
        form = line.rstrip(separators)
        if len(form) > 1 and form[0] == form[-1] == '"' and '"' not in form[1:-1].replace('""', ""):
            form = form[1:-1].replace('""', '"')
        elif any(separator in form for separator in separators):
            cause = f"it has columns but no header; name them in the first row, from {', '.join(FIELDS)}"
            raise InputError.at(file.name, number, cause)
        if form:
            yield number, {"form": form}


def _filled_lines(file: DataFile) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(map(str.strip, io.StringIO(file.text)), 1):
        if line and line[:2].rstrip() != "#":
            yield number, line


def _unzipped(path: Path) -> str:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX/")]
            if len(members) != 1:
                raise InputError.at(path, None, f"the archive holds {len(members)} files; unpack it and name one")
            if members[0].file_size > MAX_BYTES:
                raise InputError.at(path, None, f"it unpacks past the limit of {MAX_BYTES:,} bytes; split it")
            return decode(archive.read(members[0]), str(path), max_bytes=MAX_BYTES)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError.at(path, None, f"the archive cannot be read ({error})") from None


@dataclass
class _OboTerm:
    line: int
    id: str = ""
    name: str = ""
    namespace: str = ""
    is_obsolete: bool = False
    forms: list[tuple[str, str]] = field(default_factory=list)  # With their scopes.
    parents: list[tuple[str, str]] = field(default_factory=list)  # Ids, with the comments that name them.


def read_obo(file: DataFile) -> Terminology:
    """Each term's name is its concept, and the names of its `is_a` parents are the concepts above it."""
    terms = list(_terms(file))
    if not terms:
        raise InputError.at(file.name, None, "it has no [Term] stanza, so it is not an OBO ontology")
    names = {term.id: term.name for term in terms}
    by_scope: dict[str, list[LexiconEntry]] = {scope: [] for scope in _SCOPES}
    parents: dict[str, list[str]] = {}
    hierarchy: dict[str, tuple[str, ...]] = {}
    for term in terms:
        if not term.id:
            raise InputError.at(file.name, term.line, "the term has no id")
        if term.is_obsolete:
            continue
        concept = (term.name or term.id).lower()
        above = [(names.get(parent) or comment or parent).lower() for parent, comment in term.parents]
        parents.setdefault(concept, []).extend(above)
        hierarchy[term.id] = (term.name, *(parent for parent, _ in term.parents))
        hierarchy |= {parent: (comment,) for parent, comment in term.parents if parent not in names}
        category = _category(term)
        for form, scope in term.forms:
            if scope in by_scope:  # A broad synonym mostly means something else.
                by_scope[scope].append(LexiconEntry(form, category, term.id, concepts=(concept,)))
    return Terminology([entry for entries in by_scope.values() for entry in entries], parents, hierarchy)


def _category(term: _OboTerm) -> str:
    prefix, colon, _ = term.id.partition(":")
    return "_".join((term.namespace or (prefix if colon else "")).upper().split()) or DEFAULT_CATEGORY


def _terms(file: DataFile) -> Iterator[_OboTerm]:
    term: _OboTerm | None = None
    namespace = ""
    for number, line in enumerate(map(str.strip, io.StringIO(file.text)), 1):
        if line.startswith("["):
            if term:
                yield term
            term = _OboTerm(number, namespace=namespace) if line.lower().startswith("[term]") else None
        elif term and line and not line.startswith("!"):
            try:
                _take(term, line)
            except InputError as error:
                raise InputError.at(file.name, number, str(error)) from None
        elif line.lower().startswith("default-namespace:"):
            namespace = _value(line.partition(":")[2])[0]
    if term:
        yield term


def _take(term: _OboTerm, line: str) -> None:
    tag, colon, rest = line.partition(":")
    if not colon:
        raise InputError("expected a line such as 'name: heat pump'")
    tag = tag.rstrip().lower()
    if tag in _SYNONYM_TAGS:
        quoted = _QUOTED.match(rest.lstrip())
        if not quoted:
            raise InputError("a synonym must stand in double quotation marks")
        if synonym := _unescaped(quoted["text"]):
            term.forms.append((checked_form(synonym), (quoted["scope"] or _SYNONYM_TAGS[tag]).upper()))
    elif tag == "name":
        term.name = checked_form(_value(rest)[0])
        term.forms.append((term.name, "NAME"))
    elif tag == "id":
        term.id = _value(rest)[0]
    elif tag == "namespace":
        term.namespace = _value(rest)[0]
    elif tag == "is_a":
        term.parents.append(_value(rest))
    elif tag == "is_obsolete":
        term.is_obsolete = _value(rest)[0].lower() == "true"


def _value(text: str) -> tuple[str, str]:
    """A tag's value without its modifiers, and the comment after it."""
    text = text.lstrip()
    value = "" if text[:2].rstrip() == "!" else _BEFORE_COMMENT.findall(text)[0]
    return _unescaped(_MODIFIERS.sub("", value.rstrip())), text[len(value) + 1 :].strip()


def _unescaped(text: str) -> str:
    return " ".join(_ESCAPE.sub(lambda escape: " " if escape[1] in _ESCAPED_SPACE else escape[1], text).split())
