"""What the fillers of a Doc's frames hold: a quantity, a head, a term, citations, and a form to group them by."""

from bisect import bisect_left, bisect_right
from functools import cached_property
from typing import NamedTuple

from spacy.tokens import Doc, Span

from spacy_techtext.abbreviations.attributes import get_expansion
from spacy_techtext.chunker.attributes import get_head
from spacy_techtext.citations.attributes import get_citation
from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import layer_spans
from spacy_techtext.output.values import quantity_row
from spacy_techtext.output.wording import Row
from spacy_techtext.quantities.attributes import get_quantity
from spacy_techtext.reading.attributes import display_text
from spacy_techtext.tables.attributes import tables_of

_DETERMINERS = ("DT", "PRP$", "WP$", "WDT")
_PLURALS = ("NNS", "NNPS")
_ENDS_NOUN_GROUP = ("IN", "TO", "WDT", ",", "-LRB-")
_LONGEST_SYMBOL = 2  # "Si" and "Co" keep their capital, and "Tin" loses it.


class Phrase(NamedTuple):
    """A material or a property."""

    text: str | None = None
    norm: str | None = None
    id: str | None = None  # Of the term that is all of it.
    start: int | None = None
    end: int | None = None


class SpanFinder:
    """The spans of one group, which do not overlap, by their tokens."""

    def __init__(self, doc: Doc, name: str) -> None:
        self.spans = layer_spans(doc, name)
        self._order = sorted(range(len(self.spans)), key=lambda number: self.spans[number].start)
        self._starts = [self.spans[number].start for number in self._order]

    def overlapping(self, start: int, end: int) -> list[int]:
        """The indexes in `spans` of those that share a token with this range."""
        first = bisect_right(self._starts, start)
        if first and self.spans[self._order[first - 1]].end > start:
            first -= 1
        return self._order[first : bisect_left(self._starts, end)]

    def within(self, start: int, end: int) -> list[Span]:
        found = map(self.spans.__getitem__, self.overlapping(start, end))
        return [span for span in found if start <= span.start and span.end <= end]


class FillerReader:
    """Looks up the annotations under a span. Each layer of the Doc is indexed on first use."""

    def __init__(self, doc: Doc) -> None:
        self.doc = doc
        self.quantities = SpanFinder(doc, "quantities")
        self.quantity_rows = [quantity_row(get_quantity(span)) for span in self.quantities.spans]
        self.index = index_of(doc)
        self._words = self.index.words
        self._shown: dict[tuple[int, int], str] = {}
        self._phrases: dict[tuple[int, int], Phrase] = {}

    @cached_property
    def _terms(self) -> SpanFinder:
        return SpanFinder(self.doc, "terms")

    @cached_property
    def _citations(self) -> SpanFinder:
        return SpanFinder(self.doc, "citations")

    @cached_property
    def _abbreviations(self) -> SpanFinder:
        return SpanFinder(self.doc, "abbreviations")

    def shown(self, start_char: int, end_char: int) -> str:
        """A stretch of the text on one line, with its superscripts and subscripts."""
        if (key := (start_char, end_char)) not in self._shown:  # A table's header comes again with each cell.
            self._shown[key] = " ".join(display_text(self.doc, *key).split())
        return self._shown[key]

    def quantities_in(self, start: int, end: int) -> list[Row]:
        return [row for number in self.quantities.overlapping(start, end) if (row := self.quantity_rows[number])]

    def describe(self, span: Span) -> Row:
        """The fields of a filler's struct that are not its place."""
        quantities, head = self.quantities_in(span.start, span.end), self._head(span)
        terms = self._terms.overlapping(head, head + 1)
        citations = map(get_citation, self._citations.within(span.start, span.end))
        return {
            "quantity": quantities[0] if len(quantities) == 1 else None,
            "head": self._words[head] if len(span) else None,
            "term_id": (self._terms.spans[terms[0]].id_ or None) if terms else None,
            "targets": [target for citation in citations if citation for target in citation.targets],
        }

    def phrase(self, spans: list[Span]) -> Phrase:
        """Several fillers of one role are joined by semicolons, and have no id."""
        if len(spans) > 1:
            parts = [self.phrase([span]) for span in spans]
            text, norm = "; ".join(part.text or "" for part in parts), "; ".join(part.norm or "" for part in parts)
            return Phrase(text, norm, None, min(s.start_char for s in spans), max(s.end_char for s in spans))
        if not spans:
            return Phrase()
        span = spans[0]
        if (key := (span.start, span.end)) not in self._phrases:
            start, end = span.start_char, self._end_before_mark(span)
            norm, term_id = self._normalised(*key)
            if end < span.end_char:
                norm = norm.removesuffix(self.index.text[end : span.end_char])
            self._phrases[key] = Phrase(self.shown(start, end), norm, term_id, start, end)
        return self._phrases[key]

    def _end_before_mark(self, span: Span) -> int:
        """A note's mark may share a token with the last word of a header."""
        layout = tables_of(self.doc).holding(span.start_char, span.end_char)
        end = layout.content_end(cell) if layout and (cell := layout.cell_at(span.start_char)) else span.end_char
        return int(end if span.start_char < end < span.end_char else span.end_char)

    def _head(self, span: Span) -> int:
        """A chunk's head; for other words, the last noun before any preposition, or the last word."""
        if len(span) == 1:
            return int(span.start)
        if (token := get_head(span)) is not None:
            return int(token.i)
        nouns: list[int] = []
        for token in span:
            if token.tag_.startswith("NN"):
                nouns.append(token.i)
            elif nouns and (token.tag_ in _ENDS_NOUN_GROUP or token.tag_.startswith("V")):
                break
        words = (i for i in reversed(range(span.start, span.end)) if any(map(str.isalnum, self._words[i])))
        return nouns[-1] if nouns else next(words, max(span.end - 1, span.start))

    def _normalised(self, start: int, end: int, *, expands: bool = True) -> tuple[str, str | None]:
        """The words without a determiner, in the singular, with short forms expanded; and the id of their term."""
        doc, words, index = self.doc, self._words, self.index
        while start < end - 1 and (words[start].isspace() or doc[start].tag_ in _DETERMINERS):
            start += 1
        ids = [term.id_ for term in self._terms.within(start, end) if len(term) == end - start]
        forms = [self._form(i, is_last=i == end - 1) for i in range(start, end)]
        gaps = [" " * (index.ends[i] < index.starts[i + 1]) for i in range(start, end - 1)] + [""] * (start < end)
        for short in self._abbreviations.within(start, end) if expands else ():
            if (long := get_expansion(short)) is None:
                continue
            first, after = short.start - start, short.end - start
            form, long_id = (long.text, None)
            if long.doc is doc:
                form, long_id = self._normalised(long.start, long.end, expands=False)
            if start <= long.start < end and long.doc is doc:  # It is being defined: "band gap (BG)".
                is_bracketed = first > 0 and forms[first - 1] == "(" and forms[after : after + 1] == [")"]
                form, first, after = "", first - is_bracketed, after + is_bracketed
            ids += [long_id or ""] * (len(short) == end - start)
            forms[first:after] = [form, *[""] * (after - first - 1)]
            gaps[first : after - 1] = [""] * (after - first - 1)
        return " ".join("".join(map(str.__add__, forms, gaps)).split()), next(filter(None, ids), None)

    def _form(self, i: int, *, is_last: bool) -> str:
        word = self._words[i]
        if is_last and self.doc[i].tag_ in _PLURALS and not self._is_formula(i):
            word = self.doc[i].lemma_ or word
        return word.lower() if len(word) > _LONGEST_SYMBOL and word.isalpha() and word.istitle() else word

    def _is_formula(self, i: int) -> bool:
        """The s of "GaAs" makes no plural."""
        is_chemical = any(term.label_ == "CHEMICAL" for term in self._terms.within(i, i + 1))
        return is_chemical and self._words[i].endswith(("As", "Cs", "Os"))
