"""The steps that training and prediction share. Arrays have a row for each word of some sentences, end to end."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from thinc.api import NumpyOps

Floats = NDArray[np.float32]
Indices = NDArray[np.int32]
Counts = NDArray[np.intp]
OPS: Any = NumpyOps()

_FADING = 1 / 32  # What a remembered value loses with each word.
_FORGETTING = 1024  # And with each new sentence: more than any value.


class Context(NamedTuple):
    """What the second layer sees of the first."""

    window: int
    width: int
    memory_width: int


def neighbours(lengths: Counts, reach: int, chosen: Counts | slice = slice(None)) -> Indices:
    """For each word, the words up to `reach` away on both sides. One past the last word stands for any outside."""
    count = int(lengths.sum())
    slots = np.arange(count) + np.repeat(np.arange(1, len(lengths) + 1) * reach, lengths)
    padded = np.full(count + reach * (len(lengths) + 1), count, np.int32)
    padded[slots] = np.arange(count)
    return padded.take(slots[chosen, None] + np.arange(-reach, reach + 1))


def doubtful(scores: Floats, best: Counts, margin: float) -> Counts:
    """The words whose best score leads another by less than the margin."""
    starts = np.arange(0, scores.size, scores.shape[1])
    rivals = scores.copy()
    rivals.put(starts + best, -np.inf)
    return np.flatnonzero(scores.take(starts + best) - rivals.take(starts + rivals.argmax(axis=1)) < margin)


class Surroundings:
    """The second layer's input for some words.

    That is a word's own first layer, the leading part of each neighbour's, and a memory of the rest of the sentence:
    for each of the last few units, its highest value before the word and after it, faded with distance. The memory
    can tell, for one, whether the sentence has a finite verb elsewhere.
    """

    def __init__(self, first: Floats, lengths: Counts, chosen: Counts, context: Context) -> None:
        """`first` ends in a row of zeros, for the outside."""
        self._shape, self._chosen, self._context = first.shape, chosen, context
        parts = first.shape[1] // context.width
        own_parts = (chosen[:, None] * parts + np.arange(1, parts)).astype(np.int32)
        self._taken = np.hstack([neighbours(lengths, context.window, chosen) * parts, own_parts])
        near = first.reshape(-1, context.width).take(self._taken, axis=0)

        # With time added, a running maximum fades by itself. The outside comes first and last, long ago.
        sentences = np.repeat(np.arange(1, len(lengths) + 1), lengths)
        time = np.append(np.arange(len(sentences)) * _FADING + sentences * _FORGETTING, 0)
        units = first[:, -context.memory_width :].T
        self._before = np.add(np.roll(units, 1, axis=1), np.roll(time, 1), order="C")
        time[-1] = time[-2] + _FORGETTING
        self._after = np.subtract(units[:, ::-1], time[::-1], order="C")
        self._peaks = [np.maximum.accumulate(timed, axis=1) for timed in (self._before, self._after)]
        self._places = chosen, len(sentences) - 1 - chosen
        now = time[chosen]
        memory = np.vstack([self._peaks[0][:, chosen] - now, self._peaks[1][:, self._places[1]] + now])
        self._memory = np.maximum(memory.T, 0, dtype=np.float32)
        self.inputs: Floats = np.hstack([near.reshape(len(chosen), self._taken.shape[1] * context.width), self._memory])

    def backprop(self, d_inputs: Floats) -> Floats:
        """The gradient of the first layer, without the row for the outside."""
        (rows, width), memory_width = self._shape, self._context.memory_width
        d_near, d_memory = np.hsplit(d_inputs, [-2 * memory_width])
        d_first = scatter(d_near, self._taken, rows * width, self._context.width).reshape(rows, width)
        d_sides = np.hsplit(d_memory * (self._memory > 0), 2)
        positions = np.arange(rows)
        sides = (self._before, np.roll(positions, 1)), (self._after, positions[::-1])
        for (timed, words), peaks, places, d_side in zip(sides, self._peaks, self._places, d_sides, strict=True):
            sources = np.maximum.accumulate((timed == peaks) * positions, axis=1)[:, places]
            np.add.at(d_first, (words[sources.T], np.arange(width - memory_width, width)), d_side)
        return d_first[:-1]


def scatter(d_gathered: Floats, taken: Indices, size: int, width: int) -> Floats:
    """The gradient of a table of `size` numbers, from that of the rows that were taken from it."""
    table: Floats = np.zeros(size, np.float32).reshape(-1, width)
    if taken.size:
        OPS.scatter_add(table, taken.ravel(), np.ascontiguousarray(d_gathered).reshape(-1, width))
    return table
