"""A Doc's words as the symbols that the rule engine reads. White-space tokens are no part of them."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator
from operator import or_

from spacy.attrs import LEMMA, TAG
from spacy.tokens import Doc

from spacy_techtext.core.store import layer_items, layer_spans
from spacy_techtext.core.words import word_offsets, words_of
from spacy_techtext.reading.attributes import structure_of
from spacy_techtext.reading.structure import Structure
from spacy_techtext.rules.doc_concepts import concepts_by_word
from spacy_techtext.rules.grammar import Grammar

# Tests on one word that its place in the document's structure answers.
STRUCTURE_FEATURES = frozenset(["style", "block", "section"])
STYLE_NAMES = ("italic", "bold", "sup", "sub", "smallcaps", "code", "literal", "path", "option", "key", "ui")
MARKED_BLOCKS = ("step", "label", "note", "caution", "warning", "danger")  # What `block` tests besides blocks.
_LAYERS = {"term": "terms", "quantity": "quantities", "crossref": "crossrefs", "segment": "segments"}
SPAN_FEATURES = frozenset([*_LAYERS, "citation", "entity", "formula", "unit"])
_HEADING_NUMBER = re.compile(r"\A(?:\d+(?:\.\d+)*\.?|[A-Z](?:\.\d+)*\.|[IVX]+\.)\s+")
_WORD = re.compile(r"\w+")

Result = tuple[str, int, int, int | None]  # What an earlier component found: its label, start, end and head in words.
_Region = tuple[int, int, str | tuple[str, ...]]  # Characters, and their value or values for a feature.


def symbols_of(doc: Doc, grammar: Grammar, features: Collection[str]) -> list[int]:
    """One symbol for each word of the Doc, which answers the grammar's tests on these features."""
    words = words_of(doc).words
    symbols = list(map(grammar.masks["word"].__getitem__, words)) if "word" in features else [0] * len(words)
    for feature in features:
        if feature in ("tag", "root", "concept"):
            symbols = list(map(or_, symbols, _word_masks(doc, grammar, feature)))
        else:
            mark_feature(doc, grammar, symbols, feature)
    return symbols


def mark_feature(doc: Doc, grammar: Grammar, symbols: list[int], feature: str) -> None:
    """Add to the words' symbols what one of SPAN_FEATURES or STRUCTURE_FEATURES says."""
    if feature in SPAN_FEATURES:
        for result in results_of(doc, feature):
            grammar.mark(symbols, feature, *result)
    elif feature in STRUCTURE_FEATURES:
        masks = grammar.masks[feature]
        for start_char, end_char, value in _regions(structure_of(doc), feature):
            if mask := masks[value]:
                start, end = word_offsets(doc).of_characters(start_char, end_char)
                symbols[start:end] = map(mask.__or__, symbols[start:end])


def results_of(doc: Doc, feature: str) -> list[Result]:
    """The earlier results that one of the span features tests."""
    if feature == "formula":
        found = [(mark.start, mark.end, feature) for mark in structure_of(doc).marks if mark.kind == feature]
    elif feature == "citation":
        found = [(start, end, value.get("role", "aside")) for start, end, value in layer_items(doc, "citations")]
    elif feature == "unit":
        found = [
            (start, end, unit)
            for start, end, value in layer_items(doc, "quantities")
            for unit in (value.get("unit"), value.get("unit_text"))
            if unit
        ]
    else:
        spans = doc.ents if feature == "entity" else layer_spans(doc, _LAYERS[feature])
        found = [(span.start_char, span.end_char, span.label_) for span in spans]
    if not found:
        return []
    starts, ends = word_offsets(doc)
    return [(label, bisect_right(ends, start), bisect_left(starts, end), None) for start, end, label in found]


def _regions(structure: Structure, feature: str) -> Iterator[_Region]:
    if feature == "style":
        yield from structure.styles
        yield from ((m.start, m.end, ("literal", m.attributes["kind"])) for m in structure.marks if m.kind == "literal")
    elif feature == "block":
        yield from ((block.start, block.end, block.label) for block in structure.blocks)
        for start, end, kind, attributes in structure.marks:
            if kind in ("admonition", "step", "label"):
                yield start, end, attributes.get("kind", kind)
    else:
        names: list[tuple[str, ...]] = []
        for heading, parent in structure.sections:
            title = _HEADING_NUMBER.sub("", " ".join(heading.split()))
            names.append((title, *_WORD.findall(title), *(names[parent] if parent >= 0 else ())))
        yield from ((block.start, block.end, names[block.section]) for block in structure.blocks if block.section >= 0)


def _word_masks(doc: Doc, grammar: Grammar, feature: str) -> Iterable[int]:
    masks, (words, starts, _) = grammar.masks[feature], words_of(doc)
    if feature == "concept":
        return map(masks.__getitem__, concepts_by_word(doc))
    keys: list[int] = doc.to_array(TAG if feature == "tag" else LEMMA).tolist()
    values = {key: doc.vocab.strings[key] for key in set(keys)}
    if feature == "root":  # A word without a lemma is its own root.
        return [masks[values[keys[start]] or word] for start, word in zip(starts, words, strict=True)]
    return [masks[values[keys[start]]] for start in starts]
