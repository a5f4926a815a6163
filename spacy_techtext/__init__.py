"""spaCy pipelines for technical text. This module is the public surface; each name is imported on first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spacy_techtext.core.errors import InputError, LimitError
    from spacy_techtext.core.realign import realign
    from spacy_techtext.patterns.attributes import Frame
    from spacy_techtext.presets import load
    from spacy_techtext.quantities.attributes import Quantity
    from spacy_techtext.reading.files import read

__version__ = "0.1.0"
_MODULES = {
    "load": "presets",
    "read": "reading.files",
    "realign": "core.realign",
    "InputError": "core.errors",
    "LimitError": "core.errors",
    "Frame": "patterns.attributes",
    "Quantity": "quantities.attributes",
}
__all__ = ["Frame", "InputError", "LimitError", "Quantity", "load", "read", "realign"]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
