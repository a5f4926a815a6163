"""Lexico-semantic patterns: rules that filter, tag and segment sentences, and fill frames."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc, Span

from spacy_techtext.core.component import Component
from spacy_techtext.core.errors import InputError
from spacy_techtext.patterns import store as store
from spacy_techtext.patterns.activators import Activators
from spacy_techtext.patterns.events import frames_of
from spacy_techtext.patterns.inputs import sheets_of
from spacy_techtext.patterns.library import Knowledge, Library
from spacy_techtext.patterns.rulebook import Rulebook
from spacy_techtext.patterns.sheet import Sheet
from spacy_techtext.patterns.stages import Hit, Observer, run_stages
from spacy_techtext.rules.concepts import ConceptSource
from spacy_techtext.rules.doc_symbols import sentence_ranges


class PatternExplanation(NamedTuple):
    stage: str
    rule: str
    span: Span
    captures: dict[str, list[Span]]


class PatternMatcher(Component[store.Outcome | None]):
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
        return self._run([doc], None)[0]

    def set_annotations(self, doc: Doc, matches: store.Outcome | None) -> None:
        if matches:
            store.write(doc, self.name, matches)

    def explain(self, doc: Doc) -> list[PatternExplanation]:
        """The matches that take effect on a processed Doc, stage by stage."""
        hits: list[Hit] = []
        self._run([doc], hits.append)
        return [
            PatternExplanation(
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

    def _owner(self) -> "PatternMatcher | None":
        if self._rules_from is None:
            return self
        for name, pipe in self._nlp.components:
            if name == self._rules_from:
                if not isinstance(pipe, PatternMatcher) or pipe._rules_from is not None:
                    raise InputError(f"{self.name}: rules_from must name a techtext_patterns with rules, not {name}")
                return pipe
        return None

    def _match_all(self, docs: list[Doc]) -> list[store.Outcome | None]:
        return self._run(docs, None)

    def _run(self, docs: list[Doc], observe: Observer | None) -> list[store.Outcome | None]:
        owner = self._owner()
        knowledge = owner._knowledge if owner else None
        stages = knowledge.book.select(self._stages) if knowledge else []
        if owner is None or knowledge is None or (not stages and owner is not self):
            return [None] * len(docs)
        sentences = list(map(sentence_ranges, docs))
        earlier = [store.read(doc, self.name, owner.name, own) for doc, own in zip(docs, sentences, strict=True)]
        outcomes: list[store.Outcome | None] = []
        for done, group in groupby(earlier, attrgetter("stages")):
            part = slice(len(outcomes), len(outcomes) + len(list(group)))
            due = [stage for stage in stages if stage.name not in done]
            sheets = sheets_of(docs[part], knowledge.reader(due), sentences[part])
            progress = store.Progress(owner.name, (*done, *(stage.name for stage in due)), len(knowledge.book.stages))
            outcomes += _outcomes(knowledge.book, sheets, earlier[part], progress, observe)
        return outcomes


def _outcomes(
    book: Rulebook,
    sheets: list[Sheet],
    earlier: list[store.Earlier],
    progress: store.Progress,
    observe: Observer | None,
) -> Iterator[store.Outcome]:
    for sheet, before in zip(sheets, earlier, strict=True):
        for finding in before.findings:
            sheet.apply(finding)
    all_dropped = run_stages(book, sheets, [before.irrelevant for before in earlier], observe)
    for sheet, before, dropped in zip(sheets, earlier, all_dropped, strict=True):
        frames = []
        if sheet.framed:
            drafts = Activators(sheet, dropped | before.irrelevant).drafts
            frames = frames_of(drafts, sheet.words.forms, sheet.hierarchy, book.customs)
        yield store.Outcome(
            progress,
            sheet.findings[len(before.findings) :],
            sheet.segments() if sheet.findings else (),
            frames,
            tuple(sheet.words.concepts),
            [sheet.sentences[number] for number in sorted(dropped)] if dropped else (),
        )
