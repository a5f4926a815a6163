"""Lexico-semantic patterns."""

from collections.abc import Callable

from spacy.language import Language
from spacy.tokens import Doc


@Language.factory(
    "techtext_patterns",
    requires=["token.is_sent_start", "token.tag", "token.lemma"],
    assigns=["doc.spans", "doc._.frames", "doc._.topics", "span._.relevant", "token._.concepts"],
    default_config={
        "rules": ["science"],
        "concepts": ["general"],
        "stages": None,
        "rules_from": None,
        "threshold": 0.3,
        "ranker": None,
        "spans_key": "segments",
        "overwrite": True,
    },
)
def create_patterns(
    nlp: Language,
    name: str,
    rules: list[str],
    concepts: list[str],
    stages: list[str] | None,
    rules_from: str | None,
    threshold: float,
    ranker: str | None,
    spans_key: str,
    overwrite: bool,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.patterns.component import PatternMatcher

    return PatternMatcher(
        nlp,
        name,
        rules=rules,
        concepts=concepts,
        stages=stages,
        rules_from=rules_from,
        threshold=threshold,
        ranker=ranker,
        spans_key=spans_key,
        overwrite=overwrite,
    )
