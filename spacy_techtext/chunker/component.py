"""The layered chunker and its scorer."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise, repeat
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.scorer import PRFScore
from spacy.tokens import Doc, Span
from spacy.training import Example

from spacy_techtext.chunker import DATA
from spacy_techtext.chunker.attributes import CHUNKS, NounChunks, chunk_table
from spacy_techtext.chunker.cascade import HEAD, SCANS, START, SYMBOL, Cascade
from spacy_techtext.chunker.inputs import ScanBatch, ScanReader, ScanWords
from spacy_techtext.chunker.trees import CHUNK_LABELS, NODE, PACKED_NUMBER, packed_offsets, tree_index
from spacy_techtext.core.component import Scorer, SpanComponent
from spacy_techtext.core.index import index_of
from spacy_techtext.core.realign import realign_if_retokenized
from spacy_techtext.core.spacy_internals import SpanRow, set_span_group, span_group
from spacy_techtext.core.store import layer_spans, stored
from spacy_techtext.rules.files import RuleFiles
from spacy_techtext.rules.grammar import Stage
from spacy_techtext.rules.tables import LookupColumn, Numbers

_LOCK = Lock()  # The tables of a cascade grow while it runs.


class ChunkParse(NamedTuple):
    """Each table has the rows label, start, end and head."""

    words: ScanWords
    labels: tuple[str | None, ...]  # What the numbers in the trees and utterances stand for.
    trees: bytes
    utterances: bytes
    chunks: Numbers  # Its labels are places in CHUNK_LABELS.


class ScanExplanation(NamedTuple):
    """One match of a scan's rule, as `Chunker.explain` lists it.

    Args:
        scan: The scan's name.
        rule: The rule's name.
        span: What it matched.
        captures: What each name captured.

    Example:
        >>> match = nlp.get_pipe("techtext_chunker").explain(nlp("Pumps leak."))[0]
        >>> match.scan, match.rule, match.span
        ('verb_groups', 'finite', leak)
    """

    scan: str
    rule: str
    span: Span
    captures: dict[str, list[Span]]


class Chunker(SpanComponent[ChunkParse]):
    """`techtext_chunker`: a layered parser that finds noun groups, noun phrases, prepositional phrases and verb groups.

    It sets `doc.spans["chunks"]` and `doc.noun_chunks`, and on spans `._.head`, `._.conjuncts`, `._.tree` and
    `._.utterance`. It warns if its scans test tags and a Doc has none.

    Args:
        nlp: The pipeline.
        name: The component's name in it.
        scans: Rule files in order: shipped names or paths.
        spans_key: The key in `doc.spans`. `doc.noun_chunks` and the patterns read only "chunks".
        overwrite: Replace the spans that the group has; otherwise add to them.
        scorer: Gives `chunks_p`, `chunks_r`, `chunks_f` and `chunks_per_type`.

    Example:
        >>> list(nlp("The old pump moves cold water.").noun_chunks)
        [The old pump, cold water]
    """

    layer = CHUNKS

    def __init__(
        self,
        nlp: Language,
        name: str,
        *,
        scans: Iterable[str],
        scorer: Scorer | None,
        spans_key: str = CHUNKS,
        overwrite: bool = True,
    ) -> None:
        super().__init__(name, scorer, spans_key=spans_key, overwrite=overwrite)
        self._files = RuleFiles(DATA, scans)
        for label in CHUNK_LABELS:
            nlp.vocab.strings.add(label)
        # Every Doc takes this from its Vocab, and so do those that come back from a DocBin or a worker.
        nlp.vocab.get_noun_chunks = NounChunks.around(nlp.vocab.get_noun_chunks)

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels of the chunks."""
        return CHUNK_LABELS

    @cached_property
    def _cascade(self) -> Cascade:
        return Cascade(self._files.parse(SCANS))

    @cached_property
    def _reader(self) -> ScanReader:
        return ScanReader(self._cascade)

    @cached_property
    def _chunk_numbers(self) -> LookupColumn[str | None]:
        """For each label of the cascade, its place in CHUNK_LABELS, counted from 1. Other labels come last."""
        numbers: dict[str | None, int] = {label: number for number, label in enumerate(CHUNK_LABELS, 1)}
        return LookupColumn(self._cascade.labels, lambda label: numbers.get(label, len(numbers) + 1))

    @cached_property
    def _needs_tags(self) -> bool:
        """Whether a scan tests a tag that no scan gives."""
        atoms = [atom for atom in self._cascade.grammar.atoms if atom.feature in ("tag", "head", "first")]
        return any(atom.globs or not atom.values <= self._cascade.given_tags for atom in atoms)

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

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]] | None = None,
        *,
        nlp: Language | None = None,
        scans: Sequence[str] = (),
    ) -> None:
        """Read the rule files, and then those of `scans`, which `[initialize.components]` of a config may give."""
        for path in scans:
            self.add_rules(path)
        self.prepare()

    def set_annotations(self, doc: Doc, matches: ChunkParse) -> None:
        """Write the chunks and trees that `match` found to the Doc."""
        words, labels, trees, utterances, chunks = matches
        rows: Iterable[SpanRow] = _span_rows(doc, words, chunks)
        if kept := [] if self.overwrite else layer_spans(doc, self.spans_key):
            own = [(span.start, span.end, span.start_char, span.end_char, span.label, span.id) for span in kept]
            rows = sorted(dict.fromkeys([*own, *rows]), key=lambda row: (row[0], -row[1]))
        group = set_span_group(doc, self.spans_key, rows)
        # The span attributes describe the group "chunks", where a pipeline has several chunkers.
        if self.spans_key == CHUNKS or span_group(doc, CHUNKS) is None:
            stored(doc)[CHUNKS] = (*map(packed_offsets, words.offsets), words.supplied, labels, trees, utterances)
            tree_index.forget(doc)
            NounChunks.serve(doc)
        if self.spans_key == CHUNKS and not (words.supplied or kept):
            chunk_table.set(doc, (group, chunks))
            index_of(doc).cache["chunks"] = chunks

    def explain(self, doc: Doc) -> list[ScanExplanation]:
        """Return what each rule of each scan matches, in order. The Doc is left as it is."""
        realign_if_retokenized(doc)
        found = []
        for scan, symbols, spans in self.stage_inputs(doc):
            for match in scan.scan(symbols):
                ranges = {"": [(match.start, match.end)], **match.captures}
                held = {name: [doc[spans[a].start : spans[b - 1].end] for a, b in own] for name, own in ranges.items()}
                found.append(ScanExplanation(scan.name, match.rule.name, held.pop("")[0], held))
        return found

    def stage_inputs(self, doc: Doc) -> list[tuple[Stage, list[int], list[Span]]]:
        # For `techtext rules explain`: what each scan sees of each sentence, as symbols and their spans.
        found: list[tuple[Stage, list[int], list[Span]]] = []

        def listen(scan: Stage, symbols: list[int], places: list[tuple[int, int, int]]) -> None:
            bounds = [(starts[start], ends[end - 1]) for start, end, _ in places]
            found.append((scan, symbols, [doc[start:end] for start, end in bounds]))

        with _LOCK:
            batch = self._reader.read([doc])
            starts, ends, *_ = batch.words[0]
            self._cascade.run(batch.input, listen)
        return found

    def state(self) -> dict[str, Any]:
        self.prepare()
        return {"scans": self._files.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._files.restore(state["scans"])

    def _match_all(self, docs: list[Doc]) -> list[ChunkParse]:
        with _LOCK:
            batch = self._reader.read(docs)
            trees, utterances = self._cascade.run(batch.input)
            labels, chunks = tuple(self._cascade.labels.things), _chunks(trees, self._chunk_numbers, batch)
        if batch.has_untagged_doc and self._needs_tags:
            cause = "it finds no chunks in a Doc without tags; put a tagger before it, or disable it too"
            warnings.warn(f"{self.name}: {cause}", stacklevel=1)
        tables = _packed(trees, batch), _packed(utterances, batch), _split(chunks, batch)
        return list(map(ChunkParse, batch.words, repeat(labels), *tables))


def _chunks(trees: Numbers, chunk_numbers: LookupColumn[str | None], batch: ScanBatch) -> Numbers:
    """The outermost trees of each chunk label."""
    numbers = chunk_numbers(trees[SYMBOL]) - 1
    # Each label's trees are moved to a range of their own, so that one running maximum serves all.
    order = numbers.argsort(kind="stable")
    starts, ends = trees[START:HEAD].take(order, axis=1) + numbers.take(order) * batch.offsets[-1]
    numbers[order[1:][starts[1:] < np.maximum.accumulate(ends[:-1])]] = len(CHUNK_LABELS)
    kept = (numbers < len(CHUNK_LABELS)).nonzero()[0]
    chunks: Numbers = trees.take(kept, axis=1)
    chunks[SYMBOL] = numbers.take(kept)
    if batch.first_nouns:  # A number or an adjective is no part of a noun group: "5 [mM EDTA]".
        starts, groups = np.arange(batch.offsets[-1]), chunks[SYMBOL] == CHUNK_LABELS.index("NG")
        starts[list(batch.first_nouns)] = list(batch.first_nouns.values())
        chunks[START][groups] = starts[chunks[START][groups]]
    return chunks


def _by_doc(table: Numbers, batch: ScanBatch) -> tuple[Numbers, list[int]]:
    """The table in the order of the Docs and counted in each one's own words, and where each one's share begins."""
    if len(batch.words) == 1:
        return table, [0, table.shape[1]]
    offsets = np.array(batch.offsets)
    owners = offsets.searchsorted(table[START], "right") - 1
    table = np.concatenate([table[:START], table[START:] - offsets[owners]]).take(owners.argsort(kind="stable"), 1)
    return table, [0, *np.bincount(owners, minlength=len(batch.words)).cumsum().tolist()]


def _split(table: Numbers, batch: ScanBatch) -> list[Numbers]:
    table, bounds = _by_doc(table, batch)
    return [table[:, start:end].copy() for start, end in pairwise(bounds)]


def _packed(table: Numbers, batch: ScanBatch) -> list[bytes]:
    table, bounds = _by_doc(table, batch)
    packed, size = table.T.astype(PACKED_NUMBER).tobytes(), NODE.size
    return [packed[start * size : end * size] for start, end in pairwise(bounds)]


def _span_rows(doc: Doc, words: ScanWords, chunks: Numbers) -> Iterator[SpanRow]:
    label_ids = list(map(doc.vocab.strings.add, CHUNK_LABELS))
    starts, ends, (start_chars, end_chars), supplied = words
    return (
        (starts[first], ends[after - 1], start_chars[first], end_chars[after - 1], label_ids[label], 0)
        for label, first, after in zip(*(row.data for row in chunks[:HEAD]), strict=True)
        if not supplied or starts[first] < ends[after - 1]
    )


def score_chunks(examples: Iterable[Example], *, spans_key: str = CHUNKS, **settings: Any) -> dict[str, Any]:
    """References without the span group are left out; if all are, the scores are None."""
    total, by_label, scored = PRFScore(), defaultdict[str, PRFScore](PRFScore), False
    for example in examples:
        if spans_key not in example.reference.spans:
            continue
        scored = True
        found, wanted = _scored_chunks(example.predicted, spans_key), _scored_chunks(example.reference, spans_key)
        total.score_set(found, wanted)
        for label in {chunk[0] for chunk in found | wanted}:
            by_label[label].score_set(*({one for one in side if one[0] == label} for side in (found, wanted)))
    if not scored:
        return dict.fromkeys(["chunks_p", "chunks_r", "chunks_f", "chunks_per_type"])
    return {
        "chunks_p": total.precision,
        "chunks_r": total.recall,
        "chunks_f": total.fscore,
        "chunks_per_type": {label: by_label[label].to_dict() for label in sorted(by_label)},
    }


def _scored_chunks(doc: Doc, spans_key: str) -> set[tuple[str, int, int]]:
    """Bounds count the characters other than white space, so the two Docs may differ in tokens and in spacing."""
    offsets = [0]
    for token in doc:
        offsets.append(offsets[-1] + len("".join(token.text.split())))
    return {(span.label_, offsets[span.start], offsets[span.end]) for span in layer_spans(doc, spans_key)}
