"""The phrasal lexicon: `doc.spans["terms"]`."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from os import PathLike, fspath
from typing import Any

from spacy.tokens import Doc

from spacy_techtext.annotations.store import Found, write_layer
from spacy_techtext.annotations.view import view_of
from spacy_techtext.common.errors import InputError
from spacy_techtext.components.base import Component
from spacy_techtext.components.passage import DocPassage
from spacy_techtext.lexicon.agreement import Styled
from spacy_techtext.lexicon.entries import Entry, Terminology, entries_of
from spacy_techtext.lexicon.matcher import Lexicon, Term
from spacy_techtext.lexicon.readers import is_shipped, load_lexicon
from spacy_techtext.markup.reader import read_fragment

_PLURAL_TAGS = {"NN": "NNS", "NNP": "NNPS"}


class TermFinder(Component[list[Found]]):
    """Marks the longest matches of its lexicons' entries, and chemical notation."""

    def __init__(self, name: str, lexicons: Iterable[str]) -> None:
        super().__init__(name)
        self._names = list(dict.fromkeys(lexicons))
        self._copies: dict[str, Terminology] = {}  # Of the user's files that the config names.
        self._added: list[Terminology] = []

    def add_entries(self, entries: Iterable[Mapping[str, object]]) -> None:
        """Add dicts with a `form` and, optionally, `synonyms`, `category`, `id`, `tag`, `concepts` and `standalone`."""
        checked: list[Entry] = []
        for number, record in enumerate(entries, 1):
            try:
                checked += entries_of(record)
            except InputError as error:
                raise InputError(f"entry {number}: {error}") from None
        self._add(Terminology(checked, {}))

    def add_file(self, path: str | PathLike[str]) -> None:
        """Add a JSONL file, a table, a word list or an OBO ontology."""
        self._add(load_lexicon(fspath(path)))

    def match(self, doc: Doc) -> list[Found]:
        passage = DocPassage(doc)
        return [
            Found(*passage.tokens(term.start, term.end), term.entry.category, self._value(term), term.entry.id)
            for term in self._lexicon.find(passage)
        ]

    def set_annotations(self, doc: Doc, matches: list[Found]) -> None:
        write_layer(doc, "terms", matches)
        for term in matches:
            if term.value.get("tag"):
                _set_tags(doc, term)

    def state(self) -> dict[str, Any]:
        return {
            "copies": {name: self._open(name) for name in self._names if not is_shipped(name)},
            "added": self._added,
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self._copies = {name: _restored(*saved) for name, saved in state["copies"].items()}
        self._added = [_restored(*saved) for saved in state["added"]]

    @cached_property
    def _lexicon(self) -> Lexicon:
        lexicon = Lexicon(_read_markup)
        for terminology in (*map(self._open, self._names), *self._added):
            lexicon.add(terminology)
        return lexicon

    def _open(self, name: str) -> Terminology:
        if is_shipped(name):
            return load_lexicon(name)
        if name not in self._copies:
            self._copies[name] = load_lexicon(name)
        return self._copies[name]

    def _add(self, terminology: Terminology) -> None:
        self._lexicon.add(terminology)
        self._added.append(terminology)

    def _value(self, term: Term) -> dict[str, Any]:
        entry = term.entry
        value: dict[str, Any] = {"concepts": self._lexicon.concepts_of(entry)}
        if entry.form:
            value |= {"form": entry.form, "category": entry.category, "id": entry.id, "tag": entry.tag}
            value["plural"] = term.is_plural
        return value


def _set_tags(doc: Doc, term: Found) -> None:
    """Tag the term's words, but not its punctuation. A plural is marked on the last."""
    words, tag = view_of(doc).words, term.value["tag"]
    for at in range(term.start, term.end):
        if not doc[at].tag and (term.end - term.start == 1 or any(map(str.isalnum, words[at]))):
            doc[at].tag_ = _PLURAL_TAGS.get(tag, tag) if term.value["plural"] and at == term.end - 1 else tag


def _restored(rows: list[list[Any]], parents: Mapping[str, list[str]]) -> Terminology:
    return Terminology([Entry._make([*row[:4], tuple(row[4]), row[5]]) for row in rows], parents)


def _read_markup(form: str) -> Styled:
    reading = read_fragment(form)
    return Styled(reading.text, reading.structure.styles)
