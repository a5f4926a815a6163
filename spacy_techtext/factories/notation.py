"""Subgrammars and definitions."""

from collections.abc import Callable

from spacy.language import Language
from spacy.tokens import Doc


@Language.factory("techtext_subgrammar", default_config={"units": [], "decimal": None})
def create_subgrammar(nlp: Language, name: str, units: list[str], decimal: str | None) -> Callable[[Doc], Doc]:
    from spacy_techtext.components.subgrammar import Subgrammar

    return Subgrammar(nlp, name, units=units, decimal=decimal, scorer=None)


@Language.factory("techtext_abbreviations", default_config={})
def create_abbreviations(nlp: Language, name: str) -> Callable[[Doc], Doc]:
    return lambda doc: doc  # Not built yet.
