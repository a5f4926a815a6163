"""What the pattern component costs with 150 rules and with 1,000, all drawn from the vocabulary of the text."""

import gc
import random
import tempfile
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path

import spacy
from spacy.tokens import Doc
from spacy.util import minibatch

import spacy_techtext
from scripts.corpora import Corpora
from scripts.runner import Rows, cpu_seconds

_SIZES = (150, 1000)
_PARAGRAPHS = 3600
_SHAPES = (
    "subject=NP? RB? pivot=root({verb}) object=NP => frame(event)",
    "pivot=root({verb}) any{{,4}} object=word({noun} {other}) => frame(event)",
    'part=word({noun}) "of" whole=NG => frame(relation)',
    "JJ* word({noun}) word({other})? => segment(THING)",
    "word({noun} {other}) any{{,6}} amount=quantity(*) => frame(measure)",
)


def measure(corpora: Corpora) -> Rows:
    """A rule is compiled when it is first triggered, so the first quarter of the text is reported apart."""
    nlp = spacy_techtext.load("science", exclude=["techtext_early_patterns", "techtext_patterns"])
    docs = list(nlp.pipe(paragraph.text for paragraph in islice(corpora.craft_paragraphs(), _PARAGRAPHS)))
    rules = _rules(docs)
    with tempfile.TemporaryDirectory() as folder:
        pipes = {size: _component(Path(folder, f"{size}.rules"), rules[:size]) for size in _SIZES}
    gc.freeze()  # A running pipeline does not hold a corpus for the collector to walk through.
    yield from _timed("patterns.start", pipes, docs[::4])
    yield from _timed("patterns", pipes, [doc for number, doc in enumerate(docs) if number % 4])
    gc.unfreeze()


def _timed(name: str, pipes: dict[int, Callable[[Doc], Doc]], docs: list[Doc]) -> Rows:
    seconds, matches = dict.fromkeys(pipes, 0.0), dict.fromkeys(pipes, 0)
    # The sizes take turns, so that a busy machine slows both.
    for batch in minibatch(docs, 200):
        for size, pipe in pipes.items():
            seconds[size] += cpu_seconds(partial(map, pipe, batch))
            matches[size] += sum(len(doc.spans["segments"]) for doc in batch)
    for size in pipes:
        yield f"{name}.{size}", {"µs a token": seconds[size] / sum(map(len, docs)) * 1e6, "matches": matches[size]}
    yield f"{name}.growth", {"cost of 1,000 rules over 150": seconds[1000] / seconds[150]}


def _rules(docs: list[Doc]) -> list[str]:
    words = {(token.pos_, token.lemma_) for doc in docs for token in doc if token.is_alpha and token.is_lower}
    verbs, nouns = (sorted(lemma for pos, lemma in words if pos == wanted) for wanted in ("VERB", "NOUN"))
    draw = random.Random(0).choice
    return [
        f"rule {number}: " + draw(_SHAPES).format(verb=draw(verbs), noun=draw(nouns), other=draw(nouns))
        for number in range(max(_SIZES))
    ]


def _component(path: Path, rules: list[str]):
    path.write_text("\n".join(rules), "utf8")
    pipe = spacy.blank("en").add_pipe("techtext_patterns", config={"rules": [str(path)]})
    pipe.prepare()
    return pipe
