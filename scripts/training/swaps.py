"""Sentences with the words of other fields, whose tags must be read from their context."""

import re
from collections.abc import Iterator
from random import Random
from string import ascii_lowercase, ascii_uppercase

from scripts.training.augment import AUXILIARY
from scripts.training.sentences import Sentence, Word
from spacy_techtext.lemmatizer.inflections import english_table
from spacy_techtext.tagger.dictionary import inflect

_AFTER_A_HEAD = frozenset({"IN", "MD", "VBD", "VBZ", "."})
_GRAMMATICAL = re.compile(f"{AUXILIARY.pattern}|can|may|will|like|down|out|one|two|three|four|five|six|ten|well")
_SWAPPED = {"NN": 0.15, "NNS": 0.25, "VB": 0.5, "VBP": 0.6, "VBZ": 0.6}
_RAREST = -15.0  # The log probability of a word that is too rare to be worth learning.
_GREEK = "αβγδεϵζηθκλμνξπρστφϕχψωΓΔΘΛΣΦΨΩ"


class Swapper:
    def __init__(self, random: Random) -> None:
        self._random = random
        index, frequency = english_table("lemma_index"), english_table("lexeme_prob")

        def nouns_too(part: str, *endings: str) -> list[str]:
            words = [word for word in sorted(set(index["noun"]) & set(index[part])) if len(word) > 2]
            common = [w for w in words if all(frequency.get(inflect(w, e), _RAREST) > _RAREST for e in endings)]
            return [word for word in common if not _GRAMMATICAL.fullmatch(word)]

        self._verbs, self._adjectives = nouns_too("verb", "s", "ing"), nouns_too("adj", "s")

    def copies(self, sentence: Sentence, chance: float) -> Iterator[Sentence]:
        if self._random.random() < chance:
            following = [*(word.tag for word in sentence[1:]), "."]
            yield [word._replace(text=self._text(word, tag)) for word, tag in zip(sentence, following, strict=True)]

    def _text(self, word: Word, following_tag: str) -> str:
        text, random = word.text, self._random
        if word.tag in ("NN", "NNS") and not text[1:].islower() and random.random() < 0.5:
            return self._variable() if word.tag == "NN" else self._acronym() + "s"
        if random.random() >= _SWAPPED.get(word.tag, 0) or not text[1:].islower() or AUXILIARY.fullmatch(text):
            return text
        # Only at the end of its phrase is "current" or "terminal" plainly a noun.
        is_head = word.tag == "NN" and following_tag in _AFTER_A_HEAD
        other = random.choice(self._adjectives if is_head and random.random() < 0.5 else self._verbs)
        other = inflect(other, "s") if word.tag in ("NNS", "VBZ") else other
        return other.capitalize() if text.istitle() else other

    def _variable(self) -> str:
        """Such as "x", "σy" or "T0"."""
        choice = self._random.choice
        letter = choice(choice([ascii_lowercase[1:], ascii_uppercase[1:], _GREEK]))
        return letter + choice(["", "", choice("012"), choice("ijkxyz")])

    def _acronym(self) -> str:
        return "".join(self._random.choices(ascii_uppercase, k=self._random.randint(2, 4)))
