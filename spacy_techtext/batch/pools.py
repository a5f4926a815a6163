"""Where shards run on this machine: in the command's own process, or in several."""

import contextlib
import multiprocessing
import os
import signal
import threading
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Protocol

from spacy_techtext.batch.job import Job, Shard, ShardResult
from spacy_techtext.batch.worker import Advance, annotator_for, run_shard
from spacy_techtext.core.errors import InputError

_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class WorkerPool(Protocol):
    """Runs shards, and gives their results in the order in which they finish."""

    def workers(self) -> int: ...

    def has_room(self) -> bool: ...

    def submit(self, shard: Shard) -> None: ...

    def take(self) -> tuple[Shard, ShardResult | None]:
        """Wait for a submitted shard. Its result is None if its worker died."""

    def close(self) -> None: ...


class InlinePool:
    """Runs each shard in the command's own process."""

    def __init__(self, job: Job, scratch: Path, advance: Advance) -> None:
        self._job, self._scratch, self._advance = job, scratch, advance
        self._waiting: list[Shard] = []

    def workers(self) -> int:
        return 1

    def has_room(self) -> bool:
        return not self._waiting

    def submit(self, shard: Shard) -> None:
        self._waiting.append(shard)

    def take(self) -> tuple[Shard, ShardResult | None]:
        shard = self._waiting.pop()
        return shard, run_shard(self._job, self._scratch, shard, self._advance)

    def close(self) -> None:
        self._waiting.clear()


class ProcessPool:
    """Unlike the standard library's pools, this one knows which shard a dead worker had, and spares the others."""

    def __init__(self, job: Job, scratch: Path, advance: Advance, count: int) -> None:
        self._job, self._scratch, self._advance = job, scratch, advance
        self._processes: dict[Connection, multiprocessing.process.BaseProcess] = {}
        self._busy: dict[Connection, Shard] = {}
        for name in _THREAD_COUNTS:
            os.environ.setdefault(name, "1")
        for _ in range(count):
            self._start()

    def workers(self) -> int:
        return len(self._processes)

    def has_room(self) -> bool:
        return len(self._busy) < len(self._processes)

    def submit(self, shard: Shard) -> None:
        pipe = next(pipe for pipe in self._processes if pipe not in self._busy)
        self._busy[pipe] = shard
        with contextlib.suppress(ConnectionError):  # `take` will find that the worker is dead.
            pipe.send(shard)

    def take(self) -> tuple[Shard, ShardResult | None]:
        while True:
            ready = wait(list(self._busy))
            for pipe in [pipe for pipe in self._busy if pipe in ready]:
                try:
                    message = pipe.recv()
                except (EOFError, OSError):
                    self._stop(pipe)
                    self._start()
                    return self._busy.pop(pipe), None
                if isinstance(message, Exception):
                    raise message
                if isinstance(message, ShardResult):
                    return self._busy.pop(pipe), message
                self._advance(*message)

    def close(self) -> None:
        for pipe in list(self._processes):
            self._stop(pipe)

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs, self._job, self._scratch), daemon=True)
        # Ctrl-C is the coordinator's business, and a child inherits an ignored signal from its first moment.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        theirs.close()
        self._processes[ours] = process

    def _stop(self, pipe: Connection) -> None:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()


def _serve(pipe: Connection, job: Job, scratch: Path) -> None:
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with contextlib.suppress(InputError, OSError):  # The first shard will report it.
        annotator_for(job)
    with contextlib.suppress(EOFError, OSError):  # The coordinator is gone.
        while shard := pipe.recv():
            try:
                answer: ShardResult | Exception = run_shard(job, scratch, shard, lambda *step: pipe.send(step))
            except (InputError, OSError) as error:
                answer = error
            pipe.send(answer)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
