"""What the first scan reads: a Doc's words, with earlier results as single elements."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from operator import itemgetter, or_
from typing import NamedTuple

from spacy.attrs import TAG
from spacy.tokens import Doc

from spacy_techtext.annotations.document import structure_of
from spacy_techtext.annotations.store import layer_spans, layer_value, stored
from spacy_techtext.annotations.view import content_of, sentence_bounds, view_of
from spacy_techtext.components.elements import symbols_of
from spacy_techtext.grammar.cascade import Cascade, Stream
from spacy_techtext.grammar.symbols import Memo

_LAYERS = {"terms": "TERM", "quantities": "QUANTITY", "crossrefs": "CROSSREF", "citations": "CITATION"}
_START = itemgetter(0)


class Words(NamedTuple):
    """Where each word lies, in tokens and in characters. A supplied word has no width: it ends before it starts."""

    starts: list[int]
    ends: list[int]
    start_chars: list[int]
    end_chars: list[int]
    supplied: list[tuple[int, str, str]]  # Each one's place among the words, its text and its tag.

    def covering(self, start_char: int, end_char: int) -> tuple[int, int]:
        return bisect_right(self.end_chars, start_char), bisect_left(self.start_chars, end_char)


class _Stretch(NamedTuple):
    start_char: int
    end_char: int
    label: str
    role: str  # "item", "aside", "bracket" or "hidden"


class StreamReader:
    def __init__(self, cascade: Cascade) -> None:
        self._grammar = cascade.grammar
        self._effects = cascade.effects
        self._features = self._grammar.features & {"word", "root", "concept", "style"}
        self._tag_masks: dict[int, int] = {}  # By the tag's hash, which is the same in every Vocab.
        self._items = Memo(self._effects.item)
        self._brackets = Memo(self._effects.build)

    def read(self, doc: Doc) -> tuple[Words, Stream]:
        words = _words_of(doc)
        symbols = list(map(or_, symbols_of(doc, self._grammar, self._features), self._tags(doc, words)))
        if stored(doc).get("supplied"):
            words, symbols = self._with_supplied(doc, words, symbols)
        bounds = sentence_bounds(doc)
        if len(symbols) != len(doc) or words.supplied:
            bounds = [*(bisect_left(words.starts, bound) for bound in bounds[:-1]), len(symbols)]
        stream = Stream(symbols, bounds)
        stretches, irrelevant = list(_stretches(doc)), stored(doc).get("irrelevant")
        if stretches or irrelevant:
            kept = [True] * len(stream.symbols)
            for start_char in irrelevant or ():
                sentence = bisect_right(bounds, bisect_right(words.end_chars, start_char)) - 1
                if sentence < len(bounds) - 1:
                    start, end = bounds[sentence] + sentence, bounds[sentence + 1] + sentence + 1
                    kept[start:end] = [False] * (end - start)
            self._join(stretches, words, bounds, stream, kept)
            stream.keep(kept)
        return words, stream

    def _tags(self, doc: Doc, words: Words) -> list[int]:
        keys: list[int] = doc.to_array(TAG).tolist()
        if len(keys) != len(words.starts):
            keys = list(map(keys.__getitem__, words.starts))
        masks = self._tag_masks
        try:
            return list(map(masks.__getitem__, keys))
        except KeyError:
            if len(masks) > Memo.LIMIT:
                masks.clear()
            masks.update({key: self._effects.of_tag(doc.vocab.strings[key]) for key in set(keys)})
            return list(map(masks.__getitem__, keys))

    def _with_supplied(self, doc: Doc, words: Words, symbols: list[int]) -> tuple[Words, list[int]]:
        masks, size = self._grammar.masks, len(symbols)
        rows = [(place, 1, *row) for place, row in enumerate(zip(*words[:4], symbols, strict=True))]
        supplied = []
        for offset, word, tag in sorted(stored(doc)["supplied"], key=_START) if size else ():
            place = min(bisect_right(words.end_chars, offset), size - 1)
            end, end_char = (words.ends[place - 1], words.end_chars[place - 1]) if place else (0, 0)
            symbol = masks["word"][word] | masks["root"][word] | self._effects.of_tag(tag)
            rows.append((place, 0, words.starts[place], end, words.start_chars[place], end_char, symbol))
            supplied.append((place + len(supplied), word, tag))
        rows.sort(key=itemgetter(0, 1))
        starts, ends, start_chars, end_chars, symbols = ([row[column] for row in rows] for column in range(2, 7))
        return Words(starts, ends, start_chars, end_chars, supplied), symbols

    def _join(
        self, stretches: list[_Stretch], words: Words, bounds: list[int], stream: Stream, kept: list[bool]
    ) -> None:
        """Of stretches that overlap, the first and then the longest wins. What is hidden is hidden in any case."""
        reach, hidden = 0, []
        for start_char, end_char, label, role in sorted(stretches, key=lambda one: (one[0], -one[1])):
            first, after = words.covering(start_char, end_char)
            if role == "hidden":
                hidden += [word + bisect_right(bounds, word) - 1 for word in range(first, after)]
                continue
            sentence = bisect_right(bounds, first) - 1
            if first < reach or first >= after or not kept[first + sentence]:
                continue
            reach = min(after, bounds[sentence + 1])
            start, end = first + sentence, reach + sentence
            head = start if label == "CROSSREF" else end - 1
            stream.replace(start, end, head, (self._brackets if role == "bracket" else self._items)[label])
            kept[start:end] = [role != "aside", *[False] * (end - start - 1)]
        for place in hidden:
            kept[place] = False


def _words_of(doc: Doc) -> Words:
    view, (_, starts, ends) = view_of(doc), content_of(doc)
    if len(starts) == len(doc):
        return Words(starts, ends, view.starts, view.ends, [])
    return Words(starts, ends, list(map(view.starts.__getitem__, starts)), [view.ends[end - 1] for end in ends], [])


def _stretches(doc: Doc) -> Iterator[_Stretch]:
    data = stored(doc)
    for start_char, end_char in data.get("hidden", ()):
        yield _Stretch(start_char, end_char, "", "hidden")
    for start_char, end_char, label in data.get("brackets", ()):
        yield _Stretch(start_char, end_char, label, "bracket")
    for mark in structure_of(doc).marks:
        if mark.kind == "formula":
            yield _Stretch(mark.start, mark.end, "FORMULA", "item")
        elif mark.kind == "label":
            yield _Stretch(mark.start, mark.end, "LABEL", "aside")
    for layer, label in _LAYERS.items():
        for span in layer_spans(doc, layer):
            aside = layer == "citations" and (layer_value(span, layer) or {}).get("role") != "nominal"
            yield _Stretch(span.start_char, span.end_char, label, "aside" if aside else "item")
