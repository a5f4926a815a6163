"""A document as the rules see it, which changes as their actions are applied."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import itemgetter, or_
from typing import NamedTuple

from spacy_techtext.grammar.grammar import Grammar
from spacy_techtext.grammar.model import SPAN_PARTS
from spacy_techtext.grammar.symbols import union
from spacy_techtext.patterns.concepts import Concepts, Hierarchy
from spacy_techtext.patterns.findings import Finding, Range


class Elements(NamedTuple):
    """A sentence without its hidden words and with those supplied. Element `i` is the words `starts[i]:ends[i]`."""

    symbols: list[int]
    starts: Sequence[int]
    ends: Sequence[int]


class Sheet:
    def __init__(
        self,
        grammar: Grammar,
        hierarchy: Hierarchy,
        words: Sequence[str],
        symbols: list[int],
        concepts: list[Concepts],
        sentences: list[Range],
    ) -> None:
        """`symbols` answer every test but those on concepts and on what the rules themselves find."""
        if "concept" in grammar.features:
            symbols = list(map(or_, symbols, map(grammar.masks["concept"].__getitem__, concepts)))
        self.grammar = grammar
        self.hierarchy = hierarchy
        self.words = words
        self.concepts = concepts
        self.sentences = sentences
        self.findings: list[Finding] = []
        self.framed: set[int] = set()  # The numbers of the sentences that hold a frame.
        self._symbols = symbols
        self._topics: set[str] = set()
        self._segments: dict[str, dict[int, Finding]] = defaultdict(dict)  # By label, then by each of their words.
        self._hidden: set[int] = set()
        self._supplied: dict[int, list[Finding]] = defaultdict(list)
        self._edited: set[int] = set()
        self._feature_bits: dict[str, int] = {}

    def sentence_of(self, word: int) -> int:
        return bisect_right(self.sentences, word, key=itemgetter(0)) - 1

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
        if action == "segment":
            self._add_segment(finding)
        elif action == "frame":
            self.framed.add(self.sentence_of(start))
            for concept in self.hierarchy.expand((label,)):
                self.grammar.mark(self._symbols, "frame", concept, start, end)
        elif action == "concept":
            self.concepts[start:end] = [self.hierarchy.expand((label, *own)) for own in self.concepts[start:end]]
            self._change(start, end, add=self.grammar.masks["concept"][self.hierarchy.expand((label,))])
        elif action == "tag":
            self._change(start, end, add=self.grammar.masks["tag"][label], remove=self._bits("tag"))
        elif action == "topic" and label not in self._topics:
            self._topics.add(label)
            self._change(0, len(self._symbols), add=self.grammar.masks["topic"][label])
        elif action == "hide":
            self._hidden.update(range(start, end))
            self._edited.add(self.sentence_of(start))
        elif action == "supply":
            self._supplied[start].append(finding)
            self._edited.add(self.sentence_of(start))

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
        masks, word = self.grammar.masks, finding.label
        own = masks["word"][word] | masks["root"][word] | masks["tag"][finding.options.get("tag", "")]
        own |= masks["concept"][self.hierarchy.of_words([word])[0]] | masks["topic"][tuple(self._topics)]
        # It must not cut in two an earlier result that it stands within.
        return own | self._symbols[finding.start - 1] & self._symbols[finding.start] & self._bits(".in")

    def _bits(self, ending: str) -> int:
        """The bits of all tests on the features whose names end so."""
        if ending not in self._feature_bits:
            atoms = self.grammar.atoms.items()
            self._feature_bits[ending] = union(bit for atom, bit in atoms if atom.feature.endswith(ending))
        return self._feature_bits[ending]
