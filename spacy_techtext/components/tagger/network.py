"""The tagger's Thinc model.

A word's vector is the sum of its features' embeddings. The first hidden layer sees a window of these vectors. The
second sees the word's own first layer, and a narrow part of its neighbours'. The scores are read from both.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from thinc.api import Model, NumpyOps

from spacy_techtext.common.errors import InputError
from spacy_techtext.components.tagger import features
from spacy_techtext.components.tagger.dictionary import Dictionary, build_dictionary, find_rows

Floats = NDArray[np.float32]
Indices = NDArray[np.int32]
PARAMETERS = ("embeddings", "first", "first_bias", "second", "second_bias", "output", "output_bias")
OPS: Any = NumpyOps()

_FREQUENT = 3000  # Words seen this often are function words, which are never unknown.
_RARE = 4  # A word seen this often is hidden half of the time.


class Sentences(NamedTuple):
    words: list[str]
    lengths: NDArray[np.intp]


class Sizes(NamedTuple):
    width: int
    hidden_width: int
    context_width: int
    window: int
    context_window: int
    min_count: int


Network = Model[Sentences, Floats]


def build_network(sizes: Sizes) -> Network:
    for name, size in sizes._asdict().items():
        if size < 1:
            raise InputError(f"the tagger's setting {name} must be at least 1, not {size}")
    if sizes.hidden_width % sizes.context_width:
        raise InputError("the tagger's setting hidden_width must be a multiple of context_width")
    attrs = {"sizes": sizes, "dropout_rate": 0.0}
    params = dict.fromkeys(PARAMETERS)
    return Model("window_tagger", _forward, init=_initialize, dims={"nO": None}, params=params, attrs=attrs, ops=OPS)


def parameter(model: Network, name: str) -> Floats:
    return np.asarray(model.get_param(name))


def feature_rows(model: Network, words: list[str]) -> Indices:
    """For each word, the rows of its embeddings. Features that training did not meet get row 0, which is zero."""
    keys = features.feature_keys(words, Dictionary(model.attrs["words"], model.attrs["facts"]))
    return find_rows(model.attrs["features"], keys).astype(np.int32)


def neighbours(lengths: NDArray[np.intp], reach: int) -> Indices:
    """For each word, the words up to `reach` away on both sides. One past the last word stands for any outside."""
    count = int(lengths.sum())
    slots = np.arange(count) + np.repeat(np.arange(1, len(lengths) + 1) * reach, lengths)
    padded = np.full(count + reach * (len(lengths) + 1), count, np.int32)
    padded[slots] = np.arange(count)
    return padded.take(slots[:, None] + np.arange(-reach, reach + 1))


def second_layer(model: Network, first: Floats, lengths: NDArray[np.intp]) -> tuple[Floats, Floats, Indices]:
    """The second layer's output, its input, and which parts of the first layer that input was taken from.

    `first` ends in a row of zeros, for the outside. Its rows are cut into parts of `context_width`, so that one
    gather fetches all of a word's own parts and the leading part of each neighbour.
    """
    reach, part = model.attrs["context"].tolist()
    parts = first.shape[1] // part
    own_parts = np.arange(len(first) - 1, dtype=np.int32)[:, None] * parts + np.arange(1, parts, dtype=np.int32)
    taken = np.hstack([neighbours(lengths, reach) * parts, own_parts])
    inputs = first.reshape(-1, part).take(taken, axis=0).reshape(len(taken), -1)
    second = inputs @ parameter(model, "second")
    second += parameter(model, "second_bias")
    return np.maximum(second, 0, out=second), inputs, taken


def window_of(model: Network) -> int:
    return len(parameter(model, "first")) // int(parameter(model, "embeddings").shape[1]) // 2


def _initialize(model: Network, X: Sentences | None = None, Y: Floats | None = None) -> None:  # noqa: N803
    """Start afresh. `X` is the whole corpus, since its features are counted."""
    if X is None:
        raise InputError("the tagger's model needs the training words to be initialized")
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
    hidden = sizes.hidden_width
    layers = {
        "first": (sizes.width * (2 * sizes.window + 1), hidden),
        "second": (hidden + 2 * sizes.context_window * sizes.context_width, hidden),
        "output": (2 * hidden, model.get_dim("nO")),
    }
    for name, (inputs, outputs) in layers.items():
        model.set_param(name, OPS.asarray2f(np.random.normal(0, inputs**-0.5, (inputs, outputs))))
        model.set_param(f"{name}_bias", OPS.alloc1f(outputs))


def _forward(model: Network, sentences: Sentences, is_train: bool) -> tuple[Floats, Callable[[Floats], Sentences]]:
    """Unnormalized scores, a row for each word. `Predictor` computes the same faster, but cannot learn."""
    dropout = model.attrs["dropout_rate"] if is_train else 0.0
    vectors, finish_embedding = _embed(model, sentences.words, dropout)
    window = neighbours(sentences.lengths, window_of(model))
    windows = vectors.take(window, axis=0).reshape(len(window), -1)
    first = OPS.alloc2f(len(window) + 1, len(parameter(model, "first_bias")))
    np.maximum(windows @ parameter(model, "first") + parameter(model, "first_bias"), 0, out=first[:-1])
    second, context, taken = second_layer(model, first, sentences.lengths)
    hidden = np.hstack([first[:-1], second])
    mask = _dropout_mask(hidden.shape, dropout)
    hidden *= mask

    def backprop(d_scores: Floats) -> Sentences:
        d_first, d_second = np.hsplit(_backprop_layer(model, "output", hidden, d_scores) * mask, 2)
        d_context = _backprop_layer(model, "second", context, d_second * (second > 0))
        d_first += _scatter(d_context, taken, first.size).reshape(first.shape)[:-1]
        d_windows = _backprop_layer(model, "first", windows, d_first * (first[:-1] > 0))
        finish_embedding(_scatter(d_windows, window, vectors.size))
        return sentences

    return hidden @ parameter(model, "output") + parameter(model, "output_bias"), backprop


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


def _scatter(d_gathered: Floats, taken: Indices, size: int) -> Floats:
    """The gradient of a table of `size` numbers, from that of the rows that were taken from it."""
    rows = d_gathered.reshape(taken.size, -1)
    table: Floats = np.zeros(size, np.float32).reshape(-1, rows.shape[1])
    OPS.scatter_add(table, taken.ravel(), rows)
    return table
