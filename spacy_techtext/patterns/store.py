"""Write what the patterns found to a Doc, and read it back for a later instance of the component.

Rules count in words. What is stored counts in characters, which retokenizing leaves valid.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import takewhile
from operator import itemgetter
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span

from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import FoundSpan, stored, write_layer
from spacy_techtext.core.words import words_of
from spacy_techtext.patterns.activators import Draft
from spacy_techtext.patterns.findings import FRAME_PARTS, Finding, Range, is_private
from spacy_techtext.rules.concepts import Concepts
from spacy_techtext.rules.doc_symbols import words_of_characters
from spacy_techtext.tagger.universal import UniversalTags

_KEY = "patterns"
_PUBLISHED = frozenset(["topic", "bracket", "hide", "supply"])  # What other components read.
# What the rules of another rulebook can see.
_LASTING = _PUBLISHED | {"segment", "concept"}
_EMPTY_RUN: dict[str, Any] = {"findings": (), "frames": (), "dropped": (), "irrelevant": ()}


class Progress(NamedTuple):
    owner: str  # The instance whose rules were run.
    stages: tuple[str, ...]  # All of the owner's that have now run.
    total: int  # How many it has.


class Outcome(NamedTuple):
    """What one instance found."""

    progress: Progress
    findings: Sequence[Finding]
    segments: Sequence[Finding]
    frames: Sequence[Draft]
    concepts: Sequence[Concepts]
    dropped: Sequence[Range]


class Earlier(NamedTuple):
    stages: Sequence[str]
    findings: Sequence[Finding]
    irrelevant: frozenset[int]  # The numbers of the sentences.


_NOTHING_EARLIER = Earlier((), (), frozenset())


def read(doc: Doc, name: str, owner: str, sentences: Sequence[Range]) -> Earlier:
    """What the instances before this one left."""
    if _KEY not in stored(doc):
        return _NOTHING_EARLIER
    stages, findings, irrelevant = tuple[str, ...](), list[Finding](), set[int]()
    for results in _before(stored(doc), name).values():
        same_rules = results["owner"] == owner
        stages = tuple(results["stages"]) if same_rules else stages
        for action, start, end, label, rule, options, anchor in results["findings"]:
            if same_rules or action in _LASTING:
                words = words_of_characters(doc, start, end)
                anchor = anchor and words_of_characters(doc, *anchor)
                findings.append(Finding(action, *words, label, rule, options, anchor))
        for characters in results["dropped"]:
            start, end = words_of_characters(doc, *characters)
            first = bisect_right(sentences, start, key=itemgetter(0)) - 1
            irrelevant.update(range(first, bisect_left(sentences, end, key=itemgetter(0))))
    return Earlier(stages, findings, frozenset(irrelevant))


def write(doc: Doc, name: str, outcome: Outcome) -> None:
    (owner, stages, total), findings, segments, frames, concepts, dropped = outcome
    offsets, data = _Offsets(doc), stored(doc)
    runs = data[_KEY] = _before(data, name)
    run = runs[name] = {**_EMPTY_RUN, "owner": owner, "stages": stages, "concepts": (offsets.word_starts(), concepts)}
    if findings:
        kept = _LASTING if len(stages) == total else _LASTING | FRAME_PARTS
        run["findings"] = [offsets.finding(finding) for finding in findings if finding.action in kept]
        run["frames"] = list(map(offsets.frame, frames))
    if dropped:
        run["dropped"] = offsets.stretches(dropped)
        run["irrelevant"] = [offsets.sentence_start(start) for start, end in dropped if start < end]
    # Most texts have nothing to publish, and nothing stale to take back.
    if dropped or "topics" in data or any(finding.action in _PUBLISHED for finding in findings):
        _publish(data, list(runs.values()))
    write_layer(
        doc,
        "segments",
        [FoundSpan(*offsets.tokens(s.start, s.end), s.label) for s in segments if not is_private(s.label)],
    )
    for finding in findings:
        if finding.action == "tag":
            _force_tag(span_of(doc, (finding.start, finding.end)), finding.label)


def span_of(doc: Doc, words: Range) -> Span:
    return Span(doc, *_Offsets(doc).tokens(*words))


def _before(data: dict[str, Any], name: str) -> dict[str, Any]:
    """On a Doc that goes through the pipeline again, the results of this instance and the later ones are stale."""
    return dict(takewhile(lambda run: run[0] != name, data[_KEY].items())) if _KEY in data else {}


def _publish(data: dict[str, Any], runs: list[Mapping[str, Any]]) -> None:
    """Gather the results of all instances under the keys that getters and other components read."""
    findings = [finding for run in runs for finding in run["findings"]]
    data["irrelevant"] = sorted(start for run in runs for start in run["irrelevant"])
    data["topics"] = list(dict.fromkeys(f[3] for f in findings if f[0] == "topic" and not is_private(f[3])))
    data["brackets"] = sorted([f[1], f[2], f[3]] for f in findings if f[0] == "bracket")
    data["hidden"] = sorted([f[1], f[2]] for f in findings if f[0] == "hide")
    data["supplied"] = sorted(
        ([f[1], f[3], f[5].get("tag", "")] for f in findings if f[0] == "supply"), key=itemgetter(0)
    )


def _force_tag(span: Span, tag: str) -> None:
    for token in span:
        if not token.is_space:
            token.tag_ = tag
            token.pos = _universal_tags().of_tag(tag)


@cache
def _universal_tags() -> UniversalTags:
    return UniversalTags([])


class _Offsets:
    def __init__(self, doc: Doc) -> None:
        self._doc = doc
        self._view = index_of(doc)
        self._content = words_of(doc)

    def tokens(self, start: int, end: int) -> Range:
        return self._content.starts[start], self._content.ends[end - 1]

    def characters(self, start: int, end: int) -> Range:
        return self._view.starts[self._content.starts[start]], self._view.ends[self._content.ends[end - 1] - 1]

    def sentence_start(self, word: int) -> int:
        """A sentence may open with white space, which is no word."""
        token = self._content.starts[word]
        first = self._content.ends[word - 1] if word else 0
        while token > first and not self._doc[token].is_sent_start:
            token -= 1
        return self._view.starts[token]

    def stretches(self, sentences: Iterable[Range]) -> list[list[int]]:
        """Runs of adjoining sentences, each with the white space on both sides."""
        runs: list[list[int]] = []
        for start, end in sentences:
            if runs and runs[-1][1] == start:
                runs[-1][1] = end
            else:
                runs.append([start, end])
        size, length = len(self._content.words), len(self._view.text)
        return [
            [
                self.characters(start - 1, start)[1] if start else 0,
                self.characters(end, end + 1)[0] if end < size else length,
            ]
            for start, end in runs
        ]

    def finding(self, finding: Finding) -> tuple[Any, ...]:
        action, start, end, label, rule, options, anchor = finding
        return action, *self.characters(start, end), label, rule, dict(options), anchor and self.characters(*anchor)

    def frame(self, frame: Draft) -> dict[str, Any]:
        return {
            "type": frame.type,
            "pivot": self.characters(*frame.pivot),
            "roles": {role: [self.characters(*f) for f in sorted(fillers)] for role, fillers in frame.roles.items()},
            "attributes": frame.attributes,
            "negated": "negate" in frame.marks,
            "hedged": "hedge" in frame.marks,
            "rules": list(frame.rules),
            "event": frame.event,
        }

    def word_starts(self) -> Sequence[int]:
        starts, tokens = self._view.starts, self._content.starts
        return starts if len(starts) == len(tokens) else tuple(map(starts.__getitem__, tokens))
