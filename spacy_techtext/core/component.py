"""The base classes of the tokenizer and of all pipeline components."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

import srsly
from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import raise_error

from spacy_techtext.core.batching import batches
from spacy_techtext.core.collector import without_collection
from spacy_techtext.core.errors import InputError, check_version
from spacy_techtext.core.extensions import register_extensions
from spacy_techtext.core.realign import realign_if_retokenized
from spacy_techtext.core.store import FoundSpan, stored, write_layer

Matches = TypeVar("Matches")
Scorer = Callable[..., dict[str, Any]]
PIPELINE_VERSION = 1
BATCH_SIZE = 1000
MAX_BATCH_TOKENS = 50_000  # Past this, a larger batch gains nothing.


class Saved:
    """Something that is saved with the pipeline, as plain data stamped with a version.

    Whatever is built from data files belongs in a `cached_property`. Those are built by `prepare` or on first use,
    and dropped when the state changes or is pickled for a worker.
    """

    def __new__(cls, *arguments: Any, **keywords: Any) -> Self:
        register_extensions()
        return super().__new__(cls)

    def state(self) -> dict[str, Any]:
        """What the config alone cannot bring back."""
        return {}

    def restore(self, state: Mapping[str, Any]) -> None:
        """Take up what `state` returned."""

    @without_collection
    def prepare(self) -> None:
        """Read and check the data files now."""
        for name in self._cached_names():
            getattr(self, name)

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]] | None = None, *, nlp: Language | None = None
    ) -> None:
        self.prepare()

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return bytes(srsly.msgpack_dumps({"version": PIPELINE_VERSION, **self.state()}))

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        return self._load(data, "the saved component")

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).write_bytes(self.to_bytes())

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        return self._load(Path(path).read_bytes(), str(path))

    def __getstate__(self) -> dict[str, Any]:
        cached = self._cached_names()
        return {name: value for name, value in vars(self).items() if name not in cached}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)

    def __reduce__(self) -> tuple[Any, ...]:
        # That of spaCy's Pipe would ignore `__getstate__`.
        return type(self).__new__, (type(self),), self.__getstate__()

    def _load(self, data: bytes, name: str) -> Self:
        try:
            state = dict(srsly.msgpack_loads(data))
        except (ValueError, TypeError):
            raise InputError.at(name, None, "it is damaged; save the pipeline again") from None
        check_version(state.get("version"), PIPELINE_VERSION, name)
        self._forget()
        self.restore(state)
        self.prepare()
        return self

    def _forget(self) -> None:
        """Drop what was built from the data files, after they have changed."""
        for name in self._cached_names():
            vars(self).pop(name, None)

    @classmethod
    def _cached_names(cls) -> list[str]:
        return [name for name in dir(cls) if isinstance(getattr(cls, name, None), cached_property)]


class BatchPipe(Pipe):
    """A spaCy Pipe that does each of its steps for a whole batch of Docs before the next.

    Python runs up to twice as fast that way on short texts, since a step's code and tables stay in the processor's
    caches. A subclass implements `_annotate_all`.
    """

    name: str
    _calls_user_code = False  # The garbage collector is never paused around that.

    def __call__(self, doc: Doc) -> Doc:
        """Annotate one Doc in place, and return it."""
        self._step([doc])
        return doc

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = BATCH_SIZE) -> Iterator[Doc]:
        """Annotate a stream of Docs. One that fails goes alone to the handler of `nlp.set_error_handler`."""
        for batch in self._batches(docs, batch_size):
            try:
                self._step(batch)
            except Exception:
                if self.get_error_handler() is raise_error:
                    raise
                batch = list(filter(self._succeeds_alone, batch))
            # Each Doc is released at once. Most are then gone before the garbage collector looks at them.
            batch.reverse()
            while batch:
                yield batch.pop()

    def _succeeds_alone(self, doc: Doc) -> bool:
        try:
            self._step([doc])
        except Exception as error:
            self.get_error_handler()(self.name, self, [doc], error)
            return False
        return True

    def _step(self, docs: list[Doc]) -> None:
        (_check_and_annotate if self._calls_user_code else _check_and_annotate_paused)(self, docs)

    def _batches(self, docs: Iterable[Doc], count: int) -> Iterator[list[Doc]]:
        return batches(docs, count, len, MAX_BATCH_TOKENS)

    def _annotate_all(self, docs: list[Doc]) -> None:
        raise NotImplementedError


def _check_and_annotate(pipe: BatchPipe, docs: list[Doc]) -> None:
    for doc in docs:
        realign_if_retokenized(doc)
    pipe._annotate_all(docs)


_check_and_annotate_paused = without_collection(_check_and_annotate)


class Component(Saved, BatchPipe, Generic[Matches]):
    """A rule-based component. A subclass implements `set_annotations`, and either `match` or `_match_all`."""

    def __init__(self, name: str, scorer: Scorer | None = None) -> None:
        self.name = name
        self.scorer = scorer

    def match(self, doc: Doc) -> Matches:
        """Return what the component finds, and leave the Doc as it is."""
        return self._match_all([doc])[0]

    def set_annotations(self, doc: Doc, matches: Matches) -> None:
        """Write what `match` found to the Doc."""
        raise NotImplementedError

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        """Return the scores of the component's `scorer` on these examples."""
        return self.scorer(examples, **settings) if self.scorer else {}

    def _match_all(self, docs: list[Doc]) -> list[Matches]:
        return list(map(self.match, docs))

    def _annotate_all(self, docs: list[Doc]) -> None:
        for doc, matches in zip(docs, self._match_all(docs), strict=True):
            self.set_annotations(doc, matches)


class SpanComponent(Component[Matches]):
    """A component that writes one span group, with the settings `spans_key` and `overwrite` of spaCy's SpanRuler.

    With `overwrite=None`, the first component that writes a group replaces it and later ones add to it.
    """

    layer: str  # The kind of value that its spans have.

    def __init__(self, name: str, scorer: Scorer | None = None, *, spans_key: str, overwrite: bool | None) -> None:
        super().__init__(name, scorer)
        self.spans_key = spans_key
        self.overwrite = overwrite

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        """Return the scores of the component's `scorer` on these examples."""
        return super().score(examples, **{"spans_key": self.spans_key, **settings})

    def _overwrites(self, doc: Doc) -> bool:
        if self.overwrite is not None:
            return self.overwrite
        return bool(stored(doc).get(f"writer:{self.spans_key}", self.name) == self.name)

    def _write_spans(self, doc: Doc, found: Sequence[FoundSpan]) -> None:
        overwrites = self._overwrites(doc)
        if overwrites:
            stored(doc)[f"writer:{self.spans_key}"] = self.name
        write_layer(doc, self.layer, found, spans_key=self.spans_key, overwrite=overwrites)
