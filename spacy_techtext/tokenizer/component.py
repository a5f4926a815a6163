"""The tokenizer component: a source in any format to a Doc."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from spacy.attrs import NORM, ORTH
from spacy.language import Language
from spacy.scorer import Scorer
from spacy.tokens import Doc, Span
from spacy.training import Example, validate_examples

from spacy_techtext.core.collector import without_collection
from spacy_techtext.core.component import Saved
from spacy_techtext.core.datafiles import ResourceFiles
from spacy_techtext.core.errors import InputError
from spacy_techtext.core.index import DocIndex, remember_index
from spacy_techtext.core.spacy_internals import SpanRow, set_span_group
from spacy_techtext.core.store import DOC_VERSION, NAME
from spacy_techtext.reading import DATA as READING_DATA
from spacy_techtext.reading.attributes import get_format, get_source, store_source, store_structure
from spacy_techtext.reading.markup.dialects import Dialects, shipped_dialects
from spacy_techtext.reading.reader import ReadingLimits, SourceReader
from spacy_techtext.reading.structure import Block
from spacy_techtext.tokenizer import DATA
from spacy_techtext.tokenizer.language import SegmentationData
from spacy_techtext.tokenizer.splitter import SpecialCase, TokenSplitter, markup_boundaries

_ATTRIBUTES = {ORTH: "ORTH", NORM: "NORM"}


class MarkupTokenizer(Saved):
    """`techtext.Tokenizer.v1`: reads plain text or markup, and splits its text into tokens.

    It sets `doc.spans["blocks"]`, the norms of contractions, and what `doc._.source`, `doc._.metadata` and the other
    attributes of a document's structure give.

    Args:
        abbreviations: Files of abbreviations and other word lists. They are saved with the pipeline.
        dialects: TOML files that describe markup of your own. They are saved with the pipeline.
        limits: The settings `max_characters`, `max_depth`, `max_entity_expansion` and `max_table_columns`.
        whole_page: Read all of a web page, not only its article.

    Example:
        >>> [token.text for token in nlp.tokenizer("<p>Add 5mM CO<sub>2</sub>.</p>")]
        ['Add', '5', 'mM', 'CO2', '.']
    """

    def __init__(
        self,
        nlp: Language,
        *,
        abbreviations: Iterable[str],
        dialects: Iterable[str],
        limits: ReadingLimits,
        whole_page: bool = False,
    ) -> None:
        self.vocab = nlp.vocab
        self.abbreviation_files = ResourceFiles(DATA, ".toml", abbreviations)
        self._dialect_files = ResourceFiles(READING_DATA / "dialects", ".toml", dialects)
        self._lang = nlp.lang or "en"
        self._limits = limits
        self._whole_page = whole_page
        self._special_cases: dict[str, SpecialCase] = {}
        nlp.max_length = sys.maxsize  # spaCy's limit is there for its parser. Ours is max_characters.

    @cached_property
    def _language(self) -> SegmentationData:
        return SegmentationData(self._lang, self.abbreviation_files)

    @cached_property
    def _splitter(self) -> TokenSplitter:
        return TokenSplitter(self._language, self._special_cases, self.vocab.strings.add)

    @cached_property
    def _reader(self) -> SourceReader:
        user_files = list(self._dialect_files)
        return SourceReader(Dialects(user_files) if user_files else shipped_dialects(), self._limits, self._whole_page)

    @without_collection
    def __call__(self, source: str, format: str | None = None) -> Doc:
        """Read plain text or markup. `format` overrules the guess."""
        text, structure, source_map = self._reader.read(source, format)
        if not source.isascii():
            _refuse_surrogates(source)
        has_markup = structure.marks or structure.styles
        given = markup_boundaries(text, structure, self._language.words["short_words"]) if has_markup else []
        words, hashes, spaces, is_spaceless = self._splitter.split(text, given)
        try:
            doc = Doc(self.vocab, hashes, spaces)  # spaCy finds a word faster by its hash.
        except KeyError:  # A memory zone has ended, and its strings are gone.
            self._splitter.forget_keys()
            doc = Doc(self.vocab, words, spaces)
        view = remember_index(doc, text, words)
        view.is_spaceless = is_spaceless
        for token, norm in self._splitter.norms(text, words, view.starts):
            doc[token].norm_ = norm
        store_structure(doc, structure)
        if source_map:
            store_source(doc, source, source_map)
        # The stamp makes a Doc known as ours where its user data is not packed.
        set_span_group(doc, "blocks", _rows(doc, view, structure.blocks)).attrs[NAME] = DOC_VERSION
        tables = [Block(table[0], table[1], "TABLE") for table in structure.tables] if structure.tables else None
        set_span_group(doc, "tables", _rows(doc, view, tables) if tables else ())
        return doc

    def pipe(self, sources: Iterable[str], batch_size: int = 1000) -> Iterator[Doc]:
        """Read and tokenize a stream of sources."""
        return map(self, sources)

    def add_special_case(self, string: str, substrings: Iterable[Mapping[Any, str]]) -> None:
        """Always split a string into these tokens, as spaCy's tokenizer does. The rule is saved with the pipeline.

        Args:
            string: The text, in its letter case. It matches wherever no letter or digit adjoins it.
            substrings: For each token its `ORTH`, and perhaps its `NORM`.

        Example:
            >>> tokenizer = spacy_techtext.load("fast").tokenizer
            >>> tokenizer.add_special_case("I/O", [{"ORTH": "I/O", "NORM": "input/output"}])
            >>> [token.norm_ for token in tokenizer("Check the I/O.")]
            ['check', 'the', 'input/output', '.']
        """
        self._special_cases[string] = _special_case(string, substrings)
        vars(self).pop("_splitter", None)

    def score(self, examples: Sequence[Example], **settings: Any) -> dict[str, Any]:
        """Return `token_acc`, `token_p`, `token_r` and `token_f`, as spaCy's tokenizer does.

        spaCy makes an example from the bare text of its reference. Any markup that it has kept is read instead.
        """
        validate_examples(examples, "MarkupTokenizer.score")
        return Scorer.score_tokenization(list(map(self._from_markup, examples)))

    def _from_markup(self, example: Example) -> Example:
        reference = example.reference
        source = get_source(reference)
        if source == reference.text or get_source(example.predicted) != reference.text:
            return example
        try:
            predicted = self(source, get_format(reference))
        except InputError:  # It was read with a dialect or with limits that this pipeline lacks.
            return example
        return Example(predicted, reference) if predicted.text == reference.text else example

    def state(self) -> dict[str, Any]:
        return {
            "abbreviations": self.abbreviation_files.state(),
            "dialects": self._dialect_files.state(),
            "special_cases": self._special_cases,
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self.abbreviation_files.restore(state["abbreviations"])
        self._dialect_files.restore(state["dialects"])
        cases = state.get("special_cases", {})
        self._special_cases = {string: [(orth, norm) for orth, norm in tokens] for string, tokens in cases.items()}


def _rows(doc: Doc, view: DocIndex, blocks: Iterable[Block]) -> list[SpanRow]:
    """The spans over these characters. They have no values, so the store has nothing to write for them."""
    rows = []
    for start_char, end_char, label, _ in blocks:
        start, end = view.token_range(start_char, end_char)
        if start < end:
            start_char, end_char = view.starts[start], view.ends[end - 1]
        else:
            start_char = end_char = Span(doc, start, end).start_char
        rows.append((start, end, start_char, end_char, doc.vocab.strings.add(label), 0))
    return rows


def _special_case(string: str, substrings: Iterable[Mapping[Any, str]]) -> SpecialCase:
    tokens = []
    for attributes in substrings:
        named = {_ATTRIBUTES.get(key) or str(key).upper(): value for key, value in attributes.items()}
        orth, norm = named.pop("ORTH", ""), named.pop("NORM", "")
        if named or not orth or orth != orth.strip():
            cause = "each token needs an ORTH with no white space at its ends, and may have only a NORM besides"
            raise InputError(f"the special case {string!r}: {cause}")
        tokens.append((orth, norm))
    if not tokens or "".join(orth for orth, _ in tokens) != string:
        raise InputError(f"the special case {string!r}: the ORTH values of its tokens must spell it")
    return tokens


def _refuse_surrogates(source: str) -> None:
    """spaCy stores strings as UTF-8, which has no way to write half a character."""
    try:
        source.encode()
    except UnicodeEncodeError as error:
        cause = f"U+{ord(source[error.start]):04X} is half of a character; open the file with spacy_techtext.read"
        raise InputError.at("the text", source.count("\n", 0, error.start) + 1, cause) from None
