"""OCR repair and kernel phrases."""

from collections.abc import Callable

from spacy.language import Language
from spacy.tokens import Doc


@Language.factory("techtext_ocr", default_config={})
def create_ocr(nlp: Language, name: str) -> Callable[[Doc], Doc]:
    return lambda doc: doc  # Not built yet.


@Language.factory("techtext_kernels", default_config={})
def create_kernels(nlp: Language, name: str) -> Callable[[Doc], Doc]:
    return lambda doc: doc  # Not built yet.
