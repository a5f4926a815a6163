"""The layered chunker: noun groups, noun phrases, prepositional phrases, verb groups and utterance types."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.strings import get_string_id
from spacy.tokens import Doc, Span, SpanGroup

from spacy_techtext.annotations.chunks import NounChunks
from spacy_techtext.annotations.store import stored
from spacy_techtext.annotations.trees import CHUNK_LABELS
from spacy_techtext.annotations.view import view_of
from spacy_techtext.components.base import Component, Scorer
from spacy_techtext.components.chunker_input import Batch, BatchReader, Words
from spacy_techtext.grammar.cascade import END, START, SYMBOL, Cascade
from spacy_techtext.grammar.effects import SCANS
from spacy_techtext.grammar.files import RuleFiles
from spacy_techtext.grammar.grammar import Match, Stage
from spacy_techtext.grammar.tables import Numbers

MAX_BATCH_TOKENS = 50_000  # Past this, reading more sentences side by side gains nothing.
_LABEL_IDS = {label: get_string_id(label) for label in CHUNK_LABELS}
_LOCK = Lock()  # The tables of a cascade grow while it runs.
Columns = list[list[Any]]  # Labels, starts, ends and heads.


class Parse(NamedTuple):
    words: Words
    trees: Columns
    chunks: Columns
    utterances: Columns


class Explanation(NamedTuple):
    scan: str
    rule: str
    span: Span
    captures: dict[str, list[Span]]


class Chunker(Component[Parse]):
    def __init__(self, nlp: Language, name: str, *, scans: Iterable[str], scorer: Scorer | None) -> None:
        super().__init__(name, scorer)
        self._files = RuleFiles("scans", scans)
        for label in CHUNK_LABELS:
            nlp.vocab.strings.add(label)
        # Every Doc takes this from its Vocab, and so do those that come back from a DocBin or a worker.
        nlp.vocab.get_noun_chunks = NounChunks.around(nlp.vocab.get_noun_chunks)

    @cached_property
    def _cascade(self) -> Cascade:
        return Cascade(self._files.parse(SCANS))

    @cached_property
    def _reader(self) -> BatchReader:
        return BatchReader(self._cascade)

    def add_rules(self, path: str | Path) -> None:
        """Read one more file of scans, after those of the config. A faulty one changes nothing."""
        before = self.state()
        try:
            self._files.add(path)
            self._forget()
            self.prepare()
        except ValueError:
            self.restore(before)
            raise

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        """Several times faster than one Doc at a time, unless they are long."""
        for batch in _batches(docs, batch_size):
            for doc, parse in zip(batch, self._parse(batch), strict=True):
                self.set_annotations(doc, parse)
                yield doc

    def match(self, doc: Doc) -> Parse:
        return self._parse([doc])[0]

    def set_annotations(self, doc: Doc, matches: Parse) -> None:
        words, trees, chunks, utterances = matches
        doc.spans["chunks"] = _span_group(doc, words, chunks)
        stored(doc)["chunks"] = [words.start_chars, words.end_chars, words.supplied, trees, utterances]
        NounChunks.serve(doc)
        cache = view_of(doc).cache
        cache.pop("forest", None)
        cache["chunks"] = None if words.supplied else chunks

    def explain(self, doc: Doc) -> list[Explanation]:
        """What each rule of each scan matches, in order. The Doc is left as it is."""
        found = []

        def listen(scan: Stage, match: Match, elements: Numbers) -> None:
            def span(start: int, end: int) -> Span:
                return doc[words.starts[elements[START, start]] : words.ends[elements[END, end - 1] - 1]]

            captures = {name: [span(*place) for place in places] for name, places in match.captures.items()}
            found.append(Explanation(scan.name, match.rule.name, span(match.start, match.end), captures))

        with _LOCK:
            batch = self._reader.read([doc])
            words = batch.words[0]
            self._cascade.run(batch.stream, listen)
        return found

    def state(self) -> dict[str, Any]:
        self.prepare()
        return {"scans": self._files.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._files.restore(state["scans"])

    def _parse(self, docs: Sequence[Doc]) -> list[Parse]:
        with _LOCK:
            batch = self._reader.read(docs)
            self._cascade.run(batch.stream)
            trees = np.concatenate(batch.stream.trees[::-1], axis=1)
            trees = trees.compress(trees[SYMBOL] != self._cascade.labels[None], axis=1)
            trees = trees.take(trees[START].argsort(kind="stable"), axis=1)
            tables = trees, self._chunks(trees, batch), np.concatenate(batch.stream.utterances, axis=1)
            return list(map(Parse, batch.words, *(self._by_doc(table, batch) for table in tables)))

    def _chunks(self, trees: Numbers, batch: Batch) -> Numbers:
        """The outermost trees of each chunk label."""
        labels, chosen = self._cascade.labels, np.zeros(trees.shape[1], bool)
        for label in CHUNK_LABELS:
            own = (trees[SYMBOL] == labels[label]).nonzero()[0]
            chosen[own[:1]] = True
            chosen[own[1:]] = trees[START][own[1:]] >= np.maximum.accumulate(trees[END][own[:-1]])
        chunks: Numbers = trees.compress(chosen, axis=1)
        if batch.units:  # A number counts a noun group, and is no part of it: "5 [mM EDTA]".
            starts, groups = np.arange(batch.offsets[-1]), chunks[SYMBOL] == labels["NG"]
            starts[list(batch.units)] = list(batch.units.values())
            chunks[START][groups] = starts[chunks[START][groups]]
        return chunks

    def _by_doc(self, table: Numbers, batch: Batch) -> list[Columns]:
        """Each Doc's share of a table, counted in its own words."""
        offsets = np.array(batch.offsets)
        owners = offsets.searchsorted(table[START], "right") - 1
        table = np.concatenate([table[:START], table[START:] - offsets[owners]]).take(owners.argsort(kind="stable"), 1)
        columns = [np.array(self._cascade.labels.things, object)[table[SYMBOL]].tolist(), *table[START:].tolist()]
        bounds = [0, *np.bincount(owners, minlength=len(batch.words)).cumsum().tolist()]
        return [[column[start:end] for column in columns] for start, end in pairwise(bounds)]


def _batches(docs: Iterable[Doc], size: int) -> Iterator[list[Doc]]:
    batch, tokens = [], 0
    for doc in docs:
        batch.append(doc)
        tokens += len(doc)
        if len(batch) >= size or tokens >= MAX_BATCH_TOKENS:
            yield batch
            batch, tokens = [], 0
    if batch:
        yield batch


def _span_group(doc: Doc, words: Words, chunks: Columns) -> SpanGroup:
    """A group copies the Spans that it is given. So we move one along, at a third of the cost of making each."""
    group = SpanGroup(doc, name="chunks")
    if not chunks[0]:
        return group
    for label in CHUNK_LABELS:
        doc.vocab.strings.add(label)
    span: Any = Span(doc, 0, 1)
    starts, ends, start_chars, end_chars, supplied = words
    append = group.append
    for label, first, after in zip(*chunks[:3], strict=True):
        after -= 1
        if supplied and starts[first] >= ends[after]:
            continue
        span.start, span.end, span.label = starts[first], ends[after], _LABEL_IDS[label]
        span.start_char, span.end_char = start_chars[first], end_chars[after]
        append(span)
    return group
