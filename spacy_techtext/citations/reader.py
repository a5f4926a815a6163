"""Read a document's reference list, cross-references and citations, in that order."""

import re
from collections.abc import Iterable, Sequence
from itertools import compress, count
from typing import NamedTuple

from spacy_techtext.citations.author_year import AuthorYearFinder
from spacy_techtext.citations.bibliography import BibliographyReader
from spacy_techtext.citations.brackets import BracketCitationFinder, NamedCitationFinder
from spacy_techtext.citations.candidates import (
    PREVIOUS_WORK,
    Certainty,
    CitationCandidate,
    CitationStyle,
    CitedWork,
    GroupSyntax,
    keys_of,
)
from spacy_techtext.citations.crossrefs import CrossrefMention, CrossrefReader
from spacy_techtext.citations.entries import BibliographyEntry, with_ids
from spacy_techtext.citations.index import EntryIndex
from spacy_techtext.citations.links import CitationLinker, MarkedCandidate, with_marks
from spacy_techtext.citations.manuscript import Manuscript
from spacy_techtext.citations.superscripts import FlatSuperscriptFinder, SuperscriptFinder
from spacy_techtext.citations.undated import UndatedCitationFinder
from spacy_techtext.citations.words import GAP, CitationWords, word_before
from spacy_techtext.core.ranges import Range, RangeSet

_BY_NUMBER = frozenset({CitationStyle.SQUARE, CitationStyle.ROUND, CitationStyle.SUPERSCRIPT})
_FEW = 2
_CHARACTERS_PER_CITATION = 2000  # With sure citations this dense, no other style can prevail.
_NO_ENTRIES = EntryIndex([])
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
    def __init__(self, words: CitationWords, style: CitationStyle | None = None) -> None:
        self._words = words
        self._style = style
        syntax = GroupSyntax(words)
        self._bracketed = BracketCitationFinder(words, syntax)
        self._raised = SuperscriptFinder(words, syntax)
        self._author_year = AuthorYearFinder(words, syntax)
        self._flattened = FlatSuperscriptFinder(words)
        self._named = NamedCitationFinder(words, syntax)
        self._undated = UndatedCitationFinder(words, syntax)

    def read(
        self, manuscript: Manuscript, entries: list[BibliographyEntry], solid: RangeSet, whole: RangeSet
    ) -> tuple[list[CitationMention], list[BibliographyEntry]]:
        """The citations, and the entries with their ids. What the markup does not state to be a citation may not
        overlap `solid` or cut into `whole`.
        """
        text = manuscript.text
        index = EntryIndex(entries) if entries else _NO_ENTRIES
        candidates = self._candidates(manuscript, index, whole)
        if not (candidates or entries or manuscript.structure.marks):
            return [], []
        chosen, style = self._chosen(manuscript, candidates, index, solid, whole)
        entries = with_ids(entries, by_position=style in _BY_NUMBER) if entries else entries
        is_linkable = entries or manuscript.structure.marks
        linker = CitationLinker(index, [entry.id for entry in entries], text, chosen) if is_linkable else None
        citations: list[CitationMention] = []
        earlier: dict[str, tuple[CitedWork, list[str]]] = {}
        for candidate, marks in chosen:
            if citations and candidate.start < citations[-1].end:
                candidate = candidate._replace(start=citations[-1].end)
            targets = linker.targets(candidate.works, marks) if linker else []
            if candidate.works:
                candidate, targets = _with_earlier_work(candidate, targets, earlier)
            role = "nominal" if self._is_nominal(text, candidate, citations[-1] if citations else None) else "aside"
            locator = candidate.locator and " ".join(candidate.locator.split())
            citations.append(
                CitationMention(candidate.start, candidate.end, keys_of(candidate.works), targets, role, locator)
            )
        return citations, entries

    def _candidates(self, manuscript: Manuscript, index: EntryIndex, whole: RangeSet) -> list[CitationCandidate]:
        text = manuscript.text
        numbered = self._bracketed.find(text, index) + self._raised.find(manuscript)
        if bold := manuscript.styled("bold"):  # Chemists number their compounds so.
            is_bold = RangeSet(bold).overlaps
            numbered = [c for c in numbered if c.style is not CitationStyle.ROUND or not is_bold(*c.works[0][:2])]
        found = self._named.find(text, numbered) + self._author_year.find(text, index) + self._undated.find(text, index)
        return found + self._flattened.find(text, whole) if self._may_be_flattened(manuscript, found) else found

    def _may_be_flattened(self, manuscript: Manuscript, found: list[CitationCandidate]) -> bool:
        if self._style not in {None, CitationStyle.SUPERSCRIPT} or (
            manuscript.structure.styles and manuscript.styled("sup")
        ):
            return False
        sure = sum(c.certainty is Certainty.SURE and c.style is not CitationStyle.NAMED for c in found)
        return bool(self._style) or sure * _CHARACTERS_PER_CITATION < len(manuscript.text)

    def _chosen(
        self,
        manuscript: Manuscript,
        candidates: list[CitationCandidate],
        index: EntryIndex,
        solid: RangeSet,
        whole: RangeSet,
    ) -> tuple[list[MarkedCandidate], CitationStyle | None]:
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
            linked = list(map(MarkedCandidate, candidates))
        style = self._style or prevailing_style(candidate for candidate, _ in linked)
        # Where the publisher has linked the citations, what it has left unlinked needs more evidence.
        is_linked = 2 * sum(bool(item.marks) for item in linked) > len(linked) + _FEW
        return [item for item in linked if is_taken(item.candidate, style, strictly=is_linked)], style

    def _is_nominal(self, text: str, candidate: CitationCandidate, previous: CitationMention | None) -> bool:
        if candidate.nominal:
            return True
        before = word_before(text, candidate.start)
        if candidate.style is CitationStyle.SUPERSCRIPT and not text[candidate.start - 1 : candidate.start].isspace():
            return False
        if before.lower().rstrip(".") in self._words["governors"] and (len(before) > 2 or not before.isupper()):
            return True
        if previous and previous.role == "nominal" and _LISTED_ON.fullmatch(text, previous.end, candidate.start):
            return previous.end < candidate.start - 1
        opens_sentence = not before or text.endswith("\n\n", 0, candidate.start)
        opens_sentence = opens_sentence or (before[-1] in ".?!" and before != "al." and len(before) != 2)
        return opens_sentence and text[candidate.start] in "([" and bool(_LOWER_CASE_NEXT.match(text, candidate.end))


def _with_earlier_work(
    candidate: CitationCandidate, targets: list[str], earlier: dict[str, tuple[CitedWork, list[str]]]
) -> tuple[CitationCandidate, list[str]]:
    """Resolve "ibid." and "op. cit.". Keeps `earlier` at the last work cited, of all and of each author."""
    work, is_alone = candidate.works[-1], len(candidate.works) == 1
    if candidate.style is CitationStyle.NAMED and work.key in earlier and not work.year:
        work, known = earlier[work.key]
        candidate, targets = candidate._replace(works=[work]), targets or known
    # After a group of several works, "ibid." may mean any.
    earlier.pop(PREVIOUS_WORK, None)
    if is_alone:
        earlier[PREVIOUS_WORK] = work, targets
        if work.authors:
            earlier[work.authors[0]] = work, targets
    return candidate, targets


def _without_overlaps(candidates: list[CitationCandidate]) -> list[CitationCandidate]:
    """In order, keeping the more certain of two that overlap, and then the first."""
    kept: list[CitationCandidate] = []
    for candidate in sorted(candidates, key=lambda candidate: (candidate.start, -candidate.end)):
        if not kept or kept[-1].end <= candidate.start:
            kept.append(candidate)
        elif candidate.certainty > kept[-1].certainty:
            kept[-1] = candidate
    return kept


_WHOLE_LIST = 5  # A list with fewer entries may be a fragment.
_WEIGHTS = {Certainty.NEVER: 0, Certainty.DOUBTFUL: 0, Certainty.LIKELY: 1, Certainty.SURE: 4}


def prevailing_style(candidates: Iterable[CitationCandidate]) -> CitationStyle | None:
    votes: dict[CitationStyle, int] = {}
    for candidate in candidates:
        if candidate.certainty > Certainty.DOUBTFUL and candidate.style is not CitationStyle.NAMED:
            votes[candidate.style] = votes.get(candidate.style, 0) + _WEIGHTS[candidate.certainty]
    # Among equals, the style that is least often something else.
    return max(votes, key=lambda style: (votes[style], -list(CitationStyle).index(style))) if votes else None


def checked(candidate: CitationCandidate, index: EntryIndex) -> CitationCandidate:
    """A candidate whose certainty allows for the reference list lacking all its works."""
    is_undated = candidate.works[0].key == PREVIOUS_WORK or (candidate.works[0].authors and not candidate.works[0].year)
    if is_undated or not candidate.certainty or any(index.find(work) is not None for work in candidate.works):
        return candidate
    is_name_alone = candidate.style is CitationStyle.AUTHOR_YEAR and candidate.certainty < Certainty.SURE
    if is_name_alone and len(index.entries) >= _WHOLE_LIST:  # Hurricane Katrina (2005)
        return candidate._replace(certainty=Certainty.NEVER)
    return candidate._replace(certainty=Certainty(candidate.certainty - 1))


def is_taken(candidate: CitationCandidate, style: CitationStyle | None, *, strictly: bool) -> bool:
    if candidate.certainty is Certainty.SURE:
        return True
    if strictly and candidate.certainty < Certainty.LIKELY:
        return False
    if candidate.style is CitationStyle.NAMED:
        return candidate.certainty is Certainty.LIKELY and style is not CitationStyle.AUTHOR_YEAR
    return candidate.certainty > Certainty.NEVER and candidate.style is style


# A digit, a bracket, or a capital that serves as a number. Headings and short texts often have none.
_MAY_POINT = re.compile(r"[0-9(\[⁰¹²³⁴-⁹A-Z](?:(?<![A-Z])|(?<=[\s.][A-Z])[IVX]*\b)")
_OF_ANOTHER_WORK = re.compile(r"\s{1,9}(?:of|in|from)\s{1,9}")


class ReferenceMatches(NamedTuple):
    citations: list[CitationMention]
    crossrefs: list[CrossrefMention]
    entries: list[BibliographyEntry]
    closed: list[Range]  # The reference list, formulas and labels, whose numbers measure nothing.


_NONE = ReferenceMatches([], [], [], [])
_Draft = tuple[ReferenceMatches, RangeSet, RangeSet]  # With what a citation may not overlap, and may not cut into.


class ReferenceReader:
    def __init__(self, words: CitationWords, style: CitationStyle | None) -> None:
        self._bibliography = BibliographyReader(words)
        self._crossrefs = CrossrefReader(words)
        self._citations = CitationReader(words, style)

    def read_all(self, manuscripts: Sequence[Manuscript], terms: Sequence[Sequence[Range]]) -> list[ReferenceMatches]:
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
        closed += [mark[:2] for mark in manuscript.structure.marks if mark[2] in {"formula", "label"}]
        # A term outranks what it shares a digit with, but an author may be called Li or Wood.
        numbered = [(start, end) for start, end in terms if any(map(str.isdigit, text[start:end]))]
        solid = closed + numbered + manuscript.labelled("code", "formula") + manuscript.styled("code")
        crossrefs, labels = self._crossrefs.read(manuscript, RangeSet.of(solid))
        # In "Eq. (3)" the bracket is taken, whereas "the Hill equation (3)" may cite.
        firm = [crossref[:2] for crossref in crossrefs if crossref.is_firm]
        solid += labels + [(start, end) for start, end in firm if text[start] == "("]
        return (
            ReferenceMatches([], crossrefs, entries, closed + labels),
            RangeSet.of(solid),
            RangeSet.of([*firm, *terms]),
        )

    def _with_citations(
        self, manuscript: Manuscript, found: ReferenceMatches, solid: RangeSet, whole: RangeSet
    ) -> ReferenceMatches:
        _, crossrefs, entries, closed = found
        citations, entries = self._citations.read(manuscript, entries, solid, whole)
        if citations and crossrefs:  # A locator points into the cited work.
            cited = RangeSet(citation[:2] for citation in citations)
            crossrefs = [
                _unlinked_if_foreign(manuscript.text, crossref, cited)
                for crossref in crossrefs
                if not cited.overlaps(*crossref[:2])
            ]
        return ReferenceMatches(citations, crossrefs, entries, closed)


def _may_point(manuscript: Manuscript) -> bool:
    return len(manuscript.structure.blocks) > 1 or bool(
        manuscript.structure.marks or _MAY_POINT.search(manuscript.text) or "bid" in manuscript.text
    )


def _unlinked_if_foreign(text: str, crossref: CrossrefMention, cited: RangeSet) -> CrossrefMention:
    """The figure in "Fig. 2 of Orlen (2001)" is not this document's."""
    link = _OF_ANOTHER_WORK.match(text, crossref.end) if crossref.targets else None
    return crossref._replace(targets=[]) if link and cited.overlaps(link.end(), link.end() + 1) else crossref
