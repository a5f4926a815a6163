"""The subgrammars, each reading what the earlier ones left: citations and cross-references, quantities, unknowns."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.annotations.bibliography import write_bibliography
from spacy_techtext.annotations.store import Found, layer_spans, write_layer
from spacy_techtext.common.datafiles import Sources
from spacy_techtext.components.base import Component, Scorer
from spacy_techtext.components.citations import CitationFinder, score_citations, style_named
from spacy_techtext.components.quantities import QuantityFinder, score_quantities
from spacy_techtext.components.unknown import UnknownFinder
from spacy_techtext.notation.bibliography.entries import Entry
from spacy_techtext.notation.cues import language_files
from spacy_techtext.notation.manuscript import Stretches


class Matches(NamedTuple):
    layers: dict[str, list[Found]]
    bibliography: list[Entry]


class Subgrammar(Component[Matches]):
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
    ) -> None:
        super().__init__(name, scorer)
        self._lang = nlp.lang or "en"
        self._decimal = decimal
        self._style = style_named(citation_style)
        self._sources = {
            "units": Sources("units", ".toml", units),
            "citation_words": Sources(
                "citations", ".toml", [*language_files("citations", self._lang), *citation_words]
            ),
        }

    @cached_property
    def _citations(self) -> CitationFinder:
        return CitationFinder(self._sources["citation_words"], self._style)

    @cached_property
    def _quantities(self) -> QuantityFinder:
        return QuantityFinder(self._lang, self._sources["units"], self._decimal)

    @cached_property
    def _unknowns(self) -> UnknownFinder:
        return UnknownFinder(self._lang)

    def match(self, doc: Doc) -> Matches:
        terms = [(span.start, span.end) for span in layer_spans(doc, "terms")]
        citations, crossrefs, entries, taken = self._citations.match(doc, terms)
        taken = Stretches.of(taken + terms).ranges()
        quantities = self._quantities.match(doc, taken)
        unknown = self._unknowns.match(doc, sorted(taken + [found[:2] for found in quantities]))
        return Matches(
            {"citations": citations, "crossrefs": crossrefs, "quantities": quantities, "unknown": unknown}, entries
        )

    def set_annotations(self, doc: Doc, matches: Matches) -> None:
        for layer, found in matches.layers.items():
            write_layer(doc, layer, found)
        write_bibliography(doc, matches.bibliography)

    def state(self) -> dict[str, Any]:
        return {setting: sources.state() for setting, sources in self._sources.items()}

    def restore(self, state: Mapping[str, Any]) -> None:
        for setting, sources in self._sources.items():
            sources.restore(state[setting])


def score_subgrammar(examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
    examples = list(examples)
    return score_quantities(examples, **settings) | score_citations(examples, **settings)
