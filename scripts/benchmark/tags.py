"""The tagger and the lemmatizer alone, starting with empty caches."""

from functools import partial
from itertools import islice

import spacy_techtext
from scripts.corpora import Corpora
from scripts.runner import Rows, cpu_seconds

_PARAGRAPHS = 3600
_STEPS = ["tagger", "techtext_lemmatizer"]


def measure(corpora: Corpora) -> Rows:
    nlp = spacy_techtext.load("science")
    with nlp.select_pipes(disable=nlp.pipe_names[nlp.pipe_names.index("tagger") :]):
        docs = list(nlp.pipe(paragraph.text for paragraph in islice(corpora.craft_paragraphs(), _PARAGRAPHS)))
    for name in _STEPS:
        with nlp.select_pipes(enable=[name]):
            yield f"speed.{name}", {"tokens per second": sum(map(len, docs)) / cpu_seconds(partial(nlp.pipe, docs))}
