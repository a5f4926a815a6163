"""Shards on a Dask cluster."""

import logging
import uuid
import warnings
from concurrent.futures import CancelledError
from functools import partial
from pathlib import Path

from distributed import Client, Future, KilledWorker, as_completed
from distributed.comm import get_address_host_port

from spacy_techtext.batch.job import Job, Result, Shard
from spacy_techtext.batch.pools import Advance
from spacy_techtext.batch.worker import run_shard
from spacy_techtext.core.errors import InputError

_SHARDS_PER_WORKER = 2  # One at work, and one on its way.


class Cluster:
    """The scheduler gives a lost worker's shard to another, and gives up only when it has killed several."""

    def __init__(self, job: Job, scratch: Path, advance: Advance, address: str) -> None:
        self._job, self._scratch, self._advance, self._address = job, scratch, advance, address
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # Its tracebacks repeat what we report.
        try:
            get_address_host_port(address)  # A Client with a faulty address takes a minute to close.
            self._client = Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address} ({error})") from None
        self._finished = as_completed(loop=self._client.loop)
        self._running: dict[Future[Result], Shard] = {}

    def workers(self) -> int:
        try:
            return len(self._client.nthreads())
        except (OSError, RuntimeError):
            raise self._lost() from None

    def has_room(self) -> bool:
        return len(self._running) < _SHARDS_PER_WORKER * max(self.workers(), 1)

    def submit(self, shard: Shard) -> None:
        # Bound in a partial, so that Dask neither searches nor hashes the documents.
        task = partial(run_shard, self._job, self._scratch, shard)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # An archive's members travel with the task.
            future = self._client.submit(task, key=f"techtext-{uuid.uuid4().hex}")
        self._running[future] = shard
        self._finished.add(future)

    def take(self) -> tuple[Shard, Result | None]:
        future = next(self._finished)
        shard = self._running.pop(future)
        try:
            result = future.result()
        except KilledWorker:
            return shard, None
        except CancelledError:
            raise self._lost() from None
        for item in shard.inputs:
            self._advance(item.progress)
        return shard, result

    def close(self) -> None:
        self._client.close()

    def _lost(self) -> InputError:
        return InputError(f"the scheduler at {self._address} is gone; run the same command to resume")
