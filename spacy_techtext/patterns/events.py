"""The activators of a sentence make one event, unless time or place shifts. An event's frames share roles."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from spacy_techtext.patterns.activators import Draft
from spacy_techtext.rules.concepts import ConceptHierarchy

_SETTING = ("time", "location")
MAX_SHARING_DISTANCE = 200  # In words. Without it, the frames of an endless sentence would grow as its square.


class Sharing(NamedTuple):
    role: str
    among: frozenset[str]  # Types of frame; empty for all.


class Customs(NamedTuple):
    """What the rule files declare about frames."""

    separate: frozenset[str]
    shared: Sequence[Sharing]


def frames_of(drafts: list[Draft], words: Sequence[str], hierarchy: ConceptHierarchy, customs: Customs) -> list[Draft]:
    """Join activators, which come in the order of the text, into frames."""
    frames = []
    for number, event in enumerate(_events(drafts, words)):
        if len(event) > 1:
            event = _joined(event, hierarchy, customs.separate)
            for role, among in customs.shared:
                sharing = [f for f in event if not among or not among.isdisjoint(hierarchy.expand((f.type,)))]
                _share(role, sharing)
                _share(role, sharing[::-1])
        for frame in event:
            frame.event = number
        frames += event
    return frames


def _events(drafts: list[Draft], words: Sequence[str]) -> Iterator[list[Draft]]:
    event: list[Draft] = []
    setting: dict[str, set[str]] = {}
    for draft in drafts:
        own = {
            role: {" ".join(words[start:end]).casefold() for start, end in draft.roles[role]}
            for role in _SETTING
            if role in draft.roles
        }
        shifted = any(role in setting and setting[role].isdisjoint(own[role]) for role in own)
        if event and (shifted or draft.part != event[-1].part):
            yield event
            event, setting = [], {}
        event.append(draft)
        for role, texts in own.items():
            setting.setdefault(role, set()).update(texts)
    if event:
        yield event


def _joined(event: list[Draft], hierarchy: ConceptHierarchy, separate: frozenset[str]) -> list[Draft]:
    """Activators tell of the same thing if one's type lies below the other's and they are equally certain."""
    frames: list[Draft] = []
    joinable: list[Draft] = []
    for draft in event:
        if not separate.isdisjoint(hierarchy.expand((draft.type,))):
            frames.append(draft)
        elif frame := next((f for f in reversed(joinable) if _agree(f, draft, hierarchy)), None):
            _absorb(frame, draft, hierarchy)
        else:
            frames.append(draft)
            joinable.append(draft)
    return frames


def _agree(frame: Draft, draft: Draft, hierarchy: ConceptHierarchy) -> bool:
    same_attributes = all(frame.attributes.get(name, value) == value for name, value in draft.attributes.items())
    return frame.marks == draft.marks and same_attributes and hierarchy.in_line(frame.type, draft.type)


def _absorb(frame: Draft, draft: Draft, hierarchy: ConceptHierarchy) -> None:
    if not hierarchy.is_a(frame.type, draft.type):
        frame.type, frame.pivot = draft.type, draft.pivot
    frame.attributes.update(draft.attributes)
    frame.rules.update(draft.rules)
    for role, fillers in draft.roles.items():
        for filler in fillers:
            frame.fill(role, filler)


def _share(role: str, frames: list[Draft]) -> None:
    """A frame that lacks the role takes it from the last one before it in this list that has it."""
    giver = None
    for frame in frames:
        if role in frame.roles:
            giver = frame
        elif giver and abs(frame.pivot[0] - giver.roles[role][0][0]) <= MAX_SHARING_DISTANCE:
            frame.roles[role] = giver.roles[role]
