"""Source in, Doc out."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_techtext.citations.fused import fused_citations
from spacy_techtext.core.caches import Memo
from spacy_techtext.core.collector import without_collection
from spacy_techtext.core.component import Saved
from spacy_techtext.core.datafiles import ResourceFiles
from spacy_techtext.core.errors import InputError
from spacy_techtext.core.index import remember_index
from spacy_techtext.core.store import DOC_VERSION, NAME, FoundSpan, write_layer
from spacy_techtext.reading import DATA as READING_DATA
from spacy_techtext.reading.attributes import store_source, store_structure
from spacy_techtext.reading.markup.dialects import Dialects, shipped_dialects
from spacy_techtext.reading.reader import ReadingLimits, SourceReader
from spacy_techtext.tokenizer import DATA
from spacy_techtext.tokenizer.language import SegmentationData
from spacy_techtext.tokenizer.splitter import TokenSplitter, markup_cuts


class MarkupTokenizer(Saved):
    def __init__(
        self, nlp: Language, *, abbreviations: Iterable[str], dialects: Iterable[str], limits: ReadingLimits
    ) -> None:
        self.vocab = nlp.vocab
        self.abbreviation_files = ResourceFiles(DATA, ".toml", abbreviations)
        self._dialect_files = ResourceFiles(READING_DATA / "dialects", ".toml", dialects)
        self._lang = nlp.lang or "en"
        self._limits = limits
        nlp.max_length = sys.maxsize  # spaCy's limit is there for its parser. Ours is max_characters.

    @cached_property
    def _language(self) -> SegmentationData:
        return SegmentationData(self._lang, self.abbreviation_files)

    @cached_property
    def _splitter(self) -> TokenSplitter:
        return TokenSplitter(self._language)

    @cached_property
    def _reader(self) -> SourceReader:
        user_files = list(self._dialect_files)
        return SourceReader(Dialects(user_files) if user_files else shipped_dialects(), self._limits)

    @cached_property
    def _hashes(self) -> Memo[int]:
        return Memo(self.vocab.strings.add)

    @without_collection
    def __call__(self, source: str, format: str | None = None) -> Doc:
        """Read plain text or markup. `format` overrules the guess."""
        text, structure, source_map = self._reader.read(source, format)
        if not source.isascii():
            _refuse_surrogates(source)
        cuts = [] if structure.styles else fused_citations(text)
        if structure.marks or structure.styles:
            cuts += markup_cuts(text, structure.marks, structure.styles, self._language.words["short_words"])
        words, spaces, is_spaceless = self._splitter.split(text, cuts)
        doc = self._doc(words, spaces)
        view = remember_index(doc, text, words, spaces)
        view.is_spaceless = is_spaceless
        store_structure(doc, structure)
        if source_map:
            store_source(doc, source, source_map)
        write_layer(doc, "blocks", [FoundSpan(*view.token_range(b.start, b.end), b.label) for b in structure.blocks])
        doc.spans["blocks"].attrs[NAME] = DOC_VERSION  # Makes a Doc known as ours where its user data is not packed.
        return doc

    def pipe(self, sources: Iterable[str], batch_size: int = 1000) -> Iterator[Doc]:
        return map(self, sources)

    def state(self) -> dict[str, Any]:
        return {"abbreviations": self.abbreviation_files.state(), "dialects": self._dialect_files.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        self.abbreviation_files.restore(state["abbreviations"])
        self._dialect_files.restore(state["dialects"])

    def _doc(self, words: list[str], spaces: Any) -> Doc:
        """spaCy finds a word faster by its hash."""
        hashes: Any = list(map(self._hashes.__getitem__, words))
        try:
            return Doc(self.vocab, hashes, spaces)
        except KeyError:  # A memory zone has ended, and its strings are gone.
            self._hashes.clear()
            return Doc(self.vocab, words, spaces)


def _refuse_surrogates(source: str) -> None:
    """spaCy stores strings as UTF-8, which has no way to write half a character."""
    try:
        source.encode()
    except UnicodeEncodeError as error:
        cause = f"U+{ord(source[error.start]):04X} is half of a character; open the file with spacy_techtext.read"
        raise InputError.at("the text", source.count("\n", 0, error.start) + 1, cause) from None
