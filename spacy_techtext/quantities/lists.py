"""Lists of amounts: 2, 5 and 10 µg."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from spacy_techtext.quantities.characters import GAP, LETTER, SPACE, VULGAR_FRACTIONS, any_of
from spacy_techtext.quantities.model import ParsedQuantity
from spacy_techtext.quantities.vocabulary import SIGNS, NumberVocabulary


class ListSeparator(NamedTuple):
    """What stands between two amounts."""

    comma: bool
    conjunction: bool
    versus: bool
    comparator: str | None
    comparator_start: int
    end: int


class ListSeparatorParser:
    """Reads a comma, a conjunction or "versus", with any sign of comparison after it."""

    def __init__(self, vocabulary: NumberVocabulary) -> None:
        self._comparators = vocabulary.comparators
        conjunction, versus = (
            any_of(vocabulary.words("conjunctions")),
            any_of(vocabulary.words("versus") | vocabulary.words("to")),
        )
        comparator = any_of(sign for signs in SIGNS.values() for sign in signs)
        self._pattern = re.compile(
            rf"-?(?=[, \r\n\u2009])(,)?(?:{SPACE}(?:({conjunction})|({versus})))?(?<=[^ \r\n\u2009]){SPACE}"
            rf"(?(1)|(?(2)|(?(3)|(?!))))(?:({comparator}){GAP})?(?=[-–−+.0-9{VULGAR_FRACTIONS}]|{LETTER})",
            re.IGNORECASE,
        )

    def at(self, text: str, position: int) -> ListSeparator | None:
        match = self._pattern.match(text, position)
        if match is None:
            return None
        comma, conjunction, versus, sign = match.groups()
        comparator = self._comparators.get(sign)
        return ListSeparator(bool(comma), bool(conjunction), bool(versus), comparator, match.start(4), match.end())


def groups(
    amounts: Sequence[ParsedQuantity], separators: Sequence[ListSeparator]
) -> Iterator[tuple[Sequence[ParsedQuantity], bool]]:
    """Part a run into lists and single amounts, and say of each whether it contrasts. Joint i follows amount i."""
    start = 0
    while start < len(amounts):
        end, closed = start, False
        while end < len(separators) and not closed and _belong(amounts[end], amounts[end + 1]):
            separator = separators[end]
            if separator.comma and separator.conjunction and end == start:
                break  # "... was 5, and 10 mm were cut"
            closed, end = separator.conjunction or separator.versus, end + 1
        if closed or end - start > 1:
            yield amounts[start : end + 1], separators[end - 1].versus
        else:
            yield from (([amount], False) for amount in amounts[start : end + 1])
        start = end + 1


def _belong(amount: ParsedQuantity, following: ParsedQuantity) -> bool:
    if amount.unit is None:
        if amount.numbers[0].is_year and following.unit is None and following.numbers[0].value < 1000:
            return False
        return (amount.kind == "ratio") == (following.kind == "ratio")
    if following.unit is None:
        return False
    own, other = amount.unit.unit, following.unit.unit
    return own == other or (own.dimension == other.dimension and own.dimension not in ("count", "fraction"))


def joined(group: Sequence[ParsedQuantity], contrast: bool) -> Sequence[ParsedQuantity]:
    """One list; or, where its members are more than plain values, each of them with what they share."""
    last = group[-1]
    shared, scaled = last.unit, last.numbers[-1]
    for amount in reversed(group):
        if amount.unit is None and scaled.scale != 1:
            for number in (*amount.numbers, *amount.errors):
                small = number.scale == 1 and number.form != "power" and number.value < 1000
                if small and number.value * scaled.scale <= 10 * scaled.value:
                    number.multiply(scaled.scale)
        shared = amount.unit = amount.unit or shared
    plain = all(
        amount.kind == "value"
        and not amount.numbers[0].pieces
        and not amount.errors
        and amount.numbers[0].uncertainty is None
        for amount in group
    )
    if contrast or not plain or any(amount.comparator for amount in group[1:]):
        return group
    for amount in group:
        amount.numbers[0].unit = amount.unit
    return [ParsedQuantity(group[0].start, last.end, "list", [amount.numbers[0] for amount in group], last.unit)]


def interval(text: str, low: ParsedQuantity, high: ParsedQuantity) -> ParsedQuantity | None:
    """The range that two amounts make between square brackets: [0.1, 10]."""
    numbers = [*low.numbers, *high.numbers]
    if text[high.end : high.end + 1] != "]" or len(numbers) != 2 or low.errors or high.errors:
        return None
    if numbers[0].value >= numbers[1].value or (low.unit and (not high.unit or low.unit.unit != high.unit.unit)):
        return None
    return ParsedQuantity(low.start - 1, high.end + 1, "range", numbers, high.unit)
