"""The layered chunker."""

from collections.abc import Callable

from spacy.language import Language
from spacy.tokens import Doc


@Language.factory("techtext_chunker", default_config={"scans": ["science"]})
def create_chunker(nlp: Language, name: str, scans: list[str]) -> Callable[[Doc], Doc]:
    return lambda doc: doc  # Not built yet.
