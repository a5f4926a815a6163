"""What a run asks of its workers, and what they answer."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from spacy_techtext import __version__
from spacy_techtext.batch.item import Input, InputOptions
from spacy_techtext.batch.recipe import Recipe
from spacy_techtext.output.sinks import Staged


@dataclass(frozen=True)
class Job:
    recipe: Recipe
    to: str
    reading: InputOptions = field(default_factory=InputOptions)
    tokens: bool = False
    until: str | None = None
    format: str | None = None
    directory: Path = field(default_factory=Path.cwd)  # Where the recipe's relative paths start.
    version: str = __version__

    def settings(self) -> dict[str, Any]:
        """All that decides what is written for a document, by option."""
        return {
            "version of spacy-techtext": self.version,
            "--to": self.to,
            "--tokens": self.tokens,
            "--until": self.until,
            "--format": self.format,
            "--encoding": self.reading.encoding,
            "--text-field": self.reading.text_field,
            "--id-field": self.reading.id_field,
            **self.recipe.fingerprint(),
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


class Done(NamedTuple):
    """By what a later run knows a document that has been written."""

    id: str
    origin: str
    stamp: str
    checksum: str


@dataclass
class Result:
    files: list[Staged] = field(default_factory=list)
    done: list[Done] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
