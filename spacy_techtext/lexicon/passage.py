"""The text that terms are looked for in, as far as the lexicon needs to know it."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple, Protocol

Styles = Sequence[tuple[int, int, str]]


class Styled(NamedTuple):
    text: str
    styles: Styles = ()


class Capitals(IntEnum):
    """The capitals that the text has beyond its entry's, and that only its place can excuse."""

    NONE = 0
    INITIAL = 1
    ALL = 2


class Passage(Protocol):
    """Words, and what surrounds them. All ranges count words."""

    words: Sequence[str]

    def written(self, start: int, end: int) -> Styled: ...

    def has_styles(self, start: int, end: int) -> bool: ...

    def run_around(self, at: int, earliest: int, latest: int) -> tuple[int, int]:
        """The words around this one with no white space between them, except after a hyphen that ends a line."""

    def is_unbroken(self, start: int, end: int) -> bool:
        """Whether the words lie in one sentence and one block."""

    def excuses(self, start: int, capitals: Capitals) -> bool:
        """Whether any word would have such capitals here."""
