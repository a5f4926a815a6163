"""What a word's digits, marks and capitals say about how far it may be changed."""

import re

from spacy_techtext.ocr.tables import Edit
from spacy_techtext.ocr.words import LONGEST_WORD, ODD_MARKS, has_letters

NUMBERED = re.compile(r"([^\W\d_]\w*[^\W\d_])(\d{1,2}[a-z]?)")  # A name and its number, as in Abc12a.
_NOTATION = re.compile(r"[=@]|\w[<>]\d|\^[\d(]|\(e?s$|::|_.*_|_\d|\w\.\w+\.\w")
_MEASUREMENT = re.compile(r"[\W_]*\d[\d.,:]*[°%]?(?:[^\W\d]{1,2}\d?)?\W*")


def may_be_misread(word: str) -> bool:
    """Not so numbers with or without a unit, formulas and program text."""
    if not 1 < len(word) <= LONGEST_WORD or len(word.lower()) != len(word):
        return False
    return word.isalpha() or (
        has_letters(word) and word.isprintable() and not _NOTATION.search(word) and not _MEASUREMENT.fullmatch(word)
    )


def is_code(word: str) -> bool:
    """Whether the word may be a code, an acronym or an identifier, which only the corpus can put right."""
    if not ODD_MARKS.isdisjoint(word):
        return False
    capitals, digits = sum(map(str.isupper, word[1:])), sum(map(str.isdigit, word))
    small = sum(map(str.islower, word))
    if not small:
        return len(word) < 5 or digits > 1 or word[-1].isdigit()
    if digits:
        return digits > 2 or capitals > 0 or small < 3 or (word[-1].isdigit() and (word[0].isupper() or small < 4))
    return capitals > 0 and (small < 3 or capitals > 2)


def changes_number(word: str, edits: tuple[Edit, ...], text: str) -> bool:
    """Digits are confused with letters. One is never dropped from a code, added to it, or turned into another."""
    for read, printed in edits:
        had, has = any(map(str.isdigit, read)), any(map(str.isdigit, printed))
        is_speck = text.isalpha() and text.islower() and not word.endswith(read) and not word.startswith(read)
        if (has and (had or not read)) or (had and not has_letters(printed.strip(read)) and not is_speck):
            return True
    return False


def recase(text: str, word: str) -> tuple[str, int]:
    """The text in the word's own pattern of case, and how many letters had to change for that."""
    capitals, small = sum(map(str.isupper, word)), sum(map(str.islower, word))
    if capitals > max(small, 1):
        return text.upper(), sum(map(str.islower, text))
    if text[:1].isupper() or (word[0].isupper() and word[0] not in "IJ"):
        return text.capitalize(), sum(map(str.isupper, text[1:]))
    return text.lower(), sum(map(str.isupper, text))
