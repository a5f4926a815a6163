"""From a document to its cross-references, linked to their targets."""

from collections.abc import Callable
from typing import NamedTuple

from spacy_techtext.notation.crossrefs.mentions import Mention, Mentions
from spacy_techtext.notation.crossrefs.targets import Targets
from spacy_techtext.notation.cues import Cues
from spacy_techtext.notation.manuscript import Manuscript, Mark, Range, Stretches


class Crossref(NamedTuple):
    start: int
    end: int
    kind: str
    keys: list[str]
    targets: list[str]


class CrossrefReader:
    def __init__(self, cues: Cues) -> None:
        self._mentions = Mentions(cues)

    def read(self, manuscript: Manuscript, is_free: Callable[[int, int], bool]) -> tuple[list[Crossref], list[Range]]:
        """The cross-references, and the labels by which captions and headings name themselves."""
        found = self._mentions.find(manuscript.text)
        marks = [mark for mark in manuscript.marked("crossref") if mark.start < mark.end]
        if not (found or marks):
            return [], []
        targets = Targets(manuscript, found, self._mentions)
        labels = set(targets.labels)
        marked = Stretches((mark.start, mark.end) for mark in marks)
        found = [
            mention
            for mention in found
            if marked.overlaps(mention.start, mention.end) or (mention[:2] not in labels and is_free(*mention[:2]))
        ]
        crossrefs: list[Crossref] = []
        at = 0
        for mention in [*found, None]:
            while at < len(marks) and (mention is None or marks[at].end <= mention.start):
                crossrefs.append(self._unnamed(manuscript.text, marks[at], targets))
                at += 1
            if mention:
                first = at
                while at < len(marks) and marks[at].start < mention.end:
                    at += 1
                crossrefs.append(_linked(mention, marks[first:at], targets))
        return crossrefs, targets.labels

    def _unnamed(self, text: str, mark: Mark, targets: Targets) -> Crossref:
        """A link whose words do not say what it leads to: "(3)", "see Methods", a footnote's mark."""
        written = " ".join(text[mark.start : mark.end].split())
        kinds = (targets.kinds.get(target) for target in mark.targets)
        kind = next(filter(None, kinds), None) or mark.attributes.get("kind") or "other"
        keys = self._mentions.keys_in(written) or [targets.keys[t] for t in mark.targets if t in targets.keys]
        start, end = mark.start, mark.end
        if kind == "equation" and text[start - 1 : start] + text[end : end + 1] == "()":
            start, end = start - 1, end + 1
        return Crossref(start, end, kind, list(map(str, keys)) or [written], mark.targets)


def _linked(mention: Mention, marks: list[Mark], targets: Targets) -> Crossref:
    looked_up = [target for key in mention.keys if (target := targets.find(mention.kind, key))]
    stated = [target for mark in marks for target in mark.targets]
    start = min(item.start for item in (mention, *marks))
    end = max(item.end for item in (mention, *marks))
    linked = looked_up if set(stated) <= set(looked_up) else stated
    return Crossref(start, end, mention.kind, list(map(str, mention.keys)), list(dict.fromkeys(linked)))
