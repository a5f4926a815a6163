"""Kinds of text that the treebanks have too little of, made from their own sentences."""

import re
from collections.abc import Iterator
from random import Random

from scripts.training.sentences import Sentence, Word
from scripts.treebank import Node

_STOP = Word(".", ".")
_MINOR_TAGS = frozenset({"CC", "DT", "IN", "POS", "TO"})
AUXILIARY = re.compile("be|is|are|am|was|were|been|being|have|has|had|having|do|does|did|['’].*", re.IGNORECASE)
_LONGEST_COMMAND = 16
_LONGEST_HEADING = 8
# For a verb phrase that opens with this tag, the chance that it also stands alone: as a command ("Remove the
# cover."), a description ("Lists the files."), or a heading ("Opening a file", "To open a file").
_ALONE = {"VB": 0.6, "VBZ": 0.15, "VBG": 0.15, "TO": 0.05}


def restyled(sentence: Sentence, random: Random, capitals: float) -> Iterator[Sentence]:
    """Now and then a copy in capitals, or with a space after every token as in text that was split beforehand."""
    if random.random() < capitals:
        yield [word._replace(text=word.text.upper()) for word in sentence]
    if random.random() < 0.02:
        yield [word._replace(space=True) for word in sentence]


def fragments(sentence: Sentence, tree: Node, random: Random) -> Iterator[Sentence]:
    """Commands, descriptions without a subject, and headings."""
    for node in tree.walk():
        words = sentence[node.start : node.end]
        if node.label == "VP" and len(words) <= _LONGEST_COMMAND and not AUXILIARY.fullmatch(words[0].text):
            if len(words) > 1 and random.random() < _ALONE.get(words[0].tag, 0):
                yield _command(words, random) if words[0].tag in {"VB", "VBZ"} else _heading(words, random)
        elif node.label == "NP" and len(words) <= _LONGEST_HEADING and random.random() < 0.02:
            yield _heading(words[1:] if words[0].tag == "DT" and len(words) > 1 else words, random)
        elif node.label in {"TITLE", "HEADING"} and random.random() < 0.3:
            yield title_case(words)


def _command(words: Sentence, random: Random) -> Sentence:
    *body, last = capitalized(words)
    return [*body, last._replace(space=False), _STOP] if random.random() < 0.85 else [*body, last]


def _heading(words: Sentence, random: Random) -> Sentence:
    return title_case(words) if random.random() < 0.4 else capitalized(words)


def title_case(words: Sentence) -> Sentence:
    return capitalized([word if word.tag in _MINOR_TAGS else _with_capital(word) for word in words])


def capitalized(words: Sentence) -> Sentence:
    return [_with_capital(words[0]), *words[1:]]


def _with_capital(word: Word) -> Word:
    return word._replace(text=word.text.capitalize()) if word.text.islower() and word.text.isascii() else word
