"""One number in words: twenty-four, a million, two and a half, three quarters."""

import re
from typing import NamedTuple

from spacy_techtext.quantities.characters import GAP, LETTER, SPACE, any_of
from spacy_techtext.quantities.language import Language
from spacy_techtext.quantities.model import Number, times

_WORD = re.compile(rf"(?:-|{GAP})({LETTER}++)(?![0-9])")
MAX_WORDS = 30


class Word(NamedTuple):
    text: str
    end: int


class NumberWords:
    def __init__(self, language: Language) -> None:
        self._cardinals = language.cardinals
        self._magnitudes = language.magnitudes
        self._denominators = language.denominators
        self._articles = language.words("articles")
        self._and = language.words("and")
        self._point = language.words("point")
        self._suffixed = {word + end: word for word in self._cardinals for end in language.words("suffixes")}
        self._bare_magnitudes = language.words("weak") & self._magnitudes.keys()
        self._known = {*self._cardinals, *self._magnitudes, *self._denominators, *self._articles}
        self._known |= self._and | self._point
        self._article_before = re.compile(rf"(?<!{LETTER}){any_of(self._articles)}{SPACE}\Z", re.IGNORECASE)
        first = {*self._cardinals, *self._suffixed, *self._magnitudes}
        cased = [case(word) for word in first for case in (str, str.title, str.upper)]
        self.first_words = frozenset(cased + [f"{word}-" for word in cased])

    def opening(self, text: str, start: int) -> int:
        """Where the number that has one of `first_words` here begins: at its article, if it needs one."""
        word = _WORD.match(text, start)
        if word and word[1].lower() in self._magnitudes:
            article = self._article_before.search(text, max(start - 6, 0), start)
            return article.start() if article else start
        return start

    def read(self, text: str, start: int) -> Number | None:
        words = self._words(text, start)
        if not words:
            return None
        if len(words) == 1 and words[0].text in self._cardinals:
            return Number(start, words[0].end, float(self._cardinals[words[0].text]), "words")
        value, used, scale = self._whole(words)
        if not used:
            return None
        value, used, scale = self._fractional(words, value, used) or (value, used, scale)
        return Number(start, words[used - 1].end, value, "words", scale)

    def _words(self, text: str, position: int) -> list[Word]:
        words: list[Word] = []
        while len(words) < MAX_WORDS and (match := _WORD.match(text, position)):
            word, position = match[1].lower(), match.end()
            if stem := self._suffixed.get(word):
                return [*words, Word(stem, match.start(1) + len(stem))]
            if word not in self._known:
                break
            words.append(Word(word, position))
        return words

    def _whole(self, words: list[Word]) -> tuple[float, int, float]:
        """The value of the first words, how many they are, and the magnitude that ends them."""
        total, group, room, ceiling = 0.0, 0.0, float("inf"), float("inf")
        best: tuple[float, int, float] = (0.0, 0, 1)
        before_and = best
        for index, (word, _) in enumerate(words):
            cardinal, magnitude = self._cardinals.get(word), self._magnitudes.get(word)
            if cardinal is not None and cardinal < room and (index == 0 or cardinal >= 1):
                group += cardinal
                room = 10 if cardinal in range(20, 100, 10) else 100 if cardinal >= 100 else 0
                best = total + group, index + 1, 1
            elif magnitude and (group or self._implies_one(words, index)):
                if magnitude >= ceiling or (magnitude <= 100 <= group):
                    return before_and if before_and[1] else best  # "one hundred and two hundred"
                group, room = times(group or 1, magnitude), magnitude
                best = total + group, index + 1, 1 if total else magnitude
                if magnitude > 100:
                    total, group, ceiling = total + group, 0, magnitude
            elif word in self._and and room >= 100 and best[1] == index > 0:
                before_and = best
            elif word not in self._articles or (index and group != 0.5):
                break
        return best

    def _implies_one(self, words: list[Word], index: int) -> bool:
        return words[0].text in self._bare_magnitudes if index == 0 else index == 1 and words[0].text in self._articles

    def _fractional(self, words: list[Word], value: float, used: int) -> tuple[float, int, float] | None:
        rest = [word.text for word in words[used:]] + [""] * 3
        if rest[0] in self._denominators and 1 <= value < self._denominators[rest[0]]:
            value, used = value / self._denominators[rest[0]], used + 1
        elif rest[0] in self._and and rest[2] in self._denominators and (over := self._numerator(rest[1])):
            value, used = value + over / self._denominators[rest[2]], used + 3
        elif rest[0] in self._point and self._cardinals.get(rest[1]) in range(10):
            digits = ""
            while (digit := self._cardinals.get(rest[len(digits) + 1], -1)) in range(10):
                digits += f"{digit:.0f}"
            value, used = float(f"{value:.0f}.{digits}"), used + 1 + len(digits)
        elif value == 0.5 and rest[0] in self._articles:
            return value, used + 1, 1  # half an hour
        else:
            return None
        scale = self._magnitudes.get(words[used].text) if used < len(words) else None
        return (times(value, scale), used + 1, scale) if scale else (value, used, 1)

    def _numerator(self, word: str) -> float | None:
        return 1 if word in self._articles else self._cardinals.get(word)
