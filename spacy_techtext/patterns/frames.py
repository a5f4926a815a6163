"""Put frames together from findings: their roles, their modality, and the events that they belong to."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from copy import copy
from itertools import combinations
from operator import attrgetter
from typing import NamedTuple

from spacy_techtext.core.ranges import Range
from spacy_techtext.patterns.actions import RANKER, SCOPES, Finding
from spacy_techtext.patterns.clauses import clause_numbers, list_items
from spacy_techtext.patterns.state import MatchState
from spacy_techtext.rules.concepts import ConceptHierarchy

MEASUREMENT, PROCEDURE = "measurement", "procedure"
MAX_SHARING_DISTANCE = 200  # In words. Without it, the frames of an endless sentence would grow as its square.
_SETTING = ("time", "location")
_SCOPE = "scope"
_PIVOT = attrgetter("pivot")
_RECENT = 50  # Enough to credit a second rule with a filler, without a search that grows with the sentence.
_NEARBY = 8  # How many frames on either side a filler looks through for one of its clause.
_LONGEST_NAME = 8
_MOST_PAIRS = 50


class SharedRole(NamedTuple):
    role: str
    among: frozenset[str]  # Types of frame; empty for all.


class FrameSettings(NamedTuple):
    """What the rule files declare. Each set holds types of frame."""

    separate: frozenset[str]
    asserted: frozenset[str]
    numbered: frozenset[str]
    shared: Sequence[SharedRole]


class FrameDraft:
    """A frame under construction, with ranges of words."""

    __slots__ = (
        "_filled", "attributes", "confidence", "continues", "event", "item", "marks", "part", "pivot", "roles", "rules",
        "sentence", "step", "type",
    )  # fmt: skip

    def __init__(self, activation: Finding, sentence: int, part: int) -> None:
        self.type = activation.label
        self.pivot = activation.start, activation.end
        self.sentence = sentence
        self.part = part  # Goes up at each sentence and at each shift within one.
        self.attributes = dict(activation.options)
        self.rules: dict[str, None] = {activation.rule: None}
        self.confidence = activation.confidence
        self.roles: dict[str, list[Range]] = {}
        self.marks: frozenset[str] = frozenset()  # The names of the scopes that cover it.
        self.event = 0
        self.item: tuple[int, int] | None = None  # Which of how many, if it was paired off from lists.
        self.step: int | None = None
        self.continues: FrameDraft | None = None
        self._filled: dict[str, set[int]] = {}

    def fill(self, role: str, filler: Range) -> bool:
        """The first of two fillers that overlap stays. Return whether this one is now there."""
        taken, words = self._filled.setdefault(role, set()), range(*filler)
        if not taken.isdisjoint(words):
            return filler in self.roles[role][-_RECENT:]
        taken.update(words)
        self.roles.setdefault(role, []).append(filler)
        return True

    def link(self, links: Iterable[Finding]) -> None:
        """Take the ranker's fillers for the roles that the rules have left open, unless one has that head already."""
        roles = self.roles
        heads = {end for fillers in roles.values() for _, end in fillers}
        for _, start, end, role, _, _, _, confidence in links:
            if role not in self._filled and end not in heads:
                roles.setdefault(role, []).append((start, end))
                self.rules[RANKER] = None
                self.confidence = min(self.confidence, confidence)


class FrameBuilder:
    """Gives each activator of one document what was found for it, and joins the activators into events."""

    def __init__(self, state: MatchState, settings: FrameSettings) -> None:
        self._state = state
        self._settings = settings
        self._hierarchy = state.hierarchy
        self._drafts: list[FrameDraft] = []
        self._shifts: list[int] = []
        self._by_word: dict[int, list[FrameDraft]] = {}
        self._by_kind: dict[str | None, list[FrameDraft]] = {}
        self._clauses: dict[int, list[int]] = {}
        self._names: dict[str, dict[tuple[str, ...], Range]] = {}

    def build(self, irrelevant: Collection[int]) -> list[FrameDraft]:
        """The frames in the order of the text, but for those of irrelevant sentences."""
        by_action: dict[str, list[Finding]] = defaultdict(list)
        links: dict[Range | None, list[Finding]] = defaultdict(list)
        for finding in self._state.findings:
            action = finding.action
            (links[finding.anchor] if action == "link" else by_action[_SCOPE if action in SCOPES else action]).append(
                finding
            )
        self._shifts = sorted(finding.start for finding in by_action["shift"])
        for finding in by_action["frame"]:
            self._activate(finding)
        for finding in by_action[_SCOPE]:
            self._cover(finding)
        self._drafts.sort(key=_PIVOT)
        taken = self._fill(by_action["fill"])
        frames: list[FrameDraft] = []
        for draft in self._drafts:
            is_taken = self._is_overruled(draft, links.get(draft.pivot, ()), taken)
            if not is_taken and "cancel" not in draft.marks and draft.sentence not in irrelevant:
                if draft.pivot in links and self._is_ranked(draft):
                    draft.link(links[draft.pivot])
                frames += _paired(draft, self._state.words.forms) if "pair" in draft.marks else (draft,)
        return _in_events(frames, self._state.words.forms, self._hierarchy, self._settings)

    def _fill(self, fills: list[Finding]) -> set[Range]:
        """Give each filler to its frames, and return those that are now in a frame with another pivot."""
        taken = set()
        for finding in fills:
            for draft in self._owners(finding):
                if draft.fill(finding.label, filler := self._words_of(finding)):
                    draft.rules[finding.rule] = None
                    if filler != draft.pivot and "cancel" not in draft.marks:
                        taken.add(filler)
        return taken

    def _is_overruled(self, draft: FrameDraft, links: Iterable[Finding], taken: Collection[Range]) -> bool:
        """Whether it is the ranker's, and a rule has another use for its pivot, or for all of "two seals"."""
        if next(iter(draft.rules)) != RANKER:
            return False
        if len(self._by_word[draft.pivot[0]]) > 1:
            return True
        if not taken or draft.type != MEASUREMENT:
            return False
        return draft.pivot in taken or any((draft.pivot[0], link.end) in taken for link in links)

    def _is_ranked(self, draft: FrameDraft) -> bool:
        return len(self._by_word[draft.pivot[0]]) == 1 or self._is(draft, MEASUREMENT) or self._is(draft, PROCEDURE)

    def _activate(self, finding: Finding) -> None:
        """Rules that agree on a pivot build one frame, of the narrower type."""
        hierarchy, (_, start, end, kind, *_) = self._hierarchy, finding
        others = self._at(start, end)
        draft = next((other for other in others if hierarchy.in_line(other.type, kind)), None) if others else None
        if draft is None:
            sentence = self._state.sentence_of(start)
            draft = FrameDraft(finding, sentence, sentence + bisect_right(self._shifts, start))
            self._drafts.append(draft)
        else:
            draft.type = kind if hierarchy.is_a(kind, draft.type) else draft.type
            draft.attributes = {**finding.options, **draft.attributes}
            draft.rules[finding.rule] = None
        for word in range(start, end):
            if draft not in (own := self._by_word.setdefault(word, [])):
                own.append(draft)

    def _cover(self, scope: Finding) -> None:
        for draft in self._at(scope.start, scope.end):
            start, end = draft.pivot
            # In the pivot "does not agree with", the negation is part of what the frame means.
            if scope.anchor and end - start > 1 and start <= scope.anchor[0] < end:
                continue
            if scope.action in ("negate", "hedge") and is_among(draft, self._settings.asserted, self._hierarchy):
                continue
            draft.rules[scope.rule] = None
            if scope.action == "set":
                draft.attributes.update(scope.options)
            else:
                draft.marks |= {scope.action}

    def _words_of(self, filler: Finding) -> Range:
        label, own = filler.options.get("full"), (filler.start, filler.end)
        if label is None:
            return own
        if label not in self._names:
            self._names[label] = _by_short_form(self._state, label)
        full = self._names[label].get(_folded(self._state.words.forms[filler.start : filler.end]), own)
        return full if full[1] - full[0] > filler.end - filler.start else own

    def _owners(self, filler: Finding) -> list[FrameDraft]:
        kind = filler.options.get("frame")
        pivot = filler.anchor or self._nearest(filler, kind)
        return [draft for draft in self._at(*pivot) if self._is(draft, kind)] if pivot else []

    def _nearest(self, filler: Finding, kind: str | None) -> Range | None:
        """The pivot on the preferred side, or else on the other. One that no shift cuts off comes first."""
        if kind not in self._by_kind:
            self._by_kind[kind] = [draft for draft in self._drafts if self._is(draft, kind)]
        drafts, sentence = self._by_kind[kind], self._state.sentence_of(filler.start)
        at = bisect_left(drafts, (filler.end, 0), key=_PIVOT)
        sides = [drafts[max(at - _NEARBY, 0) : at][::-1], drafts[at : at + _NEARBY]]
        if "reach" in filler.options:
            earliest = sentence - int(filler.options["reach"])
            near = [side[0] for side in sides if side and earliest <= side[0].sentence <= sentence]
        else:
            near = [draft for side in sides for draft in self._first_in_clause(side, filler.start, sentence)]
        if filler.options.get("to") == "next":
            near.reverse()
        part = sentence + bisect_right(self._shifts, filler.start)
        best = min(near, key=lambda draft: (draft.sentence != sentence, draft.part != part), default=None)
        return best.pivot if best else None

    def _first_in_clause(self, drafts: list[FrameDraft], word: int, sentence: int) -> list[FrameDraft]:
        if not (drafts := [draft for draft in drafts if draft.sentence == sentence]):
            return []
        start, end = self._state.sentences[sentence]
        if sentence not in self._clauses:
            words = self._state.words
            self._clauses[sentence] = clause_numbers(words.forms[start:end], words.profiles[start:end])
        clauses = self._clauses[sentence]
        return [draft for draft in drafts if not clauses or clauses[draft.pivot[0] - start] == clauses[word - start]][
            :1
        ]

    def _at(self, start: int, end: int) -> Sequence[FrameDraft]:
        if end - start == 1:
            return self._by_word.get(start, ())
        return list(dict.fromkeys(draft for word in range(start, end) for draft in self._by_word.get(word, ())))

    def _is(self, draft: FrameDraft, kind: str | None) -> bool:
        return kind is None or kind == draft.type or self._hierarchy.is_a(draft.type, kind)


def is_among(draft: FrameDraft, kinds: frozenset[str], hierarchy: ConceptHierarchy) -> bool:
    return not kinds.isdisjoint(hierarchy.expand((draft.type,)))


def _by_short_form(state: MatchState, label: str) -> dict[tuple[str, ...], Range]:
    """The first of the longest segments that holds each run of words."""
    names = [(s.start, s.end) for s in state.segments() if s.label == label and s.end - s.start <= _LONGEST_NAME]
    found: dict[tuple[str, ...], Range] = {}
    for start, end in sorted(names, key=lambda name: name[0] - name[1]):
        words = _folded(state.words.forms[start:end])
        for first, last in combinations(range(len(words) + 1), 2):
            found.setdefault(words[first:last], (start, end))
    return found


def _folded(words: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(str.casefold, words))


def _paired(draft: FrameDraft, words: Sequence[str]) -> list[FrameDraft]:
    """A frame for each item, if two roles hold lists as long as the last list."""
    lists = {role: [item for f in sorted(own) for item in list_items(words, *f)] for role, own in draft.roles.items()}
    size = len(max((items for items in lists.values() if len(items) > 1), default=[]))
    lists = {role: items for role, items in lists.items() if len(items) == size}
    if len(lists) < 2 or size > _MOST_PAIRS:
        return [draft]
    frames = [copy(draft) for _ in range(size)]
    for number, frame in enumerate(frames):
        frame.roles = draft.roles | {role: [items[number]] for role, items in lists.items()}
        frame.pivot = next((frame.roles[role][0] for role in lists if draft.roles[role] == [draft.pivot]), draft.pivot)
        frame.item = number, size
    return frames


def _in_events(
    drafts: list[FrameDraft], words: Sequence[str], hierarchy: ConceptHierarchy, settings: FrameSettings
) -> list[FrameDraft]:
    """The activators of a sentence make one event, unless time or place shifts. An event's frames share roles."""
    frames = []
    for number, event in enumerate(_events(drafts, words)):
        if len(event) > 1:
            event = _joined(event, hierarchy, settings.separate)
            for role, among in settings.shared:
                if any(role in frame.roles for frame in event):
                    sharing = [frame for frame in event if not among or is_among(frame, among, hierarchy)]
                    _share(role, sharing)
                    _share(role, sharing[::-1])
        for frame in event:
            frame.event = number
        frames += event
    return frames


def _events(drafts: list[FrameDraft], words: Sequence[str]) -> Iterator[list[FrameDraft]]:
    event: list[FrameDraft] = []
    setting: dict[str, set[str]] = {}
    for draft in drafts:
        own = {}
        if not draft.roles.keys().isdisjoint(_SETTING):
            own = {
                role: {" ".join(words[start:end]).casefold() for start, end in draft.roles[role]}
                for role in _SETTING
                if role in draft.roles
            }
        shifted = own and any(role in setting and setting[role].isdisjoint(own[role]) for role in own)
        if event and (shifted or draft.part != event[-1].part):
            yield event
            event, setting = [], {}
        event.append(draft)
        for role, texts in own.items():
            setting.setdefault(role, set()).update(texts)
    if event:
        yield event


def _joined(event: list[FrameDraft], hierarchy: ConceptHierarchy, separate: frozenset[str]) -> list[FrameDraft]:
    """Activators tell of the same thing if one's type lies below the other's and they are equally certain."""
    frames: list[FrameDraft] = []
    joinable: list[FrameDraft] = []
    for draft in event:
        if draft.item or is_among(draft, separate, hierarchy):
            frames.append(draft)
        elif frame := next((f for f in reversed(joinable) if _agree(f, draft, hierarchy)), None):
            _absorb(frame, draft, hierarchy)
        else:
            frames.append(draft)
            joinable.append(draft)
    return frames


def _agree(frame: FrameDraft, draft: FrameDraft, hierarchy: ConceptHierarchy) -> bool:
    same_attributes = all(frame.attributes.get(name, value) == value for name, value in draft.attributes.items())
    return frame.marks == draft.marks and same_attributes and hierarchy.in_line(frame.type, draft.type)


def _absorb(frame: FrameDraft, draft: FrameDraft, hierarchy: ConceptHierarchy) -> None:
    if not hierarchy.is_a(frame.type, draft.type):
        frame.type, frame.pivot = draft.type, draft.pivot
    frame.attributes.update(draft.attributes)
    frame.rules.update(draft.rules)
    frame.confidence = min(frame.confidence, draft.confidence)
    for role, fillers in draft.roles.items():
        for filler in fillers:
            frame.fill(role, filler)


def _share(role: str, frames: list[FrameDraft]) -> None:
    """A frame that lacks the role takes it from the last one before it in this list that has it."""
    giver = None
    for frame in frames:
        if role in frame.roles:
            giver = frame
        elif giver and abs(frame.pivot[0] - giver.roles[role][0][0]) <= MAX_SHARING_DISTANCE:
            frame.roles[role] = giver.roles[role]
