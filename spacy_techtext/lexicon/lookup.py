"""Find the runs of words that have an entry's key, with spaCy's PhraseMatcher.

A key is a sequence of atoms (see `keys`), and a pattern is the hashes of a key's atoms or of its plural's. The matcher
runs on a scratch Doc whose NORM column holds the atoms of the text, so matches do not depend on where a tokenizer cuts.

The matcher needs about a kilobyte for each pattern. In a large lexicon, an entry's patterns are therefore added only
once a text has the word that they start with.
"""

import re
from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from operator import itemgetter
from threading import RLock
from typing import Any

import numpy as np
from spacy.attrs import NORM
from spacy.matcher import PhraseMatcher
from spacy.strings import get_string_id
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_techtext.core.caches import Memo
from spacy_techtext.core.english import plurals
from spacy_techtext.core.ranges import Range
from spacy_techtext.lexicon.keys import DASHES, GREEK, first_atoms, has_greek_name, key_of, keys_of, plurals_of

MATCH_LABEL = "TERM"
_AFTER_HEAD = "of"  # The plural of "degree of freedom" is on the word before it.
_MOST_HEADS = 3
_MOST_DASHES = 3  # In a row, within one term.
_DASHES = frozenset(DASHES)
_HASH_BYTES = 8
_NO_ATOM = b"\xff" * _HASH_BYTES
_SMALL_LEXICON = 3_000  # Forms, whose patterns are added at once.
_CHUNK = 960  # Atoms that are matched at a time.
_SMALLEST_DOC = 16
_SHORT_RUN, _MOST_SHORT_RUNS = 4, 50_000  # Words, and runs.
_FIRST, _START = itemgetter(0), re.Match.start
# A word may be inside a pattern, may open one, or may be a whole one. Only such runs go to the matcher.
_INNER, _OPENING, _WHOLE, _HAS_DASH = 1, 2, 3, 4
WORD_CLASSES = 8
_WHOLES = bytes([_WHOLE, _WHOLE | _HAS_DASH])
_OPENERS = bytes([_OPENING, _OPENING | _HAS_DASH]) + _WHOLES
_RUN = re.compile(b"[%b](?:[^\0%c]+|(?<=[%b]))" % (_OPENERS, _HAS_DASH, _WHOLES))
_DASHED = re.compile(b"[%c-%c]" % (_HAS_DASH, WORD_CLASSES - 1))


# Its words, its entries with the latest first, and whether it is a plural.
KeyMatch = tuple[int, int, Sequence[int], bool]


class PhraseIndex:
    """Numbered forms, and the PhraseMatcher that finds them."""

    def __init__(self) -> None:
        # With a vocabulary of its own, the matcher outlives the pipeline's memory zones.
        self._vocab = Vocab()
        self._matcher = PhraseMatcher(self._vocab, attr="NORM")
        self._plurals = plurals()
        self._forms: list[str] = []
        self._pending: dict[str, list[int]] = defaultdict(list)  # Not in the matcher yet, by first atom.
        self._entries: dict[str, tuple[int, ...]] = {}  # By key.
        self._pattern_keys: dict[bytes, list[tuple[int, str]]] = {}  # With 0 for the singular, or a plural rule's rank.
        self._atoms: dict[str, None] = {}  # Of the patterns.
        self._openers: dict[str, bool] = {}  # The first atoms, and whether each is a whole pattern.
        self._short_runs: dict[tuple[str, ...], list[KeyMatch]] = {}
        self._signed: set[int] = set()  # The forms with a dash at either end: "--force", "Cl-".
        self._longest = 0
        self._hashes = Memo(_hashes_of)
        self._scratch: dict[int, Doc] = {}
        self._lock = RLock()

    def add(self, forms: Iterable[str]) -> None:
        """Add forms under the next free numbers."""
        with self._lock:
            first, pending = len(self._forms), self._pending
            self._forms += forms
            self._short_runs.clear()
            for number in range(first, len(self._forms)):
                for atom in first_atoms(self._forms[number]):
                    pending[atom].append(number)
            for atom in list(pending) if len(self._forms) <= _SMALL_LEXICON else [""]:
                self._load(atom)

    def complete_matcher(self) -> PhraseMatcher:
        """The matcher, with the patterns of all forms."""
        with self._lock:
            for atom in list(self._pending):
                self._load(atom)
        return self._matcher

    def entries_under(self, text: str) -> Sequence[int]:
        if self._is_absent(text):
            return ()
        key = key_of(text)
        with self._lock:
            if self._pending:
                self._load(key.partition(" ")[0])
        return self._entries.get(key, ())

    def classify(self, word: str) -> int:
        """The word's class for `find`, below `WORD_CLASSES`. It holds until more forms are added."""
        if self._is_absent(word):
            return 0
        key = key_of(word)
        first, space, _ = key.partition(" ")
        dash = 0 if word.isalnum() or _DASHES.isdisjoint(word) else _HAS_DASH
        with self._lock:
            if self._pending:
                self._load_for(word.lower(), key)
            if first in self._openers:
                return dash | (_WHOLE if space or self._openers[first] else _OPENING)
            return dash | (_INNER if self._pending or not key or first in self._atoms else 0)

    def find(self, words: Sequence[str], classes: bytes) -> list[KeyMatch]:
        """Every run of words that has a key, overlapping ones too. Of those with one extent, the best comes first."""
        with self._lock:
            matches: list[KeyMatch] = []
            new: list[Range] = []
            for run in _RUN.finditer(classes):
                start, end = run.span()
                known = self._short_runs.get(tuple(words[start:end])) if end - start <= _SHORT_RUN else None
                if known is None:
                    new.append((start, end))
                else:
                    for left, right, entries, is_plural in known:
                        matches.append((start + left, start + right, entries, is_plural))
            if new:
                matches += self._remembered(words, new, self._matches(words, new))
            if self._signed:
                matches += [signed for match in matches for signed in self._with_signs(match, words)]
            dashed = list(map(_START, _DASHED.finditer(classes)))
            if "" in self._entries:
                matches += [(at, at + 1, self._entries[""], False) for at in dashed if _is_dash(words[at])]
            joins = list(self._joins(words, dashed)) if dashed else None
            return [*self._joined_matches(words, joins), *matches] if joins else matches

    def _matches(self, words: Sequence[str], runs: Iterable[Range]) -> list[KeyMatch]:
        """The matches within these runs of words."""
        parts: list[bytes] = []
        places: list[int] = []
        matches: list[KeyMatch] = []
        for start, end in runs:
            parts += *map(self._hashes.__getitem__, words[start:end]), _NO_ATOM
            places += range(start, end + 1)
        hashes, edges = b"".join(parts), list(accumulate(map(len, parts), initial=0))
        for left, right in self._run_matcher(hashes):
            first, after = bisect_right(edges, left) - 1, bisect_left(edges, right)
            if edges[first] != left or edges[after] != right:
                continue  # It begins or ends inside a word.
            if after - first > _MOST_DASHES + 2 and _has_rule(parts[first:after]):
                continue
            start, end = places[first], places[after]
            for rank, key in self._pattern_keys.get(hashes[left:right], ()):
                if not rank or self._has_plural(words, start, end):
                    matches.append((start, end, self._entries[key], rank > 0))
        return matches

    def _remembered(self, words: Sequence[str], runs: list[Range], matches: list[KeyMatch]) -> list[KeyMatch]:
        """Keep the matches of the short runs, most of which a text repeats."""
        if len(self._short_runs) > _MOST_SHORT_RUNS:
            self._short_runs.clear()
        matches.sort(key=_FIRST)
        for start, end in runs:
            if end - start <= _SHORT_RUN:
                inside = matches[bisect_left(matches, start, key=_FIRST) : bisect_left(matches, end, key=_FIRST)]
                self._short_runs[tuple(words[start:end])] = [(m[0] - start, m[1] - start, m[2], m[3]) for m in inside]
        return matches

    def _with_signs(self, match: KeyMatch, words: Sequence[str]) -> list[KeyMatch]:
        """The match with the dashes before and after it, which have no atoms, if an entry of it has such a sign."""
        if self._signed.isdisjoint(match[2]):
            return []
        starts, ends = [match[0]], [match[1]]
        while len(starts) <= _MOST_DASHES and starts[-1] and _is_dash(words[starts[-1] - 1]):
            starts.append(starts[-1] - 1)
        while len(ends) <= _MOST_DASHES and ends[-1] < len(words) and _is_dash(words[ends[-1]]):
            ends.append(ends[-1] + 1)
        return [(start, end, *match[2:]) for start in starts for end in ends][1:]

    def _run_matcher(self, hashes: bytes) -> list[tuple[int, int]]:
        """The byte ranges of the matches."""
        ranges, step = [], max(_CHUNK, self._longest) * _HASH_BYTES
        for offset in range(0, len(hashes), step):
            chunk = hashes[offset : offset + step + self._longest * _HASH_BYTES]
            size = max(1 << (len(chunk) // _HASH_BYTES - 1).bit_length(), _SMALLEST_DOC)
            if (doc := self._scratch.get(size)) is None:
                doc = self._scratch[size] = Doc(self._vocab, ["_"] * size)
            atoms: Any = np.frombuffer(chunk.ljust(size * _HASH_BYTES, b"\xff"), np.uint64)
            doc.from_array([NORM], atoms)
            for _, start, end in self._matcher(doc):
                if start * _HASH_BYTES < step:
                    ranges.append((offset + start * _HASH_BYTES, offset + end * _HASH_BYTES))
        return ranges

    def _has_plural(self, words: Sequence[str], start: int, end: int) -> bool:
        """Whether a head is one word in the plural. The atoms of "IL-6 s" are those of "IL-6s"."""
        if end - start == 1:
            return bool(self._plurals.singulars(words[start].lower()))
        spelled = [word.lower() for word in words[start:end] if word not in _DASHES]
        heads = (word for word, after in zip(spelled, [*spelled[1:], _AFTER_HEAD], strict=True) if after == _AFTER_HEAD)
        return any(map(self._plurals.singulars, heads))

    def _joins(self, words: Sequence[str], dashed: list[int]) -> Iterator[tuple[int, int, str]]:
        """The words that a hyphen may make one, and that word, if a pattern has it: "chlo-ride", "knock-out"."""
        for at in dashed:
            word, start, end = words[at], at, at + 2
            if word[-1] not in _DASHES:
                joined, end = (keys_of(word)[1:] or [""])[0], at + 1
            elif end > len(words) or not words[at + 1][0].isalpha():
                continue
            else:
                start, first = (at - 1, words[at - 1]) if len(word) == 1 and at else (at, word[:-1])
                if not first[-1:].isalpha() or first[-1] in GREEK or words[at + 1][0] in GREEK:
                    continue  # Those are atoms with or without the hyphen.
                joined = first + words[at + 1]
            if joined and self._has_atoms(joined):
                yield start, end, joined

    def _is_absent(self, word: str) -> bool:
        """A quick test that is true of most words: the word is one atom, and no pattern has it."""
        if self._pending or not word.isascii():
            return False
        return (key := word.lower()) not in self._atoms and (
            not has_greek_name(key) if key.isalpha() else key.isdigit()
        )

    def _has_atoms(self, word: str) -> bool:
        if self._is_absent(word):
            return False
        key = key_of(word)
        if self._pending:
            self._load_for(word.lower(), key)
        return key in self._atoms or (" " in key and all(map(self._atoms.__contains__, key.split())))

    def _joined_matches(self, words: Sequence[str], joins: list[tuple[int, int, str]]) -> Iterator[KeyMatch]:
        """Match the words around each join again: with that join alone, and with those after it."""
        reach = 2 * self._longest
        for number, (start, end, _) in enumerate(joins):
            near = [join for join in joins[number : number + reach] if join[0] < end + reach]
            for made in [near[:1], near] if near[1:] else [near]:
                window, edges = _with_joins(words, made, max(start - reach, 0), min(end + reach, len(words)))
                found = self._matches(window, [(0, len(window))])
                found += [signed for match in found for signed in self._with_signs(match, window)]
                for left, right, entries, is_plural in found:
                    if edges[left] <= start < edges[right]:
                        yield edges[left], edges[right], entries, is_plural

    def _load_for(self, word: str, key: str) -> None:
        """Add the patterns that may start with this word."""
        if (atom := key.partition(" ")[0]) in self._pending:
            self._load(atom)
        for singular in self._plurals.singulars(word):
            self._load(key_of(singular).partition(" ")[0])

    def _load(self, atom: str) -> None:
        patterns: list[Any] = []
        for number in self._pending.pop(atom, ()):
            form = self._forms[number]
            for key in keys_of(form):
                if key.partition(" ")[0] != atom:
                    continue
                if key and key not in self._entries:
                    patterns += self._new_patterns(key)
                self._entries[key] = (number, *self._entries.get(key, ()))
                if form[0] in _DASHES or form[-1] in _DASHES:
                    self._signed.add(number)
        if patterns:
            self._matcher.add(MATCH_LABEL, patterns)

    def _new_patterns(self, key: str) -> Iterator["array[int]"]:
        for rank, spelling in [(0, key), *self._plural_keys(key)]:
            atoms = spelling.split()
            pattern = array("Q", map(get_string_id, atoms))
            keys = self._pattern_keys.setdefault(pattern.tobytes(), [])
            keys.append((rank, key))
            keys.sort()
            self._atoms.update(dict.fromkeys(atoms))
            self._openers[atoms[0]] = len(atoms) == 1 or self._openers.get(atoms[0], False)
            self._longest = max(self._longest, len(atoms))
            yield pattern

    def _plural_keys(self, key: str) -> list[tuple[int, str]]:
        """With the plural on the last word, on a word before "of", or on both."""
        lasts = self._last_plurals(key)
        joint = f" {_AFTER_HEAD} "
        if joint not in f"{key} ":
            return lasts
        found, parts = list(lasts), f"{key} ".split(joint, _MOST_HEADS)
        for cut in range(1, len(parts)):
            rest = f"{joint}{joint.join(parts[cut:])}".rstrip()
            for rank, head in self._last_plurals(joint.join(parts[:cut])):
                found += [(rank, head + tail) for _, tail in [(0, rest), *self._last_plurals(rest)]]
        return found

    def _last_plurals(self, key: str) -> list[tuple[int, str]]:
        before, space, last = key.rpartition(" ")
        return [(rank, before + space + key_of(plural)) for rank, plural in enumerate(plurals_of(last), 1)]


def _hashes_of(word: str) -> bytes:
    return array("Q", map(get_string_id, key_of(word).split())).tobytes()


def _is_dash(word: str) -> bool:
    return not word.strip(DASHES)


def _has_rule(parts: list[bytes]) -> bool:
    """Whether more dashes stand in a row than a term may hold."""
    return bytes(_MOST_DASHES + 1) in bytes(map(bool, parts))


def _with_joins(
    words: Sequence[str], joins: list[tuple[int, int, str]], first: int, last: int
) -> tuple[list[str], list[int]]:
    """These words with the joins made, and the place of each among the original words."""
    window, edges = list[str](), list[int]()
    for start, end, joined in joins:
        if start >= first:
            window += [*words[first:start], joined]
            edges += range(first, start + 1)
            first = end
    return [*window, *words[first:last]], [*edges, *range(first, max(first, last) + 1)]
