"""spaCy's tagger, around our network."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from spacy.attrs import IS_SPACE
from spacy.language import Language
from spacy.pipeline.tagger import Tagger
from spacy.strings import get_string_id
from spacy.tokens import Doc
from spacy.training import Example, validate_examples
from spacy.vocab import Vocab
from thinc.api import Optimizer, set_dropout_rate

from spacy_techtext.core.component import BatchPipe, Scorer
from spacy_techtext.core.errors import InputError
from spacy_techtext.core.words import words_of
from spacy_techtext.tagger import DATA
from spacy_techtext.tagger.inputs import ANNOTATIONS, Rows, TaggerBatch
from spacy_techtext.tagger.network import OPS, Floats, TaggerInput, TaggerModel, dump_weights, load_weights
from spacy_techtext.tagger.predictor import CachedPredictor
from spacy_techtext.tagger.universal import UniversalTags

WEIGHTS_FILE = "weights.npz"
SHIPPED_WEIGHTS = DATA / WEIGHTS_FILE
_SPACE_TAG = "_SP"
_NO_WORD_TAG = "XX"
_REVEALED = 0.02  # The share of tags that training shows, so that the network learns to use those that a Doc has.
_SMOOTHING = 0.02
_FIRST_LAYER_SHARE = 0.5  # The weight in the loss of the first layer's own scores.


class WindowTagger(BatchPipe, Tagger):  # type: ignore[misc]
    """`techtext_tagger`: a small neural tagger, which sets `token.tag_`, `token.pos_` and `token.morph`.

    It has the shipped weights until it is loaded from disk, or initialized on tagged examples. A token that has a tag
    keeps it, and its neighbours are tagged to suit.

    Args:
        vocab: The pipeline's vocabulary.
        model: The network, a `techtext.WindowTagger.v1`.
        name: The component's name in the pipeline.
        overwrite: Replace the tags, parts of speech and features that a Doc has.
        scorer: Gives `tag_acc`.

    Example:
        >>> [(token.tag_, token.pos_, str(token.morph)) for token in nlp("Dry the tubes")][1:]
        [('DT', 'DET', 'Definite=Def|PronType=Art'), ('NNS', 'NOUN', 'Number=Plur')]
    """

    def __init__(self, vocab: Vocab, model: TaggerModel, name: str, *, overwrite: bool, scorer: Scorer | None) -> None:
        if "sizes" not in model.attrs:
            raise InputError(f'{name} needs the model techtext.WindowTagger.v1; for another, use the factory "tagger"')
        super().__init__(vocab, model, name, overwrite=overwrite, scorer=scorer)
        self.from_disk(SHIPPED_WEIGHTS.parent)

    def predict(self, docs: Sequence[Doc]) -> list[Rows]:
        """Return for each Doc a row of TAG, POS and MORPH for each token."""
        if not docs:
            return []
        batch = TaggerBatch(docs)
        keeps = not self.cfg["overwrite"] and np.count_nonzero(batch.annotations)
        given = self._given_tags(batch) if keeps else {}
        shown = {word: tag for word, tag in (batch.literal_tags | given).items() if tag in self._label_indices}
        if len(given) < len(batch.words):
            labels = self._predictor(batch.network_input(shown))
            self._mend_counted_nouns(batch, labels)
        else:
            labels = np.zeros(len(given), np.intp)
        if fixed := shown | given:
            labels[list(fixed)] = [self._label_indices.get(tag, len(self.labels)) for tag in fixed.values()]
        rows = self._universal.of_words(batch.words, labels, batch.lengths)
        if keeps:
            for word in given.keys() - shown.keys():
                rows[word] = self._row_of_tag(given[word])
            np.copyto(rows, batch.annotations, where=batch.annotations != 0)
        found = zip(docs, batch.by_doc(rows), strict=True)
        return [rows if len(rows) == len(doc) else self._token_rows(doc, rows) for doc, rows in found]

    def set_annotations(self, docs: Iterable[Doc], annotations: Iterable[Rows]) -> None:
        """Write what `predict` returned to the Docs."""
        for doc, rows in zip(docs, annotations, strict=True):
            if doc.vocab is not self.vocab:
                self._add_strings(doc.vocab)
            if len(rows):
                doc.from_array(ANNOTATIONS, rows)  # type: ignore[arg-type]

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
        batch = TaggerBatch(docs)
        tags = self._given_tags(batch)
        self._set_labels(sorted(set(tags.values()) if labels is None else labels))
        self.model.initialize(_training_input(batch, tags), OPS.alloc2f(1, len(self.labels)))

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
        if not docs or not (batch := TaggerBatch(docs)).words:
            return losses
        tags, count = self._given_tags(batch), len(self.labels)
        for tag in dict.fromkeys(tags.values()):
            self.add_label(tag)
        labels = np.full(len(batch.words), count)
        labels[list(tags)] = list(map(self._label_indices.__getitem__, tags.values()))
        truths = np.eye(count + 1, count, dtype=np.float32) * (1 - _SMOOTHING)
        truths[:count] += _SMOOTHING / count
        losses[self.name] += self._learn(_training_input(batch, tags), truths[labels], drop, sgd)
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
        if self._rehearsal_model is not None and docs and (batch := TaggerBatch(docs)).words:
            sentences = batch.network_input({})
            losses[self.name] += self._learn(
                sentences, OPS.softmax(self._rehearsal_model.predict(sentences)), drop, sgd
            )
        return losses

    def add_label(self, label: str) -> int:
        """Refuse a new label: the tag set is fixed when the tagger is initialized."""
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
    def _predictor(self) -> CachedPredictor:
        return CachedPredictor(self.model)

    @cached_property
    def _universal(self) -> UniversalTags:
        return UniversalTags(self.labels)

    @cached_property
    def _label_indices(self) -> dict[str, int]:
        return {label: i for i, label in enumerate(self.labels)}

    def _annotate_all(self, docs: list[Doc]) -> None:
        self.set_annotations(docs, self.predict(docs))

    def _learn(self, sentences: TaggerInput, truths: Floats, dropout: float, sgd: Optimizer | None) -> float:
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
        """Drop what was derived from the weights."""
        self.__dict__.pop("_predictor", None)

    def _load(self, data: bytes, name: str) -> Self:
        self._set_labels(load_weights(self.model, data, name))
        return self

    def _set_labels(self, labels: list[str]) -> None:
        self.cfg["labels"] = labels
        for name in ("_predictor", "_universal", "_label_indices"):
            self.__dict__.pop(name, None)
        self._add_strings(self.vocab)

    def _add_strings(self, vocab: Any) -> None:
        for tag in (*self.labels, _SPACE_TAG, _NO_WORD_TAG):
            vocab.strings.add(tag, allow_transient=False)
        for features in self._universal.feature_sets:
            vocab.morphology.add(vocab.strings[vocab.strings.add(features, allow_transient=False)])

    def _mend_counted_nouns(self, batch: TaggerBatch, labels: Any) -> None:
        """A step's number is in digits, so no command follows a number word: "Two torque rings bent"."""
        verb, number, noun = map(self._label_indices.get, ("VB", "CD", "NN"))
        for word in (labels[1:] == verb).nonzero()[0].tolist() if noun is not None else ():
            is_opening_number = labels[word] == number and batch.opens_sentence(word) and batch.words[word].isalpha()
            if is_opening_number and not batch.opens_sentence(word + 1):
                labels[word + 1] = noun

    def _given_tags(self, batch: TaggerBatch) -> dict[int, str]:
        """The tag of each word that has one."""
        tags = batch.annotations[:, 0]
        words = tags.nonzero()[0]
        return dict(zip(words.tolist(), map(self.vocab.strings.__getitem__, tags[words].tolist()), strict=True))

    def _row_of_tag(self, tag: str) -> tuple[int, int, int]:
        return get_string_id(tag), self._universal.of_tag(tag), get_string_id(self._universal.features_of_tag(tag))

    def _token_rows(self, doc: Doc, word_rows: Rows) -> Rows:
        """The tokens that an OCR correction joins to a word share its row."""
        columns: Any = doc.to_array([*ANNOTATIONS, IS_SPACE])
        starts = np.asarray(words_of(doc).starts, np.intp)
        table = np.concatenate([np.array([self._row_of_tag(_NO_WORD_TAG)], np.uint64), word_rows])
        rows: Rows = table.take(starts.searchsorted(np.arange(len(doc)), "right"), axis=0)
        rows[columns[:, -1] == 1] = self._row_of_tag(_SPACE_TAG)
        if not self.cfg["overwrite"]:
            np.copyto(rows, columns[:, :-1], where=columns[:, :-1] != 0)
        return rows


def _training_input(batch: TaggerBatch, tags: dict[int, str]) -> TaggerInput:
    revealed = (np.random.random(len(batch.words)) < _REVEALED).nonzero()[0].tolist()
    return batch.network_input({word: tags[word] for word in revealed if word in tags})
