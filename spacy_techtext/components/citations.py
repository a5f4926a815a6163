"""Citations, cross-references and the bibliography of a Doc, from characters to tokens."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, NamedTuple

from spacy.scorer import PRFScore
from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.annotations.document import structure_of
from spacy_techtext.annotations.store import Found, layer_spans, layer_value
from spacy_techtext.annotations.view import DocView, view_of
from spacy_techtext.common.datafiles import DataFile
from spacy_techtext.common.errors import InputError
from spacy_techtext.notation.bibliography.entries import Entry
from spacy_techtext.notation.citations.candidates import Style
from spacy_techtext.notation.citations.reader import CitationReader
from spacy_techtext.notation.crossrefs.reader import CrossrefReader
from spacy_techtext.notation.cues import Cues
from spacy_techtext.notation.manuscript import Manuscript, Range, Stretches

_MAX_MERGED = 200


class References(NamedTuple):
    citations: list[Found]
    crossrefs: list[Found]
    entries: list[Entry]
    taken: list[Range]  # The tokens of all these, of formulas, and of the labels of captions.


def manuscript_of(doc: Doc) -> Manuscript:
    structure = structure_of(doc)
    return Manuscript(view_of(doc).text, structure.blocks, structure.styles, structure.marks)


def style_named(name: str | None) -> Style | None:
    styles = [style.value for style in Style if style is not Style.NAMED]
    if name is not None and name not in styles:
        raise InputError(f"citation_style is {name!r}; choose from {', '.join(styles)}, or leave it out")
    return Style(name) if name else None


class CitationFinder:
    def __init__(self, word_files: Iterable[DataFile], style: Style | None) -> None:
        cues = Cues(word_files)
        self._citations = CitationReader(cues, style)
        self._crossrefs = CrossrefReader(cues)

    def match(self, doc: Doc, terms: list[Range]) -> References:
        view, manuscript = view_of(doc), manuscript_of(doc)
        closed = manuscript.labelled("reference") + [mark[:2] for mark in manuscript.marked("formula")]
        bullets = [mark[:2] for mark in manuscript.marked("label")]
        is_free = _Room(
            view, terms, closed + bullets + manuscript.labelled("code", "formula") + manuscript.styled("code")
        )
        cited, entries = self._citations.read(manuscript, is_free)
        mentioned, labels = self._crossrefs.read(manuscript, is_free)
        citations = _on_tokens(
            view,
            [
                Found(start, end, "CITATION", {"keys": keys, "targets": targets, "role": role, "locator": locator})
                for start, end, keys, targets, role, locator in cited
            ],
        )
        crossrefs = _on_tokens(
            view,
            [
                Found(start, end, kind, {"kind": kind, "keys": keys, "targets": ids})
                for start, end, kind, keys, ids in mentioned
            ],
        )
        if citations and crossrefs:  # A locator points into the cited work.
            in_citation = Stretches(found[:2] for found in citations)
            crossrefs = [found for found in crossrefs if not in_citation.overlaps(found.start, found.end)]
        taken = [found[:2] for found in citations + crossrefs] + [
            view.token_range(*chars) for chars in closed + bullets + labels
        ]
        return References(citations, crossrefs, entries, taken)


class _Room:
    """Tells whether a stretch of characters is open to the subgrammars."""

    def __init__(self, view: DocView, terms: list[Range], closed: list[Range]) -> None:
        self._view = view
        self._terms = terms
        self._closed = closed
        self._barriers: tuple[Stretches, Stretches] | None = None

    def __call__(self, start: int, end: int) -> bool:
        if not (self._terms or self._closed):
            return True
        solid, words = self._barriers = self._barriers or self._build()
        crosses_edge = words.is_cut_at(start) or words.is_cut_at(end)
        return not (crosses_edge or solid.overlaps(start, end))

    def _build(self) -> tuple[Stretches, Stretches]:
        """A term outranks what it shares a digit with, but an author may be called Li or Wood."""
        view = self._view
        terms = [(view.starts[start], view.ends[end - 1]) for start, end in self._terms]
        numbered = [(start, end) for start, end in terms if any(map(str.isdigit, view.text[start:end]))]
        return Stretches(self._closed + numbered), Stretches(terms)


def _on_tokens(view: DocView, by_characters: list[Found]) -> list[Found]:
    """The same finds by tokens. Where two share a token, the first keeps it, and takes in one that has no other."""
    placed: list[Found] = []
    for found in by_characters:
        start, end = view.token_range(found.start, found.end)
        if placed and start < placed[-1].end:
            start = placed[-1].end
        if start < end:
            placed.append(Found(start, end, found.label, found.value))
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


def score_layer(
    examples: Iterable[Example], layer: str, name: str, details: Callable[[Any], Iterable[Hashable] | None]
) -> dict[str, Any]:
    """Score each detail of each span's value. A reference that lacks the layer, or the details, is passed over."""

    def listed(doc: Doc) -> list[tuple[int, int, Iterable[Hashable] | None]]:
        return [(span.start_char, span.end_char, details(layer_value(span, layer))) for span in layer_spans(doc, layer)]

    score = PRFScore()
    for example in examples:
        sides = listed(example.predicted), listed(example.reference)
        if layer in example.reference.spans and all(items is not None for *_, items in sides[1]):
            score.score_set(
                *({(start, end, item) for start, end, items in side for item in items or ()} for side in sides)
            )
    figures = {"p": score.precision, "r": score.recall, "f": score.fscore}
    return {f"{name}_{letter}": figure if len(score) else None for letter, figure in figures.items()}
