"""The features of one document's words, updated as rule actions are applied."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from operator import or_
from typing import NamedTuple

from spacy_techtext.core.ranges import Range
from spacy_techtext.patterns.actions import SCOPES, Finding
from spacy_techtext.patterns.words import WordFeatures, WordReader
from spacy_techtext.rules.grammar import Grammar
from spacy_techtext.rules.symbols import union
from spacy_techtext.rules.tables import Numbers

# No test sees what these actions do.
_UNSEEN = SCOPES | {"fill", "link", "shift", "keep", "drop", "bracket"}


class SentenceElements(NamedTuple):
    """A sentence without its hidden words and with those supplied. Element `i` is the words `starts[i]:ends[i]`."""

    symbols: list[int]
    starts: Sequence[int]
    ends: Sequence[int]


class MatchState:
    """One document while the stages run: its words' symbols, and the findings so far."""

    def __init__(self, reader: WordReader, words: WordFeatures, sentences: list[Range], chunks: Numbers) -> None:
        """`chunks` has the rows label, start, end and head."""
        self.grammar = reader.grammar
        self.hierarchy = reader.hierarchy
        self.words = words
        self.sentences = sentences
        self.findings: list[Finding] = []
        self.framed: set[int] = set()  # The numbers of the sentences that hold a frame.
        self._reader = reader
        self._symbols = words.symbols
        self._topics: set[str] = set()
        self._segments: dict[str, dict[int, Finding]] = defaultdict(dict)  # By label, then by each of their words.
        self._hidden: set[int] = set()
        self._supplied: dict[int, list[Finding]] = defaultdict(list)
        self._edited: set[int] = set()
        self._firsts = [start for start, _ in sentences]
        # For each sentence, the tests that some element passes or once passed. Only rules that need no other are tried.
        given = reader.chunk_bits if chunks.size else 0
        self.present = [reduce(or_, self._symbols[start:end], given) for start, end in sentences]
        # Few sentences meet a rule that tests chunks, so those are marked only then.
        self._chunks = chunks
        self._chunked: set[int] = set()

    def sentence_of(self, word: int) -> int:
        return bisect_right(self._firsts, word) - 1

    def elements(self, sentence: int, with_chunks: bool) -> SentenceElements:
        start, end = self.sentences[sentence]
        if with_chunks and sentence not in self._chunked:
            self._mark_chunks(start, end)
            self._chunked.add(sentence)
        if sentence not in self._edited:
            return SentenceElements(self._symbols[start:end], range(start, end), range(start + 1, end + 1))
        rows = []
        for word in range(start, end):
            rows += [(self._supplied_symbol(finding), word, word) for finding in self._supplied.get(word, ())]
            if word not in self._hidden:
                rows.append((self._symbols[word], word, word + 1))
        return SentenceElements([row[0] for row in rows], [row[1] for row in rows], [row[2] for row in rows])

    def segments(self) -> list[Finding]:
        """Those that no later one has replaced, in the order of the text."""
        standing = (s for by_word in self._segments.values() for word, s in by_word.items() if word == s.start)
        return sorted(standing, key=lambda segment: (segment.start, -segment.end))

    def segments_within(self, label: str, start: int, end: int) -> Iterator[Range]:
        by_word = self._segments[label]
        for word in range(start, end):
            if (segment := by_word.get(word)) and segment.start == word and segment.end <= end:
                yield word, segment.end

    def apply(self, finding: Finding) -> None:
        self.findings.append(finding)
        action, start, end, label = finding[:4]
        if action in _UNSEEN:
            return
        sentence = self.sentence_of(start)
        if action == "segment":
            self._add_segment(finding)
        elif action == "frame":
            self.framed.add(sentence)
            self._mark(self._reader.frame_masks[label], start, end, end - 1)
        elif action == "concept":
            self._reader.add_concepts(self.words, start, end, (label,))
        elif action == "tag":
            self._change(start, end, add=self.grammar.masks["tag"][label], remove=_bits(self.grammar, "tag"))
        elif action == "topic" and label not in self._topics:
            self._topics.add(label)
            self._change(0, len(self._symbols), add=self.grammar.masks["topic"][label])
            self.present = [tests | self.grammar.masks["topic"][label] for tests in self.present]
        elif action == "hide":
            self._hidden.update(range(start, end))
            self._edited.add(sentence)
        elif action == "supply":
            self._supplied[start].append(finding)
            self._edited.add(sentence)
            self.present[sentence] |= self._supplied_symbol(finding)
        self.present[sentence] |= self._symbols[start] if end - start == 1 else union(self._symbols[start:end])

    def _mark_chunks(self, first: int, after: int) -> None:
        if not self._chunked:  # A user may have added chunks in any order.
            self._chunks = self._chunks.take(self._chunks[1].argsort(), axis=1)
        masks, starts = self._reader.chunk_masks, self._chunks[1].data
        own = self._chunks[:, bisect_left(starts, first) : bisect_left(starts, after)]
        for label, start, end, head in own.T.tolist():
            if masks[label]:
                self._mark(masks[label], start, end, head)

    def _add_segment(self, segment: Finding) -> None:
        """It replaces those with its label that it overlaps."""
        by_word, words = self._segments[segment.label], range(segment.start, segment.end)
        for word in words:
            if old := by_word.get(word):
                self._change(old.start, old.end, remove=union(self._reader.segment_masks[old.label]))
                for covered in range(old.start, old.end):
                    del by_word[covered]
        by_word.update(dict.fromkeys(words, segment))
        head = (segment.anchor[1] if segment.anchor else segment.end) - 1
        self._mark(self._reader.segment_masks[segment.label], segment.start, segment.end, head)

    def _mark(self, masks: Sequence[int], start: int, end: int, head: int) -> None:
        """Let later rules see these words as one result. `masks` has the bits of each of the SPAN_PARTS."""
        if masks:
            symbols, (within, first, last, heading) = self._symbols, masks
            for word in range(start, end):
                symbols[word] |= within
            symbols[start] |= first
            symbols[end - 1] |= last
            symbols[head] |= heading

    def _change(self, start: int, end: int, add: int = 0, remove: int = 0) -> None:
        if add or remove:
            self._symbols[start:end] = [symbol & ~remove | add for symbol in self._symbols[start:end]]

    def _supplied_symbol(self, finding: Finding) -> int:
        own, _ = self._reader.describe(finding.label, "", finding.options.get("tag", ""))
        own |= self.grammar.masks["topic"][tuple(self._topics)]
        # It must not cut in two an earlier result that it stands within.
        return own | self._symbols[finding.start - 1] & self._symbols[finding.start] & _bits(self.grammar, "in")


@lru_cache(32)
def _bits(grammar: Grammar, part: str) -> int:
    """The bits of all tests on a feature, such as "tag", or on one part of every span, such as "in"."""
    return union(bit for atom, bit in grammar.atoms.items() if part in atom.feature.split("."))
