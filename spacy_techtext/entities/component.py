"""spaCy's EntityRuler, with concepts, matches across line breaks, and our own findings in `doc.ents`."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from operator import itemgetter
from pathlib import Path
from struct import Struct
from typing import Any, Self

import numpy as np
import srsly
from spacy.attrs import ENT_ID, ENT_IOB, ENT_KB_ID, ENT_TYPE
from spacy.language import Language
from spacy.matcher import Matcher
from spacy.pipeline import EntityRuler
from spacy.pipeline.entityruler import PatternType
from spacy.tokens import Doc, Span
from spacy.training import Example

from spacy_techtext import patterns as pattern_package
from spacy_techtext.core.component import BatchPipe, Saved
from spacy_techtext.core.datafiles import ResourceFiles, shipped, user_file
from spacy_techtext.core.errors import InputError
from spacy_techtext.core.index import index_of
from spacy_techtext.core.ranges import RangeSet, non_overlapping
from spacy_techtext.core.store import layer_spans
from spacy_techtext.entities import DATA, token_patterns
from spacy_techtext.entities.windows import WindowMatcher, WindowPattern
from spacy_techtext.reading.attributes import structure_of
from spacy_techtext.rules.concepts import ConceptHierarchy, ConceptSource, hierarchy_of

Match = tuple[int, int, int]  # The hash of a pattern's label and id, and its tokens.
_Entity = tuple[int, int, int, int, int]  # Its tokens, and the hashes of its label, id and kb_id.

_LABELS = {"citations": "CITATION", "quantities": "QUANTITY", "crossrefs": "CROSSREF"}
_MARKUP = "markup"
_MARKUP_LABELS = {"key": "KEY", "path": "PATH", "ui": "UI"}
_INSIDE, _OUTSIDE, _BEGINS = 1, 2, 3
_COLUMNS = [ENT_IOB, ENT_TYPE, ENT_ID, ENT_KB_ID]
_ROWS = {2: Struct("2Q"), 4: Struct("4Q")}  # Most Docs have no ids.
_TOKENS = itemgetter(0, 1)


class _RulerFiles(Saved):
    """The concept and pattern files that the config names, and what is built from them."""

    def __init__(self, ruler: "TechEntityRuler", concepts: Sequence[str], patterns: Sequence[str]) -> None:
        self._ruler = ruler
        self._concepts = ResourceFiles(pattern_package.DATA / "concepts", ".toml", concepts)
        self._patterns = ResourceFiles(DATA, ".jsonl", patterns)
        self._has_patterns = bool(patterns)
        self._is_cleared = False
        self.added: list[Mapping[str, Any]] = []  # The added patterns that have a trigger.

    def state(self) -> dict[str, Any]:
        return {**self._concepts.state(), "patterns": self._patterns.state(), "cleared": self._is_cleared}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._concepts.restore(state)
        if "patterns" in state:
            self._patterns.restore(state["patterns"])
        self._is_cleared = state.get("cleared", False)

    def change(self, *, added: list[Mapping[str, Any]] | None = None, is_cleared: bool | None = None) -> None:
        self.added = self.added if added is None else added
        self._is_cleared = self._is_cleared if is_cleared is None else is_cleared
        self._forget()

    def known_entries(self) -> list[Any]:
        """Without reading a user's file, of which a saved pipeline may be about to restore its copy."""
        return self.entries if "entries" in vars(self) else []

    def hierarchy(self) -> ConceptHierarchy:
        """The concepts of every `techtext_patterns` in the pipeline, then the ruler's own."""
        pipes = self._ruler.nlp.components
        others = (source for _, pipe in pipes for source in getattr(pipe, "concept_sources", ()))
        return hierarchy_of(tuple(dict.fromkeys([*others, *self._concept_files])))

    @cached_property
    def entries(self) -> list[Any]:
        files = () if self._is_cleared else self._patterns
        return [entry for file in files for entry in token_patterns.read_patterns(file)]

    @cached_property
    def windows(self) -> WindowMatcher:
        entries = [*self.added, *(entry for entry in self.entries if "trigger" in entry)]
        patterns = list(map(self._ruler._window_pattern, entries))
        return WindowMatcher(patterns, hierarchy_of(self._concept_files), self.hierarchy)

    @cached_property
    def untriggered(self) -> "TechEntityRuler | None":
        """A ruler for the files' patterns that have no trigger."""
        entries = [entry for entry in self.entries if "trigger" not in entry]
        return self._ruler._with_patterns(entries) if entries else None

    @cached_property
    def _concept_files(self) -> tuple[ConceptSource, ...]:
        return (*[shipped(DATA / "concepts.toml")] * self._has_patterns, *self._concepts)


class TechEntityRuler(BatchPipe, EntityRuler):
    """`techtext_entities`: spaCy's EntityRuler, whose patterns may test concepts and match across line breaks.

    It sets `doc.ents`. Added patterns come first, then those of the `patterns` files, then the spans of `layers`.

    Args:
        patterns: Shipped pattern files ("dates", "science", "manual", "news") and paths of JSONL files.
        concepts: Shipped concept files and paths of yours, besides those of the pipeline's `techtext_patterns`.
        layers: The span groups to copy into `doc.ents`, and "markup" for the keys, paths and labels that it marks.
        settings: Those of spaCy's `entity_ruler`. With `overwrite_ents`, a pattern's match replaces earlier entities.

    Example:
        >>> [(entity.text, entity.label_) for entity in nlp("Test at 5 bars by ASTM D638.").ents]
        [('5 bars', 'QUANTITY'), ('ASTM D638', 'STANDARD')]
    """

    def __init__(
        self,
        nlp: Language,
        name: str,
        *,
        concepts: Sequence[str],
        layers: Sequence[str],
        patterns: Sequence[str] = (),
        **settings: Any,
    ) -> None:
        super().__init__(nlp, name, **settings)
        self._layers = list(layers)
        self._files = _RulerFiles(self, concepts, patterns)
        self._hierarchy = self._files.hierarchy
        self._clear_added()

    def __len__(self) -> int:
        return super().__len__() + len(self._files.added) + len(self._files.entries)

    def __contains__(self, label: str) -> bool:
        return super().__contains__(label) or any(entry["label"] == label for entry in self._other_entries())

    @property
    def patterns(self) -> list[PatternType]:
        """The added patterns, then those of the `patterns` files."""
        return [*self._added_patterns(), *self._files.entries]

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels of the patterns and of the layers."""
        labels = {*super().labels, *(entry["label"] for entry in (*self._files.added, *self._files.known_entries()))}
        labels.update(filter(None, map(_LABELS.get, self._layers)))
        if _MARKUP in self._layers:
            labels.update(_MARKUP_LABELS.values())
        for _, pipe in self.nlp.components:
            if (key := getattr(pipe, "spans_key", None)) in self._layers and key not in _LABELS:
                labels.update(getattr(pipe, "labels", ()))
        return tuple(sorted(labels))

    @property
    def ent_ids(self) -> tuple[str | None, ...]:
        """The ids of the patterns."""
        return tuple({*super().ent_ids, *(entry["id"] for entry in self._other_entries() if "id" in entry)})

    def prepare(self) -> None:
        """Read and check the files now."""
        self._files.prepare()

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        patterns: Sequence[PatternType] | None = None,
    ) -> None:
        """Read the files, and replace the added patterns with `patterns`."""
        self._clear_added()
        self._files.change(is_cleared=False)
        self.add_patterns(patterns or ())
        self.prepare()

    def clear(self) -> None:
        """Remove all patterns, those of the `patterns` files too."""
        self._clear_added()
        self._files.change(is_cleared=True)

    def add_patterns(self, patterns: Iterable[PatternType]) -> None:
        """Add dicts with a `label`, a `pattern` and, optionally, an `id`, a `trigger` and a `context`."""
        entries: list[Any] = list(patterns)
        for entry in entries:
            token_patterns.check(entry)
        if triggered := [entry for entry in entries if "trigger" in entry]:
            for entry in triggered:
                self._window_pattern(entry)
            self._files.change(added=[*self._files.added, *triggered])
            entries = [entry for entry in entries if "trigger" not in entry]
        if plain := [entry for entry in entries if not token_patterns.tests_concept(entry["pattern"])]:
            super().add_patterns(plain)
        for entry in entries:
            if isinstance(entry["pattern"], list):
                self._add_variants(entry)

    def remove(self, ent_id: str) -> None:
        """Remove the added patterns that have this id."""
        added = self._added_patterns()
        kept = [entry for entry in added if entry.get("id") != ent_id]
        if len(kept) == len(added):
            raise InputError(f"{self.name} has no added pattern with the id {ent_id!r}")
        self._clear_added()
        self.add_patterns(kept)

    def match(self, doc: Doc) -> list[Match]:
        """Return the matches of the added patterns and then those of the files, each the longest first."""
        files, added = self._files, self._match_everywhere(doc)
        from_files: list[Match] = []
        for pattern, start, end in files.windows(doc):
            is_added = files.added and pattern in files.windows.patterns[: len(files.added)]
            (added if is_added else from_files).append((self._key_of(pattern.entry), start, end))
        if files.untriggered is not None:
            from_files += files.untriggered._match_everywhere(doc)
            self._ent_ids.update(files.untriggered._ent_ids)
        if from_files:
            from_files = self._yielding_to_layers(doc, sorted(from_files, key=_longest_first))
        return sorted(added, key=lambda match: (*_longest_first(match), match[0])) + from_files if added else from_files

    def set_annotations(self, doc: Doc, matches: Iterable[Match]) -> None:
        """Write those of the matches, and then of the layers' spans, that overlap none before them."""
        found = [self._entity(doc, match) for match in matches]
        copied: list[_Entity] = []
        for layer in self._layers:
            copied += _entities_of(doc, layer)
        if not (found or copied):
            return
        if doc.has_annotation(ENT_IOB):
            self._add_entities(doc, found, copied)
        else:
            _write_entities(doc, non_overlapping(found + copied, _TOKENS, bytearray(len(doc))))

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        saved = {"patterns": self._added_patterns(), **self._saved_settings(), "concepts": self._files.to_bytes()}
        return bytes(srsly.msgpack_dumps(saved))

    def from_bytes(self, patterns_bytes: bytes, *, exclude: Iterable[str] = ()) -> Self:
        # spaCy's own method replaces the phrase matcher after it has filled it.
        saved = srsly.msgpack_loads(patterns_bytes)
        saved = saved if isinstance(saved, dict) else {"patterns": saved}
        self._restore(saved, saved["patterns"])
        if "concepts" in saved:
            self._files.from_bytes(saved["concepts"])
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Save the ruler as a folder, or all its patterns as a `.jsonl` file."""
        path = Path(path)
        if path.suffix == ".jsonl":
            srsly.write_jsonl(path, self.patterns)
            return
        path.mkdir(exist_ok=True)
        srsly.write_jsonl(path / "patterns.jsonl", self._added_patterns())
        srsly.write_json(path / "cfg", self._saved_settings())
        self._files.to_disk(path / "concepts")

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        """Load a saved ruler's folder, or replace the added patterns with those of a `.jsonl` file."""
        path = Path(path)
        if not path.is_dir():
            self._restore({}, token_patterns.read_patterns(user_file(path.with_suffix(".jsonl"))))
            return self
        settings = srsly.read_json(path / "cfg")
        self._restore(settings, token_patterns.read_patterns(user_file(path / "patterns.jsonl")))
        if (path / "concepts").is_file():
            self._files.from_disk(path / "concepts")
        return self

    @property
    def _calls_user_code(self) -> bool:  # type: ignore[override]
        """Patterns without a trigger may test a user's attributes."""
        return bool(self.token_patterns) or self._files.untriggered is not None

    def _annotate_all(self, docs: list[Doc]) -> None:
        for doc, matches in zip(docs, list(map(self.match, docs)), strict=True):
            self.set_annotations(doc, matches)

    def _added_patterns(self) -> list[Any]:
        return [*super().patterns, *self._files.added]

    def _other_entries(self) -> list[Any]:
        return [*self._files.added, *self._files.entries]

    def _saved_settings(self) -> dict[str, Any]:
        return {
            "overwrite": self.overwrite,
            "phrase_matcher_attr": self.phrase_matcher_attr,
            "ent_id_sep": self.ent_id_sep,
        }

    def _restore(self, settings: Mapping[str, Any], patterns: list[Any]) -> None:
        self.overwrite = self.overwrite or settings.get("overwrite", False)
        self.phrase_matcher_attr = settings.get("phrase_matcher_attr", self.phrase_matcher_attr)
        self.ent_id_sep = settings.get("ent_id_sep", self.ent_id_sep)
        self._clear_added()
        self.add_patterns(patterns)

    def _clear_added(self) -> None:
        super().clear()
        self._concept_matcher = self._new_matcher()
        self._tested_concepts: set[str] = set()
        self._files.change(added=[])

    def _new_matcher(self) -> Matcher:
        return Matcher(self.nlp.vocab, self._validate, fuzzy_compare=self.matcher_fuzzy_compare)

    def _window_pattern(self, entry: Mapping[str, Any]) -> WindowPattern:
        return WindowPattern(entry, self._new_matcher())

    def _with_patterns(self, entries: list[Any]) -> "TechEntityRuler":
        settings = {
            name: getattr(self, name) for name in ("phrase_matcher_attr", "matcher_fuzzy_compare", "ent_id_sep")
        }
        ruler = TechEntityRuler(self.nlp, self.name, concepts=(), layers=(), validate=self._validate, **settings)
        ruler._hierarchy = self._hierarchy
        ruler.add_patterns(entries)
        return ruler

    def _key_of(self, entry: Mapping[str, Any]) -> int:
        key = self.nlp.vocab.strings.add(self._create_label(entry["label"], entry.get("id")))
        if "id" in entry:
            self._ent_ids[key] = (entry["label"], entry["id"])
        return key

    def _add_variants(self, entry: Mapping[str, Any]) -> None:
        """Add what spaCy's matcher cannot take as it is written."""
        pattern, key = entry["pattern"], self.nlp.vocab.strings[self._key_of(entry)]
        retokenized = token_patterns.retokenized(pattern, self.nlp.make_doc)
        if token_patterns.tests_concept(pattern):
            self.token_patterns[key].append(pattern)
            self._concept_matcher.add(key, [token_patterns.encoded(form) for form in (pattern, *retokenized)])
            self._tested_concepts.update(token_patterns.named_concepts(pattern))
        elif retokenized:
            self.matcher.add(key, retokenized)

    def _match_everywhere(self, doc: Doc) -> list[Match]:
        """The matches of the patterns without a trigger."""
        if not (self.token_patterns or self.phrase_patterns):
            return []
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message=r"\[W036")  # One of the matchers may be empty.
            matches = set(self._search(doc, None))
            tokens = token_patterns.without_spaces(doc)
            if len(tokens) < len(doc):
                matches.update(self._search(doc, tokens))
        return sorted(matches)

    def _search(self, doc: Doc, tokens: list[int] | None) -> list[Match]:
        """Match the Doc as it is, or only the given tokens of it."""
        kept = range(len(doc)) if tokens is None else tokens
        searched = doc if tokens is None else token_patterns.copy_of(doc, tokens)
        matches = [*self.matcher(searched), *self.phrase_matcher(searched)]
        if len(self._concept_matcher):
            searched = token_patterns.copy_of(doc, kept) if tokens is None else searched
            concepts = token_patterns.DocConcepts(doc, self._hierarchy())
            searched.from_array([ENT_KB_ID], concepts.by_token(self._tested_concepts)[list(kept)])
            matches += self._concept_matcher(searched)
        return [(key, kept[start], kept[end - 1] + 1) for key, start, end in matches if start < end]

    def _yielding_to_layers(self, doc: Doc, matches: list[Match]) -> list[Match]:
        """The matches that replace no term, citation or marked label, unless by holding it and more."""
        spans = [entity[:2] for layer in self._layers if layer != "quantities" for entity in _entities_of(doc, layer)]
        extents, covered = set(spans), RangeSet.of(spans)
        return [
            (key, start, end)
            for key, start, end in matches
            if not ((start, end) in extents or covered.is_cut_at(start) or covered.is_cut_at(end))
        ]

    def _entity(self, doc: Doc, match: Match) -> _Entity:
        key, start, end = match
        if key not in self._ent_ids:
            return start, end, key, 0, 0
        label, ent_id = map(doc.vocab.strings.add, self._ent_ids[key])
        return start, end, label, ent_id, 0

    def _add_entities(self, doc: Doc, found: list[_Entity], copied: list[_Entity]) -> None:
        """Add to the entities that the Doc has."""
        taken = bytearray(np.isin(doc.to_array(ENT_IOB), (_INSIDE, _BEGINS)).tobytes())
        found = non_overlapping(found, _TOKENS, bytearray(len(doc)) if self.overwrite else taken)
        if self.overwrite:
            matched = RangeSet(map(_TOKENS, found))
            replaced = [entity for entity in doc.ents if matched.overlaps(entity.start, entity.end)]
            doc.set_ents([], outside=replaced, default="unmodified")
            for entity in replaced:
                taken[entity.start : entity.end] = bytes(len(entity))
                for token in entity:
                    token.ent_id = token.ent_kb_id = 0
            non_overlapping(found, _TOKENS, taken)
        chosen = found + non_overlapping(copied, _TOKENS, taken)
        spans = [Span(doc, start, end, label, kb_id=kb, span_id=span_id) for start, end, label, span_id, kb in chosen]
        doc.set_ents(spans, default="unmodified")


def _longest_first(match: Match) -> tuple[int, int]:
    return match[1] - match[2], match[1]


def _entities_of(doc: Doc, layer: str) -> list[_Entity]:
    if layer == _MARKUP:
        add = doc.vocab.strings.add
        marks, tokens_at = structure_of(doc).marks, index_of(doc).token_range
        kinds = ((mark, _MARKUP_LABELS.get(mark.attributes["kind"])) for mark in marks if mark.kind == "literal")
        found = [(*tokens_at(mark.start, mark.end), add(label), 0, 0) for mark, label in kinds if label]
        return [entity for entity in found if entity[0] < entity[1]]
    spans = layer_spans(doc, layer)
    if not spans:
        return []
    label, is_fixed = doc.vocab.strings.add(_LABELS.get(layer, "TERM")), layer in _LABELS
    return [(s.start, s.end, label if is_fixed else s.label or label, s.id, s.kb_id) for s in spans if s.start < s.end]


def _write_entities(doc: Doc, entities: list[_Entity]) -> None:
    """For a Doc that has none. This takes a third of the time of `doc.set_ents`."""
    width = len(_COLUMNS) if any(entity[3] or entity[4] for entity in entities) else 2
    pack = _ROWS[width].pack
    rows = [pack(*(_OUTSIDE, 0, 0, 0)[:width])] * len(doc)
    for start, end, *hashes in entities:
        rows[start] = pack(_BEGINS, *hashes[: width - 1])
        if end - start > 1:
            rows[start + 1 : end] = [pack(_INSIDE, *hashes[: width - 1])] * (end - start - 1)
    values: Any = np.ndarray((len(rows), width), np.uint64, b"".join(rows))
    doc.from_array(_COLUMNS[:width], values)
