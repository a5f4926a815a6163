"""Cut the stream of documents into shards."""

from collections import deque
from collections.abc import Iterable, Iterator

from spacy_techtext.batch.item import Input
from spacy_techtext.batch.job import Shard

_OVERHEAD = 2_000  # What any document costs, as bytes of source.
_SMALLEST_SHARE = 16
_MOST_AHEAD = 32


def plan_shards(
    inputs: Iterable[Input], start: int, *, workers: int, shard_bytes: int, shard_size: int | None
) -> Iterator[Shard]:
    """Shards of `shard_size` documents, or else of about `shard_bytes`.

    Shards by bytes shrink towards the end of the input, so that all workers finish together.
    """

    def weight(item: Input) -> int:
        return 1 if shard_size else item.size + _OVERHEAD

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


def retries(shard: Shard) -> list[Shard]:
    """What to try after a shard's worker has died. Halving corners a document that kills every worker."""
    if len(shard.inputs) == 1:
        return [Shard(shard.start, shard.inputs, attempt=2)] if shard.attempt == 1 else []
    half = len(shard.inputs) // 2
    return [Shard(shard.start, shard.inputs[:half]), Shard(shard.start + half, shard.inputs[half:])]
