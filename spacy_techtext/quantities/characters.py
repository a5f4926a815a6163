"""The characters of notation, and the parts that its regular expressions share."""

import re
import unicodedata
from collections.abc import Iterable

from spacy_techtext.core import regexes

HIDDEN = "\x01"
BLOCK_EDGE = "\x02"
SENTENCE_EDGE = "\x03"
EDGES = BLOCK_EDGE + SENTENCE_EDGE
THIN = "\u2009"
MINUS = "−"
DASHES = "-–−"
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
VULGAR_FRACTIONS = "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅐⅛⅜⅝⅞⅑⅒"
SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
SUBSCRIPT_LETTER = "ₓ"
FRACTION_SLASH = "⁄"  # Only TeX's fractions keep it, which are never ratios.
UNREADABLE = "\ufffd"  # A glyph that a converter could not name: often a minus, µ, ± or <.

# Wider gaps part the columns of a table.
GAP = rf"[ {THIN}]{{0,2}}+(?:\r?\n *+)?+"
SPACE = rf"(?=[ {THIN}\r\n]){GAP}"
DASH = f"[{DASHES}]"
LETTER = "[A-Za-zµÀ-ÖØ-öø-ɏΑ-ωℓ]"
NUMBER_BEFORE = re.compile(r"[0-9][ \t]+\Z")
WORD_END = rf"(?!{LETTER}|[0-9])"

_LOWERED = str.maketrans(f"{SUPERSCRIPTS}⁻⁺˙ᐟ−–{SUBSCRIPTS}₋₊ˌ", "0123456789-+./--0123456789-+.", f" {THIN}(){{}}^*")
_RAISED = str.maketrans("0123456789-–−+./", SUPERSCRIPTS + "⁻⁻⁻⁺˙ᐟ")
_SUNK = str.maketrans("0123456789-–−+.", SUBSCRIPTS + "₋₋₋₊ˌ")
_NUMERIC = re.compile(rf"[{DASHES}+]?[0-9./ {THIN}]*")
_SIGNED = re.compile(rf"[{DASHES}+] ?[0-9]*\.?[0-9]+")
_KEPT_RAISED = {"o": "°", "○": "°", **{kept: kept for kept in ("°", "′", "″", "′′", "st", "nd", "rd", "th")}}
_FOOTNOTE_MARK = "†"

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
        UNREADABLE: "".join(map(chr, range(0xF020, 0xF100))),  # Where PDFs put the glyphs of symbol fonts.
    }.items()
    for variant in variants
}
_MATH_LETTERS = "\U0001d400-\U0001d7ff"  # Word and PDFs set formulas in them: 𝜇, 𝑇.
VARIANTS = "".join(_VARIANTS) + _MATH_LETTERS
_VARIANT = re.compile(f"[{VARIANTS}]")


def standardized(text: str) -> str:
    """The text with one character for each family of look-alikes."""
    return _VARIANT.sub(_usual, text)


def _usual(variant: re.Match[str]) -> str:
    if usual := _VARIANTS.get(variant[0]):
        return usual
    plain = unicodedata.normalize("NFKC", variant[0])
    return _VARIANTS.get(plain, plain)


def any_of(phrases: Iterable[str], gap: str = SPACE) -> str:
    """A regular expression for the longest of these phrases; one that never matches if there are none."""
    return regexes.any_of("\0".join(phrase.split()) for phrase in phrases).replace("\0", gap)


def folded(phrase: str) -> str:
    return " ".join(phrase.lower().split())


def as_script(content: str, style: str) -> str:
    """A superscript or subscript in small characters, at the same length. Only numbers keep their meaning."""
    if style == "sub":
        is_kept = content.isdigit() or content in "⊙☉⊕" or _SIGNED.fullmatch(content)
        return content.translate(_SUNK) if is_kept else SUBSCRIPT_LETTER * len(content)
    if _NUMERIC.fullmatch(content):
        return content.translate(_RAISED)
    return _KEPT_RAISED.get(content) or _FOOTNOTE_MARK * len(content)


def exponent_of(written: str) -> float:
    """The value of an exponent or another script, however it is written: ⁻², ^{-2}, (-2), 1/2."""
    over, _, under = written.translate(_LOWERED).replace("½", "1/2").partition("/")
    return float(over) / float(under or 1)
