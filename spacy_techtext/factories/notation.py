"""Subgrammars and definitions."""

from collections.abc import Callable
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import registry

_Scorer = Callable[..., dict[str, Any]]


@registry.scorers("techtext.subgrammar_scorer.v1")
def create_subgrammar_scorer() -> _Scorer:
    from spacy_techtext.subgrammar.component import score_subgrammar

    return score_subgrammar


@Language.factory(
    "techtext_subgrammar",
    assigns=["doc.spans"],
    default_config={
        "units": [],
        "decimal": None,
        "citation_words": [],
        "citation_style": None,
        "table_words": [],
        "scorer": {"@scorers": "techtext.subgrammar_scorer.v1"},
    },
    default_score_weights={"quantities_f": 0.5, "citations_f": 0.5, "citation_links_f": 0.0, "crossrefs_f": 0.0},
)
def create_subgrammar(
    nlp: Language,
    name: str,
    units: list[str],
    decimal: str | None,
    citation_words: list[str],
    citation_style: str | None,
    table_words: list[str],
    scorer: _Scorer | None,
) -> Callable[[Doc], Doc]:
    from spacy_techtext.subgrammar.component import SubgrammarParser

    return SubgrammarParser(
        nlp,
        name,
        units=units,
        decimal=decimal,
        citation_words=citation_words,
        citation_style=citation_style,
        table_words=table_words,
        scorer=scorer,
    )


@registry.scorers("techtext.abbreviations_scorer.v1")
def create_abbreviations_scorer() -> _Scorer:
    from spacy_techtext.abbreviations.component import score_abbreviations

    return score_abbreviations


@Language.factory(
    "techtext_abbreviations",
    assigns=["doc.spans"],
    default_config={
        "words": [],
        "spans_key": "abbreviations",
        "overwrite": True,
        "scorer": {"@scorers": "techtext.abbreviations_scorer.v1"},
    },
    default_score_weights={"abbreviations_f": 1.0, "expansions_f": 0.0},
)
def create_abbreviations(
    nlp: Language, name: str, words: list[str], spans_key: str, overwrite: bool, scorer: _Scorer | None
) -> Callable[[Doc], Doc]:
    from spacy_techtext.abbreviations.component import AbbreviationLinker

    return AbbreviationLinker(nlp, name, words=words, spans_key=spans_key, overwrite=overwrite, scorer=scorer)
