"""Turn the treebanks into train.spacy and dev.spacy. Only the training data is augmented."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from random import Random

from spacy.tokens import DocBin
from spacy.vocab import Vocab

from scripts.corpora import Corpora
from scripts.training.augment import (
    dependency_fragments,
    fragments,
    in_block,
    introduced,
    opening_phrases,
    restyled,
    telegraphic,
)
from scripts.training.conventions import harmonized
from scripts.training.instructions import instructions
from scripts.training.protocols import protocol_sentences
from scripts.training.sentences import Sentence, as_doc, craft_sentences, ewt_sentences
from scripts.training.swaps import Swapper

_INSTRUCTIONS = 4000
_SENTENCES_IN_A_DOC = 10  # Training has a cost for each Doc, whatever its length.


def training_sentences(corpora: Corpora, random: Random) -> Iterator[Sentence]:
    swapper = Swapper(random)
    web = list(ewt_sentences(corpora, "train"))
    openings = [phrase for sentence in web for phrase in opening_phrases(sentence)]

    def variants(fragment: Sentence) -> Iterator[Sentence]:
        yield fragment
        yield from restyled(fragment, random, capitals=0.08)
        yield from swapper.copies(fragment, 0.3)
        for copy in telegraphic(fragment, random, 0.4):
            yield from [copy, *swapper.copies(copy, 0.5)]
        if fragment[0].tag == "VB":
            for copy in introduced(fragment, openings, random):
                yield from [copy, *swapper.copies(copy, 0.4)]

    for sentence in instructions(random, _INSTRUCTIONS):
        yield sentence
        yield from swapper.copies(sentence, 0.6)
        yield from telegraphic(sentence, random, 0.15)
        yield from restyled(sentence, random, capitals=0.1)
    for sentence, tree in craft_sentences(corpora, "train"):
        yield sentence
        yield from restyled(sentence, random, capitals=0.03)
        yield from swapper.copies(sentence, 0.4)
        for fragment in fragments(sentence, tree, random):
            yield from variants(fragment)
        if sentence[0].text == "The" and sentence[1:] and sentence[1].tag == "NN":
            for copy in telegraphic(sentence, random, 0.15):
                yield from swapper.copies(copy, 1, opening=True)
    yield from protocol_sentences(corpora)
    for sentence in web:
        yield sentence
        yield from restyled(sentence, random, capitals=0.25)
        yield from swapper.copies(sentence, 0.12)
        for fragment in dependency_fragments(sentence, random):
            yield from variants(fragment)


def save(sentences: list[Sentence], path: Path) -> None:
    vocab, docs = Vocab(), DocBin(["ORTH", "TAG", "SENT_START"])
    for start in range(0, len(sentences), _SENTENCES_IN_A_DOC):
        docs.add(as_doc(vocab, map(harmonized, sentences[start : start + _SENTENCES_IN_A_DOC]), tagged=True))
    docs.to_disk(path)
    print(f"{path}: {len(sentences):,} sentences, {sum(map(len, sentences)):,} tokens")


def main() -> None:
    parser = argparse.ArgumentParser("python -m scripts.convert", description=__doc__)
    parser.add_argument("--corpora", type=Path, default=Path("assets/corpora"), help="the folder of the corpora")
    parser.add_argument("--output", type=Path, default=Path("corpus"))
    args = parser.parse_args()
    corpora, random = Corpora(args.corpora), Random(0)
    try:
        train = [in_block(sentence, random) for sentence in training_sentences(corpora, random)]
        dev = [*(sentence for sentence, _ in craft_sentences(corpora, "dev")), *ewt_sentences(corpora, "dev")]
    except FileNotFoundError as error:
        sys.exit(f"{error.filename} is missing; run `spacy project assets`, or name a copy of the corpora")
    random.shuffle(train)
    args.output.mkdir(parents=True, exist_ok=True)
    save(train, args.output / "train.spacy")
    save(dev, args.output / "dev.spacy")


if __name__ == "__main__":
    main()
