"""A document's text with its structure, as the readers of citations and definitions query it."""

import re
from typing import NamedTuple

from spacy_techtext.core.ranges import NO_RANGES, Range, RangeSet
from spacy_techtext.reading.structure import Mark, Structure

_TIE = re.compile(r"~(?<=[^\W\d].|\..)")


class Manuscript(NamedTuple):
    """All ranges count characters. Every line of the text ends in a line feed."""

    text: str
    structure: Structure

    def labelled(self, *labels: str) -> list[Range]:
        """The blocks with these labels."""
        return [block[:2] for block in self.structure.blocks if block.label in labels]

    def styled(self, style: str) -> list[Range]:
        styles = self.structure.styles
        return [(start, end) for start, end, name in styles if name == style] if styles else []

    def marked(self, *kinds: str) -> list[Mark]:
        marks = self.structure.marks
        return [mark for mark in marks if mark.kind in kinds] if marks else []

    def covered_by(self, kind: str) -> RangeSet:
        return RangeSet([mark[:2] for mark in self.marked(kind)]) if self.structure.marks else NO_RANGES


def targets_of(mark: Mark) -> list[str]:
    """The ids that a link leads to."""
    return mark.attributes.get("targets", "").split()


def with_plain_spaces(text: str) -> str:
    """The text at the same length, with a line feed for each kind of line end and a space for TeX's tie."""
    if "~" in text:
        text = _TIE.sub(" ", text)
    if "\r" not in text:
        return text
    return text.replace("\r\n\r\n", "\n\n\n\n").replace("\r\n", " \n").replace("\r", "\n")
