"""Rows in words, for people to read. This module is light: it imports neither spaCy nor PyArrow."""

import re
from typing import Any

Row = dict[str, Any]
SCHEMA_VERSION = 2
_STARTS_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
_PLAIN_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?%?")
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


def escape_line_ends(json_text: str) -> str:
    """JSON allows three line ends of Unicode in a string, but many readers split lines there."""
    for character in "\x85\u2028\u2029":
        json_text = json_text.replace(character, f"\\u{ord(character):04x}")
    return json_text


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def spreadsheet_text(text: str) -> str:
    """A CSV field that no spreadsheet runs as a formula."""
    return f"'{text}" if _STARTS_FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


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
    name = "" if quantity["unit"] == "count" else format_unit(quantity["unit"])  # "18 bp" says more than "18 count".
    unit = name.replace("_", " ") or quantity["unit_text"]
    return describe_numbers(quantity, quantity["values"], quantity["uncertainty"], unit)


def describe_si(quantity: Row) -> str:
    """Empty where the SI form says nothing new."""
    if quantity["si_values"] is None or quantity["si_unit"] == quantity["unit"]:
        return ""
    unit = _UNIT_NAME.sub(lambda name: _SI_SYMBOLS.get(name[0], name[0]), format_unit(quantity["si_unit"]))
    return describe_numbers(quantity, quantity["si_values"], quantity["si_uncertainty"], unit)


def describe_frame(row: Row) -> str:
    roles = [f"{role['role']}: {role['text']}" for role in row["roles"]]
    return "; ".join([*roles, *frame_remarks(row)])


def frame_remarks(row: Row) -> list[str]:
    attributes = [f"{name}: {value}" for name, value in row["attributes"].items()]
    return attributes + [flag for flag in ("negated", "hedged") if row[flag]]


def _links(value: Row) -> str:
    return " → ".join(filter(None, (", ".join(value["keys"]), ", ".join(value["targets"]))))


def describe_numbers(quantity: Row, values: list[float | None], uncertainty: float | None, unit: str | None) -> str:
    parts = [
        _COMPARATORS.get(quantity["comparator"], quantity["comparator"]),
        _JOINERS.get(quantity["kind"], ", ").join(map(format_number, values)),
        None if uncertainty is None else f"± {format_number(uncertainty)}",
        unit,
    ]
    return " ".join(filter(None, parts))


def format_number(value: float | None) -> str:
    if value is None:
        return "?"
    digits, _, exponent = f"{value:.9g}".partition("e")
    return f"{digits}×10{str(int(exponent)).translate(_RAISED)}" if exponent else digits


def format_unit(expression: str | None) -> str:
    if expression in (None, "dimensionless"):
        return ""
    return _POWER.sub(lambda power: power[1].translate(_RAISED), expression).replace(" * ", "·").replace(" / ", "/")
