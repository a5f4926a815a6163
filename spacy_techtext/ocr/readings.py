"""The ways to read one scanned word, before its neighbours have a say."""

import re
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from spacy_techtext.ocr.confusions import LOST_SPACE, Confusions
from spacy_techtext.ocr.search import Path, Reach, search
from spacy_techtext.ocr.tables import Edit
from spacy_techtext.ocr.wordmodel import WordModel
from spacy_techtext.ocr.words import LONGEST_WORD, ODD_MARKS

_NOTATION = re.compile(r"[=@<>]\w|\^[\d(]|^\\|::|_.*_|\w\.\w+\.\w")
_MEASUREMENT = re.compile(r"[\W_]*\d[\d\W]*(?:[^\W\d]{1,2}\d?)?")
_ENDING = re.compile(r"(?:[!+%®™°]+|['’]s)$")

_SLACK = 3.0  # How much the neighbours may yet make up for.
_RECASING = 5.0
_REAL_WORD = 1.5  # The extra cost of rewriting what is a word as it stands.
_FUNCTION_WORD = 7.0  # Words that cost less than this make no compounds.
_MOST_READINGS = 4


class Reading(NamedTuple):
    text: str
    cost: float  # Of the word, and of misreading it so.
    edits: tuple[Edit, ...]
    misreading: float  # The latter alone.
    renames: bool = False  # Whether it would change a name, if the word is one, without the corpus's evidence.


class Readings(NamedTuple):
    cost: float  # Of the word as it stands.
    others: list[Reading]


class Reader:
    def __init__(self, words: WordModel, confusions: Confusions, *, explore: bool = False) -> None:
        """With `explore`, look harder for confusions that no rule names."""
        self.words = words
        self._confusions = confusions
        self._explore = explore

    def read(self, word: str) -> Readings:
        cost = self.words.cost(word, without=1)
        return Readings(cost, self.others(word, cost + _SLACK))

    def others(self, word: str, limit: float) -> list[Reading]:
        """The best readings that differ from the word and cost less than the limit."""
        if not 1 < len(word) <= LONGEST_WORD or not _may_be_misread(word):
            return []
        found = [*self._respellings(word, limit), *self._splits(word)]
        if (ending := _ENDING.search(word)) and ending.start() > 1:
            stem = word[: ending.start()]
            extra = self.words.cost(word, without=1) - self.words.cost(stem, without=1)
            extra = max(extra, 0)
            found += [
                reading._replace(text=reading.text + ending[0], cost=reading.cost + extra)
                for reading in self._respellings(stem, limit - extra)
            ]
        best: dict[str, Reading] = {}
        for reading in sorted(found, key=lambda reading: reading.cost):
            if reading.cost < limit and reading.text != word:
                best.setdefault(reading.text, reading)
        return list(best.values())[:_MOST_READINGS]

    def _respellings(self, word: str, limit: float) -> Iterator[Reading]:
        words = self.words
        letters = sum(map(str.isalpha, word))
        sound, code = word.isalpha() and words.is_sound(word), _is_code(word)
        if sound and not words.counts:
            return
        extra = _REAL_WORD if sound else 0.0
        reach = Reach(
            limit - extra,
            edits=1 if sound else min(2 + len(word) // 5, 4, len(word)),
            guess_letters=not sound and not code and letters > 3 and not word.isupper(),
            guess_marks=not code and letters > 2,
            guess_wide=self._explore and letters > 4,
        )
        for cost, path in search(word, words.trie, self._confusions, reach):
            text = _apply(word, path)
            edits = tuple(edit for _, edit in path)
            if not words.is_attested(text):
                if code:
                    continue
                text, flipped = _recase(text, word)
                cost += _RECASING * flipped
            if words.is_known(text) and not _changes_number(edits, text):
                renames = word[0].isupper() and word.isalnum() and not words.is_attested(text)
                yield Reading(text, words.cost(text, without=0.5) + cost + extra, edits, cost, renames)

    def _splits(self, word: str) -> Iterator[Reading]:
        """Words run together."""
        if not word.isalpha() or not word[1:].islower() or self.words.is_sound(word):
            return
        price = self._confusions.lost_space
        for parts in self._partitions(word, 3):
            if len(parts) > 1 and all(map(self._stand_apart, parts, parts[1:])):
                misreading = price * (len(parts) - 1)
                cost = sum(map(self.words.cost, parts)) + misreading
                yield Reading(" ".join(parts), cost, (LOST_SPACE,) * (len(parts) - 1), misreading, word[0].isupper())

    def _partitions(self, word: str, most: int) -> Iterator[list[str]]:
        if self._is_part(word):
            yield [word]
        for cut in range(1, len(word) if most > 1 else 0):
            if self._is_part(word[:cut]):
                yield from ([word[:cut], *rest] for rest in self._partitions(word[cut:], most - 1))

    def _is_part(self, word: str) -> bool:
        return self.words.is_known(word) and (len(word) > 2 or self._is_function_word(word))

    def _is_function_word(self, word: str) -> bool:
        return self.words.cost(word.lower()) < _FUNCTION_WORD and (
            self.words.vocabulary.costs.get(word.lower(), inf) < _FUNCTION_WORD or not self.words.vocabulary.costs
        )

    def _stand_apart(self, first: str, second: str) -> bool:
        """Whether two words could not be the parts of a compound or a derived word."""
        tables = self.words.tables
        leads, trails = self._is_function_word(first), self._is_function_word(second)
        if leads and trails:
            return True
        return (leads and first.lower() not in tables.prefixes) or (trails and second not in tables.suffixes)


def _may_be_misread(word: str) -> bool:
    return any(map(str.isalpha, word)) and not _NOTATION.search(word) and not _MEASUREMENT.fullmatch(word)


def _is_code(word: str) -> bool:
    """Whether the word may be a code, an acronym or an identifier, which only the corpus can put right."""
    if not ODD_MARKS.isdisjoint(word):
        return False
    capitals, digits = sum(map(str.isupper, word[1:])), sum(map(str.isdigit, word))
    small = sum(map(str.islower, word))
    if not small:
        return len(word) < 5 or digits > 1 or word[-1].isdigit()
    if digits:
        return digits > 2 or capitals > 0 or small < 3 or (word[-1].isdigit() and (word[0].isupper() or small < 4))
    return capitals > 0 and (small < 3 or capitals > 2)


def _changes_number(edits: tuple[Edit, ...], text: str) -> bool:
    """Digits are confused with letters. One is never dropped from a code, added to it, or turned into another."""
    return not text.isalpha() and any(
        (read.isdigit() and not printed.isalpha()) or (printed.isdigit() and not read) for read, printed in edits
    )


def _apply(word: str, path: Path) -> str:
    for at, (read, printed) in reversed(path):
        word = word[:at] + printed + word[at + len(read) :]
    return word


def _recase(text: str, word: str) -> tuple[str, int]:
    """The text in the word's own pattern of case, and how many letters had to change for that."""
    capitals, small = sum(map(str.isupper, word)), sum(map(str.islower, word))
    if capitals > max(small, 1):
        return text.upper(), sum(map(str.islower, text))
    if text[:1].isupper() or (word[0].isupper() and word[0] not in "IJ"):
        return text.capitalize(), sum(map(str.isupper, text[1:]))
    return text.lower(), sum(map(str.isupper, text))
