"""CoNLL-U, as Universal Dependencies defines it and `spacy convert` reads it."""

from collections.abc import Iterator

from spacy.tokens import Doc, Token

from spacy_techtext.core.index import index_of
from spacy_techtext.output.places import sentence_ranges

GENERATOR = "# generator = spacy-techtext"


def to_conllu(doc: Doc, doc_id: str = "") -> str:
    """White-space tokens are left out. Unless a parser has run, every word hangs on its sentence's first as `dep`."""
    return "".join(f"{line}\n" for line in _lines(doc, " ".join(doc_id.split())))


def _lines(doc: Doc, doc_id: str) -> Iterator[str]:
    view = index_of(doc)
    prefix = f"{doc_id.replace(' ', '_').replace('/', '_')}-" if doc_id else ""  # A slash is reserved in sent_id.
    for number, (start, end) in enumerate(sentence_ranges(doc)):
        if not number:
            yield f"# newdoc id = {doc_id}" if doc_id else "# newdoc"
            yield GENERATOR
        yield f"# sent_id = {prefix}{number}"
        yield f"# text = {' '.join(view.text_of(start, end).split())}"
        numbers = {i: n for n, i in enumerate((i for i in range(start, end) if not view.words[i].isspace()), 1)}
        for i, n in numbers.items():
            token = doc[i]
            fields = [str(n), view.words[i], token.lemma_, token.pos_, token.tag_, str(token.morph)]
            fields += [*_dependency(token, numbers), "", _miscellany(token, view.text, view.ends[i])]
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
