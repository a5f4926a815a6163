"""The authors that stand before a year, read from right to left."""

import re
from collections.abc import Callable
from typing import NamedTuple

from spacy_techtext.citations.words import LETTER, CitationWords

_REACH = 200
_MAX_WORDS = 8
# These two are matched against the text in reverse.
_STRETCH = re.compile(r"(?:[^()\[\];:=\n]|\n(?![^\S\n]*\n))*")
_TOKEN = re.compile(r"\s*(\.?\w(?:[\w\u0300-\u036f\xad]|(?:\s*\n)?[-‐‑'’](?=\w))*|\S)")
_INITIALS = re.compile(rf"{LETTER}(?:-{LETTER})?\.")
_BROKEN_WORD = re.compile(r"\xad|[-‐]\s*\n\s*(?=[a-z])|(?<=[-‐])\s+")
_PREFIX = re.compile(r"([a-z]{1,4})[-'’](.)")


class NameToken(NamedTuple):
    start: int
    text: str


class CitedName(NamedTuple):
    start: int
    words: list[NameToken]
    after_comma: bool  # Whether only a comma parts it from the name on its right.

    @property
    def surname(self) -> str:
        return " ".join(word.text for word in self.words)


class CitedAuthors(NamedTuple):
    start: int
    surnames: tuple[str, ...]
    stand_alone: bool  # Whether nothing but a sign or an opening word comes before them.


_EDGE = NameToken(-1, "")


class CitedAuthorReader:
    def __init__(self, words: CitationWords) -> None:
        self._words = words
        self._openers = words["signals"] | words["leads"]

    def read(
        self, text: str, floor: int, end: int, *, et_al: bool, in_prose: bool, is_listed: Callable[[str], bool]
    ) -> CitedAuthors | None:
        """`is_listed` tells whether the reference list has a first author, which settles where the names begin."""
        tokens = _tokens(text, max(floor, end - _REACH), end)
        if not (et_al or in_prose) and (body := self._body(text, tokens, end)):
            return body
        names, rest = self._names(tokens, et_al=et_al, in_prose=in_prose)
        if not names:
            return None
        kept = _from_listed(names, is_listed) or self._trimmed(names, rest, in_prose=in_prose)
        before = next((token.text for token in tokens if token.start < kept[0].start), "")
        stand_alone = (
            not (before[:1].isalnum() or before == "#")
            or before.lower().rstrip(".") in self._openers
            or len(before) == 2
        )
        return CitedAuthors(kept[0].start, tuple(name.surname for name in kept), stand_alone)

    def _body(self, text: str, tokens: list[NameToken], end: int) -> CitedAuthors | None:
        """A body that fills its place in a group may have any words in its name: "1000 Genomes Consortium"."""
        words = [token for token in tokens if token is not _EDGE]
        if not 1 < len(words) <= _MAX_WORDS + 2 or self._words["bodies"].isdisjoint(w.text.lower() for w in words):
            return None
        if not text[max(words[-1].start - 9, 0) : words[-1].start].rstrip().endswith(("(", "[", ";")):
            return None
        start = words[-1].start
        if words[-1].text.lower().rstrip(".") in self._openers - {"the"}:
            return None
        if (
            words[-1].text.islower()
            or not self._is_name(words[0].text, is_last=True)
            or not all(word.text[0].isalnum() for word in words)
        ):
            return None
        return CitedAuthors(start, (" ".join(text[start:end].split()).removeprefix("The "),), stand_alone=True)

    def _names(
        self, tokens: list[NameToken], *, et_al: bool, in_prose: bool
    ) -> tuple[list[CitedName], list[NameToken]]:
        """As many names as there may be, in reading order, and the tokens before them."""
        names: list[CitedName] = []
        at = taken = 0
        after_comma = False
        while True:
            name, at = self._name(tokens, at, after_comma=after_comma, in_prose=in_prose)
            if name is None:
                break
            names.append(name)
            taken = at
            has_conjunction = len(names) == 1 and not et_al and tokens[at].text in self._words["conjunctions"]
            at += has_conjunction
            has_comma = tokens[at].text == "," and (has_conjunction or len(names) > 1)
            at += has_comma
            if not (has_conjunction or has_comma):
                break
            after_comma = not has_conjunction
            if has_conjunction and has_comma:
                names[0] = names[0]._replace(after_comma=True)
        return names[::-1], tokens[taken:]

    def _name(
        self, tokens: list[NameToken], at: int, *, after_comma: bool, in_prose: bool
    ) -> tuple[CitedName | None, int]:
        if tokens[at].text.lower().rstrip(".") in self._words["name_suffixes"] and tokens[at].text[0].isupper():
            at += 1 + (tokens[at + 1].text == ",")
        at += 0 if in_prose else self._trailing_initials(tokens, at)
        words: list[NameToken] = []
        while len(words) < (3 if in_prose else _MAX_WORDS):
            step = self._step(tokens, at, words, in_prose=in_prose)
            if not step:
                break
            words += tokens[at : at + step]
            at += step
        if not words:
            return None, at
        if tokens[at].text == "t" and tokens[at + 1].text in {"'", "’"}:  # ’t Hooft
            words.append(NameToken(tokens[at + 1].start, "’t"))
            at += 2
        start = words[-1].start
        while _INITIALS.fullmatch(tokens[at].text) and tokens[at].text.isupper() and not in_prose:
            start = tokens[at].start
            at += 1
        return CitedName(start, words[::-1], after_comma), at

    def _trailing_initials(self, tokens: list[NameToken], at: int) -> int:
        """How many tokens the initials take in "Wang Y et al." or "Orlen, A. B., 2001"."""
        size = 0
        while size < 3 and _INITIALS.fullmatch(tokens[at + size].text) and tokens[at + size].text.isupper():
            size += 1
        if size:
            size += tokens[at + size].text == ","
        elif len(tokens[at].text) <= 2 and tokens[at].text.isalpha() and tokens[at].text.isupper():
            size = int(tokens[at + 1].text.istitle() and not tokens[at + 2].text[:1].isalnum())
        return size if size and self._is_name(tokens[at + size].text, is_last=True) else 0

    def _step(self, tokens: list[NameToken], at: int, words: list[NameToken], *, in_prose: bool) -> int:
        """How many more tokens belong to the name."""
        word = tokens[at].text
        if self._is_name(word, is_last=not words):
            return 1
        if not words:
            return 0
        size = 0
        while tokens[at + size].text.lower() in self._words["particles"] and size < 3:
            size += 1
        if size or in_prose:
            return size
        while tokens[at + size].text in self._words["name_links"] and size < 2:
            size += 1
        linked = tokens[at + size].text
        return size + 1 if size and self._is_name(linked, is_last=False) and linked.lower() not in self._openers else 0

    def _is_name(self, word: str, *, is_last: bool) -> bool:
        if not word[:1].isupper():
            prefix = _PREFIX.match(word)  # d'Alembert, al-Farabi
            return bool(prefix and prefix[1] in self._words["particles"] and prefix[2].isupper())
        if (
            (word[-1] == "." and word.lower() not in self._words["anonymous"])
            or (is_last and len(word) == 1)
            or any(map(str.isdigit, word))
        ):
            return False
        lower = word.lower()
        if is_last:  # An, So and To are surnames too.
            return len(word) == 2 or lower not in self._words["not_names"]
        return lower not in self._words["not_names"] and lower not in self._openers

    def _trimmed(self, names: list[CitedName], rest: list[NameToken], *, in_prose: bool) -> list[CitedName]:
        """Leave out what is more likely the opening of the sentence."""
        before = rest[0].text
        opens_sentence = not before or before[-1] in ".?!"
        if len(names) == 2 and names[1].after_comma:  # In Spain, and Orlen (2001)
            return names[1:]
        is_adverbial = before.lower() in {"in", "the"} or (opens_sentence and names[0].surname.endswith("ly"))
        if len(names) > 2 and in_prose and is_adverbial and not names[-1].after_comma:
            return names[1:]
        first = names[0]
        if in_prose and opens_sentence and len(first.words) > 1 and first.words[0].text.endswith(("ly", "ing", "ed")):
            return [first._replace(start=first.words[1].start, words=first.words[1:]), *names[1:]]
        return names


def _from_listed(names: list[CitedName], is_listed: Callable[[str], bool]) -> list[CitedName]:
    for index, name in enumerate(names[: max(len(names) - 1, 1)]):
        for skipped, word in enumerate(name.words):
            shorter = name._replace(start=word.start, words=name.words[skipped:]) if skipped else name
            if is_listed(shorter.surname):
                return [shorter, *names[index + 1 :]]
            if not word.text[0].isupper():
                break
    return []


def _tokens(text: str, start: int, end: int) -> list[NameToken]:
    """The words and signs back to the nearest bracket or semicolon, the last one first."""
    backwards = text[start:end][::-1]
    stretch = _STRETCH.match(backwards)
    tokens = []
    for token in _TOKEN.finditer(backwards, 0, stretch.end() if stretch else 0):
        word = token[1][::-1]
        tokens.append(NameToken(end - token.end(), word if word.isalpha() else _BROKEN_WORD.sub("", word)))
    return [*tokens, *[_EDGE] * 8]
