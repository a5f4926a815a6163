"""Link each use of a short form to its definition."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.abbreviations import DATA
from spacy_techtext.abbreviations.attributes import LAYER
from spacy_techtext.abbreviations.forms import Definition, DefinitionWords
from spacy_techtext.abbreviations.reader import DefinitionReader
from spacy_techtext.citations.attributes import entry_ranges
from spacy_techtext.citations.component import manuscript_of
from spacy_techtext.citations.words import language_files
from spacy_techtext.core.component import Component, Scorer
from spacy_techtext.core.datafiles import ResourceFiles
from spacy_techtext.core.index import index_of
from spacy_techtext.core.scoring import score_layer
from spacy_techtext.core.store import FoundSpan, write_layer


class AbbreviationLinker(Component[list[FoundSpan]]):
    def __init__(self, nlp: Language, name: str, *, words: Iterable[str], scorer: Scorer | None) -> None:
        super().__init__(name, scorer)
        self._sources = ResourceFiles(DATA, ".toml", [*language_files(DATA, nlp.lang or "en"), *words])

    @cached_property
    def _reader(self) -> DefinitionReader:
        return DefinitionReader(DefinitionWords(self._sources))

    def match(self, doc: Doc) -> list[FoundSpan]:
        uses = self._reader.read(manuscript_of(doc), index_of(doc), entry_ranges(doc))
        return [FoundSpan(start, end, "ABBREVIATION", _value(definition)) for start, end, definition in uses]

    def set_annotations(self, doc: Doc, matches: list[FoundSpan]) -> None:
        write_layer(doc, LAYER, matches)

    def state(self) -> dict[str, Any]:
        return {"words": self._sources.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._sources.restore(state["words"])


def _value(definition: Definition) -> dict[str, Any]:
    if definition.unwritten:
        return {"text": definition.unwritten}
    return {"start_char": definition.long_start, "end_char": definition.long_end}


def score_abbreviations(examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
    """Precision, recall and F-score of the uses of short forms, and of the long forms that they lead to."""
    examples = list(examples)
    return {
        **score_layer(examples, LAYER, "abbreviations", lambda _: [None]),
        **score_layer(examples, LAYER, "expansions", lambda value: value and [tuple(sorted(value.items()))]),
    }
