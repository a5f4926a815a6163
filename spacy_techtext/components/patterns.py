"""Lexico-semantic patterns: rules that filter, tag and segment sentences, and fill frames."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc, Span

from spacy_techtext.common.errors import InputError
from spacy_techtext.components import patterns_store as store
from spacy_techtext.components.base import Component
from spacy_techtext.components.elements import sentence_ranges
from spacy_techtext.components.patterns_input import sheet_of
from spacy_techtext.patterns.activators import Activators
from spacy_techtext.patterns.concepts import ConceptSource
from spacy_techtext.patterns.events import frames_of
from spacy_techtext.patterns.library import Knowledge, Library
from spacy_techtext.patterns.stages import Hit, Observer, run_stages


class Explanation(NamedTuple):
    stage: str
    rule: str
    span: Span
    captures: dict[str, list[Span]]


class Patterns(Component[store.Outcome | None]):
    """Runs those of its `stages` that no earlier instance has run on the Doc.

    With `rules_from` it has no rules of its own, but runs those of another instance at its own place in the pipeline.
    """

    def __init__(
        self,
        nlp: Language,
        name: str,
        *,
        rules: Sequence[str],
        concepts: Sequence[str],
        stages: Sequence[str] | None,
        rules_from: str | None,
    ) -> None:
        super().__init__(name)
        self._nlp = nlp
        self._library = Library(rules, concepts)
        self._stages = stages
        self._rules_from = rules_from

    @property
    def concept_sources(self) -> tuple[ConceptSource, ...]:
        return self._knowledge.concept_sources if self._knowledge else ()

    def add_rules(self, path: str | Path) -> None:
        """Add a rule file, or a shipped pack by its name. A faulty file leaves the component as it was."""
        owner = self._owner()
        if owner is None:
            raise InputError(f"{self.name} takes its rules from {self._rules_from}, which is not in the pipeline")
        library = owner._library.with_rules(path)
        owner._knowledge = library.read()
        owner._library = library

    def state(self) -> dict[str, Any]:
        self.prepare()
        return self._library.state() if self._rules_from is None else {}

    def restore(self, state: Mapping[str, Any]) -> None:
        if self._rules_from is None:
            self._library.restore(state)

    def match(self, doc: Doc) -> store.Outcome | None:
        return self._run(doc, None)

    def set_annotations(self, doc: Doc, matches: store.Outcome | None) -> None:
        if matches:
            store.write(doc, self.name, matches)

    def explain(self, doc: Doc) -> list[Explanation]:
        """The matches that take effect on a processed Doc, stage by stage."""
        hits: list[Hit] = []
        self._run(doc, hits.append)
        return [
            Explanation(
                stage,
                rule.name,
                store.span_of(doc, words),
                {name: [store.span_of(doc, words) for words in ranges] for name, ranges in captures.items()},
            )
            for stage, rule, words, captures in hits
        ]

    @cached_property
    def _knowledge(self) -> Knowledge | None:
        if self._rules_from is not None:
            return None
        knowledge = self._library.read()
        knowledge.book.select(self._stages)
        return knowledge

    def _owner(self) -> "Patterns | None":
        if self._rules_from is None:
            return self
        for name, pipe in self._nlp.components:
            if name == self._rules_from:
                if not isinstance(pipe, Patterns) or pipe._rules_from is not None:
                    raise InputError(f"{self.name}: rules_from must name a techtext_patterns with rules, not {name}")
                return pipe
        return None

    def _run(self, doc: Doc, observe: Observer | None) -> store.Outcome | None:
        owner = self._owner()
        if owner is None or owner._knowledge is None:
            return None
        book = owner._knowledge.book
        stages = book.select(self._stages)
        if not stages and owner is not self:
            return None
        sentences = sentence_ranges(doc)
        earlier = store.read(doc, self.name, owner.name, sentences)
        stages = [stage for stage in stages if stage.name not in earlier.stages]
        sheet = sheet_of(doc, owner._knowledge.reader(stages), sentences)
        for finding in earlier.findings:
            sheet.apply(finding)
        dropped = run_stages(book, sheet, earlier.irrelevant, observe)
        drafts = Activators(sheet, dropped | earlier.irrelevant).drafts if sheet.framed else []
        done = [*earlier.stages, *(stage.name for stage in stages)]
        return store.Outcome(
            owner=owner.name,
            stages=done,
            finished=len(done) == len(book.stages),
            findings=sheet.findings[len(earlier.findings) :],
            segments=sheet.segments(),
            frames=frames_of(drafts, sheet.words.forms, sheet.hierarchy, book.customs),
            concepts=sheet.words.concepts,
            dropped=[sentences[number] for number in sorted(dropped)],
        )
