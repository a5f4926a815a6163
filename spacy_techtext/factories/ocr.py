"""OCR repair and kernel phrases."""

from collections.abc import Callable

from spacy.language import Language
from spacy.tokens import Doc


@Language.factory(
    "techtext_ocr",
    default_config={
        "threshold": 0.5,
        "direct": 0.4,
        "indirect": 0.7,
        "link": 0.45,
        "min_length": 4,
        "tables": [],
        "spans_key": "corrections",
        "overwrite": True,
    },
    assigns=[
        "doc.spans",
        "token.norm",
        "doc._.corrected",
        "span._.correction",
        "span._.confidence",
        "token._.prototype",
    ],
)
def create_ocr(
    nlp: Language,
    name: str,
    threshold: float,
    direct: float,
    indirect: float,
    link: float,
    min_length: int,
    tables: list[str],
    spans_key: str,
    overwrite: bool,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.ocr.component import OcrCorrector
    from spacy_techtext.ocr.core_lexicon import SimilaritySettings

    return OcrCorrector(
        nlp,
        name,
        threshold=threshold,
        similarity=SimilaritySettings(direct, indirect, link, min_length),
        tables=tables,
        spans_key=spans_key,
        overwrite=overwrite,
    )


@Language.factory(
    "techtext_kernels",
    default_config={
        "top_words": 100,
        "window": 2,
        "max_weight": 60.0,
        "max_length": 12,
        "spans_key": "kernels",
        "overwrite": True,
    },
    requires=["token._.prototype"],
    assigns=["doc.spans"],
)
def create_kernels(
    nlp: Language,
    name: str,
    top_words: int,
    window: int,
    max_weight: float,
    max_length: int,
    spans_key: str,
    overwrite: bool,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.kernels.component import KernelFinder
    from spacy_techtext.kernels.islands import IslandSettings

    return KernelFinder(
        nlp,
        name,
        growth=IslandSettings(top_words, window, max_weight, max_length),
        spans_key=spans_key,
        overwrite=overwrite,
    )
