"""The characters of notation, and the one-for-one rewriting that lets regular expressions see the markup."""

import re
from collections.abc import Iterable

import numpy as np

HIDDEN = "\x01"
BLOCK_EDGE = "\x02"
SENTENCE_EDGE = "\x03"
EDGES = BLOCK_EDGE + SENTENCE_EDGE
THIN = "\u2009"
MINUS = "−"
DASHES = "-–−"
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
VULGAR_FRACTIONS = "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅐⅛⅜⅝⅞⅑⅒"
SUBSCRIPT_LETTER = "ₓ"

# Wider gaps part the columns of a table.
GAP = rf"[ {THIN}]{{0,2}}+(?:\r?\n *+)?+"
SPACE = rf"(?=[ {THIN}\r\n]){GAP}"
DASH = f"[{DASHES}]"
LETTER = "[A-Za-zµÀ-ÖØ-öø-ɏΑ-ωℓ]"
WORD_END = rf"(?!{LETTER}|[0-9])"

LOWERED = str.maketrans(SUPERSCRIPTS + "⁻⁺˙ᐟ−–", "0123456789-+./--", f" {THIN}(){{}}")

_VARIANTS = {
    variant: usual
    for usual, variants in {
        THIN: "\u00a0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u200a\u202f\u205f",
        "-": "\u2010\u2011",
        "–": "\u2012",
        MINUS: "\ufe63\uff0d\u02d7",
        "µ": "\u03bc",
        "\u03a9": "\u2126",
        "\u00c5": "\u212b",
        "K": "\u212a",
        "°": "º˚∘◦",
        "×": "✕⨯",
        "·": "⋅∙",
        "/": "⁄∕",
        "%": "％",
        HIDDEN: EDGES,
    }.items()
    for variant in variants
}
_VARIANT = re.compile(f"[{''.join(_VARIANTS)}]")
_RAISED = str.maketrans("0123456789-–−+./", SUPERSCRIPTS + "⁻⁻⁻⁺˙ᐟ")
_SUNK = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_NUMERIC = re.compile(rf"[{DASHES}+]?[0-9./ {THIN}]*")
_KEPT_RAISED = {"o": "°", "○": "°", "°": "°", "′": "′", "″": "″", "st": "st", "nd": "nd", "rd": "rd", "th": "th"}


def standardized(text: str) -> str:
    """The text with one character for each family of look-alikes."""
    return _VARIANT.sub(lambda variant: _VARIANTS[variant[0]], text)


def legible(
    text: str,
    scripts: Iterable[tuple[int, int, str]],
    hidden: Iterable[tuple[int, int]],
    sentence_gaps: list[int],
    block_gaps: list[int],
) -> str:
    """A text of the same length, in which scripts, edges and the stretches to leave alone are characters."""
    text = standardized(text)
    pieces, done = [], 0
    for start, end, style in scripts:
        if start >= done:
            pieces += text[done:start], _script(text[start:end], style)
            done = end
    pieces.append(text[done:])
    codes = np.frombuffer(bytearray("".join(pieces), "utf-32-le", "surrogatepass"), "<u4")
    for start, end in hidden:
        codes[start:end] = ord(HIDDEN)
    codes[sentence_gaps] = ord(SENTENCE_EDGE)
    codes[block_gaps] = ord(BLOCK_EDGE)
    return codes.tobytes().decode("utf-32-le", "surrogatepass")


def _script(content: str, style: str) -> str:
    if style == "sub":
        return content.translate(_SUNK) if content.isdigit() or content in "⊙☉⊕" else SUBSCRIPT_LETTER * len(content)
    if _NUMERIC.fullmatch(content):
        return content.translate(_RAISED)
    return _KEPT_RAISED.get(content) or "*" * len(content)


def any_of(phrases: Iterable[str], gap: str = SPACE) -> str:
    """A regular expression for the longest of these phrases; one that never matches if there are none."""
    longest_first = sorted(phrases, key=len, reverse=True)
    return "(?:" + ("|".join(gap.join(map(re.escape, phrase.split())) for phrase in longest_first) or "(?!)") + ")"


def folded(phrase: str) -> str:
    return " ".join(phrase.lower().split())
