"""The phrasal lexicon, and the hand-off to a parser."""

from collections.abc import Callable

from spacy.language import Language
from spacy.tokens import Doc


@Language.factory("techtext_lexicon", default_config={"lexicons": ["starter"]})
def create_lexicon(nlp: Language, name: str, lexicons: list[str]) -> Callable[[Doc], Doc]:
    from spacy_techtext.components.lexicon import TermFinder

    return TermFinder(name, lexicons)


@Language.factory("techtext_merge", default_config={})
def create_merge(nlp: Language, name: str) -> Callable[[Doc], Doc]:
    return lambda doc: doc  # Not built yet.
