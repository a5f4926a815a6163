"""What the actions of a rule leave behind."""

from collections.abc import Mapping
from typing import NamedTuple

Range = tuple[int, int]
ACTIVATOR = "ACTIVATOR"
# These act on the frames whose pivots they cover.
SCOPES = frozenset(["negate", "hedge", "cancel", "set"])
# These are spent once the frames have been put together.
FRAME_PARTS = SCOPES | {"frame", "fill", "shift"}


class Finding(NamedTuple):
    """One action, done to the words `start:end`.

    `label` is the action's first argument. `anchor` is the pivot that a filler belongs to, or a segment's head.
    """

    action: str
    start: int
    end: int
    label: str
    rule: str
    options: Mapping[str, str]
    anchor: Range | None = None


def is_private(name: str) -> bool:
    """Captures and segments with such a name serve the rules alone."""
    return name.startswith("_")
