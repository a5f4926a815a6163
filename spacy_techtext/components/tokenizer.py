"""Source in, Doc out."""

import re
import sys

from spacy.language import Language
from spacy.tokens import Doc

from spacy_techtext.annotations.document import structure_of
from spacy_techtext.annotations.store import Found, write_layer
from spacy_techtext.annotations.view import remember_view
from spacy_techtext.components.base import Saved

_TOKEN = re.compile(r"(\d+(?:[.,]\d+)+|\d+(?=[^\W\d]{1,3}\b)|\w+|'s\b|\S|\s+)( ?)")


class Tokenizer(Saved):
    def __init__(self, nlp: Language) -> None:
        self.vocab = nlp.vocab
        nlp.max_length = sys.maxsize

    def __call__(self, source: str, format: str | None = None) -> Doc:
        pairs = _TOKEN.findall(source)
        words = [word for word, _ in pairs]
        doc = Doc(self.vocab, words, [bool(space) for _, space in pairs])
        view = remember_view(doc, source, words)
        blocks = structure_of(doc).blocks
        write_layer(doc, "blocks", [Found(*view.token_range(b.start, b.end), b.label) for b in blocks])
        return doc
