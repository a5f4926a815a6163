"""The numbers by which a manual points to the parts of a drawing: "Remove the cover (1)"."""

import re
from collections.abc import Collection

from spacy_techtext.core.ranges import Range

_NUMBER = re.compile(r"\((?<=[a-z] \()[1-9][0-9]?\)")
_FIRST_WORD = re.compile(r"(?:\A|[.?!]\s+|\n\n)([A-Z][a-z]*)")
_LONGEST_STEP = 200  # Characters before the number.


def find_callouts(text: str, verbs: Collection[str]) -> list[Range]:
    """The bracketed numbers of sentences that open with one of these verbs."""
    found = []
    for number in _NUMBER.finditer(text):
        openings = _FIRST_WORD.findall(text, max(number.start() - _LONGEST_STEP, 0), number.start())
        if openings and openings[-1].lower() in verbs:
            found.append(number.span())
    return found
