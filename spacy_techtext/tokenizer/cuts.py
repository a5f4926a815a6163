"""The token boundaries that markup shows and the bare text does not."""

import re
from collections.abc import Collection, Iterable, Iterator

_PARTING_MARKS = frozenset({"citation", "sentence", "label", "formula"})
_NUMBERS = re.compile(r"\d+(?:[,;–—−-] ?\d+)*[a-z]?")
_LETTERS_AT_END = re.compile(r"[^\W\d_]*\Z")
_LONGEST_SYMBOL = 2  # letters, as in cm² and U²³⁵


def markup_cuts(
    text: str,
    marks: Iterable[tuple[int, int, str, object]],
    styles: Iterable[tuple[int, int, str]],
    short_words: Collection[str],
) -> Iterator[int]:
    links = set()
    for start, end, kind, _ in marks:
        if kind in _PARTING_MARKS and not (kind == "formula" and text[end : end + 1].isalpha()):
            yield from (start, end)
        elif kind == "crossref":
            links.add(start)
    for start, end, style in styles:
        if style == "sup" and (start in links or _stands_apart(text, start, end, short_words)):
            yield from (start, end)


def _stands_apart(text: str, start: int, end: int, short_words: Collection[str]) -> bool:
    """Whether raised numbers are no part of the token before them, as those of a unit or an isotope are."""
    if not _NUMBERS.fullmatch(text, start, end) or text[end : end + 1].isalpha():
        return False
    letters = _LETTERS_AT_END.search(text, max(start - _LONGEST_SYMBOL - 1, 0), start)
    is_symbol = letters and 0 < len(letters[0]) <= _LONGEST_SYMBOL and letters[0] not in short_words
    return not (is_symbol and text[start:end].isdecimal())
