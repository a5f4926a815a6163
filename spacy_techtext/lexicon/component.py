"""The phrasal lexicon: `doc.spans["terms"]`."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, cached_property
from os import PathLike, fspath
from typing import Any

from spacy.language import Language
from spacy.matcher import PhraseMatcher
from spacy.scorer import Scorer as SpacyScorer
from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.core.component import Scorer, SpanComponent
from spacy_techtext.core.datafiles import ResourceFiles, UserCopies
from spacy_techtext.core.errors import InputError
from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import FoundSpan, layer_spans
from spacy_techtext.core.words import WordIndex, words_of
from spacy_techtext.lexicon import DATA
from spacy_techtext.lexicon.attributes import LAYER
from spacy_techtext.lexicon.chemistry.finder import NOTATIONS
from spacy_techtext.lexicon.chemistry.formulae import ChemistryTables
from spacy_techtext.lexicon.doc_passage import DocPassage
from spacy_techtext.lexicon.entries import EntryTable, Terminology, entries_of
from spacy_techtext.lexicon.matcher import CHEMICAL, TermMatch, TermMatcher
from spacy_techtext.lexicon.passage import StyledText
from spacy_techtext.lexicon.readers import is_shipped, load_lexicon
from spacy_techtext.reading.reader import read_fragment

_PLURAL_TAGS = {"NN": "NNS", "NNP": "NNPS"}

Records = Iterable[Mapping[str, object]]


class TermFinder(SpanComponent[list[FoundSpan]]):
    """`techtext_lexicon`: marks the longest matches of its lexicons' entries, and chemical notation.

    It sets `doc.spans["terms"]` with each term's category as the label, `span._.entry`, and `token.tag_` where an
    entry has a tag.

    Args:
        lexicons: "starter", and paths of JSONL files, tables, word lists and OBO ontologies.
        chemistry: "common", and paths of tables that extend it. With none, chemical notation is not marked.
        spans_key: The key in `doc.spans`. Later components read "terms".
        overwrite: Whether to replace the group's spans. By default the first lexicon does, and later ones add theirs.
        scorer: The function that `nlp.evaluate` calls.

    Example:
        >>> fast = spacy_techtext.load("fast")
        >>> fast.get_pipe("techtext_lexicon").add_entries([{"form": "heat pump", "category": "PART"}])
        >>> doc = fast("Heat-pumps leak NH3.")
        >>> [(span.text, span.label_) for span in doc.spans["terms"]]
        [('Heat-pumps', 'PART'), ('NH3', 'CHEMICAL')]
    """

    layer = LAYER

    def __init__(
        self,
        name: str,
        *,
        lexicons: Iterable[str],
        chemistry: Iterable[str],
        scorer: Scorer | None,
        spans_key: str = LAYER,
        overwrite: bool | None = None,
    ) -> None:
        super().__init__(name, scorer, spans_key=spans_key, overwrite=overwrite)
        self._names = list(dict.fromkeys(lexicons))
        chemistry = list(chemistry)
        self._marks_notation = bool(chemistry)
        self._chemistry = ResourceFiles(DATA / "chemistry", ".toml", chemistry)
        self._files = UserCopies(_read_table)
        self._added: list[EntryTable] = []

    @property
    def labels(self) -> tuple[str, ...]:
        """The categories of the entries. Files that `lexicons` names count once the component is initialized."""
        shipped = map(_shipped_table, filter(is_shipped, self._names))
        tables = (*shipped, *self._files.copies.values(), *self._added)
        categories = {category for table in tables for category in table.categories()}
        return tuple(sorted(categories | {CHEMICAL} if self._marks_notation else categories))

    @property
    def phrase_matcher(self) -> PhraseMatcher:
        """The spaCy PhraseMatcher that finds the entries, by their normalised keys and those of their plurals.

        Its attribute is NORM, and all its patterns have the label TERM. The component adds a large lexicon's patterns
        as texts call for them; reading this property adds all the rest, at about two kilobytes each.
        """
        return self._lexicon.phrase_matcher()

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]] | None = None,
        *,
        nlp: Language | None = None,
        entries: Records | None = None,
    ) -> None:
        """Read the lexicons.

        Args:
            entries: As for `add_entries`. If given, they replace the entries and files that were added before.
        """
        if entries is not None:
            self._added = [_table_of(entries)]
            self._forget()
        self.prepare()

    def add_entries(self, entries: Records) -> None:
        """Add entries.

        Args:
            entries: Dicts with a `form` and, optionally, `synonyms`, `category`, `id`, `parents`, `tag`, `concepts`
                and `standalone`.
        """
        self._add(_table_of(entries))

    def add_file(self, path: str | PathLike[str]) -> None:
        """Add the entries of a JSONL file, a table, a word list or an OBO ontology."""
        self._add(_read_table(fspath(path)))

    def concept_names(self) -> set[str]:
        # For `techtext rules check`: every concept that a term may have.
        return self._lexicon.concept_names() | ({CHEMICAL.lower(), *NOTATIONS} if self._marks_notation else set())

    def set_annotations(self, doc: Doc, matches: list[FoundSpan]) -> None:
        """Write the terms, and their tags."""
        self._write_spans(doc, matches)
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
        self._files.copies = {name: EntryTable.restored(saved) for name, saved in state["copies"].items()}
        self._added = list(map(EntryTable.restored, state["added"]))
        self._chemistry.restore(state["chemistry"])

    def _match_all(self, docs: list[Doc]) -> list[list[FoundSpan]]:
        indexes = list(map(words_of, docs))
        terms = self._lexicon.find_all([index.words for index in indexes], lambda number: DocPassage(docs[number]))
        return [[_found(index, term) for term in own] if own else [] for index, own in zip(indexes, terms, strict=True)]

    @cached_property
    def _lexicon(self) -> TermMatcher:
        lexicon = TermMatcher(_read_markup, ChemistryTables(self._chemistry))
        for table in (*map(self._open, self._names), *self._added):
            lexicon.add(table)
        return lexicon

    def _open(self, name: str) -> EntryTable:
        return _shipped_table(name) if is_shipped(name) else self._files.content(name)

    def _add(self, table: EntryTable) -> None:
        self._lexicon.add(table)
        self._added.append(table)


def lexicon_of(finder: TermFinder) -> TermMatcher:
    """For the workbench, which asks about words outside any Doc."""
    return finder._lexicon


def score_terms(examples: Iterable[Example], *, spans_key: str = LAYER, **settings: Any) -> dict[str, Any]:
    """Precision, recall and F-score of the terms with their categories, and of each category."""
    return SpacyScorer.score_spans(
        examples, spans_key, getter=layer_spans, has_annotation=lambda doc: spans_key in doc.spans
    )


def _read_table(name: str) -> EntryTable:
    return EntryTable.of(load_lexicon(name))


_shipped_table = cache(_read_table)


def _table_of(records: Records) -> EntryTable:
    entries = []
    for number, record in enumerate(records, 1):
        try:
            entries += entries_of(record)
        except InputError as error:
            raise InputError(f"entry {number}: {error}") from None
    return EntryTable.of(Terminology.of(entries))


def _found(index: WordIndex, term: TermMatch) -> FoundSpan:
    entry = term.entry
    value: dict[str, Any] = {"concepts": entry.concepts}
    if entry.form:
        value["entry"] = (entry.form, entry.category, entry.id, entry.tag)
    if entry.lineage:
        value["lineage"] = entry.lineage
    if entry.tag:
        value["tag"] = _PLURAL_TAGS.get(entry.tag, entry.tag) if term.is_plural else entry.tag
    return FoundSpan(*index.tokens(term.start, term.end), entry.category, value, entry.id)


def _set_tags(doc: Doc, term: FoundSpan) -> None:
    """Tag the term's words, but not its punctuation. A plural is marked on the last."""
    words, (*_, tag) = index_of(doc).words, term.value["entry"]
    for at in range(term.start, term.end):
        if not doc[at].tag and (term.end - term.start == 1 or any(map(str.isalnum, words[at]))):
            doc[at].tag_ = term.value["tag"] if at == term.end - 1 else tag


def _read_markup(form: str) -> StyledText:
    reading = read_fragment(form)
    return StyledText(reading.text, reading.structure.styles)
