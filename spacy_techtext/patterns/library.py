"""The rule and concept files of a component."""

import os
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any, Self

from spacy_techtext.core.datafiles import DataFile, ResourceFiles
from spacy_techtext.patterns import DATA
from spacy_techtext.patterns.rulebook import DIALECT, Rulebook
from spacy_techtext.patterns.words import WordReader
from spacy_techtext.rules.concepts import ConceptSource, hierarchy_of
from spacy_techtext.rules.files import RuleFiles
from spacy_techtext.rules.grammar import Grammar
from spacy_techtext.rules.model import Declaration, StageRules

# Whoever wrote the rules, their frames are marked as negated or hedged.
_ALWAYS = "modality"


class Knowledge:
    def __init__(self, book: Rulebook, concept_sources: tuple[ConceptSource, ...]) -> None:
        self.book = book
        self.concept_sources = concept_sources
        self.hierarchy = hierarchy_of(concept_sources)
        self._readers: dict[tuple[str, ...], WordReader] = {}

    def reader(self, stages: list[StageRules]) -> WordReader:
        """Each selection of stages has a grammar of its own, since fewer tests make smaller symbols."""
        key = tuple(stage.name for stage in stages)
        if key not in self._readers:
            self._readers[key] = WordReader(Grammar(stages), self.hierarchy)
        return self._readers[key]


class Library:
    """A user's files are kept as they were read, so that a saved pipeline loads without them."""

    def __init__(self, rules: Sequence[str], concepts: Sequence[str]) -> None:
        self._rules = RuleFiles(DATA / "packs", [_ALWAYS, *rules])
        self._concepts = list(concepts)
        self._copies: dict[str, str] = {}

    def read(self) -> Knowledge:
        book = Rulebook(self._rules.parse(DIALECT))
        declared = (source for declaration in book.declarations for source in self._declared(declaration))
        sources = tuple(dict.fromkeys([*map(self._open, self._concepts), *declared]))
        return Knowledge(book, sources)

    def with_rules(self, path: str | Path) -> Self:
        library = deepcopy(self)
        library._rules.add(path)
        return library

    def state(self) -> dict[str, Any]:
        """It is complete once the files have been read."""
        return {"rules": self._rules.state(), "concepts": dict(self._copies)}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._rules.restore(state["rules"])
        self._copies = dict(state["concepts"])

    def _declared(self, declaration: Declaration) -> Iterator[ConceptSource]:
        if declaration.keyword == "concept":
            yield declaration
        elif declaration.keyword == "concepts":
            for name in declaration.words:
                path = name if name.isidentifier() else os.path.normpath(Path(declaration.file).parent / name)
                try:
                    yield self._open(path)
                except ValueError as error:
                    raise declaration.error(f"cannot read the concepts {error}") from None

    def _open(self, name: str) -> DataFile:
        sources = ResourceFiles(DATA / "concepts", ".toml", [name])
        sources.restore({"added": [], "copies": self._copies})
        [file] = sources
        self._copies.update(sources.state()["copies"])
        return file
