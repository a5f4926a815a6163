"""The types of the values that a Doc's attributes and the components return, and the errors that they raise.

Each is defined in its feature's package, and can also be imported from `spacy_techtext` itself.
"""

from spacy_techtext.chunker.component import ScanExplanation
from spacy_techtext.chunker.trees import Tree
from spacy_techtext.citations.attributes import Citation, Crossref, Reference
from spacy_techtext.core.errors import InputError, LimitError
from spacy_techtext.handoff.items import Item
from spacy_techtext.lexicon.attributes import Entry
from spacy_techtext.ocr.core_lexicon import Collocation, CoreEntry, CoreLexicon
from spacy_techtext.patterns.attributes import Frame
from spacy_techtext.patterns.component import PatternExplanation
from spacy_techtext.quantities.quantity import Quantity
from spacy_techtext.reading.boxes import Box
from spacy_techtext.reading.markup.lexer import Primitive
from spacy_techtext.tables.attributes import Cell, Table

__all__ = [
    "Box",
    "Cell",
    "Citation",
    "Collocation",
    "CoreEntry",
    "CoreLexicon",
    "Crossref",
    "Entry",
    "Frame",
    "InputError",
    "Item",
    "LimitError",
    "PatternExplanation",
    "Primitive",
    "Quantity",
    "Reference",
    "ScanExplanation",
    "Table",
    "Tree",
]
