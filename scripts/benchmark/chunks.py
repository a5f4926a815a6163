"""The chunker alone, on paragraphs that it has not seen, starting with automata that are yet to be built."""

from functools import partial
from itertools import islice

import spacy_techtext
from scripts.corpora import Corpora
from scripts.runner import Rows, cpu_seconds

_PARAGRAPHS = 3600
_CHUNKER = "techtext_chunker"


def measure(corpora: Corpora) -> Rows:
    nlp = spacy_techtext.load("science")
    with nlp.select_pipes(disable=nlp.pipe_names[nlp.pipe_names.index(_CHUNKER) :]):
        docs = list(nlp.pipe(paragraph.text for paragraph in islice(corpora.craft_paragraphs(), _PARAGRAPHS)))
    with nlp.select_pipes(enable=[_CHUNKER]):
        yield f"speed.{_CHUNKER}", {"tokens per second": sum(map(len, docs)) / cpu_seconds(partial(nlp.pipe, docs))}
