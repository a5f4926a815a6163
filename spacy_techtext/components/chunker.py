"""The layered chunker: noun groups, noun phrases, prepositional phrases, verb groups and utterance types."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc, Span

from spacy_techtext.annotations.chunks import NounChunks
from spacy_techtext.annotations.store import stored
from spacy_techtext.annotations.trees import CHUNK_LABELS, Analysis
from spacy_techtext.annotations.view import view_of
from spacy_techtext.components.base import Component, Scorer
from spacy_techtext.components.chunker_input import StreamReader, Words
from spacy_techtext.grammar.cascade import Cascade, Node, Stream
from spacy_techtext.grammar.effects import SCANS
from spacy_techtext.grammar.files import RuleFiles
from spacy_techtext.grammar.grammar import Match, Stage

_START = itemgetter(0)


class Parse(NamedTuple):
    words: Words
    nodes: list[Node]  # By start, and outer ones first.
    utterances: list[tuple[int, str]]


class Explanation(NamedTuple):
    scan: str
    rule: str
    span: Span
    captures: dict[str, list[Span]]


class Chunker(Component[Parse]):
    def __init__(self, nlp: Language, name: str, *, scans: Iterable[str], scorer: Scorer | None) -> None:
        super().__init__(name, scorer)
        self._files = RuleFiles("scans", scans)
        self._labels = {label: nlp.vocab.strings.add(label) for label in CHUNK_LABELS}
        # Every Doc takes this from its Vocab, and so do those that come back from a DocBin or a worker.
        nlp.vocab.get_noun_chunks = NounChunks.around(nlp.vocab.get_noun_chunks)

    @cached_property
    def _cascade(self) -> Cascade:
        return Cascade(self._files.parse(SCANS))

    @cached_property
    def _reader(self) -> StreamReader:
        return StreamReader(self._cascade)

    def add_rules(self, path: str | Path) -> None:
        """Read one more file of scans, after those of the config. A faulty one changes nothing."""
        before = self.state()
        try:
            self._files.add(path)
            self._forget()
            self.prepare()
        except ValueError:
            self.restore(before)
            raise

    def match(self, doc: Doc) -> Parse:
        words, stream = self._reader.read(doc)
        self._cascade.run(stream)
        stream.nodes.reverse()
        return Parse(words, sorted(stream.nodes, key=_START), stream.utterances)

    def set_annotations(self, doc: Doc, matches: Parse) -> None:
        words, nodes, utterances = matches
        chunks = _chunks(doc, words, nodes)
        labels, starts, ends = self._labels, words.starts, words.ends
        if labels["NP"] not in doc.vocab.strings or labels["NG"] not in doc.vocab.strings:
            labels = {label: doc.vocab.strings.add(label) for label in CHUNK_LABELS}
        doc.spans["chunks"] = [
            Span(doc, starts[start], ends[end - 1], labels[label]) for start, end, _, label in chunks
        ]
        stored(doc)["chunks"] = [*Analysis(words.start_chars, words.end_chars, words.supplied, nodes, utterances)]
        doc.noun_chunks_iterator = NounChunks.around(doc.noun_chunks_iterator)
        cache = view_of(doc).cache
        cache.pop("forest", None)
        cache["chunks"] = None if words.supplied else chunks

    def explain(self, doc: Doc) -> Iterator[Explanation]:
        """What each rule of each scan matches, in order. The Doc is left as it is."""
        words, stream = self._reader.read(doc)
        found = []

        def span(start: int, end: int) -> Span:
            return doc[words.starts[stream.starts[start]] : words.ends[stream.ends[end - 1] - 1]]

        def listen(scan: Stage, matches: list[Match], _: Stream) -> None:
            for match in matches:
                captures = {name: [span(*place) for place in places] for name, places in match.captures.items()}
                found.append(Explanation(scan.name, match.rule.name, span(match.start, match.end), captures))

        self._cascade.run(stream, listen)
        return iter(found)

    def state(self) -> dict[str, Any]:
        self.prepare()
        return {"scans": self._files.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._files.restore(state["scans"])


def _chunks(doc: Doc, words: Words, nodes: list[Node]) -> list[Node]:
    """The outermost trees of each chunk label."""
    reach = dict.fromkeys(CHUNK_LABELS, 0)
    chunks: list[Node] = []
    for node in nodes:
        start, end, _, label = node
        if label in reach:
            if start >= reach[label]:
                reach[label] = end
                chunks.append(node)
        elif label == "QUANTITY" and chunks and chunks[-1][0] == start and chunks[-1][3] == "NG":
            # A number counts the noun group rather than belonging to it: "5 [mM EDTA]".
            chunks[-1] = (_unit_start(doc, words, start, end), *chunks[-1][1:])
    if words.supplied:
        return [chunk for chunk in chunks if words.starts[chunk[0]] < words.ends[chunk[1] - 1]]
    return chunks


def _unit_start(doc: Doc, words: Words, start: int, end: int) -> int:
    """The word after a quantity's last number, unless a hyphen binds the two."""
    texts = view_of(doc).words
    for word in range(end - 1, start, -1):
        before = words.starts[word - 1]
        if doc[before].tag_ == "CD" and doc[words.starts[word]].tag_.startswith("NN") and texts[before]:
            return word
    return start
