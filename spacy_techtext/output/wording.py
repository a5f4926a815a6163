"""Rows in words, for people to read."""

import re

from spacy_techtext.output.values import Row

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_JOINERS = {"range": " to ", "ratio": " : ", "dimensions": " × "}
_COMPARATORS = {"<=": "≤", ">=": "≥", "~": "≈"}
_POWER = re.compile(r" ?\*\* ?(-?\d+)(?![\d.])")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def one_line(text: str) -> str:
    """A document's control characters must not reach a terminal."""
    return _CONTROL.sub("\ufffd", " ".join(text.split()))


def counted(count: int, singular: str, plural: str = "") -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def describe_span(row: Row) -> str:
    """What a row of `spans` means."""
    if quantity := row["quantity"]:
        return " = ".join(filter(None, (describe_quantity(quantity), describe_si(quantity))))
    if citation := row["citation"]:
        remarks = [citation["locator"], "as a noun" if citation["role"] == "nominal" else None]
        return ", ".join(filter(None, [_links(citation), *remarks]))
    if crossref := row["crossref"]:
        return f"{crossref['kind']} {_links(crossref)}"
    if correction := row["correction"]:
        return f"{correction['text']} (confidence {correction['confidence']:.2f})"
    return row["expansion"] or " ".join(filter(None, (row["label"], row["id"] and f"({row['id']})")))


def describe_quantity(quantity: Row) -> str:
    comparator, uncertainty = quantity["comparator"], quantity["uncertainty"]
    parts = [
        _COMPARATORS.get(comparator, comparator),
        _values(quantity["kind"], quantity["values"]),
        None if uncertainty is None else f"± {_number(uncertainty)}",
        _unit(quantity["unit"]) or quantity["unit_text"],
    ]
    return " ".join(filter(None, parts))


def describe_si(quantity: Row) -> str:
    """Empty where the SI form says nothing new."""
    if quantity["si_values"] in (None, quantity["values"]) and quantity["si_unit"] in (None, "", quantity["unit"]):
        return ""
    return f"{_values(quantity['kind'], quantity['si_values'] or [])} {_unit(quantity['si_unit'])}".strip()


def describe_frame(row: Row) -> str:
    roles = [f"{role['role']}: {role['text']}" for role in row["roles"]]
    return "; ".join([*roles, *frame_remarks(row)])


def frame_remarks(row: Row) -> list[str]:
    attributes = [f"{name}: {value}" for name, value in row["attributes"].items()]
    return attributes + [flag for flag in ("negated", "hedged") if row[flag]]


def _links(value: Row) -> str:
    return " → ".join(filter(None, (", ".join(value["keys"]), ", ".join(value["targets"]))))


def _values(kind: str, values: list[float | None]) -> str:
    return _JOINERS.get(kind, ", ").join(map(_number, values))


def _number(value: float | None) -> str:
    return "?" if value is None else f"{value:.10g}"


def _unit(expression: str | None) -> str:
    if expression in (None, "dimensionless"):
        return ""
    return _POWER.sub(lambda power: power[1].translate(_RAISED), expression).replace(" * ", "·").replace(" / ", "/")
