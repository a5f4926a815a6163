"""Fit one of the ranker's networks to examples, and calibrate it on folds that it has not seen."""

from typing import NamedTuple

import numpy as np
from thinc.api import Adam, NumpyOps

from spacy_techtext.patterns.ranker.features import SLOT_BITS
from spacy_techtext.patterns.ranker.network import RankerNetwork, best_classes, shares

OPS = NumpyOps()
FOLDS = 4
_RUNS_IN_FOLD = 4
_LARGEST_WEIGHT = 127


class Examples(NamedTuple):
    """Rows with the same `groups` number are the candidates of one anchor, and lie together."""

    slots: np.ndarray  # A column for each row of the others.
    truth: np.ndarray  # Whether each output is right.
    groups: np.ndarray
    texts: np.ndarray  # The number of the text that each comes from.
    weights: np.ndarray

    def where(self, chosen: np.ndarray) -> "Examples":
        return Examples(self.slots[:, chosen], *(column[chosen] for column in self[1:]))

    @property
    def firsts(self) -> np.ndarray:
        return np.flatnonzero(np.diff(self.groups, prepend=-1))


class Recipe(NamedTuple):
    """How to fit a network whose outputs compete for each row."""

    width: int
    epochs: int
    batch: int  # In groups.
    dropout: float
    rate: float
    least_count: int = 3
    decay: float = 1e-6


class LinearRecipe(NamedTuple):
    """How to fit a logistic ranker, whose rows compete within a group. On few examples it beats a hidden layer."""

    penalty: float
    least_count: int = 2
    steps: int = 150
    rate: float = 0.05


def fit(examples: Examples, recipe: Recipe | LinearRecipe) -> RankerNetwork:
    # Count each feature once in a text, so that the words of a single one are not learnt.
    seen = np.unique(examples.slots + (examples.texts << SLOT_BITS)) & (1 << SLOT_BITS) - 1
    slots = np.flatnonzero(np.bincount(seen) >= recipe.least_count)
    row_of = np.zeros(1 << SLOT_BITS, np.uint32)
    row_of[slots] = np.arange(1, len(slots) + 1)
    rows = np.ascontiguousarray(row_of[examples.slots].T)
    if isinstance(recipe, LinearRecipe):
        return _quantized(slots, *_fit_linear(examples, rows, len(slots) + 1, recipe))
    return _quantized(slots, *_fit_network(examples, rows, len(slots) + 1, recipe))


def _fit_linear(examples: Examples, rows: np.ndarray, size: int, recipe: LinearRecipe) -> list[np.ndarray]:
    """Maximize the likelihood of any right answer. Two rectifiers of opposite sign pass each sum on unchanged."""
    truth, firsts, outputs = examples.truth, examples.firsts, examples.truth.shape[1]
    weights, optimizer = np.zeros((size, outputs), "f"), Adam(recipe.rate, L2=0, grad_clip=0, use_averages=False)
    for _ in range(recipe.steps):
        scores = OPS.gather_add(weights, rows)
        errors = (shares(scores, firsts) - shares(scores - 1e4 * ~truth, firsts)) * examples.weights[:, None]
        gradient = np.array([np.bincount(rows.ravel(), own.repeat(rows.shape[1]), size) for own in errors.T], "f").T
        weights, _ = optimizer((0, "weights"), weights, np.ascontiguousarray(gradient + recipe.penalty * weights))
        weights[0] = 0
    return [np.hstack([weights, -weights]), np.vstack([np.eye(outputs), -np.eye(outputs)])]


def _fit_network(examples: Examples, all_rows: np.ndarray, size: int, recipe: Recipe) -> list[np.ndarray]:
    random = np.random.default_rng(0)
    weights = [
        random.normal(0, 0.02, (size, recipe.width)).astype("f"),
        random.normal(0, 0.3, (recipe.width, examples.truth.shape[1])).astype("f"),
    ]
    optimizer = Adam(recipe.rate, L2=recipe.decay, grad_clip=0, use_averages=False)
    averages, updates = [np.zeros_like(table) for table in weights], 0
    groups = np.split(np.arange(len(all_rows)), examples.firsts[1:])
    for epoch in range(recipe.epochs):
        order = random.permutation(len(groups))
        for start in range(0, len(order), recipe.batch):
            batch = [groups[number] for number in order[start : start + recipe.batch]]
            chosen, sizes = np.concatenate(batch), np.array(list(map(len, batch)))
            # The candidates of a group lose the same features, so that they stay comparable.
            kept = (random.random((len(batch), all_rows.shape[1])) >= recipe.dropout).repeat(sizes, axis=0)
            rows = all_rows[chosen] * kept
            gradients = _gradients(weights, rows, examples.truth[chosen], examples.weights[chosen], recipe)
            for key, gradient in enumerate(gradients):
                weights[key], _ = optimizer((0, str(key)), weights[key], gradient)
            if epoch >= recipe.epochs // 3:
                updates += 1
                for average, table in zip(averages, weights, strict=True):
                    average += (table - average) / updates
    return averages


def _gradients(
    weights: list[np.ndarray], rows: np.ndarray, truth: np.ndarray, counts: np.ndarray, recipe: Recipe
) -> list[np.ndarray]:
    """Those of the log-likelihood."""
    embeddings, output = weights
    embeddings[0] = 0
    hidden = np.maximum(OPS.gather_add(embeddings, rows), 0) / np.float32(1 - recipe.dropout)
    errors = OPS.softmax(hidden @ output) - truth / truth.sum(axis=1, keepdims=True)
    errors = (errors * counts[:, None]).astype("f")
    d_hidden, d_embeddings = errors @ output.T * (hidden > 0), np.zeros_like(embeddings)
    for column in np.ascontiguousarray(rows.T, np.int32):
        OPS.scatter_add(d_embeddings, column, d_hidden)
    return [d_embeddings, hidden.T @ errors]


def _quantized(slots: np.ndarray, embeddings: np.ndarray, output: np.ndarray) -> RankerNetwork:
    embeddings[0] = 0
    steps = [abs(table).max() / _LARGEST_WEIGHT or 1 for table in (embeddings, output)]
    arrays = {
        "slots": slots.astype(np.uint32),
        "embeddings": (embeddings / steps[0]).round().astype(np.int8),
        "output": (output / steps[1]).round().astype(np.int8),
        "scale": np.array(steps[0] * steps[1]),
        "calibration": np.array([np.ones(output.shape[1]), np.zeros(output.shape[1])]),
    }
    return RankerNetwork(arrays)


def held_out_scores(examples: Examples, recipe: Recipe | LinearRecipe) -> np.ndarray:
    """The scores of each example by a network that has not seen its text, nor most of its neighbours."""
    scores = np.zeros(examples.truth.shape)
    # The paragraphs of an article lie together, and are too alike to test each other.
    run = max(examples.texts.max() // (FOLDS * _RUNS_IN_FOLD), 1)
    for fold in range(FOLDS):
        held = examples.texts // run % FOLDS == fold
        scores[held] = fit(examples.where(~held), recipe).scores(examples.slots[:, held])
    return scores


def fit_calibrated(examples: Examples, recipe: Recipe | LinearRecipe, chosen: np.ndarray) -> RankerNetwork:
    """It is calibrated on the `chosen` examples."""
    scores, sample = held_out_scores(examples, recipe)[chosen], examples.where(chosen)
    outputs = range(scores.shape[1])
    if isinstance(recipe, LinearRecipe):
        firsts, probabilities = sample.firsts, shares(scores, sample.firsts)
        is_best = probabilities == np.maximum.reduceat(probabilities, firsts).repeat(np.diff([*firsts, len(scores)]), 0)
        curves = [_platt(probabilities[is_best[:, n], n], sample.truth[is_best[:, n], n]) for n in outputs]
    else:
        probabilities, classes = best_classes(scores)
        right, likely = sample.truth[np.arange(len(classes)), classes], probabilities > 0.05
        curves = [_platt(probabilities[likely & (classes == n)], right[likely & (classes == n)]) for n in outputs]
    return RankerNetwork({**fit(examples, recipe).arrays, "calibration": np.array(curves).T})


def _platt(probabilities: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The slope and shift of the log-odds that fit best, by Newton's method. Few examples leave them near 1 and 0."""
    inside = np.clip(probabilities, 1e-6, 1 - 1e-6)
    inputs, prior = np.array([np.log(inside / (1 - inside)), np.ones(len(inside))]).T, np.array([1.0, 0.0])
    curve = np.zeros(2)
    for _ in range(30):
        fitted = 1 / (1 + np.exp(-inputs @ curve))
        hessian = inputs.T * (fitted * (1 - fitted)) @ inputs + np.eye(2)
        curve -= np.linalg.solve(hessian, inputs.T @ (fitted - right) + curve - prior)
    return curve
