"""What a definition is, and what may be a short form."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from spacy_techtext.citations.words import WordLists
from spacy_techtext.core.datafiles import DataFile

LONGEST_SHORT_FORM = 16
_SIGNS = r"[\w./&+'’′*‐‑–−-]"
SHORT_FORM = (
    rf"\w{_SIGNS}{{0,{LONGEST_SHORT_FORM - 1}}}+"
    rf"(?:(?:\([\w.]{{1,4}}\){_SIGNS}{{0,4}}+){{1,2}}|(?<!\.) \w{_SIGNS}{{0,7}}+|(?<=\b[A-Z]\.) [a-z]{{3,13}}+)??"
)
_SHORT_FORM = re.compile(SHORT_FORM)
_ROMAN_NUMBER = re.compile(r"[ivx]+|I{2,3}")
_LONGEST_IN_LOWER_CASE = 6
_LISTS = (
    *("small_words", "announcers", "list_headings", "remarks", "legend_words"),
    *("locants", "classifiers", "before_long_forms", "before_short_forms"),
)


class Definition(NamedTuple):
    short_start: int
    short_end: int
    long_start: int
    long_end: int
    unwritten: str = ""  # A long form that only an attribute of the markup gives.


class DefinitionWords(WordLists):
    def __init__(self, files: Iterable[DataFile]) -> None:
        super().__init__(files, _LISTS, ("spellings",))
        self.signs = self.keys_by_word("spellings")

    def is_short_form(self, form: str) -> bool:
        if not 2 <= len(form) <= LONGEST_SHORT_FORM or not _SHORT_FORM.fullmatch(form) or _ROMAN_NUMBER.fullmatch(form):
            return False
        first, _, second = form.partition(" ")
        if first.lower().rstrip(".") in self["remarks"] and not (first.isupper() and len(first) > 1):
            return False
        if second:  # "ES cells" and "Pol II", but not "left panel".
            return not (is_word(first) and is_word(second)) and not first.isdecimal()
        if form.islower():
            is_long = form.isalpha() and len(form) > _LONGEST_IN_LOWER_CASE
            return not is_long and form not in self["small_words"] and form not in self["legend_words"]
        return any(map(str.isalpha, form))


def is_word(form: str) -> bool:
    """Whether a form is spelled as any word might be."""
    return form.isalpha() and form[1:].islower()
