"""Count a corpus's candidates, with their plurals, capitals and hyphens taken together."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from spacy.tokens import Doc

from spacy_techtext.core.caches import Memo
from spacy_techtext.core.english import english
from spacy_techtext.core.words import words_of
from spacy_techtext.lexicon.spelling import key_of, plurals
from spacy_techtext.workbench.sightings import CandidateExtractor, Sighting, Source, context_of

_MOST_CANDIDATES = 500_000  # Past it, the noun groups that were seen least are forgotten.
_USUAL_SHARE = 0.2
_PLURAL_TAGS = ("NNS", "NNPS")

Key = tuple[str, ...]


@dataclass(slots=True)
class Candidate:
    context: str
    spellings: dict[str, int] = field(default_factory=dict)
    sources: set[Source] = field(default_factory=set)
    documents: set[int] = field(default_factory=set)
    long_forms: dict[str, set[int]] = field(default_factory=dict)  # With the documents that define it so.
    count: int = 0
    as_noun: int = 0
    as_plural: int = 0
    is_tagged: bool = False

    def absorb(self, plural: "Candidate") -> None:
        self.sources |= plural.sources
        self.documents |= plural.documents
        self.count += plural.count
        self.as_noun += plural.as_noun
        for long_form, documents in plural.long_forms.items():
            self.long_forms.setdefault(long_form, set()).update(documents)

    @property
    def spelling(self) -> str:
        """The commonest; but a capital that the word does not always have is the sentence's."""
        most = max(self.spellings.values())
        usual = [spelling for spelling, count in self.spellings.items() if count >= _USUAL_SHARE * most]
        return max(usual, key=lambda spelling: (-_initials(spelling), self.spellings[spelling]))


class CandidateCounter:
    def __init__(self, spotter: CandidateExtractor) -> None:
        self.words: Counter[str] = Counter()  # In lower case.
        self.documents = 0
        self._spotter = spotter
        self._candidates: dict[Key, Candidate] = {}
        self._keys = Memo(_key)
        self._plurals = plurals()

    def add(self, doc: Doc) -> None:
        self.documents += 1
        self.words.update(filter(str.isalpha, map(str.lower, words_of(doc).words)))
        seen: set[tuple[int, Key]] = set()
        for sighting in self._spotter.sightings(doc):
            key = tuple(map(self._keys.__getitem__, sighting.parts))
            candidate = self._candidates.get(key)
            if candidate is None:
                candidate = self._candidates[key] = Candidate(context_of(doc, sighting))
            self._note(candidate, sighting, is_new=(sighting.start, key) not in seen)
            seen.add((sighting.start, key))
        if len(self._candidates) > _MOST_CANDIDATES:
            self._prune()

    def candidates(self) -> Iterator[tuple[Key, str, Candidate]]:
        """Each with the form to propose. Call it once, after the last document."""
        found = self._candidates
        for key in list(found):
            singulars = [(*key[:-1], singular) for singular in self._singulars(key[-1])]
            if singular := next(filter(found.__contains__, singulars), None):
                found[singular].absorb(found.pop(key))
        for key, candidate in found.items():
            is_plural = candidate.as_plural * 2 > sum(candidate.spellings.values())
            yield key, self.singular(candidate.spelling) if is_plural else candidate.spelling, candidate

    def singular(self, form: str) -> str:
        """The form with its last word in the singular, if the corpus or the word list has that."""
        head, space, last = form.rpartition(" ")
        for singular in self._singulars(last):
            if self.words[singular.lower()] or english().is_listed(singular):
                return head + space + singular
        return form

    def _singulars(self, word: str) -> list[str]:
        return [] if word[-1:].isupper() or word.endswith("ss") else self._plurals.singulars(word)

    def _note(self, candidate: Candidate, sighting: Sighting, *, is_new: bool) -> None:
        candidate.sources.add(sighting.source)
        candidate.documents.add(self.documents)
        if sighting.long_form:
            candidate.long_forms.setdefault(sighting.long_form, set()).add(self.documents)
        if is_new:
            candidate.count += 1
            candidate.spellings[sighting.form] = candidate.spellings.get(sighting.form, 0) + 1
            candidate.as_noun += sighting.tag.startswith(("NN", "FW"))
            candidate.as_plural += sighting.tag in _PLURAL_TAGS
            candidate.is_tagged |= bool(sighting.tag)

    def _prune(self) -> None:
        groups = [key for key, candidate in self._candidates.items() if candidate.sources == {Source.NOUN_GROUP}]
        groups.sort(key=lambda key: self._candidates[key].count)
        for key in groups[: len(groups) // 2]:
            del self._candidates[key]


def _key(item: str) -> str:
    """Capitals tell "Rb" from "RB", but not "Annexin" from "annexin"."""
    return key_of(item) if len(item) > 3 and item[1:].islower() and item.isascii() and not _has_digit(item) else item


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _initials(spelling: str) -> int:
    return sum(word.istitle() for word in spelling.replace("-", " ").split())
