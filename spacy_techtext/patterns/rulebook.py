"""A component's rule and concept files, and the checked rules that they hold."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import deepcopy
from enum import IntEnum
from pathlib import Path
from typing import Any, Self

from spacy_techtext.chunker.trees import CHUNK_LABELS
from spacy_techtext.core.caches import Memo
from spacy_techtext.core.datafiles import ResourceFiles
from spacy_techtext.core.errors import InputError
from spacy_techtext.patterns import DATA
from spacy_techtext.patterns.actions import FOR_THE_CHUNKER, FOR_THE_FILTER, SIGNATURES, plan_of
from spacy_techtext.patterns.frames import MEASUREMENT, PROCEDURE, FrameSettings, SharedRole
from spacy_techtext.patterns.words import WordReader
from spacy_techtext.rules.concepts import ConceptSource, hierarchy_of
from spacy_techtext.rules.files import RuleFiles
from spacy_techtext.rules.grammar import Grammar
from spacy_techtext.rules.model import Atom, Declaration, RuleDefinition, RuleDialect, Rules, StageRules, walk

DIALECT = RuleDialect(
    features={"word", "root", "tag", "concept", "style", "block", "section", "topic"},
    spans={"term", "quantity", "unit", "citation", "crossref", "formula", "entity", "chunk", "segment", "frame"},
    actions=SIGNATURES.keys(),
    capitals=dict.fromkeys(CHUNK_LABELS, "chunk"),
    declarations=("concepts", "concept", "separate", "share", "asserted", "numbered", "rank"),
)
_STAGE_OPTIONS = ("filter", "early", "last", "exclusive")
_EARLY = "early"
MODALITY = "modality"  # Always read, so that every rule's frames are marked as negated or hedged.


class Phase(IntEnum):
    FILTER = 0
    EARLY = 1
    MAIN = 2
    LAST = 3


_UNSEEN = {
    Phase.FILTER: ({"tag", "root", "chunk"}, "the filter looks at words only"),
    Phase.EARLY: ({"chunk"}, "this stage runs before the chunker, being marked early or preparing for it"),
}


class Rulebook:
    """Checked rules: their stages in running order, what each rule does, their concepts and their declarations."""

    def __init__(self, rules: Rules, concept_sources: tuple[ConceptSource, ...]) -> None:
        self.plans = {rule: plan_of(rule) for stage in rules.stages for rule in stage.rules}
        self.phases = {stage.name: _phase(stage) for stage in rules.stages}
        self.stages = sorted((stage for stage in rules.stages if stage.rules), key=lambda s: self.phases[s.name])
        self.declarations = rules.declarations
        self.concept_sources = concept_sources
        self.hierarchy = hierarchy_of(concept_sources)
        self.settings = _frame_settings(rules.declarations)
        ranked = dict(self._ranked(line) for line in rules.declarations if line.keyword == "rank")
        self.ranked_types = frozenset(ranked)
        # The ranker runs once, since a procedure's settings decide which quantities are measurements.
        self.ranked_stage = next((s.name for s in reversed(self.stages) if s.name in ranked.values()), None)
        self._selections = Memo[tuple[str, ...], list[StageRules]](self._selected)
        self._readers: dict[tuple[str, ...], WordReader] = {}
        # A filter that only drops sentences leaves the others relevant.
        self.keeps = any(
            action.name in ("keep", "frame")
            for stage in self.stages
            if self.phases[stage.name] is Phase.FILTER
            for rule in stage.rules
            for action in rule.actions
        )

    def select(self, names: Collection[str] | None) -> list[StageRules]:
        """The named stages in running order. "early" stands for all that precede the chunker."""
        return self.stages if names is None else self._selections[tuple(names)]

    def _selected(self, names: Collection[str]) -> list[StageRules]:
        for name in names:
            if name != _EARLY and name not in self.phases:
                raise InputError(f"the rules have no stage {name!r}; choose from {', '.join([_EARLY, *self.phases])}")
        early = _EARLY in names
        return [
            stage for stage in self.stages if stage.name in names or (early and self.phases[stage.name] < Phase.MAIN)
        ]

    def reader(self, stages: list[StageRules]) -> WordReader:
        """Each selection of stages has a grammar of its own, since fewer tests make smaller symbols."""
        key = tuple(stage.name for stage in stages)
        if key not in self._readers:
            self._readers[key] = WordReader(Grammar(stages), self.hierarchy, CHUNK_LABELS)
        return self._readers[key]

    def _ranked(self, declaration: Declaration) -> tuple[str, str]:
        kind, *rest = declaration.words
        if kind not in (MEASUREMENT, PROCEDURE) or len(rest) != 2 or rest[0] != "after":
            raise declaration.error(f"write `rank {MEASUREMENT} after STAGE` or `rank {PROCEDURE} after STAGE`")
        if self.phases.get(rest[1]) is not Phase.MAIN:
            stages = ", ".join(name for name, phase in self.phases.items() if phase is Phase.MAIN)
            raise declaration.error(f"the ranker runs after a stage that sees chunks and is not last: {stages}")
        return kind, rest[1]


class RuleSources:
    """The rule and concept files of a component. A user's are kept as read, so a saved pipeline loads without them."""

    def __init__(self, rules: Sequence[str], concepts: Sequence[str]) -> None:
        self._rules = RuleFiles(DATA / "packs", [MODALITY, *rules])
        self._concepts = ResourceFiles(DATA / "concepts", ".toml", concepts)

    def read(self) -> Rulebook:
        rules = self._rules.parse(DIALECT)
        _check_declarations(rules.declarations)
        declared = (source for declaration in rules.declarations for source in self._declared(declaration))
        return Rulebook(rules, tuple(dict.fromkeys([*self._concepts, *declared])))

    def with_rules(self, path: str | Path) -> Self:
        sources = deepcopy(self)
        sources._rules.add(path)
        return sources

    def state(self) -> dict[str, Any]:
        """It is complete once the files have been read."""
        return {"rules": self._rules.state(), "concepts": dict(self._concepts.copies)}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._rules.restore(state["rules"])
        self._concepts.copies = dict(state["concepts"])

    def _declared(self, declaration: Declaration) -> Iterator[ConceptSource]:
        if declaration.keyword == "concept":
            yield declaration
        elif declaration.keyword == "concepts":
            for name in declaration.words:
                path = name if name.isidentifier() else os.path.normpath(Path(declaration.file).parent / name)
                try:
                    yield self._concepts.open(path)
                except ValueError as error:
                    raise declaration.error(f"cannot read the concepts {error}") from None


def _phase(stage: StageRules) -> Phase:
    for option in stage.options:
        if option not in _STAGE_OPTIONS:
            cause = f"stage {stage.name} has the unknown option {option!r}; choose from {', '.join(_STAGE_OPTIONS)}"
            raise InputError.at(stage.file, stage.line, cause)
    marks = {stage.name, *stage.options}
    if "filter" in marks:
        phase = Phase.FILTER
    elif _EARLY in marks or any(_asks(rule, FOR_THE_CHUNKER) for rule in stage.rules):
        phase = Phase.EARLY
    else:
        phase = Phase.LAST if "last" in marks else Phase.MAIN
    for rule in stage.rules:
        _check_place(rule, phase)
    return phase


def _check_place(rule: RuleDefinition, phase: Phase) -> None:
    if phase is not Phase.FILTER and _asks(rule, FOR_THE_FILTER):
        raise rule.error("keep and drop belong to the filter; write `stage filter` above this rule")
    if phase in _UNSEEN:
        unseen, reason = _UNSEEN[phase]
        tested = {part.feature.partition(".")[0] for part in walk(rule.pattern) if isinstance(part, Atom)}
        if barred := sorted(tested & unseen):
            raise rule.error(f"it tests a {barred[0]}, but {reason}; move it to a later stage")


def _asks(rule: RuleDefinition, actions: Collection[str]) -> bool:
    return any(action.name in actions for action in rule.actions)


def _check_declarations(declarations: Sequence[Declaration]) -> None:
    for line in declarations:
        if not line.words:
            raise line.error(f"{line.keyword} needs at least one name after it")
        if "=>" in line.words:
            raise line.error(f"{line.keyword} goes on over indented lines; do not indent the rule below it")


def _frame_settings(declarations: Sequence[Declaration]) -> FrameSettings:
    def listed(keyword: str) -> frozenset[str]:
        return frozenset(word for line in declarations if line.keyword == keyword for word in line.words)

    shared = [SharedRole("time", frozenset()), SharedRole("location", frozenset())]
    for line in declarations:
        if line.keyword == "share":
            among = line.words.index("among") if "among" in line.words else len(line.words)
            if among in (0, len(line.words) - 1):
                raise line.error("write `share ROLE...` or `share ROLE... among TYPE...`")
            shared += [SharedRole(role, frozenset(line.words[among + 1 :])) for role in line.words[:among]]
    return FrameSettings(listed("separate"), listed("asserted"), listed("numbered"), shared)
