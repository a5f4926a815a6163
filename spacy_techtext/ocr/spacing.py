"""Older print sets a thin space before some marks and around dashes, which a scanner reads as a full one."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from spacy_techtext.ocr.repair import Repair
from spacy_techtext.ocr.tables import Tables

_APART, _CLOSE = "mark apart", "mark close"
_LEAST_EVIDENCE = 2
_AFTER_WORD = r"(?:(?<=[^\W\d_])|(?<=\)))"
_COLON_DASH = r" ?: ?[-—] (?:[\"“] ?)?"  # It leads into a quotation or a list.
_DASH = r"(?P<dash> [-—] )(?=[^\W\d_]{2})"


class Spacing:
    def __init__(self, tables: Tables) -> None:
        mark = "|".join(map(re.escape, sorted(tables.close_marks))) or "(?!)"
        self._marks = re.compile(rf"[^\W\d_]( ?)(?:{mark})\s")
        self._apart = re.compile(rf"(?=[ :]){_AFTER_WORD}(?:{_COLON_DASH}|{_DASH}| (?:{mark})(?=\s))")

    def count(self, text: str) -> Counter[str]:
        return Counter(_APART if space else _CLOSE for space in self._marks.findall(text))

    def repairs(self, text: str, learned: Mapping[str, int]) -> Iterator[Repair]:
        """Close up the marks, if more of them stand apart than not. A corpus speaks for a text that has few."""
        counts = self.count(text)
        apart, close = float(counts[_APART]), float(counts[_CLOSE])
        if known := learned.get(_APART, 0) + learned.get(_CLOSE, 0):
            share = min(_LEAST_EVIDENCE / known, 1)
            apart, close = apart + share * learned.get(_APART, 0), close + share * learned.get(_CLOSE, 0)
        confidence = apart / (apart + close + _LEAST_EVIDENCE - 0.5)
        if apart > close:
            for match in self._apart.finditer(text):
                # One for each space, so that the marks stay words of their own.
                for at, character in enumerate(match[0], match.start()):
                    if character == " " or (character == "-" and match["dash"]):
                        yield Repair(at, at + 1, "" if character == " " else "—", confidence)
