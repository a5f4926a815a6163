"""The long form of a short form."""

from spacy.tokens import Doc, Span

from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import layer_value

LAYER = "abbreviations"


def get_expansion(span: Span) -> Span | None:
    value = layer_value(span, LAYER)
    if value is None:
        return None
    if "text" in value:  # It stood in an attribute, so the text has no place for it.
        words = value["text"].split()
        return Doc(span.doc.vocab, words, [True] * (len(words) - 1) + [False])[:]
    start, end = index_of(span.doc).token_range(value["start_char"], value["end_char"])
    return span.doc[start:end]
