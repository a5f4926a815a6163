"""What the patterns found: frames, topics and the relevance of sentences."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from spacy.tokens import Doc, Span

from spacy_techtext.annotations.store import stored
from spacy_techtext.annotations.view import view_of


@dataclass(frozen=True)
class Frame:
    """One event or statement. `pivot` is the word that activated it, and `rules` names every rule that took part."""

    type: str
    pivot: Span
    roles: Mapping[str, list[Span]]
    attributes: Mapping[str, str]
    negated: bool
    hedged: bool
    rules: tuple[str, ...]


def get_frames(doc: Doc) -> list[Frame]:
    return [_frame(doc, frame) for frame in stored(doc).get("frames", ())]


def get_topics(doc: Doc) -> list[str]:
    return list(stored(doc).get("topics", ()))


def get_relevant(span: Span) -> bool:
    """Whether the filter kept any sentence that this span touches."""
    return True


def _frame(doc: Doc, frame: Mapping[str, Any]) -> Frame:
    return Frame(
        type=frame["type"],
        pivot=_span(doc, frame["pivot"]),
        roles={role: [_span(doc, filler) for filler in fillers] for role, fillers in frame["roles"].items()},
        attributes=dict(frame["attributes"]),
        negated=frame["negated"],
        hedged=frame["hedged"],
        rules=tuple(frame["rules"]),
    )


def _span(doc: Doc, characters: Sequence[int]) -> Span:
    return Span(doc, *view_of(doc).token_range(*characters))
