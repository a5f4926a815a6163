"""Turn the matches of one stage in one sentence into findings. Where two matches disagree, the better one wins."""

from collections.abc import Iterator, Mapping
from itertools import groupby

from spacy_techtext.patterns.actions import HEAD, STRETCH, Plan, Step
from spacy_techtext.patterns.findings import ACTIVATOR, Finding, Range
from spacy_techtext.patterns.sheet import Elements, Sheet
from spacy_techtext.rules.grammar import RuleMatch
from spacy_techtext.rules.model import RuleDefinition

# No two matches of a stage may do one of these to the same word.
_CONTESTED = frozenset(["segment", "bracket", "tag", "supply"])


class Referee:
    def __init__(self, sheet: Sheet, plans: Mapping[RuleDefinition, Plan], elements: Elements) -> None:
        self.findings: list[Finding] = []
        self._sheet = sheet
        self._plans = plans
        self._elements = elements
        self._types: dict[int, str] = {}  # Of the frame that each word is a pivot of.
        self._claims: dict[tuple[str, int], RuleMatch] = {}

    def judge(self, matches: list[RuleMatch], exclusive: bool) -> list[RuleMatch]:
        """Carry out the matches, best first, and return those that took effect."""
        winners = []
        for match in _ranked(matches):
            if exclusive and not self._claim("match", match.start, match.end, match):
                continue
            if self._carry_out(match, self._plans[match.rule]):
                winners.append(match)
        return winners

    def ranges(self, match: RuleMatch, capture: str | None) -> list[Range]:
        """The words that a capture holds, or the whole match."""
        _, starts, ends = self._elements
        found = [(match.start, match.end)] if capture is None else match.captures.get(capture, ())
        return [(starts[start], ends[end - 1]) for start, end in found if starts[start] < ends[end - 1]]

    def _carry_out(self, match: RuleMatch, plan: Plan) -> bool:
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
                self._fill(match, step, anchors)
            else:
                self._mark(match, step)
        return True

    def _activate(self, match: RuleMatch, step: Step, pivot: Range, stretches: list[Range]) -> str | None:
        """Return the frame's type, unless a better match has made something else of this pivot."""
        hierarchy, words, name = self._sheet.hierarchy, range(*pivot), match.rule.name
        kind, attributes = step.label, dict(step.options)
        if general := attributes.pop("kind_of", None):
            concepts = (concept for word in reversed(words) for concept in self._sheet.words.concepts[word])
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

    def _fill(self, match: RuleMatch, step: Step, anchors: list[tuple[Range | None, str | None]]) -> None:
        fillers = self.ranges(match, step.capture)
        if label := step.options.get("each"):
            fillers = [inner for outer in fillers for inner in self._sheet.segments_within(label, *outer)]
        for anchor, kind in anchors:
            options = {**step.options, "frame": kind} if kind else step.options
            self.findings += [
                Finding("fill", *filler, step.label, match.rule.name, options, anchor) for filler in fillers
            ]

    def _mark(self, match: RuleMatch, step: Step) -> None:
        heads = self.ranges(match, HEAD) if step.action == "segment" and HEAD in match.rule.captures else []
        for start, end in self.ranges(match, step.capture):
            if step.action == "topic" and self._sheet.sentence_of(start) >= float(step.options.get("within", "inf")):
                return
            claimed = start + 1 if step.action == "supply" else end
            if step.action not in _CONTESTED or self._claim(step.action, start, claimed, match):
                head = next((head for head in heads if start < head[1] <= end), None)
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
    for _, group in groupby(sorted(matches, key=_standing), _standing):
        tied = list(group)
        yield from sorted(tied, key=lambda m: (-m.constituents, m.rule.order)) if len(tied) > 1 else tied


def _standing(match: RuleMatch) -> tuple[int, int]:
    return match.start - match.end, -match.rule.priority
