"""Word lists as regular expressions."""

import re
from collections.abc import Iterable
from itertools import groupby


def any_of(phrases: Iterable[str]) -> str:
    """A pattern for the longest of these phrases. It branches letter by letter, which fails fast."""
    ordered = sorted(set(phrases))
    return f"(?:{_branches(ordered)})" if ordered else "(?!)"


def _branches(ordered: list[str]) -> str:
    branches = []
    for first, group in groupby(filter(None, ordered), key=lambda phrase: phrase[0]):
        rests = [phrase[1:] for phrase in group]
        rest = _branches(rests)
        if len(rests) > 1:
            rest = f"(?:{rest})" if rests[0] else f"(?:{rest})?"
        branches.append((r"\s{1,9}" if first == " " else re.escape(first)) + rest)
    return "|".join(branches)
