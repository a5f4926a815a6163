"""Numbers that are not quantities: years, dates, times, labels, parts of names and of formulas."""

import re

from spacy_techtext.notation.quantities.characters import (
    BLOCK_EDGE,
    DASH,
    DASHES,
    EDGES,
    GAP,
    HIDDEN,
    LETTER,
    SPACE,
    any_of,
)
from spacy_techtext.notation.quantities.language import Language
from spacy_techtext.notation.quantities.model import Form, Number, Reading
from spacy_techtext.notation.quantities.surroundings import Previous, previous

_OPERATORS = frozenset("+−*/^_×·∈∉∀∃→←↔⊂⊆∪∩|\\#§№")
_GOES_ON = re.compile(
    rf"{LETTER}|[_′″'’₀-₉ₓ@]|[{DASHES}/:.](?:{LETTER}|[0-9])|-[(\[]|,[0-9]|[+(]|{GAP}[=+*^∈]|{GAP}−{SPACE}|{GAP}[<≤⩽]"
)
_PLURAL_NOUN = re.compile(rf"{SPACE}(?:[a-z]{{2,}}[^\W\dsuia]s|mice|men|women|children|people)\b(?<!\bdoes)")
_ANY_WORD = re.compile(rf"{SPACE}({LETTER}++)")
_LIST_LABEL_END = re.compile(rf"[.):]?(?:{SPACE}|[{EDGES}])+(?:[A-ZÆØÅ{HIDDEN}])|[.)](?:{SPACE}|[{EDGES}])")
_CLOCK = re.compile(r"(?:[01]?[0-9]|2[0-4])[:.][0-5][0-9](?::[0-5][0-9])?(?![0-9])")
_ORDINAL_DOT = re.compile(rf"\.(?:{SPACE}[a-zæøå]|{DASH})")
_ENUMERATOR = re.compile(rf"\)(?:{SPACE}{LETTER}|{GAP}[(\x01])")


def is_year(number: Number) -> bool:
    return number.form is Form.WHOLE and 1500 <= number.value < 2100 and number.unit is None


class Lookalikes:
    def __init__(self, language: Language) -> None:
        self._dotted_ordinals = language.dotted_ordinals
        self._labels = language.words("labels")
        self._not_names = language.words("not_names")
        self._months = language.words("months")
        self._before_year = language.words("before_year")
        self._before_clock = language.words("before_clock")
        self._weak, self._determiners = language.words("weak"), language.words("determiners")
        self._not_counted = language.words("not_counted")
        eras = language.words("eras")
        self._eras = {era.rstrip(".") for era in eras}
        self._date_after = re.compile(rf"\.?{SPACE}(?:of )?{any_of(self._months | eras)}(?!{LETTER})")
        self._clock_after = re.compile(rf"{GAP}{any_of(language.words('after_clock'))}(?!{LETTER})")
        self._ratio_cue = re.compile(any_of(language.words("ratio_cues")), re.IGNORECASE)

    def names(self, before: Previous, first: Reading) -> bool:
        """Whether the word before makes a label or a date of an amount, and of any list that it opens."""
        word, number = before.word.rstrip("."), first.numbers[0]
        if number.form is Form.WORDS or (before.word != word and len(word) > 5):
            return False
        lower = word.lower()
        if lower in self._labels or (lower[-1:] == "s" and lower[:-1] in self._labels):
            return self._is_labelled(word, first)
        dated = word in self._months or word in self._eras or (lower in self._before_year and self._is_dated(first))
        return dated and (first.unit is None or first.unit.unit.dimension == "count") and number.form is Form.WHOLE

    def rejects(self, text: str, backwards: str, before: Previous, reading: Reading) -> bool:
        """Whether this amount or list, taken whole, is something else."""
        first = reading.numbers[0]
        if any(number.form is Form.DOUBTFUL for number in reading.numbers) or self._is_clock(text, before, reading):
            return True
        if before.glued and reading.start == first.start and self._is_attached(backwards, before, reading):
            return True
        if reading.unit:
            return reading.unit.unit.dimension == "count" and self._is_named(text, backwards, before, reading)
        if _GOES_ON.match(text, reading.end) and not (first.form is Form.WORDS and text[reading.end] in "(,"):
            return True
        if first.form is Form.WORDS:
            return self._is_pronoun(text, before, reading)
        return self._is_bare_label(text, backwards, before, reading)

    def _is_labelled(self, word: str, first: Reading) -> bool:
        unit, number = first.unit, first.numbers[0]
        if unit is None:
            return first.kind != "ratio" and not first.errors and (number.form is Form.WHOLE or _may_be_version(first))
        # Fig. 2h and day 3 cells, but not "a sample 5 mm thick".
        panel = unit.end - unit.start == 1 and unit.unit.dimension != "fraction" and word.istitle()
        return number.form is Form.WHOLE and (panel or unit.unit.dimension == "count")

    def _is_dated(self, reading: Reading) -> bool:
        first = reading.numbers[0]
        return first.form is Form.WHOLE and 1500 <= first.value < 2100

    def _is_attached(self, backwards: str, before: Previous, reading: Reading) -> bool:
        """Whether the number hangs on the end of a name, a path or a formula: IL-6, C57BL/6, f(0)."""
        if before.word not in "-–/:(,._" or not before.word:
            return False
        joined = previous(backwards, before.start)
        if not joined.glued or not (joined.word[-1:].isalnum() or joined.word in ")]′'"):
            return False
        if before.word in "(,":
            return reading.unit is None and (len(joined.word) == 1 or before.word == ",")
        if reading.unit is None or before.word in "._":
            return True
        # PBS-0.1% Tween and 95 °C/30 s, but not IL-6 ng/ml.
        return before.word == "-" and reading.numbers[0].form is Form.WHOLE and reading.unit.unit.key != "percent"

    def _is_clock(self, text: str, before: Previous, reading: Reading) -> bool:
        first = reading.numbers[0]
        if reading.kind == "ratio" and (clock := _CLOCK.match(text, first.start)):
            around = text[max(first.start - 60, 0) : clock.end() + 30]
            hinted = before.word.lower() in self._before_clock or (reading.unit and reading.unit.unit.key == "hour")
            return bool(self._clock_after.match(text, clock.end()) or (hinted and not self._ratio_cue.search(around)))
        hour = first.value < 25 and (first.form is Form.WHOLE or _CLOCK.match(text, first.start))
        return bool(hour and first.value < 13 and self._clock_after.match(text, reading.numbers[-1].end))

    def _is_pronoun(self, text: str, before: Previous, reading: Reading) -> bool:
        first = reading.numbers[0]
        if reading.kind != "value" or reading.comparator or text[first.start : first.end].lower() not in self._weak:
            return False
        if first.value != 1 or not self._not_counted:
            return first.value != 0 or before.word.lower() in self._determiners
        following = _ANY_WORD.match(text, reading.end)
        return before.word.lower() in self._determiners or not following or following[1].lower() in self._not_counted

    def _is_bare_label(self, text: str, backwards: str, before: Previous, reading: Reading) -> bool:
        first, last = reading.numbers[0], reading.numbers[-1]
        if before.word in _OPERATORS:
            return True
        if before.word == "=" or reading.errors or (reading.comparator and not is_year(first)):
            return False
        if reading.kind == "range" and text[first.end] in DASHES and abs(first.value) >= last.value >= 0:
            return first.value >= 0  # 123-45
        if first.form is Form.WHOLE:
            if self._date_after.match(text, last.end) or last.end - last.start > 6:
                return True
            if self._dotted_ordinals and _ORDINAL_DOT.match(text, last.end):
                return True
            if any(map(is_year, reading.numbers)) and self._are_years(text, reading):
                return True
        if reading.kind == "ratio":
            return False
        return _is_list_label(text, backwards, before, reading) or self._is_named(text, backwards, before, reading)

    def _are_years(self, text: str, reading: Reading) -> bool:
        if reading.kind == "ratio":
            return text[reading.numbers[0].end] == "/" or is_year(reading.numbers[0])
        if reading.kind == "value":
            return not _PLURAL_NOUN.match(text, reading.end)
        return reading.kind != "dimensions" and is_year(reading.numbers[0])

    def _is_named(self, text: str, backwards: str, before: Previous, reading: Reading) -> bool:
        """Whether a capitalised word makes a name of it: Boeing 747, SPSS 17.0."""
        word = before.word
        if not word[:1].isupper() or word[-1] == "." or word.lower() in self._not_names:
            return False
        if reading.start != reading.numbers[0].start or not _may_be_version(reading):
            return False
        opens_sentence = previous(backwards, before.start).word in EDGES
        counts = reading.unit or _PLURAL_NOUN.match(text, reading.end)
        return not (counts and (opens_sentence or word.isupper()))


def _may_be_version(reading: Reading) -> bool:
    first = reading.numbers[0]
    return first.form in (Form.WHOLE, Form.DECIMAL) and first.value >= 1 and first.scale == 1


def _is_list_label(text: str, backwards: str, before: Previous, reading: Reading) -> bool:
    first = reading.numbers[0]
    if reading.start != first.start or not _may_be_version(reading) or first.value >= 100:
        return False
    if before.word in EDGES:
        heading = before.word in BLOCK_EDGE or text[reading.end : reading.end + 1] in ".)"
        return heading and bool(_LIST_LABEL_END.match(text, reading.end))
    if first.form is not Form.WHOLE or reading.kind != "value" or text[reading.end : reading.end + 1] != ")":
        return False
    if before.word == "(":
        before = previous(backwards, before.start)
        return before.word in EDGES or (first.value < 10 and bool(_ENUMERATOR.match(text, reading.end)))
    return before.word in ":;" or (first.value < 10 and "(" not in text[max(reading.start - 80, 0) : reading.start])
