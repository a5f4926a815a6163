"""Tokens and sentences."""

from collections.abc import Callable

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import registry


@registry.tokenizers("techtext.Tokenizer.v1")
def create_tokenizer() -> Callable[[Language], Callable[[str], Doc]]:
    from spacy_techtext.components.tokenizer import Tokenizer

    return Tokenizer


@Language.factory("techtext_sentences", default_config={"abbreviations": []})
def create_sentences(nlp: Language, name: str, abbreviations: list[str]) -> Callable[[Doc], Doc]:
    from spacy.pipeline import Sentencizer

    sentencizer: Callable[[Doc], Doc] = Sentencizer()
    return sentencizer
