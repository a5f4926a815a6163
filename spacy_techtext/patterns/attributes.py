"""What the patterns found: frames, topics and the relevance of sentences."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import Any

from spacy.tokens import Doc, Span

from spacy_techtext.core.index import DocCache, index_of
from spacy_techtext.core.store import layer_items, stored
from spacy_techtext.core.words import span_of_characters
from spacy_techtext.patterns.grounds import find_grounds
from spacy_techtext.quantities.attributes import Quantity, get_quantity

_REAGENT_ROLES = ("material", "medium")
_LONGEST_GAP = 6  # In tokens, between an amount and the reagent after it: "5 ml of 10 mM Tris".


@dataclass(frozen=True)
class Frame:
    """Something that happened or is stated: an item of `doc._.frames`.

    Attributes:
        type: Such as "measurement", "claim" or "wash".
        pivot: The words that activated it. A measurement's are its quantity.
        roles: The fillers of each role, in the order of the text.
        attributes: Strings that the rules set, such as a claim's stance.
        negated: Whether the text denies it.
        hedged: Whether the text doubts or only supposes it.
        rules: The names of the rules that took part, with "ranker" if that did.
        event: A number that the frames of one event have in common.
        id: Its place in `doc._.frames`.
        confidence: The probability that the ranker gives to the least certain part of it; 1.0 if rules made all.
        step: A procedure's place in the order in which those of the Doc were done, from 1.
        continues: The id of the step whose product a procedure works on.
        grounds: The measurements and cross-references that a claim's evidence points to.

    Example:
        >>> wash, dry = nlp("The roots were washed in water and dried at 60 °C.")._.frames
        >>> dry.type, dry.roles["material"], dry.roles["temperature"], dry.continues == wash.id
        ('dry', [The roots], [60 °C], True)
    """

    type: str
    pivot: Span
    roles: Mapping[str, list[Span]]
    attributes: Mapping[str, str]
    negated: bool
    hedged: bool
    rules: tuple[str, ...]
    event: int = 0
    id: int = 0
    confidence: float = 1.0
    step: int | None = None
    continues: int | None = None
    grounds: "Sequence[Frame | Span]" = field(default=(), compare=False, repr=False)
    _item: Sequence[int] | None = field(default=None, repr=False)  # Which of how many values of a list is its own.

    @property
    def value(self) -> Quantity | None:
        """The quantity in the role `quantity`. Where a list was paired off, it has this frame's value alone."""
        span = _quantity_at(fillers[0]) if (fillers := self.roles.get("quantity")) else None
        quantity = get_quantity(span) if span else None
        if quantity is None or quantity.kind != "list" or not self._item:
            return quantity
        number, size = self._item
        if len(quantity.values) != size:
            return None
        uncertainty = quantity.uncertainty if number == 0 else None
        return replace(quantity, kind="value", values=(quantity.values[number],), uncertainty=uncertainty)

    @property
    def amounts(self) -> list[tuple[Span, Span]]:
        """Each reagent of a procedure with its amount, as in "2 g of urea" or "urea (2 g)"."""
        reagents = sorted((span for role in _REAGENT_ROLES for span in self.roles.get(role, ())), key=lambda s: s.start)
        found = []
        for amount in self.roles.get("amount", ()):
            at = bisect_left(reagents, amount.start, key=lambda span: span.start)
            if at and _opens_bracket(amount.doc[reagents[at - 1].end : amount.start]):
                found.append((reagents[at - 1], amount))
            elif at < len(reagents) and _leads_to(amount.doc[amount.end : reagents[at].start]):
                found.append((reagents[at], amount))
        return found


def pattern_results(doc: Doc) -> Iterable[Mapping[str, Any]]:
    """What each instance of the component stored, in the order in which they ran."""
    results: dict[str, Any] = stored(doc).get("patterns", {})
    return results.values()


def get_frames(doc: Doc) -> list[Frame]:
    # Of the instances that ran one set of rules, the last has all its frames.
    latest = {results["owner"]: results["frames"] for results in pattern_results(doc)}
    rows, first_event = [], 0
    for owner, own in enumerate(latest.values()):
        rows += [(plain, owner, first_event) for plain in own]
        first_event += max((plain["event"] + 1 for plain in own), default=0)
    rows.sort(key=lambda row: row[0]["pivot"][0])
    ids = {(owner, plain["step"]): at for at, (plain, owner, _) in enumerate(rows) if "step" in plain}
    token_range = index_of(doc).token_range
    frames = [
        Frame(
            plain["type"],
            Span(doc, *token_range(*plain["pivot"])),
            {role: [Span(doc, *token_range(*filler)) for filler in own] for role, own in plain["roles"].items()},
            dict(plain["attributes"]),
            plain["negated"],
            plain["hedged"],
            tuple(plain["rules"]),
            first_event + plain["event"],
            at,
            plain.get("confidence", 1.0),
            plain.get("step"),
            ids.get((owner, plain.get("continues"))),
            _item=plain.get("item") and tuple(plain["item"]),
        )
        for at, (plain, owner, first_event) in enumerate(rows)
    ]
    for at, grounds in find_grounds(doc, frames).items():
        frames[at] = replace(frames[at], grounds=tuple(grounds))
    return frames


def get_topics(doc: Doc) -> list[str]:
    return list(stored(doc).get("topics", ()))


def get_relevant(span: Span) -> bool:
    """Whether the filter kept any sentence that this span touches."""
    for results in pattern_results(span.doc):
        dropped = results["dropped"]
        at = bisect_right(dropped, span.start_char, key=itemgetter(0)) - 1
        if at >= 0 and span.end_char <= dropped[at][1]:
            return False
    return True


@DocCache
def _quantity_characters(doc: Doc) -> list[tuple[int, int]]:
    return sorted((start, end) for start, end, _ in layer_items(doc, "quantities"))


def _quantity_at(filler: Span) -> Span | None:
    """The quantity that a filler is, or overlaps."""
    if get_quantity(filler):
        return filler
    places = _quantity_characters(filler.doc)
    at = bisect_left(places, (filler.end_char, 0)) - 1
    return span_of_characters(filler.doc, *places[at]) if at >= 0 and places[at][1] > filler.start_char else None


def _opens_bracket(gap: Span) -> bool:
    marks = [token.text for token in gap if token.text in "()[]"]
    return bool(marks) and marks[-1] in "(["


def _leads_to(gap: Span) -> bool:
    return len(gap) <= _LONGEST_GAP and all(token.text.lower() == "of" for token in gap if token.tag_ in ("IN", "TO"))
