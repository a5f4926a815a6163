"""The file that holds a trained tagger: NumPy arrays in an archive, with the weights at half precision."""

from io import BytesIO
from typing import Any
from zipfile import BadZipFile

import numpy as np

from spacy_techtext.core.errors import InputError, check_version
from spacy_techtext.tagger.layers import OPS
from spacy_techtext.tagger.network import PARAMETERS, Network

WEIGHTS_VERSION = 1  # Covers the features too: weights are of no use with other features.
_TABLES = ("words", "facts", "features", "counts", "context")


def dump_weights(network: Network, labels: list[str]) -> bytes:
    arrays: dict[str, Any] = {name: np.asarray(network.get_param(name), np.float16) for name in PARAMETERS}
    arrays |= {name: network.attrs[name] for name in _TABLES}
    file = BytesIO()
    np.savez(file, version=WEIGHTS_VERSION, labels=labels, **arrays)
    return file.getvalue()


def load_weights(network: Network, data: bytes, name: str) -> list[str]:
    """Put the weights into the network, and return their labels."""
    try:
        with np.load(BytesIO(data), allow_pickle=False) as archive:
            check_version(archive["version"].item(), WEIGHTS_VERSION, name)
            arrays = {key: archive[key] for key in ("labels", *PARAMETERS, *_TABLES)}
    except InputError:
        raise
    except (BadZipFile, EOFError, KeyError, OSError, TypeError, ValueError):
        raise InputError.at(name, None, "it is damaged, or does not hold a tagger's weights") from None
    for key in PARAMETERS:
        network.set_param(key, OPS.asarray(arrays[key], dtype="float32"))
    network.attrs.update({key: arrays[key] for key in _TABLES})
    return [str(label) for label in arrays["labels"]]
