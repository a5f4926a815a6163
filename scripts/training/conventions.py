"""Where the two treebanks tag the same thing differently, the tagger learns one way."""

from scripts.training.sentences import Sentence, Word

_CLAUSE_MARKS = frozenset({";", ":", "-", "--", "–", "—", "..."})
_UNSCORED = frozenset({"GW", "XX"})  # Pieces of mistyped words.


def harmonized(sentence: Sentence) -> Sentence:
    return [word._replace(text=_text(word), tag=_tag(word)) for word in sentence]


def _text(word: Word) -> str:
    """In technical text "i" is an index, never the pronoun."""
    return "I" if word.text == "i" and word.tag == "PRP" else word.text


def _tag(word: Word) -> str:
    if word.tag in _UNSCORED:
        return ""
    if word.tag == "ADD":  # A web or mail address.
        return "NN"
    if word.tag == "," and word.text in _CLAUSE_MARKS:
        return ":"
    if word.text in "<>/" and word.tag in {",", "-LRB-", "-RRB-"}:
        return "SYM"
    return word.tag
