"""One number in digits, with its sign, fraction, power of ten or magnitude."""

import re
import unicodedata

from spacy_techtext.quantities.characters import (
    BLOCK_EDGE,
    DASH,
    DASHES,
    GAP,
    LETTER,
    LOWERED,
    MINUS,
    SUPERSCRIPTS,
    THIN,
    VULGAR_FRACTIONS,
    WORD_END,
    any_of,
)
from spacy_techtext.quantities.language import Language
from spacy_techtext.quantities.model import Number, times

MAX_DIGITS = 30
MAX_EXPONENT = 200

_SIGN = rf"[{DASHES}+]|{MINUS}[ {THIN}]"
# The dot of 5·3 is a decimal mark, and that of 5·10⁻³ multiplies.
_RAISED_POINT = rf"(?:(?<=\b0)·|·(?!10(?:[{SUPERSCRIPTS}⁻^{DASHES}]|[1-9][0-9]?\b)))"
_DIGITS = rf"[0-9]++(?:[.,'’][0-9]++|{_RAISED_POINT}[0-9]++|{THIN}[0-9]{{3}}(?![0-9]))*+|\.[0-9]++"
_RAISED = rf"(?:⁻[ {THIN}]?|⁺)?[{SUPERSCRIPTS}]{{1,3}}+(?:˙[{SUPERSCRIPTS}]{{1,3}})?(?![{SUPERSCRIPTS}ᐟ˙])"
_SIGNED = rf"[{DASHES}+]?[0-9]{{1,3}}+(?:\.[0-9]{{1,3}})?"
_CARET = rf"(?:\^|\*\*)(?:{_SIGNED}|\({_SIGNED}\)|\{{{_SIGNED}\}})"
_STATED_EXPONENT = rf"[ {THIN}]?(?:{_RAISED}|{_CARET})"
# What is left of an exponent once the markup is stripped.
_FLAT_EXPONENT = rf"(?:[ {THIN}]?{MINUS}|{DASH})[ {THIN}]?[0-9]{{1,2}}(?![.,]?[0-9])|[1-9][0-9]?(?![.,]?[0-9])"
_TIMES_TEN = rf"[×xX*·]{GAP}10(?:(?P<stated>{_STATED_EXPONENT})|(?P<flat>{_FLAT_EXPONENT}))"

_MULTIPLIER = re.compile(rf"{GAP}(?P<bracket>\()?{_TIMES_TEN}(?(bracket)\))")
_E_NOTATION = re.compile(rf"[eE](?P<exponent>[{DASHES}+]?[0-9]{{1,3}})(?![0-9]|{LETTER}[0-9])")
_EXPONENT = re.compile(_STATED_EXPONENT)
_LAST_DIGITS_ERROR = re.compile(rf"{THIN}?\(([0-9]{{1,2}})\)")
_DENOMINATOR = re.compile(r"/([1-9][0-9]{0,5}(?:,000)*)(?:ths?\b)?(?![.,/]?[0-9])")
_MIXED = re.compile(
    rf"[ {THIN}]?(?P<vulgar>[{VULGAR_FRACTIONS}])"
    rf"|[ {THIN}-](?P<over>[1-9][0-9]?)/(?P<under>[2348]|16|32|64)(?![.,/]?[0-9])"
)
_VULGAR = re.compile(rf"({_SIGN})?([{VULGAR_FRACTIONS}])")
_SPACED_GROUPS = r"(?: [0-9]{3}(?![0-9]))++"
_WORD_BEFORE = re.compile(r"(\w-)\Z|([^\W\d]+) \Z")
_NUMBER_BEFORE = re.compile(r"[0-9][ \t]+\Z")
_NUMBER_OR_END = re.compile(rf"[ \t]+[0-9]|[\t\r\n{BLOCK_EDGE}]|\Z")
_SIZE_OF_MANY = re.compile(rf"[ -]{LETTER}{{1,2}} [a-z]{{3,}}[^\Wsui]s\b")  # 12 100 ml flasks


def exponent_of(written: str) -> float:
    return float(written.translate(LOWERED).lstrip("^*"))


def power_of_ten(exponent: float) -> float:
    return float(f"1e{exponent:.0f}") if exponent.is_integer() else float(10**exponent)


class Numerals:
    def __init__(self, language: Language, decimal: str) -> None:
        self._language = language
        self._decimal = decimal
        self._labels = language.words("labels")
        abbreviated = rf"(?-i:[kKMB])(?= {any_of(language.words('counted_in_magnitudes'))}\b)"
        magnitudes = f"{any_of(language.magnitudes)}|{abbreviated}"
        more = rf"[eE(/^*{SUPERSCRIPTS}⁻⁺-]|{GAP}(?:[0-9{VULGAR_FRACTIONS}×xX*·^(⁻]|(?i:{magnitudes}))"
        self._numeral = re.compile(rf"({_SIGN})?({_DIGITS})(?=({more})?)")
        self._magnitude = re.compile(rf"(?:-|{GAP})({magnitudes}){WORD_END}", re.IGNORECASE)
        mark, other = re.escape(decimal), "," if decimal == "." else r"\."
        self._plain_decimal = re.compile(rf"(?:0|[1-9][0-9]{{0,14}}){mark}[0-9]{{1,14}}")
        self._spaced = re.compile(rf"{_SPACED_GROUPS}(?:{mark}[0-9]++)?")
        whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?P<by>{other}|['’ {THIN}])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*"
        self._well_formed = re.compile(rf"(?P<whole>{whole})(?:[{mark}·](?P<decimals>[0-9]+(?:{THIN}[0-9]+)*))?")

    def read(self, text: str, start: int) -> Number | None:
        match = self._numeral.match(text, start)
        if match is None:
            return _vulgar_fraction(text, start)
        sign, digits, more = match.groups()
        if digits.isdigit() and len(digits) <= MAX_DIGITS:
            padded = digits[0] == "0" and len(digits) > 1
            number = Number(start, match.end(), float(digits), "doubtful" if padded else "whole")
        elif self._plain_decimal.fullmatch(digits):
            number = Number(start, match.end(), float(digits.replace(",", ".")), "decimal")
        else:
            number = self._punctuated(digits, start, match.end())
        if more and number.form != "doubtful":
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
            scale = self._language.magnitudes.get(word) or self._language.short_magnitudes.get(word)
            return (scale, match.end()) if scale else None
        return None

    def _punctuated(self, digits: str, start: int, end: int) -> Number:
        if len(digits) <= MAX_DIGITS:
            if match := self._well_formed.fullmatch(digits):
                whole = match["whole"].replace(match["by"], "") if match["by"] else match["whole"]
                if len(whole) < 2 or whole[0] != "0":
                    decimals = (match["decimals"] or "").replace(THIN, "")
                    return Number(start, end, float(f"0{whole}.{decimals}"), "decimal")
            # Writers of decimal commas use the point too. Where it could group thousands, it has.
            elif digits.replace(".", "", 1).isdigit() and not re.match("0[0-9]", digits):
                return Number(start, end, float(digits), "decimal")
        return Number(start, end, 0.0, "doubtful")

    def _extend(self, text: str, number: Number, digits: str) -> None:
        if number.form == "whole":
            if _add_fraction(text, number) or _raise(text, number):
                return
            if len(digits) <= 3 and (groups := self._spaced.match(text, number.end)):
                self._group(text, number, digits, groups)
        elif error := _LAST_DIGITS_ERROR.match(text, number.end):
            places = len(digits.partition(self._decimal)[2].replace(THIN, ""))
            if places:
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

    def _group(self, text: str, number: Number, digits: str, groups: re.Match[str]) -> None:
        """Take in the groups after ordinary spaces, which may also part two numbers, as in "day 3 100 ml"."""
        whole = self._punctuated(digits + groups[0], number.start, groups.end())
        before = text[max(number.start - 20, 0) : number.start]
        if " 0" not in groups[0]:
            word = _WORD_BEFORE.search(before)
            if word and (word[1] or word[2].lower() in self._labels or word[2].isupper()):
                return
            in_table = _NUMBER_BEFORE.search(before) or _NUMBER_OR_END.match(text, whole.end)
            if not self._language.spaced_thousands and (in_table or _SIZE_OF_MANY.match(text, whole.end)):
                whole.form = "doubtful"
        number.end, number.value, number.form = whole.end, whole.value, whole.form


def _vulgar_fraction(text: str, start: int) -> Number | None:
    if match := _VULGAR.match(text, start):
        value = unicodedata.numeric(match[2])
        return Number(start, match.end(), -value if match[1] and match[1] != "+" else value, "fraction")
    return None


def _add_fraction(text: str, number: Number) -> bool:
    if mixed := _MIXED.match(text, number.end):
        part = unicodedata.numeric(mixed["vulgar"]) if mixed["vulgar"] else int(mixed["over"]) / int(mixed["under"])
        if part < 1:
            number.value, number.end, number.form = number.value + part, mixed.end(), "fraction"
    elif match := _DENOMINATOR.match(text, number.end):
        under = int(match[1].replace(",", "")[:MAX_DIGITS])
        # Others, such as 12/45 and 120/80, are ratios.
        if 0 < number.value < under and (number.value == 1 or under in (3, 4, 5, 8, 16, 32, 64)):
            number.value, number.end, number.form = number.value / under, match.end(), "fraction"
    return number.form == "fraction"


def _raise(text: str, number: Number) -> bool:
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
