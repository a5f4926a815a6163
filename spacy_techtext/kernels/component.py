"""Find the phrases that carry a document, by the core lexicon of the pipeline's OCR component."""

from spacy.language import Language
from spacy.tokens import Doc

from spacy_techtext.core.component import Component
from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import FoundSpan, write_layer
from spacy_techtext.core.words import words_of
from spacy_techtext.kernels.islands import IslandSettings, find_islands
from spacy_techtext.ocr.component import OcrCorrector, check_range
from spacy_techtext.ocr.core_lexicon import NO_RANK
from spacy_techtext.ocr.corpus import WINDOW, is_break, is_hyphen


class KernelFinder(Component[list[FoundSpan]]):
    def __init__(self, nlp: Language, name: str, *, growth: IslandSettings) -> None:
        super().__init__(name)
        check_range(name, "top_words", growth.top_words, 1)
        check_range(name, "window", growth.window, 2, WINDOW)
        check_range(name, "max_weight", growth.max_weight, 0)
        check_range(name, "max_length", growth.max_length, 2)
        self._nlp = nlp
        self._growth = growth

    def match(self, doc: Doc) -> list[FoundSpan]:
        lexicon = next((step.lexicon for _, step in self._nlp.components if isinstance(step, OcrCorrector)), None)
        if lexicon is None or not lexicon.entries:
            return []
        view, content = index_of(doc), words_of(doc)
        # A token may hold several words: those that were run together, or a prefix and its word.
        lemmas = {
            word: [] if is_hyphen(word) else list(map(lexicon.rank, word.replace("-", " ").split()))
            for word in set(content.words)
        }
        ranks: list[int] = []
        owners: list[int] = []
        previous_end = 0
        for index, (word, start, end) in enumerate(zip(*content, strict=True)):
            found = lemmas[word]
            if start > previous_end and is_break(view.text_of(previous_end, start)):
                found = [NO_RANK, *found]
            ranks += found
            owners += [index] * len(found)
            previous_end = end
        return [
            FoundSpan(content.starts[owners[start]], content.ends[owners[end - 1]], head)
            for *_, start, end, head in find_islands(ranks, lexicon, self._growth)
        ]

    def set_annotations(self, doc: Doc, matches: list[FoundSpan]) -> None:
        write_layer(doc, "kernels", matches)
