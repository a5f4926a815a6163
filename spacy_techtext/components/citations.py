"""Citations and cross-references, from characters to tokens."""

import re

from spacy.tokens import Doc

from spacy_techtext.annotations.store import Found
from spacy_techtext.annotations.view import view_of

_BRACKETED = re.compile(r"\[[1-9][0-9,–-]{0,80}\]")


class CitationFinder:
    def match(self, doc: Doc, terms: list[tuple[int, int]]) -> tuple[list[Found], list[Found]]:
        view = view_of(doc)
        citations = [
            Found(*view.token_range(*group.span()), "CITATION", {"role": "aside"})
            for group in _BRACKETED.finditer(view.text)
        ]
        return citations, []
