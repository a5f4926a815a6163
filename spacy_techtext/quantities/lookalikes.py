"""Numbers that are not quantities: years, dates, times, labels, parts of names and of formulas."""

import re

from spacy_techtext.core.caches import Memo
from spacy_techtext.core.english import plurals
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
    UNREADABLE,
    any_of,
)
from spacy_techtext.quantities.model import ParsedQuantity, WrittenNumber
from spacy_techtext.quantities.subdivisions import PRIMES
from spacy_techtext.quantities.text import NotationText, PrecedingWord
from spacy_techtext.quantities.unit_table import UnitTable
from spacy_techtext.quantities.vocabulary import NumberVocabulary

_OPERATORS = frozenset("+−*/^_×·∈∉∀∃→←↔⊂⊆∪∩|\\#§№™®")
_PRIMES = frozenset(PRIMES)
_JOINERS = frozenset("-–−+/:(){,._")
_GOES_ON = re.compile(
    rf"{LETTER}| ?{UNREADABLE}|[_′″'’₀-₉ₓ@+(]|[{DASHES}/:.](?:{LETTER}|[0-9])|-[(\[]|,[0-9]"
    rf"|{GAP}(?:[=+^∈<≤⩽]|−{SPACE}|\*{GAP}[\w(]|× ?10{DASH})"
)
_REGULAR_PLURAL = re.compile(r"(?:[a-z]{2,}[^\W\dsuia]s|[A-Z]{2,}[^\W\dSUIA]S)(?<!\bdoes)")
_GLUED_LABEL = re.compile(r"[a-z]+([A-Z][a-z]+\.?)")  # inTable, where a converter lost the space.
_ELLIPSIS = re.compile(rf"{GAP},{GAP}(?:…|⋯|\. ?\.)")
_NUCLIDE = re.compile(rf"[0-9]+ {LETTER}+")
_EQUATION_NUMBER = re.compile(r"[0-9]{1,2}(?:\.[0-9]{1,2})?\)")
_ANY_WORD = re.compile(rf"{SPACE}({LETTER}++)")
_LIST_LABEL_END = re.compile(rf"[.):]?{SPACE}[A-ZÆØÅ{HIDDEN}]|[.)](?:{SPACE}|{SENTENCE_EDGE})")
_CLOCK = re.compile(r"(?:[01]?[0-9]|2[0-4])[:.][0-5][0-9](?::[0-5][0-9])?(?![0-9])")
_ORDINAL_DOT = re.compile(rf"\.(?:{SPACE}[a-zæøå]|{DASH})")
_ENUMERATOR = re.compile(rf"\)(?:{SPACE}{LETTER}|{GAP}[({HIDDEN}]|{LETTER})")
_CODE = re.compile(r"(?:[-+–() /.]{0,3}[0-9]++)*+")
_STANDARD = re.compile(r"[0-9]++[A-Za-z]{0,2}(?:[-–./:+][A-Z]?[0-9]++[a-z]?)*+(?![,.][0-9]| ?(?:%|°|V\b|mm\b))")
_DIALLING_CODE = re.compile(r"\+[0-9]{1,3}(?:[ -]\(?[0-9]{1,5}\)?){2}")
_ARGUMENTS = re.compile(rf"[0-9]{{1,3}}(?:, ?[0-9.]{{1,6}})?\){GAP}=")  # F (1, 88) =
# Miller's indices of a crystal's planes.
_INDICES = re.compile(rf"(?<=[(\[{{<])[0-9](?:[ {THIN}][0-9]){{2,3}}(?=[)\]}}>])|(?<=[\[{{])[0-9]{{3}}(?=[\]}}])")
_KEY_END = re.compile(rf"{SPACE}[-–=]{SPACE}{LETTER}{{2}}")
_OPERATOR_FOLLOWS = re.compile(rf"{GAP}[+=^]|{SPACE}[-−]{SPACE}")
_TOWN = re.compile(rf"{SPACE}[A-ZÆØÅ][a-zà-ÿ]{{2}}")


class NonQuantityFilter:
    """Rejects numbers by the words and marks around them."""

    def __init__(self, vocabulary: NumberVocabulary, units: UnitTable) -> None:
        self._symbols, self._nuclides = units.symbols, units.files.words["spaced_nuclides"]
        self._standards, self._before_equation = vocabulary.words("standards"), vocabulary.words("before_equation")
        self._one_letter_words = vocabulary.words("one_letter_words")
        self.designation = re.compile("|".join(vocabulary.designations) or "(?!)").match
        self._dotted_ordinals = vocabulary.dotted_ordinals
        labels = vocabulary.words("labels")
        self._labels = labels | {label + "s" for label in labels if len(label) > 1}
        self._label_endings = tuple(vocabulary.words("label_endings"))
        self._codes = vocabulary.words("codes")
        self._not_names = vocabulary.words("not_names")
        self._before_decade = vocabulary.words("before_decade")
        self._before_year = vocabulary.words("before_year")
        self._before_clock = vocabulary.words("before_clock")
        self._weak, self._determiners = vocabulary.words("weak"), vocabulary.words("determiners")
        self._articles, self._vague = vocabulary.words("articles"), vocabulary.words("vague")
        self._dated, self._totals, self._of = map(vocabulary.words, ("dated", "totals", "of"))
        self._counted = units.files.words["counted"]
        self._not_counted = vocabulary.words("not_counted")
        dates = vocabulary.words("months") | vocabulary.words("eras")
        dates |= {word.upper() for word in dates}
        self._dates = {word.rstrip(".") for word in dates}
        streets = rf"(?:[A-Z][\w'ʼ]+ ){{0,3}}{any_of(vocabulary.words('streets'))}"
        self._name_after = re.compile(rf"[.,]?{SPACE}(?:(?:of )?{any_of(dates)}|{streets})\b")
        self._clock_after = re.compile(rf"{GAP}{any_of(vocabulary.words('after_clock'))}(?!\w)")
        self._ratio_cue = re.compile(any_of(vocabulary.words("ratio_cues")), re.IGNORECASE)
        self.cues = Memo(self._cues)

    def _cues(self, word: str) -> tuple[bool, bool]:
        """Whether `code_end`, and whether `names`, can find anything after this word. After most they cannot."""
        bare = word.lower().rstrip(".")
        is_listed = bare in self._labels or bare in self._vague or bare in self._before_year or word == "("
        is_label = bare.endswith(self._label_endings) or bool(_GLUED_LABEL.fullmatch(word))
        cues_code = word in self._standards or bare in self._codes or word in "([{<:#+"
        return cues_code, is_listed or is_label or word.rstrip(".") in self._dates

    def code_end(self, text: NotationText, before: PrecedingWord, start: int) -> int:
        """The end of a telephone number, standard or crystal plane that starts here; else 0."""
        if before.word in self._standards and (code := _STANDARD.match(text, start)):
            return code.end()
        word = before.lower
        if word in "([{<" and (indices := _INDICES.match(text, start)):
            return indices.end()
        if word in ":#+(":
            for _ in range(3):
                before = PrecedingWord(text, before.start)
                if (word := before.lower) not in ":#+":
                    break
        if word.rstrip(".") in self._codes or (text[start] == "+" and _DIALLING_CODE.match(text, start)):
            code = _CODE.match(text, start)
            return code.end() if code else 0
        return 0

    def names(self, text: NotationText, before: PrecedingWord, first: ParsedQuantity) -> bool:
        """Whether what stands before makes a label, a date or an argument of an amount, and of a list that it opens."""
        number, unit, word = first.numbers[0], first.unit, before.lower
        if word[-1:] == "." and len(word) < 7:
            word = word[:-1]
        if number.form == "words":
            labelled = word in self._labels and unit is None and not _is_plural_after(text, first.end)
            return labelled or word in self._vague
        if unit and unit.end - unit.start > 3 and text[number.end] == "-":  # a test 96-well plate
            return False
        if word in self._labels or (word.endswith(self._label_endings) and word not in self._not_names):
            return _is_labelled(before.word, first)
        if word != before.word and (glued := _GLUED_LABEL.fullmatch(before.word)):
            return glued[1].lower().rstrip(".") in self._labels and len(glued[1]) > 3 and _is_labelled(glued[1], first)
        if word == "(" and unit is None:
            function = PrecedingWord(text, before.start)
            called = function.glued and len(function.word) == 1 and function.word.isalnum()
            if function.lower in self._before_equation and _EQUATION_NUMBER.match(text, number.start):
                return True
            return called or bool(_ARGUMENTS.match(text, number.start))
        if number.form != "whole" or (unit and unit.unit.dimension != "count"):
            return False
        return before.word.rstrip(".") in self._dates or (word in self._before_year and 1500 <= number.value < 2100)

    def rejects(self, text: NotationText, before: PrecedingWord, reading: ParsedQuantity, floor: int) -> bool:
        """Whether this amount or list, taken whole, is something else. The last quantity ended at `floor`."""
        first, unit = reading.numbers[0], reading.unit
        for number in reading.numbers:
            if number.form == "doubtful":
                return True
        may_be_clock = first.value < 13 and (unit is None or unit.end - unit.start <= 2 or len(reading.numbers) > 1)
        if (may_be_clock or reading.kind == "ratio") and self._is_clock(text, before, reading):
            return True
        if before.glued and before.word in _JOINERS:
            is_paired = (
                unit and before.word in "/-" and before.start == floor > 0 and text[floor - 1].isalpha()
            )  # 5V/2A
            if not is_paired and _is_attached(text, before, reading):
                return True
        elif (len(before.word) < 3 or first.value < 0) and self._is_stray_script(text, before, reading, floor):
            return True
        if first.form == "words" and text[first.start : first.end].lower() in self._articles:
            return unit is None or unit.unit.dimension == "count"
        if unit:
            if unit.start == first.end and unit.end == first.end + 1 and self._is_lettered(text, before, first):
                return True
            return unit.unit.dimension == "count" and self._is_named(text, before, reading)
        if _GOES_ON.match(text, reading.end) and not (first.form == "words" and text[reading.end] in "(,"):
            return True
        if first.form == "words":
            return self._is_pronoun(text, before, reading)
        return self._is_bare_label(text, before, reading)

    def _is_lettered(self, text: NotationText, before: PrecedingWord, number: WrittenNumber) -> bool:
        """Whether one letter glued to a number makes a decade, a model or algebra: the 60s, 2182A, 2x + 1."""
        letter = text[number.end]
        if number.form != "whole" or not letter.isalpha():
            return False
        if letter == "s" and number.value % 10 == 0:
            return number.value >= 1000 or before.lower in self._before_decade
        algebra = letter.islower() and (before.word == "+" or _OPERATOR_FOLLOWS.match(text, number.end + 1))
        # A rating is a round number; a temperature in kelvin need not be.
        is_model = letter.isupper() and number.value > 1000 and number.value % 10 != 0
        return bool(algebra) or (is_model and not (number.unit and number.unit.unit.dimension == "temperature"))

    def _is_stray_script(self, text: NotationText, before: PrecedingWord, reading: ParsedQuantity, floor: int) -> bool:
        """Whether a small number is a script that a converter set on the line (τ 0, s −1), or has lost its sign."""
        word, first, unit = before.word, reading.numbers[0], reading.unit
        if word == UNREADABLE or (word in _PRIMES and before.glued and text[before.start - 1].isdigit()):
            return True
        if (len(word) != 1 and first.value >= 0) or reading.start not in (first.start, before.start):
            return False
        if reading.errors or before.glued or before.start < floor or text.has_scripts:
            return False
        written = text[first.start : first.end]
        if first.value < 0:
            is_base = word == ")" or (word in self._symbols and word not in self._one_letter_words and word.isalpha())
            is_minus = written.startswith("−") or (unit is None and len(word) > 1)
            return is_base and first.value >= -4 and is_minus and (len(written) == 2 or word == ")")
        if reading.start != first.start or not word.isalpha() or not written.isdigit() or reading.kind != "value":
            return False
        is_word = word in self._one_letter_words and (word.islower() or PrecedingWord(text, before.start).word in EDGES)
        return not is_word and (first.value < 100 if unit is None else first.value < 3 and unit.end - unit.start == 1)

    def _is_clock(self, text: NotationText, before: PrecedingWord, reading: ParsedQuantity) -> bool:
        first = reading.numbers[0]
        if reading.kind == "ratio" and (clock := _CLOCK.match(text, first.start)):
            around = text[max(first.start - 60, 0) : clock.end() + 30]
            hinted = first.value > 1 or before.lower in self._before_clock or bool(reading.unit)
            return bool(self._clock_after.match(text, clock.end()) or (hinted and not self._ratio_cue.search(around)))
        if first.value >= 13 or not self._clock_after.match(text, reading.numbers[-1].end):
            return False
        return first.form in ("whole", "words") or bool(_CLOCK.match(text, first.start))

    def _is_pronoun(self, text: NotationText, before: PrecedingWord, reading: ParsedQuantity) -> bool:
        first = reading.numbers[0]
        if reading.kind != "value" or reading.comparator or text[first.start : first.end].lower() not in self._weak:
            return False
        if before.lower in self._determiners:
            return True
        if first.value != 1 or not self._not_counted:
            return first.value < 100 and first.value != 0
        # What one counts is singular, so a word in -s is the verb of "one obtains".
        following = _ANY_WORD.match(text, reading.end)
        return not following or following[1].lower() in self._not_counted or _is_plural_after(text, reading.end)

    def _is_bare_label(self, text: NotationText, before: PrecedingWord, reading: ParsedQuantity) -> bool:
        first, last = reading.numbers[0], reading.numbers[-1]
        if before.word in _OPERATORS and reading.start == first.start:
            return True
        if first.form == "whole" and _ELLIPSIS.match(text, reading.end):  # i = 1, …, n
            return True
        if before.word == "=" or reading.errors or (reading.comparator and not first.is_year):
            return False
        if (nuclide := _NUCLIDE.match(text, first.start)) and nuclide[0] in self._nuclides:
            return True
        if reading.kind == "range" and text[first.end] in DASHES and first.value >= last.value >= 0:
            return True  # 123-45
        if first.form == "whole" and self._is_date_or_address(text, before, reading):
            return True
        if reading.kind == "ratio":
            return False
        return _is_list_label(text, before, reading) or self._is_named(text, before, reading)

    def _is_date_or_address(self, text: NotationText, before: PrecedingWord, reading: ParsedQuantity) -> bool:
        first, last = reading.numbers[0], reading.numbers[-1]
        digits = last.end - last.start if last.form == "whole" else 0
        is_postcode = digits > 3 and before.word != ":" and _TOWN.match(text, last.end)
        if digits > 6 or is_postcode or self._name_after.match(text, last.end):
            return True
        if self._dotted_ordinals and _ORDINAL_DOT.match(text, last.end):
            return True
        if reading.kind == "ratio":
            return first.is_year or (text[first.end] == "/" and last.is_year and len(reading.numbers) == 3)
        if not first.is_year or reading.kind == "dimensions":
            return False
        return reading.kind != "value" or not self._counts(text, before, reading.end)

    def _counts(self, text: NotationText, before: PrecedingWord, end: int) -> bool:
        """Whether a number like a year counts what follows: 2000 sheep, 1984 healthy adults, but not 1990 levels."""
        word = _ANY_WORD.match(text, end)
        if word is None or word[1] in self._dated or word[1] in self._not_counted:
            return False
        if _is_plural_after(text, end):
            return True
        noun = _ANY_WORD.match(text, word.end())
        if noun is None or not word[1].islower() or not _is_plural_after(text, word.end()):
            return False
        is_total = before.lower in self._of and PrecedingWord(text, before.start).lower in self._totals
        return is_total or (noun[1] in self._counted and before.lower not in self._determiners)

    def _is_named(self, text: NotationText, before: PrecedingWord, reading: ParsedQuantity) -> bool:
        """Whether a capitalised word makes a name of it: Boeing 747, SPSS 17.0."""
        word, first = before.word, reading.numbers[0]
        if not word[:1].isupper() or word[-1] == "." or before.lower in self._not_names:
            return False
        # After a short symbol, a decimal is its value: Pb 26.21.
        if reading.start != first.start or not _may_be_version(first) or (len(word) < 3 and first.form == "decimal"):
            return False
        around = text[max(before.start - 20, 0) : reading.end + 20]
        if around.isupper() and sum(map(str.isalpha, around)) > 12:
            return False  # All the text is in capitals.
        counts = reading.unit or _is_plural_after(text, reading.end)
        return not (
            counts and ((word.isupper() and first.value > 3) or PrecedingWord(text, before.start).word in EDGES)
        )


def _is_plural_after(text: str, position: int) -> bool:
    word = _ANY_WORD.match(text, position)
    if word is None or text[word.end() : word.end() + 1].isdigit():
        return False
    is_irregular = word[1].islower() and word[1][-1] != "s" and plurals().is_plural(word[1])
    return is_irregular or bool(_REGULAR_PLURAL.fullmatch(word[1]))


def _may_be_version(number: WrittenNumber) -> bool:
    return number.form in ("whole", "decimal") and number.value >= 1 and number.scale == 1


def _is_labelled(label: str, first: ParsedQuantity) -> bool:
    unit, number = first.unit, first.numbers[0]
    if unit is None:
        return first.kind != "ratio" and not first.errors and (number.form == "whole" or _may_be_version(number))
    # Fig. 2h and day 3 cells, but not "a sample 5 mm thick".
    panel = unit.end - unit.start == 1 and unit.unit.dimension != "fraction" and label.istitle()
    return number.form == "whole" and (panel or (unit.unit.dimension == "count"))


def _is_attached(text: NotationText, before: PrecedingWord, reading: ParsedQuantity) -> bool:
    """Whether the number hangs on the end of a name, a path or a formula: IL-6, C57BL/6, x+1."""
    first, unit, joiner = reading.numbers[0], reading.unit, before.word
    if reading.start != first.start:
        return False
    if joiner == "(":  # The exponent of 7(-4), which could not be read.
        return first.value < 0 and first.end - first.start < 4 and text[before.start - 1 : before.start].isdigit()
    if joiner in "){":  # After a space, a brace opens a set of values.
        return unit is None and (joiner == ")" or PrecedingWord(text, before.start).glued)
    joined = PrecedingWord(text, before.start)
    if not joined.glued or not (joined.word[-1:].isalnum() or joined.word in tuple(")]′'…")):
        return False
    if unit is None or joiner in "._+−" or first.form == "words":
        return True
    # PBS-0.1% Tween and 95 °C/30 s, but not IL-6 ng/ml or C57BL/6J.
    if unit.unit.key == "percent" or PrecedingWord(text, joined.start).word == "°":
        return False
    if joiner == "/":
        return len(joined.word) == 1 or (unit.start == first.end and text[unit.start].isupper())
    return joiner == "-" and first.form == "whole"


def _is_list_label(text: NotationText, before: PrecedingWord, reading: ParsedQuantity) -> bool:
    first = reading.numbers[0]
    if reading.start != first.start or first.value >= 100 or not _may_be_version(first):
        return False
    if before.word in EDGES:
        heading = before.word in BLOCK_EDGE or text[reading.end : reading.end + 1] in ".)"
        return heading and bool(_LIST_LABEL_END.match(text, reading.end))
    if before.word in ";:" and first.form == "whole" and _KEY_END.match(text, reading.end):
        return True
    if first.form != "whole" or reading.kind != "value" or text[reading.end : reading.end + 1] != ")":
        return False
    if before.word == "(":
        before = PrecedingWord(text, before.start)
        return before.word in EDGES or (first.value < 10 and bool(_ENUMERATOR.match(text, reading.end)))
    return first.value < 10 and "(" not in text[max(reading.start - 80, 0) : reading.start]
