"""The lexicon entry behind a term."""

from dataclasses import dataclass, field

from spacy.tokens import Span

from spacy_techtext.core.store import layer_value

LAYER = "terms"


@dataclass(frozen=True, slots=True)
class Entry:
    """The lexicon entry that a term matched: `span._.entry`.

    Attributes:
        form: The form or synonym that matched, as the lexicon writes it.
        category: The span's label.
        id: The entry's identifier, which its synonyms share.
        tag: The tag that the entry gives its words.
        concepts: The category, the entry's own concepts and all above them, in lower case.
        lineage: The id and preferred name of the term, then those of each term above it, nearest first.

    Example:
        >>> doc = nlp("Add benzene.")
        >>> doc.spans["terms"][0]._.entry.category
        'CHEMICAL'
    """

    form: str
    category: str
    id: str | None
    tag: str | None
    concepts: tuple[str, ...]
    lineage: tuple[str, ...] = field(default=(), repr=False, compare=False)


def get_entry(span: Span) -> Entry | None:
    """None for anything but a term, and for chemical notation that was recognised without an entry."""
    value = layer_value(span, LAYER)
    if not value or "entry" not in value:
        return None
    form, category, entry_id, tag = value["entry"]
    lineage = value.get("lineage") or dict.fromkeys(filter(None, (entry_id, form)))
    return Entry(form, category, entry_id or None, tag or None, tuple(value["concepts"]), tuple(lineage))
