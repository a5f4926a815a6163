"""Tagged sentences from the treebanks, spaced as their authors wrote them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from scripts.corpora import Corpora
from scripts.treebank import Node, read_trees

_FARTHEST = 200  # The treebank leaves out a few stretches of each article.


class Word(NamedTuple):
    text: str
    tag: str
    space: bool = True
    lemma: str = ""
    pos: str = ""
    head: int = -1  # The index of the word that it depends on.
    relation: str = ""
    block: str = ""  # On a sentence's first word: the label of the block that holds the sentence.


Sentence = list[Word]


def craft_sentences(corpora: Corpora, split: str) -> Iterator[tuple[Sentence, Node]]:
    """Each sentence with its tree, whose offsets are indices into it."""
    craft = corpora.root / "craft"
    for article in (craft / f"articles/ids/craft-ids-{split}.txt").read_text("utf8").split():
        text, at = (craft / f"articles/txt/{article}.txt").read_text("utf8"), 0
        for tree in read_trees((craft / f"structural-annotation/treebank/penn/{article}.tree").read_text("utf8")):
            sentence = []
            for leaf in tree.walk():
                if leaf.word is not None:
                    start = text.find(leaf.word, at, at + len(leaf.word) + _FARTHEST)
                    at = at if start < 0 else start + len(leaf.word)
                    sentence.append(Word(leaf.word, leaf.label, start < 0 or not text[at : at + 1].strip()))
            yield sentence, tree


def ewt_sentences(corpora: Corpora, split: str) -> Iterator[Sentence]:
    for block in (corpora.root / f"ewt/en_ewt-ud-{split}.conllu").read_text("utf8").strip().split("\n\n"):
        sentence, glued_until = [], 0
        for row in (line.split("\t") for line in block.split("\n") if not line.startswith("#")):
            if "-" in row[0]:
                glued_until = int(row[0].split("-")[1])
            elif row[0].isdigit():
                space = "SpaceAfter=No" not in row[9] and int(row[0]) >= glued_until
                head = int(row[6]) - 1 if row[6] != "_" else -1  # A treebank may have tags alone.
                sentence.append(Word(row[1], row[4], space, row[2], row[3], head, row[7]))
        yield sentence


def as_doc(vocab: Vocab, sentences: Iterable[Sentence], *, tagged: bool) -> Doc:
    words, starts, blocks = list[Word](), list[bool](), []
    for sentence in sentences:
        *body, last = sentence
        if sentence[0].block:
            blocks.append((len(words), len(words) + len(sentence), sentence[0].block))
        words += [*body, last._replace(space=True)]
        starts += [True, *[False] * len(body)]
    tags = [word.tag for word in words] if tagged else None
    doc = Doc(vocab, [word.text for word in words], [word.space for word in words], tags=tags, sent_starts=starts)
    if blocks:
        doc.spans["blocks"] = [Span(doc, *block) for block in blocks]
    return doc
