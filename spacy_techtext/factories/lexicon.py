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
    assigns=["doc.spans"],
    default_config={
        "lexicons": ["starter"],
        "chemistry": ["common"],
        "scorer": {"@scorers": "techtext.lexicon_scorer.v1"},
    },
    default_score_weights={"terms_f": 1.0, "terms_p": 0.0, "terms_r": 0.0, "terms_per_type": None},
)
def create_lexicon(
    nlp: Language, name: str, lexicons: list[str], chemistry: list[str], scorer: _Scorer | None
) -> Callable[[Doc], Doc]:
    from spacy_techtext.lexicon.component import TermFinder

    return TermFinder(name, lexicons=lexicons, chemistry=chemistry, scorer=scorer)


@Language.factory("techtext_merge", retokenizes=True)
def create_merge(nlp: Language, name: str) -> Callable[[Doc], Doc]:
    from spacy_techtext.handoff.component import ItemMerger

    return ItemMerger(name)
