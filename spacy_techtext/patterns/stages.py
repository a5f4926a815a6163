"""Run stages of rules over a document, one after another."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from operator import attrgetter
from typing import NamedTuple

from spacy_techtext.grammar.grammar import Match, Stage
from spacy_techtext.grammar.model import Rule
from spacy_techtext.patterns.findings import Finding, Range
from spacy_techtext.patterns.referee import Referee
from spacy_techtext.patterns.rulebook import Phase, Rulebook
from spacy_techtext.patterns.sheet import Sheet


class Hit(NamedTuple):
    """A match that took effect, in words."""

    stage: str
    rule: Rule
    words: Range
    captures: dict[str, list[Range]]


Observer = Callable[[Hit], None]


def run_stages(book: Rulebook, sheet: Sheet, irrelevant: Collection[int], observe: Observer | None = None) -> set[int]:
    """Apply the stages of the sheet's grammar, and return the numbers of the sentences that their filter drops."""
    live = [number for number in range(len(sheet.sentences)) if number not in irrelevant]
    filters = [stage for stage in sheet.grammar.stages if book.phases[stage.name] is Phase.FILTER]
    verdicts = [finding for stage in filters for finding in _run(book, sheet, stage, live, observe)]
    dropped = _dropped(sheet, verdicts, live, book.keeps) if filters else set()
    live = [number for number in live if number not in dropped]
    for stage in sheet.grammar.stages[len(filters) :]:
        last = book.phases[stage.name] is Phase.LAST
        _run(book, sheet, stage, sorted(sheet.framed.intersection(live)) if last else live, observe)
    return dropped


def _run(book: Rulebook, sheet: Sheet, stage: Stage, sentences: list[int], observe: Observer | None) -> list[Finding]:
    """The rules of one stage do not see each other's results."""
    findings, exclusive = [], "exclusive" in stage.options
    for number in sentences:
        if not stage.can_match(sheet.present(number)):
            continue
        elements = sheet.elements(number)
        if matches := stage.find_all(elements.symbols):
            referee = Referee(sheet, book.plans, elements)
            winners = referee.judge(matches, exclusive)
            findings += referee.findings
            if observe:
                _report(stage, winners, referee, observe)
    for finding in findings:
        sheet.apply(finding)
    return findings


def _report(stage: Stage, matches: list[Match], referee: Referee, observe: Observer) -> None:
    for match in sorted(matches, key=attrgetter("start")):
        captures = {name: referee.ranges(match, name) for name in match.captures}
        for words in referee.ranges(match, None):
            observe(Hit(stage.name, match.rule, words, captures))


def _dropped(sheet: Sheet, verdicts: Iterable[Finding], live: list[int], must_be_kept: bool) -> set[int]:
    kept: set[int] = set()
    dropped = set()
    matched: dict[str, set[int]] = defaultdict(set)
    for finding in verdicts:
        number = sheet.sentence_of(finding.start)
        if finding.action == "drop":
            dropped.add(number)
        elif finding.action == "keep":
            matched[finding.rule].add(number)
            if "first" not in finding.options or len(matched[finding.rule]) <= int(finding.options["first"]):
                kept.update(range(number, number + 1 + int(finding.options.get("reach", 0))))
        elif finding.action == "frame":
            kept.add(number)
    return dropped.union(set(live) - kept) if must_be_kept else dropped
