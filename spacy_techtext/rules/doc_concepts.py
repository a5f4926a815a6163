"""The concepts of words: from the hierarchy, from terms, and from the dimensions of quantities."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import chain
from operator import is_not

from spacy.attrs import LEMMA
from spacy.tokens import Doc, Token

from spacy_techtext.core.index import DocCache
from spacy_techtext.core.store import layer_items, stored
from spacy_techtext.core.words import word_offsets, words_of
from spacy_techtext.rules.concepts import ConceptHierarchy, Concepts

_QUANTITY = "quantity"
_Stretch = tuple[int, int, Concepts]


def get_concepts(token: Token) -> Concepts:
    doc = token.doc
    if any(map(is_not, _cached_concepts(doc)[0], _sources(doc))):
        _cached_concepts.forget(doc)
    content = words_of(doc)
    word = bisect_left(content.ends, token.i + 1)
    return _cached_concepts(doc)[1][word] if word < len(content.starts) and content.starts[word] <= token.i else ()


@DocCache
def _cached_concepts(doc: Doc) -> tuple[list[object], list[Concepts]]:
    """Asking every token in turn must not cost a pass over the Doc each time."""
    return _sources(doc), concepts_by_word(doc)


def _sources(doc: Doc) -> list[object]:
    return [doc.spans.get("terms"), doc.spans.get("quantities"), stored(doc).get("patterns")]


def concepts_by_word(doc: Doc) -> list[Concepts]:
    """What components have recorded for each word of the Doc's content, ancestors included."""
    found: list[Concepts] = [()] * len(words_of(doc).words)
    recorded = (
        (start, start + 1, tuple(concepts))
        for results in stored(doc).get("patterns", {}).values()
        for start, concepts in zip(*results["concepts"], strict=True)
        if concepts
    )
    for start, end, concepts in _in_words(doc, chain(recorded, _of_layers(doc))):
        found[start:end] = [tuple(dict.fromkeys(own + concepts)) for own in found[start:end]]
    return found


def find_concepts(doc: Doc, hierarchy: ConceptHierarchy) -> list[Concepts]:
    """Each word's concepts under this hierarchy, which also lies above those of terms and quantities."""
    content, lemmas = words_of(doc), doc.to_array(LEMMA).tolist()
    found = hierarchy.of_words(content.words, [doc.vocab.strings[lemmas[start]] for start in content.starts])
    for start, end, concepts in layer_concepts(doc):
        found[start:end] = [hierarchy.expand(concepts + own) for own in found[start:end]]
    return found


def layer_concepts(doc: Doc) -> Iterable[_Stretch]:
    """The words of each term and quantity, with its own concepts."""
    stretches = _of_layers(doc)
    return _in_words(doc, stretches) if stretches else ()


def _in_words(doc: Doc, stretches: Iterable[_Stretch]) -> Iterator[_Stretch]:
    words_at = word_offsets(doc).of_characters
    for start_char, end_char, concepts in stretches:
        yield *words_at(start_char, end_char), concepts


def _of_layers(doc: Doc) -> list[_Stretch]:
    found = [
        (start, end, tuple(own)) for start, end, term in layer_items(doc, "terms") if (own := term.get("concepts"))
    ]
    for start, end, quantity in layer_items(doc, "quantities"):
        dimension = quantity.get("dimension")
        found.append((start, end, (dimension, _QUANTITY) if dimension else (_QUANTITY,)))
    return found
