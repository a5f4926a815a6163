"""Run the patterns that have a trigger: each with its own Matcher, on a small Doc of the words around the trigger."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from spacy.matcher import Matcher
from spacy.tokens import Doc

from spacy_techtext.core.index import index_of
from spacy_techtext.core.words import sentence_word_ranges, word_offsets, words_of
from spacy_techtext.entities.token_patterns import COPIED, DocConcepts, encoded, named_concepts
from spacy_techtext.entities.triggers import EDGE, TriggerIndex, TriggerPlace, TriggerPlan
from spacy_techtext.rules.concepts import ConceptHierarchy

_ALIASES = {"IS_SENT_START": "SENT_START"}


class WindowPattern:
    """A pattern with a `trigger`, and perhaps a `context` of tokens that are no part of the entity.

    Args:
        matcher: An empty Matcher.
    """

    def __init__(self, entry: Mapping[str, Any], matcher: Matcher) -> None:
        pattern = entry["pattern"]
        self.entry, self.matcher = entry, matcher
        self.plan = TriggerPlan(pattern, entry["trigger"])
        self.concepts = frozenset(named_concepts(pattern))
        before, after = entry.get("context", (0, 0))
        self.entity = range(before, len(pattern) - after)
        tested = {_ALIASES.get(name, name) for token in pattern for name in map(str.upper, token)}
        self.columns = tuple(name for name in COPIED if name in tested)
        matcher.add(entry["label"], [encoded(pattern)])


class WindowMatch(NamedTuple):
    """`start` and `end` count tokens."""

    pattern: WindowPattern
    start: int
    end: int


class WindowMatcher:
    """Matches patterns around their triggers, within one sentence and paragraph.

    Args:
        own: The concepts whose words are triggers.
        hierarchy: Gives the concepts that the patterns test.
    """

    def __init__(
        self, patterns: Sequence[WindowPattern], own: ConceptHierarchy, hierarchy: Callable[[], ConceptHierarchy]
    ) -> None:
        self.patterns = patterns
        self._triggers = TriggerIndex([pattern.plan for pattern in patterns], own.words_below, own.of_word)
        self._hierarchy = hierarchy

    def __call__(self, doc: Doc) -> list[WindowMatch]:
        places = self._triggers.places(words_of(doc).words) if self.patterns else None
        if not places:
            return []
        windows = _DocWindows(doc, self._hierarchy)
        return [match for place in places for match in windows.matches(self.patterns[place.pattern], place)]


class _DocWindows:
    def __init__(self, doc: Doc, hierarchy: Callable[[], ConceptHierarchy]) -> None:
        self._doc, self._hierarchy = doc, hierarchy
        self._text, self._words, self._offsets = index_of(doc).text, words_of(doc), word_offsets(doc)
        self._sentences = sentence_word_ranges(doc)
        self._columns: dict[tuple[str, ...], Any] = {}

    def matches(self, pattern: WindowPattern, place: TriggerPlace) -> Iterator[WindowMatch]:
        first, last = self._sentences[bisect_right(self._sentences, (place.trigger + 1,)) - 1]
        start, end = max(place.start, first), min(place.end, last)
        left, right = int(start > place.start), int(end < place.end)
        window, found = self._window(pattern, start, end, left, right), set()
        aligned: Any = pattern.matcher(window, allow_missing=True, with_alignments=True)
        for _, begin, _, tokens in aligned:
            inside = [i for i, token in enumerate(tokens, start - left + begin) if token in pattern.entity]
            if inside and start <= inside[0] and inside[-1] < end:
                found.add((inside[0], inside[-1] + 1))
        for extent in found:
            if self._is_in_one_paragraph(*extent):
                yield WindowMatch(pattern, *self._words.tokens(*extent))

    def _window(self, pattern: WindowPattern, start: int, end: int, left: int, right: int) -> Doc:
        """These words, with `left` and `right` edge tokens around them."""
        text, ends = self._text, self._offsets.ends
        words = [*[EDGE] * left, *self._words.words[start:end], *[EDGE] * right]
        spaces = [*[True] * left, *[text[at : at + 1].isspace() for at in ends[start:end]], *[True] * right]
        window = Doc(self._doc.vocab, words, spaces)
        if names := [*pattern.columns, *["ENT_KB_ID"] * bool(pattern.concepts)]:
            values: Any = np.zeros((len(words), len(names)), np.uint64)
            rows = values[left : left + end - start]
            if pattern.columns:
                rows[:, : len(pattern.columns)] = self._array(pattern.columns).take(self._words.starts[start:end], 0)
            if pattern.concepts:
                rows[:, -1] = self._concepts.hashes(start, end, pattern.concepts)
            window.from_array(list(names), values)
        return window

    def _array(self, columns: tuple[str, ...]) -> Any:
        if columns not in self._columns:
            self._columns[columns] = self._doc.to_array(list(columns)).reshape(-1, len(columns))
        return self._columns[columns]

    def _is_in_one_paragraph(self, start: int, end: int) -> bool:
        (starts, ends), text = self._offsets, self._text
        return all(text.count("\n", ends[at - 1], starts[at]) < 2 for at in range(start + 1, end))

    @cached_property
    def _concepts(self) -> DocConcepts:
        return DocConcepts(self._doc, self._hierarchy())
