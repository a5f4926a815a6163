"""Ontologies in the OBO flat-file format."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.errors import InputError
from spacy_techtext.lexicon.entries import DEFAULT_CATEGORY, LexiconEntry, Terminology, checked_form

# Later entries win, so a name outranks another term's exact synonym, and that a related one.
_SCOPES = ("RELATED", "NARROW", "EXACT", "NAME")
_SYNONYM_TAGS = {"synonym": "RELATED", **{f"{scope.lower()}_synonym": scope for scope in (*_SCOPES[:3], "BROAD")}}
_QUOTED = re.compile(r'"(?P<text>(?:[^"\\]|\\.)*+)"\s*(?P<scope>EXACT|NARROW|BROAD|RELATED)?')
_COMMENT = re.compile(r"(?:^|\s)!(?:\s|$)")
_MODIFIERS = re.compile(r"\s\{[\w:/.#-]+=[^{}]*\}$")
_ESCAPE = re.compile(r"\\(.)")
_ESCAPED_SPACE = "nWt"


@dataclass
class _Term:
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
    for term in terms:
        if not term.id:
            raise InputError.at(file.name, term.line, "the term has no id")
        if term.is_obsolete:
            continue
        concept = (term.name or term.id).lower()
        above = [(names.get(parent) or comment or parent).lower() for parent, comment in term.parents]
        parents.setdefault(concept, []).extend(above)
        category = _category(term)
        for form, scope in term.forms:
            if scope in by_scope:  # A broad synonym mostly means something else.
                by_scope[scope].append(LexiconEntry(form, category, term.id, concepts=(concept,)))
    return Terminology([entry for entries in by_scope.values() for entry in entries], parents)


def _category(term: _Term) -> str:
    prefix, colon, _ = term.id.partition(":")
    return "_".join((term.namespace or (prefix if colon else "")).upper().split()) or DEFAULT_CATEGORY


def _terms(file: DataFile) -> Iterator[_Term]:
    term: _Term | None = None
    namespace = ""
    for number, line in enumerate(map(str.strip, io.StringIO(file.text)), 1):
        if line.startswith("["):
            if term:
                yield term
            term = _Term(number, namespace=namespace) if line.startswith("[Term]") else None
        elif term and line and not line.startswith("!"):
            try:
                _take(term, line)
            except InputError as error:
                raise InputError.at(file.name, number, str(error)) from None
        elif line.startswith("default-namespace:"):
            namespace = _value(line.partition(":")[2])[0]
    if term:
        yield term


def _take(term: _Term, line: str) -> None:
    tag, colon, rest = line.partition(":")
    if not colon:
        raise InputError("expected a line such as 'name: heat pump'")
    if tag in _SYNONYM_TAGS:
        quoted = _QUOTED.match(rest.lstrip())
        if not quoted:
            raise InputError("a synonym must stand in double quotation marks")
        if synonym := _unescaped(quoted["text"]):
            term.forms.append((checked_form(synonym), quoted["scope"] or _SYNONYM_TAGS[tag]))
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
    value, *comment = _COMMENT.split(text, maxsplit=1)
    return _unescaped(_MODIFIERS.sub("", value.rstrip())), "".join(comment).strip()


def _unescaped(text: str) -> str:
    return " ".join(_ESCAPE.sub(lambda escape: " " if escape[1] in _ESCAPED_SPACE else escape[1], text).split())
