"""Find definitions of short forms: in brackets, in phrases such as "stands for", in lists and in legends."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from spacy_techtext.abbreviations.alignment import LongFormAligner
from spacy_techtext.abbreviations.forms import (
    LONGEST_SHORT_FORM,
    SHORT_FORM,
    Definition,
    DefinitionWords,
    is_word,
)
from spacy_techtext.citations.manuscript import Manuscript
from spacy_techtext.citations.words import GAP, LETTER, SPACE, plain
from spacy_techtext.core.english import listed_words, singular_of_symbol
from spacy_techtext.core.ranges import Range
from spacy_techtext.core.regexes import any_of

_REACH = 200
_QUOTES = "\"'“”‘’"
_ENDS = r"(?=[)\]]|[;,:]\s)"
_LONG_FORM = r"(?:[^()\[\];,:=<>\n]|,(?=\S)|\n(?!\s*\n)|\([^()\n]{1,30}\)){3,150}+"
# These are matched against the text in reverse. A long form holds brackets only as "poly(vinyl alcohol)" does.
_PLAIN = r"[^()\[\];:=!?\s“”\"]++"
_INNER_SPACE = r"\s(?!\.\w\w)(?<!\n\n)"
_INNER_BRACKETS = r"\)[^()\n]{1,40}\((?=[\w-])|(?<=\S)(?<!,)[)\]][^()\s\[]{1,9}[(\[]"
_CLAUSE = re.compile(rf"(?:{_PLAIN}|{_INNER_SPACE}|{_INNER_BRACKETS})*+")
_LAST_WORD = re.compile(rf"\s{{0,3}}([^\s(\[“\"]{{2,{LONGEST_SHORT_FORM}}}+)(?![^\s(\[“\"])")
_GAP_WITH_CITATION = re.compile(r"[\s”\"’]{0,12}(?:\][0-9,–\s-]{1,20}\[\s?)?")
_BETWEEN_WORDS = re.compile(r"[\s/,®™]")
_LOWER_CASE = re.compile(r"[^\W\d_A-Z]{4}")
_OPEN_FORM = r"[\w'’/-]++(?:\s[\w'’/-]++){0,9}"
_LISTED_WORDS = re.compile(r"[^()\[\];:=\n]{3,150}+(?=[)\]])")
_BEFORE_PHRASE = re.compile(r"(?:hcihw\s)?,?[”\"]?")  # Reversed: '", which'.
_NO_FORM = r"[A-Z][a-z]++ et al|[Aa]\)"  # A citation, or the first of a row of panels.
_LONG_WORD = re.compile(r"\S+")
_WORD_BEFORE = re.compile(rf"\s({LETTER}{{4,30}}+)(?![\w-])")  # Reversed.
_ROW = 1500  # characters
_ROW_LETTER = re.compile(r"[(\[,–-] ?([A-Za-z])(?=[)\]]|[,–-] ?[A-Za-z]\b| and [A-Za-z]\))")
_NUMBERED = re.compile(r"[,;]\s(?:[A-Za-z][,)]|[0-9])")
_YEAR = re.compile(r",?\s(?:19|20)[0-9]{2}")


class BracketDefinitionFinder:
    def __init__(self, words: DefinitionWords, aligner: LongFormAligner) -> None:
        self._words = words
        self._aligner = aligner
        announcers = rf"(?:{words.pattern('announcers')}[.,:]{{0,2}}{SPACE}){{0,5}}"
        remark = rf"{words.pattern('remarks')}[ .]"
        opens_word = rf"\s?[{_QUOTES}]?[0-9,-]{{0,6}}+{LETTER}[^\s)]"
        self._openings = re.compile(
            rf"[(\[](?<![^\s”’\"a-z].)(?={opens_word}|{LETTER}[\s)\],;]|[0-9]['′]?{LETTER})(?!{remark}|{_NO_FORM})"
        )
        self._short = re.compile(rf"{GAP}{announcers}[{_QUOTES}]?(?P<form>{SHORT_FORM})[”\"]?{GAP}{_ENDS}")
        self._long = re.compile(rf"{GAP}(?:for\s)?[{_QUOTES}]?(?P<form>{_LONG_FORM}){_ENDS}")
        self._phrases = re.compile(
            rf" (?:{any_of(words['before_long_forms'])}\s(?:the\s)?[{_QUOTES}]?(?P<long>{_OPEN_FORM})"
            rf"|{any_of(words['before_short_forms'])}\s[{_QUOTES}]?(?P<short>{SHORT_FORM})(?![\w(]))"
        )
        phrases = words["before_long_forms"] | words["before_short_forms"]
        self._phrase_words = {max(phrase.split(), key=len) for phrase in phrases}
        self._after_comma = re.compile(rf"[;,]\s(?P<form>{SHORT_FORM})\)")

    def find(self, text: str, words: Iterable[str]) -> list[Definition]:
        """`words` are the text's tokens. Looking through them spares most texts the search for phrases."""
        found = []
        for opening in self._openings.finditer(text) if "(" in text or "[" in text else ():
            at = opening.start()
            if definition := self._long_first(text, at) or self._both_inside_or_short_first(text, at):
                found.append(definition)
        if not self._phrase_words.isdisjoint(words):
            found += filter(None, (self._by_phrase(text, phrase) for phrase in self._phrases.finditer(text)))
        return found

    def _by_phrase(self, text: str, phrase: re.Match[str]) -> Definition | None:
        at = phrase.start()
        at -= len(lead[0]) if (lead := _BEFORE_PHRASE.match(text[max(at - 9, 0) : at][::-1])) else 0
        if short := phrase["short"]:
            short = short.rstrip(".'’")
            clause = _CLAUSE.match(text[max(at - _REACH, 0) : at][::-1])
            if not (clause and clause[0] and self._is_clearly_short(short)):
                return None
            return self._aligned(text, phrase.start("short"), phrase.start("short") + len(short), at - clause.end(), at)
        last = _LAST_WORD.match(text[max(at - 2 * LONGEST_SHORT_FORM, 0) : at][::-1])
        if last is None or not self._is_clearly_short(last[1][::-1]):
            return None
        # Nothing closes the long form, so it ends with the first word that completes the short one.
        start = phrase.start("long")
        ends = [word.end() for word in _LONG_WORD.finditer(text, start, phrase.end("long"))]
        exact = [end for end in ends if self._aligner.by_initials(last[1][::-1].lower(), text[start:end]) == 0]
        found = (
            self._aligned(text, at - last.end(), at - last.start(1), start, end, whole=True) for end in exact + ends
        )
        return next(filter(None, found), None)

    def _long_first(self, text: str, at: int) -> Definition | None:
        inside = self._short.match(text, at + 1)
        if inside is None:
            return None
        start, short = inside.start("form"), inside["form"].rstrip("'’")
        if len(short) == 1:
            return self._single_letter(text, at, start)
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

    def _single_letter(self, text: str, at: int, start: int) -> Definition | None:
        """A word and its initial, unless the letter names one of a row of panels or items."""
        letter, word = text[start], _WORD_BEFORE.match(text[max(at - 40, 0) : at][::-1])
        if not (word and word[1][-1].lower() == letter.lower() and letter.isascii()) or letter in "Aai":
            return None
        if word[1][::-1].lower() in self._words["small_words"] or _NUMBERED.match(text, start + 1):
            return None
        near = text[max(at - _ROW, 0) : at + _ROW]
        row = {ord(found[1]) - ord(letter) for found in _ROW_LETTER.finditer(near)}
        if -1 in row or (1 in row and letter.upper() < "I"):
            return None
        return Definition(start, start + 1, at - word.end(), at - word.start(1))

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
        if last is None:
            return None
        short = last[1][::-1]
        if short.islower():
            is_spelled = short not in listed_words() and self._aligner.by_initials(short, long) == 0
            return Definition(at - last.end(), at - last.start(1), start, end) if is_spelled else None
        is_gene_like = short.istitle() and len(short) <= 6 and " " in long
        if not (self._is_clearly_short(short) or (is_gene_like and self._words.is_short_form(short))):
            return None
        listed = _LISTED_WORDS.match(text, start)  # NPK (nitrogen, phosphorus and potassium)
        ends = [end, listed.end()] if listed and listed.end() > end else [end]
        found = (self._aligned(text, at - last.end(), at - last.start(1), start, end, whole=True) for end in ends)
        return next(filter(None, found), None)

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
        if short.islower() and short in listed_words() and _is_chance_fit(short, long):
            return None
        is_repeated = singular_of_symbol(short) in _BETWEEN_WORDS.split(long) or long.startswith(
            singular_of_symbol(short) + "-"
        )
        is_other_name = not any(map(str.isspace, long)) and (len(long) < len(short) + 3 or not _LOWER_CASE.search(long))
        if (
            is_repeated
            or is_other_name
            or " et al" in long
            or len(long) <= len(short)
            or long.count("(") != long.count(")")
        ):
            return None
        return Definition(short_start, short_end, start + offset, end)


def _is_chance_fit(word: str, long: str) -> bool:
    """Whether an ordinary word in brackets is rather a remark, since its letters are not the long form's initials."""
    initials = (part[0] for part in long.lower().split())
    return (" " in long or long in listed_words()) and not all(letter in initials for letter in word)


_LONGEST_LONG_FORM = 300
_LISTED_FORM = r"(?:[^;.\n ]| (?!and [A-Z]{2,9}, )|\.(?=\S)|(?<=\b\w)\.(?=\s[a-z])|\n(?=[a-z]{2,20} ?[a-z;.])){2,200}+"
_SEPARATOR = r"(?:[,:]\s|\s?[=–—]\s?|\s-\s|\t|\s\s)\s{0,40}"
_ENTRY = re.compile(rf"(?<![^\s;])(?P<short>{SHORT_FORM}){_SEPARATOR}(?P<long>{_LISTED_FORM})")
_LINE = re.compile(rf"^[^\S\n]{{0,20}}(?P<short>{SHORT_FORM}) (?P<long>[^\n]{{2,200}})$", re.MULTILINE)
# The second and later entries of a legend: "CC, corpus callosum; LV, lateral ventricle".
_LEGEND_GOES_ON = re.compile(rf";\s(?:and\s)?(?P<short>{SHORT_FORM})(?:[,:]|\s?=)\s(?P<long>[^;.()\n]{{3,80}}+)")
_LEGEND_OPENS = re.compile(rf"(?<![^\s(])(?P<short>{SHORT_FORM})(?:[,:]|\s?=)\s(?P<long>[^;.,:()\n]{{3,80}})\Z")


class ListDefinitionFinder:
    def __init__(self, words: DefinitionWords, aligner: LongFormAligner) -> None:
        self._words = words
        self._aligner = aligner
        spellings = (form for name in words["list_headings"] for form in (name, name.capitalize(), name.upper()))
        self._opening = re.compile(rf"\b{any_of(spellings)}\s?\Z")
        self._ends = tuple({name[-3:] for name in words["list_headings"]})

    def find(self, manuscript: Manuscript) -> list[Definition]:
        text, structure = manuscript
        found: list[Definition] = []
        if structure.marks:
            found += self._marked(manuscript)
        if len(structure.blocks) > 1:
            found += self._under_headings(manuscript)
        if ":" in text:
            found += self._after_colons(text)
        if ";" in text:
            found += self._legends(text)
        return found

    def _marked(self, manuscript: Manuscript) -> Iterator[Definition]:
        text = manuscript.text
        marks = manuscript.marked("term", "label", "definition")
        for term, definition in pairwise(marks):
            if term.kind != "definition" and definition.kind == "definition":
                yield from self._stated(text, (term.start, term.end), (definition.start, definition.end))
        for mark in manuscript.marked("abbreviation"):
            expansion = " ".join(mark.attributes.get("expansion", "").split())
            if expansion and mark.end - mark.start <= LONGEST_SHORT_FORM:
                yield Definition(mark.start, mark.end, mark.end, mark.end, expansion[:_LONGEST_LONG_FORM])

    def _under_headings(self, manuscript: Manuscript) -> Iterator[Definition]:
        text = manuscript.text
        is_list = False
        term: Range | None = None
        for start, end, label, _ in manuscript.structure.blocks:
            if label in {"heading", "title"} and end - start < 80:
                if plain(text[start:end]).strip("#0123456789.: ") in self._words["list_headings"]:
                    is_list = True
                    continue
                # In plain text, a short entry looks like a heading.
                is_list = is_list and bool(self._entries(text, start, end))
            if not is_list:
                continue
            if label == "cell" and term:
                yield from self._stated(text, term, (start, end))
                term = None
            elif label == "cell":
                term = (start, end) if end - start <= LONGEST_SHORT_FORM else None
            else:
                yield from self._entries(text, start, end)

    def _after_colons(self, text: str) -> Iterator[Definition]:
        at = text.find(":")
        while at >= 0:
            end = at + 1
            if text[max(at - 3, 0) : at].lower() in self._ends and self._opening.search(text, max(at - 50, 0), at):
                while (entry := _ENTRY.search(text, end, end + _LONGEST_LONG_FORM)) and entry.start() - end < 6:
                    yield from self._stated(text, entry.span("short"), entry.span("long"))
                    end = entry.end()
                    if not text.startswith(";", end):
                        break
            at = text.find(":", end)

    def _legends(self, text: str) -> Iterator[Definition]:
        for entry in _LEGEND_GOES_ON.finditer(text):
            if definition := self._if_aligned(text, entry):
                first = _LEGEND_OPENS.search(text, max(entry.start() - 100, 0), entry.start())
                if first and (opening := self._if_aligned(text, first)):
                    yield opening
                yield definition

    def _entries(self, text: str, start: int, end: int) -> list[Definition]:
        entries = [
            definition
            for entry in _ENTRY.finditer(text, start, end)
            if _opens_entry(text, start, entry.start())
            for definition in self._stated(text, entry.span("short"), entry.span("long"))
        ]
        # With nothing but a space between the forms, only their letters tell an entry from prose.
        return entries or list(
            filter(None, (self._if_aligned(text, line) for line in _LINE.finditer(text, start, end)))
        )

    def _if_aligned(self, text: str, entry: re.Match[str]) -> Definition | None:
        short, long = entry["short"], entry["long"].rstrip()
        if not self._words.is_short_form(short) or len(long) <= len(short) + 1 or short in long.split():
            return None
        if self._aligner.start(short, long, whole=True) is None:
            return None
        return Definition(*entry.span("short"), entry.start("long"), entry.start("long") + len(long))

    def _stated(self, text: str, term: Range, definition: Range) -> Iterator[Definition]:
        """An entry of a list, unless it explains an ordinary word, as those of a glossary do."""
        if not 0 < term[1] - term[0] <= LONGEST_SHORT_FORM:
            return
        short = text[slice(*term)].rstrip(":,= ")
        long = text[definition[0] : min(definition[1], definition[0] + _LONGEST_LONG_FORM)].partition("\n\n")[0]
        long = long.rstrip(".;, \r\n")
        if not (any(map(str.isalpha, short)) and any(map(str.isalpha, long))):
            return
        is_ordinary = len(short) > 3 and all(map(is_word, short.replace("-", " ").split()))
        if not is_ordinary or (self._words.is_short_form(short) and self._aligner.start(short, long) is not None):
            yield Definition(term[0], term[0] + len(short), definition[0], definition[0] + len(long))


def _opens_entry(text: str, block_start: int, at: int) -> bool:
    before = text[max(at - 40, block_start) : at].rstrip(" \t").removesuffix(" and")
    return not before or before[-1] in ";.:\n•"
