"""Source in, Doc out."""

import re
import sys

from spacy.language import Language
from spacy.tokens import Doc

from spacy_techtext.annotations.document import store_structure
from spacy_techtext.annotations.source import store_source
from spacy_techtext.annotations.store import Found, write_layer
from spacy_techtext.annotations.view import remember_view
from spacy_techtext.components.base import Saved
from spacy_techtext.markup.dialects import shipped_dialects
from spacy_techtext.markup.reader import Limits, Reader

_TOKEN = re.compile(r"(\d+(?:[.,]\d+)+|\d+(?=[^\W\d]{1,3}\b)|\w+|'s\b|\S|\s+)( ?)")


class Tokenizer(Saved):
    def __init__(self, nlp: Language) -> None:
        self.vocab = nlp.vocab
        nlp.max_length = sys.maxsize

    def __call__(self, source: str, format: str | None = None) -> Doc:
        text, structure, source_map = Reader(shipped_dialects(), Limits()).read(source, format)
        pairs = _TOKEN.findall(text)
        words = [word for word, _ in pairs]
        doc = Doc(self.vocab, words, [bool(space) for _, space in pairs])
        view = remember_view(doc, text, words)
        store_structure(doc, structure)
        if source_map:
            store_source(doc, source, source_map)
        blocks = structure.blocks
        write_layer(doc, "blocks", [Found(*view.token_range(b.start, b.end), b.label) for b in blocks])
        return doc
