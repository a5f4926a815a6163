"""Extract term candidates from Docs, and count them with their plurals, capitals and hyphens taken together."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from spacy.attrs import TAG
from spacy.tokens import Doc

from spacy_techtext.abbreviations.attributes import get_expansion
from spacy_techtext.core.caches import Memo
from spacy_techtext.core.english import english, plurals
from spacy_techtext.core.index import index_of, sentence_bounds
from spacy_techtext.core.store import layer_spans
from spacy_techtext.core.words import words_of
from spacy_techtext.handoff.items import Extent, extents_of
from spacy_techtext.lexicon.keys import key_of
from spacy_techtext.lexicon.matcher import TermMatcher
from spacy_techtext.reading.attributes import get_section
from spacy_techtext.workbench.categories import CategoryGuesser

_HYPHENS = frozenset("-‐‑")
_NOT_PROSE = ("reference", "code", "formula")
_LONGEST_PHRASE = 4
_LONGEST_FORM = 200
# How the first and the last part of a chemical name end: "sodium bromide", "butyl acetate".
_FIRST_PARTS = ("ium", "yl")
_LAST_PARTS = ("ide", "ate", "ite", "amine")

_MOST_CANDIDATES = 500_000  # Past it, the noun groups that were seen least are forgotten.
_USUAL_SHARE = 0.2
_PLURAL_TAGS = ("NNS", "NNPS")

Key = tuple[str, ...]


class CandidateSource(Enum):
    UNKNOWN = auto()
    CHEMICALS = auto()
    NOUN_GROUP = auto()
    DEFINITION = auto()


class CandidateMention(NamedTuple):
    parts: tuple[str, ...]  # Its items, without the hyphens between them.
    form: str
    source: CandidateSource
    start: int  # A token.
    end: int
    tag: str = ""
    long_form: str = ""


class _NameItem(NamedTuple):
    """An item that a name may hold."""

    extent: Extent
    tag: str
    joint: str  # What stands between it and the unit before: a hyphen, a space, or nothing where a run starts.


class CandidateExtractor:
    """Find a Doc's unknown words, definitions, runs of chemical names and noun groups."""

    def __init__(self, lexicon: TermMatcher, morphology: CategoryGuesser) -> None:
        self._lexicon = lexicon
        self._vague = morphology.vague
        self._skipped_sections = morphology.skipped_sections
        self._is_chemical = Memo(lexicon.is_chemical)

    def mentions(self, doc: Doc) -> Iterator[CandidateMention]:
        is_prose = _prose(doc, self._skipped_sections)
        yield from (definition for definition in _definitions(doc) if is_prose[definition.start])
        run: list[_NameItem] = []
        for unit in _units(doc, is_prose):
            if not unit.joint:
                yield from self._phrases(run)
                run = []
            run.append(unit)
            if unit.extent.kind == "unknown":
                yield _mention([unit], CandidateSource.UNKNOWN)
        yield from self._phrases(run)

    def _phrases(self, run: list[_NameItem]) -> Iterator[CandidateMention]:
        chemicals = set()
        for start, end in self._chemical_names(run):
            chemicals.add((start, end))
            yield _mention(run[start:end], CandidateSource.CHEMICALS)
        at = 0
        for is_usable, members in groupby(run, self._may_stand_in_group):
            first, at = at, at + len(list(members))
            for end in range(first + 2, at + 1) if is_usable else ():
                if _may_head(run[end - 2], run[end - 1]):
                    for start in range(max(first, end - _LONGEST_PHRASE), end - 1):
                        if (start, end) not in chemicals and _is_whole(run, start, end):
                            yield _mention(run[start:end], CandidateSource.NOUN_GROUP)

    def _may_stand_in_group(self, unit: _NameItem) -> bool:
        word = unit.extent.form.lower()
        is_bound_participle = unit.joint == "-" and unit.tag in ("VBN", "VBG")  # As in "calcium-binding protein".
        is_vague = word in self._vague or word.removesuffix("s") in self._vague or word.endswith(".")
        return (unit.tag.startswith(("NN", "JJ", "FW")) or is_bound_participle) and not is_vague

    def _chemical_names(self, run: list[_NameItem]) -> Iterator[tuple[int, int]]:
        """The longest runs in which each part goes with the next as in a salt, an ester or an acid."""
        start = 0
        for end in range(1, len(run) + 1):
            if end == len(run) or run[end].joint != " " or not self._combine(run[end - 1].extent, run[end].extent):
                if 2 <= end - start <= _LONGEST_PHRASE:
                    yield start, end
                start = end

    def _combine(self, left: Extent, right: Extent) -> bool:
        first, last = left.form, right.form.lower()
        if self._lexicon.chemistry.goes_with(first.lower(), last):
            return self._is_chemical[first] or (left.kind == "unknown" and first.isalpha())
        if not (last.isalpha() and last.endswith(_LAST_PARTS) and self._is_chemical[last]):
            return False
        if first.isalpha() and not first.isupper() and self._is_chemical[first]:
            return True
        return left.kind == "unknown" and first.endswith(_FIRST_PARTS)


def _may_head(before: _NameItem, unit: _NameItem) -> bool:
    """A symbol with an adjective is a description ("mutant Xq7"), whereas after a noun it is a name ("histone H3")."""
    is_symbol = unit.extent.kind == "unknown" and not unit.extent.form.islower()
    return unit.tag.startswith(("NN", "FW")) and not (is_symbol and before.tag.startswith("JJ"))


def _is_whole(run: list[_NameItem], start: int, end: int) -> bool:
    """A name does not start or end in the middle of a hyphenated word."""
    return run[start].joint != "-" and (end == len(run) or run[end].joint != "-")


def _mention(units: list[_NameItem], source: CandidateSource) -> CandidateMention:
    parts = tuple(unit.extent.form for unit in units)
    form = parts[0] + "".join(unit.joint + unit.extent.form for unit in units[1:])
    return CandidateMention(parts, form, source, units[0].extent.start, units[-1].extent.end, units[-1].tag)


def _units(doc: Doc, is_prose: bytearray) -> Iterator[_NameItem]:
    view, strings = index_of(doc), doc.vocab.strings
    tags = doc.to_array(TAG).tolist()
    sentence_starts = set(sentence_bounds(doc))
    reach, joint = -1, ""  # The end of the last unit in characters, and what has come since.
    for extent in extents_of(doc):
        is_attached = view.starts[extent.start] == reach
        if extent.form in _HYPHENS and is_attached and joint == " ":
            reach, joint = view.ends[extent.start], "-"
            continue
        is_word = extent.kind in ("word", "term", "unknown") and any(map(str.isalpha, extent.form))
        if not (is_word and is_prose[extent.start] and len(extent.form) <= _LONGEST_FORM):
            joint = ""
            continue
        if extent.start in sentence_starts or is_attached != (joint == "-"):
            joint = ""
        yield _NameItem(extent, strings[tags[extent.end - 1]], joint)
        reach, joint = view.ends[extent.end - 1], " "


def _prose(doc: Doc, skipped_sections: tuple[str, ...]) -> bytearray:
    is_prose = bytearray(b"\1") * len(doc)
    blocks = [
        span
        for span in layer_spans(doc, "blocks")
        if span.label_ in _NOT_PROSE
        or any(heading.lower().startswith(skipped_sections) for heading in get_section(span))
    ]
    for span in blocks + layer_spans(doc, "crossrefs"):
        is_prose[span.start : span.end] = bytes(len(span))
    return is_prose


def _definitions(doc: Doc) -> Iterator[CandidateMention]:
    for span in layer_spans(doc, "abbreviations"):
        if (expansion := get_expansion(span)) is not None:
            form, long_form = " ".join(span.text.split()), " ".join(expansion.text.split())
            yield CandidateMention((form,), form, CandidateSource.DEFINITION, span.start, span.end, "NN", long_form)


def context_of(doc: Doc, mention: CandidateMention, width: int = 70) -> str:
    """The words around it on one line, cut at the edges of its paragraph."""
    view = index_of(doc)
    start, end = view.starts[mention.start], view.ends[mention.end - 1]
    before, after = view.text[max(start - width, 0) : start], view.text[end : end + width]
    is_cut_before, is_cut_after = start > width and "\n\n" not in before, len(after) == width and "\n\n" not in after
    before = f"… {before.partition(' ')[2]}" if is_cut_before else before.rpartition("\n\n")[2]
    after = f"{after.rpartition(' ')[0]} …" if is_cut_after else after.partition("\n\n")[0]
    return " ".join(f"{before}{view.text[start:end]}{after}".split())


@dataclass(slots=True)
class TermCandidate:
    context: str
    spellings: dict[str, int] = field(default_factory=dict)
    sources: set[CandidateSource] = field(default_factory=set)
    documents: set[int] = field(default_factory=set)
    long_forms: dict[str, set[int]] = field(default_factory=dict)  # With the documents that define it so.
    count: int = 0
    as_noun: int = 0
    as_plural: int = 0
    is_tagged: bool = False

    def absorb(self, plural: "TermCandidate") -> None:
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
    """Count the candidates of a corpus, one Doc at a time."""

    def __init__(self, extractor: CandidateExtractor) -> None:
        self.words: Counter[str] = Counter()  # In lower case.
        self.documents = 0
        self._extractor = extractor
        self._candidates: dict[Key, TermCandidate] = {}
        self._keys = Memo(_key)
        self._plurals = plurals()

    def add(self, doc: Doc) -> None:
        self.documents += 1
        self.words.update(filter(str.isalpha, map(str.lower, words_of(doc).words)))
        seen: set[tuple[int, Key]] = set()
        for mention in self._extractor.mentions(doc):
            key = tuple(map(self._keys.__getitem__, mention.parts))
            candidate = self._candidates.get(key)
            if candidate is None:
                candidate = self._candidates[key] = TermCandidate(context_of(doc, mention))
            self._note(candidate, mention, is_new=(mention.start, key) not in seen)
            seen.add((mention.start, key))
        if len(self._candidates) > _MOST_CANDIDATES:
            self._prune()

    def candidates(self) -> Iterator[tuple[Key, str, TermCandidate]]:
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

    def _note(self, candidate: TermCandidate, mention: CandidateMention, *, is_new: bool) -> None:
        candidate.sources.add(mention.source)
        candidate.documents.add(self.documents)
        if mention.long_form:
            candidate.long_forms.setdefault(mention.long_form, set()).add(self.documents)
        if is_new:
            candidate.count += 1
            candidate.spellings[mention.form] = candidate.spellings.get(mention.form, 0) + 1
            candidate.as_noun += mention.tag.startswith(("NN", "FW"))
            candidate.as_plural += mention.tag in _PLURAL_TAGS
            candidate.is_tagged |= bool(mention.tag)

    def _prune(self) -> None:
        groups = [
            key for key, candidate in self._candidates.items() if candidate.sources == {CandidateSource.NOUN_GROUP}
        ]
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
