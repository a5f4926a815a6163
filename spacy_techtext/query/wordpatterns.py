"""A user's words as regular expressions for DuckDB (RE2), which forgive case, plurals, hyphens and scripts."""

import re

from spacy_techtext.core.errors import InputError

_LONGEST_TEXT = 500
_START, _END = r"(?:^|[^\pL\pN])", r"(?:[^\pL\pN]|$)"
_GAP = r"[\s\pZ\pP]*"
_HYPHEN = r"[\s\pZ\p{Pd}]?"
_SHORTEST_COMPOUND = 6  # "bandgap" also finds "band gap", but "into" does not find "in to".
_WORD = re.compile(r"[^\s\-‐‑–]+")
_QUOTED_OR_WORD = re.compile(r'"([^"]+)"|([^\s"]+)')
_SYMBOL = re.compile(r"[A-Z][a-z]?|.+[A-Z].*")  # "Co" is not "CO", and "In" is not "in".
_IN_Y = re.compile(r"(.+[^aeiou])(?:y|ies|ied|ying)")
_PLURAL = re.compile(r"(?<=[a-z]{3})(?:(?<![su])e?s|e)$")
_INFLECTION = re.compile(r"(?<=[a-z]{3})(?<!e)(?:ed|ing)$")
_Y_ENDINGS, _ALL_Y_ENDINGS = "(?:y|ies?)", "(?:y|ies?|ied|ying)"
_PLURAL_ENDINGS, _ALL_ENDINGS = "(?:e|e?s)?", r"(?:e|e?s|\pL?ed|\pL?ing)?"
_SCRIPTS = ("0123456789+-", "₀₁₂₃₄₅₆₇₈₉₊₋", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻")
_VARIANTS = {
    character: f"[{''.join(map(re.escape, group))}]"
    for group in [*zip(*_SCRIPTS, strict=True), "µμ", "'’"]
    for character in group
}


def phrase_pattern(text: str, *, verbs: bool = False, is_prefix: bool = False) -> str:
    """Matches these whole words in a row, also in the plural; with `verbs`, also in -ed and -ing."""
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"{text[:30]!r}… is longer than {_LONGEST_TEXT} characters")
    words = _WORD.findall(text)
    if not words:
        raise InputError(f"there are no words to look for in {text!r}")
    return _START + _GAP.join(_word_pattern(word, verbs) for word in words) + ("" if is_prefix else _END)


def quick_pattern(pattern: str) -> str:
    """Matches wherever a phrase's pattern does, and also inside words. It rules a long text out four times as fast."""
    return pattern.removeprefix(_START)


def word_patterns(text: str) -> list[str]:
    """One for each word, or phrase in double quotation marks. All must match, in any order."""
    parts = [quoted or word for quoted, word in _QUOTED_OR_WORD.findall(text)]
    return [phrase_pattern(part, verbs=True) for part in parts if _WORD.search(part)] or [phrase_pattern("")]


def _word_pattern(word: str, verbs: bool) -> str:
    if _SYMBOL.fullmatch(word) and not (word.isupper() and word.isalpha() and len(word) > 3):
        return "".join(map(_character, word)) + "s?" * (len(word) > 2)
    word = word.lower()
    stem, endings = _stem(word, verbs) if len(word) > 2 and word[-1].isalpha() else (word, "")
    joiner = _HYPHEN if len(stem) >= _SHORTEST_COMPOUND and stem.isalpha() else ""
    first, *rest = map(_character, stem)  # RE2 skips ahead only to two or more fixed letters.
    return f"(?i:{first}{joiner.join(rest)}{endings})"


def _stem(word: str, verbs: bool) -> tuple[str, str]:
    """What all forms of a word start with, and a pattern for the rest."""
    if (found := _IN_Y.fullmatch(word)) and (verbs or word.endswith(("y", "ies"))):
        return found[1], _ALL_Y_ENDINGS if verbs else _Y_ENDINGS
    stem = _PLURAL.sub("", word)
    if not verbs:
        return stem, _PLURAL_ENDINGS
    if stem == word and (stem := _INFLECTION.sub("", word)) != word and stem[-1] == stem[-2]:
        return stem[:-1], f"{_character(stem[-1])}?{_ALL_ENDINGS}"  # "stirred" has doubled its r, "milled" not its l.
    return stem, _ALL_ENDINGS


def _character(character: str) -> str:
    return _VARIANTS.get(character) or (character if character.isalnum() else rf"\x{{{ord(character):x}}}")
