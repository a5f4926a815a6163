"""Components take Docs in batches, and do each step for all of them before the next.

Python runs up to twice as fast that way on short texts, since a step's code and tables stay in the processor's caches.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from spacy.tokens import Doc
from spacy.util import raise_error

from spacy_techtext.core.collector import collector_paused, putting_off_collection

BATCH_SIZE = 1000
MAX_BATCH_TOKENS = 50_000  # Past this, a larger batch gains nothing.
Item = TypeVar("Item")
ErrorHandler = Callable[[str, Any, list[Doc], Exception], object]


def batches(items: Iterable[Item], count: int, size_of: Callable[[Item], int], most: int) -> Iterator[list[Item]]:
    """Each ends at `count` items, or once their sizes reach `most`."""
    batch, size = [], 0
    for item in items:
        batch.append(item)
        size += size_of(item)
        if len(batch) >= count or size >= most:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


class Batching:
    """As in spaCy's own components, a batch that fails goes to the handler of `nlp.set_error_handler`."""

    name: str
    _error_handler: ErrorHandler | None = None

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = BATCH_SIZE) -> Iterator[Doc]:
        for batch in self._batches(docs, batch_size):
            try:
                self._step(batch)
            except Exception as error:
                self.get_error_handler()(self.name, self, batch, error)
                continue
            # Each Doc is let go at once. Most are then gone before the garbage collector comes to look at them.
            batch.reverse()
            while batch:
                yield batch.pop()

    def set_error_handler(self, error_handler: ErrorHandler) -> None:
        self._error_handler = error_handler

    def get_error_handler(self) -> ErrorHandler:
        return self._error_handler or raise_error

    @putting_off_collection
    def _step(self, docs: list[Doc]) -> None:
        with collector_paused():
            self._annotate_all(docs)

    def _batches(self, docs: Iterable[Doc], count: int) -> Iterator[list[Doc]]:
        return batches(docs, count, len, MAX_BATCH_TOKENS)

    def _annotate_all(self, docs: list[Doc]) -> None:
        raise NotImplementedError
