"""The authors that open an entry in plain text, in the orders that reference styles use."""

import re
from typing import NamedTuple

from spacy_techtext.citations.cues import LETTER, CitationCues
from spacy_techtext.core.regexes import any_of

_MAX_AUTHORS = 200
_CAPITAL = r"[^\W\d_a-zß-öø-ÿ]"
_REST = r"[\w\u0300-\u036f'’]*+(?:[-‐]\s?[\w\u0300-\u036f'’]++){0,3}"
_INITIAL = rf"(?:O['’])?{_CAPITAL}[a-z]?\."
_NEXT_INITIAL = rf"\s?[-‐]?\s?{_INITIAL}|[-‐][a-z]\.|[-‐]?{_CAPITAL}\b"
_DOTTED = rf"(?:{_INITIAL}(?:{_NEXT_INITIAL}){{0,4}}|{_CAPITAL}[-‐]{_CAPITAL}\.)"
_BARE = rf"{_CAPITAL}(?:[-‐]?{_CAPITAL}|[-‐][a-z]){{0,4}}\b"
_RUN_TOGETHER = re.compile(r"(?:\w{2,6} )?[^\s,.0-9]{1,25}?[a-zß-ž](?:[A-Z]-?){2,4}[a-z]")
_BODY = re.compile(r"(?:[^.,(:“\"0-9]|\.(?!\s)|\((?![0-9])){2,150}")


class Authors(NamedTuple):
    surnames: tuple[str, ...]
    end: int


class AuthorList:
    """Expects an entry's text with its white space folded."""

    def __init__(self, cues: CitationCues) -> None:
        particle = rf"{cues.pattern('particles')}(?:\s|['’-])"
        word = rf"{_CAPITAL}(?=[\w'’\u0300-\u036f]){_REST}"
        surname = rf"(?P<surname>(?:{particle}){{0,3}}{word}(?:\s(?:{particle}){{0,2}}{word}){{0,2}}?)"
        suffix = rf"(?:,?\s{any_of(form for s in cues['name_suffixes'] for form in (s.capitalize(), s.upper(), s))}\b)?"
        conjunction = rf"{any_of(cues['conjunctions'])}\s"
        et_al = rf"{any_of(cues['et_al'])}\b"
        stop = rf"(?=\s?[,;:.(“\"]|\s{conjunction}|\s{et_al}|\s[0-9]{{4}}|$)"
        given = rf"{word}(?:\s{word})??(?:\s{_DOTTED})?"
        trailing = rf"(?:\s{cues.pattern('particles')}(?=[\s,.;])){{0,2}}?"

        self._initials_first = re.compile(rf"{_DOTTED}\s?{surname}{suffix}{stop}")
        self._comma_initials = re.compile(
            rf"{surname}{suffix},\s?(?:{_DOTTED}(?![a-z])|{_BARE}{stop})(?:{trailing}(?=[,;]|\s[(&]))?{suffix}"
        )
        self._initials_last = re.compile(rf"{surname}{suffix}\s(?:{_DOTTED}(?![a-z])|{_BARE}){suffix}")
        # Stripping the tags of an entry's fields may leave "OrlenABLiC".
        self._run_together = re.compile(
            rf"(?P<surname>(?:{particle}){{0,3}}(?:{_CAPITAL}[a-zß-ž]{{1,30}}+[- ]?|[OD]['’]){{1,2}}?)"
            rf"(?<! ){_CAPITAL}(?:-?{_CAPITAL}){{0,2}}?(?={_CAPITAL}[a-zß-ž]|[0-9]{{4}}|A\s|{particle})"
        )
        self._comma_given = re.compile(rf"{surname},\s{given}(?:{stop}|(?<=\.))")
        self._given_first = re.compile(rf"{word}\s(?:{_DOTTED}\s?|{word}\s)?{surname}{suffix}{stop}")
        self._link = re.compile(rf"\.?\s?(?:[,;·]\s?(?:(?:…|\.\s?\.\s?\.)\s?)?(?:{conjunction})?|{conjunction})")
        self._closing = re.compile(
            rf"(?:\.?[,;]?\s?(?:{et_al}|…))?\.?(?:,?\s\(?(?:[Ee]ds?\.|[Ee]ditors?\b|[Ee]ds?(?=\)))\)?)?"
        )
        self._conjunction = re.compile(conjunction)

    def read(self, text: str, date: re.Pattern[str]) -> Authors:
        """Since "Anna B. Orlen" opens like "Orlen B. Creep", a reading that ends at the `date` is preferred."""
        authors = self._longest(text)
        if not date.match(text, authors.end):
            for first in (self._given_first, self._initials_first):
                in_full = self._closed(text, self._list(text, first, self._given_first, self._initials_first))
                if in_full.end > authors.end and in_full.surnames and date.match(text, in_full.end):
                    return in_full
        return authors

    def _closed(self, text: str, authors: Authors) -> Authors:
        closing = self._closing.match(text, authors.end)
        return authors._replace(end=closing.end()) if closing else authors

    def _longest(self, text: str) -> Authors:
        orders = [
            (self._initials_first, self._initials_first),
            (self._comma_initials, self._comma_initials),
            (self._initials_last, self._initials_last),
            (self._comma_initials, self._initials_first),
        ]
        readings = [self._list(text, first, others) for first, others in orders]
        if _RUN_TOGETHER.match(text):
            glued = self._list(text, self._run_together, self._run_together)
            readings = [glued] if glued.surnames else readings
        if not any(reading.surnames for reading in readings):
            readings = [self._list(text, first, self._given_first) for first in (self._given_first, self._comma_given)]
            if not readings[1].surnames and len(readings[0].surnames) == 1 and _is_body(text[: readings[0].end]):
                readings = []
        best = max(readings, key=lambda reading: reading.end, default=None)
        if best and best.surnames:
            return self._closed(text, best)
        body = _BODY.match(text)
        return Authors((body[0].strip(),), body.end()) if body and re.match(LETTER, text) else Authors((), 0)

    def _list(self, text: str, first: re.Pattern[str], *others: re.Pattern[str]) -> Authors:
        surnames: list[str] = []
        end, is_last = 0, False
        author = first.match(text)
        while author and len(surnames) < _MAX_AUTHORS:
            surnames.append(author["surname"])
            end = author.end()
            link = self._link.match(text, end)
            if is_last or not (link or first in (self._initials_last, self._run_together)):
                break
            is_last = bool(link and self._conjunction.search(link[0]))
            at = link.end() if link else end + text.startswith(" ", end)
            author = next(filter(None, (pattern.match(text, at) for pattern in others)), None)
        return Authors(tuple(surnames), end)


def _is_body(name: str) -> bool:
    """Whether a lone name in reading order is rather that of an organisation."""
    words = name.split()
    return words[0].isupper() or (len(words) > 2 and not any(word.endswith(".") or word.islower() for word in words))
