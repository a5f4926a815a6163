"""What a run asks of its workers, and what they answer."""

import uuid
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from spacy_techtext import __version__
from spacy_techtext.batch.item import Input, InputOptions
from spacy_techtext.batch.recipe import Recipe
from spacy_techtext.output.sinks import StagedFile


@dataclass(frozen=True)
class Job:
    """Everything that a worker needs to know of a run."""

    recipe: Recipe
    to: str
    reading: InputOptions = field(default_factory=InputOptions)
    tokens: bool = False
    until: str | None = None
    format: str | None = None
    digests: Mapping[str, str] | None = None  # `Recipe.digests` of the pipeline as the command itself loaded it.
    directory: Path = field(default_factory=Path.cwd)  # Where the recipe's relative paths start.
    version: str = __version__
    id: str = field(default_factory=lambda: uuid.uuid4().hex)

    def settings(self) -> dict[str, Any]:
        """All that decides what is written for a document, by option."""
        return {
            "version of spacy-techtext": self.version,
            "--to": self.to,
            "--tokens": self.tokens,
            "--until": self.until,
            "--format": self.format,
            "--encoding": self.reading.encoding,
            "--ocr-language": self.reading.ocr_language,
            "--text-field": self.reading.text_field or "text",
            "--id-field": self.reading.id_field,
            **self.recipe.fingerprint(self.digests or {}),
        }


@dataclass(frozen=True)
class Shard:
    """Consecutive documents that one worker annotates and writes together."""

    start: int  # The number of its first document.
    inputs: list[Input]
    attempt: int = 1

    @property
    def end(self) -> int:
        return self.start + len(self.inputs)

    @property
    def name(self) -> str:
        return f"part-{self.start:09d}"


class WrittenDocument(NamedTuple):
    """What a receipt keeps of a document, so that a later run knows it."""

    id: str
    origin: str
    stamp: str
    checksum: str


@dataclass
class ShardResult:
    """A shard's files, and what became of each of its documents."""

    files: list[StagedFile] = field(default_factory=list)
    done: list[WrittenDocument] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
