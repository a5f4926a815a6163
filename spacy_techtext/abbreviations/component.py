"""Link each use of a short form to its definition."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import compress, count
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
from spacy_techtext.core.component import Scorer, SpanComponent
from spacy_techtext.core.datafiles import ResourceFiles
from spacy_techtext.core.index import index_of
from spacy_techtext.core.scoring import score_layer
from spacy_techtext.core.store import FoundSpan

_LABEL = "ABBREVIATION"


class AbbreviationLinker(SpanComponent[list[FoundSpan]]):
    """`techtext_abbreviations`: finds where short forms are defined, and links each use to its long form.

    It sets `doc.spans["abbreviations"]`, and `span._.expansion` on those spans.

    Args:
        words: TOML files that add to the shipped word lists. They are saved with the pipeline.
        spans_key: The key in `doc.spans`.
        overwrite: Whether to replace the spans that the group has, or add to them.
        scorer: Scores the uses and their expansions.

    Example:
        >>> doc = nlp("A grain boundary (GB) moved. Two GBs met.")
        >>> [(span.text, span._.expansion.text) for span in doc.spans["abbreviations"]]
        [('GB', 'grain boundary'), ('GBs', 'grain boundary')]
    """

    layer = LAYER
    labels = (_LABEL,)

    def __init__(
        self, nlp: Language, name: str, *, words: Iterable[str], spans_key: str, overwrite: bool, scorer: Scorer | None
    ) -> None:
        super().__init__(name, scorer, spans_key=spans_key, overwrite=overwrite)
        self._sources = ResourceFiles(DATA, ".toml", [*language_files(DATA, nlp.lang or "en"), *words])

    @cached_property
    def _reader(self) -> DefinitionReader:
        return DefinitionReader(DefinitionWords(self._sources))

    def match(self, doc: Doc) -> list[FoundSpan]:
        """Return the uses of short forms."""
        return self._match_all([doc])[0]

    def _match_all(self, docs: list[Doc]) -> list[list[FoundSpan]]:
        manuscripts, views = list(map(manuscript_of, docs)), list(map(index_of, docs))
        definitions = list(map(self._reader.definitions, manuscripts, views))
        matches: list[list[FoundSpan]] = [[] for _ in docs]
        for at in compress(count(), definitions):
            uses = self._reader.uses(manuscripts[at], views[at], definitions[at], entry_ranges(docs[at]))
            matches[at] = [FoundSpan(start, end, _LABEL, _value(definition)) for start, end, definition in uses]
        return matches

    def set_annotations(self, doc: Doc, matches: list[FoundSpan]) -> None:
        """Write these uses to the span group."""
        self._write_spans(doc, matches)

    def state(self) -> dict[str, Any]:
        return {"words": self._sources.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._sources.restore(state["words"])


def _value(definition: Definition) -> dict[str, Any]:
    if definition.unwritten:
        return {"text": definition.unwritten}
    return {"start_char": definition.long_start, "end_char": definition.long_end}


def score_abbreviations(examples: Iterable[Example], *, spans_key: str = LAYER, **settings: Any) -> dict[str, Any]:
    """Precision, recall and F-score of the uses of short forms, and of the long forms that they lead to."""
    examples = list(examples)
    return {
        **score_layer(examples, LAYER, "abbreviations", lambda _: [None], spans_key),
        **score_layer(examples, LAYER, "expansions", lambda value: value and [tuple(sorted(value.items()))], spans_key),
    }
