"""Lists of amounts: 2, 5 and 10 µg."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto

from spacy_techtext.notation.quantities.model import Form, Reading


class Joint(Enum):
    COMMA = auto()
    CONJUNCTION = auto()
    BOTH = auto()
    VERSUS = auto()


def groups(amounts: Sequence[Reading], joints: Sequence[Joint]) -> Iterator[Sequence[Reading]]:
    """Part a run of amounts into lists and single ones. `joints[i]` follows `amounts[i]`."""
    start = 0
    while start < len(amounts):
        end, closed = start, False
        while end < len(joints) and not closed and _belong(amounts[end], amounts[end + 1], joints[end], end == start):
            closed = joints[end] is not Joint.COMMA
            end += 1
        if closed or end - start > 1:
            yield amounts[start : end + 1]
        else:
            yield from ([amount] for amount in amounts[start : end + 1])
        start = end + 1


def _belong(amount: Reading, following: Reading, joint: Joint, first: bool) -> bool:
    if (joint is Joint.BOTH and first) or (
        amount.numbers[0].form is Form.WORDS
        and following.numbers[0].form is not Form.WORDS
        and not following.numbers[0].value.is_integer()
    ):
        return False
    if amount.unit is None:
        return (amount.kind == "ratio") == (following.kind == "ratio")
    return following.unit is not None and amount.unit.unit.dimension == following.unit.unit.dimension


def joined(group: Sequence[Reading], versus: bool) -> Sequence[Reading]:
    """One list; or, where its members are more than plain values, each of them with what they share."""
    last = group[-1]
    shared, scaled = last.unit, last.numbers[-1]
    for amount in reversed(group):
        if amount.unit is None:
            for number in (*amount.numbers, *amount.errors):
                small = number.scale == 1 and number.form is not Form.POWER and number.value < 1000
                if scaled.scale != 1 and small and number.value * scaled.scale <= 10 * scaled.value:
                    number.multiply(scaled.scale)
        shared = amount.unit = amount.unit or shared
    plain = all(
        amount.kind == "value" and not amount.summed and amount.numbers[0].uncertainty is None for amount in group
    )
    if versus or not plain or any(amount.comparator for amount in group[1:]):
        return group
    for amount in group:
        amount.numbers[0].unit = amount.unit
    return [Reading(group[0].start, last.end, "list", [amount.numbers[0] for amount in group], last.unit)]
