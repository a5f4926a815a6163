"""Weigh the readings of a text's words against one another, where they stand."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from math import exp, log

import numpy as np

from spacy_techtext.ocr.caution import Caution
from spacy_techtext.ocr.confusions import Confusions
from spacy_techtext.ocr.context import Context
from spacy_techtext.ocr.corpus import Corpus, is_break, is_hyphen
from spacy_techtext.ocr.learning import Learned, is_doubtful
from spacy_techtext.ocr.priors import Priors
from spacy_techtext.ocr.readings import NO_NAME, PHRASE, Reader, Reading, Readings
from spacy_techtext.ocr.wordmodel import WordModel
from spacy_techtext.ocr.words import CACHE_SIZE, LONGEST_WORD, Words, has_letters, positions_of

_SENTENCE_END = re.compile(r"[.?!]|\n[^\S\n]*\n")
_SLACK = 3.0  # How much the neighbours may yet make up for.
_NAME = 2.0  # The extra cost of changing what may be a name, at the start of a sentence.
_REPEATED = 1.5  # What a new word gains each time that its text doubles the evidence for it.
_MOST_REPEATS = 8
_STRANGE = 11.5
_AROUND = (1,) * 5 + (0,) + (1,) * 5
_USUAL_COMPANY, _STRANGE_COMPANY = 4, 2.5
_PIECE = 4.0

_AS_IT_STANDS = Readings(0.0, [])

Odds = dict[str, float]  # How many times likelier than what was read each other reading is.


class Judge:
    def __init__(self, priors: Priors, corpus: Corpus, learned: Learned) -> None:
        self.words = WordModel(priors, learned.counts)
        self.reader = Reader(
            self.words, Confusions(priors.tables.looks, learned.confusions), Caution(self.words, {}, {})
        )
        misread = {word: best.text for word, (best, *_) in learned.verdicts.items() if best.cost < 0 and not best.needs}
        self._context = Context(corpus, misread) if learned.counts else None
        self._seen = corpus.ids
        self._hyphenated = corpus.hyphenated
        self._verdicts = learned.verdicts
        self._cache: dict[str, Readings] = {}

    def read(self, words: Collection[str]) -> dict[str, Readings]:
        if len(self._cache) >= CACHE_SIZE:
            self._cache = {}
        cache, costs = self._cache, {}
        for word in words:
            if word in cache or len(word) > LONGEST_WORD:
                continue
            if word in self._seen and is_doubtful(word, self.words.priors):
                cache[word] = self._learned(word)
            else:
                costs[word] = min(self.words.cost(word, without=word in self._seen), self.words.novel_cost(word) + 1)
        found = self.reader.read({word: cost + _SLACK for word, cost in costs.items()}) if costs else {}
        cache.update({word: Readings(cost, found.get(word, [])) for word, cost in costs.items()})
        return {word: cache.get(word, _AS_IT_STANDS) for word in words}

    def weigh(self, scanned: Words, readings: dict[str, Readings]) -> dict[int, Odds]:
        """The odds at each position that has other readings."""
        present = {word: readings[word] for word in set(scanned.words)}
        doubtful = {word for word, (_, others) in present.items() if others}
        positions = positions_of(scanned, doubtful)
        repeats = Counter(scanned.words[index] for index in positions)
        # Among strange words, as in a quotation from another language, one more is no surprise.
        strange = {word for word, found in present.items() if found.best_cost > _STRANGE and has_letters(word)}
        flags = np.fromiter(map(strange.__contains__, scanned.words), int, len(scanned.words))
        company = np.convolve(flags, _AROUND)[len(_AROUND) // 2 :].tolist() if positions else []
        odds = {}
        for index in positions:
            word = scanned.words[index]
            cost, others = readings[word]
            if word not in self._seen:
                cost -= _REPEATED * log(min(repeats[word], _MOST_REPEATS), 2)
            cost -= _STRANGE_COMPANY * max(company[index] - _USUAL_COMPANY, 0) + _PIECE * _is_piece(scanned, index)
            if index + 1 < len(scanned.words) and is_hyphen(scanned.gaps[index + 1]):
                # The first part of a compound may be a word cut short, as in "lexico-semantic".
                others = [reading for reading in others if not reading.text.startswith(word)]
            odds[index] = self.odds(scanned, index, index, word, cost, others)
        return odds

    def odds(self, scanned: Words, first: int, last: int, read: str, cost: float, others: Iterable[Reading]) -> Odds:
        """For other readings of the words from `first` to `last`, which cost this much as they were read."""
        words, gaps, context = scanned.words, scanned.gaps, self._context
        before = words[first - 1] if first and not is_break(gaps[first]) else ""
        after = words[last + 1] if last + 1 < len(words) and not is_break(gaps[last + 1]) else ""
        if context:
            cost -= context.gain(before, read, after, read)
        odds = {}
        for text, price, needs, _ in others:
            if needs == NO_NAME:
                if not self._explains_capital(scanned, first, text.split()[0]):
                    continue
                price += _NAME
            elif needs == PHRASE and (
                text.lower().replace(" ", "-") in self._hyphenated or not (context and context.is_phrase(text))
            ):
                continue
            gain = context.gain(before, text, after, read) if context else 0.0
            # A digit or a mark has no case to keep.
            capital = not read[0].isalpha() and text.islower() and first > 0 and _opens_sentence(scanned, first)
            odds[text.capitalize() if capital else text] = exp(min(cost - price + gain, 50))
        return odds

    def _explains_capital(self, scanned: Words, index: int, word: str) -> bool:
        """Whether the word would have a capital here without being a name."""
        if self.words.tables.capital_nouns:
            return self.words.is_sound(word)
        return _opens_sentence(scanned, index) and self.words.is_sound(word.lower())

    def _learned(self, word: str) -> Readings:
        """Learning has weighed all of the word's occurrences together."""
        others = self._verdicts.get(word, [])
        cost = self.words.cost(word, without=1)
        if others and others[0].cost < 0:
            cost = self.words.priors.cost(word)
        return Readings(cost, [reading._replace(cost=reading.cost + cost) for reading in others])


def _opens_sentence(scanned: Words, index: int) -> bool:
    """A stop after an initial or a title, as in "Dr. Orlen", ends none."""
    gap, before = scanned.gaps[index], scanned.words[index - 1]
    return not index or (
        bool(_SENTENCE_END.search(gap)) and not (gap[0] == "." and before.istitle() and len(before) < 5)
    )


def _is_piece(scanned: Words, index: int) -> bool:
    """Whether the word looks like an abbreviation, or like the start of one that goes on after a page's foot."""
    if index + 1 == len(scanned.words):
        return False
    gap, following = scanned.gaps[index + 1], scanned.words[index + 1]
    if gap[:1] == ".":
        return len(scanned.words[index]) < 5 and not following[0].isupper()
    return gap[:1] == "-" and "\n" in gap and not following[0].islower()
