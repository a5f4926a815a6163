"""One number, in digits (−1.5 × 10³, 1 1/2) or in words (twenty-four, two and a half)."""

import re
import unicodedata
from typing import NamedTuple

from spacy_techtext.quantities.characters import (
    BLOCK_EDGE,
    DASH,
    DASHES,
    FRACTION_SLASH,
    GAP,
    LETTER,
    MINUS,
    NUMBER_BEFORE,
    SPACE,
    SUPERSCRIPTS,
    THIN,
    VULGAR_FRACTIONS,
    WORD_END,
    any_of,
    exponent_of,
)
from spacy_techtext.quantities.model import WrittenNumber, times
from spacy_techtext.quantities.vocabulary import NumberVocabulary

MAX_DIGITS = 30
MAX_EXPONENT = 200

_SIGN = rf"[{DASHES}+]|{MINUS}[ {THIN}]"
# The dot of 5·3 is a decimal mark, and that of 5·10⁻³ multiplies.
_RAISED_POINT = rf"(?:(?<=\b0)·|·(?!10(?:[{SUPERSCRIPTS}⁻^{DASHES}]|[1-9][0-9]?\b)))"
_DIGITS = (
    rf"[0-9]++(?:[.,][0-9]++|['’][0-9]{{3}}(?![0-9])|{_RAISED_POINT}[0-9]++|{THIN}[0-9]{{3}}(?![0-9]))*+|\.[0-9]++"
)
_RAISED = rf"(?:⁻[ {THIN}]?|⁺)?[{SUPERSCRIPTS}]{{1,3}}+(?:˙[{SUPERSCRIPTS}]{{1,3}})?(?![{SUPERSCRIPTS}ᐟ˙₊₋])"
_SIGNED = rf"[{DASHES}+]?[0-9]{{1,3}}+(?:\.[0-9]{{1,3}})?"
_CARET = rf"(?:\^|\*\*)(?:{_SIGNED}|\({_SIGNED}\)|\{{{_SIGNED}\}})"
_STATED_EXPONENT = rf"[ {THIN}]?(?:{_RAISED}|{_CARET})"
# What is left of an exponent once the markup is stripped.
_FLAT_EXPONENT = (
    rf"(?:(?:[ {THIN}]?{MINUS}|{DASH})[ {THIN}]?[0-9]{{1,2}}|[ {THIN}][-–][0-9]{{1,2}}|[ {THIN}]?[1-9][0-9]?)"
    rf"(?![.,]?[0-9]|/[0-9])|[ {THIN}]?\({DASH}[0-9]{{1,2}}\)|\([0-9]{{1,2}}\)"
)
_TIMES_TEN = rf"[×xX*·]{GAP}10(?:(?P<stated>{_STATED_EXPONENT})|(?P<flat>{_FLAT_EXPONENT}))"

_MULTIPLIER = re.compile(rf"{GAP}(?P<bracket>\()?{_TIMES_TEN}(?(bracket)\))")
# A full stop for the multiplication sign, as in much of Europe: 5.10⁻⁴, 2.5.10(-4).
_DOTTED_POWER = re.compile(
    rf"(?P<mantissa>[1-9](?:[.,][0-9]{{1,3}})?)\.10(?:(?P<exponent>(?=⁻){_RAISED}|{_CARET}|\({DASH}[0-9]{{1,2}}\)"
    rf"|{MINUS}[1-9][0-9]?(?![.,]?[0-9])|{_RAISED}(?= [^\WA-Z]))|[-–][1-9][0-9]?(?![.,]?[0-9]))"
)
_E_NOTATION = re.compile(rf"[eE](?P<exponent>[{DASHES}+]?[0-9]{{1,3}})(?![0-9]|{LETTER}[0-9])")
_EXPONENT = re.compile(_STATED_EXPONENT)
_LAST_DIGITS_ERROR = re.compile(rf"{THIN}?\(([0-9]{{1,2}})\)")
_DENOMINATOR = re.compile(rf"[/{FRACTION_SLASH}]([1-9][0-9]{{0,5}}(?:,000)*)(?:ths?\b)?(?![.,/]?[0-9])")
_MIXED = re.compile(
    rf"[ {THIN}]?(?P<vulgar>[{VULGAR_FRACTIONS}])"
    rf"|[ {THIN}-](?P<over>[1-9][0-9]?)"
    rf"(?:/(?=(?:[2348]|16|32|64)(?![0-9]))|{FRACTION_SLASH})(?P<under>[1-9][0-9]{{0,2}})(?![.,/]?[0-9])"
)
_VULGAR = re.compile(rf"({_SIGN})?([{VULGAR_FRACTIONS}])")
_SPACED_GROUPS = r"(?: [0-9]{3}(?![0-9]))++"
# Decimals in groups of three: 1.602 176 634, 9.806 65.
_DECIMAL_GROUPS = re.compile(r"(?<=[.,][0-9]{3})(?: [0-9]{3}(?![0-9]))*(?: [0-9]{1,4})?(?<![.,]...)(?![.,]?[0-9])")
_DECIMAL_COMMA = re.compile(r"0,[0-9]{2,9}(?![,0-9])|0,[0-9](?= ?[a-zµ°%])|[1-9]?[0-9],[0-9]{1,2}(?= ?%)")
_WORD_BEFORE = re.compile(r"(\w-)\Z|([^\W\d]+) \Z")
_NUMBER_OR_END = re.compile(rf"[ \t]+[0-9]|[\t\r\n{BLOCK_EDGE}]|\Z")
_SIZE_OF_MANY = re.compile(rf"[ -]{LETTER}{{1,2}} [a-z]{{3,}}[^\Wsui]s\b")  # 12 100 ml flasks


def power_of_ten(exponent: float) -> float:
    return float(f"1e{exponent:.0f}") if exponent.is_integer() else float(10**exponent)


class NumeralParser:
    """Reads digits with their sign, groups, fraction and power of ten."""

    def __init__(self, vocabulary: NumberVocabulary, decimal: str) -> None:
        self._vocabulary = vocabulary
        self._decimal = decimal
        self._labels = vocabulary.words("labels")
        abbreviated = rf"(?-i:[kKMB])(?= {any_of(vocabulary.words('counted_in_magnitudes'))}\b)"
        magnitudes = f"{any_of(vocabulary.magnitudes)}|{abbreviated}"
        more = rf"(?<=\.10)[{DASHES}]|[eE(/{FRACTION_SLASH}^*{SUPERSCRIPTS}⁻⁺-]"
        more += rf"|{GAP}(?:[0-9{VULGAR_FRACTIONS}×xX*·^(⁻]|(?i:{magnitudes}))"
        self._numeral = re.compile(rf"({_SIGN})?({_DIGITS})(?=({more})?)")
        self._magnitude = re.compile(rf"(?:-|{GAP})({magnitudes}){WORD_END}", re.IGNORECASE)
        # Most numbers are a few digits that nothing goes on from.
        decimals = r"(\.[0-9]{1,9}+)?+" if decimal == "." else "()"
        self.match_plain = re.compile(rf"(?:[1-9][0-9]{{0,9}}+|0){decimals}(?![.,'’·]?[0-9]|{more})").match
        mark, other = re.escape(decimal), "," if decimal == "." else r"\."
        self._plain_decimal = re.compile(rf"(?:0|[1-9][0-9]{{0,14}}){mark}[0-9]{{1,14}}")
        self._spaced = re.compile(rf"{_SPACED_GROUPS}(?:{mark}[0-9]++)?")
        whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?P<by>{other}|['’ {THIN}])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*"
        self._well_formed = re.compile(rf"(?P<whole>{whole})(?:[{mark}·](?P<decimals>[0-9]+(?:{THIN}[0-9]+)*))?")

    def read(self, text: str, start: int) -> WrittenNumber | None:
        match = self._numeral.match(text, start)
        if match is None:
            return _vulgar_fraction(text, start)
        sign, digits, more = match.groups()
        if digits.isdigit() and len(digits) <= MAX_DIGITS:
            padded = digits[0] == "0" and len(digits) > 1
            number = WrittenNumber(start, match.end(), float(digits), "doubtful" if padded else "whole")
        elif self._plain_decimal.fullmatch(digits):
            number = WrittenNumber(start, match.end(), float(digits.replace(",", ".")), "decimal")
        else:
            number = self._punctuated(digits, start, match.end())
            if number.form == "doubtful" and _is_decimal_comma(text, match.start(2), digits):
                number.value, number.form = float(digits.replace(",", ".")), "decimal"
        if more and (dotted := _DOTTED_POWER.match(text, match.start(2))):
            _read_dotted_power(number, dotted)
        elif more and number.form != "doubtful":
            self._extend(text, number, digits)
        if sign:
            number.value = number.value if sign == "+" else 0.0 - number.value
            number.form = "decimal" if number.form == "whole" else number.form
        return number

    def multiplier(self, text: str, position: int, mantissa: float = 1) -> tuple[float, int] | None:
        """A power of ten or a magnitude that follows here, and its end."""
        if match := _MULTIPLIER.match(text, position):
            flat = match["flat"]
            # 640 × 1024 is a size.
            if flat and flat.isdigit() and mantissa >= (1000 if len(flat) == 1 else 100):
                return None
            exponent = exponent_of(flat or match["stated"])
            return (power_of_ten(exponent), match.end()) if abs(exponent) <= MAX_EXPONENT else None
        if match := self._magnitude.match(text, position):
            word = match[1].lower()
            scale = self._vocabulary.magnitudes.get(word) or self._vocabulary.short_magnitudes.get(word)
            return (scale, match.end()) if scale else None
        return None

    def _punctuated(self, digits: str, start: int, end: int) -> WrittenNumber:
        if len(digits) <= MAX_DIGITS:
            if match := self._well_formed.fullmatch(digits):
                whole = match["whole"].replace(match["by"], "") if match["by"] else match["whole"]
                if len(whole) < 2 or whole[0] != "0":
                    decimals = (match["decimals"] or "").replace(THIN, "")
                    return WrittenNumber(start, end, float(f"0{whole}.{decimals}"), "decimal")
            # Writers of decimal commas use the point too. Where it could group thousands, it has.
            elif digits.replace(".", "", 1).isdigit() and not re.match("0[0-9]", digits):
                return WrittenNumber(start, end, float(digits), "decimal")
        return WrittenNumber(start, end, 0.0, "doubtful")

    def _extend(self, text: str, number: WrittenNumber, digits: str) -> None:
        if number.form == "whole":
            if _add_fraction(text, number) or _raise(text, number):
                return
            if len(digits) <= 3 and (groups := self._spaced.match(text, number.end)):
                self._group(text, number, digits, groups)
        else:
            digits += _add_decimal_groups(text, number, digits)
            places = len(digits.partition(self._decimal)[2].replace(THIN, ""))
            if places and (error := _LAST_DIGITS_ERROR.match(text, number.end)):
                number.uncertainty, number.end = float(f"{error[1]}e-{places}"), error.end()
        if number.form == "doubtful":
            return
        if match := _E_NOTATION.match(text, number.end):
            exponent = exponent_of(match["exponent"])
            # 4E10 and 2E1 name antibodies and enzymes.
            named = number.form == "whole" and match[0][0] == "E" and match["exponent"].isdigit()
            if abs(exponent) <= MAX_EXPONENT and not (named and number.value != 1):
                number.multiply(power_of_ten(exponent))
                number.end, number.form, number.scale = match.end(), "power", 1
        elif multiplier := self.multiplier(text, number.end, number.value if number.form == "whole" else 1):
            number.multiply(multiplier[0])
            number.end = multiplier[1]
            number.form = "decimal" if text[number.end - 1].isalpha() or text[number.end - 1] == "." else "power"

    def _group(self, text: str, number: WrittenNumber, digits: str, groups: re.Match[str]) -> None:
        """Take in the groups after ordinary spaces, which may also part two numbers, as in "day 3 100 ml"."""
        whole = self._punctuated(digits + groups[0], number.start, groups.end())
        before = text[max(number.start - 20, 0) : number.start]
        if " 0" not in groups[0]:
            word = _WORD_BEFORE.search(before)
            if word and (word[1] or word[2].lower() in self._labels or word[2].isupper()):
                return
            in_table = NUMBER_BEFORE.search(before) or _NUMBER_OR_END.match(text, whole.end)
            if not self._vocabulary.spaced_thousands and (in_table or _SIZE_OF_MANY.match(text, whole.end)):
                whole.form = "doubtful"
        number.end, number.value, number.form = whole.end, whole.value, whole.form


def _vulgar_fraction(text: str, start: int) -> WrittenNumber | None:
    if match := _VULGAR.match(text, start):
        value = unicodedata.numeric(match[2])
        return WrittenNumber(start, match.end(), -value if match[1] and match[1] != "+" else value, "fraction")
    return None


def _read_dotted_power(number: WrittenNumber, match: re.Match[str]) -> None:
    """With a mere hyphen, 5.10-6 may be a range too."""
    exponent = exponent_of(match["exponent"]) if match["exponent"] else None
    number.end, number.value, number.form = match.end(), float(match["mantissa"].replace(",", ".")), "doubtful"
    if exponent is not None and abs(exponent) <= MAX_EXPONENT:
        number.multiply(power_of_ten(exponent))
        number.form = "power"


def _is_decimal_comma(text: str, start: int, digits: str) -> bool:
    """Whether a comma is a decimal mark though the language's is a point: p < 0,001 and 88,3%, but not 5,10%."""
    whole, _, decimals = digits.partition(",")
    match = _DECIMAL_COMMA.match(text, start)
    return match is not None and match[0] == digits and not (0 < int(whole) < int(decimals) > 9 and decimals[1] in "05")


def _add_decimal_groups(text: str, number: WrittenNumber, digits: str) -> str:
    """Take in decimals that follow in groups after ordinary spaces, and give their digits."""
    groups = _DECIMAL_GROUPS.match(text, number.end)
    if not groups or not groups[0] or not re.fullmatch(r"[0-9]+[.,][0-9]{3}", digits) or number.value >= 1000:
        return ""
    is_in_row = NUMBER_BEFORE.search(text, max(number.start - 4, 0), number.start)
    if is_in_row or _NUMBER_OR_END.match(text, groups.end()) or len(groups[0]) > MAX_DIGITS:
        return ""
    decimals = groups[0].replace(" ", "")
    number.value, number.end = float(digits.replace(",", ".") + decimals), groups.end()
    return decimals


def _add_fraction(text: str, number: WrittenNumber) -> bool:
    if mixed := _MIXED.match(text, number.end):
        part = unicodedata.numeric(mixed["vulgar"]) if mixed["vulgar"] else int(mixed["over"]) / int(mixed["under"])
        if part < 1:
            number.value, number.end, number.form = number.value + part, mixed.end(), "fraction"
    elif match := _DENOMINATOR.match(text, number.end):
        under = int(match[1].replace(",", "")[:MAX_DIGITS])
        # Others, such as 12/45 and 120/80, are ratios.
        is_usual = 0 < number.value < under and (number.value == 1 or under in (3, 4, 5, 8, 16, 32, 64))
        if is_usual or match[0][0] == FRACTION_SLASH:
            number.value, number.end, number.form = number.value / under, match.end(), "fraction"
    return number.form == "fraction"


def _raise(text: str, number: WrittenNumber) -> bool:
    """Read 10⁶ and 2^8. On other numbers, a superscript is a footnote's mark."""
    match = _EXPONENT.match(text, number.end)
    if match is None or not (number.value in (2, 10) or "^" in match[0]):
        return False
    exponent = exponent_of(match[0])
    number.end = match.end()
    if abs(exponent) > MAX_EXPONENT or not 0 < number.value <= 10:
        number.form = "doubtful"
    else:
        number.value = power_of_ten(exponent) if number.value == 10 else times(number.value**exponent, 1)
        number.form = "power"
    return True


_WORD = re.compile(rf"(?:-|{GAP})({LETTER}++)(?![0-9])")
_WORD_AND_NEXT = re.compile(rf"({LETTER}++) ({LETTER}++)")
MAX_WORDS = 30


class NumberWord(NamedTuple):
    text: str
    end: int


class NumberWordParser:
    """Reads cardinals and fractions that are spelled out."""

    def __init__(self, vocabulary: NumberVocabulary) -> None:
        self._cardinals = vocabulary.cardinals
        self._magnitudes = vocabulary.magnitudes
        self._denominators = vocabulary.denominators
        self._articles = vocabulary.words("articles")
        self._and = vocabulary.words("and")
        self._point = vocabulary.words("point")
        self._suffixed = {word + end: word for word in self._cardinals for end in vocabulary.words("suffixes")}
        self._bare_magnitudes = vocabulary.words("weak") & self._magnitudes.keys()
        self._known = {*self._cardinals, *self._magnitudes, *self._denominators, *self._articles}
        self._known |= self._and | self._point
        self._article_before = re.compile(rf"(?<!{LETTER}){any_of(self._articles)}{SPACE}\Z", re.IGNORECASE)
        first = {*self._cardinals, *self._suffixed, *self._magnitudes}
        cased = [case(word) for word in first for case in (str, str.title, str.upper)]
        self.first_words = frozenset(cased + [f"{word}-" for word in cased])

    def opening(self, text: str, start: int) -> int:
        """Where the number that has one of `first_words` here begins: at its article, if it needs one."""
        word = _WORD.match(text, start)
        if word and word[1].lower() in self._magnitudes:
            article = self._article_before.search(text, max(start - 6, 0), start)
            return article.start() if article else start
        return start

    def read(self, text: str, start: int) -> WrittenNumber | None:
        if (alone := _WORD_AND_NEXT.match(text, start)) and (cardinal := self._cardinals.get(alone[1].lower())):
            following = alone[2].lower()
            if following not in self._known and following not in self._suffixed:
                return WrittenNumber(start, alone.end(1), float(cardinal), "words")
        words = self._words(text, start)
        if not words:
            return None
        if len(words) == 1 and words[0].text in self._cardinals:
            return WrittenNumber(start, words[0].end, float(self._cardinals[words[0].text]), "words")
        value, used, scale = self._whole(words)
        if not used:
            return None
        value, used, scale = self._fractional(words, value, used) or (value, used, scale)
        return WrittenNumber(start, words[used - 1].end, value, "words", scale)

    def _words(self, text: str, position: int) -> list[NumberWord]:
        words: list[NumberWord] = []
        while len(words) < MAX_WORDS and (match := _WORD.match(text, position)):
            word, position = match[1].lower(), match.end()
            if stem := self._suffixed.get(word):
                return [*words, NumberWord(stem, match.start(1) + len(stem))]
            if word not in self._known:
                break
            words.append(NumberWord(word, position))
        return words

    def _whole(self, words: list[NumberWord]) -> tuple[float, int, float]:
        """The value of the first words, how many they are, and the magnitude that ends them."""
        total, group, room, ceiling = 0.0, 0.0, float("inf"), float("inf")
        best: tuple[float, int, float] = (0.0, 0, 1)
        before_and = best
        for index, (word, _) in enumerate(words):
            cardinal, magnitude = self._cardinals.get(word), self._magnitudes.get(word)
            if cardinal is not None and cardinal < room and (index == 0 or cardinal >= 1):
                group += cardinal
                room = 10 if cardinal in range(20, 100, 10) else 100 if cardinal >= 100 else 0
                best = total + group, index + 1, 1
            elif magnitude and (group or self._implies_one(words, index)):
                if magnitude >= ceiling or (magnitude <= 100 <= group):
                    return before_and if before_and[1] else best  # "one hundred and two hundred"
                group, room = times(group or 1, magnitude), magnitude
                best = total + group, index + 1, 1 if total else magnitude
                if magnitude > 100:
                    total, group, ceiling = total + group, 0, magnitude
            elif word in self._and and room >= 100 and best[1] == index > 0:
                before_and = best
            elif word not in self._articles or (index and group != 0.5):
                break
        return best

    def _implies_one(self, words: list[NumberWord], index: int) -> bool:
        return words[0].text in self._bare_magnitudes if index == 0 else index == 1 and words[0].text in self._articles

    def _fractional(self, words: list[NumberWord], value: float, used: int) -> tuple[float, int, float] | None:
        rest = [word.text for word in words[used:]] + [""] * 3
        if rest[0] in self._denominators and 1 <= value < self._denominators[rest[0]]:
            value, used = value / self._denominators[rest[0]], used + 1
        elif rest[0] in self._and and rest[2] in self._denominators and (over := self._numerator(rest[1])):
            value, used = value + over / self._denominators[rest[2]], used + 3
        elif rest[0] in self._point and self._cardinals.get(rest[1]) in range(10):
            digits = ""
            while (digit := self._cardinals.get(rest[len(digits) + 1], -1)) in range(10):
                digits += f"{digit:.0f}"
            value, used = float(f"{value:.0f}.{digits}"), used + 1 + len(digits)
        elif value == 0.5 and rest[0] in self._articles:
            return value, used + 1, 1  # half an hour
        else:
            return None
        scale = self._magnitudes.get(words[used].text) if used < len(words) else None
        return (times(value, scale), used + 1, scale) if scale else (value, used, 1)

    def _numerator(self, word: str) -> float | None:
        return 1 if word in self._articles else self._cardinals.get(word)
