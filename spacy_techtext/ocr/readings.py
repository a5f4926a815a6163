"""The ways to read a scanned word, before its neighbours have a say."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from spacy_techtext.ocr.caution import Caution
from spacy_techtext.ocr.confusions import LOST_SPACE, Confusions
from spacy_techtext.ocr.search import Path, Query, search
from spacy_techtext.ocr.shapes import is_code, may_be_misread, recase
from spacy_techtext.ocr.splits import may_be_compound, split_word
from spacy_techtext.ocr.tables import Edit
from spacy_techtext.ocr.wordmodel import WordModel

_POSSESSIVE = ("'s", "’s")
_RECASING = 5.0
_REAL_WORD = 1.0  # The extra cost of rewriting what is a word as it stands.
_UNKNOWN_WORD = 1.0  # And that of writing a word which nothing vouches for.
_HABITUAL = 5.5  # Only a confusion that costs less than this may lead to such a word.
_CLEAR_LEAD = 5.0
_MOST_READINGS = 4

# What a reading needs beyond its odds: a place that shows the word to be no name, or the corpus's use of the phrase.
NO_NAME, PHRASE = "no name", "phrase"


class Reading(NamedTuple):
    text: str
    cost: float  # Of the word, and of misreading it so.
    needs: str = ""
    edits: tuple[Edit, ...] = ()


class Readings(NamedTuple):
    cost: float  # Of the word as it stands.
    others: list[Reading]

    @property
    def best_cost(self) -> float:
        if not self.others:
            return self.cost
        return min([self.cost, *(reading.cost for reading in self.others if not reading.needs)])


class Reader:
    def __init__(self, words: WordModel, confusions: Confusions, caution: Caution) -> None:
        self.words = words
        self.confusions = confusions
        self._caution = caution
        self._habits = [(edit, cost) for edit, cost in confusions.costs.items() if cost < _HABITUAL and all(edit)]

    def read(
        self, limits: Mapping[str, float], *, marks_only: bool = False, wide: bool = False
    ) -> dict[str, list[Reading]]:
        """Each string's best other readings that cost less than its limit.

        One edit may be one that no rule names. With `marks_only` it must be of a mark; with `wide` it may span two
        letters.
        """
        asked = list(self._stems(limits))
        queries = [self._query(stem, limits[stem + ending] - extra, marks_only) for stem, ending, extra in asked]
        paths = search(queries, self.words.trie, self.confusions, wide=wide)
        found: dict[str, list[Reading]] = {}
        for (stem, ending, extra), query, ways in zip(asked, queries, paths, strict=True):
            readings = [reading for cost, path in ways for reading in self._respellings(stem, path, cost)]
            if not marks_only and not self.words.is_sound(stem):
                readings += self._splits(stem)
                if not any(reading.cost < query.limit - _CLEAR_LEAD for reading in readings):
                    readings += self._unknown_words(stem)
            for text, cost, needs, edits in readings:
                if cost < query.limit and text != stem:
                    found.setdefault(stem + ending, []).append(Reading(text + ending, cost + extra, needs, edits))
        return {word: _best(readings) for word, readings in found.items()}

    def _stems(self, strings: Iterable[str]) -> Iterator[tuple[str, str, float]]:
        """What is worth a search, each with the ending that follows it and the cost of that."""
        words, cost = self.words, self.words.priors.cost
        for word in strings:
            # Without a corpus, nothing could outweigh the fact that something is a word.
            if (
                may_be_misread(word)
                and (words.counts or not words.is_sound(word))
                and not words.priors.is_foreign(word)
            ):
                yield word, "", 0.0
                stem = word[:-2]
                if word.endswith(_POSSESSIVE) and may_be_misread(stem) and (words.counts or not words.is_sound(stem)):
                    yield stem, word[-2:], max(cost(word) - cost(stem), 0)

    def _query(self, word: str, limit: float, marks_only: bool) -> Query:
        if self.words.is_sound(word):
            return Query(word, limit, edits=1 + (len(word) > 4))
        guess = sum(map(str.isalpha, word)) > 2 and not (is_code(word) or self._has_parts(word))
        return Query(
            word,
            limit,
            edits=min(2 + len(word) // 5, 4),
            guess_letters=guess and not marks_only and not word.isupper(),
            guess_marks=guess,
        )

    def _has_parts(self, word: str) -> bool:
        """Whether the marks in the word are likely to be meant, as in a compound or an identifier."""
        is_sound = self.words.is_sound
        names = word.removeprefix("\\").split("_")
        if names != [word]:
            return all(len(name) > 1 and is_sound(name) for name in names)
        parts = word.replace("/", "-").split("-")
        return len(parts) > 1 and any(
            part.isalpha() and ((is_sound(part) and len(part) > 4) or (not part[1:].islower() and len(part) > 2))
            for part in parts
        )

    def _respellings(self, word: str, path: Path, cost: float) -> Iterator[Reading]:
        words, caution, text = self.words, self._caution, _apply(word, path)
        edits = tuple(edit for _, edit in path)
        only_case = text.lower() == word.lower() and (word.islower() or word.istitle() or word.isupper())
        if only_case or caution.forbids(word, text, edits, cost):
            return
        for form, flipped in self._casings(text, word).items():
            vouched = caution.is_vouched_for(form, word)
            if vouched or caution.is_sure_word(form, word):
                own = words.cost(form, without=caution.lent(word, form))
                extra = _RECASING * flipped + _REAL_WORD * words.is_sound(word)
                renames = _may_be_name(word) and not (caution.is_name_in_use(form, cost) if vouched else is_code(word))
                yield Reading(form, own + cost + extra, NO_NAME if renames else "", edits)

    def _casings(self, text: str, word: str) -> dict[str, int]:
        """The ways to capitalize the text, each with the number of letters that it changes."""
        words = self.words
        forms = {text: 0} if words.is_attested(text) or words.has_family(text) else dict([recase(text, word)])
        if words.is_sound(text):
            return forms
        return {form: sum(map(str.__ne__, form, text)) for form in words.forms(text)} | forms

    def _splits(self, word: str) -> Iterator[Reading]:
        price = self.confusions.costs[LOST_SPACE]
        if word.isalpha() and word[1:].islower() and (parts := split_word(word, self.words, price)):
            cost = sum(map(self.words.cost, parts)) + price * (len(parts) - 1)
            needs = PHRASE if may_be_compound(parts, self.words) else NO_NAME if _may_be_name(word) else ""
            yield Reading(" ".join(parts), cost, needs, (LOST_SPACE,) * (len(parts) - 1))

    def _unknown_words(self, word: str) -> Iterator[Reading]:
        """What the scanner's habits would have made this of, if it is better spelled."""
        if len(word) < 6 or is_code(word):
            return
        for edit, price in self._habits:
            at = word.find(edit[0])
            while at >= 0:
                text = _apply(word, ((at, edit),))
                if text.isalpha() and text[1:].islower() and not self.words.is_known(text):
                    lent = self._caution.lent(word, text)
                    if not _may_be_name(word) or self.words.count(text) - lent > 0.5:
                        yield Reading(text, self.words.cost(text, without=lent) + price + _UNKNOWN_WORD, "", (edit,))
                at = word.find(edit[0], at + 1)


def _may_be_name(word: str) -> bool:
    return word[0].isupper() and word.isalnum() and (word.isalpha() or is_code(word))


def _apply(word: str, path: Path) -> str:
    for at, (read, printed) in reversed(path):
        word = word[:at] + printed + word[at + len(read) :]
    return word


def _best(readings: list[Reading]) -> list[Reading]:
    best: dict[str, Reading] = {}
    for reading in sorted(readings, key=lambda reading: reading.cost):
        best.setdefault(reading.text, reading)
    return list(best.values())[:_MOST_READINGS]
