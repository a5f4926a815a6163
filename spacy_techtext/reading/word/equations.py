"""Word's equations (OMML) as MathML."""

import re
from html import escape
from xml.etree.ElementTree import Element

from spacy_techtext.reading.word.parts import value_of

# Each structure's MathML element, and its parts in MathML's order.
_STRUCTURES = {
    "f": ("mfrac", "num", "den"),
    "sSup": ("msup", "e", "sup"),
    "sSub": ("msub", "e", "sub"),
    "sSubSup": ("msubsup", "e", "sub", "sup"),
    "limLow": ("munder", "e", "lim"),
    "limUpp": ("mover", "e", "lim"),
}
_TABLES = {"m": "mtable", "eqArr": "mtable", "mr": "mtr"}
_TOKEN = re.compile(r"(?P<mn>\d+(?:\.\d+)?)|(?P<mi>[^\W\d_]+)|(?P<mspace>\s+)|(?P<mo>.)")


def to_mathml(equation: Element) -> str:
    return f"<math>{_row(equation)}</math>"


def _row(element: Element | None) -> str:
    return f"<mrow>{''.join(map(_part, () if element is None else element))}</mrow>"


def _part(element: Element) -> str:
    name = element.tag
    if name.endswith("Pr") or name in ("del", "moveFrom", "phant"):
        return ""
    if name == "t":
        return "".join(map(_token, _TOKEN.finditer(element.text or "")))
    if name in _STRUCTURES:
        tag, *parts = _STRUCTURES[name]
        return _wrapped(tag, *(_row(element.find(part)) for part in parts))
    if name in _TABLES:
        return _wrapped(_TABLES[name], *map(_part, element))
    if name in ("r", "ins", "moveTo"):
        return "".join(map(_part, element))
    return _other_structure(element)


def _other_structure(element: Element) -> str:
    name = element.tag
    if name == "d":
        opening, separator, closing = (
            _operator(value_of(element, f"dPr/{setting}", default))
            for setting, default in (("begChr", "("), ("sepChr", "|"), ("endChr", ")"))
        )
        return _wrapped("mrow", opening, separator.join(map(_row, element.iterfind("e"))), closing)
    if name not in ("rad", "nary", "acc", "sPre"):
        return _row(element)
    base, below, above, degree = (_row(element.find(part)) for part in ("e", "sub", "sup", "deg"))
    if name == "rad":
        return _wrapped("msqrt", base) if element.find("deg/r") is None else _wrapped("mroot", base, degree)
    if name == "nary":
        return _wrapped("munderover", _operator(value_of(element, "naryPr/chr", "∫")), below, above) + base
    if name == "acc":
        return _wrapped("mover", base, _operator(value_of(element, "accPr/chr", "^")))
    return _wrapped("mmultiscripts", base, "<mprescripts/>", below, above)


def _token(token: re.Match[str]) -> str:
    return "<mspace/>" if token.lastgroup == "mspace" else _wrapped(str(token.lastgroup), escape(token[0]))


def _operator(sign: str) -> str:
    return sign and _wrapped("mo", escape(sign))


def _wrapped(tag: str, *parts: str) -> str:
    return f"<{tag}>{''.join(parts)}</{tag}>"
