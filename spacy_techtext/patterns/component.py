"""The `techtext_patterns` component."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.training import Example

from spacy_techtext.core.component import SpanComponent
from spacy_techtext.core.datafiles import UserCopies
from spacy_techtext.core.errors import InputError
from spacy_techtext.core.realign import realign_if_retokenized
from spacy_techtext.core.words import sentence_word_ranges, words_of
from spacy_techtext.patterns import store
from spacy_techtext.patterns.actions import ACTIVATOR, is_private
from spacy_techtext.patterns.frames import MEASUREMENT, PROCEDURE, FrameBuilder, FrameDraft, is_among
from spacy_techtext.patterns.inputs import RankedDoc, ranker_inputs, read_docs
from spacy_techtext.patterns.ranker.links import DEFAULT_THRESHOLD, FrameRanker
from spacy_techtext.patterns.ranker.network import load_networks, read_weights, shipped_networks
from spacy_techtext.patterns.rulebook import Rulebook, RuleSources
from spacy_techtext.patterns.stages import StageLog, run_stages
from spacy_techtext.patterns.state import MatchState
from spacy_techtext.patterns.steps import order_steps
from spacy_techtext.patterns.store import EarlierResults, PatternResults, StageProgress
from spacy_techtext.rules.concepts import ConceptSource
from spacy_techtext.rules.grammar import Stage

# A preset's two instances. Whoever leaves out the second means the first to do nothing.
_PRESET_PAIR = ("techtext_early_patterns", "techtext_patterns")


class PatternExplanation(tuple[str, str, Span, dict[str, list[Span]]]):
    """A match that took effect, as `PatternMatcher.explain` lists it. It unpacks as `stage, rule, span, captures`.

    Attributes:
        stage: The stage's name.
        rule: The rule's name, or "ranker".
        span: What it matched.
        captures: What each name captured.
        confidence: The ranker's; 1.0 for a rule.

    Example:
        >>> found = nlp.get_pipe("techtext_patterns").explain(nlp("The rod is 40 cm long."))
        >>> found[0].rule, found[0].captures["property"], found[0].confidence
        ('extent', [long], 1.0)
    """

    stage = property(lambda self: self[0])
    rule = property(lambda self: self[1])
    span = property(lambda self: self[2])
    captures = property(lambda self: self[3])
    confidence = 1.0


class PatternMatcher(SpanComponent[PatternResults | None]):
    """`techtext_patterns`: runs rules that filter sentences, label segments and fill frames.

    It sets `doc._.frames`, `doc._.topics`, `doc.spans["segments"]`, `sent._.relevant` and `token._.concepts`. Stages
    that an earlier instance has run on the Doc are not run again.

    Args:
        rules: Shipped packs by name, and paths of rule files.
        concepts: Shipped concept files by name, and paths of yours.
        stages: The names of the stages to run, or None for all. "early" stands for all that precede the chunker.
        rules_from: The name of another instance, whose rules, concepts and ranker this one then runs.
        threshold: The confidence, from 0 to 1, that the ranker needs for a frame or a filler. At 1 it adds nothing.
        ranker: The path of the ranker's weights, or None for those that ship.
        spans_key: The key of the segments in `doc.spans`.
        overwrite: If false, the spans that the group has are kept.

    Example:
        >>> [frame] = nlp("The alloy has a density of 4.4 g/cm3.")._.frames
        >>> frame.type, frame.roles["material"], frame.roles["property"], frame.value.values
        ('measurement', [The alloy], [a density], (4.4,))
    """

    layer = "segments"

    def __init__(
        self,
        nlp: Language,
        name: str,
        *,
        rules: Sequence[str],
        concepts: Sequence[str],
        stages: Sequence[str] | None,
        rules_from: str | None,
        threshold: float = DEFAULT_THRESHOLD,
        ranker: str | None = None,
        spans_key: str = "segments",
        overwrite: bool = True,
    ) -> None:
        super().__init__(name, spans_key=spans_key, overwrite=overwrite)
        if not 0 <= threshold <= 1:
            raise InputError(f"{name}: threshold is a confidence from 0 to 1, not {threshold}")
        self._nlp = nlp
        self._sources = RuleSources(rules, concepts)
        self._stages = stages
        self._rules_from = rules_from
        self._threshold = threshold
        self._weights_path = ranker
        self._weights = UserCopies(read_weights)

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels of the segments that its rules can make."""
        try:
            plans = self._book.plans.values() if self._book else ()
        except InputError:  # spaCy asks for the labels before a saved pipeline has restored its files.
            return ()
        labels = {step.label for plan in plans for step in plan.steps if step.action == "segment"}
        labels.update(ACTIVATOR for plan in plans if plan.frame)
        return tuple(sorted(label for label in labels if not is_private(label)))

    @property
    def concept_sources(self) -> tuple[ConceptSource, ...]:
        return self._book.concept_sources if self._book else ()

    @property
    def rulebook(self) -> Rulebook | None:
        owner = self._owner()
        return owner._book if owner else None

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]] | None = None,
        *,
        nlp: Language | None = None,
        rules: Sequence[str] = (),
    ) -> None:
        """Read the files.

        Args:
            rules: More rule files, as for `add_rules`. A config gives them under `[initialize.components]`.
        """
        self._owner()
        self.prepare()
        for path in rules:
            self.add_rules(path)

    def add_rules(self, path: str | Path) -> None:
        """Add a rule file, or a shipped pack by its name. A faulty file leaves the component as it was."""
        owner = self._owner()
        if owner is None:
            raise self._missing_owner()
        sources = owner._sources.with_rules(path)
        book = sources.read()
        owner._forget()
        owner._book, owner._sources = book, sources

    def explain(self, doc: Doc) -> list[PatternExplanation]:
        """List the matches that take effect on a processed Doc, stage by stage.

        Each choice of the ranker is listed too, under the rule "ranker": the frame's pivot, the filler as a capture,
        and the confidence.

        Example:
            >>> found = nlp.get_pipe("techtext_patterns").explain(nlp("Discard the supernatant."))
            >>> [(one.span, one.captures) for one in found if one.rule == "ranker"]
            [(Discard, {}), (Discard, {'material': [the supernatant]})]
        """
        found = []
        for stage, rule, words, captures, confidence in self._logged(doc).matches:
            spans = {name: [store.span_of(doc, own) for own in ranges] for name, ranges in captures.items()}
            found.append(PatternExplanation((stage, rule, store.span_of(doc, words), spans)))
            found[-1].confidence = confidence
        return found

    def stage_inputs(self, doc: Doc) -> list[tuple[Stage, list[int], list[Span]]]:
        # For `techtext rules explain`: what each stage sees of each sentence. A supplied word has an empty Span.
        def span(start: int, end: int) -> Span:
            token = words_of(doc).starts[start]
            return store.span_of(doc, (start, end)) if start < end else Span(doc, token, token)

        inputs = self._logged(doc).inputs
        return [(stage, symbols, list(map(span, starts, ends))) for stage, (symbols, starts, ends) in inputs]

    def state(self) -> dict[str, Any]:
        self.prepare()
        return {**self._sources.state(), "ranker": dict(self._weights.copies)} if self._rules_from is None else {}

    def restore(self, state: Mapping[str, Any]) -> None:
        if self._rules_from is None:
            self._sources.restore(state)
            self._weights.copies = dict(state.get("ranker", {}))

    def set_annotations(self, doc: Doc, matches: PatternResults | None) -> None:
        if matches:
            self._write_spans(doc, store.write(doc, self.name, matches))

    @cached_property
    def _book(self) -> Rulebook | None:
        if self._rules_from is not None:
            return None
        book = self._sources.read()
        book.select(self._stages)
        return book

    @cached_property
    def _ranker(self) -> FrameRanker | None:
        if self._book is None or self._book.ranked_stage is None or self._threshold == 1:
            return None
        path = self._weights_path
        networks = load_networks(self._weights.content(path), path) if path else shipped_networks()
        return FrameRanker(networks, self._book.ranked_types, self._threshold)

    def _owner(self) -> "PatternMatcher | None":
        """The instance that has the rules. It may join the pipeline after this one, so it is looked up on use."""
        if self._rules_from is None:
            return self
        name = self._rules_from
        try:
            pipe = self._nlp.get_pipe(name)
        except KeyError:
            if (self.name, name) != _PRESET_PAIR:
                raise self._missing_owner() from None
            return None
        if not isinstance(pipe, PatternMatcher) or pipe._rules_from is not None:
            raise InputError(f"{self.name}: rules_from must name a techtext_patterns with rules, not {name}")
        return pipe

    def _missing_owner(self) -> InputError:
        names = ", ".join(self._nlp.component_names)
        return InputError(f"{self.name}: rules_from names {self._rules_from}, which is not in the pipeline ({names})")

    def _logged(self, doc: Doc) -> StageLog:
        realign_if_retokenized(doc)
        log = StageLog([], [])
        self._match_all([doc], log)
        return log

    def _step(self, docs: list[Doc]) -> None:
        # Most rules have no early stage, and then the early instance costs nothing.
        if self._rules_from is None or ((book := self.rulebook) and book.select(self._stages)):
            super()._step(docs)

    def _match_all(self, docs: list[Doc], log: StageLog | None = None) -> list[PatternResults | None]:
        owner = self._owner()
        book = owner._book if owner else None
        stages = book.select(self._stages) if book else []
        if owner is None or book is None or (not stages and owner is not self):
            return [None] * len(docs)
        sentences = list(map(sentence_word_ranges, docs))
        earlier = [store.read(doc, self.name, owner.name, own) for doc, own in zip(docs, sentences, strict=True)]
        results: list[PatternResults | None] = []
        for done, group in groupby(earlier, attrgetter("stages")):
            part = slice(len(results), len(results) + len(list(group)))
            due = [stage for stage in stages if stage.name not in done]
            progress = StageProgress(owner.name, (*done, *(stage.name for stage in due)), len(book.stages))
            ranker = owner._ranker if book.ranked_stage in progress.stages[len(done) :] else None
            states, ranked = read_docs(docs[part], book.reader(due), sentences[part], for_ranker=bool(ranker))
            for state, before in zip(states, earlier[part], strict=True):
                for finding in before.findings:
                    state.apply(finding)
            rank = partial(_rank, ranker, ranked) if ranker and ranked else None
            dropped = run_stages(book, states, [before.irrelevant for before in earlier[part]], rank, log)
            results += map(partial(_results, book, progress), states, earlier[part], dropped)
        return results


def _rank(ranker: FrameRanker, ranked: list[RankedDoc]) -> None:
    frames = {own.state: [found for found in own.state.findings if found.action == "frame"] for own in ranked}
    for words, states in ranker_inputs(ranked):
        ranker.rank(words, states, list(map(frames.__getitem__, states)))


def _results(
    book: Rulebook, progress: StageProgress, state: MatchState, before: EarlierResults, dropped: set[int]
) -> PatternResults:
    frames: list[FrameDraft] = []
    if state.framed:
        frames = FrameBuilder(state, book.settings).build(dropped | before.irrelevant)
        if PROCEDURE in book.ranked_types:
            order_steps(frames, state.words, book.hierarchy)
    return PatternResults(
        progress,
        state.findings[len(before.findings) :],
        state.segments() if state.findings else (),
        frames,
        state.words.concepts,
        [state.sentences[number] for number in sorted(dropped)] if dropped else (),
        [frame for frame in frames if is_among(frame, book.settings.numbered, book.hierarchy)]
        if book.settings.numbered
        else (),
        MEASUREMENT in book.ranked_types and book.ranked_stage in progress.stages,
    )
