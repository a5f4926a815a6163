"""The coordinator: reads the inputs, hands out shards, and publishes what comes back."""

import sqlite3
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from enum import Enum
from itertools import chain, islice
from pathlib import Path

from spacy_techtext.batch.destinations import OutputFolder, OutputStream
from spacy_techtext.batch.item import Input
from spacy_techtext.batch.job import Job, Shard, ShardResult, WrittenDocument
from spacy_techtext.batch.pools import InlinePool, ProcessPool, WorkerPool
from spacy_techtext.batch.worker import Advance
from spacy_techtext.core.errors import InputError
from spacy_techtext.output.formats import FORMATS

Destination = OutputFolder | OutputStream
_MOST_DEATHS_IN_A_ROW = 20  # More than it takes to isolate one document that kills its worker.
_OVERHEAD = 500  # What any document costs, as bytes of source.
_BULKY_SUFFIXES, _BULK = (".pdf", ".docx", ".png", ".jpg", ".jpeg", ".tif", ".tiff"), 10  # Most of them is not text.
_SMALLEST_SHARE = 16
_MOST_AHEAD = 32


@dataclass
class RunTotals:
    """The documents of a run, by what became of them, and their annotations."""

    written: int = 0
    earlier: int = 0
    repeated: int = 0
    failed: int = 0
    counts: Counter[str] = field(default_factory=Counter)

    @property
    def met(self) -> int:
        return self.written + self.earlier + self.repeated + self.failed


@dataclass
class CorpusRun:
    """Writes each of its inputs exactly once, with one process, several, or a Dask cluster."""

    job: Job
    output: Destination
    jobs: int = 1
    scheduler: str | None = None
    shard_size: int | None = None
    on_progress: Advance = max
    on_failure: Callable[[str], object] = str
    on_warning: Callable[[str], object] = str
    totals: RunTotals = field(default_factory=RunTotals)  # Up to date even when `annotate` is cut short.

    def annotate(self, inputs: Iterable[Input]) -> None:
        with ExitStack() as stack:
            stack.enter_context(closing(self.output))
            ledger = stack.enter_context(closing(_DocumentLedger(self.output.earlier())))
            new = self._admit(inputs, ledger)
            if first := list(islice(new, 2)):
                self._check_room(first)
                pool = stack.enter_context(closing(self._open_pool(is_alone=len(first) == 1)))
                self._work(pool, chain(first, new))
            self.output.finish()

    def _admit(self, inputs: Iterable[Input], ledger: "_DocumentLedger") -> Iterator[Input]:
        for item in inputs:
            try:
                admission = ledger.admit(item)
            except InputError as error:
                self._fail(str(error))
            else:
                if admission is _Admission.NEW:
                    yield item
                    continue
                self.totals.earlier += admission is _Admission.EARLIER
                self.totals.repeated += admission is _Admission.REPEATED
            self.on_progress(1, item.progress)

    def _check_room(self, first: list[Input]) -> None:
        if len(first) > 1 and isinstance(self.output, OutputStream) and not FORMATS[self.job.to].holds_many:
            raise InputError(f"a file of --to {self.job.to} holds one document; for several, give -o FOLDER")

    def _open_pool(self, *, is_alone: bool) -> WorkerPool:
        common = self.job, self.output.scratch, self.on_progress
        if self.scheduler is None:
            return InlinePool(*common) if self.jobs == 1 or is_alone else ProcessPool(*common, self.jobs)
        from spacy_techtext.batch.cluster import DaskPool

        cluster = DaskPool(*common, self.scheduler, shares_scratch=isinstance(self.output, OutputFolder))
        if not cluster.workers():
            self.on_warning(f"the scheduler at {self.scheduler} has no workers yet; waiting for one")
        return cluster

    def _work(self, pool: WorkerPool, inputs: Iterator[Input]) -> None:
        shards = _plan_shards(
            inputs,
            self.output.first_number,
            workers=max(pool.workers(), 1),
            shard_bytes=self.output.shard_bytes,
            shard_size=self.shard_size,
        )
        again: list[Shard] = []
        running = deaths = 0
        while True:
            while pool.has_room() and (upcoming := again.pop(0) if again else next(shards, None)):
                pool.submit(upcoming)
                running += 1
            if not running:
                return
            shard, result = pool.take()
            running -= 1
            deaths = deaths + 1 if result is None else 0
            if result is not None:
                self._publish(shard, result)
            elif deaths > _MOST_DEATHS_IN_A_ROW + pool.workers():
                raise InputError("the workers keep dying; see whether they run out of memory, then resume")
            elif smaller := _retries(shard):
                again += smaller
            else:
                cause = "the workers that read it died, perhaps for lack of memory"
                self._publish(shard, ShardResult(failures=[f"{shard.inputs[0].place}: {cause}"]))

    def _publish(self, shard: Shard, result: ShardResult) -> None:
        self.output.publish(shard, result)
        self.totals.written += len(result.done)
        self.totals.counts.update(result.counts)
        for warning in result.warnings:
            self.on_warning(warning)
        for failure in result.failures:
            self._fail(failure)

    def _fail(self, message: str) -> None:
        self.totals.failed += 1
        self.output.log_failure(message)
        self.on_failure(message)


class _Admission(Enum):
    NEW = "new"
    EARLIER = "earlier"  # An earlier run wrote it.
    REPEATED = "repeated"  # This run has already met it.


class _DocumentLedger:
    """The documents met so far, in a temporary database: millions of ids would fill the memory."""

    def __init__(self, earlier: Iterable[WrittenDocument]) -> None:
        self._db = sqlite3.connect("")
        self._db.execute(
            "CREATE TABLE met (id TEXT PRIMARY KEY, origin TEXT UNIQUE, stamp, checksum, is_from_this_run)"
        )
        self._db.executemany("INSERT OR IGNORE INTO met VALUES (?, ?, ?, ?, 0)", earlier)

    def admit(self, item: Input) -> _Admission:
        """Raises InputError for a document that cannot be read, or whose id stands for other content."""
        if isinstance(item.content, InputError):
            raise item.content
        query = "SELECT rowid, origin, stamp, checksum, is_from_this_run FROM met WHERE id = ? OR origin = ?"
        known = self._db.execute(query, (item.id, item.origin)).fetchone()
        if known is None:
            self._db.execute("INSERT INTO met VALUES (?, ?, ?, NULL, 1)", (item.id, item.origin, item.stamp))
            return _Admission.NEW
        row, origin, stamp, checksum, is_from_this_run = known
        if (origin, stamp) != (item.origin, item.stamp) and (checksum or stamp) != item.checksum():
            cause = f"another document has the id {item.id!r}"
            if origin == item.origin and not is_from_this_run:
                cause = "it has changed since it was annotated into this folder; write to a new one"
            raise InputError.at(item.place, None, cause)
        self._db.execute("UPDATE met SET is_from_this_run = 1 WHERE rowid = ?", (row,))
        return _Admission.REPEATED if is_from_this_run else _Admission.EARLIER

    def close(self) -> None:
        self._db.close()


def _plan_shards(
    inputs: Iterable[Input], start: int, *, workers: int, shard_bytes: int, shard_size: int | None
) -> Iterator[Shard]:
    """Shards of `shard_size` documents, or else of about `shard_bytes`.

    Shards by bytes shrink towards the end of the input, so that all workers finish together.
    """

    def weight(item: Input) -> int:
        if shard_size:
            return 1
        is_bulky = isinstance(item.content, Path) and item.place.lower().endswith(_BULKY_SUFFIXES)
        return item.size // (_BULK if is_bulky else 1) + _OVERHEAD

    full = shard_size or shard_bytes
    shares = 1 if shard_size or workers == 1 else 2 * workers
    source, ahead, ahead_weight = iter(inputs), deque[Input](), 0
    while True:
        is_ending = False
        while ahead_weight < full * min(shares, _MOST_AHEAD) and not is_ending:
            if item := next(source, None):
                ahead.append(item)
                ahead_weight += weight(item)
            is_ending = item is None
        if not ahead:
            return
        wanted = max(ahead_weight // shares, full // _SMALLEST_SHARE, 1) if is_ending else full
        taken, rest = [], ahead_weight - wanted
        while ahead and ahead_weight > rest:
            taken.append(ahead.popleft())
            ahead_weight -= weight(taken[-1])
        yield Shard(start, taken)
        start += len(taken)


def _retries(shard: Shard) -> list[Shard]:
    """What to try after a shard's worker has died. Halving isolates a document that kills every worker."""
    if len(shard.inputs) == 1:
        return [Shard(shard.start, shard.inputs, attempt=2)] if shard.attempt == 1 else []
    half = len(shard.inputs) // 2
    return [Shard(shard.start, shard.inputs[:half]), Shard(shard.start + half, shard.inputs[half:])]
