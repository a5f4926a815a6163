"""From a document to its cross-references, linked to their targets."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from spacy_techtext.citations.crossrefs.mentions import Mention, Mentions
from spacy_techtext.citations.crossrefs.targets import EQUATION_NUMBER, Targets
from spacy_techtext.citations.cues import CitationCues, word_before
from spacy_techtext.citations.manuscript import Manuscript, Mark, Range, RangeSet

_BARE_NUMBER = re.compile(rf"{EQUATION_NUMBER}(?!\w)")
_COMMON_NOUN = re.compile(r"[a-z]{5,}(?<!s)\s+[(\[]")


class CrossrefMention(NamedTuple):
    start: int
    end: int
    kind: str
    keys: list[str]
    targets: list[str]
    is_firm: bool = True  # Whether its brackets cannot be a citation's.


class CrossrefReader:
    def __init__(self, cues: CitationCues) -> None:
        self._cues = cues
        self._mentions = Mentions(cues)

    def read(self, manuscript: Manuscript, solid: RangeSet) -> tuple[list[CrossrefMention], list[Range]]:
        """The cross-references, and the labels by which captions, headings and equations name themselves."""
        text = manuscript.text
        found = self._mentions.find(text)
        if not (manuscript.marks or "\n" in text or (found and found[0].start == 0)):  # Nothing to link to.
            return [_linked(text, mention, [], None) for mention in found if not solid.overlaps(*mention[:2])], []
        marks = [mark for mark in manuscript.marked("crossref") if mark.start < mark.end]
        targets = Targets(manuscript, found, self._mentions)
        labels = set(targets.labels)
        marked = manuscript.covered_by("crossref")
        found = [
            mention
            for mention in found
            if marked.overlaps(*mention[:2]) or not (mention[:2] in labels or solid.overlaps(*mention[:2]))
        ]
        crossrefs = list(self._with_marks(text, found, marks, targets))
        if marks:  # The signs that lead from an author to an address point to no part of the text.
            signs = [crossref[:2] for crossref in crossrefs if _is_sign(crossref)]
            return [crossref for crossref in crossrefs if not _is_sign(crossref)], targets.labels + signs
        if targets.has_equations:
            taken = RangeSet([*targets.labels, *solid.ranges(), *(crossref[:2] for crossref in crossrefs)])
            crossrefs = sorted([*crossrefs, *self._bare_equations(text, targets, taken)])
        return crossrefs, targets.labels

    def _with_marks(
        self, text: str, found: list[Mention], marks: list[Mark], targets: Targets
    ) -> Iterator[CrossrefMention]:
        at = 0
        for mention in found:
            while at < len(marks) and marks[at].end <= mention.start:
                yield self._unnamed(text, marks[at], targets)
                at += 1
            first = at
            while at < len(marks) and marks[at].start < mention.end:
                at += 1
            yield _linked(text, mention, marks[first:at], targets)
        for mark in marks[at:]:
            yield self._unnamed(text, mark, targets)

    def _unnamed(self, text: str, mark: Mark, targets: Targets) -> CrossrefMention:
        """A link whose words do not say what it leads to: "(3)", "see Methods", a footnote's mark."""
        written = " ".join(text[mark.start : mark.end].split())
        kinds = (targets.kinds.get(target) for target in mark.targets)
        kind = next(filter(None, kinds), None) or mark.attributes.get("kind") or "other"
        keys = self._mentions.keys_in(written) or [targets.keys[t] for t in mark.targets if t in targets.keys]
        start, end = mark.start, mark.end
        if kind == "equation" and text[start - 1 : start] + text[end : end + 1] == "()":
            start, end = start - 1, end + 1
        return CrossrefMention(start, end, kind, list(map(str, keys)) or [written], mark.targets)

    def _bare_equations(self, text: str, targets: Targets, taken: RangeSet) -> Iterator[CrossrefMention]:
        """As in "putting (3) into (4)", in a document that has equations of those numbers."""
        floor = 0
        for number in _BARE_NUMBER.finditer(text):
            start = number.start()
            if start < floor or taken.overlaps(*number.span()) or not text[start - 1 : start].isspace():
                continue
            word = word_before(text, start).lower()
            is_announced = word in self._cues["governors"] or word in self._cues["before_equations"]
            if not (is_announced or word.endswith("ing") or "." in number[0]):
                continue
            mention = self._mentions.equations_at(text, start)
            if mention and targets.find("equation", mention.keys[0]) and not taken.overlaps(start, mention.end):
                floor = mention.end
                yield _linked(text, mention, [], targets)


def _is_sign(crossref: CrossrefMention) -> bool:
    return crossref.kind == "other" and crossref.end - crossref.start <= len("a,b")


def _linked(text: str, mention: Mention, marks: list[Mark], targets: Targets | None) -> CrossrefMention:
    linked = [target for key in mention.keys if (target := targets.find(mention.kind, key))] if targets else []
    start, end = mention[:2]
    if marks:
        stated = [target for mark in marks for target in mark.targets]
        start, end = min(start, marks[0].start), max(end, *(mark.end for mark in marks))
        linked = linked if set(stated) <= set(linked) else stated
    is_firm = not _COMMON_NOUN.match(text, start, end)
    return CrossrefMention(start, end, mention.kind, list(map(str, mention.keys)), list(dict.fromkeys(linked)), is_firm)
