"""The hierarchy of concepts, and the words that name each."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, compress, count
from typing import Any

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.english import plurals
from spacy_techtext.rules.model import Declaration

Concepts = tuple[str, ...]
ConceptSource = DataFile | Declaration

_KEYS = ("is", "words", "phrases")
_CACHE_SIZE = 100_000
# Wherever some tokenizer might cut a word. Hyphens count as spaces, so "car-bomb" is "car bomb".
_PIECE = re.compile(r"[^\W\d]+|\d+|[^\w\s-]")


class ConceptHierarchy:
    """Later files add parents and words to the concepts of earlier ones."""

    def __init__(self, sources: Iterable[ConceptSource]) -> None:
        self._parents: dict[str, list[str]] = defaultdict(list)
        self._named: dict[str, Concepts] = {}
        self._beginnings: set[str] = set()
        self._singulars = plurals().singulars
        for source in sources:
            if isinstance(source, DataFile):
                self._read(source)
            else:
                self._declare(source)
        self.expand = lru_cache(_CACHE_SIZE)(self._expand)
        self._of_word = lru_cache(_CACHE_SIZE)(self.of_word)

    def is_a(self, concept: str, other: str) -> bool:
        return other in self.expand((concept,))

    def in_line(self, concept: str, other: str) -> bool:
        """Whether either is a kind of the other."""
        return concept == other or self.is_a(concept, other) or self.is_a(other, concept)

    def of_words(self, words: Sequence[str], roots: Sequence[str]) -> list[Concepts]:
        """Each word's concepts, by its form or root. Every word of a phrase has the phrase's concepts."""
        found = list(map(self._of_word, words, roots))
        for start in compress(count(), map(self.begins_phrase, words)):
            for end, concepts in self.phrases(words, start):
                found[start:end] = [self.expand(concepts + own) for own in found[start:end]]
        return found

    def words_below(self, concept: str) -> list[str]:
        """The listed words of a concept and of all below it, in lower case and without hyphens."""
        return [word for word, named in self._named.items() if concept in self.expand(named)]

    def names(self) -> set[str]:
        """Every concept that a file defines, or names as a parent."""
        return set(self._parents).union(*self._parents.values())

    def begins_phrase(self, word: str) -> bool:
        return _key(word) in self._beginnings

    def of_word(self, word: str, root: str = "") -> Concepts:
        named = self._listed(_key(word)) if word.strip("-") == word else ()
        rooted = self._named.get(root.lower(), ())
        return self.expand((*named, *rooted)) if named or rooted else ()

    def phrases(self, words: Sequence[str], start: int) -> Iterator[tuple[int, Concepts]]:
        """The end and the concepts of each listed phrase that starts at this word."""
        key = _key(words[start])
        for end in range(start + 1, len(words)):
            if words[end] == "-" != words[end - 1]:
                continue
            if not (piece := _key(words[end])):
                return
            key += piece
            if concepts := self._listed(key):
                yield end + 1, concepts
            if key not in self._beginnings:
                return

    def _expand(self, concepts: Concepts) -> Concepts:
        """These concepts and all above them, the nearer first."""
        found = list(dict.fromkeys(concepts))
        seen = set(found)
        for concept in found:
            new = [parent for parent in self._parents.get(concept, ()) if parent not in seen]
            seen.update(new)
            found.extend(new)
        return tuple(found)

    def _listed(self, key: str) -> Concepts:
        """The concepts of a key, or else of its singular."""
        named = self._named
        if key in named:
            return named[key]
        for singular in self._singulars(key):
            if len(singular) > 2 and singular in named:
                return named[singular]
        return ()

    def _read(self, file: DataFile) -> None:
        concepts = file.table(["concepts"]).get("concepts", {})
        if not isinstance(concepts, dict):
            raise file.error("concepts", "write each concept as a table, such as [concepts.weapon]")
        for concept, entry in concepts.items():
            _check_entry(file, concept, entry)
            if fault := self._add_parents(concept, file.words(entry, "is")):
                raise file.error(concept, fault)
            for phrase in (*file.words(entry, "words"), *_phrases_of(file, entry)):
                self._add_phrase(concept, phrase)

    def _declare(self, declaration: Declaration) -> None:
        """Read `concept NAME is PARENT... = WORD...` from a rule file."""
        words = list(declaration.words)
        sign = words.index("=") if "=" in words else len(words)
        heading, phrases = words[:sign], words[sign + 1 :]
        if not (len(heading) == 1 and phrases) and not (len(heading) > 2 and heading[1] == "is"):
            raise declaration.error("write `concept NAME is PARENT = words`; either of the two parts may be left out")
        if any(phrase.endswith(",") and len(phrase) > 1 for phrase in words):
            raise declaration.error("words are separated by spaces alone; put a phrase in quotation marks")
        if fault := self._add_parents(heading[0], heading[2:]):
            raise declaration.error(fault)
        for phrase in phrases:
            self._add_phrase(heading[0], phrase)

    def _add_parents(self, concept: str, parents: list[str]) -> str | None:
        """Return what is wrong with them, if anything."""
        for parent in parents:
            if concept in self._expand((parent,)):
                return f"{concept} cannot be below {parent}, which is already a kind of {concept}"
        self._parents[concept] = list(dict.fromkeys(self._parents[concept] + parents))
        return None

    def _add_phrase(self, concept: str, phrase: str) -> None:
        key = phrase.lower().replace("’", "'")
        if not key.isalpha():
            *beginnings, key = accumulate(_PIECE.findall(key) or [key])
            self._beginnings.update(beginnings)
        self._named[key] = (*self._named.get(key, ()), concept)


@lru_cache(8)
def hierarchy_of(sources: tuple[ConceptSource, ...]) -> ConceptHierarchy:
    """The components of a pipeline mostly read the same files, and so share one hierarchy and its caches."""
    return ConceptHierarchy(sources)


def _key(form: str) -> str:
    return form.lower().replace("-", "").replace(" ", "").replace("’", "'")


def _check_entry(file: DataFile, concept: str, entry: Any) -> None:
    if not isinstance(entry, dict):
        raise file.error(concept, f"{concept} must be a table with the keys {', '.join(_KEYS)}")
    for key in entry:
        if key not in _KEYS:
            raise file.error(key, f"unknown key {key!r} in {concept}; expected one of {', '.join(_KEYS)}")


def _phrases_of(file: DataFile, entry: dict[str, Any]) -> list[str]:
    """Phrases are a list, or one string with a comma or a line break between them."""
    phrases = entry.get("phrases")
    listed = re.split(r"[,\n]", phrases) if isinstance(phrases, str) else file.words(entry, "phrases")
    return [phrase.strip() for phrase in listed if phrase.strip()]
