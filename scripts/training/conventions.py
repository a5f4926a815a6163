"""Where the two treebanks tag the same thing differently, the tagger learns one way."""

from scripts.training.sentences import Sentence, Word

_CLAUSE_MARKS = frozenset({";", ":", "-", "--", "–", "—", "..."})
_UNSCORED = frozenset({"GW", "XX"})  # Pieces of mistyped words.


def harmonized(sentence: Sentence) -> Sentence:
    return [word._replace(tag=_tag(word)) for word in sentence]


def _tag(word: Word) -> str:
    if word.tag in _UNSCORED:
        return ""
    if word.tag == "," and word.text in _CLAUSE_MARKS:
        return ":"
    if word.text in "<>/" and word.tag in {",", "-LRB-", "-RRB-"}:
        return "SYM"
    return word.tag
