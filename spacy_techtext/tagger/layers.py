"""The steps that training and prediction share. Arrays have a row for each word of some sentences, end to end."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from thinc.api import NumpyOps

Floats = NDArray[np.float32]
Indices = NDArray[np.int32]
Counts = NDArray[np.intp]
OPS: Any = NumpyOps()


class Context(NamedTuple):
    """What the second layer sees of the first: so many words on each side, and so many units of each."""

    window: int
    width: int


def neighbours(lengths: Counts, reach: int, chosen: Counts | slice = slice(None)) -> Indices:
    """For each word, the words up to `reach` away on both sides. One past the last word stands for any outside."""
    count = int(lengths.sum())
    slots = np.arange(count) + np.repeat(np.arange(1, len(lengths) + 1) * reach, lengths)
    padded = np.full(count + reach * (len(lengths) + 1), count, np.int32)
    padded[slots] = np.arange(count)
    return padded.take(slots[chosen, None] + np.arange(-reach, reach + 1))


def clear_winners(scores: Floats, margin: float) -> tuple[Counts, Counts]:
    """Each word's label if one leads by the margin, and the words where none does. Each word has a column of scores."""
    contenders = (scores > scores.max(axis=0) - margin).astype(np.float32)
    best = np.arange(len(scores), dtype=np.float32) @ contenders
    return best.astype(np.intp), (contenders.sum(axis=0) != 1).nonzero()[0]


def surroundings(first: Floats, lengths: Counts, chosen: Counts, context: Context) -> tuple[Floats, Indices]:
    """The second layer's input for the chosen words, and which parts of the first layer it was taken from.

    `first` ends in a row of zeros, for the outside. Its rows are cut into parts of the context's width, so that one
    gather fetches all of a word's own parts and the leading part of each neighbour.
    """
    parts = first.shape[1] // context.width
    own_parts = (chosen[:, None] * parts + np.arange(1, parts)).astype(np.int32)
    taken = np.hstack([neighbours(lengths, context.window, chosen) * parts, own_parts])
    inputs = first.reshape(-1, context.width).take(taken, axis=0)
    return inputs.reshape(len(chosen), taken.shape[1] * context.width), taken


def scatter(d_gathered: Floats, taken: Indices, size: int, width: int) -> Floats:
    """The gradient of a table of `size` numbers, from that of the rows that were taken from it."""
    table: Floats = np.zeros(size, np.float32).reshape(-1, width)
    if taken.size:
        OPS.scatter_add(table, taken.ravel(), np.ascontiguousarray(d_gathered).reshape(-1, width))
    return table
