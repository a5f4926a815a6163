"""Where a long form begins: the method of Schwartz and Hearst (2003), with a choice among its alignments.

As there, the short form's characters must occur in order, the first of them at the start of a word, within a window
of few words. Taking the shortest such stretch would cut "chronic cardiac care (CCC)" to "cardiac care", so each
alignment has a cost, and the cheapest wins.
"""

import math
import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from spacy_techtext.abbreviations.forms import DefinitionWords, is_word
from spacy_techtext.core.english import singular_of_symbol
from spacy_techtext.core.regexes import any_of

_WORD = re.compile(r"[^\W\d_](?:[^\W\d_A-Z]+|[A-Z]*)(?:['’]s\b)?|\d+")
_STEM = re.compile(r"[^\W\d_]{2}|[/–—]")
_NEXT_LETTER = 1  # The second letter of "Sonic" in "SoH".
_INNER_LETTER = 2
_WITHOUT_INITIAL = 3  # A word that gives a letter, but not its first.
_SKIPPED_WORD = 4
_SKIPPED_SMALL_WORD = 1
_SKIPPED_PART = 1  # Of a compound, or a number.
_SKIPPED_COMMA = 2
_MOVED_SUBSCRIPT = 1
_MOVED_PART = 4
_DROPPED_NUMBER = 7
_MOVED_LETTER = 20  # A last resort.
_CHARGES = {"+": "p", "-": "n", "−": "n"}  # Positive and negative.
_MOST_ORDERS = 12
_LONGEST_NUMBER_WORD = 7
_PART = re.compile(r"[A-Z][a-z]+|[A-Z]+(?![a-z])|[^\W\d_A-Z]+|\d+")


class _LongFormWord(NamedTuple):
    start: int
    letters: str
    sign: str  # What it spells: "3" for "three".
    skipping: int  # The cost of passing it over.
    is_joined: bool  # To the word before it.


class LongFormAligner:
    def __init__(self, words: DefinitionWords) -> None:
        self._small = words["small_words"]
        self._signs = words.signs
        self._classifiers = words["classifiers"]
        self._prefixes = tuple(word.removesuffix("-") for word in words.signs if word.endswith("-"))
        self._prefix = re.compile(rf" ({any_of(self._prefixes)})")
        self._locant = re.compile(rf"\b{words.pattern('locants')}\b")

    def start(self, short: str, before: str, *, whole: bool = False) -> int | None:
        """Where in `before` the long form begins, which runs to its end. With `whole`, only the first word will do."""
        short = singular_of_symbol(short)
        letters = _letters(short)
        if len(letters) < 2:
            return None
        start = self.by_initials(letters, before)
        if start is not None and not (whole and start):
            return start
        size = min(len(letters) + 5, 2 * len(letters))
        window = before.rsplit(None, size)
        if len(window) > size and whole:
            return None
        offset = len(window[0]) if len(window) > size else 0
        best, first, words = math.inf, None, None
        stock, signs = self._stock(before, offset)
        if not all(letter in stock or letter in signs or letter.isdecimal() for letter in letters):
            return None
        for spelling, penalty, allowance in _spellings(short, letters):
            if penalty < best and _may_align(spelling, stock, signs, whole=whole):
                words = words or list(self._words(before, offset))
                if found := self._cheapest(spelling, words, int(min(allowance, best - penalty - 1)), whole=whole):
                    best, first, letters = found[0] + penalty, found[1], spelling
            if best <= _MOVED_PART and short[-1].isalnum():  # No other spelling can do better.
                break
        return None if first is None or words is None else self._opening(before, words, first, letters)

    def _opening(self, before: str, words: list[_LongFormWord], first: int, letters: str) -> int:
        """The start of the long form, with what belongs to its first aligned word."""
        is_lone_letter = before[words[first].start : words[first].start + 2] == f"{letters[0]} "
        if first and is_lone_letter and words[first - 1].letters.startswith(letters[0]):  # cytochrome c oxidase (COX)
            first -= 1
        elif first and words[first - 1].letters in self._classifiers and len(words[first].letters) <= len("iii"):
            first -= 1  # type II collagen (Col2)
        start = words[first].start
        if first and words[first].is_joined:  # 5-bromouridine (BrU), but not "Cre-induced knockout (IKO)".
            opening = max(before.rfind(" ", 0, start), before.rfind("\n", 0, start)) + 1
            is_locant = not _STEM.search(self._locant.sub("", before[opening:start]))
            start = opening if is_locant or before[start - 1].isalnum() else start
        return start

    def _stock(self, text: str, offset: int) -> tuple[str, str]:
        """The plain letters of the words, with a space before each word; and the signs that they spell."""
        stock = " " + " ".join(_WORD.findall(text, offset)).lower()
        signs = [self._signs[word] for word in self._signs.keys() & stock.split()]
        signs += [self._signs[f"{prefix}-"] for prefix in self._prefix.findall(stock)]
        return stock if stock.isascii() else "".join(map(_plain_letter, stock)), "".join(signs)

    def _words(self, text: str, offset: int) -> Iterator[_LongFormWord]:
        for found in _WORD.finditer(text, offset):
            start, end = found.span()
            word = found[0].lower()
            is_joined = start > 0 and not text[start - 1].isspace()
            if word in self._small:
                skipping = _SKIPPED_SMALL_WORD
            else:
                is_part = is_joined or text[end : end + 1].strip(" \n,") or word.isdecimal() or len(word) == 1
                skipping = _SKIPPED_PART if is_part else _SKIPPED_WORD
            skipping += _SKIPPED_COMMA * text.startswith(", ", end)
            letters = word if word.isascii() else _letters(word)
            sign = self._signs.get(word, "")
            if not sign and word.startswith(self._prefixes):
                sign = self._signs[next(filter(word.startswith, self._prefixes)) + "-"]
            yield _LongFormWord(start, letters, sign, skipping, is_joined)

    def by_initials(self, letters: str, before: str) -> int | None:
        """Most short forms are just the initials of the last words."""
        spaced = before.replace("-", " ")
        words = spaced.rsplit(None, len(letters))
        own = words[-len(letters) :]
        if "".join([word[0] for word in own]).lower() != letters or own[0].lower() in self._small:
            return None
        start = spaced.find(own[0], len(words[0]) if len(words) > len(own) else 0)
        return None if before.endswith("-", 0, start) else start

    def _cheapest(
        self, letters: str, words: list[_LongFormWord], allowance: int, *, whole: bool
    ) -> tuple[int, int] | None:
        """The cost and first word of the best alignment. `costs[n]` is that of `letters[n:]` in the words so far."""
        if not words or (words[-1].letters in self._small and len(words[-1].letters) > 1):
            return None
        costs = {len(letters): 0}
        best, first = allowance + 1, None
        for number in reversed(range(len(words))):
            word = words[number]
            reached = {left: cost + word.skipping for left, cost in costs.items() if cost + word.skipping < best}
            for left, cost in costs.items():
                for rest, step in _steps(letters[:left], word):
                    if cost + step >= reached.get(rest, best) or cost + step >= best:
                        continue
                    if rest:
                        reached[rest] = cost + step
                    elif (word.letters not in self._small or word.is_joined) and not (whole and number):
                        best, first = cost + step, number
            costs = reached
            if not costs:
                break
        return None if first is None else (best, first)


def _may_align(letters: str, stock: str, signs: str, *, whole: bool) -> bool:
    """A quick test that most brackets fail."""
    at = 0 if letters[0] in signs else stock.find(f" {letters[0]}")
    if at < 0 or (at and whole):
        return False
    for letter in letters:
        if letter not in signs:
            at = stock.find(letter, at) + 1
            if not at:
                return False
    return True


def _spellings(short: str, letters: str) -> Iterator[tuple[str, int, int]]:
    """The orders in which the letters may occur, each with its penalty and the most that its alignment may cost."""
    yield letters, 0, _allowance(short, letters)
    if (is_word(short) and len(short) > 2) or (" " in short and not short.isupper()):
        return
    if short[-1] in _CHARGES:  # estrogen receptor positive (ER+)
        yield letters + _CHARGES[short[-1]], 0, len(letters) + 2
    parts = [_letters(part) for part in _PART.findall(short)]
    # A qualifier stands at one end of the short form, and anywhere in the long one: gamma interferon (IFN-gamma).
    penalty, allowance = _MOVED_SUBSCRIPT if short.endswith(")") else _MOVED_PART, len(letters) + 1
    if len(letters) == 2:
        allowance = 1 if short[0].isupper() else -1
    elif len(parts) == 1:
        parts, penalty, allowance = list(letters), _MOVED_LETTER, 1
    orders = [[*parts[:at], parts[-1], *parts[at:-1]] for at in range(len(parts) - 1)]
    orders += [[*parts[1:at], parts[0], *parts[at:]] for at in range(2, len(parts) + 1)]
    if len(parts) == 2 and len(parts[0]) == 1 and short[0].islower():  # adenosine cyclic monophosphate (cAMP)
        orders += [[parts[1][0], parts[0], parts[1][1:]]]
    for spelling in dict.fromkeys(map("".join, orders[:_MOST_ORDERS])):
        yield spelling, penalty, allowance
    unnumbered = "".join(part for part in parts if not part.isdecimal())
    if len(unnumbered) > 1 and 0 < len(letters) - len(unnumbered) <= 2:  # cell division control (cdc2)
        yield unnumbered, _DROPPED_NUMBER, len(unnumbered) + 1


def _steps(letters: str, word: _LongFormWord) -> Iterator[tuple[int, int]]:
    """Each way in which a word gives the last of these letters: how many are left, and at what cost."""
    if word.sign and letters.endswith(word.sign):
        yield len(letters) - len(word.sign), 0
        if word.sign.isdecimal() and len(word.letters) > _LONGEST_NUMBER_WORD:  # triiodothyronine (T3)
            yield from _steps(letters[:-1], word._replace(sign=""))
    at, cost = len(word.letters), 0
    for left in reversed(range(len(letters))):
        if word.letters.startswith(letters[left]):
            taken = letters[left:]
            yield left, _NEXT_LETTER * (len(taken) - 1) if word.letters.startswith(taken) else cost
        at = word.letters.rfind(letters[left], 1, at)
        if at < 0:
            return
        cost += _NEXT_LETTER if word.letters[at - 1] == letters[left - 1] else _INNER_LETTER
        if left and not word.letters.isdecimal():
            yield left, cost + _WITHOUT_INITIAL


def _allowance(short: str, letters: str) -> int:
    """What looks like a word is as often a supplier or a remark, and must fit better."""
    return min(2 * len(letters) - 1, 7) if is_word(short) else 2 * len(letters) + 2


def _letters(form: str) -> str:
    """Letters and digits in lower case, without accents. A Greek letter counts as the first of its name."""
    letters = "".join(filter(str.isalnum, form.lower()))
    return letters if letters.isascii() else "".join(map(_plain_letter, letters))


@lru_cache(maxsize=1024)
def _plain_letter(letter: str) -> str:
    letter = unicodedata.normalize("NFKD", letter)[0]
    name = unicodedata.name(letter, "")
    return name.split()[-1][0].lower() if name.startswith("GREEK") else letter
