"""The concepts of words: from the hierarchy, from terms, and from the dimensions of quantities."""

from bisect import bisect_left
from collections.abc import Iterator

from spacy.attrs import LEMMA
from spacy.tokens import Doc, Token

from spacy_techtext.annotations.frames import pattern_results
from spacy_techtext.annotations.store import stored
from spacy_techtext.annotations.view import content_of, view_of
from spacy_techtext.patterns.concepts import Concepts, Hierarchy


def get_concepts(token: Token) -> Concepts:
    doc = token.doc
    view = view_of(doc)
    # Asking every token in turn must not cost a pass over the Doc each time.
    sources = [stored(doc).get(layer) for layer in ("terms", "quantities", "patterns")]
    cached = view.cache.get("concepts")
    if cached is None or any(old is not new for old, new in zip(cached[0], sources, strict=True)):
        cached = view.cache["concepts"] = (sources, concepts_by_word(doc))
    content = content_of(doc)
    word = bisect_left(content.ends, token.i + 1)
    concepts: Concepts = cached[1][word] if word < len(content.starts) and content.starts[word] <= token.i else ()
    return concepts


def concepts_by_word(doc: Doc) -> list[Concepts]:
    """What components have recorded for each word of the Doc's content, ancestors included."""
    found: list[Concepts] = [()] * len(content_of(doc).words)
    recorded = [
        (start, start + 1, tuple(table[place]))
        for starts, places, table in (results["concepts"] for results in pattern_results(doc))
        for start, place in zip(starts, places, strict=True)
    ]
    for start, end, concepts in (*recorded, *_of_layers(doc)):
        for word in range(*word_range(doc, start, end)):
            found[word] = tuple(dict.fromkeys(found[word] + concepts))
    return found


def find_concepts(doc: Doc, hierarchy: Hierarchy) -> list[Concepts]:
    """Each word's concepts under this hierarchy, which also lies above those of terms and quantities."""
    content = content_of(doc)
    found = hierarchy.of_words(content.words, _roots(doc))
    for start, end, concepts in _of_layers(doc):
        for word in range(*word_range(doc, start, end)):
            found[word] = hierarchy.expand(concepts + found[word])
    return found


def word_range(doc: Doc, start_char: int, end_char: int) -> tuple[int, int]:
    """The words of the Doc's content that overlap these characters."""
    start, end = view_of(doc).token_range(start_char, end_char)
    content = content_of(doc)
    return bisect_left(content.ends, start + 1), bisect_left(content.starts, end)


def _roots(doc: Doc) -> list[str]:
    lemmas, strings = doc.to_array(LEMMA).tolist(), doc.vocab.strings
    return [strings[lemmas[start]] for start in content_of(doc).starts]


def _of_layers(doc: Doc) -> Iterator[tuple[int, int, Concepts]]:
    data = stored(doc)
    for layer, field in (("terms", "concepts"), ("quantities", "dimension")):
        for offsets, value in data.get(layer, {}).items():
            if concepts := value.get(field):
                start, end = map(int, offsets.split(":"))
                yield start, end, (concepts,) if isinstance(concepts, str) else tuple(concepts)
