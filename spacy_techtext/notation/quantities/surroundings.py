"""What stands just before a number. It is matched on the reversed text, since regular expressions only look ahead."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from spacy_techtext.notation.quantities.characters import LETTER, THIN, any_of, folded

_BACK_GAP = rf"[ {THIN}\r\n]{{0,12}}+"
_BACK_SPACE = rf"[ {THIN}\r\n]{{1,12}}+"
_PREVIOUS = re.compile(rf"({_BACK_GAP})(\.?{LETTER}++|.|\Z)", re.DOTALL)
_SYMBOL = rf"(?P<symbol>[0-9²₀-₉ₓ]{{0,4}}+{LETTER}{{1,5}}+)(?![0-9])"
_SYMBOL_BEFORE = re.compile(rf"{_BACK_GAP}(?:={_BACK_GAP})?{_SYMBOL}")


class Previous(NamedTuple):
    """The word, with its full stop, or the one other character before a place."""

    word: str
    start: int
    glued: bool


class Phrases:
    """A set of phrases that can be looked for just before a place."""

    def __init__(self, phrases: Iterable[str], flags: int = re.IGNORECASE) -> None:
        phrases = list(phrases)
        self._fold = folded if flags else str
        self.last_words = frozenset(previous(phrase[::-1], len(phrase)).word.lower() for phrase in phrases)
        reversed_phrases = any_of((phrase[::-1] for phrase in phrases), _BACK_SPACE)
        self._pattern = re.compile(rf"{_BACK_GAP}({reversed_phrases})(?!(?<={LETTER})(?:{LETTER}|[0-9°]))", flags)

    def before(self, backwards: str, position: int) -> tuple[str, int, int] | None:
        """The longest phrase that ends here, its start and its end."""
        size = len(backwards)
        match = self._pattern.match(backwards, size - position)
        return (self._fold(match[1][::-1]), size - match.end(), size - match.start(1)) if match else None


def previous(backwards: str, position: int) -> Previous:
    size = len(backwards)
    match = _PREVIOUS.match(backwards, size - position)
    assert match  # It matches anywhere.
    return Previous(match[2][::-1], size - match.end(), not match[1])


def symbol_before(backwards: str, position: int) -> str | None:
    """The short name that stands before an equals sign or a comparator: p, n, R2."""
    match = _SYMBOL_BEFORE.match(backwards, len(backwards) - position)
    return match["symbol"][::-1] if match else None
