"""One sentence a line."""

from spacy.tokens import Doc

from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import layer_spans, layer_value
from spacy_techtext.output.places import sentence_ranges
from spacy_techtext.reading.attributes import display_text


def to_text(doc: Doc) -> str:
    """The sentences, with superscripts and subscripts shown and OCR repairs applied."""
    view, lines = index_of(doc), []
    corrections = sorted(layer_spans(doc, "corrections"), key=lambda span: -span.start)
    position = 0
    for start, end in sentence_ranges(doc):
        position, parts = max(position, view.starts[start]), []
        while corrections and corrections[-1].start < end:
            span = corrections.pop()
            parts += [display_text(doc, position, span.start_char), layer_value(span, "corrections")["text"]]
            position = span.end_char
        parts.append(display_text(doc, position, view.ends[end - 1]))
        lines.append(" ".join("".join(parts).split()))
    return "".join(f"{line}\n" for line in lines if line)
