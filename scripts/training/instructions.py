"""Invented sentences in the style of manuals, of which the treebanks have none."""

import tomllib
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from random import Random

from scripts.training.augment import capitalized, title_case
from scripts.training.sentences import Sentence, Word
from spacy_techtext.tagger.features import inflect

_GRAMMAR = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf8"))
_WORDS = {name: words.split() for name, words in _GRAMMAR["words"].items()}
_ENDINGS = {"NNS": "s", "VBZ": "s", "VBG": "ing", "VBN": "ed", "VBD": "ed"}
_NO_SPACE_BEFORE = frozenset(",.:;!)+-”")
_NO_SPACE_AFTER = frozenset("(+-“")


def instructions(random: Random, count: int) -> Iterator[Sentence]:
    for _ in range(count):
        is_heading = random.random() < 0.16
        words = list(_phrase("heading" if is_heading else "sentence", random))
        spaces = [a.text not in _NO_SPACE_AFTER and b.text not in _NO_SPACE_BEFORE for a, b in pairwise(words)]
        sentence = [word._replace(space=space) for word, space in zip(words, [*spaces, True], strict=True)]
        yield title_case(sentence) if is_heading and random.random() < 0.5 else capitalized(sentence)


def _phrase(name: str, random: Random) -> Iterator[Word]:
    for part in random.choice(_GRAMMAR["phrases"][name]).split():
        text, slash, tag = part.rpartition("/")
        if not slash:
            yield from _phrase(part, random)
        elif text.startswith("$"):
            yield Word(_form(random.choice(_WORDS[text[1:]]), tag), tag)
        else:
            yield Word(text, tag)


def _form(word: str, tag: str) -> str:
    irregular: str | None = _GRAMMAR["forms"].get(tag, {}).get(word)
    if irregular or tag not in _ENDINGS:
        return irregular or word
    return inflect(
        word + word[-1] if tag in ("VBG", "VBN", "VBD") and word in _WORDS["doubling"] else word, _ENDINGS[tag]
    )
