"""Each preset beside spaCy's bare tokenizer, and markup beside its own plain text.

Every round reads text that no pipeline has seen, and the median round is reported.
"""

from functools import partial
from itertools import islice
from statistics import median

import spacy

import spacy_techtext
from scripts.corpora import Corpora
from scripts.runner import Rows, cpu_seconds
from spacy_techtext.presets import preset_names

_ROUNDS = 3
_PARAGRAPHS_IN_A_ROUND = 1200
_ARTICLES = 12


def measure(corpora: Corpora) -> Rows:
    texts = [paragraph.text for paragraph in islice(corpora.craft_paragraphs(), _ROUNDS * _PARAGRAPHS_IN_A_ROUND)]
    size = len(texts) // _ROUNDS
    rounds = [texts[i * size : (i + 1) * size] for i in range(_ROUNDS)]
    for name in preset_names():
        yield f"speed.{name}", _beside_tokenizer(name, rounds)
    for corpus in ("craft", "stm"):
        sources = [spacy_techtext.read(path) for path in corpora.articles(corpus)[:_ARTICLES]]
        for name in ("fast", "science"):
            yield f"speed.markup.{corpus}.{name}", {"times plain text": _beside_plain_text(name, sources)}


def _beside_tokenizer(name: str, rounds: list[list[str]]) -> dict[str, float]:
    blank, nlp = spacy.blank("en"), spacy_techtext.load(name)
    shares, rates = [], []
    for texts in rounds:
        theirs, ours = (cpu_seconds(partial(pipeline.pipe, texts)) for pipeline in (blank, nlp))
        shares.append(theirs / ours)
        rates.append(sum(len(text.split()) for text in texts) / ours)
    return {"share of tokenizer": median(shares), "words per second": median(rates)}


def _beside_plain_text(name: str, sources: list[str]) -> float:
    """Each side has a pipeline of its own, so that neither warms the other's caches."""
    reader, for_markup, for_text = (spacy_techtext.load(name) for _ in range(3))
    markup_seconds = text_seconds = 0.0
    for source in sources:
        markup_seconds += cpu_seconds(partial(for_markup, source))
        text_seconds += cpu_seconds(partial(for_text, reader.make_doc(source).text))
    return markup_seconds / text_seconds
