"""Read a document's reference list, cross-references and citations, in that order."""

import re
from collections.abc import Iterable, Sequence
from itertools import compress, count
from operator import iadd
from typing import NamedTuple

from spacy_techtext.citations.author_year import AuthorYearFinder
from spacy_techtext.citations.bibliography import BibliographyReader
from spacy_techtext.citations.brackets import BracketCitationFinder, NamedCitationFinder
from spacy_techtext.citations.callouts import find_callouts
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
from spacy_techtext.citations.links import CitationLinker, MarkedCandidate, with_marks, without_loose_links
from spacy_techtext.citations.manuscript import Manuscript
from spacy_techtext.citations.superscripts import FlatSuperscriptFinder, SuperscriptFinder
from spacy_techtext.citations.undated import UndatedCitationFinder
from spacy_techtext.citations.words import GAP, CitationWords, word_before
from spacy_techtext.core.ranges import NO_RANGES, Range, RangeSet

_BY_NUMBER = frozenset({CitationStyle.SQUARE, CitationStyle.ROUND, CitationStyle.SUPERSCRIPT})
_FEW = 2
_MANY_FLATTENED = 8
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
        self.may_repeat = self._undated.may_repeat

    def candidates(
        self, manuscripts: Sequence[Manuscript], indexes: Sequence[EntryIndex], wholes: Sequence[RangeSet]
    ) -> list[list[CitationCandidate]]:
        """Those of each manuscript. Each finder runs on all before the next, so its code stays in the cache."""
        texts = [manuscript.text for manuscript in manuscripts]
        numbered = list(map(self._numbered, manuscripts, indexes))
        found = list(map(self._named.find, texts, numbered))
        for finder in (self._author_year, self._undated):
            found = list(map(iadd, found, map(finder.find, texts, indexes)))
        for at in compress(count(), map(self._may_be_flattened, manuscripts, found)):
            found[at] += self._flat_superscripts(manuscripts[at], wholes[at])
        return found

    def read(
        self,
        manuscript: Manuscript,
        candidates: list[CitationCandidate],
        index: EntryIndex,
        solid: RangeSet,
        whole: RangeSet,
    ) -> tuple[list[CitationMention], list[BibliographyEntry]]:
        """The citations, and the entries with their ids. What the markup does not state to be a citation may not
        overlap `solid` or cut into `whole`.
        """
        text, entries = manuscript.text, list(index.entries)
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

    def _numbered(self, manuscript: Manuscript, index: EntryIndex) -> list[CitationCandidate]:
        numbered = self._bracketed.find(manuscript.text, index) + self._raised.find(manuscript)
        if numbered and (bold := manuscript.styled("bold")):  # Chemists number their compounds so.
            is_bold = RangeSet(bold).overlaps
            return [c for c in numbered if c.style is not CitationStyle.ROUND or not is_bold(*c.works[0][:2])]
        return numbered

    def _may_be_flattened(self, manuscript: Manuscript, found: list[CitationCandidate]) -> bool:
        if self._style not in {None, CitationStyle.SUPERSCRIPT}:
            return False
        if manuscript.structure.styles and manuscript.styled("sup"):
            return not manuscript.marked("citation") and _count_likely(found) <= _FEW
        sure = sum(c.certainty is Certainty.SURE and c.style is not CitationStyle.NAMED for c in found) if found else 0
        return bool(self._style) or sure * _CHARACTERS_PER_CITATION < len(manuscript.text)

    def _flat_superscripts(self, manuscript: Manuscript, whole: RangeSet) -> list[CitationCandidate]:
        found = self._flattened.find(manuscript.text, whole)
        if not (found and (raised := manuscript.styled("sup"))):
            return found
        # A converter may keep the powers and lose the citations, which a style sheet raised. It takes many to show it.
        scripts = RangeSet.of(raised + manuscript.styled("sub"))
        found = [candidate for candidate in found if not scripts.overlaps(candidate.start, candidate.end)]
        return found if _count_likely(found) >= _MANY_FLATTENED else []

    def _chosen(
        self,
        manuscript: Manuscript,
        candidates: list[CitationCandidate],
        index: EntryIndex,
        solid: RangeSet,
        whole: RangeSet,
    ) -> tuple[list[MarkedCandidate], CitationStyle | None]:
        marks = manuscript.marked("citation")
        if marks:  # A mark that runs on past its block has lost its end tag.
            marks = [mark for mark in marks if manuscript.text.find("\n\n", *mark[:2]) < 0]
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
        style = self._style or prevailing_style([item.candidate for item in linked] if marks else candidates)
        # Where the publisher has linked the citations, what it has left unlinked needs more evidence.
        is_linked = bool(marks) and 2 * sum(bool(item.marks) for item in linked) > len(linked) + _FEW
        taken = [item for item in linked if is_taken(item.candidate, style, strictly=is_linked)]
        if len(taken) > 1 and style in _BY_NUMBER:
            taken = _with_names_joined(manuscript.text, taken)
        return taken, style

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


def _count_likely(candidates: list[CitationCandidate]) -> int:
    return sum(candidate.certainty > Certainty.DOUBTFUL for candidate in candidates)


def _with_names_joined(text: str, items: list[MarkedCandidate]) -> list[MarkedCandidate]:
    """Where works go by number, "Orlen et al. 2002 [16]" cites one work once."""
    joined = items[:1]
    for item in items[1:]:
        (named, marks), number = joined[-1], item.candidate
        is_pair = named.style is CitationStyle.AUTHOR_YEAR and number.style in _BY_NUMBER and not marks
        if is_pair and len(named.works) == len(number.works) and text[named.end : number.start] in {"", " "}:
            joined[-1] = item._replace(candidate=number._replace(start=named.start, nominal=named.nominal))
        else:
            joined.append(item)
    return joined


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
    if len(candidates) < 2:
        return candidates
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
    if len(votes) < 2:
        return next(iter(votes), None)
    # Among equals, the style that is least often something else.
    return max(votes, key=lambda style: (votes[style], -list(CitationStyle).index(style)))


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


class _Draft(NamedTuple):
    found: ReferenceMatches  # All but the citations.
    entry_index: EntryIndex
    solid: RangeSet  # What a citation may not overlap,
    whole: RangeSet  # ... and may not cut into.


_EMPTY_DRAFT = _Draft(_NONE, _NO_ENTRIES, NO_RANGES, NO_RANGES)


class ReferenceReader:
    def __init__(self, words: CitationWords, style: CitationStyle | None) -> None:
        self._bibliography = BibliographyReader(words)
        self._crossrefs = CrossrefReader(words)
        self._citations = CitationReader(words, style)
        self._may_repeat = self._citations.may_repeat
        self._assembly_verbs = words["assembly_verbs"]

    def read_all(self, manuscripts: Sequence[Manuscript], terms: Sequence[Sequence[Range]]) -> list[ReferenceMatches]:
        """`terms` are those of each manuscript."""
        found = [_NONE] * len(manuscripts)
        chosen = list(compress(count(), map(self._may_point, manuscripts)))
        if not chosen:
            return found
        pointing = [without_loose_links(manuscripts[at]) for at in chosen]
        drafts = list(map(self._without_citations, pointing, map(terms.__getitem__, chosen)))
        indexes, wholes = [draft.entry_index for draft in drafts], [draft.whole for draft in drafts]
        all_candidates = self._citations.candidates(pointing, indexes, wholes)
        for at, manuscript, draft, candidates in zip(chosen, pointing, drafts, all_candidates, strict=True):
            if candidates or draft.found.entries or manuscript.structure.marks:
                found[at] = self._with_citations(manuscript, draft, candidates)
            else:
                found[at] = draft.found
        return found

    def _may_point(self, manuscript: Manuscript) -> bool:
        text, structure = manuscript
        return bool(len(structure.blocks) > 1 or structure.marks or _MAY_POINT.search(text) or self._may_repeat(text))

    def _without_citations(self, manuscript: Manuscript, terms: Sequence[Range]) -> _Draft:
        text, structure = manuscript
        entries = self._bibliography.read(manuscript)
        closed: list[Range] = []
        if entries or structure.marks:
            closed += [entry[:2] for entry in entries]
            closed += [mark[:2] for mark in structure.marks if mark.kind in {"formula", "label", "affiliation"}]
        solid = closed + manuscript.labelled("code", "formula") + manuscript.styled("code")
        if terms:  # A term outranks what it shares a digit with, but an author may be called Li or Wood.
            solid += [(start, end) for start, end in terms if any(map(str.isdigit, text[start:end]))]
        crossrefs, labels = self._crossrefs.read(manuscript, RangeSet.of(solid))
        if not entries:
            labels = labels + find_callouts(text, self._assembly_verbs)
        if not (solid or terms or crossrefs or labels):
            return _EMPTY_DRAFT
        # In "Eq. (3)" the bracket is taken, whereas "the Hill equation (3)" may cite.
        firm = [crossref[:2] for crossref in crossrefs if crossref.is_firm]
        solid += labels + [(start, end) for start, end in firm if text[start] == "("]
        return _Draft(
            ReferenceMatches([], crossrefs, entries, closed + labels),
            EntryIndex(entries) if entries else _NO_ENTRIES,
            RangeSet.of(solid),
            RangeSet.of([*firm, *terms]),
        )

    def _with_citations(
        self, manuscript: Manuscript, draft: _Draft, candidates: list[CitationCandidate]
    ) -> ReferenceMatches:
        (_, crossrefs, _, closed), index, solid, whole = draft
        citations, entries = self._citations.read(manuscript, candidates, index, solid, whole)
        if citations and crossrefs:  # A locator points into the cited work.
            cited = RangeSet(citation[:2] for citation in citations)
            crossrefs = [
                _unlinked_if_foreign(manuscript.text, crossref, cited)
                for crossref in crossrefs
                if not cited.overlaps(*crossref[:2])
            ]
        return ReferenceMatches(citations, crossrefs, entries, closed)


def _unlinked_if_foreign(text: str, crossref: CrossrefMention, cited: RangeSet) -> CrossrefMention:
    """The figure in "Fig. 2 of Orlen (2001)" is not this document's."""
    link = _OF_ANOTHER_WORK.match(text, crossref.end) if crossref.targets else None
    return crossref._replace(targets=[]) if link and cited.overlaps(link.end(), link.end() + 1) else crossref
