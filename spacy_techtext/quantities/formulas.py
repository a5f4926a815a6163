"""Tell the values in a formula (λ = 532 nm) from the coefficients of an expression (y = 2m + 3s)."""

import re
from bisect import bisect_right
from collections.abc import Mapping

from spacy_techtext.quantities.characters import GAP, LETTER, THIN
from spacy_techtext.quantities.model import ParsedQuantity
from spacy_techtext.quantities.text import NotationText

REACH = 120

_RELATIONS = "=≈≃≅∼~<>≤≥⩽⩾≲≳≪≫"
_SIDE = re.compile(r"[^,;:]*\Z")
_OPERATOR = re.compile(r"[-−+±×·*∫∑∏∂∇√]|\\(?!.?[(|]?\w)|\bmod\b")
_WORD_BEFORE = re.compile(rf"(?:[,;:]|(?<!{LETTER})[a-z]{{2,}}[ {THIN}])\Z")
_END = re.compile(rf"{GAP}(?:[)\]]{GAP})?(?:\Z|[.;]|,(?!{GAP}(?:…|\.\.|⋯)))")
_END_AFTER_UNIT = re.compile(rf"{GAP}[{_RELATIONS}(]|[ {THIN}]+[a-z]{{2,}}(?![^ {THIN}])")
_LETTERS = re.compile(LETTER)
_BODIES = "⊙☉⊕"
_NEVER_VARIABLES = "µÅΩ°%‰′″"


def is_value(text: NotationText, reading: ParsedQuantity, usual_symbols: Mapping[str, str]) -> bool:
    """Whether a quantity is a whole side of each formula that it touches, with a unit that is no variable.

    `usual_symbols` has, for some dimensions, the letters that quantities of that dimension are called by.
    """
    left = ""
    if opening := _formula_at(text, reading.start):
        left = text[max(opening[0], reading.start - REACH) : reading.start]
        if not _opens_side(text, left, reading):
            return False
    if closing := _formula_at(text, reading.end - 1):
        rest = text[reading.end : min(closing[1], reading.end + REACH)]
        if not (_END.match(rest) or (reading.unit and _END_AFTER_UNIT.match(rest))):
            return False
    unit, number = reading.unit, reading.numbers[-1]
    if unit is None or text[unit.start] in _NEVER_VARIABLES or text[unit.start - 1].isspace():
        return True
    if unit.start < number.start or text[unit.end - 1] in _BODIES or not _formula_at(text, unit.start):
        return True
    # Letters in italics, with no space before them: 300K, 5nm, 2mg.
    letters = len(_LETTERS.findall(text, unit.start, unit.end))
    if letters == 0 or (letters > 1 and (number.form != "whole" or number.value > 9)):
        return True
    return left.lstrip(" Δ")[:1] in usual_symbols.get(unit.unit.dimension, "").split()


def _formula_at(text: NotationText, position: int) -> tuple[int, int] | None:
    index = bisect_right(text.formulas, (position, len(text))) - 1
    return text.formulas[index] if index >= 0 and position < text.formulas[index][1] else None


def _opens_side(text: str, left: str, reading: ParsedQuantity) -> bool:
    """Whether what stands before a quantity in its formula leaves it a side of its own."""
    is_bare = reading.unit is None
    if reading.unit and _WORD_BEFORE.search(left):
        return True
    left = left.rstrip()
    if left.endswith(("(", "[")) and not (is_bare and reading.kind == "value" and not reading.errors):
        left = left[:-1].rstrip()
    if not left:
        return True
    if text[reading.start] not in _RELATIONS and left[-1] not in _RELATIONS and not reading.symbol:
        return (left[-1] in ",;" and not is_bare) or (left[-1] == "∈" and reading.kind == "range")
    # The 1 of x² + y² = 1 measures nothing.
    side = _SIDE.search(left)
    return not (is_bare and side and _OPERATOR.search(side[0]))
