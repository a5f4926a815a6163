"""Find the element of a rule at which it fails in a sentence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from spacy_techtext.rules.grammar import Stage
from spacy_techtext.rules.model import ANY, Choice, RuleDefinition, Series, can_be_empty


class RuleFailure(NamedTuple):
    """The rule's first `passed` elements match `start:end` of the sentence, and the `element` after them does not."""

    passed: int
    element: str
    start: int
    end: int


def furthest_failure(stage: Stage, rule: RuleDefinition, symbols: Sequence[int]) -> RuleFailure | None:
    """How far the rule gets, in the alternative that gets furthest. None if all of it matches."""
    if stage.matches_of(rule, symbols):
        return None
    options = rule.pattern.members if isinstance(rule.pattern, Choice) else [rule.pattern]
    failures = [
        failure
        for option in options
        if isinstance(option, Series) and option.sources
        for failure in _failures(stage, rule, option, symbols)
    ]
    return max(failures, key=progress, default=RuleFailure(0, rule.source, 0, 0))


def progress(failure: RuleFailure) -> tuple[int, int]:
    return failure.passed, failure.end - failure.start


def _failures(stage: Stage, rule: RuleDefinition, series: Series, symbols: Sequence[int]) -> Iterator[RuleFailure]:
    yield RuleFailure(0, series.sources[0], 0, 0)
    for count in range(1, len(series.members)):
        beginning = Series(series.members[:count])
        if is_padded := can_be_empty(beginning):  # A match must take at least one element.
            beginning = Series([beginning, ANY])
        for match in stage.matches_of(replace(rule, pattern=beginning, shortest=False), symbols):
            yield RuleFailure(count, series.sources[count], match.start, match.end - is_padded)
