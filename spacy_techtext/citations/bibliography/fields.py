"""The fields of an entry that is given as plain text."""

import re

from spacy_techtext.citations.bibliography.authors import AuthorList
from spacy_techtext.citations.bibliography.entries import BibliographyEntry
from spacy_techtext.citations.cues import DASHES, CitationCues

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


class Fields:
    def __init__(self, cues: CitationCues) -> None:
        self._authors = AuthorList(cues)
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
