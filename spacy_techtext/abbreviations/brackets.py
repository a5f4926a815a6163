"""Definitions in running text: "long form (SF)" and "SF (long form)"."""

import re
from collections.abc import Iterator

from spacy_techtext.abbreviations.alignment import Aligner
from spacy_techtext.abbreviations.forms import (
    LONGEST_SHORT_FORM,
    SHORT_FORM,
    Definition,
    Words,
    is_word,
    singular,
)
from spacy_techtext.citations.cues import GAP, LETTER, SPACE

_REACH = 200
_QUOTES = "\"'“”‘’"
_ENDS = r"(?=[)\]]|[;,:]\s)"
_LONG_FORM = r"(?:[^()\[\];,:=<>\n]|,(?=\S)|\n(?!\s*\n)|\([^()\n]{1,30}\)){3,150}+"
# These are matched against the text in reverse. A long form holds brackets only as "poly(vinyl alcohol)" does.
_PLAIN = r"[^()\[\];:=!?\s“”\"]++"
_INNER_SPACE = r"\s(?!\.\w\w)(?<!\n\n)"
_INNER_BRACKETS = r"\)[^()\n]{1,40}\((?=[\w-])|(?<=\S)[)\]][^()\s\[]{1,9}[(\[]"
_CLAUSE = re.compile(rf"(?:{_PLAIN}|{_INNER_SPACE}|{_INNER_BRACKETS})*+")
_LAST_WORD = re.compile(rf"\s{{0,3}}([^\s(\[“\"]{{2,{LONGEST_SHORT_FORM}}}+)(?![^\s(\[“\"])")
_GAP_WITH_CITATION = re.compile(r"[\s”\"’]{0,12}(?:\][0-9,–\s-]{1,20}\[\s?)?")
_BETWEEN_WORDS = re.compile(r"[\s/,®™]")
_LOWER_CASE = re.compile(r"[^\W\d_A-Z]{4}")
_YEAR = re.compile(r",?\s(?:19|20)[0-9]{2}")


class Brackets:
    def __init__(self, words: Words, aligner: Aligner) -> None:
        self._words = words
        self._aligner = aligner
        announcers = rf"(?:{words.pattern('announcers')}[.,:]{{0,2}}{SPACE}){{0,5}}"
        remark = rf"{words.pattern('remarks')}[ .]"
        opens_word = rf"\s?[{_QUOTES}]?[0-9,-]{{0,6}}+{LETTER}[^\s)]"
        self._openings = re.compile(rf"[(\[](?<![^\s”’\"a-z].)(?={opens_word}|{LETTER}\s|[0-9]{LETTER})(?!{remark})")
        self._short = re.compile(rf"{GAP}{announcers}[{_QUOTES}]?(?P<form>{SHORT_FORM})[”\"]?{GAP}{_ENDS}")
        self._long = re.compile(rf"{GAP}(?:for\s)?[{_QUOTES}]?(?P<form>{_LONG_FORM}){_ENDS}")
        self._after_comma = re.compile(rf"[;,]\s(?P<form>{SHORT_FORM})\)")

    def find(self, text: str) -> Iterator[Definition]:
        for opening in self._openings.finditer(text):
            at = opening.start()
            if definition := self._long_first(text, at) or self._both_inside_or_short_first(text, at):
                yield definition

    def _long_first(self, text: str, at: int) -> Definition | None:
        inside = self._short.match(text, at + 1)
        if inside is None:
            return None
        start, short = inside.start("form"), inside["form"].rstrip("'’")
        is_attached = text[at - 1 : at].isalpha()  # poly(A), log(x)
        if not self._words.is_short_form(short) or (
            is_word(short) and (is_attached or _YEAR.match(text, inside.end()))
        ):
            return None
        gap = _GAP_WITH_CITATION.match(text[max(at - 36, 0) : at][::-1])
        end = at - gap.end() if gap else at
        clause = _CLAUSE.match(text[max(end - _REACH, 0) : end][::-1])
        if not (clause and clause[0]) or "\n\n" in text[end:at] or text[end - 1] in ".,":
            return None
        return self._aligned(text, start, start + len(short), end - clause.end(), end)

    def _both_inside_or_short_first(self, text: str, at: int) -> Definition | None:
        inside = self._long.match(text, at + 1)
        if inside is None:
            return None
        long = inside["form"].rstrip(f"{_QUOTES} \n")
        start, end = inside.start("form"), inside.start("form") + len(long)
        after = self._after_comma.match(text, inside.end())
        has_short_form = after and self._is_clearly_short(after["form"])
        if after and has_short_form and (both := self._aligned(text, *after.span("form"), start, end, whole=True)):
            return both
        last = _LAST_WORD.match(text[max(at - 2 * LONGEST_SHORT_FORM, 0) : at][::-1])
        if last is None or last[1].islower():
            return None
        short = last[1][::-1]
        is_gene_like = short.istitle() and len(short) <= 6 and " " in long
        if not (self._is_clearly_short(short) or (is_gene_like and self._words.is_short_form(short))):
            return None
        return self._aligned(text, at - last.end(), at - last.start(1), start, end, whole=True)

    def _is_clearly_short(self, form: str) -> bool:
        return not (is_word(form) or form.islower()) and self._words.is_short_form(form)

    def _aligned(
        self, text: str, short_start: int, short_end: int, start: int, end: int, *, whole: bool = False
    ) -> Definition | None:
        short = text[short_start:short_end]
        offset = self._aligner.start(short, text[start:end], whole=whole)
        if offset is None:
            return None
        long = text[start + offset : end]
        is_repeated = singular(short) in _BETWEEN_WORDS.split(long) or long.startswith(singular(short) + "-")
        is_other_name = not any(map(str.isspace, long)) and (len(long) < len(short) + 3 or not _LOWER_CASE.search(long))
        if (
            is_repeated
            or is_other_name
            or long.endswith(("et al.", "et al"))
            or len(long) <= len(short)
            or long.count("(") != long.count(")")
        ):
            return None
        return Definition(short_start, short_end, start + offset, end)
