"""The tagger's Thinc model, and the file that holds its weights.

A word's vector is the sum of its features' embeddings. The first hidden layer sees a window of these vectors, and its
scores settle most words. Only where they are close does a second, larger layer look further and correct them. Arrays
have a row for each word of some sentences, end to end.
"""

from collections import Counter
from collections.abc import Callable
from functools import cache
from io import BytesIO
from typing import Any, NamedTuple
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray
from thinc.api import Model, NumpyOps

from spacy_techtext.core.errors import InputError, check_version
from spacy_techtext.tagger.features import (
    DICTIONARY,
    HINT,
    IDENTITY,
    LONG_AFFIXES,
    OUTSIDE,
    SENTENCE_HINTS,
    WordDictionary,
    build_dictionary,
    feature_keys,
    find_rows,
    hint_key,
)

Floats = NDArray[np.float32]
Indices = NDArray[np.int32]
Counts = NDArray[np.intp]
OPS: Any = NumpyOps()


class ContextShape(NamedTuple):
    """What the second layer sees of the first: so many words on each side, and so many units of each."""

    window: int
    width: int


class Neighbours:
    """The words around each word. One past the last word stands for any place outside its sentence."""

    def __init__(self, lengths: Counts, reach: int) -> None:
        """`reach` is the farthest that will be asked for."""
        gaps = np.arange(reach, reach * len(lengths) + 1, reach).repeat(lengths)
        words = np.arange(len(gaps))
        self._places = words + gaps
        self._padded = np.empty(len(words) + reach * (len(lengths) + 1), np.int32)
        self._padded.fill(len(words))
        self._padded[self._places] = words

    def within(self, reach: int, chosen: Counts | slice = slice(None)) -> Indices:
        """A row for each chosen word: the words up to `reach` away on both sides."""
        return self._padded.take(self._places[chosen, None] + _span(-reach, reach + 1))


@cache
def _span(start: int, end: int) -> Indices:
    return np.arange(start, end, dtype=np.int32)


def clear_winners(scores: Floats, margin: float) -> tuple[Counts, Counts]:
    """Each word's label if one leads by the margin, and the words where none does. Each word has a column of scores."""
    contenders = (scores > scores.max(axis=0) - margin).astype(np.float32)
    best = np.arange(len(scores), dtype=np.float32) @ contenders
    return best.astype(np.intp), (contenders.sum(axis=0) != 1).nonzero()[0]


def surroundings(first: Floats, around: Neighbours, chosen: Counts, context: ContextShape) -> tuple[Floats, Indices]:
    """The second layer's input for the chosen words, and which parts of the first layer it was taken from.

    `first` ends in a row of zeros, for the outside. Its rows are cut into parts of the context's width, so that one
    gather fetches all of a word's own parts and the leading part of each neighbour.
    """
    parts = first.shape[1] // context.width
    leading = around.within(context.window, chosen) * parts
    taken = np.concatenate([leading, leading[:, context.window, None] + _span(1, parts)], axis=1)
    inputs = first.reshape(-1, context.width).take(taken, axis=0)
    return inputs.reshape(len(chosen), taken.shape[1] * context.width), taken


def scatter(d_gathered: Floats, taken: Indices, size: int, width: int) -> Floats:
    """The gradient of a table of `size` numbers, from that of the rows that were taken from it."""
    table: Floats = np.zeros(size, np.float32).reshape(-1, width)
    if taken.size:
        OPS.scatter_add(table, taken.ravel(), np.ascontiguousarray(d_gathered).reshape(-1, width))
    return table


LAYERS = ("first", "first_output", "second", "second_output")
PARAMETERS = ("embeddings", *LAYERS, *(f"{layer}_bias" for layer in LAYERS))

_TRAINING_MARGIN = 4.5  # Wider than the predictor's, so that the second layer has met all that it is asked.
_FREQUENT = 3000  # Words seen this often are function words, which are never unknown.
_RARE = 30  # A word seen this often is hidden half of the time.


class TaggerInput(NamedTuple):
    words: list[str]
    lengths: Counts


class NetworkSizes(NamedTuple):
    width: int
    window: int
    first_width: int
    second_width: int
    context_window: int
    context_width: int
    min_count: int


TaggerModel = Model[TaggerInput, Floats]


def build_network(sizes: NetworkSizes) -> TaggerModel:
    for name, size in sizes._asdict().items():
        if size < 1:
            raise InputError(f"the tagger's setting {name} must be at least 1, not {size}")
    if sizes.first_width % sizes.context_width:
        raise InputError("the tagger's first_width must be a multiple of context_width")
    attrs = {"sizes": sizes, "dropout_rate": 0.0}
    params = dict.fromkeys(PARAMETERS)
    return Model("window_tagger", _forward, init=_initialize, params=params, attrs=attrs, ops=OPS)


def parameter(model: TaggerModel, name: str) -> Floats:
    return np.asarray(model.get_param(name))


def feature_rows(model: TaggerModel, words: list[str]) -> Indices:
    """For each word, the rows of its embeddings. Features that training did not meet get row 0, which is zero."""
    keys = feature_keys(words, WordDictionary(model.attrs["words"], model.attrs["facts"]))
    return find_rows(model.attrs["features"], keys).astype(np.int32)


def affine(model: TaggerModel, layer: str, inputs: Floats) -> Floats:
    outputs = inputs @ parameter(model, layer)
    outputs += parameter(model, f"{layer}_bias")
    return outputs


def context_of(model: TaggerModel) -> ContextShape:
    return ContextShape(*model.attrs["context"].tolist())


def window_of(model: TaggerModel) -> int:
    return len(parameter(model, "first")) // int(parameter(model, "embeddings").shape[1]) // 2


def _initialize(model: TaggerModel, X: TaggerInput | None = None, Y: Floats | None = None) -> None:  # noqa: N803
    """Start afresh. `X` is the whole corpus, since its features are counted. `Y` has a column for each label."""
    if X is None or Y is None:
        raise InputError("the tagger's model needs the training words and labels to be initialized")
    sizes: NetworkSizes = model.attrs["sizes"]
    dictionary = build_dictionary()
    words = Counter(X.words) + Counter({OUTSIDE: _FREQUENT})
    keys = feature_keys(list(words), dictionary)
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


def _forward(
    model: TaggerModel, sentences: TaggerInput, is_train: bool
) -> tuple[Floats, Callable[[Floats], TaggerInput]]:
    """Each word's scores after the first layer, and after both. `CachedPredictor` is faster, but cannot learn."""
    dropout = model.attrs["dropout_rate"] if is_train else 0.0
    vectors, finish_embedding = _embed(model, sentences.words, dropout)
    around = Neighbours(sentences.lengths, max(window_of(model), context_of(model).window))
    window = around.within(window_of(model))
    windows = vectors.take(window, axis=0).reshape(len(window), -1)
    padded = OPS.alloc2f(len(window) + 1, len(parameter(model, "first_bias")))
    first = np.maximum(affine(model, "first", windows), 0, out=padded[:-1])
    first_mask = _dropout_mask(first.shape, dropout / 2)
    first *= first_mask
    scores = np.stack([affine(model, "first_output", first)] * 2)

    _, chosen = clear_winners(scores[0].T, _TRAINING_MARGIN)
    context, taken = surroundings(padded, around, chosen, context_of(model))
    second = np.maximum(affine(model, "second", context), 0)
    second_mask = _dropout_mask(second.shape, dropout)
    second *= second_mask
    scores[1, chosen] += affine(model, "second_output", second)

    def backprop(d_scores: Floats) -> TaggerInput:
        d_second = _backprop_layer(model, "second_output", second, d_scores[1, chosen]) * second_mask * (second > 0)
        d_context = _backprop_layer(model, "second", context, d_second)
        d_first = scatter(d_context, taken, padded.size, context_of(model).width).reshape(padded.shape)[:-1]
        d_first += _backprop_layer(model, "first_output", first, d_scores.sum(axis=0))
        d_windows = _backprop_layer(model, "first", windows, d_first * first_mask * (first > 0))
        finish_embedding(scatter(d_windows, window, vectors.size, vectors.shape[1]))
        return sentences

    return scores, backprop


def _embed(model: TaggerModel, words: list[str], dropout: float) -> tuple[Floats, Callable[[Floats], None]]:
    """A vector for each word, and a last one for the outside."""
    words = [*words, OUTSIDE]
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
    rows[spelling < chance, IDENTITY] = 0
    rows[spelling < chance / 2, LONG_AFFIXES] = 0
    rows[(dictionary < rate / 3) & (counts < _FREQUENT), DICTIONARY] = 0


def _dropout_mask(shape: tuple[int, ...], rate: float) -> Floats:
    kept = np.random.randint(0, 256, shape, np.uint8) >= round(rate * 256)
    return kept * np.float32(1 / (1 - rate))


def _backprop_layer(model: TaggerModel, name: str, inputs: Floats, d_outputs: Floats) -> Floats:
    model.inc_grad(name, OPS.asarray(inputs.T @ d_outputs))
    model.inc_grad(f"{name}_bias", OPS.asarray(d_outputs.sum(axis=0)))
    return d_outputs @ parameter(model, name).T


WEIGHTS_VERSION = 2  # Covers the features too: weights are of no use with other features.
_TABLES = ("words", "facts", "features", "counts", "context")


def dump_weights(network: TaggerModel, labels: list[str]) -> bytes:
    """NumPy arrays in an archive, with the weights at half precision."""
    arrays: dict[str, Any] = {name: np.asarray(network.get_param(name), np.float16) for name in PARAMETERS}
    arrays |= {name: network.attrs[name] for name in _TABLES}
    file = BytesIO()
    np.savez(file, version=WEIGHTS_VERSION, labels=labels, **arrays)
    return file.getvalue()


def load_weights(network: TaggerModel, data: bytes, name: str) -> list[str]:
    """Put the weights into the network, and return their labels."""
    try:
        with np.load(BytesIO(data), allow_pickle=False) as archive:
            check_version(archive["version"].item(), WEIGHTS_VERSION, name)
            arrays = {key: archive[key] for key in ("labels", *PARAMETERS, *_TABLES)}
            if archive["version"] == 1:
                _migrate_version_1(arrays)
    except InputError:
        raise
    except (BadZipFile, EOFError, IndexError, KeyError, OSError, TypeError, ValueError):
        raise InputError.at(name, None, "it is damaged, or does not hold a tagger's weights") from None
    for key in PARAMETERS:
        network.set_param(key, OPS.asarray(arrays[key], dtype="float32"))
    network.attrs.update({key: arrays[key] for key in _TABLES})
    return [str(label) for label in arrays["labels"]]


def _migrate_version_1(arrays: dict[str, Any]) -> None:
    """Version 1 had no sentence hints. Each gets the embedding of a word without a hint, so that no tag changes."""
    known = arrays["features"]
    new = np.setdiff1d([hint_key(hint.removeprefix(HINT)) for hint in SENTENCE_HINTS.values()], known)
    (unhinted,) = find_rows(known, np.array([hint_key("")], np.uint32))
    places = known.searchsorted(new)
    arrays["features"] = np.insert(known, places, new)
    for name in ("embeddings", "counts"):
        arrays[name] = np.insert(arrays[name], places + 1, arrays[name][unhinted], axis=0)
