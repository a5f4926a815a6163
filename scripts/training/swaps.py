"""Sentences with the words of other fields, whose tags must be read from their context."""

import math
import re
from collections.abc import Iterator
from itertools import accumulate
from random import Random
from string import ascii_lowercase, ascii_uppercase

from scripts.training.augment import AUXILIARY
from scripts.training.sentences import Sentence, Word
from spacy_techtext.core.lookups import lookups_table
from spacy_techtext.tagger.features import inflect

_AFTER_A_HEAD = frozenset({"IN", "MD", "VBD", "VBZ", "."})
_GRAMMATICAL = re.compile(f"{AUXILIARY.pattern}|can|may|will|like|down|out|one|two|three|four|five|six|ten|well")
_SWAPPED = {"NN": 0.15, "NNS": 0.4, "VB": 0.5, "VBP": 0.6, "VBZ": 0.6}
_RAREST = -15.0  # The log probability of a word that is too rare to be worth learning.
_GREEK = "αβγδεϵζηθκλμνξπρστφϕχψωΓΔΘΛΣΦΨΩ"


class Swapper:
    def __init__(self, random: Random) -> None:
        self._random = random
        index, frequency = lookups_table("en", "lemma_index"), lookups_table("en", "lexeme_prob")

        def nouns_too(part: str, *endings: str) -> list[str]:
            words = [word for word in sorted(set(index["noun"]) & set(index[part])) if len(word) > 2]
            common = [w for w in words if all(frequency.get(inflect(w, e), _RAREST) > _RAREST for e in endings)]
            return [word for word in common if not _GRAMMATICAL.fullmatch(word)]

        self._verbs, self._adjectives = nouns_too("verb", "s", "ing"), nouns_too("adj", "s")
        # Technical text makes a noun of any verb ("sintering"), and a modifier of "mineral" or "terminal".
        self._processes = [verb for verb in sorted(index["verb"]) if verb.isalpha() and len(verb) > 4]
        self._mostly_nouns = [
            word
            for word in self._adjectives
            if frequency.get(inflect(word, "s"), _RAREST) > frequency.get(word + "ly", _RAREST) + 1
            and inflect(word, "est") not in frequency
        ]
        # A word stands in more often for the class that it prefers, so that "check" and "brake" keep their bias.
        participles = [max(frequency.get(inflect(w, e), _RAREST) for e in ("ed", "ing")) for w in self._verbs]
        shares = [
            min(2 * math.exp(p - frequency.get(w, _RAREST)), 1) for w, p in zip(self._verbs, participles, strict=True)
        ]
        self._verb_weights = list(accumulate(0.15 + share for share in shares))
        self._noun_weights = list(accumulate(1.3 - share for share in shares))

    def copies(self, sentence: Sentence, chance: float, *, opening: bool = False) -> Iterator[Sentence]:
        """Now and then a copy with other words. With `opening`, its first word is a noun that is also a verb."""
        if self._random.random() < chance:
            following = [*(word.tag for word in sentence[1:]), "."]
            copy = [word._replace(text=self._text(word, tag)) for word, tag in zip(sentence, following, strict=True)]
            if opening:
                (noun,) = self._random.choices(self._verbs, cum_weights=self._noun_weights)
                copy[0] = copy[0]._replace(text=noun.capitalize())
            yield copy

    def _text(self, word: Word, following_tag: str) -> str:
        text, random = word.text, self._random
        if word.tag in ("NN", "NNS") and not text[1:].islower() and random.random() < 0.5:
            return self._variable() if word.tag == "NN" else self._acronym() + "s"
        if random.random() >= _SWAPPED.get(word.tag, 0) or not text[1:].islower() or AUXILIARY.fullmatch(text):
            return text
        # Only at the end of its phrase is "current" or "terminal" plainly a noun.
        is_head = word.tag == "NN" and following_tag in _AFTER_A_HEAD
        if is_head and random.random() < 0.4:
            other = random.choice(self._adjectives)
        elif word.tag == "NN" and (text.endswith("ing") or random.random() < (0.3 if is_head else 0.08)):
            other = inflect(random.choice(self._processes), "ing")
        elif word.tag == "NN" and random.random() < 0.1:
            other = random.choice(self._mostly_nouns)
        else:
            # Before an article, even "oil" or "bolt" is plainly a verb.
            is_nounlike = word.tag.startswith("N") or (word.tag == "VB" and following_tag == "DT")
            weights = self._noun_weights if is_nounlike else self._verb_weights
            (other,) = random.choices(self._verbs, cum_weights=weights)
        other = inflect(other, "s") if word.tag in ("NNS", "VBZ") else other
        return other.capitalize() if text.istitle() else other

    def _variable(self) -> str:
        """Such as "x", "σy" or "T0"."""
        choice = self._random.choice
        letter = choice(choice([ascii_lowercase[1:], ascii_uppercase[1:], _GREEK]))
        return letter + choice(["", "", choice("012"), choice("ijkxyz")])

    def _acronym(self) -> str:
        return "".join(self._random.choices(ascii_uppercase, k=self._random.randint(2, 4)))
