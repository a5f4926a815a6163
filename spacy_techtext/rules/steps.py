"""The numbers of the steps in a procedure, from the markup or from the text."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from operator import itemgetter

from spacy.tokens import Doc

from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import layer_items
from spacy_techtext.reading.attributes import structure_of

_DIGITS = r"\d{1,3}(?:\.\d{1,3}){0,5}"
_NAMED = rf"(?i:step)\s+(?P<named>{_DIGITS}[a-z]?)\b"
_MARKED = rf"\(?(?P<marked>{_DIGITS}|[a-z]|[ivx]{{2,4}})[.)]\s"
_BARE = rf"(?P<bare>{_DIGITS})\s+[A-Z][a-z]"
_NUMBER = re.compile(f"{_NAMED}|{_MARKED}|{_BARE}")
# Within a paragraph a number counts only where a sentence both ends and begins.
_NEXT_NUMBER = re.compile(rf"[.!:]\s+(?=(?:Step\s+{_DIGITS}[.:]|\(?{_DIGITS}[.)])\s+[A-Z])")
_HEADINGS = ("title", "heading")
_Step = tuple[int, int, str]


class StepNumbers:
    """Finds the step that a character belongs to. Of nested steps, the innermost counts."""

    def __init__(self, doc: Doc) -> None:
        marks = structure_of(doc).marks
        declared = [(mark.start, mark.end, mark.attributes["number"]) for mark in marks if mark.kind == "step"]
        # Each start of a step, and each end, begins a stretch with one number.
        self._stretches: list[tuple[int, str | None]] = [(0, None)]
        open_steps: list[_Step] = []
        steps = sorted([*_written_steps(doc), *declared], key=lambda step: (step[0], -step[1]))
        for step in [*steps, (len(index_of(doc).text) + 1, 0, "")]:
            while open_steps and open_steps[-1][1] <= step[0]:
                end = max(open_steps.pop()[1], self._stretches[-1][0])
                self._stretches.append((end, open_steps[-1][2] if open_steps else None))
            open_steps.append(step)
            self._stretches.append((step[0], step[2]))

    def at(self, char_offset: int) -> str | None:
        return self._stretches[bisect_right(self._stretches, char_offset, key=itemgetter(0)) - 1][1]


def _written_steps(doc: Doc) -> Iterator[_Step]:
    """A step runs to the next number or the end of its block. A heading such as "Step 2" governs its section."""
    text, blocks = index_of(doc).text, structure_of(doc).blocks
    quantities = {start for start, _, value in layer_items(doc, "quantities") if value.get("unit")}
    next_heading = len(text)
    for block in reversed(blocks):
        if block.label in _HEADINGS:
            if (match := _NUMBER.match(text, block.start, block.end)) and match["named"]:
                yield block.start, next_heading, match["named"]
            next_heading = block.start
        elif block.label in ("item", "paragraph"):
            starts = [block.start, *(match.end() for match in _NEXT_NUMBER.finditer(text, block.start, block.end))]
            for start, end in zip(starts, [*starts[1:], block.end], strict=True):
                if (match := _NUMBER.match(text, start, end)) and start not in quantities:
                    yield start, end, match["named"] or match["marked"] or match["bare"]
