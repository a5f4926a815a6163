"""How a dialect table names elements: `name`, `parent/name`, `name@attribute=value`, and `*` for any name."""

import re
from typing import NamedTuple

from spacy_techtext.reading.markup.element import Element
from spacy_techtext.reading.markup.lexer import NAME, local_name

_STEP = re.compile(rf"(?P<name>{NAME}|\*)(?:@(?P<attribute>{NAME})(?:=(?P<value>[^/\s]+))?)?")
_VALUE_SEPARATOR = re.compile(r"[\s;]+")


class Step(NamedTuple):
    name: str = "*"
    attribute: str = ""
    value: str = ""

    def has_attribute(self, element: Element) -> bool:
        if not self.attribute:
            return True
        written = element.attributes.get(self.attribute)
        if written is None or not self.value:
            return written is not None
        # Attributes such as class, rend and style hold several values.
        return self.value in _VALUE_SEPARATOR.split(written.lower().replace(": ", ":"))


class Selector(NamedTuple):
    parent: Step
    own: Step

    @classmethod
    def parse(cls, text: str) -> "Selector | None":
        steps = [_STEP.fullmatch(step) for step in text.lower().split("/")]
        parsed = [Step(local_name(s["name"]), local_name(s["attribute"] or ""), s["value"] or "") for s in steps if s]
        if len(parsed) < len(steps) or len(steps) > 2:
            return None
        return cls(parsed[0] if len(parsed) == 2 else Step(), parsed[-1])

    @property
    def tests_attributes(self) -> bool:
        return bool(self.own.attribute or self.parent.attribute)

    @property
    def specificity(self) -> tuple[bool, ...]:
        return self.tests_attributes, bool(self.own.value), self.own.name != "*", self.parent.name != "*"

    def fits_names(self, parent_name: str, name: str) -> bool:
        return self.own.name in (name, "*") and self.parent.name in (parent_name, "*")

    def fits_attributes(self, element: Element) -> bool:
        return self.own.has_attribute(element) and self.parent.has_attribute(element.parent or element)

    def fits(self, element: Element) -> bool:
        return self.fits_names((element.parent or element).name, element.name) and self.fits_attributes(element)
