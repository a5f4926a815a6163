"""Unsupervised training: estimate true word counts and confusion costs by expectation-maximization."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import exp, log, log1p, sqrt
from typing import NamedTuple

from spacy_techtext.ocr.candidates import CandidateFilter, CandidateGenerator, CorrectionCandidate
from spacy_techtext.ocr.confusions import (
    ADDED_SPACE,
    ANY_LETTER,
    ANY_MARK,
    DEFAULT_COSTS,
    LOST_SPACE,
    ConfusionModel,
    Edit,
)
from spacy_techtext.ocr.corpus import CorpusCounts
from spacy_techtext.ocr.language_model import PriorModel, WordModel
from spacy_techtext.ocr.repair import chance
from spacy_techtext.ocr.word_breaks import cost_apart
from spacy_techtext.ocr.words import has_letters, scan

ROUNDS = 5
_WIDE_ROUNDS = (1, 2)
_SAMPLE = 2_500  # Confusions are measured on about twice this many doubtful words.
_LEAST_SIZE = 5_000
_EVERYDAY = 12.0  # A dictionary word that costs less is never wrong throughout a corpus.
# A word of its own recurs by a long-tailed law; a misreading keeps closer to what its confusion leads one to expect.
_OWN_TAIL, _MISREAD_TAIL = 1.0, 2.0
_WORTH_KEEPING = -4.0

LogOdds = list[
    tuple[CorrectionCandidate, float]
]  # Candidates, each with its log odds against the string as it stands; best first.

USUAL_ERROR_RATE = 0.02  # The share of misread words that the shipped costs stand for.
_PRIOR_WEIGHT = 0.7  # A shipped cost counts as this many observations.
_NEW_RULE = 1.05  # To become a rule, a confusion must show surely in two words or faintly in several.
_NEW_RULE_COST = 8.0
_LOWEST = 0.5
_SPURIOUS_RATE = 0.003
_MOST_DOUBT = 3.0
_CHOICES = {ANY_LETTER: 26, ANY_MARK: 5}  # How many different edits each stand-in stands for.


class LearnedParameters(NamedTuple):
    """What training estimates from a corpus."""

    counts: dict[str, float]  # How often each word was truly printed.
    confusions: dict[Edit, float]
    verdicts: dict[str, list[CorrectionCandidate]]  # A doubtful word's candidates, at costs relative to its own.
    error_rate: float


UNTRAINED = LearnedParameters({}, {}, {}, USUAL_ERROR_RATE)


class ErrorSample(NamedTuple):
    """A string that may be a misreading."""

    edits: tuple[Edit, ...]
    share: float  # The chance that it is.
    times: float  # How often that makes.


def is_doubtful(word: str, priors: PriorModel) -> bool:
    return has_letters(word) and not (priors.in_dictionary(word) and priors.cost(word) < _EVERYDAY)


def learn(corpus: CorpusCounts, priors: PriorModel, progress: Callable[[], None]) -> LearnedParameters:
    """Estimate by expectation and maximization, from how often each string was seen."""
    seen = corpus.word_counts()
    tables = priors.tables
    doubtful = [word for word in sorted(seen, key=lambda word: (-seen[word], word)) if is_doubtful(word, priors)]
    # A rare word of the dictionary is seldom a misreading, and so teaches little.
    sample = _sample([word for word in doubtful if not priors.in_dictionary(word)])
    stretches = _sample(
        [stretch for stretch, _ in sorted(corpus.stretches.items(), key=lambda item: (-item[1], item[0]))]
    )
    learned = UNTRAINED._replace(counts={word: float(count) for word, count in seen.items()})
    reassigned: dict[tuple[str, str], float] = {}
    for number in range(ROUNDS):
        words = WordModel(priors, learned.counts)
        generator = CandidateGenerator(
            words, ConfusionModel(tables.looks, learned.confusions), CandidateFilter(words, seen, reassigned)
        )
        weights = sample if number < ROUNDS - 1 else dict.fromkeys(doubtful, 1)
        odds = _misreading_odds({word: seen[word] for word in weights}, generator, wide=number in _WIDE_ROUNDS)
        shares = {word: _shares(found) for word, found in odds.items()}
        cases = _cases(corpus, shares, weights, seen, _stretch_corrections(list(stretches), odds, generator), stretches)
        errors = sum(times for _, _, times in cases)
        rate = (errors + 1) / (generator.words.size + 1 / USUAL_ERROR_RATE)
        counts, reassigned = _true_counts(seen, shares)
        verdicts = {
            word: [CorrectionCandidate(candidate.text, round(-value, 2), candidate.needs) for candidate, value in found]
            for word, found in odds.items()
        }
        learned = LearnedParameters(counts, measure_confusions(cases, counts, tables.looks, rate), verdicts, rate)
        progress()
    return learned


def _cases(
    corpus: CorpusCounts,
    shares: Mapping[str, LogOdds],
    weights: Mapping[str, int],
    seen: Mapping[str, int],
    wider: Mapping[str, tuple[CorrectionCandidate, float]],
    stretch_weights: Mapping[str, int],
) -> list[ErrorSample]:
    cases = [ErrorSample((ADDED_SPACE,), 1.0, 1.0)] * corpus.broken_words
    pieces: dict[str, float] = defaultdict(float)
    for stretch, (candidate, share) in wider.items():
        times = share * corpus.stretches[stretch]
        cases.append(ErrorSample(candidate.edits, share, times * stretch_weights[stretch]))
        for piece in scan(stretch).words:
            pieces[piece] += times
    for word, found in shares.items():
        # Where a word is only a piece of what was misread, it teaches nothing by itself.
        alone = max(1 - pieces[word] / seen[word], 0)
        times = seen[word] * weights[word]
        cases += [ErrorSample(candidate.edits, share * alone, share * alone * times) for candidate, share in found]
    return cases


def _sample(by_frequency: Sequence[str]) -> dict[str, int]:
    """The most frequent strings and a selection of the rest, each with the number that it stands for."""
    stride = max(1, len(by_frequency) // _SAMPLE - 1)
    return dict.fromkeys(by_frequency[:_SAMPLE], 1) | dict.fromkeys(by_frequency[_SAMPLE::stride], stride)


def _misreading_odds(seen: Mapping[str, int], generator: CandidateGenerator, *, wide: bool) -> dict[str, LogOdds]:
    """The odds that a string is no word of its own but, wherever it occurs, a misreading."""
    size = log(max(generator.words.size, _LEAST_SIZE))
    costs = {word: generator.words.novel_cost(word) + 1 for word in seen}
    limits = {word: max(cost, size) - _WORTH_KEEPING - log(seen[word]) for word, cost in costs.items()}
    odds = {}
    for word, candidates in generator.read(limits, wide=wide).items():
        own = _fit(seen[word], size - costs[word], _OWN_TAIL)
        found = [(candidate, _fit(seen[word], size - candidate.cost, _MISREAD_TAIL) - own) for candidate in candidates]
        odds[word] = [(candidate, value) for candidate, value in found if value > _WORTH_KEEPING]
    # Of two strings that could each be a misreading of the other, only one is.
    values = {(word, candidate.text): value for word, found in odds.items() for candidate, value in found}
    return {
        word: kept
        for word, found in odds.items()
        if (kept := [pair for pair in found if pair[1] > values.get((pair[0].text, word), _WORTH_KEEPING)])
    }


def _fit(count: int, log_expected: float, tail: float) -> float:
    """The log probability of this count under a heavy-tailed distribution with this expectation."""
    expected = exp(log_expected)
    scale = tail * expected
    at_least, more = (((scale + 1) / (scale + number)) ** tail for number in (count, count + 1))
    return log_expected - log1p(expected) + log(at_least - more)


def _shares(odds: LogOdds) -> LogOdds:
    weights = [(candidate, exp(min(value, 50))) for candidate, value in odds if not candidate.needs]
    total = 1 + sum(weight for _, weight in weights)
    return [(candidate, weight / total) for candidate, weight in weights]


def _stretch_corrections(
    stretches: list[str], odds: Mapping[str, LogOdds], generator: CandidateGenerator
) -> dict[str, tuple[CorrectionCandidate, float]]:
    def best_cost(word: str) -> float:
        others = [candidate.cost for candidate, _ in odds.get(word, ()) if not candidate.needs]
        return min([generator.words.cost(word, without=1), *others])

    costs = {stretch: cost_apart(stretch, best_cost) for stretch in stretches}
    found = generator.read({stretch: cost + 1 for stretch, cost in costs.items()}, marks_only=True)
    return {
        stretch: (best, chance(costs[stretch] - best.cost)) for stretch, (best, *_) in found.items() if not best.needs
    }


def _true_counts(
    seen: Mapping[str, int], shares: Mapping[str, LogOdds]
) -> tuple[dict[str, float], dict[tuple[str, str], float]]:
    """How often each word was printed, and how much of that each misreading accounts for."""
    genuine = {word: 1 - sum(share for _, share in found) for word, found in shares.items()}
    counts = {word: count * genuine.get(word, 1.0) for word, count in seen.items()}
    reassigned = {}
    for word, found in shares.items():
        for candidate, share in found:
            for part in candidate.text.split():
                reassigned[word, part] = seen[word] * share * genuine.get(part, 1.0)
                counts[part] = counts.get(part, 0.0) + reassigned[word, part]
    return {word: round(count, 2) for word, count in counts.items() if count > 0.1}, reassigned


def measure_confusions(
    cases: Iterable[ErrorSample], counts: Mapping[str, float], looks: Mapping[Edit, float], error_rate: float
) -> dict[Edit, float]:
    """Each confusion's cost: observations over opportunities, smoothed towards the shipped cost."""
    observations = defaultdict(list)
    for case in cases:
        for edit in case.edits:
            observations[edit].append(case)
    found: dict[Edit, float] = defaultdict(float)
    expected = {**DEFAULT_COSTS, **looks}
    for edit, observed in observations.items():
        *others, most = sorted(case.times for case in observed)
        # No one word may make a rule by itself.
        total = sum(others) + min(most, sum(others) + 0.5)
        if edit in expected or sum(sqrt(case.share) for case in observed) > _NEW_RULE:
            found[edit] += total
        else:
            found[ANY_LETTER if edit[0].isalpha() or not edit[0] else ANY_MARK] += total
    edits = list(dict.fromkeys([*expected, *found]))
    chances = _printed_counts(counts, {"", *(printed for _, printed in edits)})
    scale = min(error_rate / USUAL_ERROR_RATE, 1.0)
    # Even a flawless text has rare words that pass for misreadings, so a low rate is mostly spurious.
    doubt = min(2 * log(1 + _SPURIOUS_RATE / error_rate), _MOST_DOUBT)
    costs = {}
    for edit in edits:
        tries = chances[""] * _CHOICES[edit] if edit in _CHOICES else chances[edit[1]]
        if edit in (LOST_SPACE, ADDED_SPACE):
            tries = sum(counts.values())
        prior = exp(-expected.get(edit, _NEW_RULE_COST)) * scale
        chance = (found[edit] + _PRIOR_WEIGHT) / (tries + _PRIOR_WEIGHT / prior)
        costs[edit] = round(max(doubt - log(chance), _LOWEST), 2)
    return costs


def _printed_counts(counts: Mapping[str, float], strings: Iterable[str]) -> dict[str, float]:
    """About how often each string was printed in a word; the empty one stands between any two letters."""
    by_count = defaultdict(list)
    for word in filter(has_letters, counts):
        by_count[float(f"{counts[word]:.1g}")].append(word)
    texts = [(count, " ".join(words)) for count, words in by_count.items()]
    return {string: sum(count * text.count(string) for count, text in texts) for string in strings}
