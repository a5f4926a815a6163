"""The ways to read a scanned word, before its neighbours have a say."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from spacy_techtext.ocr.confusions import LOST_SPACE, Confusions
from spacy_techtext.ocr.search import Path, Query, search
from spacy_techtext.ocr.shapes import changes_number, is_code, may_be_misread, recase
from spacy_techtext.ocr.splits import may_be_compound, split_word
from spacy_techtext.ocr.tables import Edit
from spacy_techtext.ocr.wordmodel import WordModel
from spacy_techtext.ocr.words import has_letters

_ENDING = re.compile(r"(?<=..)['’]s$")

_RECASING = 5.0
_REAL_WORD = 1.5  # The extra cost of rewriting what is a word as it stands.
_UNKNOWN_WORD = 1.0  # And that of writing a word which nothing vouches for.
_HABITUAL = 5.5  # Only a confusion that costs less than this may lead to such a word.
_PLAUSIBLE = 8.5  # The most that may be spent on rewriting a sound word or a code.
_OUTNUMBERED = 10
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
        return min([self.cost, *(reading.cost for reading in self.others if not reading.needs)])


class Reader:
    def __init__(self, words: WordModel, confusions: Confusions, seen: Mapping[str, int], lent: Mapping[tuple[str, str], float]) -> None:
        """`lent` has how many of a word's counts come from each string that was taken for it."""
        self.words = words
        self.confusions = confusions
        self._seen = seen
        self._lent = lent
        self._habits = [(edit, cost) for edit, cost in confusions.costs.items() if cost < _HABITUAL and all(edit)]

    def read(self, limits: Mapping[str, float], *, marks_only: bool = False, wide: bool = False) -> dict[str, list[Reading]]:
        """Each string's best other readings that cost less than its limit.

        One edit may be one that no rule names. With `marks_only` it must be of a mark; with `wide` it may span two
        letters.
        """
        asked = [(word, "", limit) for word, limit in limits.items() if may_be_misread(word)]
        for word, _, limit in asked[:]:
            if not word.isalpha() and (ending := _ENDING.search(word)):
                asked.append((word[: ending.start()], ending[0], limit - self._ending_cost(word, ending[0])))
        queries = [self._query(stem, limit, marks_only) for stem, _, limit in asked]
        found: dict[str, list[Reading]] = {}
        for (stem, ending, limit), paths in zip(asked, search(queries, self.words.trie, self.confusions, wide=wide), strict=True):
            readings = [reading for cost, path in paths for reading in self._respellings(stem, path, cost)]
            if not marks_only and not self.words.is_sound(stem):
                readings += self._splits(stem)
                if not any(reading.cost < limit - _RECASING for reading in readings):
                    readings += self._unknown_words(stem)
            if readings := [reading for reading in readings if reading.cost < limit and reading.text != stem]:
                extra = self._ending_cost(stem + ending, ending)
                found.setdefault(stem + ending, []).extend(
                    Reading(text + ending, cost + extra, needs, edits) for text, cost, needs, edits in readings
                )
        return {word: _best(readings) for word, readings in found.items()}

    def _ending_cost(self, word: str, ending: str) -> float:
        cost = self.words.priors.cost
        return max(cost(word) - cost(word.removesuffix(ending)), 0) if ending else 0.0

    def _query(self, word: str, limit: float, marks_only: bool) -> Query:
        if self.words.is_sound(word):
            # Without a corpus, nothing could outweigh the fact that this is a word.
            return Query(word, limit - _REAL_WORD, edits=(1 + (len(word) > 4)) * bool(self.words.counts))
        letters = sum(map(str.isalpha, word))
        guess = not is_code(word) and " " not in word and not self._is_identifier(word)
        return Query(
            word,
            limit,
            edits=min(2 + len(word) // 5, 4),
            guess_letters=guess and letters > 3 and not marks_only and not word.isupper(),
            guess_marks=guess and letters > 2,
        )

    def _is_identifier(self, word: str) -> bool:
        parts = word.removeprefix("\\").split("_")
        return parts != [word] and all(len(part) > 1 and self.words.is_sound(part) for part in parts)

    def _respellings(self, word: str, path: Path, cost: float) -> Iterator[Reading]:
        words, text = self.words, _apply(word, path)
        edits = tuple(edit for _, edit in path)
        sound, code = words.is_sound(word), is_code(word)
        if changes_number(edits, text) or self._may_be_inflection(word, text) or (code and cost > _PLAUSIBLE) or (sound and cost > _PLAUSIBLE + 3 * (words.cost(text) < 8)):
            return
        cost += _REAL_WORD * sound
        recased, flipped = recase(text, word)
        forms = {text: 0} if words.is_attested(text) or words.has_family(text) else {recased: flipped}
        if not words.is_sound(text):
            forms = {form: sum(map(str.__ne__, form, text)) for form in words.forms(text)} | forms
        for form, flipped in forms.items():
            vouched = self._is_vouched_for(form, word)
            if form.lower() != word.lower() or not (word.islower() or word.istitle() or word.isupper()):
                if vouched or (words.is_sound(form) and not code):
                    own = words.cost(form, without=self._lent.get((word, form), 0.0))
                    needs = NO_NAME if _may_be_name(word) and not vouched else ""
                    yield Reading(form, own + cost + _RECASING * flipped, needs, edits)

    def _is_vouched_for(self, form: str, word: str) -> bool:
        """Whether the corpus gives more reason to believe in this form than in the word."""
        words, seen = self.words, self._seen.get(word, 0)
        if not (has_letters(form) and (words.is_attested(form) or words.has_family(form))):
            return False
        own = words.count(form) - self._lent.get((word, form), 0.0)
        # It is the number in a name that gets misread, far more often than a letter is taken for one.
        digits = sum(map(str.isdigit, form)) - sum(map(str.isdigit, word))
        if digits > 0:
            return words.has_family(form) or own * _OUTNUMBERED > seen
        if digits < 0 and is_code(word) and word[-1].isdigit():
            return own > _OUTNUMBERED * seen
        if own < 1.5 or not word.isalnum():
            return own >= 1.5
        worse_spelled = words.priors.cost(form) > words.priors.cost(word) + 2
        return self._seen.get(form, 0) + self._seen.get(form.lower(), 0) >= seen * (3 if worse_spelled else 1)

    def _may_be_inflection(self, word: str, text: str) -> bool:
        if not self.words.priors.vocabulary.targets:
            # Without a dictionary, nothing tells a misread ending from another form of the word.
            return (word + text).isalpha() and text.startswith(word[: max(len(word) - 2, 2)])
        shorter, longer = sorted((word.lower(), text.lower()), key=len)
        if longer.replace("'", "").replace("’", "") == shorter and longer[-2] in "'’":
            return True
        return longer.startswith(shorter) and longer[len(shorter) :] in self.words.tables.suffixes and (
            self.words.is_sound(word) or not self.words.is_sound(text) or len(word) > len(text)
        )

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
                    lent = self._lent.get((word, text), 0.0)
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
