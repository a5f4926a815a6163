"""The layered chunker: noun groups, noun phrases, prepositional phrases, verb groups and utterance types."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import pairwise, repeat
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, Span

from spacy_techtext.chunker import DATA
from spacy_techtext.chunker.attributes import NounChunks
from spacy_techtext.chunker.inputs import Batch, BatchReader, Words
from spacy_techtext.chunker.trees import CHUNK_LABELS, NODE, PACKED_NUMBER
from spacy_techtext.core.component import Component, Scorer
from spacy_techtext.core.index import index_of
from spacy_techtext.core.spacy_internals import SpanRow, set_span_group
from spacy_techtext.core.store import stored
from spacy_techtext.rules.cascade import END, HEAD, START, SYMBOL, Cascade
from spacy_techtext.rules.effects import SCANS
from spacy_techtext.rules.files import RuleFiles
from spacy_techtext.rules.grammar import RuleMatch, Stage
from spacy_techtext.rules.tables import Numbers

_LOCK = Lock()  # The tables of a cascade grow while it runs.


class Parse(NamedTuple):
    """Each table has the rows label, start, end and head."""

    words: Words
    labels: tuple[str | None, ...]  # What the numbers in the trees and utterances stand for.
    trees: bytes
    utterances: bytes
    chunks: Numbers  # Its labels are places in CHUNK_LABELS.


class ScanExplanation(NamedTuple):
    scan: str
    rule: str
    span: Span
    captures: dict[str, list[Span]]


class Chunker(Component[Parse]):
    def __init__(self, nlp: Language, name: str, *, scans: Iterable[str], scorer: Scorer | None) -> None:
        super().__init__(name, scorer)
        self._files = RuleFiles(DATA, scans)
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

    def match(self, doc: Doc) -> Parse:
        return self._match_all([doc])[0]

    def set_annotations(self, doc: Doc, matches: Parse) -> None:
        words, labels, trees, utterances, chunks = matches
        set_span_group(doc, "chunks", _span_rows(doc, words, chunks))
        stored(doc)["chunks"] = (words.start_chars, words.end_chars, words.supplied, labels, trees, utterances)
        NounChunks.serve(doc)
        cache = index_of(doc).cache
        cache.pop("forest", None)
        cache["chunks"] = None if words.supplied else chunks

    def explain(self, doc: Doc) -> list[ScanExplanation]:
        """What each rule of each scan matches, in order. The Doc is left as it is."""
        found = []

        def listen(scan: Stage, match: RuleMatch, elements: Numbers) -> None:
            def span(start: int, end: int) -> Span:
                return doc[words.starts[elements[START, start]] : words.ends[elements[END, end - 1] - 1]]

            captures = {name: [span(*place) for place in places] for name, places in match.captures.items()}
            found.append(ScanExplanation(scan.name, match.rule.name, span(match.start, match.end), captures))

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

    def _match_all(self, docs: list[Doc]) -> list[Parse]:
        with _LOCK:
            batch = self._reader.read(docs)
            self._cascade.run(batch.stream)
            trees = np.concatenate(batch.stream.trees[::-1], axis=1)
            trees = trees.compress(trees[SYMBOL] != self._cascade.labels[None], axis=1)
            trees = trees.take(trees[START].argsort(kind="stable"), axis=1)
            labels, utterances = tuple(self._cascade.labels.things), np.concatenate(batch.stream.utterances, axis=1)
            chunks = self._chunks(trees, batch)
        return list(
            map(
                Parse,
                batch.words,
                repeat(labels),
                _packed(trees, batch),
                _packed(utterances, batch),
                _split(chunks, batch),
            )
        )

    def _chunks(self, trees: Numbers, batch: Batch) -> Numbers:
        """The outermost trees of each chunk label."""
        labels, numbers = self._cascade.labels, np.full(trees.shape[1], -1)
        for number, label in enumerate(CHUNK_LABELS):
            own = (trees[SYMBOL] == labels[label]).nonzero()[0]
            is_outermost = np.ones(len(own), bool)
            is_outermost[1:] = trees[START][own[1:]] >= np.maximum.accumulate(trees[END][own[:-1]])
            numbers[own[is_outermost]] = number
        chunks: Numbers = trees.compress(numbers >= 0, axis=1)
        chunks[SYMBOL] = numbers[numbers >= 0]
        if batch.first_nouns:  # A number or an adjective is no part of a noun group: "5 [mM EDTA]".
            starts, groups = np.arange(batch.offsets[-1]), chunks[SYMBOL] == CHUNK_LABELS.index("NG")
            starts[list(batch.first_nouns)] = list(batch.first_nouns.values())
            chunks[START][groups] = starts[chunks[START][groups]]
        return chunks


def _by_doc(table: Numbers, batch: Batch) -> tuple[Numbers, list[int]]:
    """The table in the order of the Docs and counted in each one's own words, and where each one's share begins."""
    offsets = np.array(batch.offsets)
    owners = offsets.searchsorted(table[START], "right") - 1
    table = np.concatenate([table[:START], table[START:] - offsets[owners]]).take(owners.argsort(kind="stable"), 1)
    return table, [0, *np.bincount(owners, minlength=len(batch.words)).cumsum().tolist()]


def _split(table: Numbers, batch: Batch) -> list[Numbers]:
    table, bounds = _by_doc(table, batch)
    return [table[:, start:end].copy() for start, end in pairwise(bounds)]


def _packed(table: Numbers, batch: Batch) -> list[bytes]:
    table, bounds = _by_doc(table, batch)
    packed, size = table.T.astype(PACKED_NUMBER).tobytes(), NODE.size
    return [packed[start * size : end * size] for start, end in pairwise(bounds)]


def _span_rows(doc: Doc, words: Words, chunks: Numbers) -> list[SpanRow]:
    label_ids = list(map(doc.vocab.strings.add, CHUNK_LABELS))
    starts, ends, start_chars, end_chars, supplied = words
    return [
        (starts[first], ends[after - 1], start_chars[first], end_chars[after - 1], label_ids[label], 0)
        for label, first, after in zip(*chunks[:HEAD].tolist(), strict=True)
        if not supplied or starts[first] < ends[after - 1]
    ]
