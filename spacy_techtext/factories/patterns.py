"""Entities and lexico-semantic patterns."""

from collections.abc import Callable
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc


@Language.factory(
    "techtext_entities",
    assigns=["doc.ents", "token.ent_type", "token.ent_iob"],
    default_config={
        "concepts": ["general"],
        "layers": ["citations", "terms", "quantities"],
        "phrase_matcher_attr": None,
        "matcher_fuzzy_compare": {"@misc": "spacy.levenshtein_compare.v1"},
        "validate": False,
        "ent_id_sep": "||",
        "scorer": {"@scorers": "spacy.entity_ruler_scorer.v1"},
    },
    default_score_weights={"ents_f": 1.0, "ents_p": 0.0, "ents_r": 0.0, "ents_per_type": None},
)
def create_entities(
    nlp: Language,
    name: str,
    concepts: list[str],
    layers: list[str],
    phrase_matcher_attr: int | str | None,
    matcher_fuzzy_compare: Callable[..., bool],
    validate: bool,
    ent_id_sep: str,
    scorer: Callable[..., dict[str, Any]] | None,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.entities.component import TechEntityRuler

    return TechEntityRuler(
        nlp,
        name,
        concepts=concepts,
        layers=layers,
        phrase_matcher_attr=phrase_matcher_attr,
        matcher_fuzzy_compare=matcher_fuzzy_compare,
        validate=validate,
        ent_id_sep=ent_id_sep,
        scorer=scorer,
    )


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
