"""A parsed rule file: tests on one element, patterns over many, the rules that hold them, and pattern builders."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

from spacy_techtext.core.errors import InputError

SPAN_PARTS = ("in", "first", "last", "head")


class Pattern:
    """Sub-rules are shared rather than copied, so `size` and `depth` count a pattern as if it were written out."""

    @property
    def parts(self) -> Sequence["Pattern"]:
        return ()

    @cached_property
    def size(self) -> int:
        return 1 + sum(part.size for part in self.parts)

    @cached_property
    def depth(self) -> int:
        return 1 + max((part.depth for part in self.parts), default=0)


class Test(Pattern):
    """A pattern that looks at exactly one element."""


@dataclass(frozen=True)
class Atom(Test):
    """The element has one of these values for a feature, or a value that one of the globs matches."""

    feature: str
    values: frozenset[str]
    globs: frozenset[str] = frozenset()
    compared: Literal["exactly", "folded", "by shape"] = "exactly"


@dataclass(frozen=True, eq=False)
class _Wrapper(Pattern):
    inner: Pattern

    @property
    def parts(self) -> Sequence[Pattern]:
        return (self.inner,)


@dataclass(frozen=True, eq=False)
class _Group(Pattern):
    members: Sequence[Pattern]

    @property
    def parts(self) -> Sequence[Pattern]:
        return self.members


class Not(_Wrapper, Test):
    pass


class AllOf(_Group, Test):
    pass


class OneOf(_Group, Test):
    pass


@dataclass(frozen=True, eq=False)
class Series(_Group):
    sources: Sequence[str] = ()  # Each member as it was written, if a rule file spells the series out.


class Choice(_Group):
    pass


@dataclass(frozen=True, eq=False)
class Repeat(_Wrapper):
    least: int
    most: int | None
    greedy: bool = True

    @cached_property
    def size(self) -> int:
        return (self.inner.size + 1) * max(1, self.least, self.most or 0)


@dataclass(frozen=True, eq=False)
class Capture(_Wrapper):
    name: str


@dataclass(frozen=True, eq=False)
class Lookaround(_Wrapper):
    """Tested but not consumed."""

    behind: bool
    negated: bool = False


@dataclass(frozen=True, eq=False)
class Hyphenated(_Wrapper):
    """Words with hyphens, which a tokenizer may have split. `whole` is the test for one that it has not."""

    whole: Test


@dataclass(frozen=True, eq=False)
class SpanPattern(_Wrapper):
    """All the elements of an earlier result: `inner` spells them out, and the other fields say how."""

    label: Atom
    head: Test | None
    holding: Test | None


ANY = AllOf(())


class Action(NamedTuple):
    """What a rule asks for. The component that runs the rule decides what it means."""

    name: str
    args: tuple[str, ...]
    options: Mapping[str, str]
    line: int


@dataclass(frozen=True, eq=False)
class RuleDefinition:
    name: str
    pattern: Pattern = field(repr=False)
    actions: tuple[Action, ...]
    captures: frozenset[str]
    priority: int
    shortest: bool
    order: int  # Its place among all the rules that were read.
    file: str
    line: int
    source: str = field(default="", repr=False)  # The pattern as it was written.

    def error(self, cause: str) -> InputError:
        return InputError.at(self.file, self.line, f"rule {self.name}: {cause}")


class Declaration(NamedTuple):
    """A statement that only the component understands."""

    keyword: str
    words: tuple[str, ...]
    file: str
    line: int

    def error(self, cause: str) -> InputError:
        return InputError.at(self.file, self.line, cause)


@dataclass
class StageRules:
    name: str
    file: str
    line: int
    options: tuple[str, ...] = ()
    rules: list[RuleDefinition] = field(default_factory=list)


class ExpectedResult(NamedTuple):
    """A frame or chunk that an example must give: `failure(part="The valve", negated)`, `NP("the valve")`."""

    label: str
    args: tuple[str, ...]
    roles: Mapping[str, Sequence[str]]


class RuleExample(NamedTuple):
    """A text with the results that the rules must give for it. `techtext rules test` runs it."""

    text: str
    results: tuple[ExpectedResult, ...]
    file: str
    line: int


class Rules(NamedTuple):
    stages: list[StageRules]
    declarations: list[Declaration]
    examples: Sequence[RuleExample] = ()


class RuleDialect(NamedTuple):
    """What a component lets its rules say."""

    features: Collection[str]
    actions: Collection[str]
    spans: Collection[str] = ()  # Features whose values cover a stretch of elements.
    capitals: Mapping[str, str] = {}  # The feature that a bare name in capitals tests, where that is not the tag.
    declarations: Collection[str] = ()
    default_stage: str = "main"


def walk(pattern: Pattern) -> list[Pattern]:
    """The pattern and everything within it, each part once."""
    found, seen = [pattern], {id(pattern)}
    for outer in found:
        for part in outer.parts:
            if id(part) not in seen:
                seen.add(id(part))
                found.append(part)
    return found


def can_be_empty(pattern: Pattern) -> bool:
    if isinstance(pattern, Test):
        return False
    if isinstance(pattern, Lookaround) or (isinstance(pattern, Repeat) and pattern.least == 0):
        return True
    return (any if isinstance(pattern, Choice) else all)(map(can_be_empty, pattern.parts))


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
    if isinstance(pattern, SpanPattern) and not (holding and pattern.holding):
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


def _stretch(label: Atom, head: Test | None, holding: Test | None) -> SpanPattern:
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
    return SpanPattern(Choice(options), label, head, holding)
