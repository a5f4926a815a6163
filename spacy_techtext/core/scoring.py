"""Scoring the spans of a layer together with their values."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from spacy.scorer import PRFScore
from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.core.store import layer_spans, layer_value


def score_layer(
    examples: Iterable[Example],
    layer: str,
    name: str,
    details: Callable[[Any], Iterable[Hashable] | None],
    spans_key: str | None = None,
) -> dict[str, Any]:
    """Score each detail of each span's value. A reference that lacks the layer, or the details, is passed over."""
    key = spans_key or layer

    def listed(doc: Doc) -> list[tuple[int, int, Iterable[Hashable] | None]]:
        return [(span.start_char, span.end_char, details(layer_value(span, layer))) for span in layer_spans(doc, key)]

    score = PRFScore()
    for example in examples:
        sides = listed(example.predicted), listed(example.reference)
        if key in example.reference.spans and all(items is not None for *_, items in sides[1]):
            score.score_set(
                *({(start, end, item) for start, end, items in side for item in items or ()} for side in sides)
            )
    figures = {"p": score.precision, "r": score.recall, "f": score.fscore}
    return {f"{name}_{letter}": figure if len(score) else None for letter, figure in figures.items()}
