"""spaCy's EntityRuler, with concepts, matches across line breaks, and our own findings in `doc.ents`."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import srsly
from spacy.attrs import ENT_IOB
from spacy.language import Language
from spacy.matcher import Matcher
from spacy.pipeline import EntityRuler
from spacy.pipeline.entityruler import PatternType
from spacy.tokens import Doc, Span
from spacy.training import Example

from spacy_techtext.core.component import BatchPipe, Saved
from spacy_techtext.core.datafiles import ResourceFiles
from spacy_techtext.core.errors import InputError
from spacy_techtext.core.store import layer_spans
from spacy_techtext.entities import token_patterns as token_patterns
from spacy_techtext.patterns import DATA
from spacy_techtext.rules.concepts import ConceptHierarchy, ConceptSource, hierarchy_of
from spacy_techtext.rules.doc_concepts import find_concepts

Match = tuple[int, int, int]
_LABELS = {"citations": "CITATION", "quantities": "QUANTITY", "crossrefs": "CROSSREF"}
_INSIDE, _BEGINS = 1, 3


class _ConceptFiles(Saved):
    """The ruler's own concept files, after those of every `techtext_patterns` in its pipeline."""

    def __init__(self, nlp: Language, names: Sequence[str]) -> None:
        self._nlp = nlp
        self._sources = ResourceFiles(DATA / "concepts", ".toml", names)

    def state(self) -> dict[str, Any]:
        return self._sources.state()

    def restore(self, state: Mapping[str, Any]) -> None:
        self._sources.restore(state)

    def prepare(self) -> None:
        """Check the ruler's own files. The later components of a saved pipeline are not loaded yet."""
        ConceptHierarchy(self._files)

    @cached_property
    def _files(self) -> list[ConceptSource]:
        return list(self._sources)

    def hierarchy(self) -> ConceptHierarchy:
        others = (source for _, pipe in self._nlp.components for source in getattr(pipe, "concept_sources", ()))
        return hierarchy_of(tuple(dict.fromkeys([*others, *self._files])))


class TechEntityRuler(BatchPipe, EntityRuler):  # type: ignore[misc]
    """Entities that a Doc has already stay. Patterns come next, then the spans of `layers` in order."""

    _calls_user_code = True  # Patterns may test a user's attributes.

    def __init__(
        self, nlp: Language, name: str, *, concepts: Sequence[str], layers: Sequence[str], **settings: Any
    ) -> None:
        super().__init__(nlp, name, **settings)
        self._layers = list(layers)
        self._concepts = _ConceptFiles(nlp, concepts)
        self.clear()

    def prepare(self) -> None:
        self._concepts.prepare()

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        patterns: Sequence[PatternType] | None = None,
    ) -> None:
        super().initialize(get_examples, nlp=nlp, patterns=patterns)
        self.prepare()

    def clear(self) -> None:
        super().clear()
        self._concept_matcher = Matcher(self.nlp.vocab, self._validate, fuzzy_compare=self.matcher_fuzzy_compare)

    def add_patterns(self, patterns: Iterable[PatternType]) -> None:
        entries: list[Any] = list(patterns)
        for entry in entries:
            token_patterns.check(entry)
        super().add_patterns([entry for entry in entries if not token_patterns.tests_concept(entry["pattern"])])
        for entry in entries:
            if isinstance(entry["pattern"], list):
                self._add_variants(entry)

    def remove(self, ent_id: str) -> None:
        kept = [entry for entry in self.patterns if entry.get("id") != ent_id]
        if len(kept) == len(self):
            raise InputError(f"{self.name} has no pattern with the id {ent_id!r}")
        self.clear()
        self.add_patterns(kept)

    def match(self, doc: Doc) -> list[Match]:
        """The patterns' matches, the longest first."""
        if not (self.token_patterns or self.phrase_patterns):
            return []
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message=r"\[W036")  # One of the matchers may be empty.
            matches = set(self._search(doc, None))
            tokens = token_patterns.without_spaces(doc)
            if len(tokens) < len(doc):
                matches.update(self._search(doc, tokens))
        return sorted(matches, key=lambda match: (match[1] - match[2], match[1], match[0]))

    def set_annotations(self, doc: Doc, matches: Iterable[Match]) -> None:
        spans = [self._span(doc, match) for match in matches]
        for layer in self._layers:
            for span in layer_spans(doc, layer):  # These are copies.
                span.label = doc.vocab.strings.add(_LABELS.get(layer) or span.label_ or "TERM")
                spans.append(span)
        if not spans:
            return
        annotated = doc.has_annotation(ENT_IOB)
        taken = bytearray(np.isin(doc.to_array(ENT_IOB), (_INSIDE, _BEGINS)).tobytes() if annotated else len(doc))
        free = []
        for span in spans:
            start, end = span.start, span.end
            if taken.find(1, start, end) < 0:
                taken[start:end] = b"\1" * (end - start)
                free.append(span)
        doc.set_ents(free, default="unmodified" if annotated else "outside")

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        ruler = srsly.msgpack_loads(super().to_bytes())
        return bytes(srsly.msgpack_dumps({**ruler, "concepts": self._concepts.to_bytes()}))

    def from_bytes(self, patterns_bytes: bytes, *, exclude: Iterable[str] = ()) -> Self:
        # spaCy's own method replaces the phrase matcher after it has filled it.
        saved = srsly.msgpack_loads(patterns_bytes)
        saved = saved if isinstance(saved, dict) else {"patterns": saved}
        self.phrase_matcher_attr = saved.get("phrase_matcher_attr", self.phrase_matcher_attr)
        self.ent_id_sep = saved.get("ent_id_sep", self.ent_id_sep)
        self.clear()
        self.add_patterns(saved["patterns"])
        if "concepts" in saved:
            self._concepts.from_bytes(saved["concepts"])
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        super().to_disk(path)
        if Path(path).is_dir():
            self._concepts.to_disk(Path(path) / "concepts")

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        """Load a saved ruler's folder, or a file of patterns."""
        if Path(path).suffix == ".jsonl":
            patterns = token_patterns.read_patterns(path)
            self.clear()
            self.add_patterns(patterns)
            return self
        super().from_disk(path)
        if (Path(path) / "concepts").is_file():
            self._concepts.from_disk(Path(path) / "concepts")
        return self

    def _annotate_all(self, docs: list[Doc]) -> None:
        for doc in docs:
            self.set_annotations(doc, self.match(doc))

    def _add_variants(self, entry: Mapping[str, Any]) -> None:
        """Add what spaCy's matcher cannot take as it is written."""
        pattern, key = entry["pattern"], self._create_label(entry["label"], entry.get("id"))
        retokenized = token_patterns.retokenized(pattern, self.nlp.make_doc)
        if token_patterns.tests_concept(pattern):
            self.token_patterns[key].append(pattern)
            self._concept_matcher.add(key, [token_patterns.encoded(form) for form in (pattern, *retokenized)])
            if "id" in entry:
                self._ent_ids[self.nlp.vocab.strings.add(key)] = (entry["label"], entry["id"])
        elif retokenized:
            self.matcher.add(key, retokenized)

    def _search(self, doc: Doc, tokens: list[int] | None) -> list[Match]:
        """Match the Doc as it is, or only the given tokens of it."""
        kept = range(len(doc)) if tokens is None else tokens
        searched = doc if tokens is None else token_patterns.copy_of(doc, tokens)
        matches = [*self.matcher(searched), *self.phrase_matcher(searched)]
        if len(self._concept_matcher):
            searched = token_patterns.copy_of(doc, kept) if tokens is None else searched
            token_patterns.write_concepts(searched, doc, kept, find_concepts(doc, self._concepts.hierarchy()))
            matches += self._concept_matcher(searched)
        return [(key, kept[start], kept[end - 1] + 1) for key, start, end in matches if start < end]

    def _span(self, doc: Doc, match: Match) -> Span:
        key, start, end = match
        label, ent_id = self._ent_ids.get(key, (key, 0))
        return Span(doc, start, end, label, span_id=ent_id)
