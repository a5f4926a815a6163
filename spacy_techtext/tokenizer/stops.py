"""Whether a full stop ends its sentence: the rule table of the four abbreviation classes, and what it leaves open."""

import re
from typing import NamedTuple

from spacy_techtext.tokenizer.language import AbbreviationClass, SegmentationData
from spacy_techtext.tokenizer.pieces import is_dotted

_WINDOW = 60  # characters
_LONGEST_ORDINAL = 3  # digits
_LONGEST_DOUBTFUL = 3  # letters. A word so short may be an abbreviation that is in no list.

_LAST_WORD_REVERSED = re.compile(r"(?:[^\W_]|(?<=\w)\.(?=\w))*")
_FOLLOWING = re.compile(rf"\s*(?P<openers>[\"'“‘«„(\[{{¿¡]{{0,3}})(?P<word>[^\W_]{{0,{_WINDOW}}})(?P<stop>\.?)")
_PLAIN_END = re.compile(r"(?:(?<=[a-z]{4})|(?<=\w\w[)\]]))\. [A-Z][a-zA-Z ]")
_BEFORE_NUMBER = re.compile(r"[ (]([A-Za-z]++\.) [0-9]\Z")
_LIST_MARKER = re.compile(r"\s*\(?(?:[a-z](?:[-–,] ?[a-z])?|[ivx]{2,4})(?:[):]\s|\.\s[A-Z])|\s*\d\d?\)\s[A-Z]")
_NUMBER = re.compile(r"[-−~<>(]?\d(?:[\d.,–-]*\d)?")
_SYMBOL_JOINT = re.compile(r"(?:[°º˚/′^_+→>]|[\w)][-–'’])\Z")
_LETTER_LIST = re.compile(r"\b[A-Z](?:,| and|, and| or| to) \Z")
_CODE = re.compile(r"[A-Z]{1,6}[_-]?[A-Z]{0,3}[0-9]{2}")
_AFTER_NUMBER = re.compile(r"[\d½¼¾⅛⅜⅝⅞](?:[\s-]?[a-z]{2,3}\.?)?[\s·-]?\Z")
_VOWEL = re.compile(r"[aeiouyæøåäöüáéíóú]", re.IGNORECASE)


class _StopContext(NamedTuple):
    before: str  # The text up to the word.
    word: str
    openers: str
    next_word: str
    next_stop: str
    is_before_code: bool  # Such as an accession number.

    @property
    def previous_word(self) -> str:
        return self.before.rsplit(None, 1)[-1] if self.before.strip() else ""


class StopClassifier:
    def __init__(self, language: SegmentationData) -> None:
        self._abbreviations = language.abbreviations
        self._in_capitals = language.in_capitals
        self._starters = language.words["starters"]
        self._lettered = {word.lower() for word in language.words["lettered"]}
        self._short_words = language.words["short_words"]
        self._dotted_units = language.words["dotted_units"]
        self._after_units = language.words["after_units"]
        self._has_ordinal_stops = language.switches["ordinal_stops"]
        self._abbreviation_ends = {word[-len("abcd.") :] for word in language.abbreviations}
        self._before_numbers = {
            word for word, kind in language.abbreviations.items() if len(word) > len("K.") and not kind.ends_before("1")
        }

    def plainly_ends_sentence(self, text: str, at: int) -> bool:
        """A quick test that settles most stops: after a long word or a bracket, and before a capitalised word."""
        return bool(_PLAIN_END.match(text, at)) and text[at - len("abcd") : at + 1] not in self._abbreviation_ends

    def plainly_goes_on(self, text: str, at: int) -> bool:
        """A quick test that settles most others: "Fig. 2", "et al. 1999"."""
        last = _BEFORE_NUMBER.search(text, max(at - len("(suppl"), 0), at + len(". 1"))
        return last is not None and last[1] in self._before_numbers

    def ends_sentence(self, text: str, at: int, resumes: int) -> bool:
        """Judge the stop at this offset, where the text goes on at `resumes`."""
        before = text[max(at - _WINDOW, 0) : at]
        word = _matched(_LAST_WORD_REVERSED, before[::-1])[0][::-1]
        following = _matched(_FOLLOWING, text, resumes)
        is_before_code = bool(_CODE.match(text, following.start("word")))
        openers, next_word, next_stop = following.groups()
        stop = _StopContext(before[: len(before) - len(word)], word, openers, next_word, next_stop, is_before_code)
        if text.startswith(("×", "±"), following.start("word")):
            return False
        if word in self._dotted_units and _AFTER_NUMBER.search(stop.before[-12:]) and self._goes_with_unit(stop):
            return False
        if len(word) == 1 and word.isupper():
            return self._ends_after_capital(stop)
        if kind := self._class_of(stop):
            return self._ends_after_abbreviation(stop, kind)
        if is_dotted(f"{word}."):
            return self._is_starter(stop)
        return bool(_LIST_MARKER.match(text, resumes)) or self._ends_after_word(stop)

    def _goes_with_unit(self, stop: _StopContext) -> bool:
        """Whether a measure goes on after its unit's stop: "6 ft. 8 in. high", "29 in. Hg"."""
        word = stop.next_word
        return word.isdecimal() or (word.isalpha() and word.islower()) or word in self._after_units

    def _class_of(self, stop: _StopContext) -> AbbreviationClass | None:
        written, context = f"{stop.word}.", stop.before + stop.next_word
        return self._abbreviations.get(written) or (self._in_capitals.get(written) if context.isupper() else None)

    def _is_starter(self, stop: _StopContext) -> bool:
        word = stop.next_word
        return word[:1].isupper() and word.capitalize() in self._starters and not (len(word) == 1 and stop.next_stop)

    def _ends_after_abbreviation(self, stop: _StopContext, kind: AbbreviationClass) -> bool:
        if not stop.next_word or stop.openers.startswith(("(", "[")):
            return False
        if kind is AbbreviationClass.INTRANSCAP and (stop.is_before_code or _is_label(stop.next_word)):
            return self._is_starter(stop)
        if stop.next_word.isupper() and len(stop.next_word) > 1 and _NUMBER.fullmatch(stop.previous_word):
            return False  # A magnitude and its unit: "5 mill. USD".
        # A run of abbreviations, as in a journal's name, goes on. A title such as Dr. may open a sentence.
        next_kind = self._abbreviations.get(stop.next_word + stop.next_stop, AbbreviationClass.TRANS)
        return kind.ends_before(stop.next_word[0]) and next_kind is AbbreviationClass.TRANS

    def _ends_after_capital(self, stop: _StopContext) -> bool:
        """A capital alone is an initial, unless it is a unit or a label, or no name follows."""
        next_word = stop.next_word
        if not next_word or (next_word.isalpha() and next_word.islower()):
            return False
        previous = stop.previous_word.lstrip("([")
        is_label = previous.lower().removesuffix(".") in self._lettered or _LETTER_LIST.search(stop.before[-12:])
        if is_label or _NUMBER.fullmatch(previous) or _SYMBOL_JOINT.search(stop.before[-2:]):
            return True
        return self._is_starter(stop) or not next_word.isalpha()

    def _ends_after_word(self, stop: _StopContext) -> bool:
        """A word that is in no list may still be an abbreviation. When in doubt, the sentence goes on."""
        word, next_word = stop.word, stop.next_word
        is_small = next_word.isalpha() and next_word.islower()  # Unlike mRNA or p53.
        if not word.isalpha():
            is_ordinal = word.replace(".", "").isdecimal() and len(word.rpartition(".")[2]) <= _LONGEST_ORDINAL
            return not (self._has_ordinal_stops and is_ordinal and is_small)
        if word.isupper() or word.lower() in self._short_words:
            is_number = next_word.isdecimal() or (stop.is_before_code and word.islower())
            return not (is_number and f"{word.capitalize()}." in self._abbreviations)  # "no. 5", "no. XM_204411"
        is_doubtful = len(word) <= _LONGEST_DOUBTFUL or not _VOWEL.search(word)
        if is_small:
            return not (is_doubtful or word.istitle())
        is_unit = _NUMBER.fullmatch(stop.previous_word)
        return not (is_doubtful and next_word.isdecimal() and not stop.openers and not is_unit)


def _matched(pattern: re.Pattern[str], text: str, start: int = 0) -> re.Match[str]:
    found = pattern.match(text, start)
    assert found  # Every part of these patterns is optional.
    return found


def _is_label(word: str) -> bool:
    """S2, B, IV or AB1234, which follow "Fig." or "No." as a number does."""
    return word[0].isupper() and (len(word) == 1 or not word.isalpha() or not word.strip("IVX"))
