"""How a line's end joins the next line. Hyphens are decided by the document's own words, then by English."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from spacy_techtext.core.english import english
from spacy_techtext.reading.pdf.model import TextLine
from spacy_techtext.reading.pdf.resources import pdf_data

HYPHENS = "-‐\u00ad¬"
_LETTERS = r"[^\W\d_]+"
_WORD = re.compile(_LETTERS)
_COMPOUND = re.compile(rf"(?<![^\W\d_])({_LETTERS})[-‐‑](?=({_LETTERS}))")
_ADDRESS = re.compile(r"(?:https?:|www\.|doi[:.]|\b10\.\d{4})\S*\Z")
_LONGEST_WORD = 120


class LineJoiner:
    def __init__(self, lines: Iterable[str]) -> None:
        self._words: Counter[str] = Counter()
        self._compounds: Counter[tuple[str, str]] = Counter()
        is_broken = False
        for line in map(str.lower, lines):
            words = _WORD.findall(line)
            was_broken, is_broken = is_broken, line.endswith(tuple(HYPHENS))
            self._words.update(words[was_broken : len(words) - is_broken])
            if "-" in line or not line.isascii():
                self._compounds.update(_COMPOUND.findall(line))
        self._heads = Counter(head for head, _ in self._compounds)
        self._tails = Counter(tail for _, tail in self._compounds)

    def join(self, line: str, following: str) -> tuple[int, str]:
        """How many characters to drop from the line's end, and what to put between the two."""
        word = line[-_LONGEST_WORD:].rpartition(" ")[2]
        rest = following[:_LONGEST_WORD].partition(" ")[0]
        if _ADDRESS.search(word) and _goes_on_as_address(word, rest):
            return 0, ""
        if len(word) > 1 and word[-1] in "–—/":
            return 0, ""
        if len(word) < 2 or word[-1] not in HYPHENS:
            return 0, "" if _is_ideograph(word[-1:]) or (word[-1:] in "([" and word) or rest[:1] in (
                "—",
                ")",
                ",",
            ) else " "
        head, tail = _WORD.match(word[-2::-1]), _WORD.match(rest)
        if not (head and tail):
            return 0, " " if rest in pdf_data().conjunctions else ""
        if self._is_one_word(head[0][::-1], tail[0]):
            return 1, ""
        return 0, " " if rest in pdf_data().conjunctions and "-" not in word[:-1] else ""

    def text_of(self, lines: Sequence[TextLine]) -> str:
        joints = [self.join(line.text, following.text) for line, following in pairwise(lines)]
        pairs = zip(lines, [*joints, (0, "")], strict=True)
        return "".join(line.text[: len(line.text) - dropped] + separator for line, (dropped, separator) in pairs)

    def _is_one_word(self, written_head: str, written_tail: str) -> bool:
        head, tail = written_head.lower(), written_tail.lower()
        if written_head[-1].islower() and written_tail[0].isupper() and len(head) < 3:
            return False
        whole, hyphenated = self._words[head + tail], self._compounds[head, tail]
        if whole or hyphenated:
            return whole > hyphenated
        is_capitals = written_head.isupper() and written_tail.isupper()
        if len(head) < 2 or (not is_capitals and (written_tail[0].isupper() or written_head[-1].isupper())):
            return False
        words = english()
        if words.is_listed(head + tail):
            return True
        if head in pdf_data().hyphenated_prefixes or tail in pdf_data().conjunctions:
            return False
        are_words = all(self._words[part] or (len(part) > 2 and words.is_listed(part)) for part in (head, tail))
        are_words &= len(tail) > 2 and (len(head) > 2 or written_head.istitle())
        if are_words and (self._heads[head] or self._tails[tail]):
            return False
        return not are_words or (words.is_ordinary(head + tail) and not (head[-1] in "aio" and tail[0] in "aeiou"))


def _goes_on_as_address(word: str, rest: str) -> bool:
    if word[-1] in "/-_=:" or rest[:1] in "/._":
        return not (word[-1] == "/" and rest.isalpha()) and not rest.startswith("(")
    return word[-1] == "." and not rest[:1].isupper() and rest[:1].isalnum() and not rest.startswith(("doi:", "http"))


def _is_ideograph(character: str) -> bool:
    return "\u3001" <= character <= "\u9fff"
