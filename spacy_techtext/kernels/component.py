"""Find the phrases that carry a document, by the core lexicon of the pipeline's OCR component."""

from spacy.language import Language
from spacy.tokens import Doc

from spacy_techtext.core.component import SpanComponent
from spacy_techtext.core.index import index_of
from spacy_techtext.core.store import FoundSpan
from spacy_techtext.core.words import words_of
from spacy_techtext.kernels.islands import IslandSettings, find_islands, top_words
from spacy_techtext.ocr.component import OcrCorrector, check_range
from spacy_techtext.ocr.core_lexicon import NO_RANK, CoreLexicon
from spacy_techtext.ocr.corpus import WINDOW, is_break, is_hyphen

LAYER = "kernels"


class KernelFinder(SpanComponent[list[FoundSpan]]):
    """`techtext_kernels`: grows key phrases from the top words of the core lexicon that `techtext_ocr` has learned.

    It sets `doc.spans["kernels"]`, best first, each labelled with its top word. Before any learning there are none.

    Args:
        growth: The settings `top_words`, `window`, `max_weight` and `max_length`.
        spans_key: The key in `doc.spans`.
        overwrite: Whether to replace the group's spans.

    Example:
        >>> scanned = spacy_techtext.load("ocr")
        >>> scanned.get_pipe("techtext_ocr").learn([scanned.make_doc("Send your annual report. " * 3)])
        >>> doc = scanned("We need annual reports.")
        >>> doc.spans["kernels"][0].text
        'annual reports'
    """

    layer = LAYER

    def __init__(
        self, nlp: Language, name: str, *, growth: IslandSettings, spans_key: str = LAYER, overwrite: bool | None = True
    ) -> None:
        super().__init__(name, spans_key=spans_key, overwrite=overwrite)
        check_range(name, "top_words", growth.top_words, 1)
        check_range(name, "window", growth.window, 2, WINDOW)
        check_range(name, "max_weight", growth.max_weight, 0)
        check_range(name, "max_length", growth.max_length, 2)
        self._nlp = nlp
        self._growth = growth

    @property
    def labels(self) -> tuple[str, ...]:
        """The top words that a phrase may start from."""
        lexicon = self._core_lexicon()
        return tuple(sorted(top_words(lexicon, self._growth).values())) if lexicon else ()

    def match(self, doc: Doc) -> list[FoundSpan]:
        """Return the phrases, best first."""
        lexicon = self._core_lexicon()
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
            FoundSpan(*content.tokens(owners[start], owners[end - 1] + 1), head)
            for *_, start, end, head in find_islands(ranks, lexicon, self._growth)
        ]

    def set_annotations(self, doc: Doc, matches: list[FoundSpan]) -> None:
        """Write the phrases."""
        self._write_spans(doc, matches)

    def _core_lexicon(self) -> CoreLexicon | None:
        return next((step.lexicon for _, step in self._nlp.components if isinstance(step, OcrCorrector)), None)
