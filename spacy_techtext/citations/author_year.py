"""Citations by author and year: "Orlen (2001)" in prose, and groups such as "(see Orlen, 2001; Li 1999a, b)"."""

import re
from collections.abc import Iterator

from spacy_techtext.citations.candidates import (
    CLOSERS,
    MAX_ITEMS,
    Certainty,
    CitationCandidate,
    CitationStyle,
    CitedWork,
    GroupSyntax,
)
from spacy_techtext.citations.cited_authors import CitedAuthorReader, CitedAuthors
from spacy_techtext.citations.index import EntryIndex
from spacy_techtext.citations.words import DASH, GAP, LETTER, SPACE, CitationWords, plain, word_before
from spacy_techtext.core.english import english
from spacy_techtext.core.regexes import any_of

_YEAR = r"(?:1[5-9][0-9]|20[0-4])[0-9]"
_REST_OF_YEAR = r"(?<![\w/–-].)(?:(?<=1)[5-9][0-9]|(?<=2)0[0-4])[0-9](?![0-9]|[.,][0-9]{1,3}\b)"
_ORIGINAL = rf"(?:/{_YEAR}|\s?\[{_YEAR}\])?"  # Of a reprint.
_MODERN = "1850"
_LAST_OLD_SPECIES = "1940"
_REACH = 400
_BRACKET = re.compile(r"[()\[\]]|\n\s*\n")
# A body's other name: "NRC (National Research Council), 1996", "Rail Safety Board [RSB], 2010".
_GLOSS = re.compile(r"(?<=\w)\s(?:\([A-Z][A-Za-z\s.-]{1,80}\)|\[[A-Z][\w\s.&-]{1,20}\])\Z")
_SPECIES = re.compile(r"\b[A-Z](?:[a-z]+|\.)\s+(?P<epithet>[a-z]{4,})\s+\(\Z")
_CLAUSE_REACH = 80
_CLAUSE_END = re.compile(r"[;()\[\]]|(?<!\bal)[.?!]\s|\n\s*\n")
_EARLIER_NAME = re.compile(rf"\b(?P<surname>[^\W\d_a-z](?:{LETTER}|-){{1,30}}+)(?P<sign>['’]s\b|\set al\b)?")
_ENDS_WORK = re.compile(rf"{GAP}(?:[,;:)\]]|\.[)\]])")


class AuthorYearFinder:
    def __init__(self, words: CitationWords, syntax: GroupSyntax) -> None:
        self._words = words
        self._authors = CitedAuthorReader(words)
        phrases = words["undated"] | words["unpublished"]
        undated = rf"{any_of(phrases)}(?!{LETTER})\.?"
        year = rf"(?:{_YEAR}{_ORIGINAL}(?:[a-z]\b|\s[a-d](?=[,;)]))?(?!\w)|{undated})"
        letter = rf"(?<=[a-z])(?:,|{DASH}|{SPACE}{syntax.conjunction}){GAP}[a-z](?={GAP}[,;)\]])"
        another = rf"{GAP}(?:[,;]|,?{GAP}{syntax.conjunction}){GAP}{year}"
        pages = rf"[0-9]{{1,4}}(?:{DASH}[0-9]{{1,4}})?(?:ff?\.?)?(?={GAP}[;)\]])"
        self._years = re.compile(
            rf"(?P<years>{year}(?:{letter}|{another}){{0,20}})"
            rf"(?:[,:]{GAP}(?P<locator>{syntax.locator}|{pages}))?"
        )
        self._year = re.compile(rf"(?P<year>{_YEAR}){_ORIGINAL}(?:\s?[a-z]\b)?|(?P<undated>{undated})|\b[a-z]\b")
        ends = "|".join(f"(?<={re.escape(phrase + stop)}.)" for phrase in sorted(phrases) for stop in ("", "."))
        last_letters = re.escape("".join(sorted({phrase[-1] for phrase in phrases})))
        # A year, or the sign after "in press" and its like. One search for both takes half the time of two.
        self._anchors = re.compile(rf"[12;)\]](?:{_REST_OF_YEAR}|(?<=[{last_letters}.][;)\]])(?:{ends}))")
        self._undated = re.compile(rf"\b{undated}$")
        self._before_year = re.compile(
            rf"(?<=\S)(?P<et_al>,?{SPACE}{any_of(words['et_al'])}{GAP}\.?)?(?:['’]s?)?(?P<comma>{GAP},)?{GAP}"
            rf"(?:(?P<opener>[(\[]){GAP}(?:e\.g\.,?{GAP})?)?\Z"
        )
        self._between = re.compile(
            rf"(?:{syntax.tail})?{GAP}(?:[;,]|{syntax.conjunction}){GAP}(?:{syntax.conjunction}{GAP})?(?:{syntax.lead})?"
        )
        self._tail = re.compile(rf"{syntax.tail}{GAP}[;)\]]")
        self._opening = re.compile(rf"[(\[]{GAP}(?:{syntax.lead})?")
        self._closing = re.compile(rf"(?:{syntax.tail})?\.?{GAP}([)\]])")

    def find(self, text: str, index: EntryIndex) -> list[CitationCandidate]:
        groups: list[CitationCandidate] = []
        for cited in self._cited(text, index):
            last = groups[-1] if groups else None
            if last and self._continues(text, last, cited):
                certainty = max(last.certainty, cited.certainty)
                if min(last.certainty, cited.certainty) >= Certainty.LIKELY:
                    certainty = Certainty.SURE
                locator = "; ".join(filter(None, (last.locator, cited.locator))) or None
                groups[-1] = last._replace(
                    end=cited.end, certainty=certainty, works=last.works + cited.works, locator=locator
                )
            else:
                groups.append(cited)
        return [self._enclosed(text, group) for group in groups if self._is_published(group, index)]

    def _is_published(self, group: CitationCandidate, index: EntryIndex) -> bool:
        return any(work.year not in self._words["unpublished"] or index.find(work) is not None for work in group.works)

    def _continues(self, text: str, last: CitationCandidate, cited: CitationCandidate) -> bool:
        if (
            cited.nominal
            or len(last.works) > MAX_ITEMS
            or (text[last.end - 1] in ")]" and (last.nominal or text[last.start] in CLOSERS))
        ):
            return False
        return bool(self._between.fullmatch(text, last.end, cited.start))

    def _cited(self, text: str, index: EntryIndex) -> Iterator[CitationCandidate]:
        """Each list of authors with its years."""
        starts = []
        for anchor in self._anchors.finditer(text):
            start = anchor.start()
            if anchor[0].isdecimal():
                starts.append(start)
            elif phrase := self._undated.search(text, max(start - 90, 0), start):
                starts.append(phrase.start())
        floor = 0
        for start in starts:
            years = self._years.match(text, start) if start >= floor else None
            if years and (cited := self._read(text, floor, years, index)):
                floor = cited.end
                yield cited

    def _read(self, text: str, floor: int, years: re.Match[str], index: EntryIndex) -> CitationCandidate | None:
        joint = self._before_year.search(text, max(years.start() - 40, floor), years.start())
        if joint is None or not joint[0]:
            return None
        et_al, in_prose = bool(joint["et_al"]), bool(joint["opener"])
        year = years[0][:4]
        gloss = (
            _GLOSS.search(text, max(joint.start() - 90, floor), joint.start())
            if text[joint.start() - 1] in ")]"
            else None
        )
        names_end = gloss.start() if gloss and (joint["comma"] or gloss[0][-1] == "]") else joint.start()
        authors = self._authors.read(
            text, floor, names_end, et_al=et_al, in_prose=in_prose, is_listed=lambda name: index.has(name, year)
        )
        if authors is None:
            return self._parted(text, floor, joint, years, index) if in_prose else None
        works = self._works(text, years, authors, et_al=et_al)
        end = years.end()
        if in_prose and (closing := self._closing.match(text, end)):
            end = closing.end()
        if index.has(authors.surnames[0], year):
            certainty = Certainty.SURE
        else:
            certainty = self._certainty(text, authors, joint, years)
        if not (et_al or in_prose) and _open_bracket(text, authors.start) < 0:
            certainty = self._without_brackets(
                text, authors, bool(joint["comma"]), index.has(authors.surnames[0], year)
            )
        if not certainty:
            return None
        return CitationCandidate(
            authors.start, end, CitationStyle.AUTHOR_YEAR, certainty, works, years["locator"], in_prose
        )

    def _parted(
        self, text: str, floor: int, joint: re.Match[str], years: re.Match[str], index: EntryIndex
    ) -> CitationCandidate | None:
        """A year whose author stands earlier in the clause: "Orlen's second model (2001)"."""
        closing = self._closing.match(text, years.end())
        if closing is None:
            return None
        start = joint.start("opener")
        clause = _CLAUSE_END.split(text[max(start - _CLAUSE_REACH, floor) : start])[-1]
        for name in reversed(list(_EARLIER_NAME.finditer(clause))):
            is_listed = index.has(name["surname"], years[0][:4])
            if is_listed or (name["sign"] and name["surname"].lower() not in self._words["not_names"]):
                works = self._works(
                    text, years, CitedAuthors(start, (name["surname"],), True), et_al="et al" in name[0]
                )
                certainty = (
                    Certainty.SURE if is_listed else Certainty.LIKELY if "et al" in name[0] else Certainty.DOUBTFUL
                )
                return CitationCandidate(
                    start, closing.end(), CitationStyle.AUTHOR_YEAR, certainty, works, years["locator"]
                )
        return None

    def _without_brackets(self, text: str, authors: CitedAuthors, has_comma: bool, is_listed: bool) -> Certainty:
        """As in "the method of Orlen and Li, 2001", which "in Oslo, 2001" resembles."""
        if authors.surnames[-1].split()[-1].lower() in self._words["before_years"]:
            return Certainty.NEVER
        is_governed = word_before(text, authors.start).lower() in self._words["governors"]
        if len(authors.surnames) > 1 and (is_governed or has_comma):
            return Certainty.LIKELY
        return Certainty.DOUBTFUL if is_listed or (has_comma and is_governed) else Certainty.NEVER

    def _certainty(self, text: str, authors: CitedAuthors, joint: re.Match[str], years: re.Match[str]) -> Certainty:
        if joint["et_al"]:
            return Certainty.SURE
        species = years[0][:4] < _LAST_OLD_SPECIES and _SPECIES.search(text, max(authors.start - 80, 0), authors.start)
        if species and not english().is_ordinary(species["epithet"]):  # Who named it: "Mus alpinus (Orlen, 1788)".
            return Certainty.NEVER
        words = authors.surnames[-1].split()
        if words[-1].lower() in self._words["before_years"]:
            could_be_name = (joint["comma"] or joint["opener"]) and len(words) == 1
            return Certainty.DOUBTFUL if could_be_name and len(authors.surnames) == 1 else Certainty.NEVER
        ends_well = _ENDS_WORK.match(text, years.end()) or self._tail.match(text, years.end())
        if not ends_well:
            is_pair = len(authors.surnames) > 1 and text.startswith(" ", years.end()) and not joint["opener"]
            return Certainty.LIKELY if is_pair else Certainty.NEVER
        if years[0][:4] < _MODERN:
            return Certainty.LIKELY if joint["comma"] or joint["opener"] else Certainty.DOUBTFUL
        if years["locator"] or years[0][4:5].isalpha() or (len(authors.surnames) > 1 and not joint["opener"]):
            return Certainty.SURE
        if joint["opener"]:
            return Certainty.LIKELY
        if joint["comma"]:
            return Certainty.SURE if authors.stand_alone else Certainty.DOUBTFUL
        # Instruments and programs are named like "Zetasizer 2000".
        is_product = years[0].endswith("00") and (len(words) > 1 or not words[0][1:].islower())
        return Certainty.LIKELY if authors.stand_alone and not is_product else Certainty.DOUBTFUL

    def _works(self, text: str, years: re.Match[str], authors: CitedAuthors, *, et_al: bool) -> list[CitedWork]:
        works: list[CitedWork] = []
        for item in self._year.finditer(text, *years.span("years")):
            if item["undated"]:
                dates = [plain(item[0])]
            elif item["year"]:
                dates = [item["year"] if item[0].endswith("]") else "".join(item[0].split())]
            else:
                stem, previous = works[-1].year[:-1], works[-1].year[-1]
                first = chr(ord(previous) + 1) if re.match(DASH, text[item.start() - 1]) else item[0]
                dates = [stem + chr(letter) for letter in range(ord(first), ord(item[0]) + 1)]
            start = item.start() if works else authors.start
            works += [
                CitedWork(start, item.end(), f"{authors.surnames[0]} {date}", False, authors.surnames, et_al, date)
                for date in dates
            ]
        return works

    def _enclosed(self, text: str, group: CitationCandidate) -> CitationCandidate:
        """The group with its brackets, if they hold nothing else."""
        if group.nominal:
            closing = None if text[group.end - 1] in ")]" else self._closing.match(text, group.end)
            return group._replace(end=closing.end()) if closing else group
        if text[group.start] in CLOSERS:
            return group
        opener = _open_bracket(text, group.start)
        if opener < 0:
            return group._replace(nominal=True)
        closing = self._closing.match(text, group.end)
        if closing and closing[1] == CLOSERS[text[opener]] and self._opening.fullmatch(text, opener, group.start):
            return group._replace(start=opener, end=closing.end())
        return group


def _open_bracket(text: str, at: int) -> int:
    """Where the bracket is that stands open at a position, or -1."""
    depth = 0
    for bracket in _BRACKET.finditer(text[max(at - _REACH, 0) : at][::-1]):
        if bracket[0] in ")]":
            depth += 1
        elif bracket[0] not in "([":
            break
        elif depth:
            depth -= 1
        else:
            return at - bracket.end()
    return -1
