"""Give each activator what the rules found for it: its roles, its attributes, and whether it is negated or hedged."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import combinations
from operator import attrgetter

from spacy_techtext.patterns.findings import SCOPES, Finding, Range
from spacy_techtext.patterns.sheet import Sheet

_PIVOT = attrgetter("pivot")
_RECENT = 50  # Enough to credit a second rule with a filler, without a search that grows with the sentence.
_LONGEST_NAME = 8


@dataclass(eq=False, slots=True)
class Draft:
    """A frame in the making, with ranges of words."""

    type: str
    pivot: Range
    sentence: int
    part: int  # Goes up at each sentence and at each shift within one.
    attributes: dict[str, str] = field(default_factory=dict)
    roles: dict[str, list[Range]] = field(default_factory=dict)
    rules: dict[str, None] = field(default_factory=dict)
    marks: set[str] = field(default_factory=set)  # negate, hedge or cancel
    event: int = 0
    _filled: dict[str, set[int]] = field(default_factory=dict)

    def fill(self, role: str, filler: Range) -> bool:
        """The first of two fillers that overlap stays. Return whether this one is now there."""
        taken, words = self._filled.setdefault(role, set()), range(*filler)
        if not taken.isdisjoint(words):
            return filler in self.roles[role][-_RECENT:]
        taken.update(words)
        self.roles.setdefault(role, []).append(filler)
        return True


class Activators:
    def __init__(self, sheet: Sheet, irrelevant: Iterable[int]) -> None:
        self._sheet = sheet
        self._shifts = sorted(finding.start for finding in sheet.findings if finding.action == "shift")
        self._by_word: dict[int, list[Draft]] = defaultdict(list)
        self._by_kind: dict[str | None, list[Draft]] = {}
        self._names: dict[str, dict[tuple[str, ...], Range]] = {}
        self.drafts: list[Draft] = []
        for finding in sheet.findings:
            if finding.action == "frame":
                self._activate(finding)
        for finding in sheet.findings:
            if finding.action in SCOPES:
                self._cover(finding)
        self.drafts.sort(key=_PIVOT)
        for finding in sheet.findings:
            if finding.action == "fill":
                for draft in self._owners(finding):
                    if draft.fill(finding.label, self._words_of(finding)):
                        draft.rules[finding.rule] = None
        skipped = set(irrelevant)
        self.drafts = [draft for draft in self.drafts if "cancel" not in draft.marks and draft.sentence not in skipped]

    def _activate(self, finding: Finding) -> None:
        """Rules that agree on a pivot build one frame, of the narrower type."""
        hierarchy, pivot = self._sheet.hierarchy, (finding.start, finding.end)
        draft = next((other for other in self._at(*pivot) if hierarchy.in_line(other.type, finding.label)), None)
        if draft is None:
            draft = Draft(finding.label, pivot, self._sheet.sentence_of(finding.start), self._part(finding.start))
            self.drafts.append(draft)
        elif hierarchy.is_a(finding.label, draft.type):
            draft.type = finding.label
        for word in range(*pivot):
            if draft not in self._by_word[word]:
                self._by_word[word].append(draft)
        draft.attributes = {**finding.options, **draft.attributes}
        draft.rules[finding.rule] = None

    def _cover(self, scope: Finding) -> None:
        for draft in self._at(scope.start, scope.end):
            draft.rules[scope.rule] = None
            if scope.action == "set":
                draft.attributes.update(scope.options)
            else:
                draft.marks.add(scope.action)

    def _words_of(self, filler: Finding) -> Range:
        label, own = filler.options.get("full"), (filler.start, filler.end)
        if label is None:
            return own
        if label not in self._names:
            self._names[label] = _by_short_form(self._sheet, label)
        full = self._names[label].get(_folded(self._sheet.words.forms[filler.start : filler.end]), own)
        return full if full[1] - full[0] > filler.end - filler.start else own

    def _owners(self, filler: Finding) -> list[Draft]:
        kind = filler.options.get("frame")
        pivot = filler.anchor or self._nearest(filler, kind)
        return [draft for draft in self._at(*pivot) if self._is(draft, kind)] if pivot else []

    def _nearest(self, filler: Finding, kind: str | None) -> Range | None:
        """The pivot on the preferred side, or else on the other. One that no shift cuts off comes first."""
        if kind not in self._by_kind:
            self._by_kind[kind] = [draft for draft in self.drafts if self._is(draft, kind)]
        drafts = self._by_kind[kind]
        at = bisect_left(drafts, (filler.end, 0), key=_PIVOT)
        previous, following = drafts[max(at - 1, 0) : at], drafts[at : at + 1]
        near = following + previous if filler.options.get("to") == "next" else previous + following
        sentence, part = self._sheet.sentence_of(filler.start), self._part(filler.start)
        earliest = sentence - int(filler.options.get("reach", 0))
        eligible = [draft for draft in near if earliest <= draft.sentence <= sentence]
        best = min(eligible, key=lambda draft: (draft.sentence != sentence, draft.part != part), default=None)
        return best.pivot if best else None

    def _at(self, start: int, end: int) -> list[Draft]:
        return list(dict.fromkeys(draft for word in range(start, end) for draft in self._by_word.get(word, ())))

    def _is(self, draft: Draft, kind: str | None) -> bool:
        return kind is None or self._sheet.hierarchy.is_a(draft.type, kind)

    def _part(self, word: int) -> int:
        return self._sheet.sentence_of(word) + bisect_right(self._shifts, word)


def _by_short_form(sheet: Sheet, label: str) -> dict[tuple[str, ...], Range]:
    """The first of the longest segments that holds each run of words."""
    names = [(s.start, s.end) for s in sheet.segments() if s.label == label and s.end - s.start <= _LONGEST_NAME]
    found: dict[tuple[str, ...], Range] = {}
    for start, end in sorted(names, key=lambda name: name[0] - name[1]):
        words = _folded(sheet.words.forms[start:end])
        for first, last in combinations(range(len(words) + 1), 2):
            found.setdefault(words[first:last], (start, end))
    return found


def _folded(words: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(str.casefold, words))
