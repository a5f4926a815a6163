"""Everything by which a document points elsewhere: its reference list, cross-references and citations."""

import re
from collections.abc import Sequence
from itertools import compress, count
from typing import NamedTuple

from spacy_techtext.citations.bibliography.entries import BibliographyEntry
from spacy_techtext.citations.bibliography.reader import BibliographyReader
from spacy_techtext.citations.crossrefs.reader import CrossrefMention, CrossrefReader
from spacy_techtext.citations.cues import CitationCues
from spacy_techtext.citations.intext.candidates import CitationStyle
from spacy_techtext.citations.intext.reader import CitationMention, CitationReader
from spacy_techtext.citations.manuscript import Manuscript, Range, RangeSet

# A digit, a bracket, or a capital that serves as a number. Headings and short texts often have none.
_MAY_POINT = re.compile(r"[0-9(\[⁰¹²³⁴-⁹A-Z](?:(?<![A-Z])|(?<=[\s.][A-Z])[IVX]*\b)")
_OF_ANOTHER_WORK = re.compile(r"\s{1,9}(?:of|in|from)\s{1,9}")


class References(NamedTuple):
    citations: list[CitationMention]
    crossrefs: list[CrossrefMention]
    entries: list[BibliographyEntry]
    closed: list[Range]  # The reference list, formulas and labels, whose numbers measure nothing.


_NONE = References([], [], [], [])
_Draft = tuple[References, RangeSet, RangeSet]  # With what a citation may not overlap, and may not cut into.


class ReferenceReader:
    def __init__(self, cues: CitationCues, style: CitationStyle | None) -> None:
        self._bibliography = BibliographyReader(cues)
        self._crossrefs = CrossrefReader(cues)
        self._citations = CitationReader(cues, style)

    def read_all(self, manuscripts: Sequence[Manuscript], terms: Sequence[Sequence[Range]]) -> list[References]:
        """`terms` are those of each manuscript."""
        found = [_NONE] * len(manuscripts)
        chosen = list(compress(count(), map(_may_point, manuscripts)))
        drafts = [self._without_citations(manuscripts[at], terms[at]) for at in chosen]
        for at, draft in zip(chosen, drafts, strict=True):
            found[at] = self._with_citations(manuscripts[at], *draft)
        return found

    def _without_citations(self, manuscript: Manuscript, terms: Sequence[Range]) -> _Draft:
        text = manuscript.text
        entries = self._bibliography.read(manuscript)
        closed = [entry[:2] for entry in entries]
        closed += [mark[:2] for mark in manuscript.marks if mark[2] in {"formula", "label"}]
        # A term outranks what it shares a digit with, but an author may be called Li or Wood.
        numbered = [(start, end) for start, end in terms if any(map(str.isdigit, text[start:end]))]
        solid = closed + numbered + manuscript.labelled("code", "formula") + manuscript.styled("code")
        crossrefs, labels = self._crossrefs.read(manuscript, RangeSet.of(solid))
        # In "Eq. (3)" the bracket is taken, whereas "the Hill equation (3)" may cite.
        firm = [crossref[:2] for crossref in crossrefs if crossref.is_firm]
        solid += labels + [(start, end) for start, end in firm if text[start] == "("]
        return References([], crossrefs, entries, closed + labels), RangeSet.of(solid), RangeSet.of([*firm, *terms])

    def _with_citations(
        self, manuscript: Manuscript, found: References, solid: RangeSet, whole: RangeSet
    ) -> References:
        _, crossrefs, entries, closed = found
        citations, entries = self._citations.read(manuscript, entries, solid, whole)
        if citations and crossrefs:  # A locator points into the cited work.
            cited = RangeSet(citation[:2] for citation in citations)
            crossrefs = [
                _unlinked_if_foreign(manuscript.text, crossref, cited)
                for crossref in crossrefs
                if not cited.overlaps(*crossref[:2])
            ]
        return References(citations, crossrefs, entries, closed)


def _may_point(manuscript: Manuscript) -> bool:
    return len(manuscript.blocks) > 1 or bool(manuscript.marks or _MAY_POINT.search(manuscript.text))


def _unlinked_if_foreign(text: str, crossref: CrossrefMention, cited: RangeSet) -> CrossrefMention:
    """The figure in "Fig. 2 of Orlen (2001)" is not this document's."""
    link = _OF_ANOTHER_WORK.match(text, crossref.end) if crossref.targets else None
    return crossref._replace(targets=[]) if link and cited.overlaps(link.end(), link.end() + 1) else crossref
