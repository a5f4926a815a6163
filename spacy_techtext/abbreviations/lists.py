"""Definitions that are listed: marked up as such, under a heading such as "Abbreviations", or in a legend."""

import re
from collections.abc import Iterator
from itertools import pairwise

from spacy_techtext.abbreviations.alignment import Aligner
from spacy_techtext.abbreviations.forms import LONGEST_SHORT_FORM, SHORT_FORM, Definition, Words, is_word
from spacy_techtext.citations.cues import plain
from spacy_techtext.citations.manuscript import Manuscript, Range
from spacy_techtext.core.regexes import any_of

_LONGEST_LONG_FORM = 300
_LONG_FORM = r"(?:[^;.\n ]| (?!and [A-Z]{2,9}, )|\.(?=\S)|(?<=\b\w)\.(?=\s[a-z])|\n(?=[a-z]{2,20} ?[a-z;.])){2,200}+"
_SEPARATOR = r"(?:[,:]\s|\s?[=–—]\s?|\s-\s|\t|\s\s)\s{0,40}"
_ENTRY = re.compile(rf"(?<![^\s;])(?P<short>{SHORT_FORM}){_SEPARATOR}(?P<long>{_LONG_FORM})")
_LINE = re.compile(rf"^[^\S\n]{{0,20}}(?P<short>{SHORT_FORM}) (?P<long>[^\n]{{2,200}})$", re.MULTILINE)
# The second and later entries of a legend: "CC, corpus callosum; LV, lateral ventricle".
_LEGEND_GOES_ON = re.compile(rf";\s(?:and\s)?(?P<short>{SHORT_FORM})(?:[,:]|\s?=)\s(?P<long>[^;.()\n]{{3,80}}+)")
_LEGEND_OPENS = re.compile(rf"(?<![^\s(])(?P<short>{SHORT_FORM})(?:[,:]|\s?=)\s(?P<long>[^;.,:()\n]{{3,80}})\Z")


class Lists:
    def __init__(self, words: Words, aligner: Aligner) -> None:
        self._words = words
        self._aligner = aligner
        spellings = (form for name in words["list_headings"] for form in (name, name.capitalize(), name.upper()))
        self._opening = re.compile(rf"\b{any_of(spellings)}\s?\Z")
        self._ends = tuple({name[-3:] for name in words["list_headings"]})

    def find(self, manuscript: Manuscript) -> Iterator[Definition]:
        text = manuscript.text
        if manuscript.marks:
            yield from self._marked(manuscript)
        if len(manuscript.blocks) > 1:
            yield from self._under_headings(manuscript)
        if ":" in text:
            yield from self._after_colons(text)
        if ";" in text:
            yield from self._legends(text)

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
        for start, end, label, _ in manuscript.blocks:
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
