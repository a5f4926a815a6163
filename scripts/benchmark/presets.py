"""Each preset beside spaCy's bare tokenizer, and markup beside its own plain text.

Every round reads text that no pipeline has seen, and the median round is reported.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from statistics import median

import spacy
from spacy.tokens import Doc

import spacy_techtext
from scripts.corpora import Corpora
from scripts.runner import Rows, cpu_seconds
from spacy_techtext.presets import preset_names

_ROUNDS = 3
_PARAGRAPHS_IN_A_ROUND = 1200
_ARTICLES = 12
_PEER = "en_core_web_sm"


def measure(corpora: Corpora) -> Rows:
    texts = [paragraph.text for paragraph in islice(corpora.craft_paragraphs(), _ROUNDS * _PARAGRAPHS_IN_A_ROUND)]
    size = len(texts) // _ROUNDS
    rounds = [texts[i * size : (i + 1) * size] for i in range(_ROUNDS)]
    runs = {name: spacy_techtext.load(name).pipe for name in preset_names()}
    runs["science, a call for each text"] = partial(map, spacy_techtext.load("science"))
    if spacy.util.is_package(_PEER):
        runs[_PEER] = spacy.load(_PEER).pipe
    for name, figures in _beside_tokenizer(runs, rounds):
        yield f"speed.{name}", figures
    for corpus in ("craft", "stm"):
        sources = [spacy_techtext.read(path) for path in corpora.articles(corpus)[:_ARTICLES]]
        for name in ("fast", "science"):
            yield f"speed.markup.{corpus}.{name}", {"times plain text": _beside_plain_text(name, sources)}


def _beside_tokenizer(runs: dict[str, Callable[[list[str]], Iterator[Doc]]], rounds: list[list[str]]) -> Rows:
    """All are held against the same runs of the tokenizer, so that their shares and their rates rank alike."""
    runs = {"tokenizer": spacy.blank("en").pipe, **runs}
    seconds = [{name: cpu_seconds(partial(run, texts)) for name, run in runs.items()} for texts in rounds]
    words = [sum(len(text.split()) for text in texts) for texts in rounds]
    for name in runs:
        share = median(own["tokenizer"] / own[name] for own in seconds)
        rate = median(count / own[name] for count, own in zip(words, seconds, strict=True))
        yield name, {"share of tokenizer": share, "words per second": rate}


def _beside_plain_text(name: str, sources: list[str]) -> float:
    """Each side has a pipeline of its own, so that neither warms the other's caches."""
    reader, for_markup, for_text = (spacy_techtext.load(name) for _ in range(3))
    markup_seconds = text_seconds = 0.0
    for source in sources:
        markup_seconds += cpu_seconds(partial(for_markup, source))
        text_seconds += cpu_seconds(partial(for_text, reader.make_doc(source).text))
    return markup_seconds / text_seconds
