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
from spacy_techtext.core.store import FoundSpan, layer_spans
from spacy_techtext.quantities.attributes import LAYER, Quantity, get_quantity
from spacy_techtext.quantities.characters import BLOCK_EDGE, SENTENCE_EDGE, VULGAR_FRACTIONS
from spacy_techtext.quantities.model import Reading
from spacy_techtext.quantities.page import Page, page_of
from spacy_techtext.quantities.plain_data import plain_data
from spacy_techtext.quantities.reader import QuantityReader
from spacy_techtext.reading.attributes import structure_of

_DIGIT = re.compile(f"[0-9{VULGAR_FRACTIONS}]")


class QuantityFinder:
    def __init__(self, lang: str, unit_files: Iterable[DataFile], decimal: str | None) -> None:
        self._reader = QuantityReader(lang, unit_files, decimal)

    def match_all(self, docs: list[Doc], taken: Sequence[Sequence[tuple[int, int]]]) -> list[list[FoundSpan]]:
        """Each Doc's quantities outside the ranges of tokens that are taken."""
        views = list(map(index_of, docs))
        is_first_word = self._reader.first_words.__contains__
        word_starts = [list(compress(view.starts, map(is_first_word, view.words))) for view in views]
        chosen = [at for at, view in enumerate(views) if word_starts[at] or _DIGIT.search(view.text)]
        pages = [_page(docs[at], views[at], taken[at]) for at in chosen]
        readings = {at: self._reader.read(page, word_starts[at]) for at, page in zip(chosen, pages, strict=True)}
        return [_on_tokens(view, own) if (own := readings.get(at)) else [] for at, view in enumerate(views)]


def _on_tokens(view: DocIndex, readings: list[Reading]) -> list[FoundSpan]:
    found, done = [], 0
    for reading in readings:
        start, end = view.token_range(reading.start, reading.end)
        value = plain_data(reading, view.text)
        if value and start >= done and not _is_address(view.words[start]):
            found.append(FoundSpan(start, end, reading.kind, value))
            done = end
    return found


def _page(doc: Doc, view: DocIndex, taken: Sequence[tuple[int, int]]) -> Page:
    text, starts, structure = view.text, view.starts, structure_of(doc)
    scripts = [style for style in structure.styles if style.style in ("sup", "sub")]
    taken_text = view.character_ranges(taken)
    edges = {starts[token] - 1: SENTENCE_EDGE for token in sentence_bounds(doc)[1:-1]}
    for block in structure.blocks:
        edges[block.start - 1] = edges[block.end] = BLOCK_EDGE
    return page_of(text, scripts, taken_text, {at: edge for at, edge in edges.items() if text[at : at + 1].isspace()})


def _is_address(word: str) -> bool:
    return len(word) > 8 and ("://" in word or "@" in word or word.startswith(("www.", "doi:")))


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
