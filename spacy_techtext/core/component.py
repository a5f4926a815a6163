"""The shape that the tokenizer and every rule-based component share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

import srsly
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.core.batching import Batching
from spacy_techtext.core.collector import collector_paused
from spacy_techtext.core.errors import InputError, check_version

Matches = TypeVar("Matches")
Scorer = Callable[..., dict[str, Any]]
PIPELINE_VERSION = 1


class Saved:
    """Something that is saved with the pipeline, as plain data stamped with a version.

    Whatever is built from data files belongs in a `cached_property`. Those are built by `prepare` or on first use,
    and dropped when the state changes or is pickled for a worker.
    """

    def state(self) -> dict[str, Any]:
        """What the config alone cannot bring back."""
        return {}

    def restore(self, state: Mapping[str, Any]) -> None:
        """Take up what `state` returned."""

    def prepare(self) -> None:
        """Read and check the data files now."""
        with collector_paused():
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


class Component(Saved, Batching, ABC, Generic[Matches]):
    """`match` finds and changes nothing; `set_annotations` writes what it found."""

    def __init__(self, name: str, scorer: Scorer | None = None) -> None:
        self.name = name
        self.scorer = scorer

    def __call__(self, doc: Doc) -> Doc:
        with collector_paused():
            self.set_annotations(doc, self.match(doc))
        return doc

    @abstractmethod
    def match(self, doc: Doc) -> Matches: ...

    @abstractmethod
    def set_annotations(self, doc: Doc, matches: Matches) -> None: ...

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        return self.scorer(examples, **settings) if self.scorer else {}

    def _match_all(self, docs: list[Doc]) -> list[Matches]:
        return list(map(self.match, docs))

    def _annotate_all(self, docs: list[Doc]) -> None:
        for doc, matches in zip(docs, self._match_all(docs), strict=True):
            self.set_annotations(doc, matches)
