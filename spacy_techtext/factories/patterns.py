"""Lexico-semantic patterns."""

from collections.abc import Callable

from spacy.language import Language
from spacy.tokens import Doc


@Language.factory(
    "techtext_patterns",
    assigns=["doc.spans", "doc._.frames", "doc._.topics"],
    default_config={"rules": ["science"], "concepts": ["general"], "stages": None, "rules_from": None},
)
def create_patterns(
    nlp: Language, name: str, rules: list[str], concepts: list[str], stages: list[str] | None, rules_from: str | None
) -> Callable[[Doc], Doc]:
    from spacy_techtext.patterns.component import PatternMatcher

    return PatternMatcher(nlp, name, rules=rules, concepts=concepts, stages=stages, rules_from=rules_from)
