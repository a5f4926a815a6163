"""Citations, cross-references and the bibliography of a Doc, from characters to tokens."""

from bisect import bisect_right
from collections.abc import Iterable
from typing import Any, NamedTuple

from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.citations.candidates import CitationStyle
from spacy_techtext.citations.entries import BibliographyEntry
from spacy_techtext.citations.manuscript import Manuscript, with_plain_spaces
from spacy_techtext.citations.reader import ReferenceMatches, ReferenceReader
from spacy_techtext.citations.words import CitationWords
from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.errors import InputError
from spacy_techtext.core.index import DocIndex, index_of
from spacy_techtext.core.ranges import Range
from spacy_techtext.core.scoring import score_layer
from spacy_techtext.core.store import FoundSpan
from spacy_techtext.reading.attributes import structure_of

_MAX_MERGED = 200


class CitationSpans(NamedTuple):
    citations: list[FoundSpan]
    crossrefs: list[FoundSpan]
    entries: list[BibliographyEntry]
    taken: list[Range]  # The tokens of all these, of formulas and of labels.


def manuscript_of(doc: Doc) -> Manuscript:
    return Manuscript(with_plain_spaces(index_of(doc).text), structure_of(doc))


def style_named(name: str | None) -> CitationStyle | None:
    styles = [style.value for style in CitationStyle if style is not CitationStyle.NAMED]
    if name is not None and name not in styles:
        raise InputError(f"citation_style is {name!r}; choose from {', '.join(styles)}, or leave it out")
    return CitationStyle(name) if name else None


class CitationFinder:
    """The part of `techtext_subgrammar` that finds citations, cross-references and the reference list."""

    def __init__(self, word_files: Iterable[DataFile], style: CitationStyle | None) -> None:
        self._reader = ReferenceReader(CitationWords(word_files), style)

    def match_all(self, docs: list[Doc], terms: list[list[Range]]) -> list[CitationSpans]:
        views = list(map(index_of, docs))
        characters = list(map(DocIndex.character_ranges, views, terms))
        return list(map(_placed, views, self._reader.read_all(list(map(manuscript_of, docs)), characters)))


def _placed(view: DocIndex, found: ReferenceMatches) -> CitationSpans:
    if not any(found):
        return CitationSpans([], [], [], [])
    citations = [
        FoundSpan(start, end, "CITATION", {"keys": keys, "targets": targets, "role": role, "locator": locator})
        for start, end, keys, targets, role, locator in found.citations
    ]
    for citation in citations:
        first = view.starts[bisect_right(view.ends, citation.start)]
        if first < citation.start and view.text[first].isalpha():  # "DNA12" is one token, and still a noun.
            citation.value["role"] = "nominal"
    crossrefs = [
        FoundSpan(start, end, kind, {"kind": kind, "keys": keys, "targets": targets})
        for start, end, kind, keys, targets, _ in found.crossrefs
    ]
    citations, crossrefs = _on_tokens(view, citations), _on_tokens(view, crossrefs)
    taken = [item[:2] for item in citations + crossrefs] + [view.token_range(*chars) for chars in found.closed]
    return CitationSpans(citations, crossrefs, found.entries, taken)


def _on_tokens(view: DocIndex, by_characters: list[FoundSpan]) -> list[FoundSpan]:
    """The same finds by tokens. Where two share a token, the first keeps it, and takes in one that has no other."""
    placed: list[FoundSpan] = []
    for found in by_characters:
        start, end = view.token_range(found.start, found.end)
        if placed and start < placed[-1].end:
            start = placed[-1].end
        if start < end:
            placed.append(FoundSpan(start, end, found.label, found.value))
        elif placed and found.start < view.ends[placed[-1].end - 1]:
            for name in ("keys", "targets"):
                known = placed[-1].value[name]
                known += [item for item in found.value[name] if len(known) < _MAX_MERGED and item not in known]
    return placed


def score_citations(examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
    """Precision, recall and F-score of citations, of their links to entries, and of cross-references."""
    examples = list(examples)
    return {
        **score_layer(examples, "citations", "citations", lambda _: [None]),
        **score_layer(examples, "citations", "citation_links", lambda value: value and value["targets"]),
        **score_layer(examples, "crossrefs", "crossrefs", lambda _: [None]),
    }
