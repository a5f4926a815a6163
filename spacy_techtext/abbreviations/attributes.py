"""The long form of a short form."""

from spacy.tokens import Doc, Span

from spacy_techtext.core.store import layer_value, range_in_value
from spacy_techtext.core.words import span_of_characters

LAYER = "abbreviations"


def get_expansion(span: Span) -> Span | None:
    value = layer_value(span, LAYER)
    if value is None:
        return None
    if "text" in value:  # It stood in an attribute, so the text has no place for it.
        words = value["text"].split()
        return Doc(span.doc.vocab, words, [True] * (len(words) - 1) + [False])[:]
    characters = range_in_value(span, LAYER, value["start_char"], value["end_char"])
    return characters and span_of_characters(span.doc, *characters)
