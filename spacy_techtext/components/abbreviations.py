"""Link each use of a short form to its definition."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.annotations.bibliography import entry_ranges
from spacy_techtext.annotations.definitions import LAYER
from spacy_techtext.annotations.store import Found, write_layer
from spacy_techtext.annotations.view import view_of
from spacy_techtext.common.datafiles import Sources
from spacy_techtext.components.base import Component, Scorer
from spacy_techtext.components.citations import manuscript_of
from spacy_techtext.components.scoring import score_layer
from spacy_techtext.notation.cues import language_files
from spacy_techtext.notation.definitions.forms import Definition, Words
from spacy_techtext.notation.definitions.reader import DefinitionReader


class Abbreviations(Component[list[Found]]):
    def __init__(self, nlp: Language, name: str, *, words: Iterable[str], scorer: Scorer | None) -> None:
        super().__init__(name, scorer)
        self._sources = Sources("definitions", ".toml", [*language_files("definitions", nlp.lang or "en"), *words])

    @cached_property
    def _reader(self) -> DefinitionReader:
        return DefinitionReader(Words(self._sources))

    def match(self, doc: Doc) -> list[Found]:
        uses = self._reader.read(manuscript_of(doc), view_of(doc), entry_ranges(doc))
        return [Found(start, end, "ABBREVIATION", _value(definition)) for start, end, definition in uses]

    def set_annotations(self, doc: Doc, matches: list[Found]) -> None:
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
