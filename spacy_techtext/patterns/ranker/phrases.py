"""Sentences as flat sequences of phrases (noun phrases, quantities, verb groups and single words), in arrays."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from spacy_techtext.rules.tables import Numbers, ends_of, ranges

Mask = NDArray[np.bool_]

# The kinds of words, and of the phrases that they head. Plain numbers, since NumPy is slow to unpack an enum.
NOUN, PRONOUN, NUMBER, ADJECTIVE, DETERMINER, VERB, ADVERB, HYPHEN, MODAL, PARTICLE = range(10)
PREPOSITION, RELATIVE, OTHER, CONJUNCTION, COMMA, OPENING, CLOSING, QUANTITY, ASIDE = range(10, 19)
_TAGS = {
    NOUN: "NN NNS NNP NNPS FW ADD",
    PRONOUN: "PRP",
    NUMBER: "CD",
    ADJECTIVE: "JJ JJR JJS AFX",
    DETERMINER: "DT PDT PRP$ POS",
    VERB: "VB VBD VBG VBN VBP VBZ",
    ADVERB: "RB RBR RBS",
    HYPHEN: "HYPH",
    MODAL: "MD",
    PARTICLE: "RP",
    PREPOSITION: "IN TO",
    RELATIVE: "WDT WP WP$ WRB",
    CONJUNCTION: "CC",
    COMMA: ",",
    OPENING: "-LRB-",
    CLOSING: "-RRB-",
}
_KIND_OF_TAG = {tag: kind for kind, tags in _TAGS.items() for tag in tags.split()}
_FINITE_TAGS = frozenset(["VBD", "VBP", "VBZ", "MD"])

# A word's traits are bits. The first are these concepts; the others come from its form and tag.
_CONCEPTS = (
    "procedure",
    "treatment",
    "instrument",
    "property",
    "circumstance",
    "calendar",
    "vessel",
    "setting",
    "stative",
)
PROCEDURE, TREATMENT, INSTRUMENT, PROPERTY, CIRCUMSTANCE, CALENDAR, VESSEL, SETTING, STATIVE = (
    1 << n for n in range(9)
)
AUXILIARY, OF, FINITE, NOMINALIZED = (1 << n for n in range(9, 13))
CONCEPT_TRAITS = AUXILIARY - 1
_TRAITS_OF_ROOT = {"be": AUXILIARY, "have": AUXILIARY, "do": AUXILIARY, "of": OF}
_NOMINAL_ENDINGS = ("ing", "tion", "sion", "sis", "ment")
_NAMES_DIMENSION = "_property"  # The concept `length_property` holds the names of lengths.

# A word's profile is one number with these fields, each as its lowest bit and its width.
_FIELDS = np.array([(0, 5), (5, 13), (18, 9), (27, 12), (39, 20), (59, 4)]).T[:, :, None]
_SHIFTS, _WIDTHS = _FIELDS[0], (1 << _FIELDS[1]) - 1
_TAG_MASK = int(_WIDTHS[2, 0])
_NP, _VG = 1, 3  # Places in the chunker's labels.
_HEAD_RANKS = np.zeros(ASIDE + 1, np.intp)
_HEAD_RANKS[[NOUN, PRONOUN, VERB]] = 1 << 40
_BRACKET_STEPS = np.zeros(ASIDE + 1, np.intp)
_BRACKET_STEPS[[OPENING, CLOSING]] = 1, -1


def code(text: str) -> int:
    """A number for a word or a label, the same in every process."""
    return crc32(text.encode("utf8", "replace")) & 0xFFFFF


def tag_code(tag: str) -> int:
    return code(tag) & _TAG_MASK


def profile_of(form: str, root: str, tag: str, concepts: Collection[str]) -> int:
    """All that the ranker reads of a word: kind, traits, tag, ending, root and shape."""
    root, kind = (root or form).lower(), _KIND_OF_TAG.get(tag, OTHER)
    traits = _TRAITS_OF_ROOT.get(root, 0) | (tag in _FINITE_TAGS) * FINITE
    ending = code(root[-3:])
    if kind == NOUN and root.endswith(_NOMINAL_ENDINGS):
        traits |= NOMINALIZED
    for concept in concepts:
        if concept in _CONCEPTS:
            traits |= 1 << _CONCEPTS.index(concept)
        elif concept.endswith(_NAMES_DIMENSION):
            ending = code(concept.removesuffix(_NAMES_DIMENSION))
    shape = form[0].isupper() | (not form.isalpha()) << 1 | (not form[1:].islower()) << 2 | (len(form) < 3) << 3
    return kind | traits << 5 | tag_code(tag) << 18 | (ending & 0xFFF) << 27 | code(root) << 39 | shape << 59


def mark_property(profiles: Numbers) -> None:
    """Make these words, such as "band gap", the name of one property."""
    profiles |= PROPERTY << 5


def may_tell_procedure(profile: int, tag: str) -> bool:
    """True for a procedure's name, an imperative or a participle. Most headings have none."""
    traits = profile >> 5
    return bool(traits & PROCEDURE or (tag in ("VB", "VBN") and not traits & (AUXILIARY | STATIVE)))


class RankerInput(NamedTuple):
    """What the ranker reads: the words of some documents, end to end."""

    profiles: Numbers
    sentences: Numbers  # The first word of each.
    documents: Numbers  # The same, and then the number of all words.
    chunks: Numbers  # The rows label, start, end and head.
    items: Numbers  # The rows kind, start, end and the code of a label, for terms, quantities and their like.
    unranked: Mask  # The words of table cells, references and code.

    def pieces(self, size: int) -> Iterator["RankerInput"]:
        """Runs of whole sentences with about this many words. A document may start before its piece does."""
        total = len(self.profiles)
        cuts = self.sentences.take(self.sentences.searchsorted(range(size, total, size)), mode="clip")
        for start, end in pairwise(sorted({0, *cuts.tolist(), total})):
            chunks, items = (rows[:, (start <= rows[1]) & (rows[2] <= end)] for rows in (self.chunks, self.items))
            chunks[1:] -= start
            items[1:3] -= start
            sentences = self.sentences[(start <= self.sentences) & (self.sentences < end)] - start
            words = slice(start, end)
            yield RankerInput(
                self.profiles[words], sentences, self.documents - start, chunks, items, self.unranked[words]
            )


class Phrases(NamedTuple):
    """Each array has one number for each phrase."""

    starts: Numbers
    ends: Numbers
    heads: Numbers
    full_starts: Numbers  # "film thickness" is two phrases, and this is where the second starts with the first.
    sentences: Numbers
    documents: Numbers
    depths: Numbers  # In brackets.
    chunks: Numbers  # The number of the chunker's NP or VG that it lies in, or 0.
    labels: Numbers  # The code of a quantity's dimension or of a term's category.
    openers: Numbers  # The root of the first word.
    opening_tags: Numbers
    kinds: Numbers  # This and the rest are the head's.
    traits: Numbers
    tags: Numbers
    endings: Numbers
    roots: Numbers
    shapes: Numbers


def kinds_and_traits(profiles: Numbers) -> tuple[Numbers, Numbers]:
    return profiles & _WIDTHS[0], profiles >> _SHIFTS[1] & _WIDTHS[1]


def phrases_of(words: RankerInput) -> Phrases:
    """Cut the chunker's phrases at conjunctions and quantities, so that each part can fill a role on its own."""
    profiles, size = words.profiles, len(words.profiles)
    kinds, traits = kinds_and_traits(profiles)
    begins = np.zeros(size, bool)
    begins[words.sentences] = True
    sentences = begins.cumsum()
    chunks, items, labels = np.zeros((3, size), np.intp)
    chunk_labels, starts, ends, _ = words.chunks.compress(words.chunks[0] & 1, axis=1)
    # An NP's number is odd, a VG's even.
    chunks[ranges(starts, ends)] = (2 * starts + 2 + (chunk_labels == _NP)).repeat(ends - starts)
    item_kinds, starts, ends, item_labels = words.items
    within, owners = ranges(starts, ends), np.arange(len(starts)).repeat(ends - starts)
    items[within], kinds[within], labels[within] = owners + 1, item_kinds[owners], item_labels[owners]

    joins, is_compound = _joins(kinds, traits, chunks, items)
    joins &= ~begins
    joins[_after_imperatives(kinds, traits, items, words.sentences)] = False
    starts = (~joins).nonzero()[0]
    ends = ends_of(starts, size)
    heads = np.maximum.reduceat(_HEAD_RANKS.take(kinds) + np.arange(size), starts) & (1 << 40) - 1
    head_kinds = kinds.take(heads)
    # Asides are passed over, and so is the article that a quantity has cut off: "a 40 nm film".
    is_read = (head_kinds != ASIDE) & ((head_kinds != DETERMINER) | (kinds.take(ends, mode="clip") != QUANTITY))
    is_read |= sentences.take(ends, mode="clip") != sentences.take(starts)
    is_read[-1] = True
    full_starts = starts.copy()
    np.copyto(full_starts[1:], starts[:-1], where=(is_compound > begins).take(starts[1:]))
    columns: Numbers = np.array([starts, ends, heads, full_starts, head_kinds]).compress(is_read, axis=1)
    starts, ends, heads, full_starts, head_kinds = (columns[row] for row in range(len(columns)))
    sentences, first = sentences.take(starts), profiles.take(starts)
    return Phrases(
        starts,
        ends,
        heads,
        full_starts,
        sentences,
        np.asarray(words.documents.searchsorted(starts, "right") - 1),
        _depths(head_kinds, sentences),
        chunks.take(heads),
        labels.take(heads),
        first >> _SHIFTS[4] & _WIDTHS[4],
        first >> _SHIFTS[2] & _WIDTHS[2],
        head_kinds,
        *(profiles.take(heads) >> _SHIFTS[1:] & _WIDTHS[1:]),
    )


def _joins(kinds: Numbers, traits: Numbers, chunks: Numbers, items: Numbers) -> tuple[Mask, Mask]:
    """Whether each word goes on the phrase of the one before, and whether it is a property cut from its compound."""
    joins, is_compound = np.zeros((2, len(kinds)), bool)
    left, right = kinds[:-1], kinds[1:]
    is_open = np.maximum(left, right) < CONJUNCTION
    # A verb group ends with its first main verb, but for a particle.
    is_main = (left == VERB) & ((chunks[:-1] & 1 | traits[:-1] & AUXILIARY) == 0) & (right != PARTICLE)
    in_chunk = (chunks[1:] == chunks[:-1]) & (chunks[1:] > 0) & ~is_main
    is_property = (traits & PROPERTY) > 0
    # A process, as in "heating rate", tells which property it is and not whose.
    is_thing = (left == NOUN) & (traits[:-1] & (PROPERTY | NOMINALIZED) == 0)
    is_compound[1:] = is_property[1:] & is_thing & in_chunk & (right == NOUN)
    is_compound[:-1] &= ~(in_chunk & (right == NOUN))
    is_cut = is_compound[1:].copy()
    is_cut[1:] |= (left[:-1] == QUANTITY) & is_property[1:-1] & (left[1:] == ADJECTIVE)  # "a 40 nm thick film"
    joins[1:] = is_open & (in_chunk & ~is_cut | (left == HYPHEN) | (right == HYPHEN))
    joins[1:] |= (items[1:] == items[:-1]) & (items[1:] > 0)
    return joins, is_compound


def _after_imperatives(kinds: Numbers, traits: Numbers, items: Numbers, firsts: Numbers) -> Numbers:
    """The second word of each sentence like "Spin tubes", whose verb was tagged as the first of two nouns."""
    if not np.count_nonzero(traits.take(firsts) & TREATMENT):
        return firsts[:0]
    is_verbless = np.bitwise_or.reduceat(traits, firsts) & FINITE == 0
    firsts = firsts.compress(is_verbless & (traits.take(firsts) & TREATMENT > 0) & (firsts + 1 < len(kinds)))
    found: Numbers = firsts.compress((kinds.take(firsts + 1) <= DETERMINER) & (items.take(firsts) == 0)) + 1
    return found


def _depths(kinds: Numbers, sentences: Numbers) -> Numbers:
    """Both brackets count as inside. One that closes nothing, as in "a)", changes nothing."""
    steps = _BRACKET_STEPS.take(kinds)
    levels = steps.cumsum() - (sentences << 32)
    depths: Numbers = levels - np.minimum.accumulate(np.minimum(levels, levels - steps)) + (steps < 0)
    return depths
