"""Tell a corpus's own words from its misreadings, and measure its scanner's confusions, each by way of the other."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from math import exp, log, log1p
from typing import NamedTuple

from spacy_techtext.ocr.caution import Caution
from spacy_techtext.ocr.confusions import ADDED_SPACE, Confusions
from spacy_techtext.ocr.corpus import Corpus
from spacy_techtext.ocr.estimates import USUAL_ERROR_RATE, Case, measure_confusions
from spacy_techtext.ocr.priors import Priors
from spacy_techtext.ocr.readings import Reader, Reading
from spacy_techtext.ocr.repair import chance
from spacy_techtext.ocr.stretches import cost_apart
from spacy_techtext.ocr.tables import Edit
from spacy_techtext.ocr.wordmodel import WordModel
from spacy_techtext.ocr.words import has_letters, scan

ROUNDS = 5
_WIDE_ROUNDS = (1, 2)
_SAMPLE = 2_500  # Confusions are measured on about twice this many doubtful words.
_LEAST_SIZE = 5_000
_EVERYDAY = 12.0  # A sound word that costs less is never wrong throughout a corpus.
# A word of its own recurs by a long-tailed law; a misreading keeps closer to what its confusion leads one to expect.
_OWN_TAIL, _MISREAD_TAIL = 1.0, 2.0
_WORTH_KEEPING = -4.0

Odds = list[tuple[Reading, float]]  # Readings, each with its log odds against the string as it stands; best first.


class Learned(NamedTuple):
    counts: dict[str, float]  # How often each word was truly printed.
    confusions: dict[Edit, float]
    verdicts: dict[str, list[Reading]]  # A doubtful word's other readings, at costs relative to its own.
    error_rate: float


NOTHING = Learned({}, {}, {}, USUAL_ERROR_RATE)


def is_doubtful(word: str, priors: Priors) -> bool:
    return has_letters(word) and not (priors.is_sound(word) and priors.cost(word) < _EVERYDAY)


def learn(corpus: Corpus, priors: Priors, progress: Callable[[], None]) -> Learned:
    """Estimate by expectation and maximization, from how often each string was seen."""
    seen = corpus.word_counts()
    tables = priors.tables
    doubtful = [word for word in sorted(seen, key=lambda word: (-seen[word], word)) if is_doubtful(word, priors)]
    # A rare word of the dictionary is seldom a misreading, and so teaches little.
    sample = _sample([word for word in doubtful if not priors.is_sound(word)])
    stretches = _sample(
        [stretch for stretch, _ in sorted(corpus.stretches.items(), key=lambda item: (-item[1], item[0]))]
    )
    learned = NOTHING._replace(counts={word: float(count) for word, count in seen.items()})
    lent: dict[tuple[str, str], float] = {}
    for number in range(ROUNDS):
        words = WordModel(priors, learned.counts)
        reader = Reader(words, Confusions(tables.looks, learned.confusions), Caution(words, seen, lent))
        weights = sample if number < ROUNDS - 1 else dict.fromkeys(doubtful, 1)
        odds = _explain({word: seen[word] for word in weights}, reader, wide=number in _WIDE_ROUNDS)
        shares = {word: _shares(found) for word, found in odds.items()}
        cases = _cases(corpus, shares, weights, seen, _explain_stretches(list(stretches), odds, reader), stretches)
        errors = sum(times for _, _, times in cases)
        rate = (errors + 1) / (reader.words.size + 1 / USUAL_ERROR_RATE)
        counts, lent = _true_counts(seen, shares)
        verdicts = {
            word: [Reading(reading.text, round(-value, 2), reading.needs) for reading, value in found]
            for word, found in odds.items()
        }
        learned = Learned(counts, measure_confusions(cases, counts, tables.looks, rate), verdicts, rate)
        progress()
    return learned


def _cases(
    corpus: Corpus,
    shares: Mapping[str, Odds],
    weights: Mapping[str, int],
    seen: Mapping[str, int],
    wider: Mapping[str, tuple[Reading, float]],
    stretch_weights: Mapping[str, int],
) -> list[Case]:
    cases = [Case((ADDED_SPACE,), 1.0, 1.0)] * corpus.broken_words
    pieces: dict[str, float] = defaultdict(float)
    for stretch, (reading, share) in wider.items():
        times = share * corpus.stretches[stretch]
        cases.append(Case(reading.edits, share, times * stretch_weights[stretch]))
        for piece in scan(stretch).words:
            pieces[piece] += times
    for word, found in shares.items():
        # Where a word is only a piece of what was misread, it teaches nothing by itself.
        alone = max(1 - pieces[word] / seen[word], 0)
        times = seen[word] * weights[word]
        cases += [Case(reading.edits, share * alone, share * alone * times) for reading, share in found]
    return cases


def _sample(by_frequency: Sequence[str]) -> dict[str, int]:
    """The most frequent strings and a selection of the rest, each with the number that it stands for."""
    stride = max(1, len(by_frequency) // _SAMPLE - 1)
    return dict.fromkeys(by_frequency[:_SAMPLE], 1) | dict.fromkeys(by_frequency[_SAMPLE::stride], stride)


def _explain(seen: Mapping[str, int], reader: Reader, *, wide: bool) -> dict[str, Odds]:
    """The odds that a string is no word of its own but, wherever it occurs, a misreading."""
    size = log(max(reader.words.size, _LEAST_SIZE))
    costs = {word: reader.words.novel_cost(word) + 1 for word in seen}
    limits = {word: max(cost, size) - _WORTH_KEEPING - log(seen[word]) for word, cost in costs.items()}
    odds = {}
    for word, readings in reader.read(limits, wide=wide).items():
        own = _fit(seen[word], size - costs[word], _OWN_TAIL)
        found = [(reading, _fit(seen[word], size - reading.cost, _MISREAD_TAIL) - own) for reading in readings]
        odds[word] = [(reading, value) for reading, value in found if value > _WORTH_KEEPING]
    # Of two strings that could each be a misreading of the other, only one is.
    values = {(word, reading.text): value for word, found in odds.items() for reading, value in found}
    return {
        word: kept
        for word, found in odds.items()
        if (kept := [pair for pair in found if pair[1] > values.get((pair[0].text, word), _WORTH_KEEPING)])
    }


def _fit(count: int, log_expected: float, tail: float) -> float:
    """The logarithm of the chance of this many occurrences, of something that comes in bursts."""
    expected = exp(log_expected)
    scale = tail * expected
    at_least, more = (((scale + 1) / (scale + number)) ** tail for number in (count, count + 1))
    return log_expected - log1p(expected) + log(at_least - more)


def _shares(odds: Odds) -> Odds:
    weights = [(reading, exp(min(value, 50))) for reading, value in odds if not reading.needs]
    total = 1 + sum(weight for _, weight in weights)
    return [(reading, weight / total) for reading, weight in weights]


def _explain_stretches(
    stretches: list[str], odds: Mapping[str, Odds], reader: Reader
) -> dict[str, tuple[Reading, float]]:
    def best_cost(word: str) -> float:
        others = [reading.cost for reading, _ in odds.get(word, ()) if not reading.needs]
        return min([reader.words.cost(word, without=1), *others])

    costs = {stretch: cost_apart(stretch, best_cost) for stretch in stretches}
    found = reader.read({stretch: cost + 1 for stretch, cost in costs.items()}, marks_only=True)
    return {
        stretch: (best, chance(costs[stretch] - best.cost)) for stretch, (best, *_) in found.items() if not best.needs
    }


def _true_counts(
    seen: Mapping[str, int], shares: Mapping[str, Odds]
) -> tuple[dict[str, float], dict[tuple[str, str], float]]:
    """How often each word was printed, and how much of that each misreading accounts for."""
    genuine = {word: 1 - sum(share for _, share in found) for word, found in shares.items()}
    counts = {word: count * genuine.get(word, 1.0) for word, count in seen.items()}
    lent = {}
    for word, found in shares.items():
        for reading, share in found:
            for part in reading.text.split():
                lent[word, part] = seen[word] * share * genuine.get(part, 1.0)
                counts[part] = counts.get(part, 0.0) + lent[word, part]
    return {word: round(count, 2) for word, count in counts.items() if count > 0.1}, lent
