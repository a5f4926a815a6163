"""The concepts of a word."""

from spacy.tokens import Token


def get_concepts(token: Token) -> tuple[str, ...]:
    return ()
