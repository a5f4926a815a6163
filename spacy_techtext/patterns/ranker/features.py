"""The candidates that the ranker chooses among, and their features.

A template such as "side c.root" is one feature: the combination of the values that it names. `a.` is the anchor (a
procedure or a quantity), `c.` the candidate for one of its roles, and the other names describe what lies between.
"""

from typing import NamedTuple

import numpy as np

from spacy_techtext.patterns.ranker import phrases as p
from spacy_techtext.patterns.ranker.phrases import Mask, Phrases
from spacy_techtext.rules.tables import Numbers, ranges

SLOT_BITS = 19
_MULTIPLIERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xD6E8FEB86659FD93], np.uint64).view(np.intp)
_PATH_BASE = 0x2545F4914F6CDD1D
_PATH_INVERSE = np.array(pow(_PATH_BASE, -1, 1 << 64), np.uint64).view(np.intp)
_BUCKETS = np.array([0, 1, 2, 3, 4, 5, 5, 6, 6, 6, 7, 7, 7, 7, 7, 8])
_PROCEDURE_REACH = (7, 9)  # How many candidates before and after it a procedure considers.
_QUANTITY_REACH = (10, 4)

_OWN = ("kind", "root", "tag", "ending", "shape", "label", "opener", "depth", "symbol", "concept", "size", "whole")
_AROUND = ("before", "after", "before2", "after2", "root_before", "root_after", "concept_before2", "concept_after2")
_CLAUSE = ("governor", "verb", "verb_form", "next_verb", "place", "numeric", "finite", "chunk")
_ATTRIBUTES = (*_OWN, *_AROUND, *_CLAUSE)
_COUNTS = ("verbs", "finites", "nouns", "quantities", "commas", "prepositions", "conjunctions", "properties", "steps")
_BETWEEN = ("side", "distance", "path", "outline", "same_chunk", "same_bracket", "named", "same_label", *_COUNTS)
_VALUES = ("", *(f"a.{name}" for name in _ATTRIBUTES), *(f"c.{name}" for name in _ATTRIBUTES), *_BETWEEN)


class FeatureTemplates:
    """Turns a table of values, with a column for each example, into the slots of its features."""

    def __init__(self, text: str) -> None:
        self.names = [name.strip() for name in text.split(",")]
        self._rows = np.array([[_VALUES.index(v) for v in (*name.split(), "", "")[:3]] for name in self.names]).T
        self._salts = np.array([[p.code(name) << 40] for name in self.names])

    def slots(self, values: Numbers) -> Numbers:
        keys = self._salts
        for rows, multiplier in zip(self._rows, _MULTIPLIERS, strict=True):
            keys = (values.take(rows, axis=0) + keys) * multiplier
        slots: Numbers = keys >> 64 - SLOT_BITS & (1 << SLOT_BITS) - 1
        return slots


TEMPLATES = {
    "steps": FeatureTemplates("""
        a.root, a.symbol, a.concept, a.ending a.kind, a.root a.symbol, a.concept a.symbol, a.opener a.kind,
        a.shape a.kind, a.before a.symbol, a.after a.symbol, a.before a.before2, a.after a.after2, a.root a.after,
        a.root_before, a.root_after, a.concept_after2 a.after, a.verb a.symbol, a.verb_form a.symbol a.before,
        a.next_verb a.symbol, a.place a.symbol, a.numeric a.symbol, a.finite a.symbol, a.depth, a.size a.kind,
        a.governor a.kind
    """),
    "roles": FeatureTemplates("""
        side distance, side path, side outline a.symbol, side path a.symbol, side verbs finites, side nouns a.symbol,
        side quantities c.kind, side commas conjunctions, side prepositions c.governor, side steps c.kind, same_chunk,
        same_bracket a.depth c.depth, a.root side, a.symbol side, a.concept c.label, a.root c.governor,
        a.root c.label, a.before a.symbol side, a.after side, c.root, c.symbol side, c.concept, c.label c.kind,
        c.ending, c.shape c.tag, c.opener, c.before side, c.after side, c.before c.before2, c.after c.after2,
        c.governor c.label side, c.governor c.concept, c.next_verb side, c.place side, c.whole
    """),
    "measures": FeatureTemplates("""
        side distance, side path, side outline, side verbs finites, side nouns, side quantities,
        side commas conjunctions, side prepositions, side properties c.concept, side distance c.concept,
        same_chunk side distance, same_bracket a.depth c.depth, named side, same_label c.kind, a.label c.concept,
        a.label side distance, a.before side nouns, a.after side nouns, a.before a.before2 side,
        a.after a.after2 side, a.concept_before2 a.before side, a.governor side nouns, a.verb_form side verbs, c.root,
        c.symbol side, c.concept, c.label c.kind, c.ending, c.shape c.tag, c.opener, c.size, c.before side,
        c.after side, c.before c.concept_before2, c.after c.concept_after2, c.governor side, c.next_verb side verbs,
        c.place side, c.whole c.concept, a.label c.tag distance, a.root_after side distance, a.after c.kind side,
        c.concept side nouns, c.before side verbs, c.after side verbs, side finites c.place, a.before c.before side,
        c.governor side verbs
    """),
}


class Pairs(NamedTuple):
    """Anchors with their candidates, both as numbers of phrases. The pairs of one anchor lie together."""

    anchors: Numbers
    candidates: Numbers


class FeatureTable:
    """The attributes of all phrases, with running totals from which those of any stretch follow."""

    def __init__(self, phrases: Phrases) -> None:
        self.phrases = phrases
        kinds, traits, sentences = phrases.kinds, phrases.traits, phrases.sentences
        size = len(kinds)
        places = np.arange(size)
        is_noun, is_verb, is_quantity = kinds <= p.PRONOUN, kinds == p.VERB, kinds == p.QUANTITY
        is_outside = phrases.depths == 0
        is_main = is_verb & (phrases.chunks & 1 == 0)
        # A group such as "was washed" is told by its first word.
        is_finite = is_main & ((traits & p.FINITE > 0) | (phrases.heads > phrases.starts) & (phrases.openers != _TO))
        is_preposition = kinds == p.PREPOSITION
        is_governor = (is_preposition & (traits & p.OF == 0) | is_main) & is_outside
        concepts = traits & p.CONCEPT_TRAITS
        helper = np.where(phrases.heads > phrases.starts, phrases.opening_tags + (phrases.openers == _BE), 0)
        forms = phrases.tags + (helper << 10) + (traits & p.AUXILIARY) * 1024
        symbols = np.where(is_verb, forms, np.where(_IS_CLOSED.take(kinds), phrases.roots, 0)) << 5 | kinds
        roots = np.where(is_quantity, phrases.labels, phrases.roots)

        opens = np.ones(size + 1, bool)
        opens[1:-1] = sentences[1:] != sentences[:-1]
        bounds, self._opens = opens.nonzero()[0], opens[:-1]
        lengths = bounds[1:] - bounds[:-1]
        self.firsts, self.lasts = bounds[:-1].repeat(lengths), bounds[1:].repeat(lengths)
        counted = np.array([is_main, is_finite, is_noun, is_quantity, kinds == p.COMMA, is_preposition,
                            kinds == p.CONJUNCTION, traits & p.PROPERTY > 0, is_main, is_outside])  # fmt: skip
        self._totals = np.zeros((len(counted), size + 1), np.intp)
        (counted & is_outside).cumsum(axis=1, out=self._totals[:, 1:])
        in_sentence = self._totals[1:4].take(self.lasts, axis=1) - self._totals[1:4].take(self.firsts, axis=1)

        # Phrases outside the sentence read as 0: the last column.
        neighbours = np.empty((7, size), np.intp)
        neighbours[:4] = places + _OFFSETS
        neighbours[4:6, 0] = -1
        neighbours[4:6, 1:] = np.maximum.accumulate(np.where([is_governor, is_main], places, -1), axis=1)[:, :-1]
        neighbours[6, :-1] = np.minimum.accumulate(np.where(is_main, places, size)[::-1])[-2::-1]
        neighbours[6, -1] = size
        neighbours[(neighbours < self.firsts) | (neighbours >= self.lasts)] = size
        self.governors = neighbours[4]
        shown = np.zeros((3, size + 1), np.intp)
        shown[:, :-1] = symbols + 1, roots, concepts << 5 | kinds
        near = shown[0].take(neighbours)
        self._attributes = np.array([
            kinds, roots, phrases.tags, np.where(is_quantity, 0, phrases.endings), phrases.shapes, phrases.labels,
            phrases.openers, np.minimum(phrases.depths, 1), symbols, concepts,
            np.minimum(phrases.ends - phrases.starts, 4), phrases.full_starts < phrases.starts,
            *near[:4], *shown[1].take(neighbours[:2]), *shown[2].take(neighbours[2:4]),
            near[4], shown[1].take(neighbours[5]), *near[5:],
            np.minimum(self._totals[2, :-1] - self._totals[2].take(self.firsts), 3),
            in_sentence[2] > 0, in_sentence[0] > 0, phrases.chunks & 1,
        ])  # fmt: skip

        # Polynomial hashes of the symbols, and of the verbs and clause marks alone. Brackets are passed over.
        is_counted = np.array([is_outside, is_outside & _IS_OUTLINED.take(kinds)])
        self._powers = np.ones((2, 2, size + 1), np.intp)
        np.where(is_counted, _BASES, 1).cumprod(axis=2, out=self._powers[:, :, 1:])
        self._hashes = np.zeros((2, size + 1), np.intp)
        (is_counted * (symbols + 1) * self._powers[0, :, :-1]).cumsum(axis=1, out=self._hashes[:, 1:])
        self._brackets = (kinds == p.OPENING).cumsum()
        self._fillers = ((kinds <= p.ADJECTIVE) | is_quantity | (traits & p.SETTING > 0)).nonzero()[0]

    def step_candidates(self) -> Numbers:
        """Main verbs, and nouns that may name a procedure."""
        kinds, traits = self.phrases.kinds, self.phrases.traits
        is_verb = (kinds == p.VERB) & (traits & (p.AUXILIARY | p.STATIVE) == 0)
        # "The oil turned black" tells what happened, and not what was done.
        is_active = (traits & (p.FINITE | p.PROCEDURE) == p.FINITE) & (self._attributes[_BEFORE] == p.NOUN + 1)
        is_noun = (self.phrases.chunks & 1 > 0) & (self.phrases.tags == _BASE_FORM)  # As the chunker has it.
        is_verb &= ~(is_active | is_noun)
        opens = self._opens
        is_named = (traits & p.PROCEDURE > 0) | opens & (self.phrases.heads == self.phrases.starts)
        # The subject of "The seals failed" is a thing, whatever verb it is spelled like.
        is_named[:-1] &= (traits[1:] & p.FINITE == 0) | opens[1:]
        is_named |= traits & p.NOMINALIZED > 0
        found: Numbers = (is_verb | is_named & (kinds <= p.ADJECTIVE)).nonzero()[0]
        return found

    def of_steps(self, candidates: Numbers) -> Numbers:
        values = np.zeros((1 + len(_ATTRIBUTES), len(candidates)), np.intp)
        values[1:] = self._attributes.take(candidates, axis=1)
        return TEMPLATES["steps"].slots(values)

    def count_steps(self, steps: Numbers) -> None:
        """Let later features tell how many of these procedures lie between a pair."""
        is_step = np.zeros(len(self.firsts), bool)
        is_step[steps] = True
        is_step.cumsum(out=self._totals[_COUNTS.index("steps"), 1:])

    def step_pairs(self, steps: Numbers) -> Pairs:
        return self._pairs(steps, self.firsts.take(steps), _PROCEDURE_REACH)

    def quantity_pairs(self, quantities: Numbers) -> Pairs:
        """The candidates may lie in the previous sentence. A quantity is its own candidate, which stands for none."""
        firsts, documents = self.firsts.take(quantities), self.phrases.documents
        has_previous = (firsts > 0) & (documents.take(firsts - 1) == documents.take(quantities))
        earliest = np.where(has_previous, self.firsts.take(firsts - 1), firsts)
        anchors, candidates = self._pairs(quantities, earliest, _QUANTITY_REACH)
        kinds, labels = self.phrases.kinds.take(candidates), self.phrases.labels.take(candidates)
        is_kept = (kinds != p.QUANTITY) & (kinds != p.NUMBER) & (labels != _CITATION) | (anchors == candidates)
        return Pairs(anchors.compress(is_kept), candidates.compress(is_kept))

    def _pairs(self, anchors: Numbers, earliest: Numbers, reach: tuple[int, int]) -> Pairs:
        fillers = self._fillers
        own, first, last, opening = fillers.searchsorted(
            [anchors, earliest, self.lasts.take(anchors), self.firsts.take(anchors)]
        )
        starts, ends = np.maximum(first, own - reach[0]), np.minimum(last, own + reach[1] + 1)
        chosen, counts = ranges(starts, ends), ends - starts
        # The first phrase of a sentence is often its subject, however far back.
        is_cut = (starts > first) & (counts > 0)
        chosen[(counts.cumsum() - counts).compress(is_cut)] = np.where(opening < starts, opening, first).compress(
            is_cut
        )
        return Pairs(anchors.repeat(counts), fillers.take(chosen))

    def of_pairs(self, pairs: Pairs, task: str) -> Numbers:
        anchors, candidates = both = np.array(pairs)
        phrases, width = self.phrases, len(_ATTRIBUTES)
        values = np.zeros((len(_VALUES), len(anchors)), np.intp)
        values[1 : 1 + width] = self._attributes.take(anchors, axis=1)
        values[1 + width : 1 + 2 * width] = self._attributes.take(candidates, axis=1)
        ends = np.maximum(anchors, candidates)
        starts = np.minimum(np.minimum(anchors, candidates) + 1, ends)
        counts = self._totals.take(ends, axis=1) - self._totals.take(starts, axis=1)
        paths = (self._hashes.take(ends, axis=1) - self._hashes.take(starts, axis=1)) * self._powers[1].take(starts, 1)
        chunks, brackets, labels = phrases.chunks.take(both), self._brackets.take(both), phrases.labels.take(both)
        values[1 + 2 * width : -len(_COUNTS)] = (
            np.sign(candidates - anchors) - (candidates < self.firsts.take(anchors)),
            _BUCKETS.take(ends - starts, mode="clip"),
            *paths,
            (chunks[0] == chunks[1]) & (chunks[0] > 0),
            np.minimum(abs(brackets[0] - brackets[1]), 2),
            phrases.endings.take(candidates) == labels[0] & 0xFFF,
            labels[0] == labels[1],
        )
        np.minimum(counts[:-1], 3, out=values[-len(_COUNTS) :])
        return TEMPLATES[task].slots(values)


def _among(*kinds: int) -> Mask:
    return np.isin(np.arange(p.ASIDE + 1), kinds)


_BEFORE = _ATTRIBUTES.index("before")
_BE, _TO, _CITATION = map(p.code, ["be", "to", "citation"])
_BASE_FORM = p.tag_code("VB")
_OFFSETS = np.array([[-1], [1], [-2], [2]])
_BASES = np.array([_PATH_BASE, _PATH_INVERSE])[:, None, None]
_IS_CLOSED = _among(p.PREPOSITION, p.RELATIVE, p.OTHER, p.CONJUNCTION, p.PARTICLE)
_IS_OUTLINED = _among(p.VERB, p.RELATIVE, p.OTHER, p.CONJUNCTION, p.COMMA)
