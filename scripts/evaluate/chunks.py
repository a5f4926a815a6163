"""Precision, recall and F1 of each construct, on the treebanks' own tokens: with their tags, and with ours."""

from collections.abc import Iterable

from spacy.language import Language
from spacy.tokens import Doc

from scripts.corpora import Corpora
from scripts.runner import Rows, preset
from scripts.tally import Tally
from scripts.treebank import Sentence, comparable

_LABELS = ("NG", "NP", "PP", "VG")
_NO_SPACE_BEFORE = frozenset([",", ".", "HYPH", "-RRB-", "POS", "''"])
_NO_SPACE_AFTER = frozenset(["HYPH", "-LRB-", "``"])


def measure(corpora: Corpora) -> Rows:
    nlp = preset("science")
    for corpus in ("craft", "stm"):
        sentences = corpora.trees(corpus)
        for name, given_tags in (("treebank tags", True), ("our tags", False)):
            tallies = _tallies(nlp.pipe(_doc(nlp, sentence, given_tags) for sentence in sentences), sentences)
            for label, tally in tallies.items():
                precision, recall = tally.right / max(tally.found, 1), tally.recalled / max(tally.wanted, 1)
                yield f"chunks.{corpus}.{name}.{label}", {"precision": precision, "recall": recall, "f1": tally.f1}


def _doc(nlp: Language, sentence: Sentence, given_tags: bool) -> Doc:
    words, tags = sentence.words, sentence.tags
    pairs = zip(tags, [*tags[1:], "."], strict=True)
    spaces = [tag not in _NO_SPACE_AFTER and following not in _NO_SPACE_BEFORE for tag, following in pairs]
    starts = [place == 0 for place in range(len(words))]
    return Doc(nlp.vocab, words=words, spaces=spaces, sent_starts=starts, tags=tags if given_tags else None)


def _tallies(docs: Iterable[Doc], sentences: list[Sentence]) -> dict[str, Tally]:
    tallies = {label: Tally() for label in _LABELS}
    for doc, sentence in zip(docs, sentences, strict=True):
        found = comparable({(span.label_, span.start, span.end) for span in doc.spans["chunks"]}, sentence)
        wanted = comparable(sentence.chunks, sentence)
        for label, tally in tallies.items():
            tally.add(*({chunk for chunk in side if chunk[0] == label} for side in (found, wanted)))
    return tallies
