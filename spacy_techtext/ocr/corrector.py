"""Correct batches of scanned text, and train and store the model that does it."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from functools import partial
from itertools import count, starmap
from math import exp, log
from typing import Any, NamedTuple

from spacy_techtext.core.errors import InputError, check_version
from spacy_techtext.core.ranges import RangeSet, non_overlapping
from spacy_techtext.ocr.candidates import CorrectionCandidate
from spacy_techtext.ocr.confusions import ADDED_SPACE, OcrTables
from spacy_techtext.ocr.core_lexicon import CoreLexicon, SimilaritySettings
from spacy_techtext.ocr.corpus import CorpusCounts
from spacy_techtext.ocr.evidence import EngineDoubt, WordConfidences, capital_repairs
from spacy_techtext.ocr.language_model import PriorModel
from spacy_techtext.ocr.learning import ROUNDS, UNTRAINED, LearnedParameters, learn
from spacy_techtext.ocr.punctuation import (
    BracketPair,
    SpacingCorrector,
    count_pairs,
    find_pairs,
    hide_pairs,
    repair_pairs,
)
from spacy_techtext.ocr.ranking import CandidateRanker, Odds
from spacy_techtext.ocr.repair import Repair
from spacy_techtext.ocr.word_breaks import (
    ExtendedWord,
    HyphenResolver,
    cost_apart,
    find_joins,
    find_stretches,
    join_sure_fragments,
)
from spacy_techtext.ocr.words import ScannedWords, has_letters, positions_of, scan

_ADDRESS = r"(?:://|www\.|@|/(?<![^\s~.]/)(?=\w{1,40}/))\S+"
_QUOTED_CODE = r"`[^`\n]{1,200}`"
_QUOTED_TAG = r"</?[A-Za-z][\w.:-]{0,30}>"
_NO_PROSE = re.compile(f"{_ADDRESS}|{_QUOTED_CODE}|{_QUOTED_TAG}")
_DOUBTFUL = 10.5  # A word that costs more than this may have lost a part.
_CLEANEST, _NOISIEST = -3.5, 0.7  # Bounds on what a text's own share of faults adds to the log odds of each.

Ranges = Iterable[tuple[int, int]]

LEXICON_VERSION = 1
_NAME = "the saved core lexicon"


class _ScannedText(NamedTuple):
    text: str
    scanned: ScannedWords  # Joined across line-end hyphens.
    hyphen_repairs: list[Repair]
    pairs: list[BracketPair]

    def stretches(self, doubtful: set[str]) -> list[ExtendedWord]:
        paired = {at for pair in self.pairs for at in pair[:2]}
        return find_stretches(self.scanned, positions_of(self.scanned, doubtful), self.text, paired)


class TextCorrector:
    """Find corrections. Texts come in batches, since one search for many words costs far less than many searches."""

    def __init__(self, priors: PriorModel, corpus: CorpusCounts, learned: LearnedParameters) -> None:
        self._ranker = CandidateRanker(priors, corpus, learned)
        self.words = self._ranker.words
        self._marks = corpus.marks
        self._spacing = SpacingCorrector(priors.tables)
        self._hyphens = HyphenResolver(self.words, corpus.hyphenated)
        self._error_rate = learned.error_rate

    def count(self, texts: Sequence[str], corpus: CorpusCounts) -> None:
        """Add the texts' words to a corpus, joined where they were broken and otherwise as they stand."""
        for page in self._pages(texts, read_all=False):
            unlisted = {
                word for word in set(page.scanned.words) if not self.words.in_dictionary(word) and has_letters(word)
            }
            whole, broken = join_sure_fragments(page.scanned, self.words)
            corpus.add(whole)
            corpus.broken_words += broken
            corpus.marks.update(count_pairs(page.pairs) + self._spacing.count(page.text))
            corpus.stretches.update(stretch.text for stretch in page.stretches(unlisted) if " " not in stretch.text)

    def repairs(
        self, texts: Sequence[str], verbatim: Sequence[Ranges], confidences: Sequence[WordConfidences], threshold: float
    ) -> Iterator[list[Repair]]:
        """Each text's repairs of at least this confidence, in order, that touch none of its verbatim stretches."""
        pages = self._pages(texts, read_all=True)
        candidates = self._ranker.read({word for page in pages for word in page.scanned.words})
        costs = {word: found.best_cost for word, found in candidates.items()}
        doubtful = {word for word, found in candidates.items() if self._may_have_lost_a_part(word, found.cost)}
        stretches = [page.stretches(doubtful) for page in pages]
        wider = self._read_stretches({stretch.text for found in stretches for stretch in found}, costs)
        for page, found, blocked, engine in zip(pages, stretches, verbatim, confidences, strict=True):
            scanned = page.scanned
            odds = self._ranker.rank(scanned, candidates)
            choose = partial(_choose, self._odds_of_no_fault(odds.values(), len(scanned.words)), EngineDoubt(engine))
            reaching = [choose(start, end, wider[text]) for text, start, end in found if text in wider]
            reaching += starmap(choose, self._joins(scanned, costs))
            # In the order in which they claim the text.
            repairs = [
                *sorted(reaching, key=lambda repair: (-repair.confidence, repair.start - repair.end, repair)),
                *capital_repairs(scanned, self.words),
                *(choose(scanned.starts[at], scanned.ends[at], other) for at, other in odds.items() if other),
                *page.hyphen_repairs,
                *repair_pairs(page.pairs, self._marks),
                *self._spacing.repairs(page.text, self._marks),
            ]
            confident = [repair for repair in repairs if repair.confidence >= threshold]
            no_prose = [match.span() for match in _NO_PROSE.finditer(page.text)] if confident else []
            yield _apart(confident, [*blocked, *no_prose], len(page.text))

    def _pages(self, texts: Sequence[str], *, read_all: bool) -> list[_ScannedText]:
        """With `read_all`, the one search here also serves the words that no hyphen touches."""
        pairs = list(map(find_pairs, texts))
        scans = list(map(scan, map(hide_pairs, texts, pairs)))
        unsure = {word for scanned in scans for word in self._hyphens.unsure_words(scanned)}
        candidates = self._ranker.read(unsure.union(*(scanned.words for scanned in scans if read_all)))
        costs = {word: candidates[word].best_cost for word in unsure}
        return [
            _ScannedText(text, *self._hyphens.close(scanned, text, costs), paired)
            for text, scanned, paired in zip(texts, scans, pairs, strict=True)
        ]

    def _may_have_lost_a_part(self, word: str, cost: float) -> bool:
        return self.words.takes_numbers(word) or (
            cost > _DOUBTFUL and not self.words.in_dictionary(word) and has_letters(word)
        )

    def _odds_of_no_fault(self, odds: Iterable[Odds], size: int) -> float:
        """The prior odds against an error, which rise as the text's own error rate falls."""
        faults = sum(total / (1 + total) for found in odds if (total := sum(found.values())))
        noise = log((faults + 1) / (size * self._error_rate + 1))
        return exp(-min(max(noise, _CLEANEST), _NOISIEST))

    def _read_stretches(self, stretches: set[str], costs: Mapping[str, float]) -> dict[str, Odds]:
        apart = {text: cost_apart(text, lambda word: costs.get(word) or self.words.cost(word)) for text in stretches}
        space_cost, limits = self._ranker.generator.confusions.costs[ADDED_SPACE], dict[str, float]()
        for text in apart:
            apart[text] -= space_cost * text.count(" ")
            closed = text.replace(" ", "")
            limits[closed] = max(apart[text] + 1, limits.get(closed, 0))
        found = self._ranker.generator.read(limits, marks_only=True)
        odds = {
            text: {
                other.text: exp(min(cost - other.cost, 50))
                for other in found.get(text.replace(" ", ""), ())
                if other.cost < cost + 1 and not other.needs
            }
            for text, cost in apart.items()
        }
        return {text: others for text, others in odds.items() if others}

    def _joins(self, scanned: ScannedWords, costs: Mapping[str, float]) -> Iterator[tuple[int, int, Odds]]:
        space_cost = self._ranker.generator.confusions.costs[ADDED_SPACE]
        for first, last, cost in find_joins(scanned, costs, self.words, space_cost):
            pieces = scanned.words[first : last + 1]
            apart = sum(map(costs.__getitem__, pieces))
            odds = self._ranker.odds(
                scanned, first, last, " ".join(pieces), apart, [CorrectionCandidate("".join(pieces), cost)]
            )
            yield scanned.starts[first], scanned.ends[last], odds


def _choose(keep: float, doubt: EngineDoubt, start: int, end: int, odds: Odds) -> Repair:
    best = max(odds, key=odds.__getitem__)
    return Repair(start, end, best, odds[best] / (keep / doubt.factor(start, end) + sum(odds.values())))


def _apart(repairs: list[Repair], blocked: list[tuple[int, int]], size: int) -> list[Repair]:
    """The repairs that overlap neither an earlier one nor a blocked stretch, in the order of the text."""
    taken = bytearray(size)
    for start, end in RangeSet(blocked).ranges():
        taken[start:end] = b"\1" * (end - start)
    return sorted(non_overlapping(repairs, lambda repair: repair[:2], taken))


class OcrModel:
    """Corpus counts, trained parameters and the core lexicon. Immutable, so that failed training loses nothing."""

    def __init__(
        self,
        language: str,
        similarity: SimilaritySettings,
        corpus: CorpusCounts | None = None,
        learned: LearnedParameters = UNTRAINED,
        saved_entries: Mapping[str, Any] | None = None,
    ) -> None:
        self._language = language
        self._corpus = corpus or CorpusCounts()
        self._learned = learned
        self._corrector: TextCorrector | None = None
        self.lexicon = CoreLexicon(self._corpus, similarity, saved_entries)

    def corrector(self, tables: OcrTables) -> TextCorrector:
        if self._corrector is None:
            self._corrector = TextCorrector(
                PriorModel(self._language, tables, self._corpus.ids), self._corpus, self._learned
            )
        return self._corrector

    def updated(
        self, batches: Iterable[Sequence[str]], tables: OcrTables, progress: Callable[[int, int], None] | None
    ) -> "OcrModel":
        steps = count(1)

        def advance() -> None:
            if progress:
                progress(next(steps), ROUNDS + 1)

        corpus, corrector = deepcopy(self._corpus), self.corrector(tables)
        for texts in batches:
            corrector.count(texts, corpus)
        corpus.settle()
        priors = corrector.words.priors
        if not priors.vocabulary.targets:
            priors = PriorModel(self._language, tables, corpus.ids)
        learned = learn(corpus, priors, advance)
        model = OcrModel(self._language, self.lexicon.similarity, corpus, learned)
        model._corrector = TextCorrector(priors, corpus, learned)
        advance()
        return model

    def state(self) -> dict[str, Any]:
        counts, confusions, verdicts, error_rate = self._learned
        return {
            "version": LEXICON_VERSION,
            "corpus": self._corpus.state(),
            "entries": self.lexicon.state(),
            "counts": list(counts.items()),
            "confusions": [[*edit, cost] for edit, cost in confusions.items()],
            "verdicts": [[word, [candidate[:3] for candidate in candidates]] for word, candidates in verdicts.items()],
            "error_rate": error_rate,
        }

    def restored(self, state: Mapping[str, Any]) -> "OcrModel":
        check_version(state.get("version"), LEXICON_VERSION, _NAME)
        try:
            confusions = {(read, printed): cost for read, printed, cost in state["confusions"]}
            verdicts = {word: list(starmap(CorrectionCandidate, candidates)) for word, candidates in state["verdicts"]}
            learned = LearnedParameters(dict(state["counts"]), confusions, verdicts, state["error_rate"])
            corpus = CorpusCounts.restored(state["corpus"])
            return OcrModel(self._language, self.lexicon.similarity, corpus, learned, state["entries"])
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{_NAME} is damaged; learn it again") from None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_corrector": None}
