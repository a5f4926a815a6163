"""The layered chunker and its scorer."""

from collections.abc import Callable, Iterable
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import registry


@Language.factory(
    "techtext_chunker",
    default_config={
        "scans": ["science"],
        "spans_key": "chunks",
        "overwrite": True,
        "scorer": {"@scorers": "techtext.chunk_scorer.v1"},
    },
    requires=["token.tag"],
    assigns=["doc.spans"],
    default_score_weights={"chunks_f": 1.0, "chunks_p": 0.0, "chunks_r": 0.0, "chunks_per_type": None},
)
def create_chunker(
    nlp: Language,
    name: str,
    scans: list[str],
    spans_key: str,
    overwrite: bool,
    scorer: Callable[..., dict[str, Any]] | None,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.chunker.component import Chunker

    return Chunker(nlp, name, scans=scans, spans_key=spans_key, overwrite=overwrite, scorer=scorer)


@registry.scorers("techtext.chunk_scorer.v1")
def create_chunk_scorer() -> Callable[[Iterable[Example]], dict[str, Any]]:
    from spacy_techtext.chunker.component import score_chunks

    return score_chunks
