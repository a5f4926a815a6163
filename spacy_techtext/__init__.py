"""spaCy pipelines for technical text. This module is the public surface; each name is imported on first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spacy_techtext.abbreviations.component import AbbreviationLinker
    from spacy_techtext.chunker.component import Chunker, ScanExplanation
    from spacy_techtext.chunker.trees import Tree
    from spacy_techtext.citations.attributes import Citation, Crossref, Reference
    from spacy_techtext.core.errors import InputError, LimitError
    from spacy_techtext.core.realign import realign
    from spacy_techtext.entities.component import TechEntityRuler
    from spacy_techtext.handoff.component import ItemMerger
    from spacy_techtext.handoff.items import Item
    from spacy_techtext.kernels.component import KernelFinder
    from spacy_techtext.lemmatizer.component import Lemmatizer
    from spacy_techtext.lexicon.attributes import Entry
    from spacy_techtext.lexicon.component import TermFinder
    from spacy_techtext.ocr.component import OcrCorrector
    from spacy_techtext.ocr.core_lexicon import Collocation, CoreEntry, CoreLexicon
    from spacy_techtext.patterns.attributes import Frame
    from spacy_techtext.patterns.component import PatternExplanation, PatternMatcher
    from spacy_techtext.presets import load
    from spacy_techtext.quantities.quantity import Quantity
    from spacy_techtext.query.search import find
    from spacy_techtext.reading.boxes import Box
    from spacy_techtext.reading.files import read
    from spacy_techtext.reading.markup.lexer import Primitive
    from spacy_techtext.reading.records import read_all
    from spacy_techtext.sentences.component import SentenceSegmenter
    from spacy_techtext.subgrammar.component import SubgrammarParser
    from spacy_techtext.tables.attributes import Cell, Table
    from spacy_techtext.tagger.component import WindowTagger
    from spacy_techtext.tokenizer.component import MarkupTokenizer

__version__ = "0.2.0"
__all__ = [
    "AbbreviationLinker",
    "Box",
    "Cell",
    "Chunker",
    "Citation",
    "Collocation",
    "CoreEntry",
    "CoreLexicon",
    "Crossref",
    "Entry",
    "Frame",
    "InputError",
    "Item",
    "ItemMerger",
    "KernelFinder",
    "Lemmatizer",
    "LimitError",
    "MarkupTokenizer",
    "OcrCorrector",
    "PatternExplanation",
    "PatternMatcher",
    "Primitive",
    "Quantity",
    "Reference",
    "ScanExplanation",
    "SentenceSegmenter",
    "SubgrammarParser",
    "Table",
    "TechEntityRuler",
    "TermFinder",
    "Tree",
    "WindowTagger",
    "find",
    "load",
    "read",
    "read_all",
    "realign",
]
_MODULES = {
    "AbbreviationLinker": "abbreviations.component",
    "Chunker": "chunker.component",
    "ScanExplanation": "chunker.component",
    "Tree": "chunker.trees",
    "Citation": "citations.attributes",
    "Crossref": "citations.attributes",
    "Reference": "citations.attributes",
    "InputError": "core.errors",
    "LimitError": "core.errors",
    "realign": "core.realign",
    "TechEntityRuler": "entities.component",
    "ItemMerger": "handoff.component",
    "Item": "handoff.items",
    "KernelFinder": "kernels.component",
    "Lemmatizer": "lemmatizer.component",
    "Entry": "lexicon.attributes",
    "TermFinder": "lexicon.component",
    "OcrCorrector": "ocr.component",
    "Collocation": "ocr.core_lexicon",
    "CoreEntry": "ocr.core_lexicon",
    "CoreLexicon": "ocr.core_lexicon",
    "Frame": "patterns.attributes",
    "PatternExplanation": "patterns.component",
    "PatternMatcher": "patterns.component",
    "load": "presets",
    "Quantity": "quantities.quantity",
    "find": "query.search",
    "Box": "reading.boxes",
    "read": "reading.files",
    "Primitive": "reading.markup.lexer",
    "read_all": "reading.records",
    "SentenceSegmenter": "sentences.component",
    "SubgrammarParser": "subgrammar.component",
    "Cell": "tables.attributes",
    "Table": "tables.attributes",
    "WindowTagger": "tagger.component",
    "MarkupTokenizer": "tokenizer.component",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
