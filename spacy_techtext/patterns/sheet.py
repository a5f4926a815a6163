"""A document as the rules see it, which changes as their actions are applied."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from spacy_techtext.patterns.findings import SCOPES, Finding, Range
from spacy_techtext.patterns.words import WordReader, Words
from spacy_techtext.rules.grammar import Grammar
from spacy_techtext.rules.model import SPAN_PARTS
from spacy_techtext.rules.symbols import union

# No test sees what these actions do.
_UNSEEN = SCOPES | {"fill", "shift", "keep", "drop", "bracket"}


class Elements(NamedTuple):
    """A sentence without its hidden words and with those supplied. Element `i` is the words `starts[i]:ends[i]`."""

    symbols: list[int]
    starts: Sequence[int]
    ends: Sequence[int]


class Sheet:
    def __init__(self, reader: WordReader, words: Words, sentences: list[Range]) -> None:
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
        self._present: dict[int, int] = {}  # The union of a sentence's symbols, until they change.

    def sentence_of(self, word: int) -> int:
        return bisect_right(self.sentences, word, key=itemgetter(0)) - 1

    def present(self, sentence: int) -> int:
        """The tests that some element of a sentence passes."""
        present = self._present.get(sentence)
        if present is None:
            start, end = self.sentences[sentence]
            symbols = self.elements(sentence).symbols if sentence in self._edited else self._symbols[start:end]
            present = self._present[sentence] = union(symbols)
        return present

    def elements(self, sentence: int) -> Elements:
        start, end = self.sentences[sentence]
        if sentence not in self._edited:
            return Elements(self._symbols[start:end], range(start, end), range(start + 1, end + 1))
        rows = []
        for word in range(start, end):
            rows += [(self._supplied_symbol(finding), word, word) for finding in self._supplied.get(word, ())]
            if word not in self._hidden:
                rows.append((self._symbols[word], word, word + 1))
        return Elements([row[0] for row in rows], [row[1] for row in rows], [row[2] for row in rows])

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
        self._present.pop(sentence, None)
        if action == "segment":
            self._add_segment(finding)
        elif action == "frame":
            self.framed.add(sentence)
            for concept in self.hierarchy.expand((label,)):
                self.grammar.mark(self._symbols, "frame", concept, start, end)
        elif action == "concept":
            self._reader.add_concepts(self.words, start, end, (label,))
        elif action == "tag":
            self._change(start, end, add=self.grammar.masks["tag"][label], remove=_bits(self.grammar, "tag"))
        elif action == "topic" and label not in self._topics:
            self._topics.add(label)
            self._present.clear()
            self._change(0, len(self._symbols), add=self.grammar.masks["topic"][label])
        elif action == "hide":
            self._hidden.update(range(start, end))
            self._edited.add(sentence)
        elif action == "supply":
            self._supplied[start].append(finding)
            self._edited.add(sentence)

    def _add_segment(self, segment: Finding) -> None:
        """It replaces those with its label that it overlaps."""
        by_word, words = self._segments[segment.label], range(segment.start, segment.end)
        for word in words:
            if old := by_word.get(word):
                marks = union(self.grammar.masks[f"segment.{part}"][old.label] for part in SPAN_PARTS)
                self._change(old.start, old.end, remove=marks)
                for covered in range(old.start, old.end):
                    del by_word[covered]
        by_word.update(dict.fromkeys(words, segment))
        head = segment.anchor[1] - 1 if segment.anchor else None
        self.grammar.mark(self._symbols, "segment", segment.label, segment.start, segment.end, head)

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
