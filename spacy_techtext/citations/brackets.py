"""Citations by number or key: "[3]", "(4, 5)", "[OL99]", "ref. 3". Intervals, indices and list labels are none."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise

from spacy_techtext.citations.candidates import (
    CLOSERS,
    MAX_ITEMS,
    MAX_RANGE,
    Certainty,
    CitationCandidate,
    CitationStyle,
    CitedWork,
    GroupSyntax,
    numbered_works,
)
from spacy_techtext.citations.index import EntryIndex
from spacy_techtext.citations.words import DASH, GAP, LETTER, CitationWords, positions, word_before
from spacy_techtext.core.regexes import any_of

USUAL_COUNT = 250  # Few articles cite more works than this.
_RELATIONS = frozenset("=∈∉⊂⊆×±<>≤≥≈→+*/^_")
_GOES_ON = re.compile(rf"\w|{DASH}{LETTER}|{GAP}[=<>≤≥×%°∈]")  # [18]crown, [6,6]-phenyl, F(1,9) = 3
_NEXT_WORD = re.compile(rf"{GAP}(\w{{1,30}})")
_CHAIN = re.compile(rf"{GAP}(?:,|{DASH}{{1,2}})?{GAP}")  # [1], [2]–[4]
_WORDS = re.compile(rf"{LETTER}+")
_VALUE_BEFORE = re.compile(r"\s([0-9]{1,3}(?:\.[0-9]{1,2})?)%?\s?\Z")
_EXAMPLE_LABEL = re.compile(r"\n\s{0,4}\n[^\S\n]{0,9}\(([0-9]{1,3})[a-z]?\)\s")
_ET_AL = re.compile(r"\bet\sal\.?,?\s?$")

_KEY = rf"{LETTER}[\w+.:/'’-]{{0,30}}"
_SENTENCE_END = re.compile(r"[a-z)]{2}[.?!]\s+[A-Z]|\n\s*\n")
_SCALE_REACH = 200
_ALPHABETIC = re.compile(
    rf"(?:[a-z]{{0,2}}[A-Z]{LETTER}{{1,6}}\+?[0-9]{{2}}|[A-Z]{LETTER}{{1,15}}(?:19|20)[0-9]{{2}})[a-z]?"
)


class BracketCitationFinder:
    def __init__(self, words: CitationWords, syntax: GroupSyntax) -> None:
        self._words = words
        self._further = re.compile(rf";{GAP}(?P<numbers>{syntax.numbers})(?:,{GAP}(?P<locator>{syntax.locator}))?")
        further = rf"(?P<further>;{GAP}[0-9][^\[\]()]{{0,80}}+(?=\]))?"  # [4, p. 3; 6, ch. 2]
        closing = rf"(?:[,:;]?{GAP}(?P<locator>{syntax.locator}){further})??(?:{syntax.tail})?{GAP}(?P<closer>[\])])"
        series = any_of(map(str.upper, words["key_series"]))
        self._series_key = re.compile(rf"{series}[ -]?[0-9][\w.:-]{{0,20}}|I-D\.[\w.-]{{1,80}}")
        self._keys = re.compile(key := rf"(?:{self._series_key.pattern}|{_KEY})")
        self._scale_word = re.compile(rf"\b{words.pattern('scale_words')}\b")
        keys = rf"{key}(?:[,;]{GAP}{key}){{0,{MAX_ITEMS}}}?"
        # A list that is followed by other matter, as in [12; data not shown].
        left_open = rf"(?=;{GAP}{LETTER}|,?{GAP}{syntax.conjunction}{GAP}{LETTER})"
        self._groups = re.compile(
            rf"[\[(]{GAP}(?P<lead>{syntax.lead})?(?:(?P<numbers>{syntax.numbers})|(?<=[\[ ])(?P<keys>{keys}))"
            rf"(?:{closing}|(?(numbers){left_open}|(?!)))"
        )

    def find(self, text: str, index: EntryIndex) -> list[CitationCandidate]:
        found: list[CitationCandidate] = []
        for group in self._groups.finditer(text) if "(" in text or "[" in text else ():
            candidate = self._numbered(text, group) if group["numbers"] else self._keyed(text, group, index)
            if candidate is None:
                continue
            if found and (chained := _chained(text, found[-1], candidate)):
                found[-1] = chained
            elif candidate.certainty:
                found.append(candidate)
        return list(self._without_list_labels(text, found, index)) if found else found

    def _numbered(self, text: str, group: re.Match[str]) -> CitationCandidate | None:
        start, end = group.span()
        opener, closer = text[start], group["closer"]
        works = numbered_works(text, *group.span("numbers"))
        certainty = by_numbers(works)
        if closer != CLOSERS[opener]:
            if closer or opener == "(":
                return None
            start, certainty = group.start("numbers"), min(certainty, Certainty.LIKELY)
        if not certainty or (closer and _GOES_ON.match(text, end)):
            return None
        style = CitationStyle.SQUARE if opener == "[" else CitationStyle.ROUND
        if group["lead"] and not self._words["signals"].isdisjoint(_WORDS.findall(group["lead"].lower())):
            context = Certainty.SURE
            style = (
                CitationStyle.NAMED if style is CitationStyle.ROUND else style
            )  # Superscript styles write "(see ref. 3)" too.
        elif style is CitationStyle.SQUARE:
            context = self._square(text, group, works)
        else:
            context = self._round(text, group, works)
        if _is_spread(text, group.start(), works):
            context = min(context, Certainty.DOUBTFUL)
        locators = [group["locator"]]
        for item in self._further.finditer(text, *group.span("further")) if group["further"] else ():
            works += numbered_works(text, *item.span("numbers"))
            locators.append(item["locator"])
        return CitationCandidate(
            start, end, style, min(certainty, context), works, "; ".join(filter(None, locators)) or None
        )

    def _square(self, text: str, group: re.Match[str], works: list[CitedWork]) -> Certainty:
        start, end = group.span()
        before = word_before(text, start)
        if before in _RELATIONS:
            return Certainty.NEVER
        if len(works) <= 3 and before.lower() in self._words["before_intervals"]:
            return Certainty.NEVER if len(works) == 2 else Certainty.DOUBTFUL
        if len(works) == 2 and before.lower() in self._words["before_intervals_at_times"]:
            return Certainty.DOUBTFUL
        after = _NEXT_WORD.match(text, end)
        if after and after[1] in self._words["after_indices"] and (len(works) > 1 or len(works[0].key) > 2):
            return Certainty.NEVER
        if text[start - 1 : start].isalnum():  # An index, unless the space before a citation was left out.
            if len(before) < 2 or "_" in before:  # But also "Fig. 4C,D[35]".
                return Certainty.DOUBTFUL if len(works[0].key) > 1 and "_" not in before else Certainty.NEVER
            return Certainty.LIKELY if len(before) > 3 and not after else Certainty.DOUBTFUL
        is_pair = len(works) == 2 and not works[1].closes_range
        return Certainty.LIKELY if is_pair or works[0].key[0] == "S" else Certainty.SURE

    def _round(self, text: str, group: re.Match[str], works: list[CitedWork]) -> Certainty:
        start = group.start()
        if _ET_AL.search(text, max(start - 9, 0), start):
            return Certainty.SURE
        before = word_before(text, start)
        word = before.lower()
        if before in _RELATIONS or not group["numbers"][0].isdecimal():
            return Certainty.NEVER
        if word in self._words["before_labels"]:
            return Certainty.DOUBTFUL if len(works) > 1 or len(works[0].key) > 1 else Certainty.NEVER
        if text[start - 1 : start].isalnum():
            return Certainty.DOUBTFUL if len(word) > 4 and word.isalpha() else Certainty.NEVER
        if len(word) == 1 and word.isalpha() and len(works) <= 3:  # F (1, 9), but also "protein A (3)".
            return Certainty.DOUBTFUL
        if group["lead"] or word.isdecimal() or word == "%" or len(works) > 8:
            return Certainty.DOUBTFUL
        if len(works) == 1:
            is_lettered = group["numbers"][-1].isalpha()
            if is_lettered or word in self._words["before_equations"] or word in self._words["governors"]:
                return Certainty.DOUBTFUL
        elif int(works[-1].key.lstrip("S")) - int(works[0].key) > 20 and len(works) == 2 and works[1].closes_range:
            return Certainty.DOUBTFUL
        return Certainty.LIKELY

    def _keyed(self, text: str, group: re.Match[str], index: EntryIndex) -> CitationCandidate | None:
        start, end = group.span()
        if text[start] != "[" or group["closer"] != "]" or _GOES_ON.match(text, end):
            return None
        works = [CitedWork(*key.span(), key[0]) for key in self._keys.finditer(text, *group.span("keys"))]
        if all(index.has_label(work.key) or self._series_key.fullmatch(work.key) for work in works):
            certainty = Certainty.SURE
        elif not all(_ALPHABETIC.fullmatch(work.key) for work in works) or text[start - 1 : start].isalnum():
            return None
        else:  # Within round brackets, square ones mostly hold a short form: (interleukin 10 [IL10]).
            certainty = Certainty.DOUBTFUL if text[end : end + 1] == ")" else Certainty.LIKELY
        return CitationCandidate(start, end, CitationStyle.ALPHABETIC, certainty, works, group["locator"])

    def _without_list_labels(
        self, text: str, found: list[CitationCandidate], index: EntryIndex
    ) -> Iterator[CitationCandidate]:
        """Drop the (1), (2) and (3) that number the items of a list, or that refer to numbered examples."""
        singles = [
            c for c in found if c.style is CitationStyle.ROUND and len(c.works) == 1 and c.certainty < Certainty.SURE
        ]
        if not singles:
            yield from found
            return
        opening = [
            single for single in singles if _NEXT_WORD.match(text, single.end) or text.startswith(":", single.end)
        ]
        labels = {single.start for single in opening if self._follows_pause(text, single.start)}
        for first, second in pairwise(opening):
            if second.start in labels and (first.works[0].key, second.works[0].key) == ("1", "2"):
                labels.add(first.start)
        labels.update(
            single.start for run in _runs(text, singles) if self._is_scale(text, run, found) for single in run
        )
        if not index.is_labelled:
            examples = set(_EXAMPLE_LABEL.findall(text))
            labels.update(single.start for single in singles if single.works[0].key in examples)
        yield from (candidate for candidate in found if candidate.start not in labels)

    def _is_scale(self, text: str, run: list[CitationCandidate], found: list[CitationCandidate]) -> bool:
        """Whether the numbers of one sentence label items or the points of a scale: "none (1), mild (2), ..."."""
        if sum(word_before(text, single.start).lower() in self._words["scale_points"] for single in run) > 1:
            return True
        numbers = [int(single.works[0].key.lstrip("S")) for single in run]
        if min(numbers) > 1 or sorted(numbers) != list(range(1, len(run) + 1)):
            return False
        before = _SENTENCE_END.split(text[max(run[0].start - _SCALE_REACH, 0) : run[0].start])[-1]
        if "(0)" in before or self._scale_word.search(before):
            return True
        # Works are numbered as they are first cited, so the first few are seldom cited in turn once more.
        return len(run) > 2 and bisect_left(found, (run[0].start,)) > len(run)

    def _follows_pause(self, text: str, at: int) -> bool:
        before = word_before(text, at)
        if not before or before[-1] in ".,:;?" or text.endswith("\n\n", 0, at):
            return True
        return before in self._words["conjunctions"] or before == "or"


def _runs(text: str, singles: list[CitationCandidate]) -> Iterator[list[CitationCandidate]]:
    """Two or more candidates that stand in one sentence."""
    run: list[CitationCandidate] = []
    for single in singles:
        if run and (
            single.start - run[-1].end > _SCALE_REACH or _SENTENCE_END.search(text, run[-1].end - 2, single.start)
        ):
            if len(run) > 1:
                yield run
            run = []
        run.append(single)
    if len(run) > 1:
        yield run


def by_numbers(works: list[CitedWork]) -> Certainty:
    """How well the numbers alone suit a citation."""
    if any(work.key.lstrip("S")[0] == "0" for work in works):
        return Certainty.NEVER
    numbers = [int(work.key.lstrip("S")) for work in works]
    for work, (low, high) in zip(works[1:], pairwise(numbers), strict=True):
        if low == high or (work.closes_range and not 0 < high - low < MAX_RANGE):
            return Certainty.DOUBTFUL
    return Certainty.DOUBTFUL if max(numbers) > USUAL_COUNT else Certainty.SURE


def _is_spread(text: str, start: int, works: list[CitedWork]) -> bool:
    """Whether two numbers enclose the value before them, as in "a median of 4 [2–7] days"."""
    value = _VALUE_BEFORE.search(text, max(start - 9, 0), start) if len(works) == 2 else None
    if value is None or not all(work.key.isdecimal() for work in works):
        return False
    return int(works[0].key) <= float(value[1]) <= int(works[1].key)


def _chained(text: str, first: CitationCandidate, second: CitationCandidate) -> CitationCandidate | None:
    """One group for brackets that follow each other."""
    if first.style is not second.style or first.locator or len(first.works) > MAX_ITEMS:
        return None
    link = _CHAIN.fullmatch(text, first.end, second.start)
    if not link or (first.style is CitationStyle.ROUND and link[0].strip() in {"", ","}):
        return None
    opening = second.works[0]._replace(closes_range=link[0].strip() not in {"", ","})
    return first._replace(end=second.end, works=[*first.works, opening, *second.works[1:]], locator=second.locator)


class NamedCitationFinder:
    def __init__(self, words: CitationWords, syntax: GroupSyntax) -> None:
        self._noun = re.compile(rf"\b(?P<word>{words.pattern('reference_nouns')})(?:(?<![a-z]{5})\.)?{GAP}")
        self._numbers = re.compile(rf"{syntax.numbers}(?![\w%]|[.,][0-9]|\s(?i:{any_of(words['measures'])})\b)")
        # Looking for a few letters first spares most texts the search.
        self._stems = sorted({form[:3] for word in words["reference_nouns"] for form in (word, word.capitalize())})

    def find(self, text: str, numbered: list[CitationCandidate]) -> list[CitationCandidate]:
        """The numbered groups, each with the "Ref." that stands before it, and those that have no brackets."""
        if not any(map(text.__contains__, self._stems)):
            return numbered
        starts = [start for stem in self._stems for start in positions(text, stem)]
        by_start = {candidate.start: candidate for candidate in numbered}
        for start in starts:
            noun = self._noun.match(text, start)
            if noun is None:
                continue
            is_short = len(noun["word"]) <= len("refs")
            if group := by_start.get(noun.end()):
                if is_short or (noun["word"].istitle() and group.style is not CitationStyle.SUPERSCRIPT):
                    by_start[group.start] = group._replace(start=start, certainty=Certainty.SURE, nominal=True)
            elif numbers := self._numbers.match(text, noun.end()):
                by_start[start] = _bare(text, start, numbers, is_short=is_short)
        return list(by_start.values())


def _bare(text: str, start: int, numbers: re.Match[str], *, is_short: bool) -> CitationCandidate:
    works = numbered_works(text, *numbers.span())
    certainty = min(by_numbers(works), Certainty.SURE if is_short else Certainty.LIKELY)
    return CitationCandidate(start, numbers.end(), CitationStyle.NAMED, certainty, works, nominal=True)
