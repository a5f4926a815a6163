"""Where the rows of a batch of Docs lie: in which sentence, block, section and page, and where in the source.

A corpus has almost as many spans as tokens, and may have millions of short documents. So the Docs of a batch are laid
end to end, and each step is done once for all of their rows.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
import srsly
from numpy.typing import NDArray
from spacy.attrs import ENT_ID, ENT_IOB, ENT_TYPE, IDX, LENGTH
from spacy.tokens import Doc

from spacy_techtext.core.index import index_of, sentence_bounds
from spacy_techtext.core.store import layer_spans
from spacy_techtext.reading.attributes import source_map, structure_of
from spacy_techtext.reading.boxes import has_pages, pages_at

Offsets = NDArray[np.int64]
Columns = dict[str, list[Any]]
ENTITIES = "entities"
SECTION_SEPARATOR = " > "
_LONGEST_SECTION = 500  # It is repeated in every row.
_NOWHERE = np.iinfo(np.int64).max
# How spaCy serializes a span, which every .spacy file relies on.
_SPAN = np.dtype(
    [(name, ">u8") for name in ("id", "kb_id", "label")]
    + [(name, ">i4") for name in ("start", "end", "start_char", "end_char")]
)
_MANY_SPANS = 400  # Serializing a group has a fixed cost, but is then much quicker than making its Spans.
_INSIDE, _BEGINS = 1, 3


class Stretches(NamedTuple):
    """Ranges of characters, each in the Doc with that number in the batch."""

    docs: list[int]
    starts: list[int]
    ends: list[int]

    @classmethod
    def of(cls, triples: Iterable[tuple[int, int, int]]) -> "Stretches":
        return cls(*map(list, list(zip(*triples, strict=True)) or [()] * 3))


class Places:
    """Gives the columns that say where rows lie."""

    def __init__(self, docs: Sequence[Doc], doc_ids: Sequence[str]) -> None:
        self._docs, self._ids = docs, doc_ids
        self._texts = [index_of(doc).text for doc in docs]
        bases = list(accumulate((len(text) + 1 for text in self._texts), initial=0))[:-1]
        self._bases = _offsets(bases)
        maps = [source_map(doc).to_bytes() for doc in docs]
        self._segments = source_segments(b"".join(maps))
        self._segments[0] += self._bases.repeat([len(data) // 16 for data in maps])
        self.sentence_tokens = list(map(sentence_ranges, docs))
        self.sentences = Stretches.of(
            (number, *characters)
            for number, (doc, ranges) in enumerate(zip(docs, self.sentence_tokens, strict=True))
            for characters in index_of(doc).character_ranges(ranges)
        )
        self._sentence_starts = _offsets(self.sentences.starts) + self._bases[self.sentences.docs]
        self._first_sentences = self._sentence_starts.searchsorted(self._bases)
        self._paged: set[int] = set()
        self._index_blocks(bases)

    def columns(self, rows: Stretches) -> Columns:
        """The columns that the rows of every table but `documents` have."""
        return self.surroundings(rows) | self.extents(rows)

    def surroundings(self, rows: Stretches) -> Columns:
        """The document, sentence, section, block and page in which each row starts."""
        docs = _offsets(rows.docs)
        starts = _offsets(rows.starts) + self._bases[docs]
        blocks = self._block_starts.searchsorted(starts, "right") - 1
        sentences = self._sentence_starts.searchsorted(starts, "right") - 1 - self._first_sentences[docs]
        return {
            "doc_id": list(map(self._ids.__getitem__, rows.docs)),
            "sentence": np.maximum(sentences, 0).tolist(),
            "section": self._sections[blocks].tolist(),
            "block": self._labels[blocks].tolist(),
            "page": self._pages(docs, rows.starts),
        }

    def extents(self, rows: Stretches) -> Columns:
        """The text of each row, and its range there and in the source."""
        texts, (source_starts, source_ends) = self._texts, self._source_ranges(rows)
        return {
            "text": [texts[number][start:end] for number, start, end in zip(*rows, strict=True)],
            "start_char": rows.starts,
            "end_char": rows.ends,
            "source_start": source_starts.tolist(),
            "source_end": source_ends.tolist(),
        }

    def _index_blocks(self, bases: list[int]) -> None:
        starts: list[int] = []
        sections: list[str] = []
        labels: list[str | None] = []
        for number, (doc, base) in enumerate(zip(self._docs, bases, strict=True)):
            structure = structure_of(doc)
            paths: list[str] = []
            for heading, parent in structure.sections:
                path = SECTION_SEPARATOR.join(filter(None, (paths[parent] if parent >= 0 else "", heading)))
                paths.append(path if len(path) <= _LONGEST_SECTION else f"{path[: _LONGEST_SECTION - 1]}…")
            paths.append("")  # For section -1.
            starts += [base, *(base + block.start for block in structure.blocks)]
            sections += ["", *(paths[block.section] for block in structure.blocks)]
            labels += [None, *(block.label for block in structure.blocks)]
            if has_pages(doc):
                self._paged.add(number)
        self._block_starts = _offsets(starts)
        self._sections, self._labels = np.array(sections, object), np.array(labels, object)

    def _pages(self, docs: Offsets, starts: list[int]) -> list[int | None]:
        pages: list[int | None] = [None] * len(starts)
        for number in self._paged:
            first, after = docs.searchsorted([number, number + 1]).tolist()
            pages[first:after] = pages_at(self._docs[number], starts[first:after])
        return pages

    def _source_ranges(self, rows: Stretches) -> tuple[Offsets, Offsets]:
        """`SourceMap.range` for each row."""
        at, firsts, lasts, is_literal = self._segments
        bases = self._bases[_offsets(rows.docs)]
        starts, ends = _offsets(rows.starts) + bases, _offsets(rows.ends) + bases
        if not (len(starts) and len(at)):
            return np.zeros_like(starts), np.zeros_like(ends)
        head = np.maximum(at.searchsorted(starts, "right") - 1, 0)
        tail = np.maximum(at.searchsorted(ends, "left") - 1, head)
        # Text that the reader supplied has no place of its own in the source.
        lowest, highest = np.where(firsts < lasts, firsts, _NOWHERE), np.where(firsts < lasts, lasts, -1)
        first = np.where(is_literal[head], firsts[head] + starts - at[head], lowest[head])
        last = np.where(is_literal[tail], firsts[tail] + ends - at[tail], highest[tail])
        if len(long := np.flatnonzero(head < tail)):
            long = long[head[long].argsort()]  # reduceat also reduces from each stretch's end to the next one's start.
            edges = np.stack([head[long], tail[long]], axis=1).ravel()
            first[long] = np.minimum(first[long], np.minimum.reduceat(np.roll(lowest, -1), edges)[::2])
            last[long] = np.maximum(last[long], np.maximum.reduceat(highest, edges)[::2])
        for row in np.flatnonzero((first >= last) | (starts == ends)).tolist():
            first[row], last[row] = source_map(self._docs[rows.docs[row]]).range(rows.starts[row], rows.ends[row])
        return first, last


def sentence_ranges(doc: Doc) -> list[tuple[int, int]]:
    """Each sentence's tokens, without the white space around them."""
    words, bounds, ranges = index_of(doc).words, sentence_bounds(doc), []
    for start, end in pairwise(bounds):
        while start < end and words[start].isspace():
            start += 1
        while start < end and words[end - 1].isspace():
            end -= 1
        if start < end:
            ranges.append((start, end))
    return ranges


def source_segments(packed: bytes) -> Offsets:
    """A source map's bytes as four rows: text start, source start, source end, and whether it is literal."""
    return np.frombuffer(packed, "<u4").astype(np.int64).reshape(-1, 4).T


def unpack_plain(packed: bytes) -> Any:
    """MessagePack without srsly's decoders, whose look-up takes longer than most messages do. Lists become tuples."""
    return srsly.msgpack.unpackb(packed, raw=False, use_list=False, object_pairs_hook=dict)


def span_records(groups: Iterable[bytes]) -> NDArray[Any]:
    """The spans of serialized span groups, as an array with a field for each of their attributes."""
    return np.frombuffer(b"".join(span for group in groups for span in unpack_plain(group)["spans"]), _SPAN)


def group_rows(doc: Doc, name: str) -> list[tuple[int, int, int, int]]:
    """The start and end in characters, and the hashes of the label and the id, of each span in a group."""
    group = doc.spans[name]
    if len(group) < _MANY_SPANS:
        return [(span.start_char, span.end_char, span.label, span.id) for span in layer_spans(doc, name)]
    return list(span_records([group.to_bytes()])[["start_char", "end_char", "label", "id"]].tolist())


def entity_rows(doc: Doc) -> list[tuple[int, int, int, int]]:
    """The same for `doc.ents`, which makes its Spans slowly."""
    marks, rows = doc.to_array(ENT_IOB).tolist(), []
    if _BEGINS not in marks:
        return []
    attributes = doc.to_array([ENT_TYPE, ENT_ID, IDX, LENGTH])
    marks.append(0)
    for first in [place for place, mark in enumerate(marks) if mark == _BEGINS]:
        last = first
        while marks[last + 1] == _INSIDE:
            last += 1
        label, entity_id, start, _ = attributes[first].tolist()
        if label:  # spaCy marks a token that may not be an entity as one without a type.
            rows.append((start, sum(attributes[last].tolist()[2:]), label, entity_id))
    return rows


def strings_of(doc: Doc, hashes: Sequence[int]) -> list[str | None]:
    """None stands for the empty string."""
    strings = {key: doc.vocab.strings[key] or None for key in set(hashes)}
    return list(map(strings.__getitem__, hashes))


def _offsets(values: Sequence[int]) -> Offsets:
    return np.array(values, np.int64)
