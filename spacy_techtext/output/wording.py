"""Rows in words, for people to read."""

import re

from spacy_techtext.output.values import Row

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_JOINERS = {"range": " to ", "ratio": " : ", "dimensions": " × "}
_COMPARATORS = {"<=": "≤", ">=": "≥", "~": "≈"}
_POWER = re.compile(r" ?\*\* ?(-?\d+)(?![\d.])")
_UNIT_NAME = re.compile("[a-z_]+")
_SI_SYMBOLS = {
    "meter": "m",
    "kilogram": "kg",
    "second": "s",
    "ampere": "A",
    "kelvin": "K",
    "mole": "mol",
    "candela": "cd",
    "radian": "rad",
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def one_line(text: str) -> str:
    """A document's control characters must not reach a terminal."""
    return _CONTROL.sub("\ufffd", " ".join(text.split()))


def counted(count: int, singular: str, plural: str = "") -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def describe_span(row: Row) -> str:
    """What a row of `spans` means."""
    if quantity := row["quantity"]:
        in_si = describe_si(quantity)
        return describe_quantity(quantity) + (f" ({in_si})" if in_si else "")
    if citation := row["citation"]:
        remarks = [citation["locator"], "as a noun" if citation["role"] == "nominal" else None]
        return ", ".join(filter(None, [_links(citation), *remarks]))
    if crossref := row["crossref"]:
        return f"{crossref['kind']} {_links(crossref)}"
    if correction := row["correction"]:
        return f"{correction['text']} (confidence {correction['confidence']:.2f})"
    return row["expansion"] or " ".join(filter(None, (row["label"], row["id"] and f"({row['id']})")))


def describe_quantity(quantity: Row) -> str:
    name = "" if quantity["unit"] == "count" else _unit(quantity["unit"])  # "18 bp" says more than "18 count".
    unit = name.replace("_", " ") or quantity["unit_text"]
    return _measure(quantity, quantity["values"], quantity["uncertainty"], unit)


def describe_si(quantity: Row) -> str:
    """Empty where the SI form says nothing new."""
    if quantity["si_values"] is None or quantity["si_unit"] == quantity["unit"]:
        return ""
    unit = _UNIT_NAME.sub(lambda name: _SI_SYMBOLS.get(name[0], name[0]), _unit(quantity["si_unit"]))
    return _measure(quantity, quantity["si_values"], quantity["si_uncertainty"], unit)


def describe_frame(row: Row) -> str:
    roles = [f"{role['role']}: {role['text']}" for role in row["roles"]]
    return "; ".join([*roles, *frame_remarks(row)])


def frame_remarks(row: Row) -> list[str]:
    attributes = [f"{name}: {value}" for name, value in row["attributes"].items()]
    return attributes + [flag for flag in ("negated", "hedged") if row[flag]]


def _links(value: Row) -> str:
    return " → ".join(filter(None, (", ".join(value["keys"]), ", ".join(value["targets"]))))


def _measure(quantity: Row, values: list[float | None], uncertainty: float | None, unit: str | None) -> str:
    parts = [
        _COMPARATORS.get(quantity["comparator"], quantity["comparator"]),
        _JOINERS.get(quantity["kind"], ", ").join(map(_number, values)),
        None if uncertainty is None else f"± {_number(uncertainty)}",
        unit,
    ]
    return " ".join(filter(None, parts))


def _number(value: float | None) -> str:
    if value is None:
        return "?"
    digits, _, exponent = f"{value:.9g}".partition("e")
    return f"{digits}×10{str(int(exponent)).translate(_RAISED)}" if exponent else digits


def _unit(expression: str | None) -> str:
    if expression in (None, "dimensionless"):
        return ""
    return _POWER.sub(lambda power: power[1].translate(_RAISED), expression).replace(" * ", "·").replace(" / ", "/")
