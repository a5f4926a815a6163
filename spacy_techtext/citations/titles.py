"""Where the title of an entry ends and its source (journal, book, publisher) begins."""

import re

from spacy_techtext.citations.words import CAPITAL, LETTER, CitationWords
from spacy_techtext.core.english import listed_words

ADDRESS = r"(?:https?://|www\.|\b10\.[0-9]{4,9}/|arXiv:\s?)\S+"
_YEAR = r"(?:1[5-9]|20)[0-9]{2}"
_CLOSERS = {"“": '”"“', '"': '"”', "``": "'\"", "‘": "’'", "'": "'’", "«": "»", "„": "“”", "*": "*"}
_OPENING_QUOTE = re.compile(rf"(?:{'|'.join(map(re.escape, _CLOSERS))})")
_AFTER_QUOTE = re.compile(rf"'?(?:\s?[,.;]|\s?\Z|\s(?:{CAPITAL}|\(|[Ii]n:?\s))")
_STOP = re.compile(
    r"\.(?<!\b[A-Z]\.)(?<!\bvs\.)(?<!\bsp\.)(?<!\bal\.)(?<!\bSt\.)(?<![ei]\.[ge]\.)(?=,?\s|\Z)|[?!](?=\s\W?[A-Z])"
)
_NUMBERED_PART = re.compile(r"\.\s(?:(?:Part\s)?(?:[0-9]|[IVX]{1,4})[.:]\s)(?=[A-Z][a-z]*\s[a-z])")  # ". II. The case"
_COMMA = re.compile(r",\s")
# Physicists and chemists often go straight on to the journal: "Phys. Rev. B 12", "Nature 171, 737".
_JOURNAL = re.compile(
    r"(?:[A-Z][a-z]{0,9}\. ?){2}(?<![A-Z]\.[A-Z]\. )|(?:[A-Z][A-Za-z]*\.? ){1,5}[0-9]{1,3}(?:[,:;]| \()"
)
_NAME = rf"{CAPITAL}[\w'’.-]*(?:[\s/](?:{CAPITAL}[\w'’.-]*|de|am|upon)){{0,3}}"
_PLACE_AND_PUBLISHER = re.compile(rf"{_NAME}(?:,\s[A-Z][A-Za-z]\.?)?:\s{CAPITAL}[^:]{{1,60}}(?:{_YEAR}|\Z)")
_PLACE_FIRST = re.compile(rf"{_NAME},\s{CAPITAL}[^,.:0-9]{{1,40}}(?:,\s{_YEAR}|\.?\Z)")
_DOTTED_WORD = re.compile(rf"({LETTER}+)\.")
_LOWER_CASE_WORD = re.compile(r"\b[a-z]{4,}")
_LONGEST_SOURCE = 90


class TitleParser:
    """Find the title in what follows an entry's authors and date. White space must be folded."""

    def __init__(self, words: CitationWords) -> None:
        numbering = words.pattern("numbering")
        self._source_word = re.compile(rf"\b(?={CAPITAL})(?i:{words.pattern('sources')})\b")
        self._numbers = re.compile(rf"[,\s]\s?(?:{numbering}\.?\s?[0-9IVX]|[0-9]+\s?(?:[(:,;]|\.?\Z)|\({_YEAR}\))")
        publisher = rf"[^()]*(?::\s{CAPITAL}[^()]*|,\s{_YEAR}|\b{words.pattern('editions', 'editors')}\b\.?)"
        self._after_title = re.compile(
            rf"\s\((?:{publisher})\)(?=[.,]|\Z|\s\[)|\s\[{words.pattern('media')}\]|[\s,]\s?{ADDRESS}"
            rf"|,\s(?:[Ii]n(?::\s?|\s{CAPITAL}(?:\.|{CAPITAL}))|{numbering}\.?\s?[0-9IVX]|{_YEAR}\.?\Z"
            rf"|{words.pattern('editors')}(?:\.|\sby\b)|[0-9](?:st|nd|rd|th)\s{words.pattern('editions')}\b)"
        )

    def read(self, text: str, *, after_comma: bool) -> str | None:
        """`after_comma` says that the entry's style parts its fields by commas."""
        if _JOURNAL.match(text) or re.match(ADDRESS, text):
            return None
        title = _quoted(text)
        if title is None:
            title = text[: self._end(text, after_comma=after_comma)]
        title = title.strip().rstrip(".,")
        return title if any(map(str.isalpha, title)) else None

    def _end(self, text: str, *, after_comma: bool) -> int:
        remark = self._after_title.search(text)
        limit = remark.start() if remark else len(text)
        stop = self._stop(text, limit)
        commas = [comma.span() for comma in _COMMA.finditer(text, 0, limit if after_comma else stop)]
        comma = next((start for start, end in commas if self._is_source(text, end, by_place=after_comma)), None)
        if comma is None or comma > stop:
            is_subtitle = comma is not None and self._is_subtitle(text, stop + 2, comma)
            return comma if comma and is_subtitle else stop
        return comma

    def _stop(self, text: str, limit: int) -> int:
        """The end of the first sentence. A subtitle may follow a question, or the number of a part."""
        floor = 0
        for stop in _STOP.finditer(text, 0, limit):
            if stop.start() < floor:
                continue
            if part := _NUMBERED_PART.match(text, stop.start()):
                floor = part.end()
            elif stop[0] == ".":
                return stop.start()
            else:
                following = _STOP.search(text, stop.end())
                is_last = following is None or not text[following.end() :].strip()
                if is_last or not self._is_subtitle(text, stop.end() + 1, following.start() if following else 0):
                    return stop.end()
        return limit

    def _is_subtitle(self, text: str, start: int, end: int) -> bool:
        if text.startswith(("In ", "In: "), start) or self._is_source(text[: end + 12], start, by_place=False):
            return False
        return bool(_LOWER_CASE_WORD.search(text, start, end)) or text.startswith(("A ", "An "), start)

    def _is_source(self, text: str, start: int, *, by_place: bool) -> bool:
        """Whether the name of a journal, of proceedings or of a publisher begins here."""
        if text.startswith(("in ", "In "), start) and (by_place or self._source_word.match(text, start + 3)):
            return text[start + 3 : start + 4].isupper() or text[start + 3 : start + 4].isdecimal()
        if not text[start : start + 1].isupper():
            return False
        name = text[start : start + _LONGEST_SOURCE].partition(",")[0]
        dotted = list(_DOTTED_WORD.finditer(name))
        # A stop after a whole word shows that the title goes on up to it: "in Quebec, Canada. Meteoritics".
        if dotted and (len(dotted) == 1 or " " in name[: dotted[0].start()]) and _is_whole_word(dotted[0][1]):
            name = name[: dotted[0].start()]
            return by_place and bool(self._source_word.search(name))
        numbers = self._numbers.search(text, start, start + len(name) + 12)
        if numbers and numbers.start() <= start + len(name) and (by_place or dotted or not _is_prose(name)):
            return True
        if self._source_word.search(name) and (by_place or not _is_prose(name)):
            return True
        return by_place and bool(_PLACE_AND_PUBLISHER.match(text, start) or _PLACE_FIRST.match(text, start))


def _is_whole_word(word: str) -> bool:
    return len(word) > 6 or (len(word) > 3 and (word in listed_words() or word.lower() in listed_words()))


def _is_prose(name: str) -> bool:
    return bool(_LOWER_CASE_WORD.search(name))


def _quoted(text: str) -> str | None:
    """The title in quotation marks. A quoted word that merely opens the title is none."""
    opening = _OPENING_QUOTE.match(text)
    if opening is None:
        return None
    for at in range(opening.end() + 2, len(text)):
        if text[at] in _CLOSERS[opening[0]]:
            is_punctuated = text[opening.end() : at].rstrip().endswith((",", ".", "?", "!"))
            if is_punctuated or (_AFTER_QUOTE.match(text, at + 1) and not text.startswith("s’ ", at - 1)):
                return text[opening.end() : at]
    return None
