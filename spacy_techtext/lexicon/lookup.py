"""Find the runs of words that have an entry's key, with spaCy's PhraseMatcher.

A key is a sequence of atoms (see `keys`), and a pattern is the hashes of a key's atoms or of its plural's. The matcher
runs on a scratch Doc whose NORM column holds the atoms of the text, so matches do not depend on where a tokenizer cuts.

The matcher needs about a kilobyte for each pattern. In a large lexicon, an entry's patterns are therefore added only
once a text has the two words that they start with.
"""

import re
from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, compress, count
from operator import itemgetter, not_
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
from spacy_techtext.lexicon.backlog import FormBacklog
from spacy_techtext.lexicon.keys import AFTER_HEAD, DASHES, GREEK, has_greek_name, key_of, keys_of, plurals_of

MATCH_LABEL = "TERM"
_MOST_HEADS = 3
_MOST_DASHES = 3  # In a row, within one term.
_DASHES = frozenset(DASHES)
_NO_FOLLOWERS: set[str] = set()
_HASH_BYTES = 8
_NO_ATOM = b"\xff" * _HASH_BYTES
_SMALL_LEXICON = 3_000  # Forms, whose patterns are added at once.
_CHUNK = 960  # Atoms that are matched at a time.
_SMALLEST_DOC = 16
_SHORT_RUN, _MOST_SHORT_RUNS = 4, 50_000  # Words, and runs.
_FIRST, _START, _SPAN = itemgetter(0), re.Match.start, re.Match.span
# A word may be inside a pattern, may open one, or may be a whole one. Only such runs go to the matcher.
_INNER, _OPENING, _WHOLE, _HAS_DASH = 1, 2, 3, 4
WORD_CLASSES = 8
_WHOLES = bytes([_WHOLE, _WHOLE | _HAS_DASH])
_OPENERS = bytes([_OPENING, _OPENING | _HAS_DASH]) + _WHOLES
_RUN = re.compile(b"[%b](?:[^\0%c]+|(?<=[%b]))" % (_OPENERS, _HAS_DASH, _WHOLES))
_WHOLE_WORD = re.compile(b"[%b]" % _WHOLES)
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
        self._backlog = FormBacklog()
        self._is_large = False
        self._followers: dict[str, set[str]] = defaultdict(lambda: {""})  # Second atoms by first, and a dash's key.
        self._followers_of = Memo(self._look_up_followers)
        self._readings = Memo(self._first_atoms_of)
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
            self._backlog.add(forms)
            self._is_large = len(self._backlog.forms) > _SMALL_LEXICON
            self._short_runs.clear()
            self._followers_of.clear()
            for atom in [""] if self._is_large else self._backlog.first_atoms():
                self._load(atom, self._backlog.take_all(atom))

    def complete_matcher(self) -> PhraseMatcher:
        """The matcher, with the patterns of all forms."""
        with self._lock:
            for atom in self._backlog.first_atoms():
                self._load(atom, self._backlog.take_all(atom))
        return self._matcher

    def entries_under(self, text: str) -> Sequence[int]:
        if self._is_absent(text):
            return ()
        key = key_of(text)
        if self._is_large:
            with self._lock:
                self._load_for(key)
        return self._entries.get(key, ())

    def classify(self, word: str) -> int:
        """The word's class for `find`, below `WORD_CLASSES`. It holds until more forms are added."""
        if self._is_absent(word):
            return 0
        key = key_of(word)
        first, space, _ = key.partition(" ")
        dash = 0 if word.isalnum() or _DASHES.isdisjoint(word) else _HAS_DASH
        with self._lock:
            if self._is_large:
                self._load_for(key)
            if first in self._openers:
                return dash | (_WHOLE if space or self._openers[first] else _OPENING)
            return dash | (_INNER if not self._is_large and (not key or first in self._atoms) else 0)

    def find(self, words: Sequence[str], classes: bytes) -> list[KeyMatch]:
        """Every run of words that has a key, overlapping ones too. Of those with one extent, the best comes first."""
        with self._lock:
            matches: list[KeyMatch] = []
            new: list[Range] = []
            for start, end in (
                self._paired_runs(words, classes) if self._is_large else map(_SPAN, _RUN.finditer(classes))
            ):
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

    def _paired_runs(self, words: Sequence[str], classes: bytes) -> list[Range]:
        """In a large lexicon most words open some pattern, so a long run needs the next word to fit too."""
        ends = {at: at + 1 for at in map(_START, _WHOLE_WORD.finditer(classes))}
        starts = [*self._load_pairs(words), *(at for at in ends if len(self._hashes[words[at]]) > _HASH_BYTES)]
        for start in starts:
            end, left = start, self._longest
            while left and end < min(len(words), start + self._longest * (_MOST_DASHES + 1)):
                end, left = end + 1, left - bool(self._hashes[words[end]])
            ends[start] = end
        runs: list[Range] = []
        for start, end in sorted(ends.items()):
            if runs and start < runs[-1][1]:
                start, earlier_end = runs.pop()
                end = max(end, earlier_end)
            runs.append((start, end))
        return runs

    def _load_pairs(self, words: Sequence[str]) -> Iterator[int]:
        """Add the patterns that two words in a row call for, and give the places where any pattern starts so."""
        readings = list(map(self._readings.__getitem__, words))
        are_apart = map(set.isdisjoint, map(self._followers_of.__getitem__, words), readings[1:])
        for at in compress(count(), map(not_, are_apart)):
            first = readings[at][0]
            seconds = next((atoms for atoms in readings[at + 1 : at + 2 + _MOST_DASHES] if atoms[0]), ())
            if fitting := self._followers[first].intersection(seconds):
                for second in fitting:
                    self._load(first, self._backlog.take_pair(first, second))
                yield at

    def _first_atoms_of(self, word: str) -> tuple[str, ...]:
        """The word's first atom, and whatever that may be the plural of."""
        first = key_of(word).partition(" ")[0]
        return first, *self._plurals.singulars(first)

    def _look_up_followers(self, word: str) -> set[str]:
        return self._followers.get(self._readings[word][0], _NO_FOLLOWERS)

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
        heads = (word for word, after in zip(spelled, [*spelled[1:], AFTER_HEAD], strict=True) if after == AFTER_HEAD)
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
        if self._is_large or not word.isascii():
            return False
        return (key := word.lower()) not in self._atoms and (
            not has_greek_name(key) if key.isalpha() else key.isdigit()
        )

    def _has_atoms(self, word: str) -> bool:
        if self._is_absent(word):
            return False
        key = key_of(word)
        if self._is_large:
            self._load_for(key)
            if not self._atoms.keys().isdisjoint(self._readings[word][1:]):
                return True
        return key in self._atoms or (" " in key and all(map(self._atoms.__contains__, key.split())))

    def _joined_matches(self, words: Sequence[str], joins: list[tuple[int, int, str]]) -> Iterator[KeyMatch]:
        """Match the words around each join again: with that join alone, and with those after it."""
        reach = 2 * self._longest
        for number, (start, end, _) in enumerate(joins):
            near = [join for join in joins[number : number + reach] if join[0] < end + reach]
            for made in [near[:1], near] if near[1:] else [near]:
                window, edges = _with_joins(words, made, max(start - reach, 0), min(end + reach, len(words)))
                if self._is_large:
                    list(self._load_pairs(window))
                found = self._matches(window, [(0, len(window))])
                found += [signed for match in found for signed in self._with_signs(match, window)]
                for left, right, entries, is_plural in found:
                    if edges[left] <= start < edges[right]:
                        yield edges[left], edges[right], entries, is_plural

    def _load_for(self, key: str) -> None:
        """Add the patterns that the text with this key calls for by itself."""
        first, space, _ = key.partition(" ")
        if space:
            self._load(first, self._backlog.take_all(first))
        for atom in filter(self._backlog.is_untaken, self._readings[first]):
            taken, waiting = self._backlog.take_first(atom)
            if taken:
                self._load(atom, taken)
            if waiting:
                self._openers.setdefault(atom, False)
                self._followers[atom].update(self._backlog.second_atoms(atom))
                # A hyphen may break any of their words, and `_joins` looks only for known atoms.
                for number in waiting:
                    atoms = _all_atoms(self._backlog.forms[number])
                    self._atoms.update(dict.fromkeys(atoms))
                    self._longest = max(self._longest, len(atoms))

    def _load(self, atom: str, numbers: list[int]) -> None:
        """Add the patterns of these forms that start with the atom."""
        patterns: list[Any] = []
        for number in numbers:
            form = self._backlog.forms[number]
            for key in keys_of(form):
                if key.partition(" ")[0] != atom:
                    continue
                if key and key not in self._entries:
                    patterns += self._new_patterns(key)
                earlier = self._entries.get(key, ())
                self._entries[key] = tuple(sorted((number, *earlier), reverse=True)) if earlier else (number,)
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
            self._followers[atoms[0]].update(atoms[1:2])
            self._longest = max(self._longest, len(atoms))
            yield pattern

    def _plural_keys(self, key: str) -> list[tuple[int, str]]:
        """With the plural on the last word, on a word before "of", or on both."""
        lasts = self._last_plurals(key)
        joint = f" {AFTER_HEAD} "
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


def _all_atoms(form: str) -> list[str]:
    """The atoms of all the form's keys."""
    words = form.lower().split()
    is_plain = form.isascii() and all(map(str.isalpha, words)) and not has_greek_name(form.lower())
    return words if is_plain else " ".join(keys_of(form)).split()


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
