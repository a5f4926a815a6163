"""Choose a passage's terms: the longest first, among entries and chemical notation."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from spacy_techtext.lexicon.agreement import Capitals, Styled, compare, with_small_capitals
from spacy_techtext.lexicon.entries import Entry, Terminology, ancestry
from spacy_techtext.lexicon.lookup import Hit, PhraseIndex

_END_TAG = r"</[A-Za-z][\w.:-]*>"
_SCRIPT_TAG = r"<su[bp]>"
_ENTITY = r"&#?\w+;"
_MARKUP = re.compile(f"{_END_TAG}|{_SCRIPT_TAG}|{_ENTITY}", re.IGNORECASE)


class Passage(Protocol):
    """Words, and what surrounds them. All ranges count words."""

    words: list[str]

    def written(self, start: int, end: int) -> Styled: ...

    def is_unbroken(self, start: int, end: int) -> bool:
        """Whether the words lie in one sentence and one block."""

    def excuses(self, start: int, capitals: Capitals) -> bool:
        """Whether any word would have such capitals here."""


class Term(NamedTuple):
    start: int
    end: int
    entry: Entry
    is_plural: bool = False


class Lexicon:
    """Entries from any number of terminologies. `read_markup` reads the forms that are written in markup."""

    def __init__(self, read_markup: Callable[[str], Styled]) -> None:
        self._read_markup = read_markup
        self._entries: list[Entry] = []
        self._marked_up: dict[str, Styled] = {}
        self._parents: dict[str, list[str]] = {}
        self._index = PhraseIndex()

    def add(self, terminology: Terminology) -> None:
        self._index.add([self._text_of(entry.form) for entry in terminology.entries], len(self._entries))
        self._entries += terminology.entries
        for concept, parents in terminology.parents.items():
            self._parents.setdefault(concept, []).extend(parents)

    def concepts_of(self, entry: Entry) -> list[str]:
        return ancestry((entry.category, *entry.concepts), self._parents)

    def entry_for(self, text: str) -> Entry | None:
        """The entry that this text is a way to write, in whatever case its place may call for."""
        for number in self._index.entries_under(text):
            if compare(self._form(self._entries[number]), Styled(text), is_plural=False) is not None:
                return self._entries[number]
        return None

    def find(self, passage: Passage, recognised: Sequence[Term] = ()) -> list[Term]:
        """Terms that do not overlap, in order. An entry outranks a recognised term of the same extent."""
        matches: dict[tuple[int, int], Term] = {}
        for hit in self._index.find(passage.words):
            rival = matches.get(hit[:2])
            if (rival is None or (rival.is_plural and not hit.is_plural)) and (term := self._confirm(hit, passage)):
                matches[hit[:2]] = term
        for term in recognised:
            matches.setdefault(term[:2], term)
        return _longest([term for term in matches.values() if term.entry.standalone], passage.words)

    def _confirm(self, hit: Hit, passage: Passage) -> Term | None:
        start, end, numbers, is_plural = hit
        if end - start > 1 and not passage.is_unbroken(start, end):
            return None
        written, excused = passage.written(start, end), None
        for number in numbers:
            entry = self._entries[number]
            capitals = compare(self._form(entry), written, is_plural)
            if capitals is Capitals.NONE:
                return Term(start, end, entry, is_plural)
            if capitals and not excused and passage.excuses(start, capitals):
                excused = Term(start, end, entry, is_plural)
        return excused

    def _form(self, entry: Entry) -> Styled:
        return self._marked_up.get(entry.form) or Styled(entry.form)

    def _text_of(self, form: str) -> str:
        if not (("<" in form or "&" in form) and _MARKUP.search(form)):
            return form
        text, styles = self._read_markup(form)
        self._marked_up[form] = Styled(with_small_capitals(text, styles), styles)
        return text or form


def _longest(terms: list[Term], words: Sequence[str]) -> list[Term]:
    if len(terms) < 2:
        return terms
    chosen: list[Term] = []
    taken: set[int] = set()
    for term in sorted(terms, key=lambda term: (-sum(map(len, words[term.start : term.end])), term.start)):
        if taken.isdisjoint(extent := range(term.start, term.end)):
            taken.update(extent)
            chosen.append(term)
    return sorted(chosen, key=lambda term: term.start)
