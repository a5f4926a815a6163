"""The subgrammars, each reading what the earlier ones left: citations and cross-references, quantities, unknowns."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from operator import add, attrgetter
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.citations import DATA as CITATIONS_DATA
from spacy_techtext.citations.attributes import write_bibliography
from spacy_techtext.citations.component import CitationFinder, score_citations, style_named
from spacy_techtext.citations.entries import BibliographyEntry
from spacy_techtext.citations.words import language_files
from spacy_techtext.core.component import Component, Scorer
from spacy_techtext.core.datafiles import ResourceFiles
from spacy_techtext.core.ranges import RangeSet
from spacy_techtext.core.store import FoundSpan, layer_spans, stored, write_layers
from spacy_techtext.quantities import DATA as QUANTITIES_DATA
from spacy_techtext.quantities.component import QuantityFinder, score_quantities
from spacy_techtext.reading.attributes import structure_of
from spacy_techtext.subgrammar.unknown import UnknownWordFinder
from spacy_techtext.tables import DATA as TABLES_DATA
from spacy_techtext.tables.finder import CellQuantityFinder
from spacy_techtext.tables.measurements import KEY as CELL_MEASUREMENTS

_LAYERS = ("citations", "crossrefs", "quantities", "unknown")  # The first fields of SubgrammarMatches.
_RANGE = attrgetter("start", "end")


class SubgrammarMatches(NamedTuple):
    citations: list[FoundSpan]
    crossrefs: list[FoundSpan]
    quantities: list[FoundSpan]
    unknown: list[FoundSpan]
    bibliography: list[BibliographyEntry]
    cell_measurements: Sequence[Any] = ()


class SubgrammarParser(Component[SubgrammarMatches]):
    """`techtext_subgrammar`: finds citations, cross-references, quantities and unknown words, in this order.

    It sets `doc.spans["citations"]`, `["crossrefs"]`, `["quantities"]` and `["unknown"]`, and `doc._.bibliography`.
    Numbers in tables take their units from their headers.

    Args:
        units: Files of your own units.
        decimal: "." or ",", if the decimal mark is not the language's.
        citation_words: Files of further cue words for citations and cross-references.
        citation_style: The documents' style, if it is not to be detected.
        table_words: Files of further words for the headers of tables.
        scorer: Scores quantities, citations and cross-references.

    Example:
        >>> doc = nlp("Add 5 ml (Orlen, 2004).")
        >>> [span.text for span in doc.spans["quantities"]]
        ['5 ml']
    """

    def __init__(
        self,
        nlp: Language,
        name: str,
        *,
        units: Iterable[str],
        decimal: str | None,
        citation_words: Iterable[str],
        citation_style: str | None,
        scorer: Scorer | None,
        table_words: Iterable[str] = (),
    ) -> None:
        super().__init__(name, scorer)
        self._lang = nlp.lang or "en"
        self._decimal = decimal
        self._style = style_named(citation_style)
        self._sources = {
            "units": ResourceFiles(QUANTITIES_DATA / "units", ".toml", units),
            "citation_words": ResourceFiles(
                CITATIONS_DATA, ".toml", [*language_files(CITATIONS_DATA, self._lang), *citation_words]
            ),
            "table_words": ResourceFiles(TABLES_DATA, ".toml", ["common", *table_words]),
        }

    @cached_property
    def _citations(self) -> CitationFinder:
        return CitationFinder(self._sources["citation_words"], self._style)

    @cached_property
    def _quantities(self) -> QuantityFinder:
        return QuantityFinder(self._lang, self._sources["units"], self._decimal)

    @cached_property
    def _unknowns(self) -> UnknownWordFinder:
        return UnknownWordFinder(self._lang)

    @cached_property
    def _cells(self) -> CellQuantityFinder:
        return CellQuantityFinder(self._sources["table_words"], self._quantities.reader)

    def concept_names(self) -> set[str]:
        # For `techtext rules check`: every concept that a quantity may have.
        return {"quantity", *self._quantities.reader.dimension_names()}

    def _match_all(self, docs: list[Doc]) -> list[SubgrammarMatches]:
        terms = [list(map(_RANGE, layer_spans(doc, "terms"))) for doc in docs]
        citations, crossrefs, entries, closed = zip(*self._citations.match_all(docs, terms), strict=True)
        taken = [RangeSet(ranges).ranges() if ranges else ranges for ranges in map(add, closed, terms)]
        quantities = self._quantities.match_all(docs, taken)
        measurements: list[Sequence[Any]] = [()] * len(docs)
        for at, doc in enumerate(docs):
            if structure_of(doc).tables:
                quantities[at], measurements[at] = self._cells.match(doc, quantities[at], taken[at])
        resolved = (
            ranges + [quantity[:2] for quantity in found] for ranges, found in zip(taken, quantities, strict=True)
        )
        unknown = list(map(self._unknowns.match, docs, resolved))
        return list(map(SubgrammarMatches, citations, crossrefs, quantities, unknown, entries, measurements))

    def set_annotations(self, doc: Doc, matches: SubgrammarMatches) -> None:
        write_layers(doc, dict(zip(_LAYERS, matches[:4], strict=True)))
        write_bibliography(doc, matches.bibliography)
        stored(doc)[CELL_MEASUREMENTS] = matches.cell_measurements

    def state(self) -> dict[str, Any]:
        return {setting: sources.state() for setting, sources in self._sources.items()}

    def restore(self, state: Mapping[str, Any]) -> None:
        for setting, sources in self._sources.items():
            if setting in state:  # Earlier releases had no table_words.
                sources.restore(state[setting])


def score_subgrammar(examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
    examples = list(examples)
    return score_quantities(examples, **settings) | score_citations(examples, **settings)
