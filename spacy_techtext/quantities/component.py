"""Find the quantities of a Doc."""

import re
from collections.abc import Iterable, Sequence
from itertools import compress
from math import isclose
from typing import Any

from spacy.scorer import PRFScore, Scorer
from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.index import DocIndex, index_of, sentence_bounds
from spacy_techtext.core.ranges import Range
from spacy_techtext.core.store import FoundSpan, layer_spans
from spacy_techtext.quantities.attributes import LAYER, Quantity, get_quantity
from spacy_techtext.quantities.characters import BLOCK_EDGE, SENTENCE_EDGE, VULGAR_FRACTIONS
from spacy_techtext.quantities.model import ParsedQuantity
from spacy_techtext.quantities.reader import QuantityReader
from spacy_techtext.quantities.stored import plain_data
from spacy_techtext.quantities.text import NotationText, notation_text
from spacy_techtext.reading.attributes import structure_of

_FREE_DIGIT = re.compile(rf"[0-9{VULGAR_FRACTIONS}](?:(?<![A-Za-z0-9].)|(?<=pH.))")


class QuantityFinder:
    """The part of `techtext_subgrammar` that finds quantities.

    Args:
        unit_files: The user's own units.
        decimal: The decimal mark, if it is not the language's.
    """

    def __init__(self, lang: str, unit_files: Iterable[DataFile], decimal: str | None) -> None:
        self.reader = QuantityReader(lang, unit_files, decimal)

    def match_all(self, docs: list[Doc], taken: Sequence[Sequence[Range]]) -> list[list[FoundSpan]]:
        """Each Doc's quantities outside the ranges of tokens that are taken. Formulas among those are read."""
        indexes = list(map(index_of, docs))
        word_starts = list(map(self._word_starts, indexes))
        chosen = [at for at, doc in enumerate(docs) if word_starts[at] or _may_hold_digits(doc, indexes[at], taken[at])]
        # Each step runs over all Docs, which keeps its code in the processor's cache.
        texts = [_text(docs[at], indexes[at], taken[at]) for at in chosen]
        readings = [self.reader.read(text, word_starts[at]) for at, text in zip(chosen, texts, strict=True)]
        found: list[list[FoundSpan]] = [[] for _ in docs]
        for at, text, own in zip(chosen, texts, readings, strict=True):
            if own:
                found[at] = _on_tokens(indexes[at], text, own)
        return found

    def _word_starts(self, index: DocIndex) -> list[int]:
        first_words = self.reader.first_words
        if first_words.isdisjoint(index.words):
            return []
        return list(compress(index.starts, map(first_words.__contains__, index.words)))


def _may_hold_digits(doc: Doc, index: DocIndex, taken: Sequence[Range]) -> bool:
    """False if all the digits, if any, go on from a word or are in citations, terms and the like."""
    text, starts, ends, done = index.text, index.starts, index.ends, 0
    for start, end in taken:
        if _FREE_DIGIT.search(text, done, starts[start]):
            return True
        done = ends[end - 1]
    if _FREE_DIGIT.search(text, done):
        return True
    structure = structure_of(doc)  # Markup and TeX may part a digit from the letter before it.
    return bool(structure.marks or structure.styles or "\\" in text)


def _on_tokens(index: DocIndex, text: NotationText, readings: list[ParsedQuantity]) -> list[FoundSpan]:
    found, done, source = [], 0, index.text
    for reading in readings:
        if text.offsets:
            start, end = index.token_range(
                *_with_fences(source, *text.offsets.source_range(reading.start, reading.end))
            )
        else:
            start, end = index.token_range(reading.start, reading.end)
        value = plain_data(reading, text, source)
        word = index.words[start]
        if value and start >= done and not (len(word) > 8 and _is_address(word)):
            found.append(FoundSpan(start, end, reading.kind, value))
            done = end
    return found


def _with_fences(source: str, start: int, end: int) -> Range:
    """A range that holds one of TeX's two dollar signs, with the other one if that stands next to it."""
    if source.count("$", start, end) % 2 == 0:
        return start, end
    return (start - 1, end) if source[start - 1 : start] == "$" else (start, end + source.startswith("$", end))


def _text(doc: Doc, index: DocIndex, taken: Sequence[Range]) -> NotationText:
    text, starts, structure = index.text, index.starts, structure_of(doc)
    scripts = [style for style in structure.styles if style.style in ("sup", "sub")] if structure.styles else []
    formulas = [mark[:2] for mark in structure.marks if mark.kind == "formula"] if structure.marks else []
    if formulas:
        formula_tokens = {index.token_range(*formula) for formula in formulas}
        taken = [tokens for tokens in taken if tokens not in formula_tokens]
    edges = [(at, SENTENCE_EDGE) for token in sentence_bounds(doc)[1:-1] if text[at := starts[token] - 1].isspace()]
    of_blocks = [
        (at, BLOCK_EDGE)
        for block in structure.blocks
        for at in (block.start - 1, block.end)
        if text[at : at + 1].isspace()
    ]
    if of_blocks:
        edges = sorted(dict(edges + of_blocks).items())
    return notation_text(text, scripts, index.character_ranges(taken), edges, formulas)


def _is_address(word: str) -> bool:
    return "://" in word or "@" in word or word.startswith(("www.", "doi:"))


def score_quantities(examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
    """Precision, recall and F-score of the spans; and, where the reference has values, of spans with their values."""
    examples = [example for example in examples if LAYER in example.reference.spans]
    scores: dict[str, Any] = Scorer.score_spans(
        examples, LAYER, getter=layer_spans, has_annotation=lambda doc: LAYER in doc.spans, labeled=False
    )
    values = PRFScore()
    for example in examples:
        wanted, found = _by_offsets(example.reference), _by_offsets(example.predicted)
        if wanted or not layer_spans(example.reference, LAYER):
            right = sum(where in found and _agree(found[where], quantity) for where, quantity in wanted.items())
            values += PRFScore(tp=right, fp=len(found) - right, fn=len(wanted) - right)
    return scores | {f"{LAYER}_values_f": values.fscore if values.tp + values.fn else None}


def _by_offsets(doc: Doc) -> dict[tuple[int, int], Quantity]:
    spans = layer_spans(doc, LAYER)
    return {(span.start_char, span.end_char): quantity for span in spans if (quantity := get_quantity(span))}


def _agree(found: Quantity, wanted: Quantity) -> bool:
    alike = (found.unit, found.comparator, len(found.values)) == (wanted.unit, wanted.comparator, len(wanted.values))
    return alike and all(map(isclose, found.values, wanted.values))
