"""Pattern rules as they were read and checked: their stages in running order, and what they declare."""

from collections.abc import Collection, Iterable
from enum import IntEnum

from spacy_techtext.core.errors import InputError
from spacy_techtext.patterns.actions import FOR_THE_CHUNKER, FOR_THE_FILTER, SIGNATURES, plan_of
from spacy_techtext.patterns.events import Customs, Sharing
from spacy_techtext.rules.model import Atom, Declaration, RuleDefinition, RuleDialect, Rules, StageRules, walk

DIALECT = RuleDialect(
    features={"word", "root", "tag", "concept", "style", "topic"},
    spans={"term", "quantity", "citation", "crossref", "formula", "entity", "chunk", "segment", "frame"},
    actions=SIGNATURES.keys(),
    capitals=dict.fromkeys(["NG", "NP", "PP", "VG"], "chunk"),
    declarations=("concepts", "concept", "separate", "share"),
)
_STAGE_OPTIONS = ("filter", "early", "last", "exclusive")
_EARLY = "early"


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
    def __init__(self, rules: Rules) -> None:
        self.plans = {rule: plan_of(rule) for stage in rules.stages for rule in stage.rules}
        self.phases = {stage.name: _phase(stage) for stage in rules.stages}
        self.stages = sorted((stage for stage in rules.stages if stage.rules), key=lambda s: self.phases[s.name])
        self.declarations = rules.declarations
        self.customs = _customs(rules.declarations)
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
        if names is None:
            return self.stages
        for name in names:
            if name != _EARLY and name not in self.phases:
                raise InputError(f"the rules have no stage {name!r}; choose from {', '.join([_EARLY, *self.phases])}")
        early = _EARLY in names
        return [
            stage for stage in self.stages if stage.name in names or (early and self.phases[stage.name] < Phase.MAIN)
        ]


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


def _customs(declarations: Iterable[Declaration]) -> Customs:
    separate: set[str] = set()
    shared = [Sharing("time", frozenset()), Sharing("location", frozenset())]
    for declaration in declarations:
        words = declaration.words
        if not words:
            raise declaration.error(f"{declaration.keyword} needs at least one name after it")
        if "=>" in words:
            raise declaration.error(
                f"{declaration.keyword} goes on over indented lines; do not indent the rule below it"
            )
        if declaration.keyword == "separate":
            separate.update(words)
        elif declaration.keyword == "share":
            among = words.index("among") if "among" in words else len(words)
            if among in (0, len(words) - 1):
                raise declaration.error("write `share ROLE...` or `share ROLE... among TYPE...`")
            shared += [Sharing(role, frozenset(words[among + 1 :])) for role in words[:among]]
    return Customs(frozenset(separate), shared)
