"""Choosing among candidates by the style that prevails in the document."""

from collections.abc import Iterable

from spacy_techtext.citations.bibliography.index import Index
from spacy_techtext.citations.intext.candidates import Candidate, Certainty, CitationStyle

_WHOLE_LIST = 5  # A list with fewer entries may be a fragment.
_WEIGHTS = {Certainty.NEVER: 0, Certainty.DOUBTFUL: 0, Certainty.LIKELY: 1, Certainty.SURE: 4}


def prevailing_style(candidates: Iterable[Candidate]) -> CitationStyle | None:
    votes: dict[CitationStyle, int] = {}
    for candidate in candidates:
        if candidate.certainty > Certainty.DOUBTFUL and candidate.style is not CitationStyle.NAMED:
            votes[candidate.style] = votes.get(candidate.style, 0) + _WEIGHTS[candidate.certainty]
    # Among equals, the style that is least often something else.
    return max(votes, key=lambda style: (votes[style], -list(CitationStyle).index(style))) if votes else None


def checked(candidate: Candidate, index: Index) -> Candidate:
    """A candidate whose certainty allows for the reference list lacking all its works."""
    if not candidate.certainty:
        return candidate
    if any(index.find(work) is not None for work in candidate.works):
        return candidate
    is_name_alone = candidate.style is CitationStyle.AUTHOR_YEAR and candidate.certainty < Certainty.SURE
    if is_name_alone and len(index.entries) >= _WHOLE_LIST:  # Hurricane Katrina (2005)
        return candidate._replace(certainty=Certainty.NEVER)
    return candidate._replace(certainty=Certainty(candidate.certainty - 1))


def is_taken(candidate: Candidate, style: CitationStyle | None, *, strictly: bool) -> bool:
    if candidate.certainty is Certainty.SURE:
        return True
    if strictly and candidate.certainty < Certainty.LIKELY:
        return False
    if candidate.style is CitationStyle.NAMED:
        return candidate.certainty is Certainty.LIKELY and style is not CitationStyle.AUTHOR_YEAR
    return candidate.certainty > Certainty.NEVER and candidate.style is style
