"""Random quantities, written in every spelling, come back with their values."""

import itertools
import random
from decimal import Decimal
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

SMALL = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
EXPONENTS = [
    lambda power: f"<sup>{power}</sup>",
    lambda power: f"<sup>{power}</sup>".replace("-", "−"),
    lambda power: str(power).translate(SMALL),
    lambda power: f"^{power}",
    lambda power: f"^{{{power}}}",
    lambda power: f"**{power}",
    lambda power: str(power),
    lambda power: str(power).replace("-", "−"),
    lambda power: str(power).replace("-", "–"),
]
SIGNS = {
    **dict.fromkeys(["&lt;", "&lt; "], "<"),
    **dict.fromkeys(["≤", "⩽ ", "&lt;= "], "<="),
    **dict.fromkeys([">", "> "], ">"),
    **dict.fromkeys(["≥", "⩾ ", ">= "], ">="),
    **dict.fromkeys(["~", "∼", "≈ "], "~"),
}


class Tongue(NamedTuple):
    preset: str
    sentence: str
    decimal: str
    separators: str
    ones: str
    tens: str
    hundred: str
    thousand: str
    magnitudes: dict[str, int]
    conjunction: str
    ranges: list[str]
    comparators: dict[str, str]
    names: dict[str, str]


ENGLISH = Tongue(
    "fast",
    "<p>We then found {} there.</p>",
    ".",
    ",\u2009\u202f\u00a0 '",
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen",
    "twenty- thirty- forty- fifty- sixty- seventy- eighty- ninety-",
    "hundred",
    "thousand",
    {"thousand": 3, "million": 6, "billion": 9},
    "and",
    ["{} to {}", "from {} to {}", "between {} and {}"],
    {"less than ": "<", "up to ": "<=", "more than ": ">", "at least ": ">=", "about ": "~", "approx. ": "~"},
    {"millimetres": "mm", "kilograms": "kg", "hours": "hour", "per cent": "percent", "miles per hour": "mile/hour"},
)
NORWEGIAN = Tongue(
    "nb",
    "<p>Vi fant da {} der.</p>",
    ",",
    ".\u2009\u00a0 ",
    "null én to tre fire fem seks sju åtte ni ti elleve tolv tretten fjorten femten seksten sytten atten nitten",
    "tjue tretti førti femti seksti sytti åtti nitti",
    "hundre",
    "tusen",
    {"tusen": 3, "millioner": 6, "mrd": 9},
    "og",
    ["{} til {}", "fra {} til {}", "mellom {} og {}"],
    {"mindre enn ": "<", "inntil ": "<=", "mer enn ": ">", "minst ": ">=", "om lag ": "~", "ca. ": "~"},
    {"millimeter": "mm", "kilo": "kg", "timer": "hour", "prosent": "percent", "meter per sekund": "m/s"},
)
SYMBOLS = {"mm": "mm", "µg": "ug", "μM": "umol/L", "kPa": "kPa", "°C": "degC", "%": "percent", "MHz": "MHz", "Å": "Å"}


class Case(NamedTuple):
    text: str
    kind: str
    values: list
    uncertainty: Decimal | None = None


class Writer:
    def __init__(self, tongue, seed):
        self.tongue, self.random = tongue, random.Random(seed)
        self.pick, self.between = self.random.choice, self.random.randint

    def figure(self, most=999):
        places = self.between(0, 3)
        value = Decimal(self.between(1, most * 10**places)).scaleb(-places)
        # Stripped of markup, these could be powers of ten.
        return self.figure(most) if value == 10 or 103 <= value <= 109 else value

    def rising(self, count, most=999):
        figures = sorted({self.figure(most) for _ in range(count)})
        return figures if len(figures) == count else self.rising(count, most)

    def digits(self, value):
        return f"{value:f}".replace("-", self.pick("-−–")).replace(".", self.tongue.decimal)

    def times_ten(self):
        power = self.pick([-1, 1]) * self.between(2, 24)
        return self.pick([" × ", "×", " x ", "\u2009×\u2009", " · "]) + "10" + self.pick(EXPONENTS)(power), power

    def multiplier(self):
        word, power = self.pick(list(self.tongue.magnitudes.items()))
        return self.pick([self.times_ten(), (f" {word}", power)])

    def spelled(self, value):
        tongue = self.tongue
        for size, word in ((1000, tongue.thousand), (100, tongue.hundred)):
            if value >= size:
                joint = f" {tongue.conjunction} " if value % size < 100 and self.between(0, 1) else " "
                return f"{self.spelled(value // size)} {word}" + (
                    joint + self.spelled(value % size) if value % size else ""
                )
        if value < 20:
            return tongue.ones.split()[value]
        return (tongue.tens.split()[value // 10 - 2] + (tongue.ones.split()[value % 10] if value % 10 else "")).rstrip(
            "-"
        )

    def unit(self):
        top, bottom = self.pick(["mg", "µmol", "W", "kJ", "cm"]), self.pick(["kg", "min", "s", "ml"])
        side, power = self.pick(["m", "cm", "km"]), self.between(2, 3)
        compounds = [
            (f"{top}{self.pick(['/', ' / ', ' per '])}{bottom}", f"{top}/{bottom}"),
            (f"{top}{self.pick(' ·⋅')}{bottom}{self.pick(EXPONENTS)(-1)}", f"{top}/{bottom}"),
            (f"{side}{self.pick(EXPONENTS)(power)}", f"{side}**{power}"),
            (f"{top}/{side}{self.pick(EXPONENTS)(power)}/{bottom}", f"{top}/{side}**{power}/{bottom}"),
            (f"{top} {side}{self.pick(EXPONENTS)(-power)} s{self.pick(EXPONENTS)(-1)}", f"{top}/{side}**{power}/s"),
        ]
        return self.pick(self.pick([compounds, list(SYMBOLS.items()), list(self.tongue.names.items())]))

    def signed(self):
        value = self.figure() * self.pick([-1, 1])
        return Case(self.digits(value), "value", [value])

    def grouped(self):
        value = self.between(10_000, 10**10) + self.pick([0, Decimal("0.25")])
        marks = {",": self.pick(self.tongue.separators), ".": self.tongue.decimal}
        return Case(f"{value:,}".translate(str.maketrans(marks)), "value", [value])

    def e_notation(self):
        value, power = self.figure(9), self.between(-30, 30)
        exponent = self.pick([f"e{power}", f"E{power:+03}", f"e{power}".replace("-", "−")])
        return Case(self.digits(value) + exponent, "value", [value.scaleb(power)])

    def multiplied(self):
        value, (written, power) = self.figure(9) * self.pick([-1, 1]), self.multiplier()
        return Case(self.digits(value) + written, "value", [value.scaleb(power)])

    def power(self):
        power = self.pick([-1, 1]) * self.between(2, 24)
        return Case("10" + self.pick(EXPONENTS[:6])(power), "value", [Decimal(1).scaleb(power)])

    def fraction(self):
        whole = self.pick([0, self.between(1, 99)])
        over, under, sign = self.pick([(1, 2, "½"), (3, 4, "¾"), (2, 3, "⅔"), (5, 8, "⅝")])
        spellings = [f"{whole or ''}{sign}", *(f"{whole or ''} {over}{stroke}{under}".strip() for stroke in "/⁄")]
        return Case(self.pick(spellings), "value", [whole + over / under])

    def words(self):
        value = self.between(2, 10 ** self.between(1, 6) - 1)
        return Case(self.spelled(value), "value", [value])

    def uncertain(self):
        error, value = self.rising(2, 9)
        pair = self.digits(value) + self.pick([" ± ", "±", " +/- ", " +/− "]) + self.digits(error)
        written, power = self.pick([self.times_ten(), ("", 0)])
        text = self.pick([pair, f"({pair})"]) + written
        return Case(text, "value", [value.scaleb(power)], error.scaleb(power))

    def last_digits(self):
        places, error = self.between(2, 5), self.between(1, 99)
        value, (written, power) = (
            Decimal(self.between(1, 10**5)).scaleb(-places),
            self.pick([self.times_ten(), ("", 0)]),
        )
        text = f"{self.digits(value)}({error}){written}"
        return Case(text, "value", [value.scaleb(power)], Decimal(error).scaleb(power - places))

    def range(self):
        pattern = self.pick([*self.tongue.ranges, *(f"{{}}{dash}{{}}" for dash in [*"-–—−‐~", " – ", " - "])])
        values, (written, power) = self.rising(2, 99), self.pick([self.multiplier(), ("", 0), ("", 0)])
        if " " in pattern and self.between(0, 1):
            values = [-values[1], self.pick([-1, 1]) * values[0]]
        return Case(pattern.format(*map(self.digits, values)) + written, "range", [v.scaleb(power) for v in values])

    def list(self):
        *most, last = values = self.rising(self.between(2, 5))
        return Case(
            f"{', '.join(map(self.digits, most))} {self.tongue.conjunction} {self.digits(last)}", "list", values
        )

    def dimensions(self):
        values = self.rising(self.between(2, 3), 99)
        return Case(self.pick([" × ", "×", " x ", "x"]).join(map(self.digits, values)), "dimensions", values)

    def ratio(self):
        values = [1, *(self.between(2, 999) for _ in range(self.between(1, 2)))]
        return Case(self.pick([":", " : ", "∶"]).join(map(str, values)), "ratio", values)


FORMS = [
    *("signed", "grouped", "e_notation", "multiplied", "power", "fraction", "words", "uncertain", "last_digits"),
    *("range", "list", "dimensions", "ratio"),
]


@pytest.mark.parametrize(
    ("tongue", "form"),
    list(itertools.product([ENGLISH, NORWEGIAN], FORMS)),
    ids=lambda value: getattr(value, "preset", None),
)
def test_values_come_back(preset, tongue, form):
    writer = Writer(tongue, form)
    for _ in range(150):
        case = getattr(writer, form)()
        written, unit = {"dimensions": ("cm", "cm"), "ratio": ("", None)}.get(form) or writer.unit()
        comparators = list((SIGNS | tongue.comparators).items()) if case.kind == "value" else []
        lead, comparator = writer.pick([("", None)] * 20 + comparators)
        gaps = [" ", "\u00a0", "\u2009", *([""] if case.text[-1].isdigit() and written in SYMBOLS else [])]
        source = tongue.sentence.format(lead + case.text + (writer.pick(gaps) + written if written else ""))
        doc = preset(tongue.preset)(source)
        assert [span.text for span in doc.spans["quantities"]] == [doc[3:-2].text], source
        quantity = doc.spans["quantities"][0]._.quantity
        values = quantity.to(unit) if unit else quantity.values
        assert (quantity.kind, quantity.comparator) == (case.kind, comparator), source
        assert values == pytest.approx([float(value) for value in case.values], rel=1e-9, abs=0), source
        assert quantity.uncertainty == (case.uncertainty and pytest.approx(float(case.uncertainty), abs=0)), source


PIECES = [*"0123456789.,-–−+±×/:^()[]%°'e \n½²⁻$<~", "10", " to ", " and ", " mm", " m", " h", " in", "pH ", " one "]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join), st.sampled_from(["fast", "nb"]))
def test_any_notation_gives_ordered_spans_with_values(preset, text, name):
    doc, end = preset(name)(text), 0
    for span in doc.spans["quantities"]:
        quantity = span._.quantity
        assert end <= span.start < span.end
        assert (len(quantity.values) == 1) == (quantity.kind == "value")
        assert (quantity.unit is None) == (quantity.to_si() is None)
        end = span.end
