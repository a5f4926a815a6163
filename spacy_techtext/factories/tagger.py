"""The tagger's architecture, and the lemmatizer."""

from collections.abc import Callable

from spacy.language import Language
from spacy.tokens import Doc


@Language.factory("techtext_lemmatizer", default_config={})
def create_lemmatizer(nlp: Language, name: str) -> Callable[[Doc], Doc]:
    return lambda doc: doc  # Not built yet.
