"""The phrasal lexicon, and the hand-off to a parser."""

from collections.abc import Callable
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import registry

_Scorer = Callable[..., dict[str, Any]]


@registry.scorers("techtext.lexicon_scorer.v1")
def create_lexicon_scorer() -> _Scorer:
    from spacy_techtext.lexicon.component import score_terms

    return score_terms


@Language.factory(
    "techtext_lexicon",
    assigns=["doc.spans", "span._.entry"],
    default_config={
        "lexicons": ["starter"],
        "chemistry": ["common"],
        "spans_key": "terms",
        "overwrite": None,
        "scorer": {"@scorers": "techtext.lexicon_scorer.v1"},
    },
    default_score_weights={"terms_f": 1.0, "terms_p": 0.0, "terms_r": 0.0, "terms_per_type": None},
)
def create_lexicon(
    nlp: Language,
    name: str,
    lexicons: list[str],
    chemistry: list[str],
    spans_key: str,
    overwrite: bool | None,
    scorer: _Scorer | None,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.lexicon.component import TermFinder

    return TermFinder(
        name, lexicons=lexicons, chemistry=chemistry, spans_key=spans_key, overwrite=overwrite, scorer=scorer
    )


@Language.factory("techtext_merge", retokenizes=True)
def create_merge(nlp: Language, name: str) -> Callable[[Doc], Doc]:
    from spacy_techtext.handoff.component import ItemMerger

    return ItemMerger(name)


@Language.factory(
    "techtext_entities",
    assigns=["doc.ents", "token.ent_type", "token.ent_iob"],
    default_config={
        "patterns": [],
        "concepts": ["general"],
        "layers": ["citations", "terms", "quantities"],
        "phrase_matcher_attr": None,
        "matcher_fuzzy_compare": {"@misc": "spacy.levenshtein_compare.v1"},
        "validate": False,
        "overwrite_ents": False,
        "ent_id_sep": "||",
        "scorer": {"@scorers": "spacy.entity_ruler_scorer.v1"},
    },
    default_score_weights={"ents_f": 1.0, "ents_p": 0.0, "ents_r": 0.0, "ents_per_type": None},
)
def create_entities(
    nlp: Language,
    name: str,
    patterns: list[str],
    concepts: list[str],
    layers: list[str],
    phrase_matcher_attr: int | str | None,
    matcher_fuzzy_compare: Callable[..., bool],
    validate: bool,
    overwrite_ents: bool,
    ent_id_sep: str,
    scorer: Callable[..., dict[str, Any]] | None,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.entities.component import TechEntityRuler

    return TechEntityRuler(
        nlp,
        name,
        patterns=patterns,
        concepts=concepts,
        layers=layers,
        phrase_matcher_attr=phrase_matcher_attr,
        matcher_fuzzy_compare=matcher_fuzzy_compare,
        validate=validate,
        overwrite_ents=overwrite_ents,
        ent_id_sep=ent_id_sep,
        scorer=scorer,
    )
