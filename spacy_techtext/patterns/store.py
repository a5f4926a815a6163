"""Write what the patterns found to a Doc, and read it back for a later instance of the component.

Rules count in words. What is stored counts in characters, which retokenizing leaves valid.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import compress, takewhile
from operator import itemgetter
from typing import Any, NamedTuple

from spacy.tokens import Doc, MorphAnalysis, Span

from spacy_techtext.core.index import index_of
from spacy_techtext.core.ranges import Range, RangeSet
from spacy_techtext.core.store import FoundSpan, stored
from spacy_techtext.core.words import word_offsets, words_of
from spacy_techtext.patterns.actions import FRAME_PARTS, Finding, is_private
from spacy_techtext.patterns.frames import MEASUREMENT, FrameDraft
from spacy_techtext.reading.attributes import structure_of
from spacy_techtext.rules.concepts import Concepts
from spacy_techtext.rules.steps import StepNumbers
from spacy_techtext.tables.measurements import cell_measurements
from spacy_techtext.tagger.universal import UniversalTags

_KEY = "patterns"
_PUBLISHED = frozenset(["topic", "bracket", "hide", "supply"])  # What other components read.
# What the rules of another rulebook can see.
_LASTING = _PUBLISHED | {"segment", "concept"}
_EMPTY_RUN: dict[str, Any] = {"findings": (), "frames": (), "dropped": (), "irrelevant": ()}
_CELL_FRAME = {"type": MEASUREMENT, "attributes": {}, "negated": False, "hedged": False, "rules": ("table-cell",)}


class StageProgress(NamedTuple):
    owner: str  # The instance whose rules were run.
    stages: tuple[str, ...]  # All of the owner's that have now run.
    total: int  # How many it has.


class PatternResults(NamedTuple):
    """What one instance found in one Doc."""

    progress: StageProgress
    findings: Sequence[Finding]
    segments: Sequence[Finding]
    frames: Sequence[FrameDraft]
    concepts: Sequence[Concepts]
    dropped: Sequence[Range]
    numbered: Sequence[FrameDraft]  # The frames that get the number of their step.
    with_cells: bool  # Whether the numbers of tables are measurements.


class EarlierResults(NamedTuple):
    stages: Sequence[str]
    findings: Sequence[Finding]
    irrelevant: frozenset[int]  # The numbers of the sentences.


_NOTHING_EARLIER = EarlierResults((), (), frozenset())


def read(doc: Doc, name: str, owner: str, sentences: Sequence[Range]) -> EarlierResults:
    """What the instances before this one left."""
    if _KEY not in stored(doc):
        return _NOTHING_EARLIER
    stages, findings, irrelevant = tuple[str, ...](), list[Finding](), set[int]()
    words_at = word_offsets(doc).of_characters
    for results in _before(stored(doc), name).values():
        same_rules = results["owner"] == owner
        stages = tuple(results["stages"]) if same_rules else stages
        for action, start, end, label, rule, options, anchor, *confidence in results["findings"]:
            if same_rules or action in _LASTING:
                anchor = anchor and words_at(*anchor)
                findings.append(Finding(action, *words_at(start, end), label, rule, options, anchor, *confidence))
        for characters in results["dropped"]:
            start, end = words_at(*characters)
            first = bisect_right(sentences, start, key=itemgetter(0)) - 1
            irrelevant.update(range(first, bisect_left(sentences, end, key=itemgetter(0))))
    return EarlierResults(stages, findings, frozenset(irrelevant))


def write(doc: Doc, name: str, results: PatternResults) -> list[FoundSpan]:
    """Store all but the segments, and return those."""
    (owner, stages, total), findings, segments, frames, concepts, dropped, numbered, with_cells = results
    data, (starts, ends) = stored(doc), word_offsets(doc)
    runs = data[_KEY] = _before(data, name)
    named = tuple(compress(starts, concepts)), tuple(filter(None, concepts))
    run = runs[name] = {**_EMPTY_RUN, "owner": owner, "stages": stages, "concepts": named}
    kept = _LASTING if len(stages) == total else _LASTING | FRAME_PARTS
    actions = set(map(itemgetter(0), findings))
    steps = StepNumbers(doc) if numbered else None
    for frame in numbered:
        if steps and (number := steps.at(starts[frame.pivot[0]])):
            frame.attributes["step"] = number
    if findings:
        run["findings"] = [
            (
                action,
                starts[start],
                ends[end - 1],
                label,
                rule,
                dict(options),
                anchor and (starts[anchor[0]], ends[anchor[1] - 1]),
                confidence,
            )
            for action, start, end, label, rule, options, anchor, confidence in findings
            if action in kept
        ]
        run["frames"] = [_plain_frame(frame, starts, ends) for frame in frames]
    if with_cells:
        run["frames"] = _with_cells(doc, run["frames"])
    if dropped:
        run["dropped"] = _dropped_characters(doc, dropped)
        run["irrelevant"] = [_sentence_start(doc, start) for start, end in dropped if start < end]
    # Most texts have nothing to publish, and nothing stale to take back.
    if dropped or "topics" in data or not actions.isdisjoint(_PUBLISHED):
        _publish(data, list(runs.values()))
    for finding in findings if "tag" in actions else ():
        if finding.action == "tag":
            _force_tag(span_of(doc, (finding.start, finding.end)), finding.label)
    tokens = words_of(doc).tokens
    return [FoundSpan(*tokens(s.start, s.end), s.label) for s in segments if not is_private(s.label)]


def span_of(doc: Doc, words: Range) -> Span:
    return Span(doc, *words_of(doc).tokens(*words))


def _plain_frame(frame: FrameDraft, starts: Sequence[int], ends: Sequence[int]) -> dict[str, Any]:
    plain = {
        "type": frame.type,
        "pivot": (starts[frame.pivot[0]], ends[frame.pivot[1] - 1]),
        "roles": {role: [(starts[a], ends[b - 1]) for a, b in sorted(own)] for role, own in frame.roles.items()},
        "attributes": frame.attributes,
        "negated": "negate" in frame.marks,
        "hedged": "hedge" in frame.marks,
        "rules": list(frame.rules),
        "event": frame.event,
        "confidence": frame.confidence,
    }
    if frame.item:
        plain["item"] = frame.item
    if frame.step:
        plain["step"], plain["continues"] = frame.step, frame.continues and frame.continues.step
    return plain


def _with_cells(doc: Doc, frames: Sequence[dict[str, Any]]) -> Sequence[dict[str, Any]]:
    """A table's numbers are measured by its headers, whatever the rules made of them."""
    if not (cells := list(cell_measurements(doc))):
        return frames
    in_cells = RangeSet(block[:2] for block in structure_of(doc).blocks if block.label == "cell")
    kept = [frame for frame in frames if frame["type"] != MEASUREMENT or not in_cells.overlaps(*frame["pivot"])]
    for event, cell in enumerate(cells, frames[-1]["event"] + 1 if frames else 0):
        roles = {
            "quantity": [cell.value],
            "property": cell.property,
            "material": cell.material,
            "condition": cell.conditions,
        }
        fillers = {role: sorted(map(tuple, own)) for role, own in roles.items() if own}
        kept.append({**_CELL_FRAME, "pivot": cell.value, "roles": fillers, "event": event})
    return kept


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
            token.morph = MorphAnalysis(span.vocab, _universal_tags().features_of_tag(tag))


@cache
def _universal_tags() -> UniversalTags:
    return UniversalTags([])


def _sentence_start(doc: Doc, word: int) -> int:
    """The first character of the sentence that this word opens. It may be white space, which is no word."""
    words = words_of(doc)
    token, first = words.starts[word], words.ends[word - 1] if word else 0
    while token > first and not doc[token].is_sent_start:
        token -= 1
    return index_of(doc).starts[token]


def _dropped_characters(doc: Doc, sentences: Iterable[Range]) -> list[list[int]]:
    """Runs of adjoining sentences, each with the white space on both sides."""
    runs: list[list[int]] = []
    for start, end in sentences:
        if runs and runs[-1][1] == start:
            runs[-1][1] = end
        else:
            runs.append([start, end])
    (starts, ends), length = word_offsets(doc), len(index_of(doc).text)
    return [[ends[start - 1] if start else 0, starts[end] if end < len(starts) else length] for start, end in runs]
