"""The characters of notation, and the parts that its regular expressions share."""

import re
from collections.abc import Iterable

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


def standardized(text: str) -> str:
    """The text with one character for each family of look-alikes."""
    return _VARIANT.sub(lambda variant: _VARIANTS[variant[0]], text)


def any_of(phrases: Iterable[str], gap: str = SPACE) -> str:
    """A regular expression for the longest of these phrases; one that never matches if there are none."""
    longest_first = sorted(phrases, key=len, reverse=True)
    return "(?:" + ("|".join(gap.join(map(re.escape, phrase.split())) for phrase in longest_first) or "(?!)") + ")"


def folded(phrase: str) -> str:
    return " ".join(phrase.lower().split())
