"""From a document to its citations and its bibliography."""

import re
from typing import NamedTuple

from spacy_techtext.citations.bibliography.entries import BibliographyEntry, with_ids
from spacy_techtext.citations.bibliography.index import Index
from spacy_techtext.citations.cues import GAP, CitationCues, word_before
from spacy_techtext.citations.intext.author_year import AuthorYear
from spacy_techtext.citations.intext.bracketed import Bracketed
from spacy_techtext.citations.intext.candidates import Candidate, Certainty, CitationStyle, keys_of
from spacy_techtext.citations.intext.choice import checked, is_taken, prevailing_style
from spacy_techtext.citations.intext.flattened import Flattened
from spacy_techtext.citations.intext.links import Linked, Linker, with_marks
from spacy_techtext.citations.intext.named import Named
from spacy_techtext.citations.intext.raised import Raised
from spacy_techtext.citations.intext.syntax import Syntax
from spacy_techtext.citations.manuscript import Manuscript, RangeSet

_BY_NUMBER = frozenset({CitationStyle.SQUARE, CitationStyle.ROUND, CitationStyle.SUPERSCRIPT})
_FEW = 2
_CHARACTERS_PER_CITATION = 2000  # With sure citations this dense, no other style can prevail.
_NO_ENTRIES = Index([])
_LOWER_CASE_NEXT = re.compile(rf"{GAP}[a-z]")
_LISTED_ON = re.compile(rf",?{GAP}(?:(?:and|or){GAP})?")


class CitationMention(NamedTuple):
    start: int
    end: int
    keys: list[str]
    targets: list[str]
    role: str
    locator: str | None


class CitationReader:
    def __init__(self, cues: CitationCues, style: CitationStyle | None = None) -> None:
        self._cues = cues
        self._style = style
        syntax = Syntax(cues)
        self._bracketed = Bracketed(cues, syntax)
        self._raised = Raised(cues, syntax)
        self._author_year = AuthorYear(cues, syntax)
        self._flattened = Flattened(cues)
        self._named = Named(cues, syntax)

    def read(
        self, manuscript: Manuscript, entries: list[BibliographyEntry], solid: RangeSet, whole: RangeSet
    ) -> tuple[list[CitationMention], list[BibliographyEntry]]:
        """The citations, and the entries with their ids. What the markup does not state to be a citation may not
        overlap `solid` or cut into `whole`.
        """
        text = manuscript.text
        index = Index(entries) if entries else _NO_ENTRIES
        candidates = self._candidates(manuscript, index, whole)
        if not (candidates or entries or manuscript.marks):
            return [], []
        chosen, style = self._chosen(manuscript, candidates, index, solid, whole)
        entries = with_ids(entries, by_position=style in _BY_NUMBER) if entries else entries
        linker = Linker(index, [entry.id for entry in entries]) if entries or manuscript.marks else None
        citations: list[CitationMention] = []
        for candidate, marks in chosen:
            if citations and candidate.start < citations[-1].end:
                candidate = candidate._replace(start=citations[-1].end)
            targets = linker.targets(candidate.works, marks) if linker else []
            role = "nominal" if self._is_nominal(text, candidate, citations[-1] if citations else None) else "aside"
            locator = candidate.locator and " ".join(candidate.locator.split())
            citations.append(
                CitationMention(candidate.start, candidate.end, keys_of(candidate.works), targets, role, locator)
            )
        return citations, entries

    def _candidates(self, manuscript: Manuscript, index: Index, whole: RangeSet) -> list[Candidate]:
        text = manuscript.text
        numbered = self._bracketed.find(text, index) + self._raised.find(manuscript)
        found = self._named.find(text, numbered) + self._author_year.find(text, index)
        return found + self._flattened.find(text, whole) if self._may_be_flattened(manuscript, found) else found

    def _may_be_flattened(self, manuscript: Manuscript, found: list[Candidate]) -> bool:
        if self._style not in {None, CitationStyle.SUPERSCRIPT} or (manuscript.styles and manuscript.styled("sup")):
            return False
        sure = sum(c.certainty is Certainty.SURE and c.style is not CitationStyle.NAMED for c in found)
        return bool(self._style) or sure * _CHARACTERS_PER_CITATION < len(manuscript.text)

    def _chosen(
        self, manuscript: Manuscript, candidates: list[Candidate], index: Index, solid: RangeSet, whole: RangeSet
    ) -> tuple[list[Linked], CitationStyle | None]:
        # A mark that runs on past its block has lost its end tag.
        marks = [mark for mark in manuscript.marked("citation") if manuscript.text.find("\n\n", *mark[:2]) < 0]
        marked = RangeSet.of([mark[:2] for mark in marks])
        others = manuscript.covered_by("crossref")

        def is_free(start: int, end: int) -> bool:
            is_in_the_way = solid.overlaps(start, end) or others.overlaps(start, end)
            return marked.overlaps(start, end) or not (is_in_the_way or whole.is_cut_at(start) or whole.is_cut_at(end))

        if others or solid or whole:
            candidates = [candidate for candidate in candidates if is_free(candidate.start, candidate.end)]
        candidates = _without_overlaps([checked(c, index) for c in candidates] if index else candidates)
        if marks:
            linked = list(with_marks(manuscript.text, candidates, marks, RangeSet(manuscript.styled("sup"))))
        else:
            linked = list(map(Linked, candidates))
        style = self._style or prevailing_style(candidate for candidate, _ in linked)
        # Where the publisher has linked the citations, what it has left unlinked needs more evidence.
        is_linked = 2 * sum(bool(item.marks) for item in linked) > len(linked) + _FEW
        return [item for item in linked if is_taken(item.candidate, style, strictly=is_linked)], style

    def _is_nominal(self, text: str, candidate: Candidate, previous: CitationMention | None) -> bool:
        if candidate.nominal:
            return True
        before = word_before(text, candidate.start)
        if candidate.style is CitationStyle.SUPERSCRIPT and not text[candidate.start - 1 : candidate.start].isspace():
            return False
        if before.lower().rstrip(".") in self._cues["governors"] and (len(before) > 2 or not before.isupper()):
            return True
        if previous and previous.role == "nominal" and _LISTED_ON.fullmatch(text, previous.end, candidate.start):
            return previous.end < candidate.start - 1
        opens_sentence = not before or text.endswith("\n\n", 0, candidate.start)
        opens_sentence = opens_sentence or (before[-1] in ".?!" and before != "al." and len(before) != 2)
        return opens_sentence and text[candidate.start] in "([" and bool(_LOWER_CASE_NEXT.match(text, candidate.end))


def _without_overlaps(candidates: list[Candidate]) -> list[Candidate]:
    """In order, keeping the more certain of two that overlap, and then the first."""
    kept: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda candidate: (candidate.start, -candidate.end)):
        if not kept or kept[-1].end <= candidate.start:
            kept.append(candidate)
        elif candidate.certainty > kept[-1].certainty:
            kept[-1] = candidate
    return kept
