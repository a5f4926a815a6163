"""The ranker's networks, and the file that holds them."""

from collections.abc import Mapping
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from spacy_techtext.core.errors import InputError, check_version
from spacy_techtext.patterns import DATA
from spacy_techtext.patterns.ranker.features import SLOT_BITS, TEMPLATES
from spacy_techtext.rules.tables import Numbers, ends_of

RANKER_VERSION = 1  # Covers the features too: weights are of no use with other features.
SHIPPED_WEIGHTS = DATA / "ranker.npz"
STEP_ROLES = ("", "thing", "instrument", "temperature", "duration", "speed")
MEASUREMENT_ROLES = ("material", "property")
_ARRAYS = ("slots", "embeddings", "output", "scale", "calibration")
_ALMOST_ONE = 1 + 1e-6  # Keeps the odds of a certainty finite.
_BLOCK = 512  # Examples at a time, whose embeddings stay in the processor's cache.

Floats = NDArray[np.float64]


class RankerNetwork:
    """The sum of the features' embeddings, a rectifier and a linear layer.

    The weights are small whole numbers. So every sum is exact, and no score depends on the rest of the batch.
    """

    def __init__(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        self.arrays = arrays
        self._rows = np.zeros(1 << SLOT_BITS, np.uint16)  # Row 0 holds zeros, for features that training never saw.
        self._rows[arrays["slots"]] = np.arange(1, len(arrays["embeddings"]))
        self._embeddings = arrays["embeddings"].astype(np.int16)
        self._output = arrays["output"].astype(np.float64)
        self._scale = float(arrays["scale"])
        self._slopes, self._factors = arrays["calibration"][0], np.exp(arrays["calibration"][1])

    def scores(self, slots: Numbers) -> Floats:
        """A row for each column of feature slots."""
        rows = self._rows.take(slots)
        hidden = np.empty((rows.shape[1], self._embeddings.shape[1]), np.int16)
        for start in range(0, len(hidden), _BLOCK):
            block = slice(start, start + _BLOCK)
            np.add.reduce(self._embeddings.take(rows[:, block], axis=0), axis=0, dtype=np.int16, out=hidden[block])
        scores: Floats = np.maximum(hidden, 0).dot(self._output) * self._scale
        return scores

    def calibrated(self, probabilities: Floats, outputs: Numbers | int) -> Floats:
        """Platt's scaling, so that of the choices given 0.8, eight in ten are right."""
        odds = (probabilities / (_ALMOST_ONE - probabilities)) ** self._slopes[outputs] * self._factors[outputs]
        calibrated: Floats = np.minimum(np.rint(100 * odds / (1 + odds)), 99) / 100
        return calibrated


def best_classes(scores: Floats) -> tuple[Floats, Numbers]:
    """For each row, the probability of the best class but the first, which stands for none, and that class."""
    weights = np.exp(scores[:, 1:] - scores[:, :1])
    return np.maximum.reduce(weights, 1) / (np.add.reduce(weights, 1) + 1), weights.argmax(1) + 1


def shares(scores: Floats, firsts: Numbers) -> Floats:
    """The softmax of each column within each group of rows. `firsts` are the groups' first rows."""
    sizes = ends_of(firsts, len(scores)) - firsts
    weights = np.exp(scores - np.maximum.reduceat(scores, firsts).repeat(sizes, axis=0))
    found: Floats = weights / np.add.reduceat(weights, firsts).repeat(sizes, axis=0)
    return found


def dump_networks(networks: Mapping[str, RankerNetwork]) -> bytes:
    arrays: dict[str, Any] = {f"{task}.{name}": n.arrays[name] for task, n in networks.items() for name in _ARRAYS}
    file = BytesIO()
    np.savez_compressed(file, version=RANKER_VERSION, **arrays)
    return file.getvalue()


def load_networks(data: bytes, name: str) -> dict[str, RankerNetwork]:
    try:
        with np.load(BytesIO(data), allow_pickle=False) as archive:
            check_version(archive["version"].item(), RANKER_VERSION, name)
            return {task: RankerNetwork({key: archive[f"{task}.{key}"] for key in _ARRAYS}) for task in TEMPLATES}
    except InputError:
        raise
    except (BadZipFile, EOFError, IndexError, KeyError, OSError, TypeError, ValueError):
        raise InputError.at(name, None, "it is damaged, or does not hold a ranker's weights") from None


def read_weights(path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError.at(path, None, error.strerror or "cannot be read") from None


@cache
def shipped_networks() -> dict[str, RankerNetwork]:
    return load_networks(SHIPPED_WEIGHTS.read_bytes(), str(SHIPPED_WEIGHTS))
