"""Find a passage's formulae and systematic names, wherever its tokenizer has cut them."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, pairwise

from spacy_techtext.core.caches import Memo
from spacy_techtext.lexicon.chemistry.formulae import (
    ChemistryTables,
    FormulaChecker,
    formula_reach,
    has_formula_shape,
)
from spacy_techtext.lexicon.chemistry.names import NameParser, PieceKind
from spacy_techtext.lexicon.keys import DASHES
from spacy_techtext.lexicon.passage import Passage, StyledText

_SMALL_FORMS = {
    "sup": str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻"),
    "sub": str.maketrans("0123456789+-−–xn", "₀₁₂₃₄₅₆₇₈₉₊₋₋₋ₓₙ"),
}
_LETTERS = re.compile(r"[A-Za-zÀ-ÖØ-öø-ÿ]+")
_SYMBOL = re.compile(r"[A-Z][a-z]?")
_POLYMER = re.compile(r"[Pp]oly ?[(\[](?P<monomer>[\w,′'\s-]{5,80})[)\]]")
_LONG_WORD = re.compile(r"[A-Za-zÀ-ÖØ-öø-ÿ]{3,}")
_DECORATION = re.compile(rf"[{DASHES}\dα-ωΔ]|[)\]}}][^\W\d]|[^\W\d][(\[{{]")
_BEFORE_WORD = frozenset(f"{DASHES})]}}")
_AFTER_WORD = frozenset(f"{DASHES}([{{")
_BEFORE_SYMBOLS = frozenset(")]0123456789")
_AFTER_SYMBOLS = frozenset(f"{DASHES}([+⁺⁻0123456789")
_STOPS = frozenset(".,;")
_SIGNS = frozenset(f"{DASHES}+")
_ANIONS = ("ate", "ide", "ite")
_CLOSES_ION = re.compile(r"[^\w/+−–-]|/[^+−–-]|[-‐–][^\W\d]|$")  # Unlike "K+1" and the genotype "Cl+/-".
NOTATIONS = _FORMULA, _NAME = "formula", "systematic name"
_MOST_WORDS = 150  # Of one run without white space.
_MOST_POLYMER_WORDS = 20
# What a word is a clue to. Symbols need a charge, a count or a bracket to be a formula; a joint needs a name.
_NOTHING, _NOTATION, _SYMBOLS, _JOINT = range(4)
_CLUE = re.compile(b"[%c-%c]" % (_NOTATION, _JOINT))

Range = tuple[int, int]


class ChemistryFinder:
    """Find chemical notation. The analysis of each word, and of each run of words, is cached."""

    def __init__(self, tables: ChemistryTables, listed: Callable[[str], PieceKind | None]) -> None:
        self._symbols = frozenset(tables.states)
        self._classes = tables.classes
        formulae = FormulaChecker(tables)
        self._is_formula = Memo(formulae.is_formula)
        self._names = NameParser(tables, formulae, listed)
        self._is_name_part = Memo(self._may_be_in_name)
        self._analyses = Memo(self._analyse)

    def find(self, passage: Passage, places: Iterable[int]) -> Iterator[tuple[int, int, str]]:
        """Ranges of words around these places, which may overlap, each with its concept."""
        words, done = passage.words, 0
        names: list[Range] = []
        for at in places:
            if at < done:
                continue
            start, done = passage.run_around(at, max(done, at - _MOST_WORDS), at + _MOST_WORDS)
            end = done - (done - 1 > at and words[done - 1] in _STOPS)  # More runs are the same without it.
            for first, last, is_name in self._analyses[_cut_text(passage, start, end)]:
                if is_name:
                    names.append((start + first, start + last))
                else:
                    yield start + first, start + last, _FORMULA
            if words[at].startswith(("poly", "Poly")):
                names += self._polymer(passage, at)
        for start, end in self._with_other_words(names, passage) if names else ():
            yield start, end, _NAME

    def forget(self) -> None:
        """Clear the caches after the lexicon has changed."""
        for memo in (self._is_name_part, self._analyses):
            memo.clear()

    def is_substance(self, word: str) -> bool:
        return self._names.kind_of(word) in (PieceKind.SUBSTANCE, PieceKind.ELEMENT, PieceKind.GUESS)

    def goes_with(self, name: str, word: str) -> bool:
        """Whether the word says what class such a name is in: "acid" after "-ic"."""
        return any(word in words and name.endswith(ending) for ending, words in self._classes.items())

    def places(self, words: Sequence[str], clues: bytes) -> Iterator[int]:
        """The words that notation may hold. A plain word is looked up only if a hyphen or bracket is next to it."""
        for at in map(re.Match.start, _CLUE.finditer(clues)) if self._symbols else ():
            word, clue = words[at], clues[at]
            if clue == _NOTATION:
                yield at
            elif clue == _SYMBOLS:
                if _is_beside(words, at, _BEFORE_SYMBOLS, _AFTER_SYMBOLS):
                    yield at
            elif word in _AFTER_WORD and at and self._is_name_part[words[at - 1]]:
                yield at - 1
            elif word in _BEFORE_WORD and at + 1 < len(words) and self._is_name_part[words[at + 1]]:
                yield at + 1

    def clue(self, word: str) -> int:
        """What the word may be a part of, for `places`."""
        if word in _BEFORE_WORD or word in _AFTER_WORD:
            return _JOINT
        is_plain = word.isalpha() and word.isascii()
        if (is_plain and word.islower()) or word.isdigit():
            return _NOTHING
        if has_formula_shape(word) and (symbols := _SYMBOL.findall(word)):
            if self._is_formula[word]:
                return _NOTATION
            if self._symbols.issuperset(symbols):
                return _SYMBOLS if is_plain else _NOTATION
        is_name = not is_plain and any(map(self._is_name_part.__getitem__, _LONG_WORD.findall(word)))
        return _NOTATION if is_name else _NOTHING

    def _may_be_in_name(self, word: str) -> bool:
        return word in ("poly", "Poly") or (len(word) > 2 and word.isalpha() and self._names.is_word(word))

    def _analyse(self, cut_text: str) -> list[tuple[int, int, bool]]:
        """The names and formulae among words that have only a space between them to show the cuts."""
        words = cut_text.split(" ")
        text, edges = "".join(words), list(accumulate(map(len, words), initial=0))
        word_at = {edge: at for at, edge in enumerate(edges)}
        is_name = _DECORATION.search(text) and any(map(self._is_name_part.__getitem__, _LONG_WORD.findall(text)))
        names = self._names.find(text) if is_name else ()
        found = [(word_at[start], word_at[end], True) for start, end in names if start in word_at and end in word_at]
        for first, start in enumerate(() if text.islower() else edges[:-1]):
            if start and text[start - 1].isalnum():
                continue
            for last in range(first + 1, bisect_right(edges, formula_reach(text, start))):
                end = edges[last]
                if _may_end_formula(text, end) and self._is_formula[text[start:end]]:
                    found.append((first, last, False))
        return found

    def _polymer(self, passage: Passage, at: int) -> Iterator[Range]:
        words = passage.words
        nearby = range(at, min(at + _MOST_POLYMER_WORDS, len(words)))
        end = next((last + 1 for last in nearby if words[last][-1] in ")]"), at + 1)
        polymer = _POLYMER.fullmatch(passage.written(at, end).text)
        if polymer and any(map(self.is_substance, _LETTERS.findall(polymer["monomer"]))):
            yield at, end

    def _with_other_words(self, names: list[Range], passage: Passage) -> list[Range]:
        """Names of several words: "2-methylbutanoic acid", "phorbol 12-myristate 13-acetate"."""
        words = passage.words
        whole: list[Range] = []
        for start, end in names:
            last = words[end - 1].lower()
            if last.endswith(_ANIONS) and start and passage.is_unbroken(start - 1, start + 1):
                if whole and whole[-1][1] == start:
                    start = whole.pop()[0]
                elif words[start - 1].isalpha() and self.is_substance(words[start - 1]):
                    start -= 1
            if end < len(words) and passage.is_unbroken(end - 1, end + 1):
                end += self._goes_on(last, words[end])
            whole.append((start, end))
        return whole

    def _goes_on(self, last: str, word: str) -> bool:
        if self.goes_with(last, word.lower()):
            return True
        return last.endswith(("yl", "ium", ")")) and word.endswith(_ANIONS) and self.is_substance(word)


def _is_beside(words: Sequence[str], at: int, before: frozenset[str], after: frozenset[str]) -> bool:
    return (at > 0 and words[at - 1][-1] in before) or (at + 1 < len(words) and words[at + 1][0] in after)


def _may_end_formula(text: str, end: int) -> bool:
    if text[end - 1] in _SIGNS:
        return _CLOSES_ION.match(text, end) is not None
    return not (text[end : end + 1].isascii() and text[end : end + 1].isalnum())


def _cut_text(passage: Passage, start: int, end: int) -> str:
    """The words with a space between each two, and their scripts in small forms."""
    words = passage.words[start:end]
    if not passage.has_styles(start, end):
        return " ".join(words)
    text = "".join(_with_small_scripts(passage.written(start, end)).split())
    edges = list(accumulate(map(len, words), initial=0))
    return " ".join(text[left:right] for left, right in pairwise(edges))


def _with_small_scripts(written: StyledText) -> str:
    text = written.text
    for start, end, style in written.styles:
        if style in _SMALL_FORMS:
            text = text[:start] + text[start:end].translate(_SMALL_FORMS[style]) + text[end:]
    return text
