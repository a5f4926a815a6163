"""Where the sentences of one block start."""

import re
from collections.abc import Iterator, Mapping

from spacy_techtext.core.english import english
from spacy_techtext.tokenizer.language import SegmentationData
from spacy_techtext.tokenizer.stops import StopClassifier

_LONGEST_ASIDE = 400  # characters. A bracket that stays open longer was never closed.
_LONGEST_CITATION = 200

_CLOSERS = r"[\"'”’»)\]}*]{0,6}+"
_SPACED_CLOSER = r"(?: [”»)](?=\s))?"
_NUMBER_LIST = r"\d{1,3}(?:[,;–—−-] ?\d{1,3}){0,30}+"
_BRACKETED_CITATION = rf"\[{_NUMBER_LIST}\]"
_RAISED_DIGITS = "[⁰¹²³⁴⁵⁶⁷⁸⁹⁻˒†‡]{1,20}+"
_FUSED_CITATION = rf"(?:(?:{_BRACKETED_CITATION}[,–-]?){{1,20}}+|\({_NUMBER_LIST}\)|{_RAISED_DIGITS})"
_STRIPPED_CITATION = rf"(?:(?<=[a-z]{{4}}\.)|(?<=[)\]”\"]\.)|(?<=\.[”\"])){_NUMBER_LIST}(?=\s+[A-Z])"
_MAY_END = r"(?!\Z|(?<=\d\.)\d|(?<=\.)(?:[;:]|, |[a-z]\.))"
_MARKS = rf"[.!?…。！？]{_MAY_END}(?:(?: \.){{2,}}+|[.!?…]*+)"
_COLON_BEFORE_SENTENCE = r"|:(?=\s(?:[-–] )?[«\"“]?[A-ZÆØÅ])"
_AFTER_MARKS = rf"(?P<closers>{_CLOSERS}){_SPACED_CLOSER}(?:{_FUSED_CITATION}|{_STRIPPED_CITATION})?(?P<gap>\s*+)"
# After the stop, but with no sentence of its own to belong to.
_TRAILING_NUMBERS = rf"(?:{_BRACKETED_CITATION}[,–-]? ?){{1,20}}+\.?\s*+(?=[A-Z]|\Z)"
_CLAUSE = r"[A-Z][a-z]* [a-z]{3,} [a-z]"
_TRAILING_ASIDE = rf"\((?!{_CLAUSE})[^().]{{1,{_LONGEST_CITATION}}}\)(?:\.\s++|\.?\Z)"
_TRAILING_CITATION = re.compile(rf"{_TRAILING_NUMBERS}|{_TRAILING_ASIDE}")
_PANELS = r"[A-Za-z](?:(?:[,–-] ?|,? and | ?& ?)[A-Za-z]){0,8}"
_ENUMERATOR = re.compile(rf"\W{{0,2}}(?:\d{{1,2}}(?:\.\d{{1,2}}){{0,4}}|{_PANELS}|[ivx]{{2,4}}|[IVX]{{2,4}})\)?")
_INLINE_ENUMERATOR = re.compile(r"(?<=[^\W\d)\]]{2}[:;] )(?:\d\d?|[a-z])\)?\Z")
_LIST_MARKER = re.compile(r"\(?(?:[a-z]|[ivx]{2,4})[.)]\s")
_WORD = re.compile(r"[^\W\d_]{2,20}")
_CLOSED = re.compile(r"(?<=[a-z0-9)\]%°”’\"'])|(?<=[A-Z°][A-Z])")
_SPACE = re.compile(r"\s*+")
_NEED_NO_SPACE = ("。", "！", "？", "...", "…")
_NEVER_FIRST = ",;:)]}%=&/.?!"


class SentenceSplitter:
    def __init__(self, language: SegmentationData) -> None:
        self._stops = StopClassifier(language)
        self._starters = language.words["starters"]
        colon = _COLON_BEFORE_SENTENCE if language.switches["colon_ends"] else ""
        self._terminal = re.compile(rf"(?P<marks>{_MARKS}{colon}){_AFTER_MARKS}")

    def starts(self, text: str, start: int, end: int, raised: Mapping[int, int]) -> Iterator[int]:
        """The offsets after `start` at which sentences begin. `raised` maps a citation mark's start to its end."""
        for found in self._terminal.finditer(text, start, end):
            stop, resumes = found.span()
            if not self._stops.plainly_ends_sentence(text, stop):
                if not raised and self._stops.plainly_goes_on(text, stop):
                    continue
                resumes = self._next_start(text, found, end, raised)
                if not (start < resumes < end and self._is_final(text, found, resumes)):
                    continue
                if _ends_list_marker(text, start, stop):
                    continue
            if start < resumes < end and not _is_in_aside(text, start, stop, resumes):
                start = resumes
                yield start

    def _next_start(self, text: str, found: re.Match[str], end: int, raised: Mapping[int, int]) -> int:
        """Where a sentence would start after this terminal, or 0 if it lies inside a token."""
        resumes = found.end()
        while mark_end := raised.get(resumes) or raised.get(
            resumes + 1 if text.startswith((",", "–", "-"), resumes) else -1
        ):
            resumes = mark_end
        if resumes > found.end():
            return space.end() if (space := _SPACE.match(text, resumes, end)) else resumes
        if not found["gap"]:
            is_run_on = self._is_run_on(text, found.start(), resumes)
            return resumes if is_run_on or found["marks"].startswith(_NEED_NO_SPACE) else 0
        citation = _TRAILING_CITATION.match(text, resumes, end)
        return (
            citation.end() if citation and self._stops.ends_sentence(text, found.start(), citation.end()) else resumes
        )

    def _is_run_on(self, text: str, stop: int, resumes: int) -> bool:
        """Whether the space after a sentence was left out. After a word, it may as well be a name in a program."""
        word = _WORD.match(text, resumes)
        if not (word and word[0].istitle() and _CLOSED.match(text, stop)):
            return False
        return word[0] in self._starters or (not text[stop - 1].isalpha() and english().is_ordinary(word[0].lower()))

    def _is_final(self, text: str, found: re.Match[str], resumes: int) -> bool:
        first, marks = text[resumes], found["marks"]
        if first in _NEVER_FIRST:
            return False
        if first.islower() and found["closers"] and not _LIST_MARKER.match(text, resumes):
            return False
        if marks == ".":
            return self._stops.ends_sentence(text, found.start(), resumes)
        if marks == ":":
            return self._opens_sentence(text, resumes)
        if marks.strip(".… "):
            return not (first.islower() and text[found.start() - 1].isspace())
        return first.isupper()

    def _opens_sentence(self, text: str, at: int) -> bool:
        """After a colon, a capital may be no more than a name's."""
        word = _WORD.match(text, at)
        return word is None or word[0] in self._starters or not text[word.end() : word.end() + 2].strip().istitle()


def _ends_list_marker(text: str, sentence_start: int, stop: int) -> bool:
    """Whether the stop is that of "2." at the start of a sentence, or after a colon or semicolon."""
    if _ENUMERATOR.fullmatch(text, sentence_start, stop):
        return True
    return not text[stop - 2 : stop].isalpha() and bool(_INLINE_ENUMERATOR.search(text, max(stop - 3, 0), stop))


def _is_in_aside(text: str, sentence_start: int, stop: int, resumes: int) -> bool:
    """Whether the stop is in brackets that opened within this sentence, and close later."""
    since = max(sentence_start + 1, stop - _LONGEST_ASIDE)
    sentence = text[since:resumes]
    for opener, closer in ("()", "[]"):
        if opener in sentence and sentence.count(opener) > sentence.count(closer):
            until = stop + _LONGEST_ASIDE
            if text.count(closer, resumes, until) > text.count(opener, resumes, until):
                return True
    return False
