"""Precision and recall for each construct: a chunk is right if the reference has one with its label and bounds."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from spacy.scorer import PRFScore
from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.core.store import layer_spans


def score_chunks(examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
    """References without `spans["chunks"]` are left out; if all are, the scores are None."""
    total, by_label, scored = PRFScore(), defaultdict[str, PRFScore](PRFScore), False
    for example in examples:
        if "chunks" not in example.reference.spans:
            continue
        scored = True
        found, wanted = _chunks(example.predicted), _chunks(example.reference)
        total.score_set(found, wanted)
        for label in {chunk[0] for chunk in found | wanted}:
            by_label[label].score_set(*({one for one in side if one[0] == label} for side in (found, wanted)))
    if not scored:
        return dict.fromkeys(["chunks_p", "chunks_r", "chunks_f", "chunks_per_type"])
    return {
        "chunks_p": total.precision,
        "chunks_r": total.recall,
        "chunks_f": total.fscore,
        "chunks_per_type": {label: by_label[label].to_dict() for label in sorted(by_label)},
    }


def _chunks(doc: Doc) -> set[tuple[str, int, int]]:
    """Bounds count the characters other than white space, so the two Docs may differ in tokens and in spacing."""
    offsets = [0]
    for token in doc:
        offsets.append(offsets[-1] + len("".join(token.text.split())))
    return {(span.label_, offsets[span.start], offsets[span.end]) for span in layer_spans(doc, "chunks")}
