"""From a document to each use of a short form, with the definition that holds there."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress, count
from operator import attrgetter
from typing import NamedTuple, Protocol

from spacy_techtext.abbreviations.alignment import LongFormAligner
from spacy_techtext.abbreviations.definitions import BracketDefinitionFinder, ListDefinitionFinder
from spacy_techtext.abbreviations.forms import Definition, DefinitionWords
from spacy_techtext.citations.manuscript import Manuscript
from spacy_techtext.citations.words import word_before
from spacy_techtext.core.english import singular_of_symbol
from spacy_techtext.core.ranges import NO_RANGES, Range, RangeSet

_PLACE = attrgetter("short_start")


class TokenOffsets(Protocol):
    @property
    def words(self) -> Sequence[str]: ...
    @property
    def starts(self) -> Sequence[int]: ...
    @property
    def ends(self) -> Sequence[int]: ...


class ShortFormUse(NamedTuple):
    start: int  # In tokens.
    end: int
    definition: Definition


class DefinitionReader:
    def __init__(self, words: DefinitionWords) -> None:
        aligner = LongFormAligner(words)
        self._brackets = BracketDefinitionFinder(words, aligner)
        self._lists = ListDefinitionFinder(words, aligner)
        self._small_words = words["small_words"]

    def definitions(self, manuscript: Manuscript, tokens: TokenOffsets) -> list[Definition]:
        return self._brackets.find(manuscript.text, tokens.words) + self._lists.find(manuscript)

    def uses(
        self, manuscript: Manuscript, tokens: TokenOffsets, found: list[Definition], entries: list[Range]
    ) -> list[ShortFormUse]:
        text = manuscript.text
        # Initials in the reference list, and names in a program, only look like short forms.
        closed = RangeSet.of(entries + manuscript.labelled("reference", "code"))
        by_form = _by_form(text, [d for d in found if not closed.overlaps(d.short_start, d.short_end)])
        symbols = _symbols(manuscript) if 1 in map(len, by_form) else NO_RANGES
        uses = []
        for first, last, form in _occurrences(text, tokens, by_form):
            start, end = tokens.starts[first], tokens.ends[last]
            definition = _in_force(by_form[form], start)
            if definition.short_start != start:
                is_letter = len(form) == 1 and form.isascii()
                if closed.overlaps(start, end) or (is_letter and not symbols.overlaps(start, end)):
                    continue
                if not is_letter and self._is_ordinary_word(text, start, form):
                    continue
            uses.append(ShortFormUse(first, last + 1, definition))
        return uses

    def _is_ordinary_word(self, text: str, start: int, form: str) -> bool:
        """The word "As" opens sentences in a paper on arsenic too."""
        if form.lower() not in self._small_words or form.isupper():
            return False
        before = word_before(text, start)
        return form.islower() or not before or before[-1] in ".?!:" or text.endswith("\n", 0, start)


def _symbols(manuscript: Manuscript) -> RangeSet:
    """Where a lone letter is a symbol, rather than an article, an initial or the name of a panel."""
    return RangeSet(manuscript.styled("italic") + manuscript.covered_by("formula").ranges())


def _by_form(text: str, definitions: list[Definition]) -> dict[str, list[Definition]]:
    """Each spelling's definitions in order. A singular and its plural share theirs."""
    by_stem: dict[str, dict[int, Definition]] = defaultdict(dict)
    for definition in sorted(definitions, key=_PLACE):
        stem = singular_of_symbol(text[definition.short_start : definition.short_end])
        by_stem[stem].setdefault(definition.short_start, definition)
    by_form = {}
    for stem, by_place in by_stem.items():
        # The markup's own expansion serves where the text has none.
        by_form[stem] = [d for d in by_place.values() if not d.unwritten] or list(by_place.values())
        if singular_of_symbol(stem + "s") == stem:
            by_form[stem + "s"] = by_form[stem]
    return by_form


def _occurrences(text: str, tokens: TokenOffsets, forms: dict[str, list[Definition]]) -> Iterator[tuple[int, int, str]]:
    """The first and last token of each use, the longest form first, however the tokenizer has cut it."""
    openings = {form[:size] for form in forms for size in range(1, len(form) + 1)}
    sizes = sorted(set(map(len, forms)), reverse=True)
    starts, ends, floor = tokens.starts, tokens.ends, 0
    for first in compress(count(), map(openings.__contains__, tokens.words)):
        start = starts[first]
        if start < floor:
            continue
        for size in sizes:
            form = text[start : start + size]
            if form in forms:
                last = bisect_left(ends, start + len(form), first)
                if last < len(ends) and ends[last] == start + len(form):
                    yield first, last, form
                    floor = ends[last]
                    break


def _in_force(definitions: Sequence[Definition], at: int) -> Definition:
    """The last definition so far, or the first of all."""
    return definitions[max(bisect_right(definitions, at, key=_PLACE) - 1, 0)]
