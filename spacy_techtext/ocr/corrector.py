"""Find the repairs that a scanned text needs."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from math import exp, log
from typing import NamedTuple

from spacy_techtext.ocr.brackets import Pair, count_pairs, find_pairs, hide_pairs, repair_pairs
from spacy_techtext.ocr.confusions import ADDED_SPACE
from spacy_techtext.ocr.corpus import Corpus
from spacy_techtext.ocr.fragments import find_joins
from spacy_techtext.ocr.hyphens import Closed, Compounds, close_hyphens
from spacy_techtext.ocr.judge import Judge, Odds
from spacy_techtext.ocr.learning import Learned
from spacy_techtext.ocr.readings import Reading, Readings
from spacy_techtext.ocr.repair import Repair
from spacy_techtext.ocr.spacing import Spacing
from spacy_techtext.ocr.stretches import Stretch, cost_apart, find_stretches
from spacy_techtext.ocr.tables import Tables
from spacy_techtext.ocr.words import LONGEST_WORD, Words, has_letters, scan

_ADDRESS = re.compile(r"(?:://|www\.|@|(?<!\S)[~.]{0,2}/(?=\w{1,40}/))\S+|`[^`\n]{1,200}`")
_FRAGMENT = 10.5  # A word that costs more than this may be a piece of another.
_CLEANEST, _NOISIEST = -3.5, 0.7  # Bounds on what a text's own share of faults adds to the log odds of each.


class _Page(NamedTuple):
    closed: Closed
    pairs: list[Pair]
    tail: str


class Corrector:
    def __init__(self, language: str, tables: Tables, corpus: Corpus, learned: Learned) -> None:
        self._judge = Judge(language, tables, corpus, learned)
        self._words = self._judge.words
        self._corpus = corpus
        self._spacing = Spacing(tables)
        self._compounds = Compounds(corpus.hyphenated)
        self._error_rate = learned.error_rate

    def count(self, text: str, corpus: Corpus) -> None:
        """Add the text's words to a corpus, joined across line-end hyphens and otherwise as they stand."""
        page = self._page(text)
        scanned = page.closed.scanned
        unsound = {word for word in set(scanned.words) if has_letters(word) and not self._words.is_sound(word)}
        corpus.add(scanned)
        corpus.marks.update(count_pairs(page.pairs) + self._spacing.count(text))
        corpus.stretches.update(stretch.text for stretch in _stretches(page, unsound) if " " not in stretch.text)

    def repairs(self, text: str, threshold: float, verbatim: Iterable[tuple[int, int]] = ()) -> list[Repair]:
        """Repairs of at least this confidence, in order, that touch none of the verbatim stretches."""
        page = self._page(text)
        scanned = page.closed.scanned
        readings = self._judge.read(set(scanned.words))
        odds = self._judge.weigh(scanned, readings)
        # The fewer faults a text shows, the more it takes to believe in one.
        faults = sum(total / (1 + total) for found in odds.values() if (total := sum(found.values())))
        noise = log((faults + 1) / (len(scanned.words) * self._error_rate + 1))
        keep = exp(-min(max(noise, _CLEANEST), _NOISIEST))
        # In the order in which they claim the text.
        repairs = [
            *sorted(self._wider_repairs(page, readings, keep), key=lambda repair: (-repair.confidence, repair)),
            *(_choose(scanned.starts[at], scanned.ends[at], found, keep) for at, found in odds.items() if found),
            *page.closed.repairs,
            *repair_pairs(page.pairs, self._corpus.marks),
            *self._spacing.repairs(text, self._corpus.marks),
        ]
        blocked = [*verbatim, *(match.span() for match in _ADDRESS.finditer(text))]
        return _apart([repair for repair in repairs if repair.confidence >= threshold], blocked, len(text))

    def _page(self, text: str) -> _Page:
        pairs = find_pairs(text)
        scanned = scan(hide_pairs(text, pairs))
        tail = text[scanned.ends[-1] :] if scanned.ends else ""
        return _Page(close_hyphens(scanned, self._words, self._compounds, self._judge.read), pairs, tail)

    def _wider_repairs(self, page: _Page, readings: Mapping[str, Readings], keep: float) -> Iterator[Repair]:
        """Repairs of words that were broken apart, or that lost a part to the punctuation."""
        scanned, judge = page.closed.scanned, self._judge
        costs = {word: found.best_cost for word, found in readings.items()}

        def best_cost(word: str) -> float:
            return costs[word] if word in costs else self._words.cost(word)

        fragments = {word for word, cost in costs.items() if cost > _FRAGMENT and word.isalpha()}
        space_cost = judge.reader.confusions.costs[ADDED_SPACE]
        for first, last, cost in find_joins(scanned, _positions(scanned, fragments), self._words, space_cost):
            pieces = scanned.words[first : last + 1]
            whole = Reading("".join(pieces), cost)
            odds = judge.odds(scanned, first, last, " ".join(pieces), sum(map(best_cost, pieces)), [whole])
            yield _choose(scanned.starts[first], scanned.ends[last], odds, keep)
        doubtful = {
            word
            for word, (cost, _) in readings.items()
            if cost > _FRAGMENT and not self._words.is_sound(word) and has_letters(word)
        }
        stretches = _stretches(page, doubtful)
        apart = {text: cost_apart(text, best_cost) for text in {stretch.text for stretch in stretches}}
        found = judge.reader.read({text: cost + 1 for text, cost in apart.items()}, marks_only=True)
        for text, start, end, first, last in stretches:
            if text in found:
                # Taken together or apart, the words have no evidence from their neighbours that can be compared.
                odds = {other.text: exp(min(apart[text] - other.cost, 50)) for other in found[text] if not other.needs}
                if odds:
                    yield _choose(start, end, odds, keep)


def _positions(scanned: Words, words: set[str]) -> list[int]:
    return [index for index, word in enumerate(scanned.words) if word in words] if words else []


def _stretches(page: _Page, doubtful: set[str]) -> list[Stretch]:
    scanned = page.closed.scanned
    paired = {at for pair in page.pairs for at in pair[:2]}
    found = find_stretches(scanned, _positions(scanned, doubtful), page.tail, paired)
    return [stretch for stretch in found if len(stretch.text) <= LONGEST_WORD]


def _choose(start: int, end: int, odds: Odds, keep: float) -> Repair:
    best = max(odds, key=odds.__getitem__)
    return Repair(start, end, best, odds[best] / (keep + sum(odds.values())))


def _apart(repairs: list[Repair], blocked: list[tuple[int, int]], size: int) -> list[Repair]:
    """The repairs that overlap neither an earlier one nor a blocked stretch, in the order of the text."""
    starts, ends = sorted(start for start, _ in blocked), sorted(end for _, end in blocked)
    taken, kept = bytearray(size), []
    for repair in repairs:
        start, end = repair[:2]
        if taken.find(1, start, end) < 0 and bisect_left(starts, end) == bisect_right(ends, start):
            taken[start:end] = b"\1" * (end - start)
            kept.append(repair)
    return sorted(kept)
