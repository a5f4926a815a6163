"""F1 of tokens, and of sentence starts inside a paragraph (its first is free), beside other splitters."""

from collections.abc import Callable, Iterable

import spacy
from spacy.language import Language
from spacy.tokens import Doc

from scripts.corpora import Corpora, Paragraph
from scripts.runner import Rows, Scores, cpu_seconds, preset
from scripts.tally import Tally


def measure(corpora: Corpora) -> Rows:
    craft, ewt = list(corpora.craft_paragraphs()), list(corpora.ewt_paragraphs())
    yield "craft", _of_pipeline(preset("fast"), craft)
    yield "ewt", _of_pipeline(preset("fast"), ewt)
    yield "bokmaal", _of_pipeline(preset("nb"), list(corpora.bokmaal_paragraphs()))
    stock = spacy.blank("en")
    stock.add_pipe("sentencizer")
    yield "craft, spaCy's rules", _of_pipeline(stock, craft)

    import nupunkt
    import pysbd

    nupunkt.sent_tokenize("Load the model before the clock starts.")
    yield "craft, nupunkt", _of_splitter(nupunkt.sent_tokenize, craft)
    yield "craft, pySBD", _of_splitter(pysbd.Segmenter(clean=False).segment, craft)


def _of_pipeline(nlp: Language, paragraphs: list[Paragraph]) -> Scores:
    splitter = dict(nlp.pipeline).get("techtext_sentences") or nlp.get_pipe("sentencizer")
    docs: list[Doc] = []
    seconds = cpu_seconds(lambda: docs.extend(splitter(nlp.make_doc(paragraph.text)) for paragraph in paragraphs))
    tokens = Tally()
    for gold, doc in zip(paragraphs, docs, strict=True):
        tokens.add({(token.idx, token.idx + len(token)) for token in doc if not token.is_space}, set(gold.tokens))
    sentences = ([sentence.text for sentence in doc.sents] for doc in docs)
    return {"tokens": tokens.f1, **_sentence_scores(paragraphs, sentences, seconds)}


def _of_splitter(split: Callable[[str], list[str]], paragraphs: list[Paragraph]) -> Scores:
    sentences: list[list[str]] = []
    seconds = cpu_seconds(lambda: sentences.extend(split(paragraph.text) for paragraph in paragraphs))
    return _sentence_scores(paragraphs, sentences, seconds)


def _sentence_scores(paragraphs: list[Paragraph], found: Iterable[list[str]], seconds: float) -> Scores:
    tally = Tally()
    for gold, sentences in zip(paragraphs, found, strict=True):
        starts, at = set(), 0
        for sentence in filter(None, map(str.strip, sentences)):
            if (start := gold.text.find(sentence, at)) >= 0:
                starts.add(start)
                at = start + len(sentence)
        tally.add(starts - {0}, set(gold.sentence_starts) - {0})
    return {"sentences": tally.f1, "tokens a second": sum(len(gold.tokens) for gold in paragraphs) / seconds}
