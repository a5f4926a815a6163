"""Superscript citations: styled, in Unicode, or left on the line when the markup was stripped ("in alloys4,5")."""

import re
from collections.abc import Iterator
from itertools import accumulate, pairwise

from spacy_techtext.citations.brackets import USUAL_COUNT, by_numbers
from spacy_techtext.citations.candidates import (
    MAX_ITEMS,
    Certainty,
    CitationCandidate,
    CitationStyle,
    CitedWork,
    GroupSyntax,
    numbered_works,
)
from spacy_techtext.citations.manuscript import Manuscript
from spacy_techtext.citations.words import DASH, LETTER, CitationWords, word_before
from spacy_techtext.core.english import listed_words
from spacy_techtext.core.ranges import Range, RangeSet

_RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(f"{_RAISED_DIGITS}⁻˒⸴", "0123456789-,,")
_UNICODE = re.compile(rf"[{_RAISED_DIGITS}](?<![⁻⁺].)[{_RAISED_DIGITS}]*+(?:[⁻˒⸴,–-][{_RAISED_DIGITS}]++)*+(?![⁺⁻])")
_JOINER = re.compile(rf"\s?(?:,|{DASH})?\s?")  # Some publishers raise the numbers, but not what is between them.


class SuperscriptFinder:
    def __init__(self, words: CitationWords, syntax: GroupSyntax) -> None:
        self._words = words
        self._numbers = re.compile(rf"\s?(?P<whole>\(?(?P<numbers>{syntax.numbers})\)?)[,.]?\s?")

    def find(self, manuscript: Manuscript) -> list[CitationCandidate]:
        text = manuscript.text
        found = list(self._styled(text, manuscript.styled("sup"))) if manuscript.structure.styles else []
        if not text.isascii() and any(map(text.__contains__, _RAISED_DIGITS)):
            for run in _UNICODE.finditer(text):
                lowered = numbered_works(run[0].translate(_LOWERED), 0, len(run[0]))
                works = [work._replace(start=run.start(), end=run.end()) for work in lowered]
                if 0 < len(works) <= MAX_ITEMS:
                    found.append(self._candidate(text, *run.span(), works))
        return found

    def _styled(self, text: str, raised: list[Range]) -> Iterator[CitationCandidate]:
        for start, end in _joined(text, raised):
            if listed := self._numbers.fullmatch(text, start, end):
                works = numbered_works(text, *listed.span("numbers"))
                yield self._candidate(text, *listed.span("whole"), works)

    def _candidate(self, text: str, start: int, end: int, works: list[CitedWork]) -> CitationCandidate:
        certainty = min(by_numbers(works), self._by_neighbours(text, start, end, works))
        return CitationCandidate(start, end, CitationStyle.SUPERSCRIPT, certainty, works)

    def _by_neighbours(self, text: str, start: int, end: int, works: list[CitedWork]) -> Certainty:
        before = word_before(text, start)
        if not before or text[end : end + 1].isalnum() or text.endswith(("\n", "(", "[", "/", "-"), 0, start):
            return Certainty.NEVER  # An isotope, or the number that opens a footnote.
        if before[-1] in ".,;:”?!":
            return Certainty.LIKELY
        if before.isdecimal():
            is_year = len(before) == 4 and before.startswith(("19", "20"))
            return Certainty.LIKELY if is_year or (len(works) > 1 and before != "10") else Certainty.NEVER
        if len(works) > 1:
            return Certainty.LIKELY
        stem = before.lstrip("0123456789")
        if len(stem) <= 2 or stem.lower() in self._words["before_powers"]:
            is_power = works[0].key in {"1", "2", "3", "4"} and not (len(stem) == 2 and stem.isupper())
            return Certainty.NEVER if is_power and stem != ")" else Certainty.DOUBTFUL
        # Alleles and mutants are named as in "white1118" or "Apc1638".
        return Certainty.LIKELY if stem.isalpha() else Certainty.DOUBTFUL


def _joined(text: str, raised: list[Range]) -> list[Range]:
    runs: list[Range] = []
    for start, end in raised:
        is_list = runs and start >= runs[-1][1] and not text[end : end + 1].isalpha()
        if is_list and text[start : start + 1] in "0123456789,–-" and _JOINER.fullmatch(text, runs[-1][1], start):
            runs[-1] = runs[-1][0], end
        else:
            runs.append((start, end))
    return runs


_NUMBER = "[1-9][0-9]{0,2}+"
_MORE = rf"(?:(?:,|{DASH}{{1,2}}){_NUMBER}){{0,{MAX_ITEMS}}}+"
_SIGN = r"[.,;:?)\]”’\"%]"
_CLOSE = r"[.,;:)]{0,2}(?:\s|\Z)"
# The look-behinds come after the first digit, since a pattern that opens with a set is searched for quickly.
_ATTACHED = (
    rf"(?<={LETTER}{{2}}.)|(?<=[^\s0-9]{_SIGN}.)|(?<=[0-9][)%].)|(?<={LETTER}[0-9][.,].)|(?<=\s[12][0-9]{{3}}\..)"
)
_DETACHED = rf"(?<=[a-z)][.,]\s.)|(?<=[a-zA-Z)]\s.)(?=[0-9]{{0,2}}+{_MORE}(?:[.,;)]|\sand\s))"
_PART = r"(?:(?:(?<=[a-z]{3}[.,].)|(?<=[a-z]{3}[.,]..))[a-h])?"  # Chemists letter the works of one entry: 5b.
# Stripping has lost what parted the numbers: "melts91011". After a name or a short word it takes many to show that.
_RUN_TOGETHER = r"(?:(?<=[a-z]{3}.)[0-9]{3,60}+|(?<=[a-z].)[0-9]{9,60}+)"
_FEWEST_AFTER_NAME = 5
_WIDEST_STEP = 30
_RUN = re.compile(
    rf"[1-9](?<![0-9].)(?:{_ATTACHED}|{_DETACHED})(?:[0-9]{{0,2}}+{_PART}{_MORE}|{_RUN_TOGETHER})(?={_CLOSE}|—)"
)
_LOOSE_ITEM = re.compile(rf"(?:,\s|\s?{DASH}\s?|\s)(?P<number>{_NUMBER}){_MORE}(?={_CLOSE})")
_LAST_NUMBER = re.compile(r"[0-9]+\Z")
_HOST = re.compile(
    rf"(?P<space>\s?)(?P<signs>{_SIGN}{{0,4}})(?P<word>\w{{0,40}})(?P<before>.?)", re.DOTALL
)  # Reversed.
_NEW_SENTENCE = re.compile(r"\s*\Z|\s+[(“‘'\"]?\w?[A-Zα-ω]|[^\S\n]*\n\s*\n")
_PROSE_OPENS = re.compile(r"\s*\Z|\s+(?:[A-Z][a-z]|A\s)")  # Unlike "20 DNA samples" or "20 µg".
_ENDS_CLAUSE = re.compile(r"[.;)](?![0-9])|,(?!\s?[0-9])|\s*\Z")
_ASIDE = re.compile(r"\s\((?![ACGTUI:]+\)|cid:)[^()]{2,200}\)\Z")
_NEAR = 15  # Works that are cited together mostly have numbers this close.


class FlatSuperscriptFinder:
    def __init__(self, words: CitationWords) -> None:
        self._words = words
        self._endings = tuple(words["word_endings"])
        lists = ("locators", "before_years", "before_labels", "before_numbers", "before_powers", "short_forms")
        self._labels = {name.rstrip(".") for name in words.kinds}.union(*(words[name] for name in lists))
        self._short_forms = words["short_forms"]

    def find(self, text: str, whole: RangeSet) -> list[CitationCandidate]:
        attached: list[CitationCandidate] = []
        detached: list[CitationCandidate] = []
        for candidate in self._candidates(text, whole):
            (detached if text[candidate.start - 1].isspace() else attached).append(candidate)
        if not (attached or detached):
            return []
        if any(candidate.certainty > Certainty.DOUBTFUL for candidate in attached):
            return _without_strays(text, attached)
        # A number after a space is so often something else that it takes a list, or several words, to show the style.
        hosts = {word_before(text, c.start): _weight(text, c) for c in detached if c.certainty > Certainty.DOUBTFUL}
        return _without_strays(text, detached) if sum(hosts.values()) > 1 else attached

    def _candidates(self, text: str, whole: RangeSet) -> Iterator[CitationCandidate]:
        runs = [
            (run, _HOST.match(text[max(run.start() - 48, 0) : run.start()][::-1]))
            for run in _RUN.finditer(text)
            if not whole.is_cut_at(run.start())
        ]
        uses: dict[str, int] = {}
        for _, host in runs:
            if host and not (host["signs"] or host["space"]):
                uses[host["word"]] = uses.get(host["word"], 0) + 1
        floor = 0
        for run, host in runs:
            if host is None or run.start() < floor:
                continue
            word, signs = host["word"][::-1], host["signs"][::-1]
            if not (signs or host["space"]) and (parted := self._run_together(run, word)):
                floor = run.end()
                yield parted
                continue
            if len(run[0]) > 3 and run[0].isdecimal():
                continue
            end = _extended(text, run.end(), opens_sentence=signs.endswith("."))
            if host["space"]:
                certainty = self._after_space(text, end, word, signs, host["before"])
            elif signs:
                certainty = self._after_sign(text, run.start(), end, word, signs)
            else:
                certainty = self._after_word(run[0], word, host["before"], uses[host["word"]])
            if certainty:
                works = numbered_works(text, run.start(), end)
                floor = end
                yield CitationCandidate(
                    run.start(), end, CitationStyle.SUPERSCRIPT, min(certainty, by_numbers(works)), works
                )

    def _run_together(self, run: re.Match[str], word: str) -> CitationCandidate | None:
        digits = run[0]
        numbers = _ascending(digits) if digits.isdecimal() and int(digits) > USUAL_COUNT else []
        if not numbers:
            return None
        is_long_row = (
            len(numbers) >= _FEWEST_AFTER_NAME and numbers[0] >= 10 and numbers[-1] - numbers[0] <= 3 * len(numbers)
        )
        if not (is_long_row or (word.islower() and self._is_noun(word))):
            return None
        ends = list(accumulate(map(len, map(str, numbers)), initial=run.start()))
        works = [
            CitedWork(start, end, str(number)) for number, (start, end) in zip(numbers, pairwise(ends), strict=True)
        ]
        # A year or the number of an allele may rise by chance.
        is_clear = numbers[-1] - numbers[0] < len(numbers) and not (len(numbers) == 2 and numbers[0] in (19, 20))
        certainty = Certainty.LIKELY if is_clear or is_long_row else Certainty.DOUBTFUL
        return CitationCandidate(*run.span(), CitationStyle.SUPERSCRIPT, certainty, works)

    def _after_word(self, numbers: str, word: str, before: str, uses: int) -> Certainty:
        lower, is_list = word.lower(), not numbers.isdecimal()
        if word == "al":
            return Certainty.LIKELY
        if not word.isalpha() or before in {"/", ".", "_", "@", "=", "#", "+"} or lower in self._short_forms:
            return Certainty.NEVER
        is_first_of_family = numbers[0] in "123" and not numbers[1:2].isdecimal()  # Notch1, Slit1–3
        if lower in self._words["before_powers"] or lower in self._words["numbered_names"]:
            return Certainty.NEVER if is_first_of_family or len(word) < 4 else Certainty.DOUBTFUL
        if word.islower() and self._is_ordinary(word):
            is_clear = len(word) > (2 if is_list else 3) and (uses == 1 or len(word) > 6 or not is_first_of_family)
            return Certainty.LIKELY if is_clear else Certainty.DOUBTFUL
        if word[-1] == "s" and word[-3:-1].isupper() and len(word) > 3:  # iPSCs12
            return Certainty.LIKELY
        if "," in numbers and len(numbers) > 4 and len(word) > 2 and not is_first_of_family:
            return Certainty.LIKELY
        if uses > 1 and not is_list:  # A name comes back with a number; a cited word seldom does.
            return Certainty.NEVER
        if word.islower() and len(word) > 4:
            return Certainty.LIKELY if not is_first_of_family and len(word) + len(numbers) > 6 else Certainty.DOUBTFUL
        return Certainty.NEVER if (is_first_of_family and len(word) < 7) or len(word) < 3 else Certainty.DOUBTFUL

    def _after_sign(self, text: str, start: int, end: int, word: str, signs: str) -> Certainty:
        if word == "al":
            return Certainty.LIKELY
        if signs == "." and word.lower() in self._short_forms:
            return Certainty.NEVER
        if signs[-1] == ")":  # Not Ca(OH)2 or (CA)12.
            if not _ASIDE.search(text, max(start - 210, 0), start):
                return Certainty.NEVER
            return Certainty.DOUBTFUL if text[start:end] in {"2", "3", "4"} else Certainty.LIKELY
        if word.isdecimal() and signs == "." and not self._is_year(text, start - len(word) - 1):
            return Certainty.NEVER
        ends_in_digit = len(signs) == 1 and word[-1:].isdecimal()
        if "." in signs or "?" in signs:
            if not (_NEW_SENTENCE.match(text, end) or (len(word) > 3 and word.isalpha() and word.islower())):
                return Certainty.NEVER
            if ends_in_digit and len(word.rstrip("0123456789")) == 1:  # A stage or version: E13.5, v2.1.
                return Certainty.NEVER
            is_unclear = (ends_in_digit and len(text[start:end]) < 2) or (
                len(signs) == 1 and len(word) < 3 and word not in listed_words()
            )
            return Certainty.DOUBTFUL if is_unclear else Certainty.LIKELY
        if signs[-1] in ",;" and not ends_in_digit and (len(word) > 2 or len(signs) > 1):
            return Certainty.LIKELY if word.isalpha() or len(signs) > 1 else Certainty.DOUBTFUL
        return Certainty.LIKELY if signs == ":" and word.endswith(("ed", "ows")) else Certainty.DOUBTFUL

    def _after_space(self, text: str, end: int, word: str, signs: str, before: str) -> Certainty:
        if word == "al":
            return Certainty.LIKELY
        if signs.endswith("."):
            is_sentence = (len(signs) > 1 or len(word) > 3) and word.lower() not in self._short_forms
            is_prose = _PROSE_OPENS.match(text, end)
            return Certainty.LIKELY if is_sentence and is_prose else Certainty.NEVER
        if signs == ")":
            return Certainty.LIKELY if text.startswith(".", end) else Certainty.DOUBTFUL
        if signs == "," and word.islower() and text.startswith(" ", end):
            return (
                Certainty.DOUBTFUL
                if text[end + 1 : end + 12].partition(" ")[0] in self._words["not_names"]
                else Certainty.NEVER
            )
        if signs or not word.isalpha() or {word.lower(), word.lower().removesuffix("s")} & self._labels:
            return Certainty.NEVER
        if word.lower() in self._words["not_names"] or len(word) < 3:
            return Certainty.NEVER
        is_clear = word.islower() and self._is_noun(word) and _ENDS_CLAUSE.match(text, end) and before != "("
        return Certainty.LIKELY if is_clear else Certainty.DOUBTFUL

    def _is_year(self, text: str, start: int) -> bool:
        """Whether the number here is a year, as "in 1999.25" has one and "a mass of 1999.25" has not."""
        return text[start - 1 : start] == " " and word_before(text, start).lower() in self._words["before_dates"]

    def _is_ordinary(self, word: str) -> bool:
        return word in listed_words() or (len(word) > 5 and word.endswith(self._endings))

    def _is_noun(self, word: str) -> bool:
        """Whether a word may end a clause, and takes no number as its label."""
        return (
            len(word) > 3
            and word not in self._labels
            and word not in self._words["numbered_names"]
            and self._is_ordinary(word)
        )


def _ascending(digits: str) -> list[int]:
    """The rising numbers that lie closest together and spell these digits, or none."""
    readings: list[list[int]] = []
    for size in (1, 2, 3):
        numbers, at = [int(digits[:size])], size
        while at < len(digits):
            size += int(digits[at : at + size]) <= numbers[-1]
            number = int(digits[at : at + size])
            if digits[at] == "0" or not 0 < number - numbers[-1] <= _WIDEST_STEP:
                break
            numbers.append(number)
            at += size
        else:
            readings += [numbers] * (len(numbers) > 1)
    return min(readings, key=lambda numbers: numbers[-1] - numbers[0], default=[])


def _extended(text: str, end: int, *, opens_sentence: bool) -> int:
    """The end of a list that has spaces in it: "1, 2, 5" or "1 2 5"."""
    at = end
    for _ in range(MAX_ITEMS):
        item, last = _LOOSE_ITEM.match(text, at), _LAST_NUMBER.search(text, at - 3, at)
        if not (item and last):
            break
        is_near = end == at and 0 < int(item["number"]) - int(last[0]) <= _NEAR
        at = item.end()
        if _NEW_SENTENCE.match(text, at) if opens_sentence else is_near or _ENDS_CLAUSE.match(text, at):
            end = at
    return end


def _weight(text: str, candidate: CitationCandidate) -> int:
    """Labels and values are mostly small, and seldom the last word of a sentence."""
    if int(candidate.works[-1].key) < 4 or candidate.works[-1].key.endswith("0"):
        return 1
    after_period = text[candidate.start - 2] == "."
    return 1 + (
        after_period or (text.startswith(".", candidate.end) and bool(_NEW_SENTENCE.match(text, candidate.end + 1)))
    )


def _without_strays(text: str, found: list[CitationCandidate]) -> list[CitationCandidate]:
    """Keep a number on a name, as in "DNA12", only where it is close to those of the citations around it."""
    kept = []
    for at, candidate in enumerate(found):
        if candidate.certainty is Certainty.DOUBTFUL and text[candidate.start - 1] not in ".,":
            word = word_before(text, candidate.start)
            around = (c for c in found[max(at - 4, 0) : at + 5] if c.certainty > Certainty.DOUBTFUL)
            gaps = (abs(int(work.key) - int(candidate.works[0].key)) for other in around for work in other.works)
            is_plain = (word.islower() and len(word) > 4) or len(candidate.works) > 1 or word == ")"
            if min(gaps, default=_NEAR) > (_NEAR if word.islower() else 2) and not is_plain:
                continue
        kept.append(candidate)
    return kept
