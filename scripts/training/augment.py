"""Kinds of text that the treebanks have too little of, made from their own sentences."""

import re
from collections.abc import Iterator
from random import Random

from scripts.training.sentences import Sentence, Word
from scripts.treebank import Node

_STOP = Word(".", ".")
_MINOR_TAGS = frozenset({"CC", "DT", "IN", "POS", "TO"})
AUXILIARY = re.compile("be|is|are|am|was|were|been|being|have|has|had|having|do|does|did|['’].*", re.IGNORECASE)
_ARTICLES = frozenset({"a", "an", "the"})
_LONGEST_COMMAND = 16
_LONGEST_HEADING = 8
# For a verb phrase that opens with this tag, the chance that it also stands alone: as a command ("Remove the
# cover."), a description ("Lists the files."), or a heading ("Opening a file", "To open a file").
_ALONE = {"VB": 0.6, "VBZ": 0.15, "VBG": 0.15, "TO": 0.05}
# The chances that a sentence of each form stands in a block with this label.
_BLOCKS = {
    "command": {"item": 0.3, "cell": 0.02},
    "command without a stop": {"item": 0.3, "heading": 0.1, "cell": 0.03},
    "statement": {"item": 0.03, "cell": 0.01, "heading": 0.002},
    "fragment": {"heading": 0.3, "cell": 0.12, "item": 0.05},
}
_STEP_LABELS = ("1/LS", "2/LS", "3/LS", "4/LS", "7/LS", "12/LS", "1/LS ./.", "5/LS ./.", "2/LS )/-RRB-", "b/LS )/-RRB-")
_PREMODIFIERS = frozenset({"det", "amod", "compound", "nummod"})


def in_block(sentence: Sentence, random: Random) -> Sentence:
    """Now and then, the sentence as a step, a heading or a cell: whichever its form makes likely."""
    if sentence[0].block:
        return sentence
    has_stop = sentence[-1].tag in {".", ":"}
    if any(word.tag == "VB" for word in sentence[:2]):
        chances = _BLOCKS["command" if has_stop else "command without a stop"]
    else:
        chances = _BLOCKS["statement" if has_stop else "fragment"]
    (block,) = random.choices([*chances, ""], [*chances.values(), 1 - sum(chances.values())])
    return [sentence[0]._replace(block=block), *sentence[1:]]


def telegraphic(sentence: Sentence, random: Random, chance: float) -> Iterator[Sentence]:
    """Now and then a copy without articles: "Remove cover from pump.", "Pump runs hot." """
    kept = [word for word in sentence if word.tag != "DT" or word.text.lower() not in _ARTICLES]
    if 1 < len(kept) < len(sentence) and random.random() < chance:
        yield capitalized(kept)


def introduced(command: Sentence, openings: list[Sentence], random: Random) -> Iterator[Sentence]:
    """Now and then a copy after a step number, or after an opening phrase with or without its comma."""
    chance = random.random()
    if chance < 0.04:
        *label, last = (Word(*part.rsplit("/", 1), space=False) for part in random.choice(_STEP_LABELS).split())
        yield [*label, last._replace(space=True), *command]
    elif chance < 0.25 and openings:
        *body, last = capitalized(random.choice(openings))
        joint = [last._replace(space=False), Word(",", ",")] if random.random() < 0.75 else [last._replace(space=True)]
        yield [*body, *joint, command[0]._replace(text=command[0].text.lower()), *command[1:]]


def _subtrees(sentence: Sentence) -> Iterator[tuple[int, int, int]]:
    """For each word of a dependency tree: its index, and the start and end of the words that it governs."""
    starts, ends = list(range(len(sentence))), list(range(1, len(sentence) + 1))
    for i, word in enumerate(sentence):
        head = word.head
        while head >= 0 and word.relation != "punct":
            starts[head], ends[head], head = min(starts[head], i), max(ends[head], i + 1), sentence[head].head
    return zip(range(len(sentence)), starts, ends, strict=True)


def opening_phrases(sentence: Sentence) -> Iterator[Sentence]:
    """The prepositional phrases, conditions and purposes in a dependency tree."""
    for i, start, end in _subtrees(sentence):
        is_adjunct = sentence[i].relation in {"obl", "advcl"} and sentence[start].tag in {"IN", "TO", "WRB"}
        if is_adjunct and 2 < end - start <= 10 and sentence[start].text.lower() not in {"of", "than", "as", "by"}:
            yield sentence[start:end]


def dependency_fragments(sentence: Sentence, random: Random) -> Iterator[Sentence]:
    """Commands and headings from a dependency tree."""
    for i, start, end in _subtrees(sentence):
        word = sentence[i]
        if word.tag == "VB" and i > 0 and 1 < end - i <= _LONGEST_COMMAND and not AUXILIARY.fullmatch(word.text):
            if random.random() < 0.45:
                yield _command(sentence[i:end], random)
        elif word.pos == "NOUN" and end - start <= _LONGEST_HEADING:
            while start < i and (sentence[start].relation not in _PREMODIFIERS or sentence[start].tag == "DT"):
                start += 1
            if end - start > 1 and sentence[start].tag == "NN" and random.random() < 0.2:
                yield _heading(sentence[start:end], random)


def restyled(sentence: Sentence, random: Random, capitals: float) -> Iterator[Sentence]:
    """Now and then a copy in capitals, or with a space after every token as in text that was split beforehand."""
    if random.random() < capitals:
        yield [word._replace(text=word.text.upper()) for word in sentence]
    # A slash between spaces is a sign of its own, so a sentence that has one within a compound gets no such copy.
    if random.random() < 0.02 and not any(word.text == "/" and word.tag == "HYPH" for word in sentence):
        yield [word._replace(space=True) for word in sentence]


def fragments(sentence: Sentence, tree: Node, random: Random) -> Iterator[Sentence]:
    """Commands, descriptions without a subject, and headings."""
    for node in tree.walk():
        words = sentence[node.start : node.end]
        if node.label == "VP" and len(words) <= _LONGEST_COMMAND and not AUXILIARY.fullmatch(words[0].text):
            if len(words) > 1 and random.random() < _ALONE.get(words[0].tag, 0):
                yield _command(words, random) if words[0].tag in {"VB", "VBZ"} else _heading(words, random)
        elif node.label == "NP" and len(words) <= _LONGEST_HEADING and random.random() < 0.025:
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
