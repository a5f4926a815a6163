"""Wet-lab protocols as partly tagged sentences.

The corpus marks actions and things, but has no tags. So only those words get one whose class follows from a mark: an
action in the base form is a verb, and a word of a thing's name is a noun. The others are context.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import spacy

from scripts.corpora import Corpora
from scripts.training.sentences import Sentence, Word
from spacy_techtext.core.lookups import lookups_table
from spacy_techtext.tagger.features import inflect

_THINGS = frozenset({"Reagent", "Location", "Device", "Seal"})
_MARK = re.compile(r"^T\d+\t(\S+) (\d+) (\d+)\t", re.MULTILINE)
_INFLECTED_OR_NOMINAL = re.compile(r".*([^e]ed|..ing|[^su]s|ion|ment|sis)")
_BEFORE_A_VERB = re.compile(r"[,;:.)]|and|or|then|to|not|now|please|first|next|\w+ly|can|may|must|should|will")
_LONGEST = 40


class _WordClasses:
    def __init__(self) -> None:
        index = lookups_table("en", "lemma_index")
        self.verbs = frozenset(index["verb"])
        nouns = {word for word in self.verbs.intersection(index["noun"]).difference(index["adj"]) if len(word) > 2}
        self.noun_tags = {inflect(noun, "s"): "NNS" for noun in nouns} | {
            noun: "NN" for noun in nouns if not noun.endswith("s")
        }

    def tag(self, text: str, mark: str, before: str | None, follows_thing: bool) -> str:
        word = text.lower()
        if mark in _THINGS:  # Inside a sentence, a word with a capital may be part of a proper name.
            return self.noun_tags.get(word if before is None else text, "")
        is_base_form = word.isalpha() and (word in self.verbs or not _INFLECTED_OR_NOMINAL.fullmatch(word))
        opens_clause = before is None or _BEFORE_A_VERB.fullmatch(before.lower())
        if mark == "Action" and is_base_form and (opens_clause or (follows_thing and word in self.verbs)):
            return "VB"
        return ""


def protocol_sentences(corpora: Corpora) -> Iterator[Sentence]:
    """The lines of the train split that have a tagged word. The first line of each protocol is its title."""
    tokenizer, classes = spacy.blank("en").tokenizer, _WordClasses()
    for path in corpora.files("protocols/train", "*.txt"):
        marks, offset = _marks(path.with_suffix(".ann")), 0
        for line in path.read_bytes().decode("utf8").split("\n"):
            sentence, mark = list[Word](), ""
            for token in tokenizer(line):
                if not token.is_space:
                    follows_thing, mark = mark in _THINGS, marks.get(offset + token.idx, "")
                    is_in_name = mark == "Action" and marks.get(offset + token.idx - 1) == "Action"
                    before = sentence[-1].text if sentence else None
                    tag = "" if is_in_name else classes.tag(token.text, mark, before, follows_thing and offset > 0)
                    sentence.append(Word(token.text, tag, bool(token.whitespace_)))
            offset += len(line) + 1
            if len(sentence) <= _LONGEST and any(word.tag for word in sentence):
                yield sentence


def _marks(path: Path) -> dict[int, str]:
    """The label of each marked character."""
    found = _MARK.findall(path.read_text("utf8"))
    return {offset: label for label, start, end in found for offset in range(int(start), int(end))}
