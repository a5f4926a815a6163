"""Everything by which a document points elsewhere: its reference list, cross-references and citations."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from spacy_techtext.notation.bibliography.entries import Entry
from spacy_techtext.notation.bibliography.reader import BibliographyReader
from spacy_techtext.notation.citations.candidates import Style
from spacy_techtext.notation.citations.reader import Citation, CitationReader
from spacy_techtext.notation.crossrefs.reader import Crossref, CrossrefReader
from spacy_techtext.notation.cues import Cues
from spacy_techtext.notation.manuscript import Manuscript, Range, Stretches

# A digit, a bracket, or a capital that serves as a number. Headings and short texts often have none.
_MAY_POINT = re.compile(r"[0-9(\[⁰¹²³⁴-⁹A-Z](?:(?<![A-Z])|(?<=[\s.][A-Z])[IVX]*\b)")
_OF_ANOTHER_WORK = re.compile(r"\s{1,9}(?:of|in|from)\s{1,9}")


class References(NamedTuple):
    citations: list[Citation]
    crossrefs: list[Crossref]
    entries: list[Entry]
    closed: list[Range]  # The reference list, formulas and labels, whose numbers measure nothing.


class ReferenceReader:
    def __init__(self, cues: Cues, style: Style | None) -> None:
        self._bibliography = BibliographyReader(cues)
        self._crossrefs = CrossrefReader(cues)
        self._citations = CitationReader(cues, style)

    def read(self, manuscript: Manuscript, terms: Sequence[Range]) -> References:
        text = manuscript.text
        if len(manuscript.blocks) < 2 and not (manuscript.marks or _MAY_POINT.search(text)):
            return References([], [], [], [])
        entries = self._bibliography.read(manuscript)
        closed = [entry[:2] for entry in entries]
        closed += [mark[:2] for mark in manuscript.marks if mark[2] in {"formula", "label"}]
        # A term outranks what it shares a digit with, but an author may be called Li or Wood.
        numbered = [(start, end) for start, end in terms if any(map(str.isdigit, text[start:end]))]
        solid = closed + numbered + manuscript.labelled("code", "formula") + manuscript.styled("code")
        crossrefs, labels = self._crossrefs.read(manuscript, Stretches.of(solid))
        # In "Eq. (3)" the bracket is taken, whereas "the Hill equation (3)" may cite.
        firm = [crossref[:2] for crossref in crossrefs if crossref.is_firm]
        solid += labels + [(start, end) for start, end in firm if text[start] == "("]
        citations, entries = self._citations.read(
            manuscript, entries, Stretches.of(solid), Stretches.of(firm + list(terms))
        )
        if citations and crossrefs:  # A locator points into the cited work.
            cited = Stretches(citation[:2] for citation in citations)
            crossrefs = [
                _unlinked_if_foreign(text, crossref, cited)
                for crossref in crossrefs
                if not cited.overlaps(*crossref[:2])
            ]
        return References(citations, crossrefs, entries, closed + labels)


def _unlinked_if_foreign(text: str, crossref: Crossref, cited: Stretches) -> Crossref:
    """The figure in "Fig. 2 of Orlen (2001)" is not this document's."""
    link = _OF_ANOTHER_WORK.match(text, crossref.end) if crossref.targets else None
    return crossref._replace(targets=[]) if link and cited.overlaps(link.end(), link.end() + 1) else crossref
