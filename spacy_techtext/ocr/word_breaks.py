"""Words that were broken at a hyphen, a space or a misread punctuation mark."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from math import inf, log
from typing import NamedTuple

from spacy_techtext.ocr.confusions import ADDED_SPACE, DEFAULT_COSTS
from spacy_techtext.ocr.language_model import WordModel
from spacy_techtext.ocr.repair import Repair, chance
from spacy_techtext.ocr.words import HYPHENS, LONGEST_WORD, OLD_TYPE, ScannedWords, join_words, positions_of, scan

_HYPHEN_GAP = re.compile(rf"[{re.escape(HYPHENS)}]\s+|\u00ad")
_SOFT_HYPHENS = "\u00ad¬"
_SURELY, _LIKELY = 5.0, 2.0  # Log odds.
_COMPOUND = 1.0  # The cost of a hyphen between two words, beyond that of breaking a line in a word.
_TWO_WORDS = 4.0
_PART_FLOOR = 8.0
_COMPOUND_SHARE = 0.15

_FRAGMENT_COST = 10.5  # A word that costs more than this may be a piece of another,
_LONE_LETTER = 7.0  # and so may a single letter that costs more than this.
_FURTHER_SPACE = 3.0  # Where print is spaced out, it is so throughout a word.
_MOST_PIECES = 14
_SURE_JOIN = 4.0

_AFTER_SENTENCE = re.compile(r"""[?!"'”’)]*\s[\s"'“‘(]*""")
_MARKS = {",": 3.0, ".": 3.0, "-": 3.5, "/": 5.0, "+": 4.0, "%": 5.0, ")": 4.0, "(": 4.0, ";": 5.0, ":": 5.0}
_OTHER_MARK = 7.0
_OUT_OF_PLACE = {"?": 5.0, "!": 5.0, "-": 3.0}  # After a word, where no sentence ends and no word follows.
_LONGEST_GAP = 2
_NEVER_PART = frozenset(",;+®™°*†‡")


class HyphenResolver:
    """Decide whether a hyphen before white space breaks a word or joins a compound."""

    def __init__(self, words: WordModel, hyphenated: Mapping[str, int]) -> None:
        """`hyphenated` has how often the corpus writes each pair of words with a hyphen."""
        self._words = words
        self._hyphenated = hyphenated
        self._firsts, self._seconds = Counter[str](), Counter[str]()
        for pair, count in hyphenated.items():
            first, _, second = pair.partition("-")
            self._firsts[first] += count
            self._seconds[second] += count

    def unsure_words(self, scanned: ScannedWords) -> Iterator[str]:
        """The words that may be misread as well as broken, whose costs `close` needs."""
        for _, first, second in _breaks(scanned):
            yield first + second
            if not self._words.in_dictionary(first + second):
                yield from (first, second)

    def close(self, scanned: ScannedWords, text: str, costs: Mapping[str, float]) -> tuple[ScannedWords, list[Repair]]:
        """The words with broken ones joined, and the repairs that this and spelling out old type amount to."""
        joined, repairs = {}, []
        for index, first, second in _breaks(scanned):
            gap, start = scanned.gaps[index], scanned.starts[index]
            odds = self._odds_of_one_word(first, gap, second, costs)
            if odds > 0:
                joined[index] = chance(odds)
            elif self._is_compound(first, gap, second):
                repairs.append(Repair(start - len(gap), start, gap[0], chance(max(-odds, _LIKELY))))
        closed, confidences = join_words(scanned, joined) if joined else (scanned, {})
        if joined or OLD_TYPE.search(text):
            repairs += [
                Repair(start, end, word, confidences.get(start, 1.0))
                for word, start, end, _ in zip(*closed, strict=True)
                if start in confidences or OLD_TYPE.search(text, start, end)
            ]
        return closed, repairs

    def _odds_of_one_word(self, first: str, gap: str, second: str, costs: Mapping[str, float]) -> float:
        words, whole = self._words, first + second
        if gap[0] in _SOFT_HYPHENS and ("\n" in gap or gap == "\u00ad"):
            return inf
        if first[-1].isdigit() or second.isdigit() or min(len(first), len(second)) < 2 or len(whole) > LONGEST_WORD:
            return -_SURELY
        known, hanging = words.is_known(whole), second in words.tables.conjunctions
        if not known and (hanging or second[0].isupper() != whole.isupper()):
            return -_SURELY
        # Within a line or across an empty one, only fragments are joined.
        if gap.count("\n") != 1 and (
            hanging or not known or (words.in_dictionary(first) and words.in_dictionary(second))
        ):
            return -_SURELY
        if seen := self._hyphenated.get(f"{first}-{second}".lower(), 0):
            return log((words.count(whole) + 0.3) / seen)
        unsure = {} if words.in_dictionary(whole) else costs
        first_cost, second_cost, whole_cost = (unsure.get(word) or words.cost(word) for word in (first, second, whole))
        if known:
            return max(first_cost + second_cost - whole_cost, _LIKELY)
        apart = max(first_cost, _PART_FLOOR) + max(second_cost, _PART_FLOOR) + _COMPOUND
        return apart - _TWO_WORDS * (words.is_known(first) and words.is_known(second)) - whole_cost

    def _is_compound(self, first: str, gap: str, second: str) -> bool:
        """Whether a real hyphen joins these words, and is neither left hanging nor a minus sign."""
        words = self._words
        if second in words.tables.conjunctions or gap.count("\n") > 1:
            return False
        if "\n" in gap:
            return True
        # Within a line the hyphen may be a speck, unless one of the words is often hyphenated.
        habits = (first, self._firsts[first.lower()] - 1), (second, self._seconds[second.lower()] - 1)
        habitual = any(count > _COMPOUND_SHARE * words.count(word) for word, count in habits)
        return habitual and gap[1:] == " " and len(first) > 2 and first[1:].islower() and words.in_dictionary(first)


def _breaks(scanned: ScannedWords) -> list[tuple[int, str, str]]:
    """Each such hyphen's position, and the words before and after it."""
    broken = set(filter(_HYPHEN_GAP.fullmatch, set(scanned.gaps)))
    found = [index for index, gap in enumerate(scanned.gaps) if gap in broken and index] if broken else []
    return [(index, scanned.words[index - 1], scanned.words[index]) for index in found]


class FragmentJoin(NamedTuple):
    first: int
    last: int
    cost: float  # Of the whole word, and of the spaces in it.


def find_joins(
    scanned: ScannedWords, costs: Mapping[str, float], words: WordModel, space_cost: float
) -> Iterator[FragmentJoin]:
    """Runs of pieces that make a known word. `costs` has the cost of each word of the text."""
    pieces, gaps, targets = scanned.words, scanned.gaps, words.targets
    fragments = {
        word
        for word in set(pieces)
        if costs.get(word, 0) > (_FRAGMENT_COST if word[1:] else _LONE_LETTER) and word.isalpha()
    }
    done = -1
    for fragment in positions_of(scanned, fragments):
        for first in _firsts(scanned, fragment, done):
            whole = "".join(pieces[first : fragment + 1])
            for last in range(fragment, min(first + _MOST_PIECES, len(pieces))):
                if last > fragment:
                    if not _continues(whole, gaps[last], pieces[last]):
                        break
                    whole += pieces[last]
                if last > first and whole.lower() in targets and words.is_known(whole):
                    yield FragmentJoin(
                        first, last, words.cost(whole) + space_cost + _FURTHER_SPACE * (last - first - 1)
                    )
                elif last > first and not words.trie.has_prefix(whole.lower()):
                    break
        done = fragment


def join_sure_fragments(scanned: ScannedWords, words: WordModel) -> tuple[ScannedWords, int]:
    """Join what is beyond doubt, so that no fragment is learned as a word. Also give the number of such words."""
    costs = {word: words.priors.cost(word) for word in set(scanned.words) if len(word) <= LONGEST_WORD}
    joins = [
        (sum(map(costs.__getitem__, scanned.words[first : last + 1])) - cost, first, last)
        for first, last, cost in find_joins(scanned, costs, words, DEFAULT_COSTS[ADDED_SPACE])
    ]
    taken: set[int] = set()
    joined: list[int] = []
    for odds, first, last in sorted(joins, reverse=True):
        if odds > _SURE_JOIN and taken.isdisjoint(range(first, last + 1)):
            taken.update(range(first, last + 1))
            joined += range(first + 1, last + 1)
    if not joined:
        return scanned, 0
    return join_words(scanned, dict.fromkeys(sorted(joined), 1.0))[0], len(taken) - len(joined)


def _firsts(scanned: ScannedWords, fragment: int, done: int) -> Iterator[int]:
    """Where a word that holds this fragment, and no earlier one, may begin."""
    yield fragment
    for first in range(fragment - 1, max(fragment - _MOST_PIECES // 3, done), -1):
        if not _continues(scanned.words[first], scanned.gaps[first + 1], scanned.words[first + 1]):
            return
        yield first


def _continues(before: str, gap: str, piece: str) -> bool:
    whole = before + piece
    return gap == " " and len(whole) <= LONGEST_WORD and whole.isalpha() and (piece.islower() or whole.isupper())


class ExtendedWord(NamedTuple):
    """A word with the mark or word beside it. Part of a letter may be read as punctuation or a space."""

    text: str
    start: int
    end: int


def find_stretches(scanned: ScannedWords, doubtful: Iterable[int], text: str, paired: set[int]) -> list[ExtendedWord]:
    """Each doubtful word with the mark or the word on either side of it. `paired` has the places of brackets."""
    tail = text[scanned.ends[-1] :] if scanned.words else ""
    return [stretch for stretch in _around(scanned, doubtful, tail, paired) if len(stretch.text) <= LONGEST_WORD]


def _around(scanned: ScannedWords, doubtful: Iterable[int], tail: str, paired: set[int]) -> Iterator[ExtendedWord]:
    words, starts, ends, gaps = scanned
    done = -1
    for index in doubtful:
        word, start, end = words[index], starts[index], ends[index]
        before, after = gaps[index], gaps[index + 1] if index + 1 < len(words) else tail
        for first in range(max(index - 1, done + 1), min(index + 1, len(words) - 1)):
            gap = gaps[first + 1]
            if gap == " " or (len(gap) <= _LONGEST_GAP and gap.split() == [gap] and ends[first] not in paired):
                yield ExtendedWord(words[first] + gap + words[first + 1], starts[first], ends[first + 1])
        done = index
        if _is_loose(before[-1:], start - 1, paired) and (len(before) > 1 or not index):
            yield ExtendedWord(before[-1] + word, start - 1, end)
        following = words[index + 1] if index + 1 < len(words) else ""
        if _is_loose(after[:1], end, paired) and not _belongs_apart(after, following):
            yield ExtendedWord(word + after[0], start, end + 1)


def cost_apart(stretch: str, best_cost: Callable[[str], float]) -> float:
    """The stretch's cost if its marks and spaces were printed as they were read."""
    scanned = scan(stretch)
    tail = stretch[scanned.ends[-1] :] if scanned.words else stretch
    marks = "".join([*scanned.gaps, tail]).replace(" ", "")
    cost = sum(map(best_cost, scanned.words)) + sum(_MARKS.get(mark, _OTHER_MARK) for mark in marks)
    return cost + _OUT_OF_PLACE.get(tail, 0.0)


def _is_loose(mark: str, at: int, paired: set[int]) -> bool:
    return bool(mark.strip()) and mark not in _NEVER_PART and at not in paired


def _belongs_apart(gap: str, following: str) -> bool:
    if gap[0] in "?!":
        return not following or (not following[0].islower() and bool(_AFTER_SENTENCE.fullmatch(gap, 1)))
    return gap[0] in ".:" or (gap[0] == "-" and (len(gap) == 1 or "\n" in gap))
