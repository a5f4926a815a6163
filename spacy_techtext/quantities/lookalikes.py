"""Numbers that are not quantities: years, dates, times, labels, parts of names and of formulas."""

import re

from spacy_techtext.quantities.characters import (
    BLOCK_EDGE,
    DASH,
    DASHES,
    EDGES,
    GAP,
    HIDDEN,
    LETTER,
    SENTENCE_EDGE,
    SPACE,
    THIN,
    any_of,
)
from spacy_techtext.quantities.language import Language
from spacy_techtext.quantities.model import Number, Reading
from spacy_techtext.quantities.page import Page, Previous

_OPERATORS = frozenset("+−*/^_×·∈∉∀∃→←↔⊂⊆∪∩|\\#§№™®")
_JOINERS = frozenset("-–−+/:(){,._")
_GOES_ON = re.compile(
    rf"{LETTER}|[_′″'’₀-₉ₓ@+(]|[{DASHES}/:.](?:{LETTER}|[0-9])|-[(\[]|,[0-9]"
    rf"|{GAP}(?:[=+^∈<≤⩽]|−{SPACE}|\*{GAP}[\w(]|× ?10{DASH})"
)
_PLURAL_NOUN = re.compile(rf"{SPACE}(?:[a-z]{{2,}}[^\W\dsuia]s|[A-Z]{{2,}}[^\W\dSUIA]S|mice|children)\b(?<!\bdoes)")
_ANY_WORD = re.compile(rf"{SPACE}({LETTER}++)")
_LIST_LABEL_END = re.compile(rf"[.):]?{SPACE}[A-ZÆØÅ{HIDDEN}]|[.)](?:{SPACE}|{SENTENCE_EDGE})")
_CLOCK = re.compile(r"(?:[01]?[0-9]|2[0-4])[:.][0-5][0-9](?::[0-5][0-9])?(?![0-9])")
_ORDINAL_DOT = re.compile(rf"\.(?:{SPACE}[a-zæøå]|{DASH})")
_ENUMERATOR = re.compile(rf"\)(?:{SPACE}{LETTER}|{GAP}[({HIDDEN}]|{LETTER})")
_CODE = re.compile(r"(?:[-+–() /.]{0,3}[0-9]++)*+")
_DIALLING_CODE = re.compile(r"\+[0-9]{1,3}(?:[ -]\(?[0-9]{1,5}\)?){2}")
_ARGUMENTS = re.compile(rf"[0-9]{{1,3}}(?:, ?[0-9.]{{1,6}})?\){GAP}=")  # F (1, 88) =
_INDICES = re.compile(rf"(?<=[(\[{{<])[0-9](?:[ {THIN}][0-9]){{2,3}}(?=[)\]}}>])|(?<=\[)[0-9]{{3}}(?=\])")  # Miller's
_KEY_END = re.compile(rf"{SPACE}[-–=]{SPACE}{LETTER}{{2}}")
_OPERATOR_FOLLOWS = re.compile(rf"{GAP}[+=^]|{SPACE}[-−]{SPACE}")
_TOWN = re.compile(rf"{SPACE}[A-ZÆØÅ][a-zà-ÿ]{{2}}")


class Lookalikes:
    def __init__(self, language: Language) -> None:
        self._dotted_ordinals = language.dotted_ordinals
        labels = language.words("labels")
        self._labels = labels | {label + "s" for label in labels if len(label) > 1}
        self._label_endings = tuple(language.words("label_endings"))
        self._codes = language.words("codes")
        self._not_names = language.words("not_names")
        self._before_decade = language.words("before_decade")
        self._before_year = language.words("before_year")
        self._before_clock = language.words("before_clock")
        self._weak, self._determiners = language.words("weak"), language.words("determiners")
        self._articles, self._vague = language.words("articles"), language.words("vague")
        self._not_counted = language.words("not_counted")
        dates = language.words("months") | language.words("eras")
        dates |= {word.upper() for word in dates}
        self._dates = {word.rstrip(".") for word in dates}
        streets = rf"(?:[A-Z][\w'ʼ]+ ){{0,3}}{any_of(language.words('streets'))}"
        self._name_after = re.compile(rf"[.,]?{SPACE}(?:(?:of )?{any_of(dates)}|{streets})\b")
        self._clock_after = re.compile(rf"{GAP}{any_of(language.words('after_clock'))}(?!\w)")
        self._ratio_cue = re.compile(any_of(language.words("ratio_cues")), re.IGNORECASE)

    def code_end(self, page: Page, before: Previous, start: int) -> int:
        """The end of a telephone number, catalogue number or crystal plane that starts here; 0 if there is none."""
        word = before.lower
        if word in "([{<" and (indices := _INDICES.match(page, start)):
            return indices.end()
        if word in ":#+(":
            for _ in range(3):
                before = Previous(page, before.start)
                if (word := before.lower) not in ":#+":
                    break
        if word.rstrip(".") in self._codes or (page[start] == "+" and _DIALLING_CODE.match(page, start)):
            code = _CODE.match(page, start)
            return code.end() if code else 0
        return 0

    def names(self, page: Page, before: Previous, first: Reading) -> bool:
        """Whether what stands before makes a label, a date or an argument of an amount, and of a list that it opens."""
        number, unit, word = first.numbers[0], first.unit, before.lower
        if word[-1:] == "." and len(word) < 7:
            word = word[:-1]
        if number.form == "words":
            labelled = word in self._labels and unit is None and not _PLURAL_NOUN.match(page, first.end)
            return labelled or word in self._vague
        if word in self._labels or (word.endswith(self._label_endings) and word not in self._not_names):
            return _is_labelled(before.word, first)
        if word == "(" and unit is None:
            function = Previous(page, before.start)
            called = function.glued and len(function.word) == 1 and function.word.isalnum()
            return called or bool(_ARGUMENTS.match(page, number.start))
        if number.form != "whole" or (unit and unit.unit.dimension != "count"):
            return False
        return before.word.rstrip(".") in self._dates or (word in self._before_year and 1500 <= number.value < 2100)

    def rejects(self, page: Page, before: Previous, reading: Reading) -> bool:
        """Whether this amount or list, taken whole, is something else."""
        first, unit = reading.numbers[0], reading.unit
        for number in reading.numbers:
            if number.form == "doubtful":
                return True
        if (first.value < 13 or reading.kind == "ratio") and self._is_clock(page, before, reading):
            return True
        if before.glued and before.word in _JOINERS and _is_attached(page, before, reading):
            return True
        if first.form == "words" and page[first.start : first.end].lower() in self._articles:
            return unit is None or unit.unit.dimension == "count"
        if unit:
            if unit.start == first.end and unit.end == first.end + 1 and self._is_lettered(page, before, first):
                return True
            return unit.unit.dimension == "count" and self._is_named(page, before, reading)
        if _GOES_ON.match(page, reading.end) and not (first.form == "words" and page[reading.end] in "(,"):
            return True
        if first.form == "words":
            return self._is_pronoun(page, before, reading)
        return self._is_bare_label(page, before, reading)

    def _is_lettered(self, page: Page, before: Previous, number: Number) -> bool:
        """Whether one letter glued to a number makes a decade, a model or algebra: the 60s, 2182A, 2x + 1."""
        letter = page[number.end]
        if number.form != "whole" or not letter.isalpha():
            return False
        if letter == "s" and number.value % 10 == 0:
            return number.value >= 1000 or before.lower in self._before_decade
        algebra = letter.islower() and (before.word == "+" or _OPERATOR_FOLLOWS.match(page, number.end + 1))
        return bool(algebra) or (letter in "ACJLNT" and number.value > 1000)

    def _is_clock(self, page: Page, before: Previous, reading: Reading) -> bool:
        first = reading.numbers[0]
        if reading.kind == "ratio" and (clock := _CLOCK.match(page, first.start)):
            around = page[max(first.start - 60, 0) : clock.end() + 30]
            hinted = first.value > 1 or before.lower in self._before_clock or bool(reading.unit)
            return bool(self._clock_after.match(page, clock.end()) or (hinted and not self._ratio_cue.search(around)))
        if first.value >= 13 or not self._clock_after.match(page, reading.numbers[-1].end):
            return False
        return first.form in ("whole", "words") or bool(_CLOCK.match(page, first.start))

    def _is_pronoun(self, page: Page, before: Previous, reading: Reading) -> bool:
        first = reading.numbers[0]
        if reading.kind != "value" or reading.comparator or page[first.start : first.end].lower() not in self._weak:
            return False
        if before.lower in self._determiners:
            return True
        if first.value != 1 or not self._not_counted:
            return first.value < 100 and first.value != 0
        # What one counts is singular, so a word in -s is the verb of "one obtains".
        following = _ANY_WORD.match(page, reading.end)
        return not following or following[1].lower() in self._not_counted or bool(_PLURAL_NOUN.match(page, reading.end))

    def _is_bare_label(self, page: Page, before: Previous, reading: Reading) -> bool:
        first, last = reading.numbers[0], reading.numbers[-1]
        if before.word in _OPERATORS and reading.start == first.start:
            return True
        if before.word == "=" or reading.errors or (reading.comparator and not first.is_year):
            return False
        if reading.kind == "range" and page[first.end] in DASHES and first.value >= last.value >= 0:
            return True  # 123-45
        if first.form == "whole" and self._is_date_or_address(page, reading):
            return True
        if reading.kind == "ratio":
            return False
        return _is_list_label(page, before, reading) or self._is_named(page, before, reading)

    def _is_date_or_address(self, page: Page, reading: Reading) -> bool:
        first, last = reading.numbers[0], reading.numbers[-1]
        digits = last.end - last.start if last.form == "whole" else 0
        if digits > 6 or self._name_after.match(page, last.end) or (digits > 3 and _TOWN.match(page, last.end)):
            return True
        if self._dotted_ordinals and _ORDINAL_DOT.match(page, last.end):
            return True
        if reading.kind == "ratio":
            return first.is_year or (page[first.end] == "/" and last.is_year and len(reading.numbers) == 3)
        if not first.is_year or reading.kind == "dimensions":
            return False
        return reading.kind != "value" or not _PLURAL_NOUN.match(page, reading.end)

    def _is_named(self, page: Page, before: Previous, reading: Reading) -> bool:
        """Whether a capitalised word makes a name of it: Boeing 747, SPSS 17.0."""
        word, first = before.word, reading.numbers[0]
        if not word[:1].isupper() or word[-1] == "." or before.lower in self._not_names:
            return False
        # After a short symbol, a decimal is its value: Pb 26.21.
        if reading.start != first.start or not _may_be_version(first) or (len(word) < 3 and first.form == "decimal"):
            return False
        around = page[max(before.start - 20, 0) : reading.end + 20]
        if around.isupper() and sum(map(str.isalpha, around)) > 12:
            return False  # All the text is in capitals.
        counts = reading.unit or _PLURAL_NOUN.match(page, reading.end)
        return not (counts and ((word.isupper() and first.value > 3) or Previous(page, before.start).word in EDGES))


def _may_be_version(number: Number) -> bool:
    return number.form in ("whole", "decimal") and number.value >= 1 and number.scale == 1


def _is_labelled(label: str, first: Reading) -> bool:
    unit, number = first.unit, first.numbers[0]
    if unit is None:
        return first.kind != "ratio" and not first.errors and (number.form == "whole" or _may_be_version(number))
    # Fig. 2h and day 3 cells, but not "a sample 5 mm thick".
    panel = unit.end - unit.start == 1 and unit.unit.dimension != "fraction" and label.istitle()
    return number.form == "whole" and (panel or unit.unit.dimension == "count")


def _is_attached(page: Page, before: Previous, reading: Reading) -> bool:
    """Whether the number hangs on the end of a name, a path or a formula: IL-6, C57BL/6, x+1."""
    first, unit, joiner = reading.numbers[0], reading.unit, before.word
    if reading.start != first.start or joiner == "(":
        return False
    if joiner in "){":
        return unit is None
    joined = Previous(page, before.start)
    if not joined.glued or not (joined.word[-1:].isalnum() or joined.word in tuple(")]′'…")):
        return False
    if unit is None or joiner in "._+−" or first.form == "words":
        return True
    # PBS-0.1% Tween and 95 °C/30 s, but not IL-6 ng/ml or C57BL/6J.
    if unit.unit.key == "percent" or Previous(page, joined.start).word == "°":
        return False
    if joiner == "/":
        return len(joined.word) == 1 or (unit.start == first.end and page[unit.start].isupper())
    return joiner == "-" and first.form == "whole"


def _is_list_label(page: Page, before: Previous, reading: Reading) -> bool:
    first = reading.numbers[0]
    if reading.start != first.start or first.value >= 100 or not _may_be_version(first):
        return False
    if before.word in EDGES:
        heading = before.word in BLOCK_EDGE or page[reading.end : reading.end + 1] in ".)"
        return heading and bool(_LIST_LABEL_END.match(page, reading.end))
    if before.word in ";:" and first.form == "whole" and _KEY_END.match(page, reading.end):
        return True
    if first.form != "whole" or reading.kind != "value" or page[reading.end : reading.end + 1] != ")":
        return False
    if before.word == "(":
        before = Previous(page, before.start)
        return before.word in EDGES or (first.value < 10 and bool(_ENUMERATOR.match(page, reading.end)))
    return first.value < 10 and "(" not in page[max(reading.start - 80, 0) : reading.start]
