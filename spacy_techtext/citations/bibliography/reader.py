"""From a document to the entries of its reference list."""

from functools import cached_property

from spacy_techtext.citations.bibliography.entries import BibliographyEntry
from spacy_techtext.citations.bibliography.extent import listed_ranges
from spacy_techtext.citations.bibliography.fields import Fields
from spacy_techtext.citations.bibliography.marked import marked_entries
from spacy_techtext.citations.bibliography.plain import plain_entries
from spacy_techtext.citations.cues import CitationCues
from spacy_techtext.citations.manuscript import Manuscript


class BibliographyReader:
    def __init__(self, cues: CitationCues) -> None:
        self._cues = cues

    @cached_property
    def _fields(self) -> Fields:
        return Fields(self._cues)

    def read(self, manuscript: Manuscript) -> list[BibliographyEntry]:
        if manuscript.marks and manuscript.marked("reference"):
            return marked_entries(manuscript, self._fields)
        ranges = listed_ranges(manuscript)
        return plain_entries(manuscript.text, ranges, self._fields) if ranges else []
