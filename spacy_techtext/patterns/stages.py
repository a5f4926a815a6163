"""Run stages of rules over some documents, one after another."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple

from spacy_techtext.patterns.findings import Finding, Range
from spacy_techtext.patterns.referee import Referee
from spacy_techtext.patterns.rulebook import Phase, Rulebook
from spacy_techtext.patterns.sheet import Sheet
from spacy_techtext.rules.grammar import RuleMatch, Stage
from spacy_techtext.rules.model import RuleDefinition


class Hit(NamedTuple):
    """A match that took effect, in words."""

    stage: str
    rule: RuleDefinition
    words: Range
    captures: dict[str, list[Range]]


Observer = Callable[[Hit], None]


def run_stages(
    book: Rulebook, sheets: list[Sheet], irrelevant: Sequence[Collection[int]], observe: Observer | None = None
) -> list[set[int]]:
    """Apply the stages of the sheets' grammar, and return the numbers of the sentences that the filter drops."""
    stages = sheets[0].grammar.stages
    live = [
        [number for number in range(len(sheet.sentences)) if number not in own] if own else range(len(sheet.sentences))
        for sheet, own in zip(sheets, irrelevant, strict=True)
    ]
    filters = [stage for stage in stages if book.phases[stage.name] is Phase.FILTER]
    dropped = _filter(book, sheets, filters, live, observe) if filters else [set() for _ in sheets]
    if any(dropped):
        live = [[number for number in own if number not in gone] for own, gone in zip(live, dropped, strict=True)]
    for stage in stages[len(filters) :]:
        is_last = book.phases[stage.name] is Phase.LAST
        _run(book, sheets, stage, list(map(_framed, sheets, live)) if is_last else live, observe)
    return dropped


def _framed(sheet: Sheet, live: Sequence[int]) -> Sequence[int]:
    return sorted(sheet.framed.intersection(live)) if sheet.framed else ()


def _filter(
    book: Rulebook, sheets: list[Sheet], stages: list[Stage], live: Sequence[Sequence[int]], observe: Observer | None
) -> list[set[int]]:
    before = [len(sheet.findings) for sheet in sheets]
    for stage in stages:
        _run(book, sheets, stage, live, observe)
    return [
        _dropped(sheet, sheet.findings[first:], own, book.keeps)
        for sheet, first, own in zip(sheets, before, live, strict=True)
    ]


def _run(
    book: Rulebook, sheets: list[Sheet], stage: Stage, sentences: Sequence[Sequence[int]], observe: Observer | None
) -> None:
    """The rules of one stage do not see each other's results."""
    tried = [
        (sheet, sheet.elements(number), rules)
        for sheet, numbers in zip(sheets, sentences, strict=True)
        for number in numbers
        if (rules := stage.triggered(sheet.present(number)))
    ]
    found = stage.find_all([elements.symbols for _, elements, _ in tried], [rules for _, _, rules in tried])
    verdicts, exclusive = [], "exclusive" in stage.options
    for (sheet, elements, _), matches in zip(tried, found, strict=True):
        if matches:
            referee = Referee(sheet, book.plans, elements)
            winners = referee.judge(matches, exclusive)
            verdicts.append((sheet, referee.findings))
            if observe:
                _report(stage, winners, referee, observe)
    for sheet, findings in verdicts:
        for finding in findings:
            sheet.apply(finding)


def _report(stage: Stage, matches: list[RuleMatch], referee: Referee, observe: Observer) -> None:
    for match in sorted(matches, key=attrgetter("start")):
        captures = {name: referee.ranges(match, name) for name in match.captures}
        for words in referee.ranges(match, None):
            observe(Hit(stage.name, match.rule, words, captures))


def _dropped(sheet: Sheet, verdicts: Iterable[Finding], live: Sequence[int], must_be_kept: bool) -> set[int]:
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
