"""The authors that open an entry in plain text, in the name orders that reference styles use."""

import re
from typing import NamedTuple

from spacy_techtext.citations.words import CAPITAL, LETTER, CitationWords
from spacy_techtext.core.english import english
from spacy_techtext.core.regexes import any_of

_MAX_AUTHORS = 200
_REST = r"[\w\u0300-\u036f'’]*+(?:[-‐]\s?[\w\u0300-\u036f'’]++){0,3}"
_WORD = rf"{CAPITAL}(?=[\w'’\u0300-\u036f]){_REST}"
_INITIAL = rf"(?:O['’])?{CAPITAL}[a-z]?\."
_NEXT_INITIAL = rf"\s?[-‐]?\s?{_INITIAL}|[-‐][a-z]\.|[-‐]?{CAPITAL}\b"
_DOTTED = rf"(?:{_INITIAL}(?:{_NEXT_INITIAL}){{0,4}}|{CAPITAL}[-‐]{CAPITAL}\.)"
_BARE = rf"{CAPITAL}(?:[-‐]?{CAPITAL}|[-‐][a-z]){{0,4}}\b"
_MIXED = rf"(?:{CAPITAL}\s){{1,2}}{CAPITAL}\b\.?|{CAPITAL}\.\s{CAPITAL}(?=,)"  # "R B." and "R. B,"
_MIDDLE = rf"(?:{CAPITAL}\.(?:[-‐]?{CAPITAL}\.){{0,2}}|{CAPITAL}{{1,2}}\b)"
_HAS_INITIAL = re.compile(rf"\b{CAPITAL}{{1,2}}\b")
_WORDS = re.compile(rf"{LETTER}+")
_RUN_TOGETHER = re.compile(r"(?:\w{2,6} )?[^\s,.0-9]{1,25}?[a-zß-ž](?:[A-Z]-?){2,4}[a-z]")
_BODY = re.compile(r"(?:[^.,(:“\"0-9]|\.(?!\s)|\((?![0-9])){2,150}")
_TITLE_FOLLOWS = re.compile(rf"[.,:]\s(?:{CAPITAL}|[“\"«‘0-9])|\s\(")


class EntryAuthors(NamedTuple):
    surnames: tuple[str, ...]
    end: int


class EntryAuthorParser:
    """Read the names in each order, and keep the reading that accounts for most. White space must be folded."""

    def __init__(self, words: CitationWords) -> None:
        particles = words.pattern("particles")
        particle = rf"{particles}(?:\s|['’-])"
        surname = rf"(?P<surname>(?:{particle}){{0,3}}{_WORD}(?:\s(?:{particle}){{0,2}}{_WORD}){{0,2}}?)"
        suffixes = any_of(form for s in words["name_suffixes"] for form in (s.capitalize(), s.upper(), s))
        suffix = rf"(?:,?\s{suffixes}\b)?"
        conjunction = rf"{words.pattern('conjunctions', 'list_conjunctions')}\s"
        et_al = rf"{any_of(words['et_al'])}\b"
        stop = rf"(?=\s?[,;:.(“\"«]|\s{conjunction}|\s{et_al}|\s[0-9]{{4}}|$)"
        trailing = rf"(?:\s{any_of(words['particles'])}(?=[\s,.;])){{0,2}}"
        given = rf"(?:{_MIDDLE}\s){{0,2}}{_WORD}(?:\s{_WORD}){{0,2}}?(?:\s{_MIDDLE}){{0,3}}{trailing}"

        self._initials_first = re.compile(rf"{_DOTTED}\s?{surname}{suffix}{stop}")
        self._comma_initials = re.compile(
            rf"{surname}{suffix}\.??,\s?(?:{_MIXED}|{_DOTTED}(?![a-z])|{_BARE}{stop})"
            rf"(?:{trailing}?(?=[,;]|\s[(&]))?{suffix}"
        )
        self._initials_last = re.compile(rf"{surname}{suffix}\s(?:{_DOTTED}(?![a-z])|{_BARE}){suffix}")
        # Stripping the tags of an entry's fields may leave "OrlenABLiC".
        self._run_together = re.compile(
            rf"(?P<surname>(?:{particle}){{0,3}}(?:{CAPITAL}[a-zß-ž]{{1,30}}+[- ]?|[OD]['’]){{1,2}}?)"
            rf"(?<! ){CAPITAL}(?:-?{CAPITAL}){{0,2}}?(?={CAPITAL}[a-zß-ž]|[0-9]{{4}}|A\s|{particle})"
        )
        self._comma_given = re.compile(rf"{surname}{suffix},\s{given}{suffix}(?:{stop}|(?<=\.))")
        self._given_first = re.compile(
            rf"(?:{_MIDDLE}\s){{0,2}}(?:{_WORD}\s|{CAPITAL}\s)(?:{_WORD}\s)?(?:{_DOTTED}\s?|(?:{_MIDDLE}\s){{1,3}})?"
            rf"{surname}(?<![\s.-]{CAPITAL}){suffix}{stop}"
        )
        self._link = re.compile(rf"\.?\s?(?:[,;·]{{1,2}}\s?(?:(?:…|\.\s?\.\s?\.)\s?)?(?:{conjunction})?|{conjunction})")
        editors = rf",?\s(?:\({words.pattern('editors')}\.?\)|{words.pattern('editors')}(?:\.|(?=,)))"
        # Medical journals name the study group after its writers.
        body = rf"[;,]\s(?:[^.;,:]{{1,120}}\s)?{words.pattern('bodies')}(?=\.\s)"
        self._closing = re.compile(rf"(?:\.?[,;]?\s?(?:{et_al}|…))?(?:\.?(?=;){body})?\.?(?:{editors})?")
        self._conjunction = re.compile(rf"(?<!\w){conjunction}")
        self._et_al = re.compile(rf"\.?[,;]?\s?{et_al}")

    def read(self, text: str, date: re.Pattern[str]) -> EntryAuthors:
        """The surnames, and where the list ends. `date` matches the year that may follow it."""
        if _RUN_TOGETHER.match(text) and (glued := self._list(text, date, self._run_together)).surnames:
            return self._closed(text, glued)
        best = self._with_initials(text, date)
        if best.surnames and date.match(text, best.end):
            return best
        in_full = self._in_full(text, date)
        if in_full.surnames and in_full.end > best.end and self._outranks(text, in_full, best, date):
            return in_full
        if best.surnames:
            return best
        body = _BODY.match(text)
        return EntryAuthors((body[0].strip(),), body.end()) if body and text[0].isalpha() else EntryAuthors((), 0)

    def _with_initials(self, text: str, date: re.Pattern[str]) -> EntryAuthors:
        readings = (
            self._list(text, date, self._initials_first, self._initials_first, self._given_first),
            self._list(text, date, self._comma_initials, self._comma_initials, self._initials_last),
            self._list(text, date, self._initials_last),
            self._list(text, date, self._comma_initials, self._initials_first, self._comma_initials, self._given_first),
        )
        return self._longest(text, readings)

    def _in_full(self, text: str, date: re.Pattern[str]) -> EntryAuthors:
        readings = (
            self._list(text, date, self._given_first, self._initials_first, self._given_first),
            self._list(text, date, self._comma_given, self._initials_first, self._given_first),
            self._list(text, date, self._comma_given, self._comma_initials, self._comma_given),
        )
        return self._longest(text, readings)

    def _longest(self, text: str, readings: tuple[EntryAuthors, ...]) -> EntryAuthors:
        best = max(readings, key=lambda reading: reading.end)
        return self._closed(text, best) if best.surnames else best

    def _outranks(self, text: str, in_full: EntryAuthors, short: EntryAuthors, date: re.Pattern[str]) -> bool:
        """Decide where "Anna B. Orlen" opens like "Orlen B. Creep", and "Rail Safety Board" like a person's name."""
        if len(in_full.surnames) > 1:
            return True
        names = text[: in_full.end]
        if not short.surnames:
            return "," in names or not _is_body(names.rstrip("."))
        if date.match(text, in_full.end):
            return True
        is_titled = _TITLE_FOLLOWS.match(text, len(names.rstrip(".")))
        return bool(is_titled) and not _is_ordinary(text[short.end : in_full.end])

    def _closed(self, text: str, authors: EntryAuthors) -> EntryAuthors:
        closing = self._closing.match(text, authors.end)
        return authors._replace(end=closing.end()) if closing else authors

    def _list(self, text: str, date: re.Pattern[str], first: re.Pattern[str], *others: re.Pattern[str]) -> EntryAuthors:
        names: list[re.Match[str]] = []
        is_last = False
        author = first.match(text)
        while author and len(names) < _MAX_AUTHORS:
            names.append(author)
            link = self._link.match(text, author.end())
            if not (link or self._may_lack_links(text, author)) or (is_last and not (link and "," in link[0])):
                break
            was_last, is_last = is_last, bool(link and self._conjunction.search(link[0]))
            if was_last and first is not self._comma_given:
                break
            at = link.end() if link else author.end() + text.startswith(" ", author.end())
            patterns = (others or (first,)) if link else (first,)
            author = next(filter(None, (pattern.match(text, at) for pattern in patterns)), None)
        while len(names) > 1 and self._may_be_title(text, names, date):
            names.pop()
        return EntryAuthors(tuple(name["surname"] for name in names), names[-1].end() if names else 0)

    def _may_lack_links(self, text: str, author: re.Match[str]) -> bool:
        """Whether a space alone may part this name from the next: "Orlen, A. Li, B. (1990)"."""
        return author.re in (self._initials_last, self._run_together, self._comma_initials)

    def _may_be_title(self, text: str, names: list[re.Match[str]], date: re.Pattern[str]) -> bool:
        """Whether the last name is rather the opening of the title, as in "A. Orlen, Heat Transfer, Wiley"."""
        last = names[-1]
        link = text[names[-2].end() : last.start()]
        if last.re is self._comma_initials and not link.strip():  # "Orlen, A. Creep, J. Met."
            return not date.match(text, last.end()) and len(names) < 3
        if last.re is self._initials_last and names[0].re is not last.re:
            return not self._conjunction.search(link) and not date.match(text, last.end())
        if last.re not in (self._given_first, self._comma_given) or self._et_al.match(text, last.end()):
            return False
        if _HAS_INITIAL.search(last[0]) and not last[0].startswith("A "):
            return False
        is_joined = bool(self._conjunction.search(link))
        if names[0].re in (self._initials_first, self._comma_initials):
            return not is_joined or _is_ordinary(last[0])
        if is_joined or ";" in link:
            return len(names) > 2 and _is_ordinary(last[0]) and _is_ordinary(names[-2][0])
        return last.re is self._comma_given or _is_ordinary(last[0]) or text.startswith(":", last.end())


def _is_ordinary(text: str) -> bool:
    """Whether all words are common nouns and their like, rather than names."""
    return all(english().is_ordinary(word.lower()) for word in _WORDS.findall(text))


def _is_body(name: str) -> bool:
    """Whether a lone name in reading order is rather that of an organisation."""
    words = name.split()
    return words[0].isupper() or (len(words) > 2 and _is_ordinary(words[-1]) and not _HAS_INITIAL.search(name))
