"""An entry of the reference list, and the parser of its fields."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from spacy_techtext.citations.entry_authors import EntryAuthorParser
from spacy_techtext.citations.titles import ADDRESS, TitleParser
from spacy_techtext.citations.words import DASHES, CitationWords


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


MAX_LENGTH = 5000  # Of the text that is searched for fields.

_DOI = re.compile(r"\b10\.\s{0,40}[0-9]{4,9}\s{0,40}/\s{0,40}[^\s\"“”]{1,200}")
_DOI_GOES_ON = re.compile(r"(?P<gap>\s{1,40})(?P<part>[\w./()<>:;#-]{1,100}+)(?=(?P<last>\s*\Z)|[\s,\]])")
_OTHER_FIELD = re.compile(r"(?i:pmid|pmc|arxiv|isbn|issn|https?:|www\.|doi\b)|\(?(?:19|20)[0-9]{2}\)?\.?\Z")
_INVISIBLE = str.maketrans("", "", "\u00ad\u200b\u2060")
_PMID = re.compile(r"(?:\bPMID|\bPub[Mm]ed(?: ID)?|pubmed(?:\.ncbi\.nlm\.nih\.gov)?/)[:\s]{0,3}([0-9]{1,9})\b")
_ADDRESS = re.compile(rf"{ADDRESS}|(?i:accessed|retrieved|cited)\b[^.\])]{{0,40}}")
_YEAR = r"(?P<year>(?:1[5-9][0-9]|20[0-4])[0-9][a-z]?)\b"
# From the surest sign of a year to the weakest. Volumes and pages may look like years.
_LATER_YEARS = [
    re.compile(rf"(?<=\. ){_YEAR}(?=; ?[0-9]+ ?[:(])"),  # Vancouver, whose titles may hold "(Orlen, 1836)".
    re.compile(rf"\((?:[^()]{{0,60}}[ ,])?{_YEAR}(?:[{DASHES}/][0-9]{{2}})?\)"),
    re.compile(rf"(?<![{DASHES}:\w]){_YEAR}(?=(?: [A-Z][a-z]{{2}}[^;.]{{0,9}})?\s?;|, [0-9]+\s?[:(,])"),
    re.compile(rf"(?<=[,.] ){_YEAR}\.?\Z"),
    re.compile(rf"(?<![{DASHES}:\w/.])(?<!p\. ){_YEAR}(?![{DASHES}:/(])"),
]
_INITIALS_FIRST = re.compile(r"\w[.'-]|\w+(?:,| \w\.)")
# Unlike a journal's name, as in "Circ Res. 12" or "J. Met. 3".
_SURNAME_FIRST = r"(?:[\w'’-]+ ){0,2}[\w'’-]{2,},? [A-Z](?:[-.]?[A-Z]|\. [A-Z]){0,3}(?: Jr)?[.,](?! ?[0-9])"
_PERSON = re.compile(rf"{_SURNAME_FIRST}|(?:[A-Z]\.[ -]?){{1,3}}[\w'’-]{{2,}}(?:,| and)")
_RUN_TOGETHER_YEAR = re.compile(r"(?<=[^\W\d]|[.)])(?:19|20)[0-9]{2}")
# Links from a web page's list to its text, and bullets in a symbol font.
_BACKLINKS = re.compile(r"\A(?:[\^↑↵] ?(?:[a-z] )*|[\uf000-\uf0ff] ?)")
_SAME_AUTHORS = re.compile(rf"[{DASHES}_]{{2,}}|[—⸺⸻]")


class EntryParser:
    def __init__(self, words: CitationWords) -> None:
        self._authors = EntryAuthorParser(words)
        self._titles = TitleParser(words)
        undated = words.pattern("undated", "unpublished")
        # Some publishers repeat the citation before the entry: "Orlen and Li, 1999a A. Orlen, B. Li, ..."
        self._label = re.compile(rf"(?P<name>[^\s,]{{1,40}})[^,0-9]{{0,60}}, {_YEAR} ?")
        self._date = re.compile(
            rf"[\s.,:;]*(?:\[|\((?:[A-Z][a-z]{{2,8}}\.?,?\s)?)?(?:{_YEAR}|(?P<undated>{undated})\b\.?)"
            rf"(?:\s?\[[0-9]{{4}}\])?(?:(?:,[^()]{{1,20}})?[)\]]|(?=[.,:]|\s[^\W\d]|\s[“\"«]|$))"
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
        if ditto := _SAME_AUTHORS.match(text):
            authors, at = previous.authors if previous else (), ditto.end()
        else:
            authors, at = self._authors.read(text, self._date)
        if date := self._date.match(text, at):
            year, rest = date["year"] or date["undated"].lower(), text[date.end() :]
        else:
            year, rest = _later_year(text[at:]), text[at:]
        year = label["year"] if label else year
        title = self._titles.read(rest.lstrip(" .,:;"), after_comma=rest.startswith(","))
        doi = doi_in(written[:MAX_LENGTH])
        return BibliographyEntry(start, end, "", None, authors, year, title, doi, pmid_in(text))


def doi_in(text: str) -> str | None:
    """The first DOI, whole even where a line ends within it."""
    if "10." not in text:
        return None
    text = text.replace("%2F", "/").translate(_INVISIBLE)
    found = _DOI.search(text)
    if not found:
        return None
    doi, end = "".join(found[0].split()), found.end()
    while (more := _DOI_GOES_ON.match(text, end)) and _continues_doi(doi, more):
        doi, end = doi + more["part"], more.end()
    doi = doi.rstrip(".,;]")
    return doi.rstrip(").") if doi.count(")") > doi.count("(") else doi


def _continues_doi(doi: str, more: re.Match[str]) -> bool:
    """Text from a PDF or a web page has a space in place of the line break, so the parts must show it too."""
    part = more["part"]
    if len(doi) > 200 or doi[-1] in ",;]" or (_OTHER_FIELD.match(part) and doi[-1] not in "/-_("):
        return False
    if doi[-1] in "/-_(" or (part[0] in "./-_" and part[1:2].isalnum()):
        return True
    if not any(map(str.isdecimal, part)) or (part[0] == "(" and part.rstrip(".").endswith(")")):
        return False
    is_last, is_wrapped = more["last"] is not None, "\n" in more["gap"]
    if doi[-1] == ".":  # It may as well end the DOI's sentence, before "2001;3:1-4."
        return not re.search("[;:]", part) and (is_last or is_wrapped or "." in part[:-1])
    return is_last and (is_wrapped or not any(map(str.isdecimal, doi.partition("/")[2])))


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
