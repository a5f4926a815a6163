"""The grounds of a claim: the measurements, figures and tables that its evidence points to.

Evidence such as "this" or "these results" points back to the sentences before it. Any other holds its grounds itself.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from operator import itemgetter
from typing import Generic, Protocol, TypeVar

from spacy.tokens import Doc, Span

from spacy_techtext.core.datafiles import shipped
from spacy_techtext.core.index import index_of, sentence_bounds
from spacy_techtext.core.store import layer_spans
from spacy_techtext.patterns import DATA
from spacy_techtext.reading.attributes import structure_of

_FURTHEST_FOR_ONE = 1  # Sentences that "this result" looks back,
_FURTHEST_FOR_SEVERAL = 4  # ... and "these results",
_FURTHEST_BY_NAME = 10  # ... and "our rates", which names the property.
_PROSE = ("paragraph", "item", "caption", "footnote")
_START = itemgetter(0)


class FrameParts(Protocol):
    @property
    def type(self) -> str: ...
    @property
    def pivot(self) -> Span: ...
    @property
    def roles(self) -> Mapping[str, Sequence[Span]]: ...


FrameT = TypeVar("FrameT", bound=FrameParts)


def find_grounds(doc: Doc, frames: Sequence[FrameT]) -> dict[int, list[FrameT | Span]]:
    """The grounds of each claim that has any, in the order of the text, by the claim's position in `frames`."""
    claims = [(at, frame) for at, frame in enumerate(frames) if frame.type == "claim"]
    if not claims:
        return {}
    finder = GroundsFinder(doc, frames)
    return {at: grounds for at, claim in claims if (grounds := finder.find(claim))}


@cache
def _words() -> dict[str, frozenset[str]]:
    file = shipped(DATA / "grounds.toml")
    keys = ("singular", "plural", "own", "results", "displays")
    table = file.table(keys)
    return {key: frozenset(file.words(table, key)) for key in keys}


class GroundsFinder(Generic[FrameT]):
    def __init__(self, doc: Doc, frames: Sequence[FrameT]) -> None:
        self._doc = doc
        self._bounds = sentence_bounds(doc)
        self._blocks = structure_of(doc).blocks
        displays = [span for span in layer_spans(doc, "crossrefs") if span.label_ in _words()["displays"]]
        candidates: list[tuple[int, FrameT | Span]] = [(span.start, span) for span in displays]
        candidates += [(frame.pivot.start, frame) for frame in frames if frame.type == "measurement"]
        self._candidates = sorted(candidates, key=_START)
        self._cited = sorted(span.start for span in layer_spans(doc, "citations"))
        # A sentence that itself points back is passed through by "this", and closes what "these results" sums up.
        self._pointing = {self._sentence(f.pivot.start) for f in frames if f.type == "claim" and _points_back(f)}

    def find(self, claim: FrameT) -> list[FrameT | Span]:
        sentence = self._sentence(claim.pivot.start)
        start, end = self._bounds[sentence : sentence + 2]
        evidence = claim.roles.get("evidence", ())
        cited = claim.roles.get("citations", ())
        is_foreign = any(part.start <= citation.start < claim.pivot.start for part in evidence for citation in cited)
        if is_foreign:  # "Orlen (2001) showed that": the work is all the ground there is.
            return []
        # What follows the pivot of a cited claim tells of the other work, unless the pivot opens the sentence.
        own: list[FrameT | Span] = [found for found in self._within(start, end) if isinstance(found, Span)]
        parts = [*evidence, *(() if evidence and cited else claim.roles.get("content", ()))]
        if evidence or not cited or claim.pivot.start <= start + 2:
            own += [
                found for part in parts for found in self._within(part.start, part.end) if not isinstance(found, Span)
            ]
        earlier = self._antecedents(evidence[0], sentence) if _points_back(claim) else []
        return sorted([*earlier, *own], key=_position)

    def _antecedents(self, evidence: Span, sentence: int) -> list[FrameT | Span]:
        words = {token.text.lower() for token in evidence}
        nouns = {token.lemma_.lower() for token in evidence if token.tag_.startswith("NN")} - _words()["results"]
        if nouns:
            for earlier in self._before(sentence, _FURTHEST_BY_NAME):
                if named := [found for found in self._of_sentence(earlier) if _measures(found, nouns)]:
                    return [*named, *(found for found in self._of_sentence(earlier) if isinstance(found, Span))]
            if words & _words()["own"] or "the" in words:
                return []
        is_several = not words & _words()["singular"]
        found: list[FrameT | Span] = []
        left = _FURTHEST_FOR_SEVERAL if is_several and not nouns else _FURTHEST_FOR_ONE
        for earlier in self._before(sentence, _FURTHEST_BY_NAME):
            is_pointing = earlier in self._pointing
            if not left or (found and (is_pointing or self._cites(earlier))):
                break
            found += self._of_sentence(earlier)
            left -= not is_pointing
        return found

    def _before(self, sentence: int, count: int) -> Iterator[int]:
        """The sentences before this one in its paragraph, or in the last one if it opens its own; the nearest first."""
        block = self._block(sentence)
        if sentence and self._block(sentence - 1) != block:
            block = self._block(sentence - 1)
        if block >= 0 and self._blocks[block].label in _PROSE:
            for earlier in range(sentence - 1, max(sentence - 1 - count, -1), -1):
                if self._block(earlier) != block:
                    return
                yield earlier

    def _sentence(self, token: int) -> int:
        return bisect_right(self._bounds, token) - 1

    def _block(self, sentence: int) -> int:
        return bisect_right(self._blocks, index_of(self._doc).starts[self._bounds[sentence]], key=_START) - 1

    def _cites(self, sentence: int) -> bool:
        return bisect_left(self._cited, self._bounds[sentence]) < bisect_left(self._cited, self._bounds[sentence + 1])

    def _of_sentence(self, sentence: int) -> list[FrameT | Span]:
        return self._within(*self._bounds[sentence : sentence + 2])

    def _within(self, start: int, end: int) -> list[FrameT | Span]:
        first, last = (bisect_left(self._candidates, token, key=_START) for token in (start, end))
        return [found for _, found in self._candidates[first:last]]


def _points_back(claim: FrameParts) -> bool:
    """Whether the evidence is "this", "these rates", "our data" or "the results", rather than a statement."""
    evidence = claim.roles.get("evidence")
    if not evidence or any(token.tag_ in ("VBD", "VBZ", "VBP", "CD") for token in evidence[0]):
        return False
    words, first = _words(), evidence[0][0].text.lower()
    if first == "the":
        return len(evidence[0]) <= len(["the", "above", "results"]) and evidence[0][-1].lemma_ in words["results"]
    return first in words["singular"] or first in words["plural"] or first in words["own"]


def _measures(found: FrameParts | Span, nouns: set[str]) -> bool:
    properties = () if isinstance(found, Span) else found.roles.get("property", ())
    return any(token.lemma_.lower() in nouns for span in properties for token in span)


def _position(found: FrameParts | Span) -> int:
    return found.start if isinstance(found, Span) else found.pivot.start
