"""Random quantities come back with their values from formulas, converters' output and engineers' notation."""

import random
from decimal import Decimal
from typing import NamedTuple

import pytest

ROUNDS = 120
UNITS = {
    "m": "metre", "cm": "centi metre", "km": "kilo metre", "µm": "micro metre", "kg": "kilo gram",
    "µg": "micro gram", "s": "second", "W": "watt", "kJ": "kilo joule", "mol": "mole", "MPa": "mega pascal",
}  # fmt: skip


class Measurement(NamedTuple):
    mantissa: Decimal
    error: Decimal | None
    exponent: int
    factors: list[tuple[str, int]]


def figure(rng, least, most):
    places = rng.randint(1, 3)
    return Decimal(rng.randint(least * 10**places + 1, most * 10**places - 1)).scaleb(-places)


def measurement(rng):
    top = rng.choice(list(UNITS))
    below = rng.sample([("m", -2), ("cm", -3), ("s", -1), ("kg", -1), ("mol", -1)], rng.randint(0, 2))
    factors = [(top, rng.choice([1, 2, 3]) if top.endswith("m") else 1), *(unit for unit in below if unit[0] != top)]
    exponent = rng.choice([0, rng.randint(2, 24), -rng.randint(2, 24)])
    return Measurement(
        figure(rng, 1, 9) * rng.choice([1, 1, -1]), rng.choice([None, figure(rng, 0, 1)]), exponent, factors
    )


def number(measured, plus_minus, times_ten):
    text = f"{measured.mantissa}" + (f"{plus_minus}{measured.error}" if measured.error else "")
    if not measured.exponent:
        return text
    return (f"({text})" if measured.error else text) + times_ten.format(measured.exponent)


def product(measured, joint, script, symbol="{}"):
    return joint.join(symbol.format(name) + script.format(power) * (power != 1) for name, power in measured.factors)


def tex(rng, measured):
    value = number(measured, rng.choice([r"\pm", r" \pm "]), rng.choice([r"\times10^{{{}}}", r" \cdot 10^{{{}}}"]))
    space, symbol = rng.choice([r"\,", "~", r"\;", "\\ "]), rng.choice(["", "x = ", r"\lambda="])
    units = [
        rf"\mathrm{{{product(measured, space, '^{{{}}}')}}}",
        rf"{{\rm {product(measured, space, '^{{{}}}')}}}",
        product(measured, space, "^{{{}}}", r"\text{{{}}}"),
    ]
    inside = symbol + value + space + rng.choice(units).replace("µ", r"\mu ")
    outside = f"${symbol}{value}${rng.choice(' ~')}" + product(measured, " ", "$^{{{}}}$").replace("µ", r"$\mu$")
    return rng.choice([f"${inside}$", f"$${inside}$$", rf"\({inside}\)", outside])


def siunitx(rng, measured):
    value = f"{measured.mantissa}" + f" +- {measured.error}" * bool(measured.error)
    value += f"e{measured.exponent}" * bool(measured.exponent)
    named = "".join(
        r"\per" * (power < 0)
        + {2: r"\square", 3: r"\cubic"}.get(abs(power), "")
        + "\\"
        + UNITS[name].replace(" ", "\\")
        for name, power in measured.factors
    )
    unit = rng.choice([named, product(measured, ".", "^{{{}}}")])
    return rng.choice([r"\SI{%s}{%s}", r"\qty{%s}{%s}", r"$\SI{%s}{%s}$", r"\num{%s}~\si{%s}"]) % (value, unit)


def mathml(rng, measured):
    def signed(value):
        return "<mrow>" + "<mo>−</mo>" * (value < 0) + f"<mn>{abs(value)}</mn></mrow>"

    value = signed(measured.mantissa) + f"<mo>±</mo><mn>{measured.error}</mn>" * bool(measured.error)
    if measured.exponent:
        value = f"<mo>(</mo>{value}<mo>)</mo>" if measured.error else value
        value += f"<mo>×</mo><msup><mn>10</mn>{signed(measured.exponent)}</msup>"
    value = rng.choice(["", "<mi>x</mi><mo>=</mo>"]) + value
    upright = rng.choice(["<mtext>{}</mtext>", '<mi mathvariant="normal">{}</mi>'])
    unit = "".join(
        '<mspace width="0.2em"/>'
        + (upright.format(name) if power == 1 else f"<msup>{upright.format(name)}{signed(power)}</msup>")
        for name, power in measured.factors
    )
    return rng.choice(
        [f"<math>{value}{unit}</math>", f"<math>{value}</math> {product(measured, ' ', '<sup>{}</sup>')}"]
    )


def grobid(rng, measured):
    return f"{number(measured, ' ± ', ' × 10 {}')} {product(measured, ' ', ' {}')}".replace("-", rng.choice("-−"))


def medline(rng, measured):
    unit = product(measured, rng.choice([" x ", ".", " "]), "({})").replace("µ", "micro")
    return f"{number(measured, ' +/- ', ' x 10({})')} {unit}"


def only_quantity(nlp, source):
    doc = nlp(source)
    spans = doc.spans["quantities"]
    assert len(spans) == 1, source
    return spans[0]._.quantity


@pytest.mark.parametrize("write", [tex, siunitx, mathml, grobid, medline])
def test_a_measurement_comes_back(fast, write):
    rng = random.Random(write.__name__)
    for _ in range(ROUNDS):
        measured = measurement(rng)
        source = f"We then found {write(rng, measured)} there."
        quantity = only_quantity(fast, f"<p>{source}</p>" if write is mathml else source)
        unit = "*".join(f"{name}**{power}" for name, power in measured.factors)
        value, error = (
            float(each.scaleb(measured.exponent)) for each in (measured.mantissa, measured.error or Decimal())
        )
        assert quantity.unit, source
        assert quantity.to(unit) == pytest.approx([value], rel=1e-9, abs=0), source
        assert (quantity.uncertainty or 0) == pytest.approx(error, rel=1e-9, abs=0), source


def test_feet_and_inches_come_back(fast):
    rng = random.Random(1)
    forms = ["{}' {}\"", "{}'-{}\"", "{}′{}″", "{}’ {}”", "{} ft {} in", "{} ft. {} in.", "{} feet, {} inches"]
    for _ in range(ROUNDS):
        feet, inches, (part, size) = (
            rng.randint(1, 99),
            rng.randint(1, 11),
            rng.choice([("", 0), (" 3/8", 0.375), ("½", 0.5)]),
        )
        source = f"The mast is {rng.choice(forms).format(feet, f'{inches}{part}')} tall."
        assert only_quantity(fast, source).to("inch") == pytest.approx([12 * feet + inches + size]), source


def test_a_torque_comes_back(fast):
    rng = random.Random(2)
    for _ in range(ROUNDS):
        (length, metres), (force, newtons) = (
            rng.choice([("ft", 0.3048), ("in", 0.0254)]),
            rng.choice([("lb", 4.4482216), ("lbs", 4.4482216), ("lbf", 4.4482216)]),
        )
        value, unit = figure(rng, 1, 99), rng.choice(["-", "·", "–", "*", ".-"]).join(rng.sample([length, force], 2))
        source = f"Tighten it to {value} {unit} by hand."
        assert only_quantity(fast, source).to("N·m") == pytest.approx([float(value) * metres * newtons]), source


def test_a_tolerance_comes_back(fast):
    rng = random.Random(3)
    forms = [
        "{0} +{1}/-{2} mm", "{0} −{2}/+{1} mm", "{0} mm +{1}/−{2} mm", "{0} (+{1}, -{2}) mm", "{0} +{1} −{2} mm",
        "{0}<sup>+{1}</sup><sub>−{2}</sub> mm", "${0}^{{+{1}}}_{{-{2}}}$ mm",
        "${0}_{{-{2}}}^{{+{1}}}\\,\\mathrm{{mm}}$",
    ]  # fmt: skip
    for _ in range(ROUNDS):
        value, above, below = figure(rng, 1, 999), figure(rng, 0, 1), figure(rng, 0, 1)
        source = f"<p>The bore is {rng.choice(forms).format(value, above, below)} there.</p>"
        quantity = only_quantity(fast, source)
        assert (quantity.to("mm"), quantity.tolerance) == ((float(value),), (-float(below), float(above))), source
