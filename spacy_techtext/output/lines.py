"""The outputs that are read line by line: CoNLL-U, and text with one sentence a line."""

import unicodedata
from collections.abc import Iterator

from spacy.tokens import Doc, Token

from spacy_techtext.core.index import index_of
from spacy_techtext.core.realign import realign_if_retokenized
from spacy_techtext.core.store import layer_spans, layer_value
from spacy_techtext.output.places import sentence_ranges
from spacy_techtext.reading.attributes import display_text

GENERATOR = "# generator = spacy-techtext"


def to_conllu(doc: Doc, doc_id: str = "") -> str:
    """A Doc as CoNLL-U, which the Universal Dependencies validator accepts and `spacy convert` reads.

    White-space tokens are left out. Unless a parser has run, every word hangs on its sentence's first as `dep`.

    Args:
        doc: A Doc from any pipeline.
        doc_id: Goes into `newdoc id` and each `sent_id`.

    Example:
        >>> to_conllu(nlp("It rose."), "note").splitlines()[0]
        '# newdoc id = note'
    """
    return unicodedata.normalize("NFC", "".join(f"{line}\n" for line in _lines(doc, " ".join(doc_id.split()))))


def _lines(doc: Doc, doc_id: str) -> Iterator[str]:
    realign_if_retokenized(doc)
    index = index_of(doc)
    prefix = f"{doc_id.replace(' ', '_').replace('/', '_')}-" if doc_id else ""  # A slash is reserved in sent_id.
    for number, (start, end) in enumerate(sentence_ranges(doc)):
        if not number:
            yield f"# newdoc id = {doc_id}" if doc_id else "# newdoc"
            yield GENERATOR
        yield f"# sent_id = {prefix}{number}"
        yield f"# text = {' '.join(index.text_of(start, end).split())}"
        numbers = {i: n for n, i in enumerate((i for i in range(start, end) if not index.words[i].isspace()), 1)}
        for i, n in numbers.items():
            token = doc[i]
            fields = [str(n), index.words[i], token.lemma_, token.pos_, token.tag_, str(token.morph)]
            fields += [*_dependency(token, numbers), "", _miscellany(token, index.text, index.ends[i])]
            yield "\t".join(" ".join(field.split()) or "_" for field in fields)
        yield ""


def _dependency(token: Token, numbers: dict[int, int]) -> tuple[str, str]:
    if not token.has_dep():  # With no heads at all, spaCy would read each word as a sentence.
        return ("0", "root") if numbers[token.i] == 1 else ("1", "dep")
    head = token.head
    while head.i not in numbers and head.head.i != head.i:  # A parser may hang words on white space.
        head = head.head
    return (str(numbers[head.i]), token.dep_) if head.i != token.i and head.i in numbers else ("0", "root")


def _miscellany(token: Token, text: str, end: int) -> str:
    items = [
        token.ent_type_ and f"NE={token.ent_iob_}-{'_'.join(token.ent_type_.replace('|', ' ').split())}",
        "" if text[end : end + 1].isspace() or end == len(text) else "SpaceAfter=No",
        f"TokenRange={token.idx}:{end}",
    ]
    return "|".join(filter(None, items))


def to_text(doc: Doc) -> str:
    """The sentences of a Doc, one a line, with superscripts and subscripts shown and OCR repairs applied.

    Example:
        >>> to_text(nlp("<p>It rose. We used CO<sub>2</sub>.</p>"))
        'It rose.\\nWe used CO₂.\\n'
    """
    realign_if_retokenized(doc)
    index, lines = index_of(doc), []
    corrections = sorted(layer_spans(doc, "corrections"), key=lambda span: -span.start)
    position = 0
    for start, end in sentence_ranges(doc):
        position, parts = max(position, index.starts[start]), []
        while corrections and corrections[-1].start < end:
            span = corrections.pop()
            parts += [display_text(doc, position, span.start_char), layer_value(span, "corrections")["text"]]
            position = span.end_char
        parts.append(display_text(doc, position, index.ends[end - 1]))
        lines.append(" ".join("".join(parts).split()))
    return "".join(f"{line}\n" for line in lines if line)
