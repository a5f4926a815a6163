"""Put patterns together: word lists, alternatives, logic, and the stretches that earlier results cover."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from spacy_techtext.rules.model import (
    AllOf,
    Atom,
    Choice,
    Hyphenated,
    Not,
    OneOf,
    Pattern,
    Repeat,
    Series,
    Stretch,
    Test,
)

_INNER_HYPHEN = re.compile(r"(?<=\w)(-)(?=\w)")


def series(members: Sequence[Pattern], sources: Sequence[str] = ()) -> Pattern:
    return members[0] if len(members) == 1 else Series(members, sources)


def choice(members: Sequence[Pattern]) -> Pattern:
    if len(members) == 1:
        return members[0]
    tests = [test for member in members if (test := as_test(member))]
    if len(tests) < len(members):
        return Choice(members)
    whole = OneOf(tests)
    return whole if all(isinstance(member, Test) for member in members) else Hyphenated(Choice(members), whole)


def as_test(pattern: Pattern) -> Test | None:
    """The pattern as a test on one element, if it can be read as one."""
    if isinstance(pattern, Hyphenated):
        return pattern.whole
    return pattern if isinstance(pattern, Test) else None


def words(listed: Atom) -> Pattern:
    """A list of words or roots, in which a value with spaces or hyphens stands for several elements."""

    def one(word: str) -> Atom:
        return replace(listed, values=frozenset([word]), globs=frozenset())

    def split(word: str) -> Pattern:
        return series([one(part) for part in _INNER_HYPHEN.split(word)])

    def either(word: str) -> Pattern:
        return Choice([one(word), split(word)]) if _INNER_HYPHEN.search(word) else one(word)

    phrases = sorted(value for value in listed.values if " " in value)
    options = [series([either(word) for word in phrase.split()]) for phrase in phrases]
    single = replace(listed, values=listed.values.difference(phrases))
    splits = [split(word) for word in sorted(single.values) if _INNER_HYPHEN.search(word)]
    if single.values or single.globs:
        options.append(Hyphenated(Choice([single, *splits]), single) if splits else single)
    return choice(options)


def stretches(labels: Atom) -> Pattern:
    """Any whole earlier result with one of these labels. Each label goes alone, since their results may nest."""
    none: frozenset[str] = frozenset()
    alone = [replace(labels, values=frozenset([value]), globs=none) for value in sorted(labels.values)]
    alone += [replace(labels, values=none, globs=frozenset([glob])) for glob in sorted(labels.globs)]
    return choice([_stretch(label, None, None) for label in alone])


def narrowed(pattern: Pattern, *, head: Test | None = None, holding: Test | None = None) -> Pattern | None:
    """Earlier results whose head passes a test, or that hold an element which does. None for any other pattern."""
    if isinstance(pattern, Stretch) and not (holding and pattern.holding):
        return _stretch(pattern.label, _all_of([pattern.head, head]), holding or pattern.holding)
    if isinstance(pattern, Choice):
        members = [found for member in pattern.members if (found := narrowed(member, head=head, holding=holding))]
        return Choice(members) if len(members) == len(pattern.members) else None
    if head and (test := as_test(pattern)):
        return AllOf([test, head])
    return None


def _all_of(tests: Iterable[Test | None]) -> Test | None:
    given = [test for test in tests if test]
    return AllOf(given) if given else None


def _stretch(label: Atom, head: Test | None, holding: Test | None) -> Stretch:
    def part(name: str) -> Atom:
        return replace(label, feature=f"{label.feature}.{name}")

    allowed = [OneOf([Not(part("head")), head])] if head else []
    only = AllOf([part("first"), part("last"), *allowed])
    first = AllOf([part("first"), Not(part("last")), *allowed])
    inner = AllOf([part("in"), Not(part("first")), Not(part("last")), *allowed])
    last = AllOf([part("last"), Not(part("first")), *allowed])
    middle = Repeat(inner, 0, None)
    options: list[Pattern] = [only, Series([first, middle, last])]
    if holding:
        options = [
            AllOf([only, holding]),
            Series([AllOf([first, holding]), middle, last]),
            Series([first, middle, AllOf([inner, holding]), middle, last]),
            Series([first, middle, AllOf([last, holding])]),
        ]
    return Stretch(Choice(options), label, head, holding)
