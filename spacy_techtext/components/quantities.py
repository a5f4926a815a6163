"""Find the quantities of a Doc."""

from collections.abc import Iterable, Sequence
from typing import Any

from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.annotations.quantities import LAYER
from spacy_techtext.annotations.store import Found, layer_spans
from spacy_techtext.annotations.view import view_of
from spacy_techtext.common.datafiles import DataFile


class QuantityFinder:
    def __init__(self, lang: str, unit_files: Iterable[DataFile], decimal: str | None) -> None:
        self._lang = lang

    def match(self, doc: Doc, taken: Sequence[tuple[int, int]]) -> list[Found]:
        view = view_of(doc)
        inside = {i for start, end in taken for i in range(start, end)}
        found = []
        for i, word in enumerate(view.words):
            if word.isdecimal() and len(word) < 16 and i not in inside:
                parts = [(view.starts[i], view.ends[i], "number", float(word))]
                value = {"kind": "value", "values": [float(word)], "dimension": None, "parts": parts}
                found.append(Found(i, i + 1, "value", value))
        return found


def score_quantities(examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
    """Precision, recall and F-score of the spans, whatever their labels."""
    return Scorer.score_spans(
        examples, LAYER, getter=layer_spans, has_annotation=lambda doc: LAYER in doc.spans, labeled=False
    )
