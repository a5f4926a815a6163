"""The trees that the chunker's scans built, as they are stored and as programs see them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from struct import Struct, pack, unpack
from typing import NamedTuple

from spacy.tokens import Doc, Span, Token

from spacy_techtext.core.index import DocCache, index_of
from spacy_techtext.core.store import stored

ITEMS = ("TERM", "QUANTITY", "FORMULA", "CITATION", "CROSSREF", "LITERAL")
CHUNK_LABELS = ("NG", "NP", "PP", "VG")
NODE = Struct("<4i")  # The number of a label, then start, end and head.
PACKED_NUMBER = "<i4"
_ITEMS = frozenset([*ITEMS, "COMPOUND", "NAME", "QUOTE", "PREP"])
_COORDINATORS = ("CC", "CONJ")
_START = itemgetter(0)


class StoredTrees(NamedTuple):
    """What is stored. It counts in words and gives their characters, so it outlasts retokenizing."""

    start_chars: bytes | list[int]
    end_chars: bytes | list[int]
    supplied: list[tuple[int, str, str]]  # The words that a rule has put in: place, text and tag.
    labels: Sequence[str]
    trees: bytes  # Each a NODE. By start, and outer ones first.
    utterances: bytes  # The element at which each was matched. Enclosed matter follows all sentences.


@dataclass(frozen=True, repr=False)
class Tree:
    """A construct and its children, or a word, which has none and is labelled with its tag: `span._.tree`.

    Args:
        label: The construct, such as `NP`; a sentence's utterance type; or a word's tag.
        text: The text that it covers.
        span: Its tokens.
        head: Its head token; None for a sentence, and for a word that a rule has supplied.
        children: The trees and words directly within it.
        coordinator: In the output of `heads`, the word that joins the conjuncts.

    Example:
        >>> nlp("The seals leak.")[:]._.tree
        [S [NP The/DT [NG seals/NNS]] [VG leak/VBP] ./.]
    """

    label: str
    text: str
    span: Span
    head: Token | None
    children: tuple["Tree", ...] = ()
    coordinator: str | None = None

    def __iter__(self) -> Iterator["Tree"]:
        return iter(self.children)

    def __repr__(self) -> str:
        if not self.children:
            return f"{self.text}/{self.label}" if self.label else self.text
        label = f"{self.label}:{self.coordinator}" if self.coordinator else self.label
        return f"[{' '.join([label, *map(repr, self.children)]).lstrip()}]"

    def heads(self) -> "Tree":
        """Return the same chunks with their heads alone, and the kind of their coordination."""
        chunks = [_heads(child) for child in self.children if child.label in CHUNK_LABELS]
        return _heads(self) if self.label in CHUNK_LABELS else replace(self, children=tuple(chunks))


def packed_offsets(offsets: Sequence[int]) -> bytes:
    return pack(f"<{len(offsets)}i", *offsets)


def _offsets(stored: bytes | Sequence[int]) -> Sequence[int]:
    """A Doc of format 1 has them as a list."""
    return unpack(f"<{len(stored) // 4}i", stored) if isinstance(stored, bytes) else stored


class TreeIndex:
    """A Doc's analysis with the indexes that look-ups need. It holds no Span, since it is cached with the Doc."""

    def __init__(self, analysis: StoredTrees) -> None:
        starts, ends, supplied, labels, trees, utterances = analysis
        self.start_chars, self.end_chars = _offsets(starts), _offsets(ends)
        self.nodes: list[tuple[int, int, int, str]] = [
            (start, end, head, labels[label]) for label, start, end, head in NODE.iter_unpack(trees)
        ]
        self._supplied = {place: (text, tag) for place, text, tag in supplied}
        self._utterances = sorted(
            (word, order, labels[label]) for order, (label, word, _, _) in enumerate(NODE.iter_unpack(utterances))
        )

    def words_of(self, span: Span) -> tuple[int, int]:
        start, end = bisect_right(self.end_chars, span.start_char), bisect_left(self.start_chars, span.end_char)
        while start - 1 in self._supplied:
            start -= 1
        return start, end

    def utterance(self, span: Span) -> str | None:
        first, after = (bisect_left(self._utterances, word, key=_START) for word in self.words_of(span))
        return min(self._utterances[first:after], key=itemgetter(1))[2] if first < after else None

    def node_of(self, span: Span) -> int | None:
        """The place of the outermost node with this span's words and label, or with any label if it has none."""
        start, end = self.words_of(span)
        own_start, label = bisect_right(self.end_chars, span.start_char), span.label_
        for place in range(bisect_left(self.nodes, start, key=_START), bisect_right(self.nodes, own_start, key=_START)):
            if self.nodes[place][1] == end and label in ("", self.nodes[place][3]):
                return place
        return self._group_around(own_start, end) if label == "NG" else None

    def _group_around(self, start: int, end: int) -> int | None:
        """The noun group whose chunk leaves out the number that it opens with."""
        for place in range(bisect_left(self.nodes, start, key=_START) - 1, -1, -1):
            if self.nodes[place][3] == "NG":
                return place if self.nodes[place][1] == end else None
        return None

    def token(self, doc: Doc, word: int) -> Token:
        return doc[min(bisect_right(index_of(doc).ends, self.start_chars[word]), len(doc) - 1)]

    def tree(self, doc: Doc, place: int) -> Tree:
        return self._tree(doc, place)[0]

    def trees(self, doc: Doc, start: int, end: int) -> tuple[Tree, ...]:
        """The outermost trees within these words, and the words outside them."""
        return self._children(doc, start, end, bisect_left(self.nodes, start, key=_START))[0]

    def _tree(self, doc: Doc, place: int) -> tuple[Tree, int]:
        start, end, head, label = self.nodes[place]
        children, place = self._children(doc, start, end, place + 1)
        span, text = self._stretch(doc, start, end, label)
        return Tree(label, text, span, self.token(doc, head), children), place

    def _children(self, doc: Doc, word: int, end: int, place: int) -> tuple[tuple[Tree, ...], int]:
        children, nodes = [], self.nodes
        while word < end:
            while place < len(nodes) and nodes[place][0] <= word and nodes[place][1] > end:
                place += 1
            if place < len(nodes) and nodes[place][0] == word:
                word = nodes[place][1]
                child, place = self._tree(doc, place)
            else:
                child = self._leaf(doc, word)
                word += 1
            children.append(child)
        return tuple(children), place

    def _leaf(self, doc: Doc, word: int) -> Tree:
        span, text = self._stretch(doc, word, word + 1, "")
        if word in self._supplied:
            text, tag = self._supplied[word]
            return Tree(tag, text, span, None)
        return Tree(span[0].tag_, text, span, span[0])

    def _stretch(self, doc: Doc, start: int, end: int, label: str) -> tuple[Span, str]:
        view, start_char, end_char = index_of(doc), self.start_chars[start], self.end_chars[end - 1]
        first, after = view.token_range(start_char, end_char)
        return Span(doc, first, max(first, after), label), view.text[start_char:end_char]


@DocCache
def tree_index(doc: Doc) -> TreeIndex | None:
    """None if the chunker has not run."""
    analysis = stored(doc).get("chunks")
    return TreeIndex(StoredTrees(*analysis)) if analysis else None


def coordination(tree: Tree) -> tuple[str | None, list[Sequence[Tree]]]:
    """A chunk's last coordinating word, and the children in each of its conjuncts. There are none unless it has one."""
    children = tree.children
    if tree.label == "PP" or (tree.label == "NP" and sum(child.label == "NP" for child in children) < 2):
        inner = [child for child in children if child.label in ("NP", "NG")]
        return coordination(inner[-1]) if inner else (None, [])
    parts: list[list[Tree]] = [[]]
    coordinator = None
    for child in children:
        if child.label in _COORDINATORS:
            coordinator = child.text.lower()
        if child.label in (*_COORDINATORS, ","):
            parts.append([])
        else:
            parts[-1].append(child)
    conjuncts: list[Sequence[Tree]] = list(filter(None, parts))
    if tree.label == "VG":
        conjuncts = list(filter(None, map(_from_last_verb, conjuncts)))
    return (coordinator, conjuncts) if coordinator and len(conjuncts) > 1 else (None, [])


def _from_last_verb(part: Sequence[Tree]) -> Sequence[Tree]:
    """A verb with its particle, without the auxiliaries and adverbs that may serve its neighbours too."""
    for place in range(len(part) - 1, -1, -1):
        head = part[place].head
        if head is not None and head.tag_.startswith("VB"):
            return [part[place], *(other for other in part[place + 1 : place + 2] if other.label == "RP")]
    return []


def _heads(tree: Tree) -> Tree:
    if tree.label == "PP":
        objects = [child for child in tree.children if child.label in CHUNK_LABELS]
        return replace(tree, children=(_head_word(tree), *map(_heads, objects)))
    coordinator, conjuncts = coordination(tree)
    words = [_head_word(part[0] if tree.label == "VG" else part[-1]) for part in conjuncts] or [_head_word(tree)]
    return replace(tree, children=tuple(words), coordinator=coordinator)


def _head_word(tree: Tree) -> Tree:
    """The word that heads a tree, or the term, quantity or compound that it is a part of."""
    while tree.children and tree.label not in _ITEMS:
        index = tree.head.i if tree.head is not None else -1
        tree = next((child for child in tree.children if child.span.start <= index < child.span.end), tree.children[-1])
    return replace(tree, label="", children=())
