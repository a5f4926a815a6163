"""The subgrammars, each reading what the earlier ones left: citations and cross-references, quantities, unknowns."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_techtext.annotations.store import Found, layer_spans, write_layer
from spacy_techtext.common.datafiles import Sources
from spacy_techtext.components.base import Component, Scorer
from spacy_techtext.components.citations import CitationFinder

Layers = dict[str, list[Found]]


class Subgrammar(Component[Layers]):
    def __init__(
        self, nlp: Language, name: str, *, units: Iterable[str], decimal: str | None, scorer: Scorer | None
    ) -> None:
        super().__init__(name, scorer)
        self._lang = nlp.lang or "en"
        self._decimal = decimal
        self._units = Sources("units", ".toml", units)

    @cached_property
    def _citations(self) -> CitationFinder:
        return CitationFinder()

    def match(self, doc: Doc) -> Layers:
        terms = [(span.start, span.end) for span in layer_spans(doc, "terms")]
        citations, crossrefs = self._citations.match(doc, terms)
        return {"citations": citations, "crossrefs": crossrefs, "quantities": [], "unknown": []}

    def set_annotations(self, doc: Doc, matches: Layers) -> None:
        for layer, found in matches.items():
            write_layer(doc, layer, found)

    def state(self) -> dict[str, Any]:
        return {"units": self._units.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._units.restore(state["units"])
