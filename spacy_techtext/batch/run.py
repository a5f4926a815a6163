"""The coordinator: reads the inputs, hands out shards, and publishes what comes back."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from itertools import chain, islice

from spacy_techtext.batch.folder import OutputFolder
from spacy_techtext.batch.item import Input
from spacy_techtext.batch.job import Job, Result, Shard
from spacy_techtext.batch.ledger import Ledger, Standing
from spacy_techtext.batch.planning import plan_shards, retries
from spacy_techtext.batch.pools import LocalProcesses, OwnProcess, Pool
from spacy_techtext.batch.stream import OutputStream
from spacy_techtext.core.errors import InputError
from spacy_techtext.output.formats import FORMATS

Output = OutputFolder | OutputStream
_MOST_DEATHS_IN_A_ROW = 20  # More than it takes to corner one deadly document.


@dataclass
class Tally:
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
    job: Job
    output: Output
    jobs: int = 1
    scheduler: str | None = None
    shard_size: int | None = None
    on_progress: Callable[[int], object] = int  # Given the bytes of input that one more document accounts for.
    on_failure: Callable[[str], object] = str
    on_warning: Callable[[str], object] = str
    tally: Tally = field(default_factory=Tally)  # Up to date even when `annotate` is cut short.

    def annotate(self, inputs: Iterable[Input]) -> None:
        with ExitStack() as stack:
            stack.enter_context(closing(self.output))
            ledger = stack.enter_context(closing(Ledger(self.output.earlier())))
            new = self._admit(inputs, ledger)
            if first := list(islice(new, 2)):
                self._check_room(first)
                pool = stack.enter_context(closing(self._open_pool(is_alone=len(first) == 1)))
                self._work(pool, chain(first, new))
            self.output.finish()

    def _admit(self, inputs: Iterable[Input], ledger: Ledger) -> Iterator[Input]:
        for item in inputs:
            try:
                standing = ledger.admit(item)
            except InputError as error:
                self._fail(str(error))
            else:
                if standing is Standing.NEW:
                    yield item
                    continue
                self.tally.earlier += standing is Standing.EARLIER
                self.tally.repeated += standing is Standing.REPEATED
            self.on_progress(item.progress)

    def _check_room(self, first: list[Input]) -> None:
        if len(first) > 1 and isinstance(self.output, OutputStream) and not FORMATS[self.job.to].holds_many:
            raise InputError(f"an {self.job.to.upper()} file holds one document; for several, give -o FOLDER")

    def _open_pool(self, *, is_alone: bool) -> Pool:
        common = self.job, self.output.scratch, self.on_progress
        if self.scheduler is None:
            return OwnProcess(*common) if self.jobs == 1 or is_alone else LocalProcesses(*common, self.jobs)
        from spacy_techtext.batch.cluster import Cluster

        cluster = Cluster(*common, self.scheduler)
        if not cluster.workers():
            self.on_warning(f"the scheduler at {self.scheduler} has no workers yet; waiting for one")
        return cluster

    def _work(self, pool: Pool, inputs: Iterator[Input]) -> None:
        shards = plan_shards(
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
            elif smaller := retries(shard):
                again += smaller
            else:
                cause = "the workers that read it died, perhaps for lack of memory"
                self._publish(shard, Result(failures=[f"{shard.inputs[0].place}: {cause}"]))

    def _publish(self, shard: Shard, result: Result) -> None:
        self.output.publish(shard, result)
        self.tally.written += len(result.done)
        self.tally.counts.update(result.counts)
        for warning in result.warnings:
            self.on_warning(warning)
        for failure in result.failures:
            self._fail(failure)

    def _fail(self, message: str) -> None:
        self.tally.failed += 1
        self.output.log_failure(message)
        self.on_failure(message)
