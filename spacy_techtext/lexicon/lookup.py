"""Find the runs of words that have an entry's key, with spaCy's PhraseMatcher.

A key is a sequence of atoms (see `keys`), and a pattern is the hashes of a key's atoms or of its plural's. The matcher
runs on a scratch Doc whose NORM column holds the atoms of the text, so matches do not depend on where a tokenizer cuts.

The matcher needs about a kilobyte for each pattern. In a large lexicon, an entry's patterns are therefore added only
once a text has the word that they start with.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, compress, count
from threading import RLock
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import NORM
from spacy.matcher import PhraseMatcher
from spacy.strings import get_string_id
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_techtext.core.caches import Memo
from spacy_techtext.core.english import plurals
from spacy_techtext.lexicon.keys import DASHES, first_atoms, key_of, keys_of, plurals_of

MATCH_LABEL = "TERM"
_AFTER_HEAD = "of"  # The plural of "degree of freedom" is on the word before it.
_MOST_HEADS = 3
_MOST_DASHES = 3  # In a row, within one term.
_MOST_DASHED_WORDS = 100_000
_DASHES = frozenset(DASHES)
_HASH_BYTES = 8
_NO_ATOM = b"\xff" * _HASH_BYTES
_SMALL_LEXICON = 3_000  # Forms, whose patterns are added at once.
_CHUNK = 2048  # Atoms that are matched at a time.
_SMALLEST_DOC = 64


class KeyMatch(NamedTuple):
    start: int
    end: int
    entries: Sequence[int]  # The latest first.
    is_plural: bool


class PhraseIndex:
    """Numbered forms, and the PhraseMatcher that finds them."""

    def __init__(self) -> None:
        # With a vocabulary of its own, the matcher outlives the pipeline's memory zones.
        self._matcher = PhraseMatcher(Vocab(), attr="NORM")
        self._plurals = plurals()
        self._forms: list[str] = []
        self._pending: dict[str, list[int]] = defaultdict(list)  # Not in the matcher yet, by first atom.
        self._entries: dict[str, tuple[int, ...]] = {}  # By key.
        self._pattern_keys: dict[bytes, list[tuple[int, str]]] = {}  # With 0 for the singular, or a plural rule's rank.
        self._atoms: dict[str, None] = {}  # Of the patterns.
        self._signed: set[str] = set()  # The keys of forms with a dash at either end: "--force", "Cl-".
        self._longest = 0
        self._hashes = Memo(self._encode)
        self._dashed: set[str] = set()  # The words in `_hashes` that have a dash.
        self._scratch: dict[int, Doc] = {}
        self._lock = RLock()

    def add(self, forms: Iterable[str]) -> None:
        """Add forms under the next free numbers."""
        with self._lock:
            first, pending = len(self._forms), self._pending
            self._forms += forms
            for number in range(first, len(self._forms)):
                for atom in first_atoms(self._forms[number]):
                    pending[atom].append(number)
            for atom in list(pending) if len(self._forms) <= _SMALL_LEXICON else [""]:
                self._load(atom)
            self._hashes.clear()

    def complete_matcher(self) -> PhraseMatcher:
        """The matcher, with the patterns of all forms."""
        with self._lock:
            for atom in list(self._pending):
                self._load(atom)
        return self._matcher

    def entries_under(self, text: str) -> Sequence[int]:
        key = key_of(text)
        with self._lock:
            if self._pending:
                self._load(key.partition(" ")[0])
        return self._entries.get(key, ())

    def find(self, words: Sequence[str]) -> list[KeyMatch]:
        """Every run of words that has a key, overlapping ones too. Of those with one extent, the best comes first."""
        with self._lock:
            if len(self._dashed) > _MOST_DASHED_WORDS:
                self._dashed.clear()
                self._hashes.clear()
            matches = self._matches(words)
            if self._dashed.isdisjoint(words):
                return matches
            dashed = list(compress(count(), map(self._dashed.__contains__, words)))
            if "" in self._entries:
                matches += [KeyMatch(at, at + 1, self._entries[""], False) for at in dashed if _is_dash(words[at])]
            joins = [join for at in dashed if (join := self._join(words, at))]
            return [*self._joined_matches(words, joins), *matches] if joins else matches

    def _matches(self, words: Sequence[str]) -> list[KeyMatch]:
        parts = list(map(self._hashes.__getitem__, words))
        hashes = b"".join(parts)
        ranges = self._run_matcher(hashes) if self._longest else None
        if not ranges:
            return []
        edges, matches = list(accumulate(map(len, parts), initial=0)), []
        for left, right in ranges:
            start, end = bisect_right(edges, left) - 1, bisect_left(edges, right)
            if edges[start] != left or edges[end] != right:
                continue  # It begins or ends inside a word.
            if end - start > _MOST_DASHES + 2 and _has_rule(parts[start:end]):
                continue
            for rank, key in self._pattern_keys[hashes[left:right]]:
                if not rank or self._has_plural(words, start, end):
                    matches.append(KeyMatch(start, end, self._entries[key], rank > 0))
                    if key in self._signed:
                        matches += _with_signs(matches[-1], words)
        return matches

    def _run_matcher(self, hashes: bytes) -> list[tuple[int, int]]:
        """The byte ranges of the matches."""
        ranges, step = [], max(_CHUNK, self._longest) * _HASH_BYTES
        for offset in range(0, len(hashes), step):
            chunk = hashes[offset : offset + step + self._longest * _HASH_BYTES]
            size = max(1 << (len(chunk) // _HASH_BYTES - 1).bit_length(), _SMALLEST_DOC)
            if (doc := self._scratch.get(size)) is None:
                doc = self._scratch[size] = Doc(self._matcher.vocab, ["_"] * size)
            doc.from_array([NORM], np.frombuffer(chunk.ljust(size * _HASH_BYTES, b"\xff"), np.uint64))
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

    def _join(self, words: Sequence[str], at: int) -> tuple[int, int, str] | None:
        """The words that a hyphen here may make one, and that word, if a pattern has it: "chlo-ride", "knock-out"."""
        word = words[at]
        if word[-1] not in _DASHES:
            start, end, (_, *keys) = at, at + 1, keys_of(word)
        else:
            start, end = at - (len(word) == 1), at + 2
            if start < 0 or end > len(words):
                return None
            first, second = words[start].removesuffix(word[-1]), words[end - 1]
            keys = [key_of(first + second)] if first[-1:].isalpha() and second[0].isalpha() else []
        if keys and self._pending:
            self._load_for(keys[0], keys[0])
        return (start, end, keys[0]) if keys and all(map(self._atoms.__contains__, keys[0].split())) else None

    def _joined_matches(self, words: Sequence[str], joins: list[tuple[int, int, str]]) -> Iterator[KeyMatch]:
        """Match the words around each join again: with that join alone, and with those after it."""
        reach = 2 * self._longest
        for number, (start, end, _) in enumerate(joins):
            near = [join for join in joins[number : number + reach] if join[0] < end + reach]
            for made in [near[:1], near] if near[1:] else [near]:
                window, edges = _with_joins(words, made, max(start - reach, 0), min(end + reach, len(words)))
                for match in self._matches(window):
                    if edges[match.start] <= start < edges[match.end]:
                        yield match._replace(start=edges[match.start], end=edges[match.end])

    def _encode(self, word: str) -> bytes:
        key = key_of(word)
        if not word.isalnum() and not _DASHES.isdisjoint(word):
            self._dashed.add(word)
        if self._pending:
            self._load_for(word.lower(), key)
        elif key and key.partition(" ")[0] not in self._atoms:
            return _NO_ATOM  # Most words share this value, which keeps the cache small.
        return array("Q", map(get_string_id, key.split())).tobytes()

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
                    self._signed.add(key)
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


def _is_dash(word: str) -> bool:
    return not word.strip(DASHES)


def _has_rule(parts: list[bytes]) -> bool:
    """Whether more dashes stand in a row than a term may hold."""
    return bytes(_MOST_DASHES + 1) in bytes(map(bool, parts))


def _with_signs(match: KeyMatch, words: Sequence[str]) -> list[KeyMatch]:
    """The match with the dashes before and after it, which have no atoms."""
    starts, ends = [match.start], [match.end]
    while len(starts) <= _MOST_DASHES and starts[-1] and _is_dash(words[starts[-1] - 1]):
        starts.append(starts[-1] - 1)
    while len(ends) <= _MOST_DASHES and ends[-1] < len(words) and _is_dash(words[ends[-1]]):
        ends.append(ends[-1] + 1)
    return [match._replace(start=start, end=end) for start in starts for end in ends][1:]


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
