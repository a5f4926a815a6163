"""Citations that give no year: "ibid.", "Orlen, op. cit., p. 4", and author and page as in "(Orlen 12)"."""

import re
from collections.abc import Iterator

from spacy_techtext.citations.candidates import (
    PREVIOUS_WORK,
    Certainty,
    CitationCandidate,
    CitationStyle,
    CitedWork,
    GroupSyntax,
)
from spacy_techtext.citations.index import EntryIndex
from spacy_techtext.citations.words import CAPITAL, DASH, GAP, LETTER, SPACE, CitationWords, positions
from spacy_techtext.core.regexes import any_of

_PAGES = rf"[1-9][0-9]{{0,2}}(?:{DASH}[0-9]{{1,4}})?(?:ff?\.)?(?![0-9]|[.,][0-9])"
_REACH = 80


class UndatedCitationFinder:
    def __init__(self, words: CitationWords, syntax: GroupSyntax) -> None:
        self._labels = words["not_names"] | words["before_years"] | words["before_labels"] | words["before_numbers"]
        surname = rf"(?:{words.pattern('particles')}\s){{0,2}}{CAPITAL}(?:{LETTER}|['’-]){{1,30}}+"
        et_al = rf"{SPACE}{any_of(words['et_al'])}\.?"
        others = rf"(?:(?P<et_al>{et_al})|{SPACE}{syntax.conjunction}{SPACE}(?P<second>{surname}))?"
        authors = rf"(?P<first>{surname}){others}"
        place = rf"(?:(?:[,:]|{SPACE}at)?{GAP}(?P<locator>{syntax.locator}|{_PAGES}(?={GAP}(?:[.;)\]]|\Z))))?"
        self._repeat = re.compile(
            rf"\b(?:{words.pattern('same_work')}|(?P<by_author>{words.pattern('work_cited_above')}))\b"
            rf"(?:\.(?!\s*\Z|\s+{CAPITAL}))?{place}"
        )
        # Looking for a few letters first spares most texts the search.
        self._stems = sorted({word[1:4].removesuffix(" ") for word in words["same_work"] | words["work_cited_above"]})
        self._author_before = re.compile(rf"(?<![\w'’-]){authors},?{SPACE}\Z")
        self._opening = re.compile(rf"[(\[]{GAP}(?:{syntax.lead})?\Z")
        title = r'(?:,\s[“"][^“”"()]{1,60}[”"])?'
        self._paged = re.compile(
            rf"{authors}{title},?{SPACE}(?P<locator>(?:pp?\.{GAP})?{_PAGES}(?:,\s{_PAGES}){{0,5}})"
        )
        self._group = re.compile(
            rf"\((?:{syntax.lead}|qtd\.\sin\s)?(?P<works>{LETTER}[^()\[\]=]{{2,200}}+)(?<=[0-9.])\)"
        )
        self._next_work = re.compile(rf"\Z|;{GAP}")

    def find(self, text: str, index: EntryIndex) -> list[CitationCandidate]:
        found = [*self._repeats(text)] if self.may_repeat(text) else []
        if index.has_authors:  # Without a reference list, "(Orlen 12)" cannot be told from "(Tween 20)".
            found += filter(None, (self._by_page(text, group, index) for group in self._group.finditer(text)))
        return found

    def may_repeat(self, text: str) -> bool:
        """A quick test for "ibid." and its like."""
        return any(map(text.__contains__, self._stems))

    def _repeats(self, text: str) -> Iterator[CitationCandidate]:
        for at in sorted({at - 1 for stem in self._stems for at in positions(text, stem) if at}):
            repeat = self._repeat.match(text, at)
            if repeat is None:
                continue
            start, end = repeat.span()
            work = CitedWork(start, end, PREVIOUS_WORK)
            author = self._author_before.search(text, max(at - _REACH, 0), at) if repeat["by_author"] else None
            if author and author["first"].lower() not in self._labels:
                start, work = author.start(), _work(author)
            opening = self._opening.search(text, max(start - _REACH, 0), start)
            if opening and text.startswith((")", "]"), end):
                start, end = opening.start(), end + 1
            yield CitationCandidate(start, end, CitationStyle.NAMED, Certainty.SURE, [work], repeat["locator"])

    def _by_page(self, text: str, group: re.Match[str], index: EntryIndex) -> CitationCandidate | None:
        (at, end), works, pages = group.span("works"), [], []
        while at < end:
            paged = self._paged.match(text, at, end)
            link = paged and self._next_work.match(text, paged.end(), end)
            if not (paged and link and index.by_first_author(paged["first"])) or paged["first"].lower() in self._labels:
                return None
            works.append(_work(paged))
            pages.append(paged["locator"])
            at = link.end()
        return CitationCandidate(*group.span(), CitationStyle.AUTHOR_YEAR, Certainty.LIKELY, works, "; ".join(pages))


def _work(names: re.Match[str]) -> CitedWork:
    surnames = tuple(filter(None, names.group("first", "second")))
    return CitedWork(*names.span(), surnames[0], authors=surnames, et_al=bool(names["et_al"]))
