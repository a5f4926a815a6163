"""Choose a passage's terms: the longest first, among entries and chemical notation."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, pairwise
from operator import itemgetter
from typing import NamedTuple

from spacy.matcher import PhraseMatcher

from spacy_techtext.core.caches import Memo
from spacy_techtext.core.ranges import non_overlapping
from spacy_techtext.lexicon.chemistry.finder import NOTATIONS, ChemistryFinder
from spacy_techtext.lexicon.chemistry.formulae import ChemistryTables
from spacy_techtext.lexicon.chemistry.names import PieceKind
from spacy_techtext.lexicon.entries import EntryTable, LexiconEntry, ancestry, lineage
from spacy_techtext.lexicon.lookup import WORD_CLASSES, KeyMatch, PhraseIndex
from spacy_techtext.lexicon.passage import ExtraCapitals, Passage, StyledText, compare, with_small_capitals

CHEMICAL = "CHEMICAL"
_END_TAG = r"</[A-Za-z][\w.:-]*>"
_SCRIPT_TAG = r"<su[bp]>"
_ENTITY = r"&#?\w+;"
_MARKUP = re.compile(f"{_END_TAG}|{_SCRIPT_TAG}|{_ENTITY}", re.IGNORECASE)
_CACHED_ENTRIES = 20_000
_BOUNDARY = "\0"  # No form holds it.
_LOOKUP_CLASSES = bytes(code % WORD_CLASSES for code in range(256))
_CHEMISTRY_CLUES = bytes(code // WORD_CLASSES for code in range(256))
_NOTATION_ENTRIES = {name: LexiconEntry("", CHEMICAL, concepts=(CHEMICAL.lower(), name)) for name in NOTATIONS}
_EXTENT = itemgetter(0, 1)


class TermMatch(NamedTuple):
    """Chemical notation has an entry without a form."""

    start: int
    end: int
    entry: LexiconEntry
    is_plural: bool = False


class TermMatcher:
    """Entries from any number of terminologies. `read_markup` reads the forms that are written in markup."""

    def __init__(self, read_markup: Callable[[str], StyledText], chemistry: ChemistryTables) -> None:
        self._read_markup = read_markup
        self._tables: list[EntryTable] = []
        self._first_numbers = [0]
        self._marked_up: dict[str, StyledText] = {}
        self._parents: dict[str, list[str]] = {}
        self._hierarchy: dict[str, Sequence[str]] = {}
        self._index = PhraseIndex()
        self._classes = Memo(self._classify)
        self._entry = lru_cache(_CACHED_ENTRIES)(self._look_up)
        self.chemistry = ChemistryFinder(chemistry, self._chemical_kind)

    def add(self, table: EntryTable) -> None:
        texts = [self._text_of(form) if "<" in form or "&" in form else form for form in table.forms]
        self._index.add(texts)
        self._tables.append(table)
        self._first_numbers.append(self._first_numbers[-1] + len(texts))
        for concept, parents in table.parents.items():
            self._parents.setdefault(concept, []).extend(map(str.lower, parents))
        # A term of another file that is only named as a parent must not hide that file's own entry.
        self._hierarchy |= {
            term: row for term, row in table.hierarchy.items() if len(row) > 1 or term not in self._hierarchy
        }
        self._entry.cache_clear()
        self._classes.clear()
        self.chemistry.forget()

    def phrase_matcher(self) -> PhraseMatcher:
        return self._index.complete_matcher()

    def entry_for(self, text: str) -> LexiconEntry | None:
        """The entry that this text is a way to write, in whatever case its place may call for."""
        for entry, form in map(self._entry, self._index.entries_under(text)):
            if compare(form, StyledText(text), is_plural=False) is not None:
                return entry
        return None

    def is_chemical(self, word: str) -> bool:
        """Whether the word is a chemical name or a part of one, by an entry or by its make-up."""
        entry = self.entry_for(word)
        return CHEMICAL.lower() in entry.concepts if entry else self.chemistry.is_substance(word)

    def concept_names(self) -> set[str]:
        names = {*self._parents, *chain.from_iterable(self._parents.values())}
        names.update(name for name, *_ in self._hierarchy.values() if name)
        for table in self._tables:
            names.update(name for category, _, concepts, _ in table.traits for name in (category, *concepts))
        return set(map(str.lower, names))

    def forms(self) -> Iterator[str]:
        """As they are written in the lexicons."""
        return (form for table in self._tables for form in table.forms)

    def find_all(self, texts: Sequence[Sequence[str]], passage_of: Callable[[int], Passage]) -> list[list[TermMatch]]:
        """For each text's words, the terms that do not overlap, in order.

        Args:
            passage_of: Gives a text's passage by its number. Only texts that may have a term need one.
        """
        # All words are searched as one sequence, which spares short texts their fixed costs.
        words: list[str] = []
        starts = []
        for text in texts:
            starts.append(len(words))
            words += text
            words.append(_BOUNDARY)
        classes = bytes(map(self._classes.__getitem__, words))
        found: dict[int, tuple[list[KeyMatch], list[int]]] = defaultdict(lambda: ([], []))
        for start, end, entries, is_plural in self._index.find(words, classes.translate(_LOOKUP_CLASSES)):
            number = bisect_right(starts, start) - 1
            found[number][0].append((start - starts[number], end - starts[number], entries, is_plural))
        for at in self.chemistry.places(words, classes.translate(_CHEMISTRY_CLUES)):
            number = bisect_right(starts, at) - 1
            found[number][1].append(at - starts[number])
        terms: list[list[TermMatch]] = [[] for _ in texts]
        for number, (hits, places) in found.items():
            passage = passage_of(number)
            notation = list(self.chemistry.find(passage, places)) if places else []
            terms[number] = self._choose(passage, hits, notation) if hits or notation else []
        return terms

    def _classify(self, word: str) -> int:
        """The classes of both searches in one byte, so that each word is looked up once."""
        return self._index.classify(word) + WORD_CLASSES * self.chemistry.clue(word)

    def _choose(self, passage: Passage, hits: list[KeyMatch], notation: list[tuple[int, int, str]]) -> list[TermMatch]:
        """An entry outranks chemical notation of the same extent."""
        matches: dict[tuple[int, int], TermMatch] = {}
        for hit in hits:
            rival = matches.get(hit[:2])
            if (rival is None or (rival.is_plural and not hit[3])) and (term := self._confirm(hit, passage)):
                matches[hit[:2]] = term
        for start, end, concept in notation:
            if (start, end) not in matches and passage.is_unbroken(start, end):
                matches[start, end] = TermMatch(start, end, _NOTATION_ENTRIES[concept])
        terms = _longest([term for term in matches.values() if term.entry.standalone], passage.words)
        return (
            [term for term in terms if not passage.is_in_formula(term.start, term.end)] if passage.has_marks else terms
        )

    def _confirm(self, hit: KeyMatch, passage: Passage) -> TermMatch | None:
        start, end, numbers, is_plural = hit
        entry, form = self._entry(numbers[0])
        if end - start == 1 and passage.words[start] == entry.form and entry.form.isascii():
            return TermMatch(start, end, entry, is_plural)  # Nothing about a plain word can contradict it.
        if not passage.is_unbroken(start, end):
            return None
        written, positional = passage.written(start, end), None
        for entry, form in map(self._entry, numbers):
            capitals = compare(form, written, is_plural)
            if capitals is ExtraCapitals.NONE:
                return TermMatch(start, end, entry, is_plural)
            if capitals and not positional and passage.is_positional_case(start, capitals):
                positional = TermMatch(start, end, entry, is_plural)
        return positional

    def _look_up(self, number: int) -> tuple[LexiconEntry, StyledText]:
        """An entry with its category and all ancestors among its concepts, and its form as a reader sees it."""
        at = bisect_right(self._first_numbers, number) - 1
        table, row = self._tables[at], number - self._first_numbers[at]
        entry = table.entry(row)
        concepts = ancestry((entry.category, *entry.concepts), self._parents)
        if entry.id in self._hierarchy:
            names = lineage(entry.id, self._hierarchy)
            concepts += [name.lower() for name in names.values() if name]
        else:
            names = {entry.id: name} if entry.id and (name := table.preferred_name(row)) != entry.form else {}
        above = tuple(dict.fromkeys(filter(None, chain.from_iterable(names.items()))))
        entry = entry._replace(concepts=tuple(dict.fromkeys(concepts)), lineage=above)
        return entry, self._marked_up.get(entry.form) or StyledText(entry.form)

    def _chemical_kind(self, word: str) -> PieceKind | None:
        opens_no_pattern = self._classes.get(word, 1) % WORD_CLASSES == 0
        entry = None if opens_no_pattern else self.entry_for(word)
        if entry is None or CHEMICAL.lower() not in entry.concepts or not entry.standalone:
            return None
        if "nucleic acid" in entry.concepts:
            return PieceKind.OTHER  # What is attached to "DNA" or "mRNA" is a count or a gene, never a locant.
        return PieceKind.ELEMENT if "element" in entry.concepts else PieceKind.SUBSTANCE

    def _text_of(self, form: str) -> str:
        if not _MARKUP.search(form):
            return form
        text, styles = self._read_markup(form)
        self._marked_up[form] = StyledText(with_small_capitals(text, styles), styles)
        return text or form


def _longest(terms: list[TermMatch], words: Sequence[str]) -> list[TermMatch]:
    """The terms with the most letters that do not overlap, in order. Of equal ones, the first wins."""
    if len(terms) > 1:
        terms.sort(key=_EXTENT)
        if any(before.end > after.start for before, after in pairwise(terms)):
            terms.sort(key=lambda term: -sum(map(len, words[term.start : term.end])))
            return sorted(non_overlapping(terms, _EXTENT, bytearray(len(words))), key=_EXTENT)
    return terms
