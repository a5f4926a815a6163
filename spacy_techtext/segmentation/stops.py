"""Whether a full stop ends its sentence: the rule table of the four abbreviation classes, and what it leaves open."""

import re

from spacy_techtext.segmentation.language import Abbreviation, LanguageData
from spacy_techtext.segmentation.pieces import is_dotted

_WINDOW = 60  # characters
_OPENERS = "\"'“‘«„([{¿¡"
_LAST_WORD_REVERSED = re.compile(r"(?:[^\W_]|(?<=\w)\.(?=\w))*")
_NEXT_WORD = re.compile(rf"\s*[{re.escape(_OPENERS)}]{{0,3}}(?P<word>[^\W_]{{0,{_WINDOW}}})(?P<stop>\.?)")
_NUMBER = re.compile(r"[-−~<>(]?\d[\d.,–-]*")
_LONGEST_ORDINAL = 3  # digits


class Stops:
    def __init__(self, language: LanguageData) -> None:
        self._abbreviations = language.abbreviations
        self._in_capitals = language.in_capitals
        self._starters = language.words["starters"]
        self._lettered = {word.lower() for word in language.words["lettered"]}
        self._short_words = language.words["short_words"]
        self._has_ordinal_stops = language.switches["ordinal_stops"]

    def ends_sentence(self, text: str, stop: int, resumes: int) -> bool:
        """Judge the stop at `stop`, where the text goes on at `resumes`."""
        before = text[max(stop - _WINDOW, 0) : stop]
        word = _matched(_LAST_WORD_REVERSED, before[::-1])[0][::-1]
        before = before[: len(before) - len(word)]
        following = _matched(_NEXT_WORD, text, resumes)
        next_word = following["word"]
        if len(word) == 1 and word.isupper():
            return self._letter_ends(before, next_word, is_initial_next=len(following[0].strip()) == len("A."))
        if kind := self._class_of(f"{word}.", before, next_word):
            return self._abbreviation_ends(kind, word, following)
        if is_dotted(f"{word}."):
            return self._is_starter(following)
        if self._has_ordinal_stops and self._is_ordinal(word, following):
            return False
        return not next_word[:1].islower() or self._ends_before_small_letter(word, before, next_word)

    def _class_of(self, word: str, before: str, next_word: str) -> Abbreviation | None:
        if word in self._abbreviations:
            return self._abbreviations[word]
        is_in_capitals = before == before.upper() and next_word == next_word.upper()
        return self._in_capitals.get(word) if is_in_capitals else None

    def _abbreviation_ends(self, kind: Abbreviation, word: str, following: re.Match[str]) -> bool:
        next_word = following["word"]
        if not next_word or following[0].lstrip()[0] in "([":
            return False
        if kind is Abbreviation.INTRANSCAP and _is_label(next_word) and not self._is_starter(following):
            return False
        if kind is Abbreviation.INTRANSNUM and "." in word:
            return self._is_starter(following)
        is_abbreviated = following["stop"] and self._abbreviations.get(f"{next_word}.", kind.TRANS) is not kind.TRANS
        return kind.ends_before(next_word[0]) and not is_abbreviated

    def _letter_ends(self, before: str, next_word: str, is_initial_next: bool) -> bool:
        """A capital alone is an initial, unless it is a unit or a label, or no name follows."""
        if before[-1:] in ("°", "º", "˚", "/", "′", "'", "^", "_", "+", "→", ">"):
            return not (next_word.isalpha() and next_word.islower())
        if not next_word or next_word.islower():
            return False
        previous = before.rsplit(None, 1)[-1] if before.strip() else ""
        if previous.lower().lstrip("([").rstrip(".") in self._lettered or _NUMBER.fullmatch(
            previous.rstrip(",") and previous
        ):
            return not previous.endswith((",", ".")) or previous[:-1].lower() in self._lettered
        return not is_initial_next and (
            next_word.capitalize() in self._starters or not next_word.istitle() and not _is_name(next_word)
        )

    def _is_starter(self, following: re.Match[str]) -> bool:
        word = following["word"]
        return word[:1].isupper() and word.capitalize() in self._starters and not (len(word) == 1 and following["stop"])

    def _is_ordinal(self, word: str, following: re.Match[str]) -> bool:
        if not word.replace(".", "").isdecimal() or len(word.rpartition(".")[2]) > _LONGEST_ORDINAL:
            return False
        return following["word"][:1].islower()

    def _ends_before_small_letter(self, word: str, before: str, next_word: str) -> bool:
        """A word that is in no list may still be an abbreviation. Only one that looks whole ends a sentence."""
        if not (next_word.isalpha() and next_word.islower()):
            return True  # A name such as mRNA or p53.
        if len(word) <= len("abc"):
            return word in self._short_words or not word.isalpha() or (word.isupper() and len(word) > 1)
        return True


def _matched(pattern: re.Pattern[str], text: str, start: int = 0) -> re.Match[str]:
    found = pattern.match(text, start)
    assert found  # Every part of these patterns is optional.
    return found


def _is_label(word: str) -> bool:
    """S2, B, IV or AB1234, which follow "Fig." or "No." as a number does."""
    return word[0].isupper() and (len(word) == 1 or not word.isalpha() or not word.strip("IVX"))


def _is_name(word: str) -> bool:
    return word.isalpha() and word[0].isupper()
