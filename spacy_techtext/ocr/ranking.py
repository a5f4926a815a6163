"""Rank correction candidates in context, with a bigram model of the corpus."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from itertools import pairwise
from math import exp, log

import numpy as np

from spacy_techtext.ocr.candidates import (
    NO_NAME,
    PHRASE,
    CandidateFilter,
    CandidateGenerator,
    CorrectionCandidate,
    WordCandidates,
)
from spacy_techtext.ocr.confusions import ConfusionModel
from spacy_techtext.ocr.corpus import BREAK, CorpusCounts, is_break, is_hyphen, runs
from spacy_techtext.ocr.language_model import PriorModel, WordModel
from spacy_techtext.ocr.learning import LearnedParameters, is_doubtful
from spacy_techtext.ocr.words import CACHE_SIZE, LONGEST_WORD, ScannedWords, has_letters, positions_of

_SMOOTHING = 2.0
_DISCOUNT = 0.4
_UNSEEN = -1

_SENTENCE_END = re.compile(r"[.?!]|\n[^\S\n]*\n")
_SLACK = 3.0  # How much the neighbours may yet make up for.
_NAME = 2.0  # The extra cost of changing what may be a name, at the start of a sentence.
_REPEATED = 1.5  # What a new word gains each time that its text doubles the evidence for it.
_MOST_REPEATS = 8
_RARE_WORD = 11.5
_AROUND = (1,) * 5 + (0,) + (1,) * 5
_USUAL_RARE_NEIGHBOURS, _PER_RARE_NEIGHBOUR = 4, 2.5
_PIECE = 4.0

_NO_CANDIDATES = WordCandidates(0.0, [])

Odds = dict[str, float]  # How many times likelier than what was read each candidate is.


class BigramModel:
    """Smoothed bigram counts of the corpus. The empty word stands for punctuation."""

    def __init__(self, corpus: CorpusCounts, misread: Mapping[str, str]) -> None:
        self._misread = misread
        self._ids = {"": BREAK}
        renamed = np.array([self._ids.setdefault(self._key(word), len(self._ids)) for word in corpus.ids])
        size = len(self._ids)
        pairs = renamed[corpus.windows[:, :2]]
        _, first, _, totals = next(runs(pairs, corpus.times))
        before, after = pairs[first].T
        counts = np.bincount(before, totals, size).astype(float)
        # Whatever a word's occurrences do not owe to a word before it, they owe to punctuation.
        opening = counts - np.bincount(after, totals, size)
        opening[BREAK] = 0
        openers = opening.nonzero()[0]
        counts[BREAK] = opening.sum()
        kinds = np.bincount(before, minlength=size)
        kinds[BREAK] = len(openers)
        keys, totals = np.concatenate([openers, before * size + after]), np.concatenate([opening[openers], totals])
        self._totals: dict[int, float] = dict(zip(keys.tolist(), totals.tolist(), strict=True))
        self._counts: list[float] = counts.tolist()
        self._kinds: list[int] = kinds.tolist()
        self._size = max(float(counts.sum()), 1.0)

    def gain(self, before: str, candidate: str, after: str, word: str) -> float:
        """The log likelihood ratio that the two neighbours add to this candidate for the word."""
        candidate = candidate.lower()
        # The corpus may hold this very occurrence, which must not count as evidence.
        discount = 1.0 if candidate == self._key(word) else _DISCOUNT
        chain = [self._ids.get(key, _UNSEEN) for key in (self._key(before), *candidate.split(), self._key(after))]
        return sum([self._affinity(first, second, discount) for first, second in pairwise(chain)])

    def is_phrase(self, text: str) -> bool:
        """Whether the corpus has each of these words before the next more than once."""
        chain = [self._ids.get(word, _UNSEEN) for word in text.lower().split()]
        return _UNSEEN not in chain and all(self._together(*pair) > 1 for pair in pairwise(chain))

    def _key(self, word: str) -> str:
        return self._misread.get(word, word).lower()

    def _together(self, first: int, second: int) -> float:
        return self._totals.get(first * len(self._ids) + second, 0)

    def _affinity(self, first: int, second: int, discount: float) -> float:
        if first == _UNSEEN or not self._counts[first]:
            return 0.0
        reserve = _SMOOTHING * self._kinds[first]
        together = 0.0 if second == _UNSEEN else self._together(first, second)
        if together:
            together = (together - discount) * self._size / max(self._counts[second], 1)
        return log((together + reserve) / (self._counts[first] + reserve))


class CandidateRanker:
    """Rank correction candidates using the neighbouring words."""

    def __init__(self, priors: PriorModel, corpus: CorpusCounts, learned: LearnedParameters) -> None:
        self.words = WordModel(priors, learned.counts)
        self.generator = CandidateGenerator(
            self.words, ConfusionModel(priors.tables.looks, learned.confusions), CandidateFilter(self.words, {}, {})
        )
        misread = {word: best.text for word, (best, *_) in learned.verdicts.items() if best.cost < 0 and not best.needs}
        self._context = BigramModel(corpus, misread) if learned.counts else None
        self._seen = corpus.ids
        self._hyphenated = corpus.hyphenated
        self._verdicts = learned.verdicts
        self._cache: dict[str, WordCandidates] = {}

    def read(self, words: Collection[str]) -> dict[str, WordCandidates]:
        """Each word's candidates, cached."""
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
        found = self.generator.read({word: cost + _SLACK for word, cost in costs.items()}) if costs else {}
        cache.update({word: WordCandidates(cost, found.get(word, [])) for word, cost in costs.items()})
        return {word: cache.get(word, _NO_CANDIDATES) for word in words}

    def rank(self, scanned: ScannedWords, candidates: dict[str, WordCandidates]) -> dict[int, Odds]:
        """The odds of the candidates at each position that has any."""
        present = {word: candidates[word] for word in set(scanned.words)}
        doubtful = {word for word, (_, others) in present.items() if others}
        positions = positions_of(scanned, doubtful)
        repeats = Counter(scanned.words[index] for index in positions)
        # Among rare words, as in a quotation from another language, one more is less likely an error.
        rare = {word for word, found in present.items() if found.best_cost > _RARE_WORD and has_letters(word)}
        flags = np.fromiter(map(rare.__contains__, scanned.words), int, len(scanned.words))
        nearby = np.convolve(flags, _AROUND)[len(_AROUND) // 2 :].tolist() if positions else []
        odds = {}
        for index in positions:
            word = scanned.words[index]
            cost, others = candidates[word]
            if word not in self._seen:
                cost -= _REPEATED * log(min(repeats[word], _MOST_REPEATS), 2)
            cost -= _PER_RARE_NEIGHBOUR * max(nearby[index] - _USUAL_RARE_NEIGHBOURS, 0) + _PIECE * _is_piece(
                scanned, index
            )
            if index + 1 < len(scanned.words) and is_hyphen(scanned.gaps[index + 1]):
                # The first part of a compound may be a word cut short, as in "lexico-semantic".
                others = [candidate for candidate in others if not candidate.text.startswith(word)]
            odds[index] = self.odds(scanned, index, index, word, cost, others)
        return odds

    def odds(
        self,
        scanned: ScannedWords,
        first: int,
        last: int,
        read: str,
        cost: float,
        others: Iterable[CorrectionCandidate],
    ) -> Odds:
        """The odds of candidates for the words from `first` to `last`, which cost `cost` as scanned."""
        words, gaps, context = scanned.words, scanned.gaps, self._context
        before = words[first - 1] if first and not is_break(gaps[first]) else ""
        after = words[last + 1] if last + 1 < len(words) and not is_break(gaps[last + 1]) else ""
        if context:
            cost -= context.gain(before, read, after, read)
        odds = {}
        for text, price, needs, _ in others:
            if needs == NO_NAME:
                if not self._is_positional_capital(scanned, first, text.split()[0]):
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

    def _is_positional_capital(self, scanned: ScannedWords, index: int, word: str) -> bool:
        """True at a sentence start, or for any dictionary word in a language that capitalizes nouns."""
        if self.words.tables.capital_nouns:
            return self.words.in_dictionary(word)
        return _opens_sentence(scanned, index) and self.words.in_dictionary(word.lower())

    def _learned(self, word: str) -> WordCandidates:
        """The candidates that training found for a corpus word, over all its occurrences."""
        others = self._verdicts.get(word, [])
        cost = self.words.cost(word, without=1)
        if others and others[0].cost < 0:
            cost = self.words.priors.cost(word)
        return WordCandidates(cost, [candidate._replace(cost=candidate.cost + cost) for candidate in others])


def _opens_sentence(scanned: ScannedWords, index: int) -> bool:
    """A stop after an initial or a title, as in "Dr. Orlen", ends none."""
    gap, before = scanned.gaps[index], scanned.words[index - 1]
    return not index or (
        bool(_SENTENCE_END.search(gap)) and not (gap[0] == "." and before.istitle() and len(before) < 5)
    )


def _is_piece(scanned: ScannedWords, index: int) -> bool:
    """Whether the word looks like an abbreviation, or like the start of one that goes on after a page's foot."""
    if index + 1 == len(scanned.words):
        return False
    gap, following = scanned.gaps[index + 1], scanned.words[index + 1]
    if gap[:1] == ".":
        return len(scanned.words[index]) < 5 and not following[0].isupper()
    return gap[:1] == "-" and "\n" in gap and not following[0].islower()
