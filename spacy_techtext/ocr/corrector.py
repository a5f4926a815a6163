"""Find the repairs that a scanned text needs."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from math import exp, log

from spacy_techtext.ocr.boundaries import close_hyphens, find_joins
from spacy_techtext.ocr.brackets import count_pairs, find_pairs, hide_pairs, repair_pairs
from spacy_techtext.ocr.confusions import Confusions
from spacy_techtext.ocr.context import Context
from spacy_techtext.ocr.corpus import Corpus, is_break
from spacy_techtext.ocr.learning import Learned
from spacy_techtext.ocr.readings import Reader, Reading, Readings
from spacy_techtext.ocr.repair import Repair, chance
from spacy_techtext.ocr.tables import Tables
from spacy_techtext.ocr.wordmodel import WordModel
from spacy_techtext.ocr.words import LONGEST_WORD, Words, scan

_ADDRESS = re.compile(r"(?:://|www\.|@|(?<!\S)[~.]{0,2}/(?=\w+/))\S+|`[^`\n]{1,200}`")
_SENTENCE_END = re.compile(r"[.?!:]|\n\s*\n")
_CACHE_SIZE = 200_000
_FRAGMENT = 10.0  # A word that costs more than this may be a piece of another.
_NAME = 2.0  # The extra cost of changing what may be a name, at the start of a sentence.
_REPEATED = 1.5  # What a word gains each time that its text doubles the evidence for it.
_CLEANEST, _NOISIEST = -3.5, 0.7


class Corrector:
    def __init__(self, language: str, tables: Tables, corpus: Corpus, learned: Learned) -> None:
        self._words = WordModel(language, tables, learned.counts)
        self._reader = Reader(self._words, Confusions(tables.looks, learned.confusions))
        self._context = Context(corpus, learned.misread) if learned.counts else None
        self._corpus = corpus
        self._error_rate = learned.error_rate
        self._cache: dict[str, Readings] = {}

    def count(self, text: str, corpus: Corpus) -> None:
        """Add the text's words to a corpus, joined across line-end hyphens and otherwise as they stand."""
        pairs = find_pairs(text)
        scanned = scan(hide_pairs(text, pairs))
        corpus.add(close_hyphens(scanned, self._words, self._corpus.hyphenated, self._best_cost)[0])
        corpus.brackets.update(count_pairs(pairs))

    def repairs(self, text: str, threshold: float, verbatim: Iterable[tuple[int, int]] = ()) -> list[Repair]:
        """Repairs of at least this confidence, in order, that touch none of the verbatim stretches."""
        pairs = find_pairs(text)
        scanned, joined, repairs = close_hyphens(
            scan(hide_pairs(text, pairs)), self._words, self._corpus.hyphenated, self._best_cost
        )
        repairs += repair_pairs(pairs, self._corpus.brackets)
        readings = {word: self._read(word) for word in set(scanned.words)}
        changes = self._choose(scanned, readings)
        fragments = {word for word, (cost, _) in readings.items() if cost > _FRAGMENT and word.isalpha()}
        positions = (index for index, word in enumerate(scanned.words) if word in fragments)
        taken: set[int] = set()
        for first, end, odds in find_joins(scanned, positions, self._words, self._best_cost):
            if chance(odds) >= threshold:
                taken.update(range(first, end))
                whole = "".join(scanned.words[first:end])
                repairs.append(Repair(scanned.starts[first], scanned.ends[end - 1], whole, chance(odds)))
        for index, (word, start, end, _) in enumerate(zip(*scanned, strict=True)):
            if index in taken:
                continue
            if index in changes and changes[index][1] >= threshold:
                repairs.append(Repair(start, end, *changes[index]))
            elif len(word) != end - start:
                repairs.append(Repair(start, end, word, joined.get(start, 1.0)))
        confident = sorted(repair for repair in repairs if repair.confidence >= threshold)
        return list(_apart(confident, [*verbatim, *(match.span() for match in _ADDRESS.finditer(text))]))

    def _read(self, word: str) -> Readings:
        readings = self._cache.get(word)
        if readings is None:
            if len(word) > LONGEST_WORD:
                return Readings(0.0, [])
            if len(self._cache) >= _CACHE_SIZE:
                self._cache.clear()
            readings = self._cache[word] = self._reader.read(word)
        return readings

    def _best_cost(self, word: str) -> float:
        cost, others = self._read(word)
        return min(cost, others[0].cost) if others else cost

    def _choose(self, scanned: Words, readings: dict[str, Readings]) -> dict[int, tuple[str, float]]:
        """The best other reading of each doubtful word, by position, with its confidence."""
        doubtful = {word for word, (_, others) in readings.items() if others}
        positions = [index for index, word in enumerate(scanned.words) if word in doubtful]
        repeats = Counter(scanned.words[index] for index in positions)
        odds = {index: self._odds(scanned, index, readings[scanned.words[index]], repeats) for index in positions}
        # The fewer faults a text shows, the more it takes to believe in one.
        faults = sum(total / (1 + total) for found in odds.values() if (total := sum(found.values())))
        noise = log((faults + 1) / (len(scanned.words) * self._error_rate + 1))
        keep = exp(-min(max(noise, _CLEANEST), _NOISIEST))
        changes = {}
        for index, found in odds.items():
            if found:
                best = max(found, key=found.__getitem__)
                changes[index] = best, found[best] / (keep + sum(found.values()))
        return changes

    def _odds(self, scanned: Words, index: int, readings: Readings, repeats: Counter[str]) -> dict[str, float]:
        """How much likelier than the word at this position each of its other readings is."""
        words, gaps = scanned.words, scanned.gaps
        word = words[index]
        before = words[index - 1] if index and not is_break(gaps[index]) else ""
        after = words[index + 1] if index + 1 < len(words) and not is_break(gaps[index + 1]) else ""
        opens = not index or bool(_SENTENCE_END.search(gaps[index]))

        def cost_of(reading: Reading) -> float:
            gain = self._context.gain(before, reading.text, after, word, reading.cost) if self._context else 0.0
            return reading.cost - gain + _NAME * reading.renames

        own = cost_of(Reading(word, readings.cost, (), 0.0))
        if word not in self._corpus.ids:
            own -= _REPEATED * log(min(repeats[word], 8), 2)
        return {
            reading.text: exp(min(own - cost_of(reading), 50))
            for reading in readings.others
            if not reading.renames or (opens and self._words.is_sound(reading.text.split()[0].lower()))
        }


def _apart(repairs: list[Repair], verbatim: list[tuple[int, int]]) -> Iterator[Repair]:
    """The repairs that overlap neither an earlier one nor a verbatim stretch."""
    starts, ends = sorted(start for start, _ in verbatim), sorted(end for _, end in verbatim)
    done = 0
    for repair in repairs:
        if repair.start >= done and bisect_left(starts, repair.end) == bisect_right(ends, repair.start):
            done = repair.end
            yield repair
