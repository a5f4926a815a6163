"""The one place that registers names with spaCy.

Every spaCy program on the machine imports this package through its entry points. So a factory imports its
component only when it is called, and nothing here reads data or compiles a pattern.
"""

import srsly

from spacy_techtext.core.extensions import register_on_open
from spacy_techtext.factories import chunker, lexicon, notation, ocr, patterns, tagger, text

__all__ = ["chunker", "lexicon", "notation", "ocr", "patterns", "tagger", "text"]

srsly.msgpack_decoders.register("spacy_techtext", func=register_on_open)
