"""What one Doc offers the lexicographer: its unknowns, definitions, runs of chemical names and noun groups."""

from collections.abc import Iterator
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from spacy.attrs import TAG
from spacy.tokens import Doc

from spacy_techtext.core.caches import Memo
from spacy_techtext.core.index import index_of, sentence_bounds
from spacy_techtext.core.store import layer_spans
from spacy_techtext.handoff.items import Extent, extents_of
from spacy_techtext.lexicon.matcher import Lexicon
from spacy_techtext.workbench.morphology import CategoryGuesser

_HYPHENS = frozenset("-‐‑")
_NOT_PROSE = ("reference", "code", "formula")
_LONGEST_PHRASE = 4
_LONGEST_FORM = 200
# How the first and the last part of a chemical name end: "sodium bromide", "butyl acetate".
_FIRST_PARTS = ("ium", "yl")
_LAST_PARTS = ("ide", "ate", "ite", "amine")


class Source(Enum):
    UNKNOWN = auto()
    CHEMICALS = auto()
    NOUN_GROUP = auto()
    DEFINITION = auto()


class Sighting(NamedTuple):
    parts: tuple[str, ...]  # Its items, without the hyphens between them.
    form: str
    source: Source
    start: int  # A token.
    end: int
    tag: str = ""
    long_form: str = ""


class _Unit(NamedTuple):
    """An item that a name may hold."""

    extent: Extent
    tag: str
    joint: str  # What stands between it and the unit before: a hyphen, a space, or nothing where a run starts.


class CandidateExtractor:
    def __init__(self, lexicon: Lexicon, morphology: CategoryGuesser) -> None:
        self._lexicon = lexicon
        self._vague = morphology.vague
        self._skipped_sections = morphology.skipped_sections
        self._is_chemical = Memo(lexicon.is_chemical)

    def sightings(self, doc: Doc) -> Iterator[Sighting]:
        is_prose = _prose(doc, self._skipped_sections)
        yield from (definition for definition in _definitions(doc) if is_prose[definition.start])
        run: list[_Unit] = []
        for unit in _units(doc, is_prose):
            if not unit.joint:
                yield from self._phrases(run)
                run = []
            run.append(unit)
            if unit.extent.kind == "unknown":
                yield _sighting([unit], Source.UNKNOWN)
        yield from self._phrases(run)

    def _phrases(self, run: list[_Unit]) -> Iterator[Sighting]:
        chemicals = set()
        for start, end in self._chemical_names(run):
            chemicals.add((start, end))
            yield _sighting(run[start:end], Source.CHEMICALS)
        at = 0
        for is_usable, members in groupby(run, self._may_stand_in_group):
            first, at = at, at + len(list(members))
            for end in range(first + 2, at + 1) if is_usable else ():
                if _may_head(run[end - 2], run[end - 1]):
                    for start in range(max(first, end - _LONGEST_PHRASE), end - 1):
                        if (start, end) not in chemicals and _is_whole(run, start, end):
                            yield _sighting(run[start:end], Source.NOUN_GROUP)

    def _may_stand_in_group(self, unit: _Unit) -> bool:
        word = unit.extent.form.lower()
        is_bound_participle = unit.joint == "-" and unit.tag in ("VBN", "VBG")  # As in "calcium-binding protein".
        is_vague = word in self._vague or word.removesuffix("s") in self._vague or word.endswith(".")
        return (unit.tag.startswith(("NN", "JJ", "FW")) or is_bound_participle) and not is_vague

    def _chemical_names(self, run: list[_Unit]) -> Iterator[tuple[int, int]]:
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


def _may_head(before: _Unit, unit: _Unit) -> bool:
    """A symbol with an adjective is a description ("mutant Xq7"), whereas after a noun it is a name ("histone H3")."""
    is_symbol = unit.extent.kind == "unknown" and not unit.extent.form.islower()
    return unit.tag.startswith(("NN", "FW")) and not (is_symbol and before.tag.startswith("JJ"))


def _is_whole(run: list[_Unit], start: int, end: int) -> bool:
    """A name does not start or end in the middle of a hyphenated word."""
    return run[start].joint != "-" and (end == len(run) or run[end].joint != "-")


def _sighting(units: list[_Unit], source: Source) -> Sighting:
    parts = tuple(unit.extent.form for unit in units)
    form = parts[0] + "".join(unit.joint + unit.extent.form for unit in units[1:])
    return Sighting(parts, form, source, units[0].extent.start, units[-1].extent.end, units[-1].tag)


def _units(doc: Doc, is_prose: bytearray) -> Iterator[_Unit]:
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
        yield _Unit(extent, strings[tags[extent.end - 1]], joint)
        reach, joint = view.ends[extent.end - 1], " "


def _prose(doc: Doc, skipped_sections: tuple[str, ...]) -> bytearray:
    is_prose = bytearray(b"\1") * len(doc)
    blocks = [
        span
        for span in layer_spans(doc, "blocks")
        if span.label_ in _NOT_PROSE or any(heading.lower().startswith(skipped_sections) for heading in span._.section)
    ]
    for span in blocks + layer_spans(doc, "crossrefs"):
        is_prose[span.start : span.end] = bytes(len(span))
    return is_prose


def _definitions(doc: Doc) -> Iterator[Sighting]:
    for span in layer_spans(doc, "abbreviations"):
        if (expansion := span._.expansion) is not None:
            form, long_form = " ".join(span.text.split()), " ".join(expansion.text.split())
            yield Sighting((form,), form, Source.DEFINITION, span.start, span.end, "NN", long_form)


def context_of(doc: Doc, sighting: Sighting, width: int = 70) -> str:
    """The words around it on one line, cut at the edges of its paragraph."""
    view = index_of(doc)
    start, end = view.starts[sighting.start], view.ends[sighting.end - 1]
    before, after = view.text[max(start - width, 0) : start], view.text[end : end + width]
    is_cut_before, is_cut_after = start > width and "\n\n" not in before, len(after) == width and "\n\n" not in after
    before = f"… {before.partition(' ')[2]}" if is_cut_before else before.rpartition("\n\n")[2]
    after = f"{after.rpartition(' ')[0]} …" if is_cut_after else after.partition("\n\n")[0]
    return " ".join(f"{before}{view.text[start:end]}{after}".split())
