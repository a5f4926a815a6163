"""The tagger, its architecture, and the lemmatizer."""

from collections.abc import Callable
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model

from spacy_techtext.core.extensions import register_extensions


@registry.architectures("techtext.WindowTagger.v1")
def create_network(
    width: int = 64,
    window: int = 2,
    first_width: int = 96,
    second_width: int = 192,
    context_window: int = 4,
    context_width: int = 48,
    min_count: int = 8,
) -> Model[Any, Any]:
    from spacy_techtext.tagger.network import NetworkSizes, build_network

    sizes = NetworkSizes(width, window, first_width, second_width, context_window, context_width, min_count)
    return build_network(sizes)


@Language.factory(
    "techtext_tagger",
    assigns=["token.tag", "token.pos", "token.morph"],
    default_config={
        "model": {"@architectures": "techtext.WindowTagger.v1"},
        "overwrite": False,
        "scorer": {"@scorers": "spacy.tagger_scorer.v1"},
    },
    default_score_weights={"tag_acc": 1.0},
)
def create_tagger(
    nlp: Language,
    name: str,
    model: Model,  # type: ignore[type-arg]
    overwrite: bool,
    scorer: Callable | None,  # type: ignore[type-arg]
) -> Callable[[Doc], Doc]:
    from spacy_techtext.tagger.component import WindowTagger

    register_extensions()
    return WindowTagger(nlp.vocab, model, name, overwrite=overwrite, scorer=scorer)


@Language.factory(
    "techtext_lemmatizer",
    assigns=["token.lemma"],
    requires=["token.tag"],
    default_config={"tables": ["en"], "overwrite": False, "scorer": {"@scorers": "spacy.lemmatizer_scorer.v1"}},
    default_score_weights={"lemma_acc": 1.0},
)
def create_lemmatizer(
    nlp: Language,
    name: str,
    tables: list[str],
    overwrite: bool,
    scorer: Callable | None,  # type: ignore[type-arg]
) -> Callable[[Doc], Doc]:
    from spacy_techtext.lemmatizer.component import Lemmatizer

    return Lemmatizer(name, tables, overwrite, scorer)
