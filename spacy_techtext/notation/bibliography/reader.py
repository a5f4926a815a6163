"""From a document to the entries of its reference list."""

from functools import cached_property

from spacy_techtext.notation.bibliography.entries import Entry
from spacy_techtext.notation.bibliography.extent import listed_ranges
from spacy_techtext.notation.bibliography.fields import Fields
from spacy_techtext.notation.bibliography.marked import marked_entries
from spacy_techtext.notation.bibliography.plain import plain_entries
from spacy_techtext.notation.cues import Cues
from spacy_techtext.notation.manuscript import Manuscript


class BibliographyReader:
    def __init__(self, cues: Cues) -> None:
        self._cues = cues

    @cached_property
    def _fields(self) -> Fields:
        return Fields(self._cues)

    def read(self, manuscript: Manuscript) -> list[Entry]:
        if manuscript.marks and manuscript.marked("reference"):
            return marked_entries(manuscript, self._fields)
        ranges = listed_ranges(manuscript)
        return plain_entries(manuscript.text, ranges, self._fields) if ranges else []
