"""Cut a stream into batches."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")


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
