"""The phrasal lexicon: `doc.spans["terms"]`."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from os import PathLike, fspath
from typing import Any

from spacy.scorer import Scorer as SpacyScorer
from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.core.component import Component, Scorer
from spacy_techtext.core.datafiles import ResourceFiles
from spacy_techtext.core.errors import InputError
from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import FoundSpan, layer_spans, write_layer
from spacy_techtext.lexicon import DATA
from spacy_techtext.lexicon.attributes import LAYER
from spacy_techtext.lexicon.chemistry.formulae import ChemistryTables
from spacy_techtext.lexicon.doc_passage import DocPassage
from spacy_techtext.lexicon.entries import EntryTable, LexiconEntry, Terminology, entries_of
from spacy_techtext.lexicon.matcher import TermMatch, TermMatcher
from spacy_techtext.lexicon.passage import StyledText
from spacy_techtext.lexicon.readers import is_shipped, load_lexicon
from spacy_techtext.reading.reader import read_fragment

_PLURAL_TAGS = {"NN": "NNS", "NNP": "NNPS"}


class TermFinder(Component[list[FoundSpan]]):
    """Marks the longest matches of its lexicons' entries, and chemical notation."""

    def __init__(self, name: str, *, lexicons: Iterable[str], chemistry: Iterable[str], scorer: Scorer | None) -> None:
        super().__init__(name, scorer)
        self._names = list(dict.fromkeys(lexicons))
        self._chemistry = ResourceFiles(DATA / "chemistry", ".toml", chemistry)
        self._copies: dict[str, EntryTable] = {}  # Of the user's files that the config names.
        self._added: list[EntryTable] = []

    def add_entries(self, entries: Iterable[Mapping[str, object]]) -> None:
        """Add dicts with a `form` and, optionally, `synonyms`, `category`, `id`, `tag`, `concepts` and `standalone`."""
        checked: list[LexiconEntry] = []
        for number, record in enumerate(entries, 1):
            try:
                checked += entries_of(record)
            except InputError as error:
                raise InputError(f"entry {number}: {error}") from None
        self._add(EntryTable.of(Terminology(checked, {})))

    def add_file(self, path: str | PathLike[str]) -> None:
        """Add a JSONL file, a table, a word list or an OBO ontology."""
        self._add(EntryTable.of(load_lexicon(fspath(path))))

    def match(self, doc: Doc) -> list[FoundSpan]:
        return self._match_all([doc])[0]

    def set_annotations(self, doc: Doc, matches: list[FoundSpan]) -> None:
        write_layer(doc, LAYER, matches)
        for term in matches:
            if "tag" in term.value:
                _set_tags(doc, term)

    def state(self) -> dict[str, Any]:
        return {
            "copies": {name: self._open(name)._asdict() for name in self._names if not is_shipped(name)},
            "added": [table._asdict() for table in self._added],
            "chemistry": self._chemistry.state(),
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self._copies = {name: EntryTable.restored(saved) for name, saved in state["copies"].items()}
        self._added = list(map(EntryTable.restored, state["added"]))
        self._chemistry.restore(state["chemistry"])

    def _match_all(self, docs: list[Doc]) -> list[list[FoundSpan]]:
        passages = list(map(DocPassage, docs))
        return list(map(_on_tokens, passages, self._lexicon.find_all(passages)))

    @cached_property
    def _lexicon(self) -> TermMatcher:
        lexicon = TermMatcher(_read_markup, ChemistryTables(self._chemistry))
        for table in (*map(self._open, self._names), *self._added):
            lexicon.add(table)
        return lexicon

    def _open(self, name: str) -> EntryTable:
        table = self._copies.get(name) or EntryTable.of(load_lexicon(name))
        if not is_shipped(name):
            self._copies[name] = table
        return table

    def _add(self, table: EntryTable) -> None:
        self._lexicon.add(table)
        self._added.append(table)


def lexicon_of(finder: TermFinder) -> TermMatcher:
    """For the workbench, which asks about words outside any Doc."""
    return finder._lexicon


def score_terms(examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
    """Precision, recall and F-score of the terms with their categories, and of each category."""
    return SpacyScorer.score_spans(examples, LAYER, getter=layer_spans, has_annotation=lambda doc: LAYER in doc.spans)


def _on_tokens(passage: DocPassage, terms: list[TermMatch]) -> list[FoundSpan]:
    return [
        FoundSpan(*passage.tokens(term.start, term.end), term.entry.category, _value(term), term.entry.id)
        for term in terms
        if not passage.is_in_formula(term.start, term.end)
    ]


def _value(term: TermMatch) -> dict[str, Any]:
    entry = term.entry
    value: dict[str, Any] = {"concepts": entry.concepts}
    if entry.form:
        value["entry"] = (entry.form, entry.category, entry.id, entry.tag)
    if entry.tag:
        value["tag"] = _PLURAL_TAGS.get(entry.tag, entry.tag) if term.is_plural else entry.tag
    return value


def _set_tags(doc: Doc, term: FoundSpan) -> None:
    """Tag the term's words, but not its punctuation. A plural is marked on the last."""
    words, (*_, tag) = index_of(doc).words, term.value["entry"]
    for at in range(term.start, term.end):
        if not doc[at].tag and (term.end - term.start == 1 or any(map(str.isalnum, words[at]))):
            doc[at].tag_ = term.value["tag"] if at == term.end - 1 else tag


def _read_markup(form: str) -> StyledText:
    reading = read_fragment(form)
    return StyledText(reading.text, reading.structure.styles)
