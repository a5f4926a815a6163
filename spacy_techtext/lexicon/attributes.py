"""The lexicon entry behind a term."""

from dataclasses import dataclass

from spacy.tokens import Span

from spacy_techtext.core.store import layer_value

LAYER = "terms"


@dataclass(frozen=True, slots=True)
class Entry:
    """`concepts` holds the category, the entry's own concepts and all above them, in lower case."""

    form: str
    category: str
    id: str | None
    tag: str | None
    concepts: tuple[str, ...]


def get_entry(span: Span) -> Entry | None:
    """None for anything but a term, and for chemical notation that was recognised without an entry."""
    value = layer_value(span, LAYER)
    if not value or "entry" not in value:
        return None
    form, category, entry_id, tag = value["entry"]
    return Entry(form, category, entry_id or None, tag or None, tuple(value["concepts"]))
