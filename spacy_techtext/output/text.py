"""One sentence a line."""

from spacy.tokens import Doc

from spacy_techtext.annotations.document import display_text
from spacy_techtext.annotations.store import layer_spans, layer_value
from spacy_techtext.annotations.view import view_of
from spacy_techtext.output.places import sentence_ranges


def to_text(doc: Doc) -> str:
    """The sentences, with superscripts and subscripts shown and OCR repairs applied."""
    view, lines = view_of(doc), []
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
