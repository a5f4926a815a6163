"""The entries of a reference list that has no markup: where each begins, and its label."""

import re
from collections.abc import Iterator, Sequence

from spacy_techtext.citations.bibliography.entries import BibliographyEntry
from spacy_techtext.citations.bibliography.fields import Fields
from spacy_techtext.citations.bibliography.lines import BULLET, between, unlabelled_entries
from spacy_techtext.citations.manuscript import Range

_BRACKETED = r"\[(?P<key>[^\[\]\n]{1,40})\]"
_NUMBERED = r"\(?(?P<number>[1-9][0-9]{0,3})(?:[.)](?![0-9])|(?=\s|[A-Z][a-z.]))"
_LABEL = re.compile(rf"(?:{_BRACKETED}\.?|{_NUMBERED})\s*")
_INNER_LABEL = re.compile(rf"(?<=\s)(?:{_BRACKETED}|{_NUMBERED})\s*(?=[^\W\d]|[“\"])")


def plain_entries(text: str, blocks: Sequence[Range], fields: Fields) -> list[BibliographyEntry]:
    ranges = [part for start, end in blocks for part in _split(text, start, end)]
    labels = [_LABEL.match(text, start, end) for start, end in ranges]
    # In a list without labels, an entry may still open with a number: "1000 Genomes Project".
    is_labelled = 2 * sum(map(bool, labels)) > len(ranges) or _counts_up(labels)
    if not is_labelled:
        ranges = unlabelled_entries(text, blocks, fields)
        labels = [None] * len(ranges)
    entries: list[BibliographyEntry] = []
    for (start, end), label in zip(ranges, labels, strict=True):
        if is_labelled and not label and entries:
            start = entries.pop().start if entries[-1].end - entries[-1].start < 2000 else start
            label = _LABEL.match(text, start, end)
        opening = (label if is_labelled else None) or BULLET.match(text, start, end)
        entry = fields.read(
            start, end, text[opening.end() if opening else start : end], entries[-1] if entries else None
        )
        entries.append(entry._replace(label=label["key"] or label["number"]) if is_labelled and label else entry)
    return entries


def _counts_up(labels: Sequence[re.Match[str] | None]) -> bool:
    numbers = [label["key"] or label["number"] for label in labels if label]
    return numbers[:2] == ["1", "2"]


def _split(text: str, start: int, end: int) -> Iterator[Range]:
    """Part a block wherever the next number of the list, or another key, opens an entry."""
    starts = [start]
    if last := _LABEL.match(text, start, end):
        for label in _INNER_LABEL.finditer(text, last.end(), end):
            if _succeeds(text, last, label):
                starts.append(label.start())
                last = label
    return between(text, starts, end)


def _succeeds(text: str, last: re.Match[str], label: re.Match[str]) -> bool:
    before, now = (found["key"] or found["number"] for found in (last, label))
    if last[0].replace(before, "").strip() != label[0].replace(now, "").strip():
        return False
    gap = text[max(label.start() - 9, 0) : label.start()].rstrip(" \t")
    if not (before.isdecimal() and now.isdecimal()):
        return gap.endswith("\n") and not before.isdecimal() and not now.isdecimal() and now.lower() != "online"
    return int(now) == int(before) + 1 and (bool(label["key"]) or gap.endswith(("\n", ".")))
