"""All that was learned from a corpus, and the format in which it is stored."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from itertools import count, starmap
from typing import Any

from spacy_techtext.core.errors import InputError, check_version
from spacy_techtext.ocr.core import CoreLexicon
from spacy_techtext.ocr.corpus import Corpus
from spacy_techtext.ocr.corrector import Corrector
from spacy_techtext.ocr.entries import Similarity
from spacy_techtext.ocr.learning import NOTHING, ROUNDS, Learned, learn
from spacy_techtext.ocr.priors import Priors
from spacy_techtext.ocr.readings import Reading
from spacy_techtext.ocr.tables import Tables

LEXICON_VERSION = 1
_NAME = "the saved core lexicon"


class Knowledge:
    """Never changed, so that a failure while learning loses nothing."""

    def __init__(
        self,
        language: str,
        similarity: Similarity,
        corpus: Corpus | None = None,
        learned: Learned = NOTHING,
        saved_entries: Mapping[str, Any] | None = None,
    ) -> None:
        self._language = language
        self._corpus = corpus or Corpus()
        self._learned = learned
        self._corrector: Corrector | None = None
        self.lexicon = CoreLexicon(self._corpus, similarity, saved_entries)

    def corrector(self, tables: Tables) -> Corrector:
        if self._corrector is None:
            self._corrector = Corrector(Priors(self._language, tables, self._corpus.ids), self._corpus, self._learned)
        return self._corrector

    def updated(
        self, batches: Iterable[Sequence[str]], tables: Tables, progress: Callable[[int, int], None] | None
    ) -> "Knowledge":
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
            priors = Priors(self._language, tables, corpus.ids)
        learned = learn(corpus, priors, advance)
        knowledge = Knowledge(self._language, self.lexicon.similarity, corpus, learned)
        knowledge._corrector = Corrector(priors, corpus, learned)
        advance()
        return knowledge

    def state(self) -> dict[str, Any]:
        counts, confusions, verdicts, error_rate = self._learned
        return {
            "version": LEXICON_VERSION,
            "corpus": self._corpus.state(),
            "entries": self.lexicon.state(),
            "counts": list(counts.items()),
            "confusions": [[*edit, cost] for edit, cost in confusions.items()],
            "verdicts": [[word, [reading[:3] for reading in readings]] for word, readings in verdicts.items()],
            "error_rate": error_rate,
        }

    def restored(self, state: Mapping[str, Any]) -> "Knowledge":
        check_version(state.get("version"), LEXICON_VERSION, _NAME)
        try:
            confusions = {(read, printed): cost for read, printed, cost in state["confusions"]}
            verdicts = {word: list(starmap(Reading, readings)) for word, readings in state["verdicts"]}
            learned = Learned(dict(state["counts"]), confusions, verdicts, state["error_rate"])
            corpus = Corpus.restored(state["corpus"])
            return Knowledge(self._language, self.lexicon.similarity, corpus, learned, state["entries"])
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{_NAME} is damaged; learn it again") from None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_corrector": None}
