"""Train the ranker of the science pack on the train splits of MeasEval, the syntheses, the protocols and CRAFT.

python -m scripts.training.ranker --corpora assets/corpora --output training/ranker.npz
"""

import argparse
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from spacy.language import Language

import spacy_techtext
from scripts.corpora import Corpora
from scripts.training import frames_gold as gold
from scripts.training.ranker_examples import Sample, gathered, measure_rows, role_rows, step_rows
from scripts.training.ranker_fit import LinearRecipe, Recipe, fit_calibrated
from spacy_techtext.core.words import sentence_word_ranges, word_offsets
from spacy_techtext.patterns.inputs import ranker_input, read_docs
from spacy_techtext.patterns.ranker.features import FeatureTable
from spacy_techtext.patterns.ranker.network import dump_networks
from spacy_techtext.patterns.ranker.phrases import phrases_of

# For each network: its examples, the weight of each corpus, those that calibrate it, and how it is fitted.
TASKS = {
    "steps": (
        step_rows,
        {"syntheses": 2, "protocols": 1, "background": 1},
        {"syntheses", "protocols", "background"},
        Recipe(width=16, epochs=6, batch=128, dropout=0.25, rate=0.003),
    ),
    "roles": (
        role_rows,
        {"syntheses": 2, "protocols": 1},
        {"syntheses", "protocols"},
        Recipe(width=32, epochs=8, batch=64, dropout=0.2, rate=0.003),
    ),
    "measures": (measure_rows, {"measeval": 1}, {"measeval"}, LinearRecipe(penalty=15)),
}


def samples(nlp: Language, corpus: str, texts: Iterable[gold.Annotated]) -> Iterator[Sample]:
    book = nlp.get_pipe("techtext_patterns").rulebook
    for doc, links in nlp.pipe(texts, as_tuples=True, batch_size=50, disable=["techtext_patterns"]):
        _, ranked = read_docs([doc], book.reader([]), [sentence_word_ranges(doc)], for_ranker=True)
        if ranked:
            phrases, (starts, ends) = phrases_of(ranker_input(ranked)), map(np.array, word_offsets(doc))
            yield Sample(corpus, FeatureTable(phrases), starts[phrases.starts], ends[phrases.ends - 1], links)


def training_samples(corpora: Corpora) -> list[Sample]:
    nlp = spacy_techtext.load("science", config={"components.techtext_patterns.threshold": 1})
    texts = {
        "measeval": gold.measeval(corpora, "train"),
        "syntheses": gold.procedures(corpora, "syntheses", "train"),
        "protocols": gold.procedures(corpora, "protocols", "train"),
        "background": islice(gold.background(corpora), 0, None, 2),
    }
    return [sample for corpus, own in texts.items() for sample in samples(nlp, corpus, own)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpora", type=Path, default=Path("assets/corpora"), help="the folder of the corpora")
    parser.add_argument("--output", type=Path, default=Path("training/ranker.npz"), help="the file for the weights")
    args = parser.parse_args()
    everything, networks = training_samples(Corpora(args.corpora)), {}
    for task, (rows, weights, calibrating, recipe) in TASKS.items():
        own = [sample for sample in everything if sample.corpus in weights]
        examples = gathered((rows(sample), weights[sample.corpus]) for sample in own)
        calibrates = np.array([sample.corpus in calibrating for sample in own])[examples.texts]
        networks[task] = fit_calibrated(examples, recipe, calibrates)
        print(f"{task}: {len(examples.truth):,} examples, {len(networks[task].arrays['slots']):,} features")
    args.output.parent.mkdir(parents=True, exist_ok=True)
    args.output.write_bytes(dump_networks(networks))


if __name__ == "__main__":
    main()
