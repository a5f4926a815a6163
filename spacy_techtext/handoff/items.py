"""The stream that a parser reads: one item for each word, term, unknown, number, unit, citation and formula."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span

from spacy_techtext.citations.attributes import get_citation
from spacy_techtext.core.index import DocCache, index_of
from spacy_techtext.core.ranges import non_overlapping
from spacy_techtext.core.store import layer_spans, stored
from spacy_techtext.core.words import words_of
from spacy_techtext.lexicon.attributes import get_entry
from spacy_techtext.quantities.attributes import quantity_parts
from spacy_techtext.reading.attributes import get_display, structure_of

NUMBER = "$num$"
CITATION = "$bibref$"
FORMULA = "$math$"
_START = itemgetter(0)
_DIGITS = r"\d{1,3}(?:,\d{3})+|\d+"
_NUMERAL = re.compile(rf"[-−+]?(?:(?:{_DIGITS})(?:\.\d+)?|\.\d+)")


@dataclass(frozen=True, slots=True)
class Item:
    """One unit of the stream that a parser reads, as in `doc._.items`.

    Attributes:
        form: The words, or `$num$`, `$bibref$` or `$math$`.
        span: Its tokens; empty for a word that a rule supplied.
        value: A term's Entry, a number's float, a unit's Pint expression, a Citation or a formula's display text.

    Example:
        >>> [(item.form, item.value) for item in nlp("Add 5 ml")._.items]
        [('Add', None), ('$num$', 5.0), ('ml', 'milliliter')]
    """

    form: str
    span: Span
    value: Any = None


class Extent(NamedTuple):
    """An item's tokens and kind: word, term, unknown, number, unit, citation or formula."""

    start: int
    end: int
    kind: str
    form: str
    value: float | str | None = None


def get_items(owner: Doc | Span) -> list[Item]:
    """A span has the items that start in it. Pattern rules may have hidden some, and supplied others."""
    doc, start, end = (owner, 0, len(owner)) if isinstance(owner, Doc) else (owner.doc, owner.start, owner.end)
    extents = _edited(doc)
    within = extents[
        bisect_left(extents, start, key=_START) : bisect_left(extents, end + (end == len(doc)), key=_START)
    ]
    return [_item(doc, extent) for extent in within]


def extents_of(doc: Doc) -> list[Extent]:
    """The items that the text has, in order."""
    layers = [doc.spans.get(layer) for layer in ("terms", "citations", "quantities", "unknown")]
    return _cached(doc, "items", [words_of(doc), *layers], lambda: list(_extents(doc)))


def _edited(doc: Doc) -> list[Extent]:
    extents, hidden, supplied = extents_of(doc), stored(doc).get("hidden"), stored(doc).get("supplied")
    if not (hidden or supplied):
        return extents
    return _cached(doc, "edited items", [extents, hidden, supplied], lambda: _edit(doc, hidden or (), supplied or ()))


@DocCache
def _known_extents(doc: Doc) -> dict[str, tuple[list[tuple[int, int]], list[Any], list[Extent]]]:
    return {}


def _cached(doc: Doc, name: str, sources: list[Any], build: Callable[[], list[Extent]]) -> list[Extent]:
    """Kept until a source changes, since asking each sentence for its items would be quadratic otherwise."""
    cache = _known_extents(doc)
    stamp = [(id(source), len(source or ())) for source in sources]
    if name not in cache or cache[name][0] != stamp:
        # Holding on to the sources keeps their ids from being used again.
        cache[name] = (stamp, sources, build())
    return cache[name][2]


def _edit(doc: Doc, hidden: Iterable[Sequence[int]], supplied: Iterable[Sequence[Any]]) -> list[Extent]:
    index = index_of(doc)
    is_shown = bytearray(b"\1") * len(doc)
    for characters in hidden:
        start, end = index.token_range(*characters)
        is_shown[start:end] = bytes(end - start)
    places = [(bisect_left(index.starts, offset), word) for offset, word, _ in supplied]
    added = [Extent(at, at, "word", word) for at, word in places]
    shown = [extent for extent in extents_of(doc) if is_shown.find(1, extent.start, extent.end) >= 0]
    return sorted(added + shown, key=_START)


def _item(doc: Doc, extent: Extent) -> Item:
    span = Span(doc, extent.start, extent.end)
    if extent.kind == "term":
        return Item(extent.form, span, get_entry(span))
    if extent.kind == "citation":
        return Item(extent.form, span, get_citation(span))
    return Item(extent.form, span, get_display(span) if extent.kind == "formula" else extent.value)


def _extents(doc: Doc) -> Iterator[Extent]:
    index = index_of(doc)
    words, starts, ends = words_of(doc)
    resolved = _resolved(doc)
    at = 0
    while at < len(words):
        extent = resolved.get(starts[at])
        if extent is None:
            yield _plain(starts[at], ends[at], words[at])
            at += 1
            continue
        first, at = at, bisect_left(starts, extent.end, at + 1)
        form = extent.form or words[first] + "".join(
            " " * (index.starts[starts[i]] > index.ends[ends[i - 1] - 1]) + words[i] for i in range(first + 1, at)
        )
        yield extent._replace(end=ends[at - 1], form=form)


def _plain(start: int, end: int, word: str) -> Extent:
    """Years, labels and the like are no quantities, but to a parser they are numbers all the same."""
    if word[-1].isdigit() and _NUMERAL.fullmatch(word):
        return Extent(start, end, "number", NUMBER, float(word.replace(",", "").replace("−", "-")))
    return Extent(start, end, "word", word)


def _resolved(doc: Doc) -> dict[int, Extent]:
    """By first token. Where two overlap, the first of the candidates stays."""
    words, candidates = index_of(doc).words, []
    for extent in _candidates(doc):
        start = extent.start
        while start < extent.end and words[start].isspace():
            start += 1
        if start < extent.end:
            candidates.append(extent._replace(start=start))
    return {extent.start: extent for extent in non_overlapping(candidates, itemgetter(0, 1), bytearray(len(doc)))}


def _candidates(doc: Doc) -> Iterator[Extent]:
    index = index_of(doc)
    for mark in structure_of(doc).marks:
        if mark.kind == "formula":
            yield Extent(*index.token_range(mark.start, mark.end), "formula", FORMULA)
    for span in layer_spans(doc, "citations"):
        yield Extent(span.start, span.end, "citation", CITATION)
    for span in layer_spans(doc, "terms"):
        yield Extent(span.start, span.end, "term", "")
    for span in layer_spans(doc, "quantities"):
        for start, end, kind, value in quantity_parts(span):
            yield Extent(*index.token_range(start, end), kind, NUMBER if kind == "number" else "", value)
    for span in layer_spans(doc, "unknown"):
        yield Extent(span.start, span.end, "unknown", "")
