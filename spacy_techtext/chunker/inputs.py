"""What the first scan reads: the words of some Docs, with earlier results as single elements."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import ORTH, SENT_START, TAG
from spacy.strings import get_string_id
from spacy.tokens import Doc

from spacy_techtext.chunker.cascade import Cascade, Replacement, ScanInput
from spacy_techtext.core.caches import Hashes, HashMemo, Memo, mixed
from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import layer_items, layer_spans, stored
from spacy_techtext.core.words import WordOffsets, is_respelled, word_offsets, words_of
from spacy_techtext.reading.attributes import structure_of
from spacy_techtext.rules.doc_symbols import STRUCTURE_FEATURES, symbols_of
from spacy_techtext.rules.tables import Numbering

_LAYERS = {"terms": "TERM", "quantities": "QUANTITY", "crossrefs": "CROSSREF", "citations": "CITATION"}
_BRACKET, _ITEM, _ASIDE = range(3)
_MARKS = {"formula": _ITEM, "literal": _ITEM, "label": _ASIDE}
# These belong to a quantity's meaning, but are the prepositions of its phrase.
_GOVERNING = frozenset(["from", "between", "within"])
_FIRST_CLASS_KEY = 1 << 32  # Above the numbers of spaCy's symbols, which stand for words such as "NP".
_HYPHEN, _NUMBER = get_string_id("HYPH"), get_string_id("CD")
_MODIFIERS = frozenset(map(get_string_id, ["JJ", "JJR", "JJS", "FW"]))
_NOUNS = frozenset(map(get_string_id, ["NN", "NNS", "NNP", "NNPS"]))

# The first character, the end (negated, so that the longest sorts first), the role and the label.
_Stretch = tuple[int, int, int, str]


class ScanWords(NamedTuple):
    """Where each word lies, in tokens and in characters. A supplied word has no width: it ends before it starts."""

    starts: Sequence[int]
    ends: Sequence[int]
    offsets: WordOffsets
    supplied: Sequence[tuple[int, str, str]]  # Each one's place among the words, its text and its tag.


class ScanBatch(NamedTuple):
    """The scans count the words of all Docs in one run."""

    words: Sequence[ScanWords]
    offsets: list[int]  # Of each Doc's first word, then the number of all words.
    input: ScanInput
    first_nouns: dict[int, int]  # From the first word of a quantity or a term to where its nouns begin.
    has_untagged_doc: bool


class ScanReader:
    def __init__(self, cascade: Cascade) -> None:
        self._cascade = cascade
        self._features = cascade.grammar.features & {"word", "root", "concept", *STRUCTURE_FEATURES}
        effects = cascade.effects
        self._word_classes = Numbering(0)
        self._tag_masks = Memo(effects.of_tag)
        self._by_key = HashMemo()
        self._actions = Memo[tuple[str, int], int](
            lambda key: cascade.actions[
                effects.build(key[0]) if key[1] == _BRACKET else effects.item(key[0])._replace(skips=key[1] == _ASIDE)
            ]
        )

    def read(self, docs: Sequence[Doc]) -> ScanBatch:
        all_words, readings, arrays = zip(*map(self._words, docs), strict=True)
        offsets = [0, *accumulate(map(len, arrays))]
        keys, tags, starting = (arrays[0] if len(arrays) == 1 else np.concatenate(arrays)).T
        bounds = sorted({*offsets, *(starting == 1).nonzero()[0].tolist()})
        cascade, word_masks, tag_masks = self._cascade, self._cascade.grammar.masks["word"], self._tag_masks

        def symbol(place: int) -> int:
            owner = bisect_right(offsets, place) - 1
            reading = readings[owner][place - offsets[owner]]
            own = word_masks.of(reading) if isinstance(reading, str) else reading
            return cascade.symbols[own | tag_masks[docs[owner].vocab.strings[tags.item(place)]]]

        items: list[Replacement] = []
        dropped: list[int] = []
        first_nouns: dict[int, int] = {}
        for doc, words, offset in zip(docs, all_words, offsets, strict=False):
            unread = set(_unread(stored(doc), words.offsets, offset, bounds))
            dropped += unread
            for start, end, role, label in _items(doc, words.offsets, offset, bounds):
                if start in unread:
                    continue
                head = start if label == "CROSSREF" else end - 1
                is_modified = label == "QUANTITY" or (label == "TERM" and tags.item(start) in _MODIFIERS)
                if is_modified and (nouns := _nouns(tags[start:end].tolist())):
                    first_nouns[start] = start + nouns[0]
                    head = start + nouns[1] if label == "QUANTITY" else head
                items.append((start, end, head, self._actions[label, role]))
        symbols = self._by_key(mixed(keys, tags), symbol)
        is_untagged = not tags.all() and any(len(a) and not a[:, 1].any() for a in arrays)
        return ScanBatch(all_words, offsets, ScanInput(symbols, bounds[1:], items, dropped), first_nouns, is_untagged)

    def _words(self, doc: Doc) -> tuple[ScanWords, Sequence[str | int], Hashes]:
        """The words; for each its text, or its symbol where more than that counts; and a row for each.

        A row holds a key for the text or symbol, the tag, and whether the word starts a sentence.
        """
        (texts, starts, ends), supplied = words_of(doc), stored(doc).get("supplied")
        words = ScanWords(starts, ends, word_offsets(doc), ())
        array: Any = doc.to_array([ORTH, TAG, SENT_START])
        if len(starts) != len(array):
            sentences = (array[:, 2] == 1).cumsum().take(starts)
            array = array.take(starts, axis=0)
            array[1:, 2] = sentences[1:] != sentences[:-1]
        structure = structure_of(doc)
        features = self._features if structure.styles or structure.marks else self._features - {"style"}
        if features <= {"word"} and not (supplied or is_respelled(doc)):
            return words, texts, array
        symbols = symbols_of(doc, self._cascade.grammar, features)
        if starts and supplied:
            words, symbols, array = self._with_supplied(doc, words, symbols, array)
        array[:, 0] = self._word_classes.numbers(symbols) + _FIRST_CLASS_KEY
        return words, symbols, array

    def _with_supplied(
        self, doc: Doc, words: ScanWords, symbols: list[int], array: Hashes
    ) -> tuple[ScanWords, list[int], Hashes]:
        masks, last = self._cascade.grammar.masks, len(symbols) - 1
        columns = (words.starts, words.ends, *words.offsets, symbols, *array.T.tolist())
        rows = [(place, 1, *row) for place, row in enumerate(zip(*columns, strict=True))]
        supplied: list[tuple[int, str, str]] = []
        for offset, word, tag in sorted(stored(doc)["supplied"], key=itemgetter(0)):
            place = min(bisect_right(words.offsets.ends, offset), last)
            end, end_char = (words.ends[place - 1], words.offsets.ends[place - 1]) if place else (0, 0)
            where = words.starts[place], end, words.offsets.starts[place], end_char
            symbol = masks["word"][word] | masks["root"][word]
            rows.append((place, 0, *where, symbol, 0, doc.vocab.strings.add(tag), rows[place][-1]))
            rows[place] = (*rows[place][:-1], 0)
            supplied.append((place + len(supplied), word, tag))
        rows.sort(key=itemgetter(0, 1))
        starts, ends, start_chars, end_chars, symbols = ([row[column] for row in rows] for column in range(2, 7))
        array = np.array([row[7:] for row in rows], np.uint64)
        return ScanWords(starts, ends, WordOffsets(start_chars, end_chars), supplied), symbols, array


def _items(doc: Doc, words: WordOffsets, offset: int, bounds: list[int]) -> Iterator[tuple[int, int, int, str]]:
    """Of stretches that overlap, the first and then the longest wins. None runs on into the next sentence."""
    reach, text, (starts, ends) = 0, index_of(doc).text, words
    for start_char, negated_end, role, label in sorted(_stretches(doc)):
        start, end = bisect_right(ends, start_char), bisect_left(starts, -negated_end)
        if label == "QUANTITY" and end - start > 1 and text[start_char : ends[start]].lower() in _GOVERNING:
            start += 1
        start, end = start + offset, end + offset
        if reach <= start < end:
            reach = min(end, bounds[bisect_right(bounds, start)])
            yield start, reach, role, label


def _unread(data: Mapping[str, Any], words: WordOffsets, offset: int, bounds: list[int]) -> Iterator[int]:
    """The words that a rule has hidden, and those of irrelevant sentences."""
    for start_char, end_char in data.get("hidden", ()):
        start, end = words.of_characters(start_char, end_char)
        yield from range(start + offset, end + offset)
    for start_char in data.get("irrelevant", ()):
        if (word := bisect_right(words.ends, start_char)) < len(words.starts):
            sentence = bisect_right(bounds, word + offset)
            yield from range(bounds[sentence - 1], bounds[sentence])


def _stretches(doc: Doc) -> list[_Stretch]:
    found = [(start, -end, _BRACKET, label) for start, end, label in stored(doc).get("brackets", ())]
    for start, end, kind, _ in structure_of(doc).marks:
        if kind in _MARKS:
            found.append((start, -end, _MARKS[kind], kind.upper()))
    citations = layer_items(doc, "citations")
    nominal = {start for start, _, citation in citations if citation.get("role") == "nominal"}
    for layer, label in _LAYERS.items():
        for span in layer_spans(doc, layer):
            start = span.start_char
            found.append(
                (start, -span.end_char, _ASIDE if label == "CITATION" and start not in nominal else _ITEM, label)
            )
    return found


def _nouns(tags: list[int]) -> tuple[int, int] | None:
    """Where an item's nouns begin, with the words that hyphens bind to them, and which is the last."""
    nouns = [word for word, tag in enumerate(tags) if tag in _NOUNS]
    if not nouns:
        return None
    # In "5 km to 8 km" each number has a unit of its own, and the last counts.
    counted = [word for word in nouns if tags[word - 1 : word] == [_NUMBER]]
    first = counted[-1] if counted else nouns[0]
    while first >= 2 and tags[first - 1] == _HYPHEN:
        first -= 2
    return first, len(tags) - 1 if tags[-2:-1] == [_HYPHEN] else nouns[-1]
