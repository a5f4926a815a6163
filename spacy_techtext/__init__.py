"""spaCy pipelines for technical text."""

from spacy_techtext.core.encodings import read
from spacy_techtext.presets import load

__all__ = ["load", "read"]
__version__ = "0.1.0"
