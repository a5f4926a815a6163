"""Shards on a Dask cluster."""

import logging
import tempfile
import uuid
import warnings
from concurrent.futures import CancelledError
from functools import partial
from pathlib import Path

from distributed import Client, Future, KilledWorker, as_completed
from distributed.comm import get_address_host_port

from spacy_techtext.batch.job import Job, Shard, ShardResult
from spacy_techtext.batch.worker import Advance, run_shard
from spacy_techtext.core.errors import InputError

_SHARDS_PER_WORKER = 2  # One at work, and one on its way.


class DaskPool:
    """The scheduler gives a lost worker's shard to another, and gives up only when it has killed several."""

    def __init__(self, job: Job, scratch: Path, advance: Advance, address: str, *, shares_scratch: bool) -> None:
        self._shares_scratch = shares_scratch
        self._job, self._scratch, self._advance, self._address = job, scratch, advance, address
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # Its tracebacks repeat what we report.
        try:
            get_address_host_port(address)  # A Client with a faulty address takes a minute to close.
            self._client = Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address} ({error})") from None
        self._finished = as_completed(loop=self._client.loop)
        self._running: dict[Future[tuple[ShardResult, list[bytes]]], Shard] = {}

    def workers(self) -> int:
        try:
            return len(self._client.nthreads())
        except (OSError, RuntimeError):
            raise self._lost() from None

    def has_room(self) -> bool:
        return len(self._running) < _SHARDS_PER_WORKER * max(self.workers(), 1)

    def submit(self, shard: Shard) -> None:
        # Bound in a partial, so that Dask neither searches nor hashes the documents.
        task = partial(_run_remotely, self._job, self._scratch if self._shares_scratch else None, shard)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # An archive's members travel with the task.
            future = self._client.submit(task, key=f"techtext-{uuid.uuid4().hex}")
        self._running[future] = shard
        self._finished.add(future)

    def take(self) -> tuple[Shard, ShardResult | None]:
        future = next(self._finished)
        shard = self._running.pop(future)
        try:
            result, contents = future.result()
        except KilledWorker:
            return shard, None
        except CancelledError:
            raise self._lost() from None
        for number, content in enumerate(contents):
            result.files[number] = result.files[number]._replace(path=self._scratch / f"{shard.name}-{number}")
            result.files[number].path.write_bytes(content)
        self._advance(len(shard.inputs), sum(item.progress for item in shard.inputs))
        return shard, result

    def close(self) -> None:
        self._client.close()

    def _lost(self) -> InputError:
        return InputError(f"the scheduler at {self._address} is gone; run the same command to resume")


def _run_remotely(job: Job, scratch: Path | None, shard: Shard) -> tuple[ShardResult, list[bytes]]:
    """With no output folder to write to, a worker uses a temporary one of its own and sends the files back."""
    if scratch:
        return run_shard(job, scratch, shard), []
    with tempfile.TemporaryDirectory(prefix="techtext-") as folder:
        result = run_shard(job, Path(folder), shard)
        return result, [file.path.read_bytes() for file in result.files]
