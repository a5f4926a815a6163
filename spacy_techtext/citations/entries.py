"""An entry of the reference list, and the parser of its authors, year, title and identifiers."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from spacy_techtext.citations.words import DASHES, LETTER, CitationWords
from spacy_techtext.core.regexes import any_of


class BibliographyEntry(NamedTuple):
    start: int
    end: int
    id: str = ""
    label: str | None = None
    authors: tuple[str, ...] = ()  # Surnames.
    year: str | None = None  # With its letter, if it has one.
    title: str | None = None
    doi: str | None = None
    pmid: str | None = None


def with_ids(entries: Iterable[BibliographyEntry], *, by_position: bool) -> list[BibliographyEntry]:
    """Give each entry an id of its own: the one that it has, its label, or what a citation of it would say."""
    named, uses = [], Counter[str]()
    for position, entry in enumerate(entries, 1):
        is_cited_by_name = entry.authors and entry.year and not by_position
        stem = name = (
            entry.id or entry.label or (f"{entry.authors[0]} {entry.year}" if is_cited_by_name else str(position))
        )
        while uses[name]:
            uses[stem] += 1
            name = f"{stem}#{uses[stem]}"
        uses[name] = 1
        named.append(entry._replace(id=name))
    return named


_MAX_AUTHORS = 200
_CAPITAL = r"[^\W\d_a-zß-öø-ÿ]"
_REST = r"[\w\u0300-\u036f'’]*+(?:[-‐]\s?[\w\u0300-\u036f'’]++){0,3}"
_INITIAL = rf"(?:O['’])?{_CAPITAL}[a-z]?\."
_NEXT_INITIAL = rf"\s?[-‐]?\s?{_INITIAL}|[-‐][a-z]\.|[-‐]?{_CAPITAL}\b"
_DOTTED = rf"(?:{_INITIAL}(?:{_NEXT_INITIAL}){{0,4}}|{_CAPITAL}[-‐]{_CAPITAL}\.)"
_BARE = rf"{_CAPITAL}(?:[-‐]?{_CAPITAL}|[-‐][a-z]){{0,4}}\b"
_RUN_TOGETHER = re.compile(r"(?:\w{2,6} )?[^\s,.0-9]{1,25}?[a-zß-ž](?:[A-Z]-?){2,4}[a-z]")
_BODY = re.compile(r"(?:[^.,(:“\"0-9]|\.(?!\s)|\((?![0-9])){2,150}")


class EntryAuthors(NamedTuple):
    surnames: tuple[str, ...]
    end: int


class EntryAuthorParser:
    """Expects an entry's text with its white space folded."""

    def __init__(self, cues: CitationWords) -> None:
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

    def read(self, text: str, date: re.Pattern[str]) -> EntryAuthors:
        """Since "Anna B. Orlen" opens like "Orlen B. Creep", a reading that ends at the `date` is preferred."""
        authors = self._longest(text)
        if not date.match(text, authors.end):
            for first in (self._given_first, self._initials_first):
                in_full = self._closed(text, self._list(text, first, self._given_first, self._initials_first))
                if in_full.end > authors.end and in_full.surnames and date.match(text, in_full.end):
                    return in_full
        return authors

    def _closed(self, text: str, authors: EntryAuthors) -> EntryAuthors:
        closing = self._closing.match(text, authors.end)
        return authors._replace(end=closing.end()) if closing else authors

    def _longest(self, text: str) -> EntryAuthors:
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
        return EntryAuthors((body[0].strip(),), body.end()) if body and re.match(LETTER, text) else EntryAuthors((), 0)

    def _list(self, text: str, first: re.Pattern[str], *others: re.Pattern[str]) -> EntryAuthors:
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
        return EntryAuthors(tuple(surnames), end)


def _is_body(name: str) -> bool:
    """Whether a lone name in reading order is rather that of an organisation."""
    words = name.split()
    return words[0].isupper() or (len(words) > 2 and not any(word.endswith(".") or word.islower() for word in words))


MAX_LENGTH = 5000  # Of the text that is searched for fields.

_DOI = re.compile(r"\b10\.[0-9]{4,9}/[^\s\"“”]{1,200}")
_PMID = re.compile(r"(?:\bPMID|\bPub[Mm]ed(?: ID)?|pubmed(?:\.ncbi\.nlm\.nih\.gov)?/)[:\s]{0,3}([0-9]{1,9})\b")
_ADDRESS = re.compile(
    r"(?:https?://|www\.|\b10\.[0-9]{4,9}/|arXiv:\s?)\S+|(?i:accessed|retrieved|cited)\b[^.\])]{0,40}"
)
_YEAR = r"(?P<year>(?:1[5-9][0-9]|20[0-4])[0-9][a-z]?)\b"
# From the surest sign of a year to the weakest. Volumes and pages may look like years.
_LATER_YEARS = [
    re.compile(rf"\((?:[^()]{{0,60}}[ ,])?{_YEAR}\)"),
    re.compile(rf"(?<![{DASHES}:\w]){_YEAR}(?=(?: [A-Z][a-z]{{2}}[^;.]{{0,9}})?\s?;|, [0-9]+\s?[:(,])"),
    re.compile(rf"(?<![{DASHES}:\w/.])(?<!p\. ){_YEAR}(?![{DASHES}:/(])"),
]
_QUOTED = re.compile(r"(?:\*|“|\"|``|‘|')(?P<title>.{3,}?)[,.]?(?:\*|”|\"|''|[’'](?=[,.]| [A-Z]| in ))")
_SENTENCE = re.compile(r"(?P<title>.+?(?:[?!](?= [A-Z])|(?<!\b[A-Z])(?<!\bvs)(?<!\bsp)(?=\.(?: |$))|$))")
_CLAUSE = re.compile(r"(?P<title>.+?)(?=, (?:[A-Z0-9]|in\b|vol\b|pp\b)|\. [A-Z]|\.?$| \([0-9]{4})")
# Physicists and chemists often go straight on to the journal: "Phys. Rev. B 12", "Nature 171, 737".
_JOURNAL = re.compile(r"(?:[A-Z][a-z]{0,9}\. ?){2}|(?:[A-Z][A-Za-z]*\.? ){1,5}[0-9]+(?:[,:;]| \()")
_INITIALS_FIRST = re.compile(r"\w[.'-]|\w+(?:,| \w\.)")
# Unlike a journal's name, as in "Circ Res. 12" or "J. Met. 3".
_SURNAME_FIRST = r"(?:[\w'’-]+ ){0,2}[\w'’-]{2,},? [A-Z](?:[-.]?[A-Z]|\. [A-Z]){0,3}(?: Jr)?[.,](?! ?[0-9])"
_PERSON = re.compile(rf"{_SURNAME_FIRST}|(?:[A-Z]\.[ -]?){{1,3}}[\w'’-]{{2,}}(?:,| and)")
_RUN_TOGETHER_YEAR = re.compile(r"(?<=[^\W\d]|[.)])(?:19|20)[0-9]{2}")
_BACKLINKS = re.compile(r"\A[\^↑↵] ?(?:[a-z] )*")  # From a web page's list to its text.
_SAME_AUTHORS = re.compile(rf"[{DASHES}_]{{2,}}|[—⸺⸻]")


class EntryParser:
    def __init__(self, cues: CitationWords) -> None:
        self._authors = EntryAuthorParser(cues)
        undated = cues.pattern("undated", "unpublished")
        # Some publishers repeat the citation before the entry: "Orlen and Li, 1999a A. Orlen, B. Li, ..."
        self._label = re.compile(rf"(?P<name>[^\s,]{{1,40}})[^,0-9]{{0,60}}, {_YEAR} ?")
        self._date = re.compile(
            rf"[\s.,:;]*[(\[]?(?:{_YEAR}|(?P<undated>{undated})\b\.?)(?:(?:,[^()]{{1,20}})?[)\]]|(?=[.,:]|\s[^\W\d]|$))"
        )

    def opens_entry(self, written: str) -> bool:
        """Whether a text opens with persons and their initials, or with any name and a date."""
        text = " ".join(written.split())
        if self._after_label(text):
            return True
        authors = self._authors.read(text, self._date)
        if not authors.surnames or any(word.islower() and len(word) > 4 for word in authors.surnames[0].split()):
            return False
        return bool(self._date.match(text, authors.end) or _PERSON.match(text, 0, authors.end + 1))

    def _after_label(self, text: str) -> re.Match[str] | None:
        label = self._label.match(text)
        is_repeated = label and _INITIALS_FIRST.match(text, label.end()) and label["name"] in text[label.end() :]
        return label if is_repeated else None

    def read(self, start: int, end: int, written: str, previous: BibliographyEntry | None) -> BibliographyEntry:
        """`written` is the entry without its label."""
        text = _BACKLINKS.sub("", " ".join(written[:MAX_LENGTH].split()))
        if label := self._after_label(text):
            text = text[label.end() :]
        if previous and (ditto := _SAME_AUTHORS.match(text)):
            authors, at = previous.authors, ditto.end()
        else:
            authors, at = self._authors.read(text, self._date)
        if date := self._date.match(text, at):
            year, rest = date["year"] or date["undated"].lower(), text[date.end() :]
        else:
            year, rest = _later_year(text[at:]), text[at:]
        year = label["year"] if label else year
        title = _title(rest.lstrip(" .,:;"), ends_at_comma=rest.startswith(",") and not date)
        return BibliographyEntry(start, end, "", None, authors, year, title, doi_in(text), pmid_in(text))


def doi_in(text: str) -> str | None:
    found = _DOI.search(text)
    if not found:
        return None
    doi = found[0].rstrip(".,;]")
    return doi.rstrip(").") if doi.count(")") > doi.count("(") else doi


def pmid_in(text: str) -> str | None:
    found = _PMID.search(text)
    return found[1] if found else None


def _later_year(text: str) -> str | None:
    text = _ADDRESS.sub(" ", text)
    for pattern in _LATER_YEARS:
        if years := pattern.findall(text):
            return str(years[0] if pattern is _LATER_YEARS[-1] else years[-1])
    years = _RUN_TOGETHER_YEAR.findall(text)
    return str(years[-1]) if years else None


def _title(text: str, *, ends_at_comma: bool) -> str | None:
    if _JOURNAL.match(text) or _ADDRESS.match(text):
        return None
    found = _QUOTED.match(text) or (_CLAUSE if ends_at_comma else _SENTENCE).match(text)
    return found["title"] if found and any(map(str.isalpha, found["title"])) else None
