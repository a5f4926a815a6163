"""The values of citations and cross-references."""

from dataclasses import dataclass
from typing import Literal

from spacy.tokens import Span

from spacy_techtext.annotations.store import layer_value


@dataclass(frozen=True, slots=True)
class Citation:
    keys: tuple[str, ...]
    targets: tuple[str, ...]
    role: Literal["nominal", "aside"]
    locator: str | None


@dataclass(frozen=True, slots=True)
class Crossref:
    kind: str
    keys: tuple[str, ...]
    targets: tuple[str, ...]


def get_citation(span: Span) -> Citation | None:
    value = layer_value(span, "citations")
    return Citation(tuple(value["keys"]), tuple(value["targets"]), value["role"], value["locator"]) if value else None


def get_crossref(span: Span) -> Crossref | None:
    value = layer_value(span, "crossrefs")
    return Crossref(value["kind"], tuple(value["keys"]), tuple(value["targets"])) if value else None
