"""The tagger's Thinc model.

A word's vector is the sum of its features' embeddings. The first hidden layer sees a window of these vectors, and its
scores settle most words. Only where they are close does a second, larger layer look further and correct them.
"""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from thinc.api import Model

from spacy_techtext.core.errors import InputError
from spacy_techtext.tagger import features
from spacy_techtext.tagger.dictionary import Dictionary, build_dictionary, find_rows
from spacy_techtext.tagger.layers import (
    OPS,
    Context,
    Counts,
    Floats,
    Indices,
    clear_winners,
    neighbours,
    scatter,
    surroundings,
)

LAYERS = ("first", "first_output", "second", "second_output")
PARAMETERS = ("embeddings", *LAYERS, *(f"{layer}_bias" for layer in LAYERS))

_TRAINING_MARGIN = 4.5  # Wider than the predictor's, so that the second layer has met all that it is asked.
_FREQUENT = 3000  # Words seen this often are function words, which are never unknown.
_RARE = 30  # A word seen this often is hidden half of the time.


class Sentences(NamedTuple):
    words: list[str]
    lengths: Counts


class Sizes(NamedTuple):
    width: int
    window: int
    first_width: int
    second_width: int
    context_window: int
    context_width: int
    min_count: int


Network = Model[Sentences, Floats]


def build_network(sizes: Sizes) -> Network:
    for name, size in sizes._asdict().items():
        if size < 1:
            raise InputError(f"the tagger's setting {name} must be at least 1, not {size}")
    if sizes.first_width % sizes.context_width:
        raise InputError("the tagger's first_width must be a multiple of context_width")
    attrs = {"sizes": sizes, "dropout_rate": 0.0}
    params = dict.fromkeys(PARAMETERS)
    return Model("window_tagger", _forward, init=_initialize, params=params, attrs=attrs, ops=OPS)


def parameter(model: Network, name: str) -> Floats:
    return np.asarray(model.get_param(name))


def feature_rows(model: Network, words: list[str]) -> Indices:
    """For each word, the rows of its embeddings. Features that training did not meet get row 0, which is zero."""
    keys = features.feature_keys(words, Dictionary(model.attrs["words"], model.attrs["facts"]))
    return find_rows(model.attrs["features"], keys).astype(np.int32)


def affine(model: Network, layer: str, inputs: Floats) -> Floats:
    outputs = inputs @ parameter(model, layer)
    outputs += parameter(model, f"{layer}_bias")
    return outputs


def context_of(model: Network) -> Context:
    return Context(*model.attrs["context"].tolist())


def window_of(model: Network) -> int:
    return len(parameter(model, "first")) // int(parameter(model, "embeddings").shape[1]) // 2


def _initialize(model: Network, X: Sentences | None = None, Y: Floats | None = None) -> None:  # noqa: N803
    """Start afresh. `X` is the whole corpus, since its features are counted. `Y` has a column for each label."""
    if X is None or Y is None:
        raise InputError("the tagger's model needs the training words and labels to be initialized")
    sizes: Sizes = model.attrs["sizes"]
    dictionary = build_dictionary()
    words = Counter(X.words) + Counter({features.OUTSIDE: _FREQUENT})
    keys = features.feature_keys(list(words), dictionary)
    known, places = np.unique(keys, return_inverse=True)
    counts = np.bincount(places.ravel(), np.repeat(list(words.values()), keys.shape[1]))
    kept = counts >= sizes.min_count
    model.attrs.update(
        words=dictionary.keys,
        facts=dictionary.facts,
        features=known[kept],
        counts=np.minimum([0, *counts[kept]], _FREQUENT).astype(np.uint16),
        context=np.array([sizes.context_window, sizes.context_width]),
    )
    embeddings = np.random.normal(0, 0.02, (kept.sum() + 1, sizes.width))
    embeddings[0] = 0
    model.set_param("embeddings", OPS.asarray2f(embeddings))
    context_width = sizes.first_width + 2 * sizes.context_window * sizes.context_width
    layers = {
        "first": (sizes.width * (2 * sizes.window + 1), sizes.first_width),
        "first_output": (sizes.first_width, Y.shape[-1]),
        "second": (context_width, sizes.second_width),
        "second_output": (sizes.second_width, Y.shape[-1]),
    }
    for name, (inputs, outputs) in layers.items():
        model.set_param(name, OPS.asarray2f(np.random.normal(0, inputs**-0.5, (inputs, outputs))))
        model.set_param(f"{name}_bias", OPS.alloc1f(outputs))


def _forward(model: Network, sentences: Sentences, is_train: bool) -> tuple[Floats, Callable[[Floats], Sentences]]:
    """Each word's scores after the first layer, and after both. `Predictor` is faster, but cannot learn."""
    dropout = model.attrs["dropout_rate"] if is_train else 0.0
    vectors, finish_embedding = _embed(model, sentences.words, dropout)
    window = neighbours(sentences.lengths, window_of(model))
    windows = vectors.take(window, axis=0).reshape(len(window), -1)
    padded = OPS.alloc2f(len(window) + 1, len(parameter(model, "first_bias")))
    first = np.maximum(affine(model, "first", windows), 0, out=padded[:-1])
    first_mask = _dropout_mask(first.shape, dropout / 2)
    first *= first_mask
    scores = np.stack([affine(model, "first_output", first)] * 2)

    _, chosen = clear_winners(scores[0].T, _TRAINING_MARGIN)
    context, taken = surroundings(padded, sentences.lengths, chosen, context_of(model))
    second = np.maximum(affine(model, "second", context), 0)
    second_mask = _dropout_mask(second.shape, dropout)
    second *= second_mask
    scores[1, chosen] += affine(model, "second_output", second)

    def backprop(d_scores: Floats) -> Sentences:
        d_second = _backprop_layer(model, "second_output", second, d_scores[1, chosen]) * second_mask * (second > 0)
        d_context = _backprop_layer(model, "second", context, d_second)
        d_first = scatter(d_context, taken, padded.size, context_of(model).width).reshape(padded.shape)[:-1]
        d_first += _backprop_layer(model, "first_output", first, d_scores.sum(axis=0))
        d_windows = _backprop_layer(model, "first", windows, d_first * first_mask * (first > 0))
        finish_embedding(scatter(d_windows, window, vectors.size, vectors.shape[1]))
        return sentences

    return scores, backprop


def _embed(model: Network, words: list[str], dropout: float) -> tuple[Floats, Callable[[Floats], None]]:
    """A vector for each word, and a last one for the outside."""
    words = [*words, features.OUTSIDE]
    types = {word: i for i, word in enumerate(dict.fromkeys(words))}
    rows = feature_rows(model, list(types))[[types[word] for word in words]]
    if dropout:
        _hide_features(rows, model.attrs["counts"][rows[:, 0]], dropout)
    embeddings = parameter(model, "embeddings")
    mask = _dropout_mask((len(rows), embeddings.shape[1]), dropout)

    def backprop(d_vectors: Floats) -> None:
        d_vectors *= mask
        d_embeddings = np.zeros_like(embeddings)
        for column in np.ascontiguousarray(rows.T):
            OPS.scatter_add(d_embeddings, column, d_vectors)
        d_embeddings[0] = 0
        model.inc_grad("embeddings", OPS.asarray(d_embeddings))

    return OPS.gather_add(embeddings, rows) * mask, backprop


def _hide_features(rows: Indices, counts: NDArray[np.uint16], rate: float) -> None:
    """Make known words look like those of another field, the rare ones most often."""
    chance = np.maximum(rate, _RARE / (_RARE + counts)) * (counts < _FREQUENT)
    spelling, dictionary = np.random.random((2, len(rows)))
    rows[spelling < chance, features.IDENTITY] = 0
    rows[spelling < chance / 2, features.LONG_AFFIXES] = 0
    rows[(dictionary < rate / 3) & (counts < _FREQUENT), features.DICTIONARY] = 0


def _dropout_mask(shape: tuple[int, ...], rate: float) -> Floats:
    kept = np.random.randint(0, 256, shape, np.uint8) >= round(rate * 256)
    return kept * np.float32(1 / (1 - rate))


def _backprop_layer(model: Network, name: str, inputs: Floats, d_outputs: Floats) -> Floats:
    model.inc_grad(name, OPS.asarray(inputs.T @ d_outputs))
    model.inc_grad(f"{name}_bias", OPS.asarray(d_outputs.sum(axis=0)))
    return d_outputs @ parameter(model, name).T
