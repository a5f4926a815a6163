"""spaCy's tagger, around our network."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import POS, TAG
from spacy.language import Language
from spacy.pipeline.tagger import Tagger
from spacy.tokens import Doc
from spacy.training import Example, validate_examples
from spacy.vocab import Vocab
from thinc.api import Optimizer, set_dropout_rate

from spacy_techtext.core.component import BatchPipe, Scorer
from spacy_techtext.core.errors import InputError
from spacy_techtext.tagger import DATA
from spacy_techtext.tagger.layers import OPS, Floats
from spacy_techtext.tagger.network import Network, Sentences
from spacy_techtext.tagger.predictor import Predictor
from spacy_techtext.tagger.reading import Batch
from spacy_techtext.tagger.universal import UniversalTags
from spacy_techtext.tagger.weights import dump_weights, load_weights

WEIGHTS_FILE = "weights.npz"
SHIPPED_WEIGHTS = DATA / WEIGHTS_FILE
_SPACE_TAG = "_SP"
_NO_WORD_TAG = "XX"
_REVEALED = 0.02  # The share of tags that training shows, so that the network learns to use those that a Doc has.
_SMOOTHING = 0.02
_FIRST_LAYER_SHARE = 0.5  # The weight in the loss of the first layer's own scores.


class WindowTagger(BatchPipe, Tagger):  # type: ignore[misc]
    """Has the shipped weights until it is loaded from disk, or initialized on tagged examples."""

    def __init__(self, vocab: Vocab, model: Network, name: str, *, overwrite: bool, scorer: Scorer | None) -> None:
        if "sizes" not in model.attrs:
            raise InputError(f'{name} needs the model techtext.WindowTagger.v1; for another, use the factory "tagger"')
        super().__init__(vocab, model, name, overwrite=overwrite, scorer=scorer)
        self.from_disk(SHIPPED_WEIGHTS.parent)

    def predict(self, docs: Sequence[Doc]) -> list[NDArray[np.uint64]]:
        """For each Doc, a row of TAG and POS for each token."""
        if not docs:
            return []
        batch = Batch(docs)
        labels = self._choose_labels(batch)
        strings = self.vocab.strings
        tags = np.array([strings.add(label) for label in (*self.labels, _NO_WORD_TAG)], np.uint64)
        by_word = np.empty((len(labels) + 1, 2), np.uint64)
        by_word[0] = tags[-1], self._universal.of_tag(_NO_WORD_TAG)
        by_word[1:, 0] = tags[labels]
        by_word[1:, 1] = self._universal.of_words(batch.words, labels, batch.lengths)
        # The tokens that an OCR repair joins to a word share its tag.
        found = by_word.take(batch.is_word.cumsum(), axis=0)
        found[batch.is_space] = strings.add(_SPACE_TAG), self._universal.of_tag(_SPACE_TAG)
        if not self.cfg["overwrite"]:
            for i in ((batch.annotations[:, 0] != 0) & (batch.annotations[:, 0] != found[:, 0])).nonzero()[0]:
                found[i, 1] = self._universal.of_tag(strings[batch.annotations[i, 0]])
            np.copyto(found, batch.annotations, where=batch.annotations != 0)
        return batch.by_doc(found)

    def set_annotations(self, docs: Iterable[Doc], annotations: Iterable[NDArray[np.uint64]]) -> None:
        for doc, rows in zip(docs, annotations, strict=True):
            if len(rows):
                doc.from_array([TAG, POS], rows)  # type: ignore[arg-type]

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: Iterable[str] | None = None,
    ) -> None:
        """Start from random weights if the examples have tags. Without any, as in `spacy assemble`, do nothing."""
        docs = [example.reference for example in get_examples() if example.reference.has_annotation("TAG")]
        if not docs:
            return
        batch = Batch(docs)
        seen = {self.vocab.strings[tag] for tag in np.unique(batch.given_tags).tolist() if tag}
        self.cfg["labels"] = sorted(seen if labels is None else labels)
        self._forget()
        self.model.initialize(self._training_input(batch, self._given_labels(batch)), OPS.alloc2f(1, len(self.labels)))

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Learn from the reference Docs' own tokens and sentences. Words without a tag are only context."""
        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        examples = list(examples)
        validate_examples(examples, "WindowTagger.update")
        docs = [example.reference for example in examples if example.reference.has_annotation("TAG")]
        if not docs or not (batch := Batch(docs)).words:
            return losses
        labels = self._given_labels(batch)
        count = len(self.labels)
        for tag in batch.given_tags[(labels == count) & (batch.given_tags != 0)]:
            self.add_label(self.vocab.strings[tag])
        truths = np.eye(count + 1, count, dtype=np.float32) * (1 - _SMOOTHING)
        truths[:count] += _SMOOTHING / count
        losses[self.name] += self._learn(self._training_input(batch, labels), truths[labels], drop, sgd)
        return losses

    def rehearse(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Learn to score untagged text as the tagger did when `nlp.resume_training` was called."""
        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        docs = [example.predicted for example in examples]
        if self._rehearsal_model is not None and docs and (batch := Batch(docs)).words:
            sentences = batch.sentences({})
            losses[self.name] += self._learn(
                sentences, OPS.softmax(self._rehearsal_model.predict(sentences)), drop, sgd
            )
        return losses

    def add_label(self, label: str) -> int:
        if label not in self.labels:
            raise InputError(f"{self.name} has no label {label!r}; initialize it on examples that have this tag")
        return 0

    def finish_update(self, sgd: Optimizer) -> None:
        super().finish_update(sgd)
        self._forget()

    @contextmanager
    def use_params(self, params: dict[Any, Any]) -> Iterator[None]:
        self._forget()
        try:
            with self.model.use_params(params):
                yield
        finally:
            self._forget()

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return dump_weights(self.model, list(self.labels))

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        return self._load(data, "the saved tagger")

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(exist_ok=True)
        Path(path, WEIGHTS_FILE).write_bytes(self.to_bytes())

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        file = Path(path, WEIGHTS_FILE)
        return self._load(file.read_bytes(), str(file))

    @cached_property
    def _predictor(self) -> Predictor:
        return Predictor(self.model)

    @cached_property
    def _universal(self) -> UniversalTags:
        return UniversalTags(self.labels)

    @cached_property
    def _label_indices(self) -> dict[int, int]:
        return {self.vocab.strings[label]: i for i, label in enumerate(self.labels)}

    def _annotate_all(self, docs: list[Doc]) -> None:
        self.set_annotations(docs, self.predict(docs))

    def _learn(self, sentences: Sentences, truths: Floats, dropout: float, sgd: Optimizer | None) -> float:
        """One step towards these probabilities, in which a row of zeros teaches nothing. Returns the loss."""
        set_dropout_rate(self.model, dropout)
        scores, backprop = self.model.begin_update(sentences)
        d_scores = OPS.softmax(scores) * truths.sum(axis=-1, keepdims=True) - truths
        d_scores[0] *= _FIRST_LAYER_SHARE
        backprop(d_scores)
        if sgd:
            self.finish_update(sgd)
        return float((d_scores[1] ** 2).sum())

    def _forget(self) -> None:
        """Drop what was derived from the weights and labels."""
        for name in ("_predictor", "_universal", "_label_indices"):
            self.__dict__.pop(name, None)

    def _load(self, data: bytes, name: str) -> Self:
        self.cfg["labels"] = load_weights(self.model, data, name)
        for label in (*self.labels, _SPACE_TAG):
            self.vocab.strings.add(label)
        self._forget()
        return self

    def _given_labels(self, batch: Batch) -> NDArray[np.intp]:
        """For each word, the index of the tag that it has; one past the last label if it has another, or none."""
        indices, other = self._label_indices, len(self.labels)
        return np.array([indices.get(tag, other) for tag in batch.given_tags.tolist()], np.intp)

    def _choose_labels(self, batch: Batch) -> NDArray[np.intp]:
        if self.cfg["overwrite"] or not batch.given_tags.any():
            return self._predictor(batch.sentences({}))
        given, is_given = self._given_labels(batch), batch.given_tags != 0
        if is_given.all():
            return given
        return np.where(is_given, given, self._predictor(self._marked_input(batch, given, is_given)))

    def _training_input(self, batch: Batch, labels: NDArray[np.intp]) -> Sentences:
        return self._marked_input(batch, labels, np.random.random(len(labels)) < _REVEALED)

    def _marked_input(self, batch: Batch, labels: NDArray[np.intp], is_shown: NDArray[np.bool_]) -> Sentences:
        names = self.labels
        return batch.sentences({i: names[labels[i]] for i in (is_shown & (labels < len(names))).nonzero()[0].tolist()})
