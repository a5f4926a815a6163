"""Entities and lexico-semantic patterns."""

from collections.abc import Callable

from spacy.language import Language
from spacy.tokens import Doc


@Language.factory("techtext_entities", default_config={})
def create_entities(nlp: Language, name: str) -> Callable[[Doc], Doc]:
    return lambda doc: doc  # Not built yet.


@Language.factory("techtext_patterns", default_config={"rules": ["science"], "stages": None})
def create_patterns(nlp: Language, name: str, rules: list[str], stages: list[str] | None) -> Callable[[Doc], Doc]:
    return lambda doc: doc  # Not built yet.
