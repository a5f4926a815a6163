"""Tell a corpus's own words from its misreadings, and measure its scanner's confusions, each by way of the other."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from math import exp, log, log1p
from typing import NamedTuple

from spacy_techtext.ocr.confusions import ANY_LETTER, ANY_MARK, DEFAULT_COSTS, LOST_SPACE, Confusions
from spacy_techtext.ocr.readings import Reader, Reading
from spacy_techtext.ocr.tables import Edit, Tables
from spacy_techtext.ocr.wordmodel import WordModel
from spacy_techtext.ocr.words import has_letters

USUAL_ERROR_RATE = 0.02  # The share of misread words that the shipped costs stand for.
ROUNDS = 4
_SAMPLE = 3_000  # Confusions are measured on about twice this many doubtful words.
_PRIOR_WEIGHT = 0.7  # A shipped cost counts as this many sightings.
_NEW_RULE = 1.6  # A confusion must show in this many different words to become a rule.
_LETTERS = 26
_LEAST_SIZE = 5_000


class Learned(NamedTuple):
    counts: dict[str, float]  # How often each word was truly printed.
    confusions: dict[Edit, float]
    misread: dict[str, str]  # The likeliest reading of each word that is more often wrong than right.
    error_rate: float


NOTHING = Learned({}, {}, {}, USUAL_ERROR_RATE)
Shares = list[tuple[Reading, float]]


def learn(seen: Mapping[str, int], language: str, tables: Tables, progress: Callable[[], None]) -> Learned:
    """Estimate by expectation and maximization, from how often each string was seen."""
    learned = NOTHING._replace(counts={word: float(count) for word, count in seen.items()})
    words = WordModel(language, tables, learned.counts)
    doubtful = [word for word in sorted(seen, key=lambda word: (-seen[word], word)) if _is_doubtful(word, words)]
    stride = max(1, len(doubtful) // _SAMPLE - 1)
    sample = dict.fromkeys(doubtful[:_SAMPLE], 1) | dict.fromkeys(doubtful[_SAMPLE::stride], stride)
    for number in range(ROUNDS):
        reader = Reader(words, Confusions(tables.looks, learned.confusions), explore=number == 1)
        weights = sample if number < ROUNDS - 1 else dict.fromkeys(doubtful, 1)
        shares = {word: found for word in weights if (found := _explain(word, seen[word], reader))}
        errors = sum(seen[word] * weights[word] * share for word, found in shares.items() for _, share in found)
        rate = (errors + 1) / (words.size + 1 / USUAL_ERROR_RATE)
        counts = _true_counts(seen, shares)
        costs = _measure(_sightings(seen, shares, weights), counts, tables.looks, rate)
        misread = {word: found[0][0].text for word, found in shares.items() if found[0][1] > 0.5}
        learned = Learned(counts, costs, misread, rate)
        words = WordModel(language, tables, counts)
        progress()
    return learned


def _is_doubtful(word: str, words: WordModel) -> bool:
    return has_letters(word) and not (words.is_sound(word) and words.general_cost(word) < 12)


def _explain(word: str, count: int, reader: Reader) -> Shares:
    """The chance that the string is no word but a misreading, for each word that it may be a misreading of.

    A word of its own must first be drawn from the language, and then recurs by a power law. A misreading occurs about
    as often as the true word and the confusion lead one to expect, with a wide spread.
    """
    size = log(max(reader.words.size, _LEAST_SIZE))
    own_cost = reader.words.general_cost(word) + 1
    own = min(size - own_cost, 0) - log(count * (count + 1) / 2)
    # Past this cost, a reading would be too rare to account for so many occurrences.
    readings = reader.others(word, size - (own - 3) / count)
    readings = [reading for reading in readings if not reading.renames]
    fits = [count * (size - r.cost) - (count + 1) * log1p(exp(size - r.cost)) for r in readings]
    top = max([own, *fits])
    total = exp(own - top) + sum(exp(fit - top) for fit in fits)
    shares = [(reading, exp(fit - top) / total) for reading, fit in zip(readings, fits, strict=True)]
    return sorted((pair for pair in shares if pair[1] > 0.02), key=lambda pair: -pair[1])


def _true_counts(seen: Mapping[str, int], shares: Mapping[str, Shares]) -> dict[str, float]:
    genuine = {word: 1 - sum(share for _, share in found) for word, found in shares.items()}
    counts = {word: count * genuine.get(word, 1.0) for word, count in seen.items()}
    for word, found in shares.items():
        for reading, share in found:
            for part in reading.text.split():
                counts[part] = counts.get(part, 0.0) + seen[word] * share * genuine.get(part, 1.0)
    return {word: round(count, 2) for word, count in counts.items() if count > 0.1}


def _sightings(
    seen: Mapping[str, int], shares: Mapping[str, Shares], weights: Mapping[str, int]
) -> dict[Edit, list[tuple[float, float]]]:
    """For each edit and each word that shows it: the chance that it does, and how often."""
    sightings = defaultdict(list)
    for word, found in shares.items():
        for reading, share in found:
            for edit in reading.edits:
                sightings[edit].append((share, share * seen[word] * weights[word]))
    return sightings


def _measure(
    sightings: Mapping[Edit, list[tuple[float, float]]],
    counts: Mapping[str, float],
    looks: Mapping[Edit, float],
    error_rate: float,
) -> dict[Edit, float]:
    """Each confusion's cost: its sightings over its chances, drawn towards the shipped cost."""
    found = Counter[Edit]()
    expected = {**DEFAULT_COSTS, **looks}
    for edit, cases in sightings.items():
        times = sorted(times for _, times in cases)
        # No one word may make a rule by itself.
        total = sum(times[:-1]) + min(times[-1], sum(times[:-1]) + 0.5)
        if edit in expected or (sum(share for share, _ in cases) > _NEW_RULE and edit[0] + edit[1]):
            found[edit] = total
        else:
            found[ANY_LETTER if edit[0].isalpha() or not edit[0] else ANY_MARK] += total
    chances = _chances(counts, {"", *(printed for _, printed in [*expected, *found])})
    scale = min(error_rate / USUAL_ERROR_RATE, 1.0)
    costs = {}
    for edit in dict.fromkeys([*expected, *found]):
        prior = exp(-expected.get(edit, 8.0)) * scale
        tries = chances[edit[1]]
        if edit in (ANY_LETTER, ANY_MARK):
            tries = chances[""] * (_LETTERS if edit == ANY_LETTER else _LETTERS / 5)
        elif edit == LOST_SPACE:
            tries = sum(counts.values())
        weight = _PRIOR_WEIGHT
        costs[edit] = round(max(-log((found[edit] + weight) / (tries + min(weight / prior, 1e9))), 0.5), 2)
    return costs


def _chances(counts: Mapping[str, float], strings: Iterable[str]) -> dict[str, float]:
    """How often each string was printed; the empty one stands between any two letters."""
    by_count = defaultdict(list)
    for word, count in counts.items():
        by_count[float(f"{count:.1g}")].append(word)
    texts = [(count, " ".join(words)) for count, words in by_count.items()]
    return {string: sum(count * text.count(string) for count, text in texts) for string in strings}
