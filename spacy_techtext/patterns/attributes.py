"""What the patterns found: frames, topics and the relevance of sentences."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from spacy.tokens import Doc, Span

from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import stored


@dataclass(frozen=True)
class Frame:
    """Something that happened or is stated.

    `pivot` is the word that activated it, and `rules` names every rule that took part. The frames of one event
    have the same `event` number.
    """

    type: str
    pivot: Span
    roles: Mapping[str, list[Span]]
    attributes: Mapping[str, str]
    negated: bool
    hedged: bool
    rules: tuple[str, ...]
    event: int = 0


def pattern_results(doc: Doc) -> Iterable[Mapping[str, Any]]:
    """What each instance of the component stored, in the order in which they ran."""
    results: dict[str, Any] = stored(doc).get("patterns", {})
    return results.values()


def get_frames(doc: Doc) -> list[Frame]:
    # Of the instances that ran one set of rules, the last has all its frames.
    latest = {results["owner"]: results["frames"] for results in pattern_results(doc)}
    frames: list[Frame] = []
    for plain in latest.values():
        first_event = frames[-1].event + 1 if frames else 0
        frames += [_frame(doc, frame, first_event) for frame in plain]
    return sorted(frames, key=lambda frame: frame.pivot.start)


def get_topics(doc: Doc) -> list[str]:
    return list(stored(doc).get("topics", ()))


def get_relevant(span: Span) -> bool:
    """Whether the filter kept any sentence that this span touches."""
    for results in pattern_results(span.doc):
        dropped = results["dropped"]
        at = bisect_right(dropped, span.start_char, key=itemgetter(0)) - 1
        if at >= 0 and span.end_char <= dropped[at][1]:
            return False
    return True


def _frame(doc: Doc, frame: Mapping[str, Any], first_event: int) -> Frame:
    return Frame(
        type=frame["type"],
        pivot=_span(doc, frame["pivot"]),
        roles={role: [_span(doc, filler) for filler in fillers] for role, fillers in frame["roles"].items()},
        attributes=dict(frame["attributes"]),
        negated=frame["negated"],
        hedged=frame["hedged"],
        rules=tuple(frame["rules"]),
        event=first_event + frame["event"],
    )


def _span(doc: Doc, characters: Sequence[int]) -> Span:
    return Span(doc, *index_of(doc).token_range(*characters))
