"""Repair OCR errors, and learn a corpus's own lexicon to do it better."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_techtext.core.batching import batches
from spacy_techtext.core.component import SpanComponent
from spacy_techtext.core.datafiles import ResourceFiles
from spacy_techtext.core.errors import InputError
from spacy_techtext.core.index import DocIndex, index_of
from spacy_techtext.core.ranges import RangeSet
from spacy_techtext.core.store import FoundSpan, layer_spans, stored
from spacy_techtext.core.words import forget_words
from spacy_techtext.ocr import DATA
from spacy_techtext.ocr.attributes import LAYER, PROTOTYPES
from spacy_techtext.ocr.confusions import OcrTables, read_tables
from spacy_techtext.ocr.core_lexicon import CoreLexicon, SimilaritySettings
from spacy_techtext.ocr.corrector import OcrModel
from spacy_techtext.ocr.repair import Repair, apply_repairs, place_in_repair
from spacy_techtext.reading.attributes import structure_of
from spacy_techtext.reading.boxes import word_confidences

_LABEL = "OCR"
_VERBATIM = ("code", "formula")
_BATCH_TEXTS, _BATCH_CHARACTERS = 128, 200_000


class OcrCorrector(SpanComponent[list[FoundSpan]]):
    """`techtext_ocr`: corrects what a scanner misread, and learns a corpus's own words and confusions.

    It sets `doc.spans["corrections"]`, `span._.correction`, `span._.confidence`, `doc._.corrected`, `token.norm_` and
    `token._.prototype`. The text stays as scanned, and later components see the corrected words. Where the format
    has the OCR engine's word confidences, they weigh in.

    Args:
        threshold: The least confidence of a correction.
        similarity: The settings `direct`, `indirect`, `link` and `min_length`, which cluster the core lexicon.
        tables: Paths of files that extend the shipped confusions and affixes.
        spans_key: The key in `doc.spans`. Under another key than "corrections", they are listed but not applied.
        overwrite: Whether to replace the group's spans. If false, only what overlaps none of them is added.

    Example:
        >>> spacy_techtext.load("ocr")("Tlie pumpwas off.")._.corrected
        'The pump was off.'
    """

    layer = LAYER
    labels = (_LABEL,)

    def __init__(
        self,
        nlp: Language,
        name: str,
        *,
        threshold: float,
        similarity: SimilaritySettings,
        tables: Iterable[str],
        spans_key: str = LAYER,
        overwrite: bool | None = True,
    ) -> None:
        super().__init__(name, spans_key=spans_key, overwrite=overwrite)
        check_range(name, "threshold", threshold, 0, 1)
        for setting in ("direct", "indirect", "link"):
            check_range(name, setting, getattr(similarity, setting), 0, 1)
        check_range(name, "min_length", similarity.min_length, 1)
        language = nlp.lang or "xx"
        own = [language] if (DATA / f"{language}.toml").is_file() else []
        self._language = language
        self._threshold = threshold
        self._sources = ResourceFiles(DATA, ".toml", ["latin", *own, *tables])
        self._model = OcrModel(language, similarity)

    @property
    def lexicon(self) -> CoreLexicon:
        """The core lexicon, which is empty until `learn` is called."""
        return self._model.lexicon

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]] | None = None,
        *,
        nlp: Language | None = None,
        texts: Iterable[str] | None = None,
    ) -> None:
        """Read the tables.

        Args:
            texts: Scanned text. If given, it is learned in place of all that was learned before.
        """
        self.prepare()
        if texts is not None:
            untrained = OcrModel(self._language, self.lexicon.similarity)
            prose = map(_prose, map(nlp.make_doc, texts)) if nlp else texts
            self._model = untrained.updated(batches(prose, _BATCH_TEXTS, len, _BATCH_CHARACTERS), self._tables, None)

    def learn(self, docs: Iterable[Doc], *, progress: Callable[[int, int], None] | None = None) -> None:
        """Add scanned text to all that was learned before. It needs no labels.

        Args:
            docs: The texts, as `nlp.make_doc` gives them.
            progress: Called with the number of steps done, and of all steps.
        """
        self._model = self._model.updated(
            batches(map(_prose, docs), _BATCH_TEXTS, len, _BATCH_CHARACTERS), self._tables, progress
        )

    def set_annotations(self, doc: Doc, matches: list[FoundSpan]) -> None:
        """Write the corrections, the norms of the corrected tokens and the prototypes."""
        view, lexicon, overwrites = index_of(doc), self.lexicon, self._overwrites(doc)
        earlier = layer_spans(doc, self.spans_key)
        if not overwrites:
            kept = RangeSet((span.start, span.end) for span in earlier)
            matches = [match for match in matches if not kept.overlaps(match.start, match.end)]
        self._write_spans(doc, matches)
        if self.spans_key != LAYER:
            return
        for token in (token for span in earlier if overwrites for token in span):
            token.norm_ = token.lex.norm_
        forget_words(doc)
        repaired = {} if overwrites else dict(stored(doc).get(PROTOTYPES, ({}, {}))[1])
        for start, _, _, value, _ in matches:
            prototype = None
            for index, word in enumerate(value["words"], start):
                if word:
                    doc[index].norm_ = word.lower()
                    prototype = lexicon.prototype(word)
                repaired[str(view.starts[index])] = prototype
        known = {word: head for word in dict.fromkeys(view.words) if (head := lexicon.prototype(word))}
        stored(doc)[PROTOTYPES] = [known, repaired]

    def state(self) -> dict[str, Any]:
        return {"tables": self._sources.state(), "lexicon": self._model.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._sources.restore(state["tables"])
        self._model = self._model.restored(state["lexicon"])

    def _batches(self, docs: Iterable[Doc], count: int) -> Iterator[list[Doc]]:
        return batches(docs, min(count, _BATCH_TEXTS), lambda doc: len(index_of(doc).text), _BATCH_CHARACTERS)

    def _match_all(self, docs: list[Doc]) -> list[list[FoundSpan]]:
        views, corrector = list(map(index_of, docs)), self._model.corrector(self._tables)
        verbatim, confidences = list(map(_verbatim, docs)), list(map(word_confidences, docs))
        repairs = corrector.repairs([view.text for view in views], verbatim, confidences, self._threshold)
        return [
            [_correction(view, *group) for group in _by_tokens(view, found)]
            for view, found in zip(views, repairs, strict=True)
        ]

    @cached_property
    def _tables(self) -> OcrTables:
        return read_tables(self._sources)


def check_range(component: str, setting: str, value: float, least: float, most: float | None = None) -> None:
    if not (value >= least and (most is None or value <= most)):
        allowed = f"at least {least}" if most is None else f"from {least} to {most}"
        raise InputError(f"the setting {setting} of {component} must be {allowed}, not {value}")


def _verbatim(doc: Doc) -> list[tuple[int, int]]:
    structure = structure_of(doc)
    if structure.format == "plain":
        return []
    stretches = [*(block[:3] for block in structure.blocks), *structure.styles, *(mark[:3] for mark in structure.marks)]
    return sorted((start, end) for start, end, kind in stretches if kind in _VERBATIM)


def _prose(doc: Doc) -> str:
    if not isinstance(doc, Doc):
        raise TypeError(f"learn takes Docs, not {type(doc).__name__}; make them with nlp.make_doc")
    text, parts, done = index_of(doc).text, [], 0
    for start, end in _verbatim(doc):
        parts.append(text[done:start])
        done = max(done, end)
    return "\n\n".join([*parts, text[done:]])


def _by_tokens(view: DocIndex, repairs: list[Repair]) -> Iterator[tuple[int, int, list[Repair]]]:
    """Runs of tokens, each with the repairs that lie in it."""
    first = last = 0
    group: list[Repair] = []
    for repair in repairs:
        # A repair that begins or ends with a space reaches to the token beyond it.
        start = bisect_right(view.starts, repair.start) - 1
        end = min(bisect_right(view.ends, repair.end - 1) + 1, len(view.ends))
        if group and start >= last:
            yield first, last, group
            group = []
        first, last = first if group else start, end
        group.append(repair)
    if group:
        yield first, last, group


def _correction(view: DocIndex, start: int, end: int, repairs: list[Repair]) -> FoundSpan:
    begin = view.starts[start]
    text = apply_repairs(view.text, repairs, begin, view.ends[end - 1])
    # Tokens that one repair joins make one word, which the first of them stands for.
    cuts = [0, *place_in_repair(view.starts[start + 1 : end], repairs, begin), len(text)]
    words = [text[left:right].strip() for left, right in pairwise(cuts)]
    confidence = round(min(repair.confidence for repair in repairs), 4)
    return FoundSpan(start, end, _LABEL, {"text": text, "confidence": confidence, "words": words})
