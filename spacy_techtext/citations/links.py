"""Linking citations to entries, by the markup's links where there are any and by the reference list elsewhere."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from spacy_techtext.citations.candidates import (
    CLOSERS,
    MAX_ITEMS,
    MAX_RANGE,
    Certainty,
    CitationCandidate,
    CitationStyle,
    CitedWork,
    keys_between,
    keys_of,
    numbered_works,
)
from spacy_techtext.citations.index import EntryIndex
from spacy_techtext.citations.manuscript import Manuscript, targets_of
from spacy_techtext.citations.words import DASHES
from spacy_techtext.core.ranges import RangeSet
from spacy_techtext.reading.structure import Mark

_MANY = 5  # A text that cites fewer works may be a fragment.
_LOST_AT_END = 0.03  # The share of a list that may be lost because its last entries look like none, as web sites do.
_MOST_SHIFTED = 3
_AUTHOR_BEFORE = re.compile(r"\b([^\W\d_a-z][\w'’-]{1,30})\s(?:et\sal\.?|and\scolleagues),?\s?\Z")
_BETWEEN_MARKS = re.compile(rf"[\])]?[^\S\n]?(?:[,;{DASHES}]{{1,2}})?\s?(?:(?:and|&)\s)?[\[(]?")
_NUMBERS = re.compile(rf"[\[(\s]*[0-9](?:[0-9\s,;{DASHES}()\[\]&.]|and|(?<=[0-9(,])[a-z]\b)*")
_LONGEST_GROUP = 200
_SQUARE_GROUP = re.compile(rf"\[[0-9][0-9\s,;{DASHES}]{{0,{_LONGEST_GROUP}}}+\]")
_CITED_YEAR = re.compile(r"(?:[^\W\d],\s|\.,\s|al\.?\s|\(|[0-9]{4}[a-z]?[,;]\s)(?:19|20)[0-9]{2}[a-z]?\)?\Z")


class MarkedCandidate(NamedTuple):
    """A candidate, and the marks that lie on it."""

    candidate: CitationCandidate
    marks: Sequence[Mark] = ()


def without_loose_links(manuscript: Manuscript) -> Manuscript:
    """Leave to the grammar a link that reads as a citation and leads to no known part, as converters write them."""
    text, structure = manuscript
    if not structure.marks:
        return manuscript
    marks = [mark for mark in structure.marks if not (_is_loose(mark) and _reads_as_citation(text, *mark[:2]))]
    return Manuscript(text, structure._replace(marks=marks))


def _is_loose(mark: Mark) -> bool:
    return mark.kind == "crossref" and mark.attributes.get("kind", "") in {"", "other"}


def _reads_as_citation(text: str, start: int, end: int) -> bool:
    opener = text.rfind("[", max(start - _LONGEST_GROUP, 0), start + 1)
    group = _SQUARE_GROUP.match(text, opener) if opener >= 0 else None
    return bool((group and group.end() >= end) or _CITED_YEAR.search(text, max(end - 20, 0), end))


def with_marks(
    text: str, candidates: list[CitationCandidate], marks: list[Mark], raised: RangeSet
) -> Iterator[MarkedCandidate]:
    """Every candidate, made certain where it is marked, and a new one for each run of marks that none accounts for."""
    runs = _runs(text, marks)
    clusters: list[tuple[list[CitationCandidate], list[Mark]]] = []
    end = -1
    items: list[tuple[int, int, CitationCandidate | list[Mark]]] = [(c.start, c.end, c) for c in candidates]
    items += [(run[0].start, max(mark.end for mark in run), run) for run in runs]
    for start, stop, item in sorted(items, key=lambda item: item[0]):
        if start >= end:
            clusters.append(([], []))
        end = max(end, stop)
        if isinstance(item, CitationCandidate):
            clusters[-1][0].append(item)
        else:
            clusters[-1][1].extend(item)
    for found, marked in clusters:
        if not marked:
            yield from map(MarkedCandidate, found)
        elif _account_for(found, marked):
            yield from _shared_out(found, marked)
        else:
            yield MarkedCandidate(_from_marks(text, found, marked, raised), marked)


def _runs(text: str, marks: list[Mark]) -> list[list[Mark]]:
    runs: list[list[Mark]] = []
    for mark in marks:
        last = runs[-1][-1] if runs and len(runs[-1]) <= MAX_ITEMS else None
        if last and (mark.start <= last.end or _BETWEEN_MARKS.fullmatch(text, last.end, mark.start)):
            runs[-1].append(mark)
        elif mark.start < mark.end:
            runs.append([mark])
    return runs


def _account_for(candidates: list[CitationCandidate], marks: list[Mark]) -> bool:
    works = RangeSet((work.start, work.end) for candidate in candidates for work in candidate.works)
    is_apart = len(RangeSet((c.start, c.end) for c in candidates).ranges()) == len(candidates)
    is_read = all(works.overlaps(mark.start, mark.end) for mark in marks if mark.start < mark.end)
    return is_apart and is_read and len(candidates) <= MAX_ITEMS


def _shared_out(candidates: list[CitationCandidate], marks: list[Mark]) -> Iterator[MarkedCandidate]:
    """One mark may cover several citations: "Orlen (2001) and Li (2002)". Each then gets its own targets."""
    for number, candidate in enumerate(candidates):
        own = []
        start, end = candidate.start, candidate.end
        for mark in marks:
            if not (mark.start < candidate.end and candidate.start < max(mark.end, mark.start + 1)):
                continue
            covered = [other for other in candidates if other.start < mark.end and mark.start < other.end]
            if len(covered) > 1:
                own.append(_share(mark, covered, candidate))
            else:
                own.append(mark)
            if not number or candidates[number - 1].end <= mark.start:
                start = min(start, mark.start)
            if number + 1 == len(candidates) or mark.end <= candidates[number + 1].start:
                end = max(end, mark.end)
        yield MarkedCandidate(candidate._replace(start=start, end=end, certainty=Certainty.SURE), own)


def _share(mark: Mark, covered: list[CitationCandidate], candidate: CitationCandidate) -> Mark:
    targets = targets_of(mark)
    if len(targets) != sum(len(other.works) for other in covered):
        return mark
    first = sum(len(other.works) for other in covered if other.start < candidate.start)
    return mark._replace(attributes={"targets": " ".join(targets[first : first + len(candidate.works)])})


def _from_marks(text: str, found: list[CitationCandidate], marks: list[Mark], raised: RangeSet) -> CitationCandidate:
    ranges = [candidate[:2] for candidate in found] + [mark[:2] for mark in marks]
    start, end = _with_brackets(text, min(ranges)[0], max(end for _, end in ranges))
    if _NUMBERS.fullmatch(text, start, end):
        by_opener = {"[": CitationStyle.SQUARE, "(": CitationStyle.ROUND}
        style = (
            CitationStyle.SUPERSCRIPT
            if raised.overlaps(start, end)
            else by_opener.get(text[start], CitationStyle.NAMED)
        )
        return CitationCandidate(start, end, style, Certainty.SURE, numbered_works(text, start, end))
    works = [work for candidate in found for work in candidate.works]
    read = RangeSet((work.start, work.end) for work in works)
    for mark in marks:
        key = " ".join(text[mark.start : mark.end].split()).strip("[](),; ")
        if key and not read.overlaps(mark.start, mark.end):
            works.append(CitedWork(mark.start, mark.end, key))
    is_narrative = text[start] not in CLOSERS and text[end - 1] == ")"
    style = found[0].style if found else CitationStyle.NAMED
    return CitationCandidate(start, end, style, Certainty.SURE, sorted(works), nominal=is_narrative)


def _with_brackets(text: str, start: int, end: int) -> tuple[int, int]:
    """Take in the brackets around a run of marks, or the one that it lacks."""
    for opener, closer in CLOSERS.items():
        unclosed = text.count(opener, start, end) - text.count(closer, start, end)
        opens, closes = text.endswith(opener, 0, start), text.startswith(closer, end)
        if opens and closes and not unclosed:
            return start - 1, end + 1
        if (opens and unclosed < 0) or (closes and unclosed > 0):
            return (start - 1, end) if unclosed < 0 else (start, end + 1)
    return start, end


class CitationLinker:
    """Finds each work's entry: by the markup's link, else by the list's labels and names, else by counting entries."""

    def __init__(self, index: EntryIndex, ids: Sequence[str], text: str, chosen: Sequence[MarkedCandidate]) -> None:
        self._index = index
        self._ids = ids
        self._positions = {name: position for position, name in enumerate(ids)}
        self._stated = _stated_numbers(chosen)
        numbers = {int(key) for item in chosen for key in keys_of(item.candidate.works) if _is_number(key)}
        self._counted = None if index.is_labelled or not numbers else self._count(numbers, _named_numbers(text, chosen))

    def targets(self, works: list[CitedWork], marks: Sequence[Mark]) -> list[str]:
        looked_up = [self._look_up(work) for work in works]
        if not marks:
            return self._along(works, looked_up)
        stated = [target for mark in marks for target in targets_of(mark)]
        own = [[t for m in marks if m.start < w.end and w.start < m.end for t in targets_of(m)] for w in works]
        # One link may cover several works, and name the entries of only some.
        is_confirmed = all(
            len(marks) == 1 or not (targets and found) or found[0] in targets
            for targets, found in zip(own, looked_up, strict=True)
        )
        if is_confirmed and set(stated) <= set(all_found := self._along(works, looked_up)):
            return all_found
        ends = [targets or found for targets, found in zip(own, looked_up, strict=True)]
        return list(dict.fromkeys(self._along(works, ends) + stated))

    def _count(self, numbers: set[int], named: list[tuple[int, str]]) -> Sequence[str]:
        """The ids of the entries that the numbers from 1 up stand for, as far as counting can be trusted."""
        ids = self._ids
        right, wrong = self._checks(named)
        confirmed = max((number for number in right if number < min(wrong, default=len(ids) + 1)), default=0)
        if wrong:
            return ids[:confirmed]
        # A number far above the others is more likely no citation than a sign of lost entries.
        highest = max((number for number in numbers if {number - 1, number - 2} & numbers), default=0)
        if highest > len(ids):
            is_end_lost = highest - len(ids) <= len(ids) * _LOST_AT_END
            return ids if is_end_lost else ids[:confirmed]
        is_whole_text = highest >= _MANY and 4 * len(numbers) >= 3 * highest
        if self._stated or not is_whole_text or 4 * len(ids) <= 5 * highest:
            return ids
        # Many entries are left over, so some may be parts of others.
        dated = [name for name, entry in zip(ids, self._index.entries, strict=True) if entry.year]
        if len(dated) == highest:
            return dated
        return ids if len(dated) == len(ids) else ids[:confirmed]

    def _checks(self, named: list[tuple[int, str]]) -> tuple[list[int], list[int]]:
        """The numbers for which a link, or the author's name before them, shows counting to be right; and wrong."""
        checks = [(int(key), self._positions[name]) for key, name in self._stated.items() if name in self._positions]
        for number, surname in named:
            near = (at for at in self._index.by_first_author(surname) if abs(at + 1 - number) <= _MOST_SHIFTED)
            if (position := min(near, key=lambda at: abs(at + 1 - number), default=None)) is not None:
                checks.append((number, position))
        return [n for n, position in checks if position == n - 1], [n for n, position in checks if position != n - 1]

    def _look_up(self, work: CitedWork) -> list[str]:
        if work.authors:
            position = self._index.find(work)
            return [] if position is None else [self._ids[position]]
        return self._by_key(work.key)

    def _by_key(self, key: str) -> list[str]:
        if key in self._stated:
            return [self._stated[key]]
        if self._counted is not None and _is_number(key):
            return list(self._counted[int(key) - 1 : int(key)])
        position = self._index.by_label(key)
        return [] if position is None else [self._ids[position]]

    def _along(self, works: list[CitedWork], own: list[list[str]]) -> list[str]:
        """Each work's targets, and the entries between the ends of each range."""
        targets: list[str] = []
        for number, work in enumerate(works):
            if work.closes_range:
                targets += self._between(keys_between(works[number - 1].key, work.key), own[number - 1], own[number])
            targets += own[number]
        return list(dict.fromkeys(targets))

    def _between(self, keys: list[str], first: list[str], last: list[str]) -> Sequence[str]:
        low, high = (self._positions.get(end[0]) if end else None for end in (first, last))
        if low is not None and high is not None and high - low == len(keys) + 1 <= MAX_RANGE:
            return self._ids[low + 1 : high]
        if first and first == last and len(first) > 1:
            return []
        return [target for key in keys for target in self._by_key(key)]


def _is_number(key: str) -> bool:
    return key.isdecimal() and len(key) < 6 and int(key) > 0


def _named_numbers(text: str, chosen: Sequence[MarkedCandidate]) -> list[tuple[int, str]]:
    """The number and the first author of each citation such as "Orlen et al. [3]"."""
    return [
        (int(candidate.works[0].key), author[1])
        for candidate, _ in chosen
        if len(candidate.works) == 1 and _is_number(candidate.works[0].key)
        if (author := _AUTHOR_BEFORE.search(text, max(candidate.start - 50, 0), candidate.start))
    ]


def _stated_numbers(chosen: Sequence[MarkedCandidate]) -> dict[str, str]:
    """The entry of each number that the markup links, and always to the same one."""
    stated: dict[str, set[str]] = {}
    for candidate, marks in chosen:
        for mark in marks:
            keys = [work.key for work in candidate.works if mark.start < work.end and work.start < mark.end]
            if len(keys) == len(targets := targets_of(mark)) == 1 and _is_number(keys[0]):
                stated.setdefault(keys[0], set()).update(targets)
    return {key: targets.pop() for key, targets in stated.items() if len(targets) == 1}
