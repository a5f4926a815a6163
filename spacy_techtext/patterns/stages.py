"""Run stages of rules over some documents, and resolve the conflicts between their matches."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from spacy_techtext.core.ranges import Range
from spacy_techtext.patterns.actions import ACTIVATOR, HEAD, SCOPES, STRETCH, Finding, PlannedAction, RulePlan
from spacy_techtext.patterns.rulebook import MODALITY, Phase, Rulebook
from spacy_techtext.patterns.state import MatchState, SentenceElements
from spacy_techtext.rules.grammar import RuleMatch, Stage
from spacy_techtext.rules.model import RuleDefinition

# No two matches of a stage may do one of these to the same word.
_CONTESTED = frozenset(["segment", "bracket", "tag", "supply"])


class AppliedMatch(NamedTuple):
    """A match that took effect, or a frame of the ranker's, in words."""

    stage: str
    rule: str
    words: Range
    captures: dict[str, list[Range]]
    confidence: float = 1.0


class StageLog(NamedTuple):
    """What a run on one document shows of its work."""

    matches: list[AppliedMatch]
    inputs: list[tuple[Stage, SentenceElements]]


def run_stages(
    book: Rulebook,
    states: list[MatchState],
    irrelevant: Sequence[Collection[int]],
    rank: Callable[[], None] | None,
    log: StageLog | None = None,
) -> list[set[int]]:
    """Apply the stages of the states' grammar, and return the numbers of the sentences that the filter drops.

    `rank` is called after the stage that the rules name for the ranker.
    """
    stages = states[0].grammar.stages
    live = [
        [number for number in range(len(state.sentences)) if number not in own] if own else range(len(state.sentences))
        for state, own in zip(states, irrelevant, strict=True)
    ]
    filters = [stage for stage in stages if book.phases[stage.name] is Phase.FILTER]
    dropped = _filter(book, states, filters, live, log) if filters else [set() for _ in states]
    if any(dropped):
        live = [[number for number in own if number not in gone] for own, gone in zip(live, dropped, strict=True)]
    for stage in stages[len(filters) :]:
        is_last = book.phases[stage.name] is Phase.LAST
        _run(book, states, stage, list(map(_framed, states, live)) if is_last else live, log)
        if rank and stage.name == book.ranked_stage:
            first = len(states[0].findings)
            rank()
            if log:
                log.matches.extend(_ranker_choices(stage, states[0].findings[first:]))
    return dropped


def _framed(state: MatchState, live: Sequence[int]) -> Sequence[int]:
    return sorted(state.framed.intersection(live)) if state.framed else ()


def _filter(
    book: Rulebook, states: list[MatchState], stages: list[Stage], live: Sequence[Sequence[int]], log: StageLog | None
) -> list[set[int]]:
    before = [len(state.findings) for state in states]
    for stage in stages:
        _run(book, states, stage, live, log)
    return [
        _dropped(state, state.findings[first:], own, book.keeps)
        for state, first, own in zip(states, before, live, strict=True)
    ]


def _run(
    book: Rulebook, states: list[MatchState], stage: Stage, sentences: Sequence[Sequence[int]], log: StageLog | None
) -> None:
    """The rules of one stage do not see each other's results."""
    triggered, with_chunks = stage.index.triggered, "chunk" in stage.features
    if log:
        log.inputs.extend((stage, states[0].elements(number, with_chunks)) for number in sentences[0])
    tried = [
        (state, state.elements(number, with_chunks), rules)
        for state, numbers in zip(states, sentences, strict=True)
        for number in numbers
        if (rules := triggered(state.present[number]))
    ]
    if not tried:
        return
    found = stage.find_all([elements.symbols for _, elements, _ in tried], [rules for _, _, rules in tried])
    resolved, exclusive = [], "exclusive" in stage.options
    for (state, elements, _), matches in zip(tried, found, strict=True):
        if matches:
            resolver = MatchResolver(state, book.plans, elements, has_cues=stage.name == MODALITY)
            winners = resolver.resolve(matches, exclusive)
            resolved.append((state, resolver.findings))
            if log:
                log.matches.extend(_applied(stage, winners, resolver))
    for state, findings in resolved:
        for finding in findings:
            state.apply(finding)


def _applied(stage: Stage, matches: list[RuleMatch], resolver: "MatchResolver") -> Iterator[AppliedMatch]:
    for match in sorted(matches, key=attrgetter("start")):
        captures = {name: resolver.ranges(match, name) for name in match.captures}
        for words in resolver.ranges(match, None):
            yield AppliedMatch(stage.name, match.rule.name, words, captures)


def _ranker_choices(stage: Stage, findings: Iterable[Finding]) -> Iterator[AppliedMatch]:
    for action, start, end, role, rule, _, anchor, confidence in findings:
        if action == "frame":
            yield AppliedMatch(stage.name, rule, (start, end), {}, confidence)
        elif action == "link" and anchor and anchor != (start, end):
            yield AppliedMatch(stage.name, rule, anchor, {role: [(start, end)]}, confidence)


def _dropped(state: MatchState, findings: Iterable[Finding], live: Sequence[int], must_be_kept: bool) -> set[int]:
    kept: set[int] = set()
    dropped = set()
    matched: dict[str, set[int]] = defaultdict(set)
    for finding in findings:
        number = state.sentence_of(finding.start)
        if finding.action == "drop":
            dropped.add(number)
        elif finding.action == "keep":
            matched[finding.rule].add(number)
            if "first" not in finding.options or len(matched[finding.rule]) <= int(finding.options["first"]):
                kept.update(range(number, number + 1 + int(finding.options.get("reach", 0))))
        elif finding.action == "frame":
            kept.add(number)
    return dropped.union(set(live) - kept) if must_be_kept else dropped


class MatchResolver:
    """Turns the matches of one stage in one sentence into findings."""

    def __init__(
        self, state: MatchState, plans: Mapping[RuleDefinition, RulePlan], elements: SentenceElements, *, has_cues: bool
    ) -> None:
        self.findings: list[Finding] = []
        self._state = state
        self._plans = plans
        self._has_cues = has_cues  # Whether a scope's first word is the one that negates or hedges.
        self._elements = elements
        self._types: dict[int, str] = {}  # Of the frame that each word is a pivot of.
        self._claims: dict[tuple[str, int], RuleMatch] = {}

    def resolve(self, matches: list[RuleMatch], exclusive: bool) -> list[RuleMatch]:
        """Resolve conflicts by length, priority and file order, apply the winners' actions, and return the winners."""
        winners = []
        for match in _ranked(matches) if len(matches) > 1 else matches:
            if exclusive and not self._claim("match", match.start, match.end, match):
                continue
            if self._apply(match, self._plans[match.rule]):
                winners.append(match)
        return winners

    def ranges(self, match: RuleMatch, capture: str | None) -> list[Range]:
        """The words that a capture holds, or the whole match."""
        _, starts, ends = self._elements
        found = [(match.start, match.end)] if capture is None else match.captures.get(capture, ())
        return [(starts[start], ends[end - 1]) for start, end in found if starts[start] < ends[end - 1]]

    def _apply(self, match: RuleMatch, plan: RulePlan) -> bool:
        anchors: list[tuple[Range | None, str | None]] = [(None, None)]
        if plan.frame:
            stretches = self.ranges(match, STRETCH) if STRETCH in match.rule.captures else []
            pivots = (self.ranges(match, plan.pivot) if plan.pivot else stretches) or self.ranges(match, None)
            anchors = [(p, kind) for p in pivots if (kind := self._activate(match, plan.frame, p, stretches))]
            if not anchors:
                return False
        elif plan.pivot and (pivots := self.ranges(match, plan.pivot)):
            anchors = [(pivot, None) for pivot in pivots]
        for step in plan.steps:
            if step.action == "fill":
                self._fill(match, step, anchors, plan.pairs)
            else:
                self._mark(match, step)
        return True

    def _activate(self, match: RuleMatch, step: PlannedAction, pivot: Range, stretches: list[Range]) -> str | None:
        """Return the frame's type, unless a better match has made something else of this pivot."""
        hierarchy, words, name = self._state.hierarchy, range(*pivot), match.rule.name
        kind, attributes = step.label, dict(step.options)
        if general := attributes.pop("kind_of", None):
            concepts = (concept for word in reversed(words) for concept in self._state.words.concepts[word])
            kind = next((concept for concept in concepts if hierarchy.is_a(concept, general)), general)
        rivals = {self._types[word] for word in words if word in self._types}
        if not all(hierarchy.in_line(kind, rival) for rival in rivals):
            return None
        self._types.update({word: kind for word in words if word not in self._types})
        self.findings.append(Finding("frame", *pivot, kind, name, attributes))
        start, end = next((stretch for stretch in stretches if stretch[0] <= pivot[0] < stretch[1]), pivot)
        if self._claim(ACTIVATOR, start, end, match):
            self.findings.append(Finding("segment", start, end, ACTIVATOR, name, {}))
        return kind

    def _fill(
        self, match: RuleMatch, step: PlannedAction, anchors: list[tuple[Range | None, str | None]], pairs: bool
    ) -> None:
        fillers = self.ranges(match, step.capture)
        if label := step.options.get("each"):
            fillers = [inner for outer in fillers for inner in self._state.segments_within(label, *outer)]
        is_paired = pairs and len(fillers) == len(anchors)
        for number, (anchor, kind) in enumerate(anchors):
            own = fillers[number : number + 1] if is_paired else fillers
            options = {**step.options, "frame": kind} if kind else step.options
            self.findings += [Finding("fill", *filler, step.label, match.rule.name, options, anchor) for filler in own]

    def _mark(self, match: RuleMatch, step: PlannedAction) -> None:
        heads = self.ranges(match, HEAD) if step.action == "segment" and HEAD in match.rule.captures else []
        for start, end in self.ranges(match, step.capture):
            if step.action == "topic" and self._state.sentence_of(start) >= float(step.options.get("within", "inf")):
                return
            claimed = start + 1 if step.action == "supply" else end
            if step.action not in _CONTESTED or self._claim(step.action, start, claimed, match):
                head = next((head for head in heads if start < head[1] <= end), None)
                head = (start, start + 1) if self._has_cues and step.capture is None and step.action in SCOPES else head
                self.findings.append(Finding(step.action, start, end, step.label, match.rule.name, step.options, head))

    def _claim(self, what: str, start: int, end: int, match: RuleMatch) -> bool:
        claims = self._claims
        keys = [(what, place) for place in range(start, end)]
        if claims and any(claims.get(key, match) is not match for key in keys):
            return False
        claims.update(dict.fromkeys(keys, match))
        return True


def _ranked(matches: list[RuleMatch]) -> Iterator[RuleMatch]:
    """By tokens, then priority, then constituents, then file order. Constituents cost most to count."""
    for _, group in groupby(sorted(matches, key=_length_and_priority), _length_and_priority):
        tied = list(group)
        yield from sorted(tied, key=lambda m: (-m.constituents, m.rule.order)) if len(tied) > 1 else tied


def _length_and_priority(match: RuleMatch) -> tuple[int, int]:
    return match.start - match.end, -match.rule.priority
