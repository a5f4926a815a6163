"""How a dialect table names elements: `name`, `parent/name`, `name@attribute=value`, `name@attribute~word`, `*`."""

import re
from functools import lru_cache
from typing import NamedTuple

from spacy_techtext.reading.markup.element import Element
from spacy_techtext.reading.markup.lexer import NAME, local_name

_STEP = re.compile(rf"(?P<name>{NAME}|\*)(?:@(?P<attribute>{NAME})(?P<test>[=~][^/\s]+)?)?")
_VALUE = re.compile(r"[^\s;!]+")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_LONGEST_CACHED = 500


def passed_tests(written: str) -> frozenset[str]:
    """The tests that an attribute's value passes: "" for being there, `=value` for each of its values (class, rend
    and style hold several), and `~word` for each word or pair of words, as in `citedBy` and `article__cited-by`.
    """
    return _passed_tests(written[:_LONGEST_CACHED])


@lru_cache(maxsize=4096)
def _passed_tests(written: str) -> frozenset[str]:
    tests = {""}
    for value in _VALUE.findall(written.replace(": ", ":")):
        words = [word.lower() for word in _WORD.findall(value)]
        tests.update([f"={value.lower()}"], map("~{}".format, words), map("~{}-{}".format, words, words[1:]))
    return frozenset(tests)


class SelectorStep(NamedTuple):
    name: str = "*"
    attribute: str = ""
    test: str = ""

    def fits(self, element: Element) -> bool:
        if self.name not in ("*", element.name):
            return False
        if not self.attribute:
            return True
        written = element.attributes.get(self.attribute)
        return written is not None and self.test in passed_tests(written)


class Selector(NamedTuple):
    own: SelectorStep
    ancestors: tuple[SelectorStep, ...]  # The parent first.

    @classmethod
    def parse(cls, text: str) -> "Selector | None":
        steps = [_STEP.fullmatch(step) for step in reversed(text.lower().split("/"))]
        parsed = [
            SelectorStep(local_name(s["name"]), local_name(s["attribute"] or ""), s["test"] or "") for s in steps if s
        ]
        return cls(parsed[0], tuple(parsed[1:])) if len(parsed) == len(steps) else None

    @property
    def parent_name(self) -> str:
        return self.ancestors[0].name if self.ancestors else "*"

    @property
    def is_conditional(self) -> bool:
        """Whether it tests more than the names of an element and its parent."""
        return len(self.ancestors) > 1 or any(step.attribute for step in (self.own, *self.ancestors))

    @property
    def specificity(self) -> tuple[bool, ...]:
        test = self.own.test
        return self.is_conditional, bool(test), test[:1] == "=", self.own.name != "*", self.parent_name != "*"

    def fits(self, element: Element) -> bool:
        if not self.own.fits(element):
            return False
        for step in self.ancestors:
            element = element.parent or element
            if not step.fits(element):
                return False
        return True
